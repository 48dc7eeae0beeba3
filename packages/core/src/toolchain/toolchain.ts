import { remember } from '../collections';
import { digest } from '../digest';
import type { Disk } from '../disk/disk';
import { Flags } from '../flags/flags';
import { responseFilesIn } from '../flags/response-file';
import { generatedFolders } from '../model/files';
import type { Project } from '../model/project';
import { join } from '../paths';
import { LanaError, type Location } from '../problem';
import { Scanner, type Scope } from '../sources/scanner';
import { pathList, searchPath, type SearchPath } from '../sources/search-path';
import type { Driver } from './driver';
import { IncludeSearch } from './include-search';
import { IMPLICIT_LIBRARIES, LibrarySearch } from './library-search';
import { PkgConfig, type PackageFlags } from './pkg-config';
import { probe, TOOLCHAIN_VARIABLES, type Probe } from './probe';
import { locate } from './programs';
import { SystemHeaders } from './system-headers';

/** What planning and steps need to know of this machine: its tools, their search folders and the environment. */
export class Toolchain {
  readonly pkgConfig: PkgConfig;
  private readonly parsed = new Map<string, Flags>();
  private readonly programs = new Map<string, string | undefined>();
  private readonly probes = new Map<string, Probe>();
  private readonly probesByFlags = new Map<Flags, Map<string, Probe>>();
  private readonly includeSearches = new Map<string, IncludeSearch>();
  private includesByDriver = new WeakMap<Driver, IncludeSearch>();
  private readonly systemHeaders = new Map<string, SystemHeaders>();
  private readonly librarySearches = new Map<string, LibrarySearch>();

  /**
   * With `offline`, no program is run: compilers have no folders of their own, and packages have no flags. It also
   * says which files a scan leaves out.
   */
  constructor(
    readonly disk: Disk,
    readonly env: NodeJS.ProcessEnv,
    private readonly offline?: Omit<Scope, 'isOutput'>,
  ) {
    this.pkgConfig = new PkgConfig(env);
  }

  /** Arguments for a compiler that runs in `cwd`, parsed. */
  flags(cwd: string, words: readonly string[]): Flags {
    return remember(this.parsed, [cwd, ...words].join('\0'), () => new Flags(words, responseFilesIn(this.disk, cwd)));
  }

  /** Throws when pkg-config does not know the package. */
  packageFlags(name: string, options: { cwd: string; static: boolean }): PackageFlags {
    return this.offline ? { cflags: [], libs: [] } : this.pkgConfig.flags(name, options);
  }

  locate(program: string, cwd: string): string | undefined {
    return remember(this.programs, `${cwd}\0${program}`, () => locate(this.disk, program, cwd, this.env));
  }

  /** The hash of a program. If it is missing, the error gives `advice`. */
  programIdentity({ root }: Project, program: string, advice: string, at?: Location): string {
    const path = this.locate(program, root);
    if (!path) throw new LanaError(`${program} not found. ${advice}`, at);
    return this.disk.hash(path) ?? '';
  }

  /** A hash, then ` NAME=value` for each variable that the compiler reads. `pinned` adds the project's folder. */
  compilerIdentity(driver: Driver, pinned = false): string {
    const folder = pinned ? ` folder=${digest(driver.project.root)}` : '';
    return this.probe(driver).identity + this.compileVariables(driver) + folder;
  }

  compileVariables({ language }: Driver): string {
    return this.variables('CPATH', language === 'c++' ? 'CPLUS_INCLUDE_PATH' : 'C_INCLUDE_PATH');
  }

  linkerIdentity(driver: Driver): string {
    return this.probe(driver).identity + this.variables('LIBRARY_PATH');
  }

  includeSearch(driver: Driver): IncludeSearch {
    return remember(this.includesByDriver, driver, () => {
      const { project, language, parsed } = driver;
      const around = { language, env: this.env, system: this.probe(driver).includeDirs };
      const search = searchPath(this.disk, project.root, parsed, around);
      // Deleting its last header removes include/ from the flags, and must still select those that needed it.
      if (this.offline && !project.includeDir) search.angle.push(join(project.root, 'include'));
      return this.includeSearchAlong(project, search);
    });
  }

  /** The search of a tool that has no folders of its own. */
  plainIncludeSearch(project: Project, flags: readonly string[]): IncludeSearch {
    return this.includeSearchAlong(project, searchPath(this.disk, project.root, this.flags(project.root, flags)));
  }

  /** `words` are the arguments that make the linker look for files. */
  librarySearch(driver: Driver, words: readonly string[]): LibrarySearch {
    const { root } = driver.project;
    const { libraryDirs, identity } = this.probe(driver);
    return remember(this.librarySearches, [root, identity, ...libraryDirs, ...words].join('\0'), () => {
      if (this.offline) return new LibrarySearch(this.disk, root, this.flags(root, words), []);
      const folders = [...pathList(this.env.LIBRARY_PATH).map((folder) => join(root, folder)), ...libraryDirs];
      const flags = this.flags(root, [...words, ...IMPLICIT_LIBRARIES]);
      return new LibrarySearch(this.disk, root, flags, [...folders, '/usr/local/lib']);
    });
  }

  /** Drops the searches, after a file turned out to have changed. */
  rescan(): void {
    this.includesByDriver = new WeakMap();
    for (const searches of [this.includeSearches, this.systemHeaders, this.librarySearches]) searches.clear();
  }

  private variables(...more: string[]): string {
    const set = [...TOOLCHAIN_VARIABLES, ...more].filter((name) => this.env[name]);
    return set.map((name) => ` ${name}=${this.env[name]}`).join('');
  }

  private includeSearchAlong(project: Project, search: SearchPath): IncludeSearch {
    return remember(this.includeSearches, JSON.stringify(search), () => {
      const { disk } = this;
      const outputs = generatedFolders(project);
      const scanner = new Scanner(disk, search, { ...this.offline, isOutput: (folder) => outputs.includes(folder) });
      const system = remember(
        this.systemHeaders,
        search.system.join('\0'),
        () => new SystemHeaders(disk, search.system),
      );
      return new IncludeSearch(disk, scanner, system);
    });
  }

  private probe(driver: Driver): Probe {
    if (this.offline) return { identity: '', includeDirs: [], libraryDirs: [] };
    const { project, parsed, program } = driver;
    const { root, config } = project;
    const [name = '', ...args] = program;
    const language = driver.language === 'c++' ? 'c++' : 'c';
    return remember(
      remember(this.probesByFlags, parsed, () => new Map()),
      `${language} ${name}`,
      () => {
        const steering = parsed.select(({ steers }) => steers === true);
        const chosen = parsed.values('linker').at(-1);
        const linker = chosen ? `ld.${chosen}` : 'ld';
        return remember(this.probes, [root, language, linker, ...program, ...steering].join('\0'), () => {
          const compiler = this.locate(name, root);
          const at = driver.at ?? (this.disk.isFile(config.file) ? { file: config.file, line: 1 } : undefined);
          if (!compiler)
            throw new LanaError(`Compiler not found: ${name}. Install it, or set ${driver.key} in config.ini.`, at);
          return probe(this.disk, { command: [compiler, ...args, ...steering], language, linker, cwd: root }, this.env);
        });
      },
    );
  }
}
