import { remember } from '../collections';
import { digest } from '../digest';
import type { Disk } from '../disk/disk';
import { generatedFolders } from '../model/files';
import type { Project } from '../model/project';
import { join } from '../paths';
import type { Driver, Step } from '../plan/task';
import { LanaError } from '../problem';
import { Scanner, type Lookups } from '../sources/scanner';
import { expandResponseFiles, pathList, searchPath } from '../sources/search-path';
import { findLibraries, IMPLICIT_LIBRARIES } from './libraries';
import { probe, TOOLCHAIN_VARIABLES, type Probe } from './probe';
import { locate } from './programs';

/** Flags that move a compiler's built-in folders or change its helpers. Those of the second kind take the next word. */
const STEERING =
  /^(?:-m(?!llvm)|--target=|--sysroot=|-stdlib=|-nostdinc|-B.|--?specs=|--gcc-toolchain=|-resource-dir=|-isysroot.)/;
const STEERING_WITH_VALUE = /^(?:-target|--sysroot|-isysroot|-B|-arch|-resource-dir)$/;

/** Such an object holds the absolute path of its counts, so it serves in its own folder alone. */
export function countsCoverage(flags: readonly string[]): boolean {
  return flags.some((flag) => /^(?:--coverage|-fprofile-(?:arcs|generate))/.test(flag));
}

const ADVICE: Partial<Record<Step['kind'], string>> = {
  archive: 'Install binutils, or set ar in config.ini.',
  shader: 'Install it (Debian: glslc), or remove shaders_dir from config.ini.',
  lint: 'Install it (Debian: clang-tidy).',
};

/** What the steps need to know of this machine: its tools, their search folders and the environment. */
export class Toolchain {
  private readonly probes = new Map<string, Probe>();
  private readonly byDriver = new WeakMap<Driver, Probe>();
  private readonly programs = new Map<string, string | undefined>();
  private readonly identities = new Map<string, string>();
  private readonly libraries = new Map<string, Lookups>();
  private readonly scanners = new Map<string, Scanner>();

  constructor(
    private readonly disk: Disk,
    private readonly env: NodeJS.ProcessEnv,
  ) {}

  locate(program: string, cwd: string): string | undefined {
    return remember(this.programs, `${cwd}\0${program}`, () => locate(this.disk, program, cwd, this.env));
  }

  /** Stands for the programs that a step runs and the variables that they read. Throws if one is missing. */
  identity(step: Step): string {
    const { kind, project, driver, command } = step;
    if (kind === 'test') return '';
    const tool =
      kind === 'lint' || !driver ? this.toolHash(step, command[0] ?? '') : this.probe(project, driver).identity;
    const pinned = kind === 'precompile' || (kind === 'compile' && countsCoverage(driver?.flags ?? []));
    return remember(this.identities, `${kind} ${tool} ${driver?.language} ${pinned && project.root}`, () => {
      const own = driver?.language === 'c++' ? 'CPLUS_INCLUDE_PATH' : 'C_INCLUDE_PATH';
      const variables = !driver
        ? []
        : [...TOOLCHAIN_VARIABLES, ...(kind === 'link' ? ['LIBRARY_PATH'] : ['CPATH', own])];
      const set = variables.filter((name) => this.env[name]).map((name) => ` ${name}=${this.env[name]}`);
      return `${tool}${set.join('')}${pinned ? ` folder=${digest(project.root)}` : ''}`;
    });
  }

  /** The scanner for a step's search path, the compiler's own folders included. */
  scanner(step: Step): Scanner {
    const { project, driver, command } = step;
    const flags = driver?.flags ?? command.filter((word) => word.startsWith('-I'));
    const around = driver && {
      language: driver.language,
      env: this.env,
      system: this.probe(project, driver).includeDirs,
    };
    const search = searchPath(this.disk, project.root, flags, around);
    const outputs = generatedFolders(project);
    return remember(
      this.scanners,
      JSON.stringify(search),
      () => new Scanner(this.disk, search, (folder) => outputs.includes(folder)),
    );
  }

  /** Drops the look-ups, after a file turned out to have changed. */
  rescan(): void {
    this.scanners.clear();
    this.libraries.clear();
  }

  /** The libraries, scripts and start files that a link reads. Equal searches give the same object. */
  linkLookups({ project, driver, searches = [] }: Step): Lookups {
    if (!driver) return { found: [], missing: [] };
    const { libraryDirs, identity } = this.probe(project, driver);
    return remember(this.libraries, [project.root, identity, ...libraryDirs, ...searches].join('\0'), () => {
      const folders = [
        ...pathList(this.env.LIBRARY_PATH).map((folder) => join(project.root, folder)),
        ...libraryDirs,
        '/usr/local/lib',
      ];
      return findLibraries(this.disk, project.root, [...searches, ...IMPLICIT_LIBRARIES], folders);
    });
  }

  private toolHash({ kind, project }: Step, program: string): string {
    const path = this.locate(program, project.root);
    const at =
      kind === 'shader'
        ? project.settings.places.shaders_dir
        : kind === 'archive'
          ? project.settings.places.ar
          : undefined;
    if (!path) throw new LanaError(`${program} not found. ${ADVICE[kind] ?? ''}`, at);
    return this.disk.hash(path) ?? '';
  }

  private probe({ root, config }: Project, driver: Driver): Probe {
    return remember(this.byDriver, driver, () => {
      const [name = '', ...args] = driver.program;
      const flags = expandResponseFiles(this.disk, root, driver.flags, []);
      const steering = flags.filter(
        (flag, i) =>
          STEERING.test(flag) || STEERING_WITH_VALUE.test(flag) || STEERING_WITH_VALUE.test(flags[i - 1] ?? ''),
      );
      const chosen = flags.findLast((flag) => flag.startsWith('-fuse-ld='))?.slice('-fuse-ld='.length);
      const linker = chosen ? `ld.${chosen}` : 'ld';
      const language = driver.language === 'c++' ? 'c++' : 'c';
      return remember(this.probes, [root, language, linker, ...driver.program, ...steering].join('\0'), () => {
        const compiler = this.locate(name, root);
        const at = driver.at ?? (this.disk.isFile(config.file) ? { file: config.file, line: 1 } : undefined);
        if (!compiler)
          throw new LanaError(`Compiler not found: ${name}. Install it, or set ${driver.key} in config.ini.`, at);
        return probe(this.disk, { command: [compiler, ...args, ...steering], language, linker, cwd: root }, this.env);
      });
    });
  }
}
