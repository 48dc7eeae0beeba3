// Finds the files that a link reads besides its objects, without running the linker.
import type { Disk } from '../disk/disk';
import { dirname, extension, isAbsolute, slashes } from '../paths';
import type { Lookups } from '../sources/scanner';
import { expandResponseFiles } from '../sources/search-path';
import { readDynamic } from './elf';

const ENDINGS = ['.so', '.a', '.dylib', '.tbd', '.dll.a', '.lib'];
const LARGEST_READ = 2 ** 30;
const LARGEST_SCRIPT = 64 * 1024;
/** Linker options whose value is a name or an output, and no file to read. */
const NOT_A_FILE = /^--?(?:rpath|rpath-link|soname|h|R|Map|out-implib|output-def|dependency-file|install_name|z|o)$/;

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
export function findLibraries(
  disk: Disk,
  cwd: string,
  args: readonly string[],
  systemFolders: readonly string[],
): Lookups {
  const responseFiles: string[] = [];
  const words = expandResponseFiles(disk, cwd, args, responseFiles)
    .flatMap((word) => (word.startsWith('-Wl,') ? word.split(',').slice(1) : word))
    .filter((word) => word !== '-Xlinker');
  const folders: string[] = [];
  const names = new Set<string>();
  const paths = new Set(responseFiles);
  for (let i = 0; i < words.length; i++) {
    const word = words[i] ?? '';
    const [, option = word, joined] = /^(-[LlT](?!ibrary)|--?[\w-]+(?==))=?(.*)$/.exec(word) ?? [];
    const value = (): string => joined || (words[++i] ?? '');
    if (option === '-L' || option === '--library-path') folders.push(disk.resolve(cwd, slashes(value())));
    else if (option === '-l' || option === '--library') names.add(`-l${value()}`);
    else if (NOT_A_FILE.test(option)) value();
    else {
      const path = (word.startsWith('-') ? (joined ?? '') : word).replace(/^@/, '');
      if (path && (extension(path) || disk.isFile(disk.resolve(cwd, path)))) paths.add(disk.resolve(cwd, path));
      if (option === '-T' && joined) names.add(`-l:${joined}`);
    }
  }
  folders.push(...systemFolders);
  const wantsArchives = words.some((word) => /static/.test(word));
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
