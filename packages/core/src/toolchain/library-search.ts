// A linker says which files it read, but not where it looked in vain, and a key is needed before it runs. So Lana
// makes the same search itself.
import { remember, unique } from '../collections';
import type { Disk } from '../disk/disk';
import type { Flags, Option } from '../flags/flags';
import { IN_SYSROOT } from '../flags/options';
import { basename, dirname, isAbsolute, isInside, slashes } from '../paths';
import { libraryFiles } from '../platforms';
import type { Platform } from '../platforms/platform';
import { inSysroot, type Linker } from './description';
import { readReferences } from './library-file';
import { digestOfFiles, type Dependencies, type Paths, type Prediction, type Search } from './search';

const FRAMEWORK_FOLDERS = ['=/Library/Frameworks', '=/System/Library/Frameworks'];

/** For a shared library's line, as a program's link sees it. */
export interface Loaded {
  /** The library's folder. */
  origin: string;
  /** The libraries that the compiler adds to the library's link, and not to the program's. */
  implicit: string[];
}

export interface LinkLine {
  cwd: string;
  platform: Platform;
  linker: Linker;
  /** The user's arguments that name files and folders, then the compiler's own. */
  flags: Flags[];
  /** More folders for the libraries that other libraries need. */
  runPath: string[];
  loaded?: Loaded;
}

/** Every candidate counts, not only the one that the linker would take, so the order of the folders does not matter. */
class Candidates {
  readonly found = new Set<string>();
  readonly missing = new Set<string>();
  /** Of `found`, those that some linkers leave out of their report. */
  readonly unreported = new Set<string>();
  readonly folders = new Set<string>();
  lto = false;
  private readonly names = new Set<string>();
  private readonly runPath: string[];
  private readonly wantsArchives: boolean;

  constructor(
    private readonly disk: Disk,
    private readonly line: LinkLine,
  ) {
    const { flags, linker, runPath } = line;
    const options = flags.flatMap((one) => one.options);
    const values = (...roles: Parameters<Flags['values']>): string[] => flags.flatMap((one) => one.values(...roles));
    this.wantsArchives = options.some(({ role, name }) => role === 'static' || name.startsWith('-static'));
    // -R takes a folder as -rpath does, or a file.
    const given = options.flatMap(({ role, name, value }) =>
      role === 'run-path' || name === '-R' ? value.split(':') : [],
    );
    this.runPath = [...given, ...runPath, ...linker.loader];
    for (const folder of [...values('library-dir'), ...linker.folders]) this.addFolder(folder);
    for (const name of values('library')) this.addName(`-l${name}`);
    this.addFrameworks(options);
    for (const name of values('script')) this.addInput(name, line.cwd);
    for (const path of values('operand', 'input')) this.addFile(this.resolve(path));
    // The compiler looks for its start files as for libraries, and has only said where it found them last.
    for (const path of flags.at(-1)?.values('operand') ?? []) if (path.includes('/')) this.addName(basename(path));
    if (line.loaded) this.addLoaded(line.loaded, flags[0]?.values('library') ?? []);
  }

  /** The places of a file name or a `-l` name in one folder. */
  placesOf(name: string, folder: string): string[] {
    const at = (file: string): string => this.disk.resolve(folder, file);
    if (!name.startsWith('-l')) return [at(name)];
    const places = libraryFiles(this.line.platform, name.slice('-l'.length)).map(at);
    return !this.wantsArchives && this.disk.holds(places[0] ?? '') ? places.slice(0, 1) : places;
  }

  /** The library of one of Apple's frameworks has the framework's name, and may be a stub. */
  private addFrameworks(options: Option[]): void {
    const folders = [
      ...options.flatMap(({ name, value }) => (/^-(?:F|iframework)$/.test(name) ? value : [])),
      ...FRAMEWORK_FOLDERS,
    ];
    for (const { value } of options.filter(({ name }) => /^-(?:\w+_)?framework$/.test(name))) {
      const [name = '', suffix = ''] = value.split(',');
      for (const folder of folders)
        for (const file of [name + suffix, name, `${name}.tbd`])
          this.addFile(this.resolve(`${folder}/${name}.framework/${file}`));
    }
  }

  /** A program's link looks for a library's own libraries by the names that those are loaded under. */
  private addLoaded({ origin, implicit }: Loaded, named: string[]): void {
    const files = [...named, ...implicit].flatMap((name) =>
      [...this.folders].flatMap((folder) => this.placesOf(`-l${name}`, folder)),
    );
    for (const file of files.filter((path) => this.found.has(path)))
      this.addNeeded(readReferences(this.disk, file).soname ?? [], origin, []);
  }

  /** `origin` and `runPath` are those of the library that needs the `names`. */
  private addNeeded(names: string[], origin: string, runPath: string[]): void {
    const places = [...runPath, ...this.runPath].map((folder) => folder.replace(/^\$\{?ORIGIN\}?/, () => origin));
    for (const name of names) {
      this.addName(name);
      for (const folder of name.includes('/') ? ['.'] : places)
        this.addFile(this.disk.resolve(this.resolve(folder), name));
    }
  }

  private resolve(path: string): string {
    return this.disk.resolve(this.line.cwd, slashes(inSysroot(this.line.linker.sysroot, path)));
  }

  private addFolder(written: string): void {
    const folder = this.resolve(written);
    if (this.folders.has(folder)) return;
    this.folders.add(folder);
    for (const name of this.names) for (const path of this.placesOf(name, folder)) this.addFile(path);
  }

  private addName(name: string): void {
    if (this.names.has(name)) return;
    this.names.add(name);
    for (const folder of this.folders) for (const path of this.placesOf(name, folder)) this.addFile(path);
  }

  /** A name as a script in `folder` gives it. */
  private addInput(name: string, folder: string): void {
    if (!isAbsolute(name) && !IN_SYSROOT.test(name)) this.addName(name);
    if (name.startsWith('-l')) return;
    const inside = isAbsolute(name) ? this.resolve(`=${name}`) : this.disk.resolve(folder, name);
    for (const path of [this.resolve(name), inside]) this.addFile(path);
  }

  private addFile(path: string): void {
    if (this.found.has(path)) return;
    if (!this.disk.holds(path)) {
      this.missing.add(path);
      return;
    }
    this.found.add(path);
    const {
      needed = [],
      runPath = [],
      members = [],
      inputs = [],
      folders = [],
      defaults = [],
      lto,
    } = readReferences(this.disk, path);
    this.lto ||= lto === true;
    const here = dirname(path);
    this.addNeeded(needed, here, runPath);
    for (const member of members.map((name) => this.disk.resolve(here, name))) {
      this.unreported.add(member);
      this.addFile(member);
    }
    for (const folder of folders) this.addFolder(folder);
    for (const name of this.line.platform.linking.importLibrary ? defaults : []) this.addName(`-l${name}`);
    for (const name of inputs) this.addInput(name, here);
  }
}

/** A linker's search for the libraries, scripts and start files of one command. */
export class LibrarySearch implements Search {
  readonly order: string;
  private readonly own: Candidates;
  private readonly all: Candidates[];
  private readonly explained = new Map<string, Dependencies>();
  private readonly sides = new Map<string, boolean>();
  private prediction?: Prediction;

  /** `loaded` are the searches of the shared libraries that it links, since their libraries may be read too. */
  constructor(
    private readonly disk: Disk,
    private readonly line: LinkLine,
    base?: LibrarySearch,
    loaded: readonly LibrarySearch[] = [],
  ) {
    this.own = base?.own ?? new Candidates(disk, line);
    this.all = [this.own, ...loaded.map((other) => other.own)];
    this.order = [...this.own.folders, ...line.runPath, ...line.linker.loader].join('\0');
  }

  /** The same search, for a program that links shared libraries whose own searches are `loaded`. */
  with(loaded: readonly LibrarySearch[]): LibrarySearch {
    return new LibrarySearch(this.disk, this.line, this, loaded);
  }

  /** The files that it finds, and so at least those that a linker reads. */
  found(): string[] {
    return this.gather('found');
  }

  /** Whether one of the command's own files is for GCC's LTO. */
  get findsLto(): boolean {
    return this.own.lto;
  }

  /** Whether a `-l` option of the command leads to a file. */
  finds(option: string): boolean {
    return [...this.own.folders].some((folder) =>
      this.own.placesOf(option, folder).some((path) => this.own.found.has(path)),
    );
  }

  predict(): Prediction {
    return (this.prediction ??= {
      files: this.found().filter((path) => !this.isSystem(path)),
      missing: this.gather('missing'),
      folders: [],
      system: [
        digestOfFiles(
          this.disk,
          this.found().filter((path) => this.isSystem(path)),
        ),
      ],
      sure: true,
    });
  }

  explain(_sources: readonly string[], reads: readonly string[]): Dependencies {
    return remember(this.explained, reads.join('\0'), () => {
      const signatureOf = (path: string): string | undefined => this.disk.stat(path)?.signature;
      const foreseen = new Set(this.found().map(signatureOf));
      const unforeseen = reads.filter((path) => !foreseen.has(signatureOf(path)));
      const rivals = unforeseen.flatMap((path) => {
        const name = basename(path).replace(/^lib(.*)\.(?:so|a)$/, '-l$1');
        return [...this.own.folders].flatMap((folder) => this.own.placesOf(name, folder));
      });
      const read = [...reads, ...this.gather('unreported')];
      const probed = [...this.found(), ...this.gather('missing'), ...rivals];
      const side = (system: boolean): Paths => ({
        read: read.filter((path) => this.isSystem(path) === system),
        probed: probed.filter((path) => this.isSystem(path) === system),
        listed: [],
      });
      return { own: side(false), system: side(true), unforeseen };
    });
  }

  private gather(which: 'found' | 'missing' | 'unreported'): string[] {
    return unique(this.all.flatMap((candidates) => [...candidates[which]]));
  }

  private isSystem(path: string): boolean {
    const { cwd, linker } = this.line;
    const within = (folder: string): boolean => isInside(folder, path);
    return remember(
      this.sides,
      dirname(path),
      () => !within(cwd) && (linker.system.some(within) || linker.loader.some(within)),
    );
  }
}
