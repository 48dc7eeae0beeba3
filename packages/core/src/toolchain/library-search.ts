// Finds the files that a link reads besides its objects, without running the linker.
import type { Disk } from '../disk/disk';
import type { Flags } from '../flags/flags';
import { dirname, extension, isAbsolute, slashes } from '../paths';
import type { Lookups } from '../sources/scanner';
import { readDynamic } from './elf';
import { NO_PATHS, type Dependencies, type Prediction, type Search } from './search';
import { digestOfFiles } from './system-headers';

const ENDINGS = ['.so', '.a', '.dylib', '.tbd', '.dll.a', '.lib'];
const LARGEST_READ = 2 ** 30;
const LARGEST_SCRIPT = 64 * 1024;

/** What a driver adds to every link, apart from the libraries that come with the compiler and change with it. */
export const IMPLICIT_LIBRARIES = ['-lstdc++', '-lm', '-lc', '-lgcc', '-l:libgcc_s.so.1', '-l:crt1.o', '-l:Scrt1.o'];

function thinMembers(bytes: Buffer): string[] {
  const size = Number(/\/\/ {46}(\d+) *`\n/.exec(bytes.toString('latin1'))?.[1] ?? 0);
  const start = bytes.indexOf(`//${' '.repeat(46)}`) + 60;
  return bytes
    .toString('utf8', start, start + size)
    .split('/\n')
    .filter((name) => name.trim())
    .map((name) => (isAbsolute(name) ? name : `$ORIGIN/${name}`));
}

/** The files that a library stands for or needs: a shared one's dependencies, a script's inputs, a thin archive's members. */
function referencesOf(bytes: Buffer): string[] {
  const dynamic = readDynamic(bytes);
  if (dynamic) {
    const folders = dynamic.runpath.flatMap((path) => path.split(':'));
    return dynamic.needed.flatMap((name) => [name, ...folders.map((folder) => `${folder}/${name}`)]);
  }
  if (bytes.toString('latin1', 0, 8) === '!<thin>\n') return thinMembers(bytes);
  if (bytes.length > LARGEST_SCRIPT || bytes.includes(0)) return [];
  const lists = bytes.toString().match(/(?<=\b(?:GROUP|INPUT)\s{0,9}\()[^)]*|(?<=\bINCLUDE\s{1,9})\S+/g) ?? [];
  return lists.flatMap((list) => list.match(/-l[^\s,()]+|[^\s,()"]+\.[^\s,()"]+/g) ?? []);
}

/**
 * Every candidate counts, not only the one that the linker would take: its order of search depends on the driver,
 * and a file too many costs a link at most.
 */
function findLibraries(disk: Disk, cwd: string, flags: Flags, systemFolders: readonly string[]): Lookups {
  const resolve = (path: string): string => disk.resolve(cwd, slashes(path));
  const folders = [...flags.values('library-dir').map(resolve), ...systemFolders];
  const names = [...flags.values('library'), ...flags.values('script').map((name) => `:${name}`)].map(
    (name) => `-l${name}`,
  );
  const named = flags
    .values('script', 'input', 'operand', 'unknown')
    .filter((path) => extension(path) || disk.isFile(resolve(path)));
  const paths = new Set([...flags.responseFiles, ...named].map(resolve));
  const wantsArchives = flags.options.some(({ name }) => name.includes('static'));
  const lookups: Lookups = { found: [], missing: [] };
  const search = (name: string): void => {
    const exact = name.startsWith('-l:') ? name.slice(3) : name.startsWith('-l') ? undefined : name;
    const files = exact ? [exact] : ENDINGS.map((ending) => `lib${name.slice(2)}${ending}`);
    for (const folder of folders) {
      // Beside a shared library, its archive is read only by a static link.
      const shared = !exact && !wantsArchives && disk.holds(`${folder}/${files[0]}`);
      for (const file of shared ? files.slice(0, 1) : files) paths.add(disk.resolve(folder, file));
    }
  };
  names.forEach(search);
  for (const path of paths) {
    if (!disk.holds(path)) {
      lookups.missing.push(path);
      continue;
    }
    lookups.found.push(path);
    if ((disk.stat(path)?.size ?? 0) > LARGEST_READ) continue;
    for (const reference of disk.derive(path, 'needs', referencesOf) ?? []) {
      if (reference.includes('/')) paths.add(disk.resolve(cwd, reference.replace(/^\$\{?ORIGIN\}?/, dirname(path))));
      else search(reference);
    }
  }
  return lookups;
}

/** A linker's search for the libraries, scripts and start files of one command. */
export class LibrarySearch implements Search {
  readonly lookups: Lookups;
  private readonly dependencies: Dependencies;
  private prediction?: Prediction;

  constructor(
    private readonly disk: Disk,
    cwd: string,
    flags: Flags,
    systemFolders: readonly string[],
  ) {
    const { found, missing } = (this.lookups = findLibraries(disk, cwd, flags, systemFolders));
    const part = (system: boolean): Dependencies['own'] => ({
      ...NO_PATHS,
      read: found.filter((path) => isSystem(path) === system),
      probed: missing.filter((path) => isSystem(path) === system),
    });
    this.dependencies = { own: part(false), system: part(true) };
  }

  predict(): Prediction {
    const { own, system } = this.dependencies;
    return (this.prediction ??= {
      files: [...own.read],
      missing: [...own.probed],
      folders: [],
      system: [digestOfFiles(this.disk, system.read)],
    });
  }

  explain(): Dependencies {
    return this.dependencies;
  }
}

function isSystem(path: string): boolean {
  return /^\/(?:usr\/)?lib/.test(path);
}
