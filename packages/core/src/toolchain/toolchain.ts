import { remember } from '../collections';
import { digest } from '../digest';
import { Disk } from '../disk/disk';
import { locate, pathList, pathWith } from '../disk/programs';
import { findPackage, headersOfNode, isInstalled } from '../features/addons/npm';
import { ASSUMED_RELEASE, describeRelease, preprocessForModules, type Release } from '../features/modules/compiler';
import type { ModuleFacts } from '../features/modules/lines';
import { Packages } from '../features/packages/packages';
import type { PackageFlags } from '../features/packages/pkg-config';
import { Neighbours } from '../features/unity/fit/neighbours';
import { platformMacros } from '../features/unity/fit/platform';
import { choosesRuntime, describeEmscriptenLinker } from '../features/wasm/emscripten';
import { Flags, type Option } from '../flags/flags';
import { HEADER_FOLDERS, IN_SYSROOT } from '../flags/options';
import { namesakesOf } from '../flags/path-maps';
import { responseFilesIn } from '../flags/response-file';
import { host } from '../host';
import { generatedFolders } from '../model/files';
import type { BareProject, Project } from '../model/project';
import { basename, fromNative, isInside, join, relative } from '../paths';
import { lackOf } from '../platforms/features';
import { LanaError, type Location } from '../problem';
import { Scanner, type Scope } from '../sources/scanner';
import { searchPath, type SearchPath } from '../sources/search-path';
import { NO_COMPILER, NO_LINKER, type Compiler, type Linker } from './description';
import { dialectOf } from './dialects';
import type { Driver } from './driver';
import { IncludeSearch } from './include-search';
import { inquire, type Inquiry } from './inquiry';
import { readReferences, type References } from './library-file';
import { LibrarySearch, type Loaded } from './library-search';
import { SystemHeaders } from './system-headers';
import { targetOf, type Target } from './target';
import { compileVariables, INCLUDE_VARIABLES, LINK_VARIABLES, platformVariables } from './variables';
import { developerPrompt, NO_PROMPT, requirePrompt, sanitizerFolders, type DeveloperPrompt } from './visual-studio';

const FOLDER_ROLES = [...HEADER_FOLDERS, 'special-dir'];

/** The linker's options that a trial link gets, and the compiler's that it does not. */
const TRIED_ROLES = ['plain', 'unknown', 'emulation', 'needed'];
const WRITING_ROLES = ['side-files', 'output', 'depfile'];

/** Whether an option can change what the compiler adds to a link. */
function shapesLink({ reader, role }: Option): boolean {
  return (
    reader === 'compiler' && !['operand', 'library', 'library-dir', 'script', 'define', ...FOLDER_ROLES].includes(role)
  );
}

function installAdvice({ program: [name = ''], key, project }: Driver): string {
  const { target } = project.settings;
  if (target && name.startsWith(`${target}-`))
    return `It is GCC for target = ${target}. Install it, or set toolchain = clang or zig in config.ini.`;
  const where =
    name === 'cl' ? "Visual Studio's workload for C++" : /^g(?:\+\+|cc)$/.test(name) && host.packages.compiler;
  return `Install it, or set ${key} in config.ini.${where ? ` (${where})` : ''}`;
}

/** What planning and steps need to know of this machine: its tools, their search folders and the environment. */
export class Toolchain {
  readonly packages: Packages;
  /** The files that count as absent. */
  hides?: Scope['hides'];
  readonly neighbours: Neighbours;
  private readonly parsed = new Map<string, Flags>();
  private readonly programs = new Map<string, string | undefined>();
  private readonly namesakes = new Map<string, string[]>();
  private readonly npmPackages = new Map<string, string[] | undefined>();
  private readonly targets = new Map<BareProject, Target>();
  private readonly prompts = new Map<BareProject, DeveloperPrompt>();
  private readonly answers = new Map<string, unknown>();
  private readonly compilers = new WeakMap<Driver, Compiler>();
  private readonly platforms = new WeakMap<Driver, string[]>();
  private readonly settings = new Map<string, string>();
  private readonly linkers = new WeakMap<Driver, Linker>();
  private readonly includeSearches = new Map<string, IncludeSearch>();
  private readonly includesByDriver = new WeakMap<Driver, IncludeSearch>();
  private readonly systemHeaders = new Map<string, SystemHeaders>();
  private readonly librarySearches = new Map<Linker, Map<string, LibrarySearch>>();
  private readonly searchesWithLoaded = new Map<LibrarySearch, Map<string, LibrarySearch>>();
  private readonly numbers = new Map<LibrarySearch, number>();

  /**
   * With `offline`, no program is run: compilers have no folders of their own, and packages have no flags. It also
   * says which files a scan leaves out.
   */
  constructor(
    readonly disk: Disk,
    readonly env: NodeJS.ProcessEnv,
    private readonly offline?: Omit<Scope, 'isOutput'>,
  ) {
    this.packages = new Packages(this, (project) => this.targetsTool(project, 'pkg-config'));
    this.neighbours = new Neighbours(disk);
  }

  get isOffline(): boolean {
    return this.offline !== undefined;
  }

  /** Arguments for a compiler that runs in `cwd`, parsed. */
  flags(cwd: string, words: readonly string[]): Flags {
    return remember(this.parsed, [cwd, ...words].join('\0'), () => new Flags(words, responseFilesIn(this.disk, cwd)));
  }

  target(project: BareProject): Target {
    return remember(this.targets, project, () => targetOf(this.disk, project));
  }

  archiver(project: BareProject): string[] {
    const { ar, platform, compiler } = project.settings;
    if (ar) return ar.words;
    if (platform.tools.archivers) return this.firstInstalled(project, platform.tools.archivers(compiler.words));
    // LLVM's archiver reads the objects of every target, and is the only one that its Clang for Windows brings.
    const prefersLlvm = this.target(project).foreign || platform.linking.importLibrary !== undefined;
    return [
      this.targetsTool(project, 'ar') ?? (prefersLlvm && this.locate('llvm-ar', project.root) ? 'llvm-ar' : 'ar'),
    ];
  }

  resourceCompiler(project: BareProject): string[] {
    const { platform, compiler } = project.settings;
    const usual = platform.tools.resourceCompilers?.(compiler.words) ?? [];
    const own = usual[0]?.length === 1 ? this.targetsTool(project, usual[0].join()) : undefined;
    return own ? [own] : this.firstInstalled(project, usual);
  }

  /** What a project's tools need in their environment, and the user's lacks. */
  additions(project: BareProject): NodeJS.ProcessEnv | undefined {
    const { folders, variables } = this.prompt(project);
    return folders.length > 0 ? { ...variables, ...pathWith(folders, this.env) } : undefined;
  }

  /** The folders of the compiler's own DLLs that a program may need, and that only a developer prompt has on `PATH`. */
  runtimeFolders(project: BareProject): string[] {
    const { platform, compiler } = project.settings;
    const mayHave = platform.tools.usesVisualStudio && !this.offline;
    const path = mayHave && this.locateTool(project, compiler.words[0] ?? '');
    return path ? sanitizerFolders(this.disk, path) : [];
  }

  /** Throws if a developer prompt would build for another processor than the target's, or else than this machine's. */
  requirePrompt({ settings }: BareProject): void {
    if (settings.platform.tools.usesVisualStudio && !this.offline) requirePrompt(this.env, settings.target);
  }

  /** The target's linker, where Clang would not find it: that looks only under the triple as it was spelt. */
  hiddenLinker(project: BareProject): string | undefined {
    const { triple, foreign } = this.target(project);
    const linker = foreign ? this.targetsTool(project, 'ld') : undefined;
    return linker && basename(linker) !== `${triple}-ld` ? linker : undefined;
  }

  /** Throws when there is no such package. */
  packageFlags(project: Project, name: string, isStatic: boolean): PackageFlags {
    return this.offline ? { cflags: [], libs: [] } : this.packages.flags(project, name, isStatic);
  }

  /** Offline there is no telling. */
  packageProgramFolders(project: Project, name: string, core: string): string[] | undefined {
    return this.offline ? undefined : this.packages.programFolders(project, name, core);
  }

  /** The folder of an npm package, as a list; nothing if there is none. Offline, only the workspace's own have one. */
  npmPackage({ root }: BareProject, name: string): string[] | undefined {
    return remember(this.npmPackages, `${root}\0${name}`, () => {
      const folder = findPackage(this.disk, root, name);
      if (this.offline) return folder && !isInstalled(folder) ? [folder] : [];
      return folder ? [folder] : undefined;
    });
  }

  /** The same for Node's headers. Nx's daemon may run on another Node than its caller, so the one on `PATH` comes first. */
  nodeHeaders({ root }: BareProject): string[] | undefined {
    if (this.offline) return [];
    const programs = [this.locate('node', root) ?? [], fromNative(host.node)].flat();
    const folder = programs.map((program) => headersOfNode(this.disk, program)).find(Boolean);
    return folder ? [folder] : undefined;
  }

  /** Those of `flags` that GCC takes for another language alone. It has far more of them than Lana's tables know. */
  forOtherLanguages(driver: Driver, flags: string[]): string[] {
    if (flags.length === 0 || !this.locate(driver.program[0] ?? '', driver.project.root)) return [];
    const language = driver.language === 'c++' ? 'c++' : 'c';
    return this.ask(driver, `misplaced in ${language}`, flags, [], (inquiry) =>
      dialectOf(driver.project).misplacedFlags(inquiry, language),
    );
  }

  /** The names of the macros by which a compiler shows what it is, and what it builds for. */
  macros(driver: Driver): string[] {
    const steering = driver.parsed.select(({ steers, reader }) => steers === true && reader === 'compiler');
    return this.ask(driver, 'macros', steering, [], dialectOf(driver.project).predefinedMacros);
  }

  /** Which compiler it is, its major version, and the standard modules that it ships. */
  release(driver: Driver): Release {
    const steering = driver.parsed.select(({ steers, reader }) => steers === true && reader === 'compiler');
    return this.offline ? ASSUMED_RELEASE : this.ask(driver, 'modules', steering, [], describeRelease);
  }

  /** The lines of modules that the preprocessor leaves in a source, with modules `enabled` or not. Nothing if it fails, or offline. */
  preprocessedModules(driver: Driver, source: string, { enabled = true } = {}): ModuleFacts | undefined {
    if (this.offline || lackOf(driver.project.settings.platform, 'modules')) return undefined;
    const more = enabled && this.release(driver).family === 'GCC' ? ['-fmodules-ts'] : [];
    const flags = this.flags(driver.project.root, driver.flags).without(({ role }) => WRITING_ROLES.includes(role));
    const topic = JSON.stringify([driver.project.root, source, this.compilerIdentity(driver)]);
    return this.ask(driver, topic, [...flags, ...more], INCLUDE_VARIABLES, (inquiry) => {
      for (const file of driver.parsed.responseFiles) inquiry.addPart(inquiry.resolve(file));
      return preprocessForModules(inquiry, this.includeSearch(driver), source);
    }).facts;
  }

  platformMacros(driver: Driver): string[] {
    return remember(this.platforms, driver, () => {
      const given = driver.parsed.values('define').map((define) => define.replace(/=.*/s, ''));
      return platformMacros([...this.macros(driver), ...given]);
    });
  }

  /** Offline there is none, since setup may yet write it. */
  hasPrebuilt(path: string): boolean {
    return !this.offline && this.disk.holds(path);
  }

  readPrebuilt(path: string): References | undefined {
    return this.hasPrebuilt(path) ? readReferences(this.disk, path) : undefined;
  }

  /** It goes past the view: a map for a name changes no object unless that was made from files below the name. */
  namesakesOf(root: string): string[] {
    return remember(this.namesakes, root, () => namesakesOf(new Disk(), root));
  }

  locate(program: string, cwd: string): string | undefined {
    return remember(this.programs, `${cwd}\0${program}`, () => locate(this.disk, program, cwd, this.env));
  }

  /** `locate`, for one of a project's tools. Visual Studio's come first, as in its developer prompt. */
  locateTool(project: BareProject, program: string): string | undefined {
    const folders = program.includes('/') ? [] : this.prompt(project).folders;
    const own = folders.map((folder) => this.locate(`${folder}/${program}`, project.root)).find(Boolean);
    return own ?? this.locate(program, project.root);
  }

  /** The hash of a program. If it is missing, the error gives `advice`. */
  programIdentity(project: BareProject, program: string, advice: string, at?: Location): string {
    const path = this.locateTool(project, program);
    if (!path) throw new LanaError(`${program} not found. ${advice}`, at);
    return this.disk.hash(path) ?? '';
  }

  /** A hash, then ` NAME=value` for each variable that the compiler reads. `pinned` adds the project's folder. */
  compilerIdentity(driver: Driver, pinned = false): string {
    const folder = pinned ? ` folder=${digest(driver.project.root)}` : '';
    return this.compiler(driver).identity + this.compileVariables(driver) + folder;
  }

  compileVariables({ language, project }: Driver): string {
    return this.variables(project, compileVariables(language));
  }

  linkVariables(project: BareProject): string {
    return this.variables(project, LINK_VARIABLES);
  }

  /** `more` are flags to add to the driver's. */
  linker(driver: Driver, more: readonly string[] = []): Linker {
    if (this.offline) return NO_LINKER;
    const ask = (): Linker =>
      driver.project.settings.platform.tools.kit
        ? this.ask(driver, 'wasm linker', driver.parsed.select(choosesRuntime), [], describeEmscriptenLinker)
        : this.ask(driver, 'linker', [...driver.parsed.select(shapesLink), ...more], ['LIBRARY_PATH'], (inquiry) =>
            dialectOf(driver.project).describeLinker(inquiry, driver.project.settings.platform),
          );
    return more.length > 0 ? ask() : remember(this.linkers, driver, ask);
  }

  /** Whether a program links with this driver's flags, and `more`, which choose the `linker`. */
  linksWith(driver: Driver, linker: string, more: string[]): boolean {
    const flags = driver.parsed.select((option) =>
      option.reader === 'linker'
        ? TRIED_ROLES.includes(option.role)
        : shapesLink(option) && !WRITING_ROLES.includes(option.role),
    );
    const ask = (inquiry: Inquiry): boolean => dialectOf(driver.project).linksProgram(inquiry, linker);
    return !this.offline && this.ask(driver, 'links', [...flags, ...more], ['LIBRARY_PATH'], ask);
  }

  includeSearch(driver: Driver): IncludeSearch {
    return remember(this.includesByDriver, driver, () => {
      const { project, language, parsed } = driver;
      const { angle: system, implicit, frameworks, addsFolders } = this.compiler(driver);
      const search = searchPath(this.disk, project.root, parsed, { language, env: this.env, system });
      search.frameworks = frameworks;
      search.inherits = project.settings.platform.tools.inheritsFolders;
      search.implicit = implicit.map((file) => {
        const folder = system.findLast((one) => isInside(one, file));
        return folder ? `<${relative(folder, file)}` : `"${file}`;
      });
      const folders = parsed.options.filter(
        ({ role, reader }) => FOLDER_ROLES.includes(role) && reader !== 'assembler',
      );
      const special =
        addsFolders || folders.some(({ role, value }) => role === 'special-dir' || IN_SYSROOT.test(value));
      if (special && !this.offline) {
        // Compilers differ in how they read these, so this one is asked for its whole list.
        const { quote, angle } = this.askCompiler(
          driver,
          folders.flatMap(({ words }) => words),
          INCLUDE_VARIABLES,
        );
        Object.assign(search, { quote, angle });
      }
      // Deleting its last header removes include/ from the flags, and must still select those that needed it.
      if (this.offline && !this.disk.isFolder(join(project.root, 'include')))
        search.angle.push(join(project.root, 'include'));
      return this.includeSearchAlong(project, search);
    });
  }

  /** The search of a tool that has no folders of its own. */
  plainIncludeSearch(project: BareProject, flags: readonly string[]): IncludeSearch {
    return this.includeSearchAlong(project, searchPath(this.disk, project.root, this.flags(project.root, flags)));
  }

  /** `words` are the arguments that make the linker look for files. `more` are flags to add to the driver's. */
  librarySearch(
    driver: Driver,
    words: readonly string[],
    more: readonly string[] = [],
    loaded?: Loaded,
  ): LibrarySearch {
    const { root: cwd, settings } = driver.project;
    const linker = this.linker(driver, more);
    const searches = remember(this.librarySearches, linker, () => new Map());
    return remember(searches, [cwd, settings.platform.name, JSON.stringify(loaded), ...words].join('\0'), () => {
      const flags = [this.flags(cwd, words), new Flags(linker.implicit, undefined, 'linker')];
      const runPath = [this.env.LD_RUN_PATH, this.env.LD_LIBRARY_PATH].flatMap(pathList);
      return new LibrarySearch(this.disk, { cwd, platform: settings.platform, linker, flags, runPath, loaded });
    });
  }

  /** `search.with(loaded)`, as one object for all the programs that have the same searches. */
  withLoaded(search: LibrarySearch, loaded: readonly LibrarySearch[]): LibrarySearch {
    if (loaded.length === 0) return search;
    const numbers = loaded.map((other) => remember(this.numbers, other, () => this.numbers.size));
    return remember(
      remember(this.searchesWithLoaded, search, () => new Map()),
      numbers.join(),
      () => search.with(loaded),
    );
  }

  private prompt(project: BareProject): DeveloperPrompt {
    const { root, settings } = project;
    if (!settings.platform.tools.usesVisualStudio || this.offline) return NO_PROMPT;
    return remember(this.prompts, project, () => developerPrompt(this.disk, this.env, root, settings.target));
  }

  /** The first of some commands whose program is there, or else the first of all. */
  private firstInstalled(project: BareProject, commands: string[][]): string[] {
    const isThere = ([program = '']: string[]): boolean =>
      !this.offline && this.locateTool(project, program) !== undefined;
    return (commands.length > 1 && commands.find(isThere)) || commands[0] || [];
  }

  /** The target's own version of a tool, if it has one. */
  private targetsTool(project: BareProject, name: string): string | undefined {
    const names = this.target(project).prefixes.map((prefix) => prefix + name);
    return this.offline ? undefined : names.find((one) => this.locate(one, project.root));
  }

  private variables(project: BareProject, usual: string[]): string {
    const names = [...usual, ...platformVariables(project)];
    const { variables: added } = this.prompt(project);
    // Each look into the real environment is a call to the system's library.
    const settings = (): string[] =>
      names.flatMap((name) => [added[name] ?? this.env[name]].flatMap((value) => (value ? ` ${name}=${value}` : [])));
    return remember(this.settings, `${names.join()} ${added.LIB}`, () => settings().join(''));
  }

  private includeSearchAlong(project: BareProject, search: SearchPath): IncludeSearch {
    return remember(this.includeSearches, JSON.stringify(search), () => {
      const { disk } = this;
      const outputs = generatedFolders(project);
      const scanner = new Scanner(disk, search, {
        hides: this.hides,
        ...this.offline,
        isOutput: (folder) => outputs.includes(folder),
      });
      const system = remember(
        this.systemHeaders,
        search.system.join('\0'),
        () => new SystemHeaders(disk, search.system),
      );
      return new IncludeSearch(disk, scanner, system);
    });
  }

  compiler(driver: Driver): Compiler {
    return this.offline ? NO_COMPILER : remember(this.compilers, driver, () => this.askCompiler(driver, [], []));
  }

  private askCompiler(driver: Driver, more: string[], variables: string[]): Compiler {
    const language = driver.language === 'c++' ? 'c++' : 'c';
    const steering = driver.parsed.select(({ steers, reader }) => steers === true && reader !== 'assembler');
    return this.ask(driver, language, [...steering, ...more], variables, (inquiry) =>
      dialectOf(driver.project).describeCompiler(inquiry, language),
    );
  }

  private ask<T>(
    driver: Driver,
    topic: string,
    flags: string[],
    variables: string[],
    findOut: (inquiry: Inquiry) => T,
  ): T {
    const { root: cwd, config } = driver.project;
    const [name = '', ...args] = driver.program;
    return remember(this.answers, [cwd, topic, ...variables, ...driver.program, ...flags].join('\0'), () => {
      const compiler = this.locateTool(driver.project, name);
      const at = driver.at ?? (this.disk.isFile(config.file) ? { file: config.file, line: 1 } : undefined);
      if (!compiler) throw new LanaError(`Compiler not found: ${name}. ${installAdvice(driver)}`, at);
      const leading = this.flags(cwd, args).without(({ role }) => role === 'depfile');
      return inquire(
        this.disk,
        {
          topic,
          command: [compiler, ...leading, ...dialectOf(driver.project).questionFlags(this.flags(cwd, flags))],
          added: this.additions(driver.project),
          cwd,
          variables: [...variables, ...platformVariables(driver.project)],
        },
        this.env,
        findOut,
      );
    }) as T;
  }
}
