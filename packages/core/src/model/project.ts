// The plain model that reading produces. Paths are relative to the project's folder unless they say otherwise.
import { postOrder, unique } from '../collections';
import type { Conditions } from '../config/conditions';
import type { Config } from '../config/config';
import type { InstallFiles } from '../config/keys';
import { BUILT_IN_PROFILES, ownProfiles, profileNames } from '../config/profiles';
import type { Settings } from '../config/settings';
import { isAbsolute, join, relative } from '../paths';
import type { UnitKind } from '../platforms/platform';
import type { Located, Location, Problem } from '../problem';
import type { Answer } from './examine';
import type { Rule } from '../features/rules/rule';

/** `kind(library)`, `kind(addon)` and `kind(benchmark)` are `shared`, `module` and `executable` here, with a flag on the unit. */

/** The folder that a unit comes from. A whole-project build takes `src` alone. */
export type Role = 'src' | 'tests' | 'examples';
export const ROLES: readonly Role[] = ['src', 'tests', 'examples'];

/** Holds the counts of `lana pgo`, and the list of those that Lana wrote. It is the user's to keep and to commit. */
export const TRAINING_FOLDER = 'pgo';
export const TRAINING_LIST = `${TRAINING_FOLDER}/lana.json`;

export interface Dependency {
  unit: Unit;
  at: Location;
  /** Keep every member of its archive. */
  whole: boolean;
  /** Link its archive, though it is a shared library too. */
  archive?: boolean;
}

/** A library or object from outside the project's units. */
export interface ExternalLibrary {
  /** An option such as `-lm` or `-framework Cocoa`, or a path. */
  argument: string;
  isFile: boolean;
  whole: boolean;
}

/** Globs that name a unit's files, kept so that a file that is gone can still be traced to its unit. */
export interface Globs {
  /** Absolute. */
  base: string;
  globs: string[];
}

/** As a test's folder: one that is new and empty for each run. */
export const SCRATCH = '{scratch}';

export interface TestSettings {
  args: string[];
  /** `NAME=value` */
  env: string[];
  dir?: Located<string>;
  /** Whether it passes by failing. */
  fails?: boolean;
  /** Regular expressions for its output. With the first, its exit code does not count. */
  prints?: string;
  neverPrints?: string;
  /** In seconds. */
  timeout?: number;
  /** What a test with no sources runs: a `unit`, else a `script`, else a program on `PATH`. */
  program?: Located<string> & { unit?: Unit; script?: string };
}

export interface Unit {
  project: Project;
  name: string;
  kind: UnitKind;
  role: Role;
  /** The file that stands for the unit: the one with its directives or its `main`. It need not exist. */
  file: string;
  at: Location;
  /** The one program or library of a project with no directives. */
  sole?: true;
  /** Whether it comes from a `[unit.name]`. */
  inConfig?: boolean;
  /** The output, without the platform's suffix. */
  out: string;
  /** Whether an extension in `out` replaces that suffix. */
  keepsExtension?: boolean;
  /** Whether a shared library is an archive in `bin_dir` too. */
  archived?: boolean;
  /** Whether a module is one for Node. */
  addon?: boolean;
  /** Whether a program is one for `lana bench`. */
  benchmark?: boolean;
  version?: string;
  sources: string[];
  sourceGlobs: Globs;
  /** The sources that it excludes, and those that it names under conditions that do not hold. They are no common sources. */
  excluded: string[];
  elsewhere: string[];
  inputs: string[];
  inputGlobs: Globs;
  includeDirs: string[];
  cflags: string[];
  cxxflags: string[];
  conlyflags: string[];
  fileCflags: Map<string, string[]>;
  ldflags: string[];
  publicIncludeDirs: string[];
  publicCflags: string[];
  publicLdflags: string[];
  interfaceCflags: string[];
  /** All that it is built with. The public ones are among them. */
  packages: Located<string>[];
  publicPackages: Located<string>[];
  npmPackages: Located<string>[];
  /** The files among its `sources` that code is generated from, and the headers there. */
  generatorInputs: Located<string>[];
  namedHeaders: string[];
  /** The names in `generated`. */
  wantedRules: Located<string>[];
  /** Those whose outputs it takes. Their sources are among its own. */
  rules: Rule[];
  /** A package of Qt's that it is compiled with. */
  qt?: Located<string>;
  postLink: string[];
  /** As written, with `{out}` for the output. */
  postLinkOutputs: Located<string>[];
  test?: TestSettings;
  install?: boolean;
  /** `base` is the absolute folder that the globs start in. */
  installFiles: (InstallFiles & { base: string; at: Location })[];
  static?: boolean;
  debug?: boolean;
  optimize?: boolean;
  verbose?: boolean;
  /** The names in `depends-units` and `link`, which `resolveLinks` turns into the next two. */
  wanted: { depends: Located<string>[]; link: Located<string>[] };
  dependencies: Dependency[];
  /** The other static libraries that it is in a cycle with. They are not among its `dependencies`. */
  peers: Unit[];
  libraries: ExternalLibrary[];
  problems: Problem[];
}

/** A file that `config_header` or `configure` asks for. */
export interface ConfiguredFile {
  path: string;
  text: Buffer;
  template?: string;
}

/** All that steps know of their project. A stored plan holds this much, so it can run with no source read. */
export interface BareProject {
  /** Absolute. */
  root: string;
  /** `project_name`, else the folder's name. */
  name: string;
  config: { file: string };
  settings: Settings;
  uses: BareProject[];
  /** The problems that concern every unit. */
  problems: Problem[];
}

export interface Project extends BareProject {
  /** As it holds for this variant. */
  config: Config;
  conditions: Conditions;
  /** Runs the checks, unless they have been run. */
  answers: () => Map<string, Answer>;
  configured: ConfiguredFile[];
  /** The folder of those files, if there can be any. */
  configuredDir?: string;
  units: Unit[];
  /** The units that are left out, each with its `when`. */
  absent: Map<string, Located<string>>;
  absentSources: string[];
  /** Sources that no unit claims, by the role of the programs that they are linked into. */
  common: Record<Role, string[]>;
  rules: Rule[];
  /** Set if a file has a line of C++20 modules. */
  modules?: {
    /** False if all such lines stand under an `#if`. */
    sure: boolean;
    /** The sources that have such lines, or may include them. */
    sources: Set<string>;
    /** The libraries whose modules the common sources import. */
    commonNeeds: Partial<Record<Role, Unit['dependencies']>>;
  };
  /** A package of Qt's that every unit is compiled with. */
  qt?: Located<string>;
  /** The same project as it is built for this machine. That one has none. */
  forHost?: () => Project;
  shaders: string[];
  /** Whether `lana pgo` has left counts for it. */
  trained?: boolean;
  /** `include`, if that folder exists. */
  includeDir?: string;
  /** For WebAssembly: whether Node would take a `.js` file among the outputs for an ES module. */
  amongModules?: boolean;
  uses: Project[];
}

export function newUnit(project: Project, fields: Pick<Unit, 'name' | 'kind' | 'file' | 'at'> & Partial<Unit>): Unit {
  return {
    project,
    role: 'src',
    out: `${project.settings.bin_dir}/${fields.name}`,
    sources: [],
    sourceGlobs: { base: project.root, globs: [] },
    excluded: [],
    elsewhere: [],
    inputs: [],
    inputGlobs: { base: project.root, globs: [] },
    includeDirs: [],
    cflags: [],
    cxxflags: [],
    conlyflags: [],
    fileCflags: new Map(),
    ldflags: [],
    publicIncludeDirs: [],
    publicCflags: [],
    publicLdflags: [],
    interfaceCflags: [],
    packages: [],
    publicPackages: [],
    npmPackages: [],
    generatorInputs: [],
    namedHeaders: [],
    wantedRules: [],
    rules: [],
    installFiles: [],
    postLink: [],
    postLinkOutputs: [],
    wanted: { depends: [], link: [] },
    dependencies: [],
    peers: [],
    libraries: [],
    problems: [],
    ...fields,
  };
}

/** Stands for the sources that no unit claims. They are compiled with the project's flags alone. */
export function commonUnit(project: Project, role: Role): Unit {
  const { config, common, rules, qt, modules } = project;
  const own = rules.filter(({ owner }) => owner === role);
  const name = `common sources of ${role}`;
  return newUnit(project, {
    name,
    role,
    qt,
    kind: 'executable',
    file: '.',
    at: { file: config.file },
    sources: common[role],
    rules: own,
    dependencies: modules?.commonNeeds[role] ?? [],
  });
}

/** The projects and all that they use, each after those that it uses. */
export function withUsed(...projects: readonly Project[]): Project[] {
  return postOrder(projects, ({ uses }) => uses);
}

/** A path of `owner`'s, as `reader` must write it. */
export function rebase(owner: BareProject, path: string, reader: BareProject): string {
  return owner === reader || isAbsolute(path) ? path : relative(reader.root, join(owner.root, path));
}

export function isProgram(unit: Unit): boolean {
  return unit.kind === 'executable' || unit.kind === 'test';
}

/** Whether those that depend on it link it. */
export function isLibrary(unit: Unit): boolean {
  return !isProgram(unit) && unit.kind !== 'module';
}

/** A unit and all that it reaches: its peers, and the dependencies that `follows` takes. */
export function reachedFrom(unit: Unit, follows: (dependency: Unit) => boolean): Unit[] {
  return postOrder([unit], ({ dependencies, peers }) => [
    ...peers,
    ...dependencies.map((edge) => edge.unit).filter(follows),
  ]);
}

export function hasOutput(unit: Unit): boolean {
  return unit.kind !== 'headers' && !unit.test?.program;
}

/** Whether a whole-project build takes it. */
export function isProduct(unit: Unit): boolean {
  return unit.role === 'src' && unit.kind !== 'test' && !unit.benchmark;
}

/** The program that `run` starts when none is named. */
export function mainProgram(project: Project): Unit | undefined {
  const programs = project.units.filter((unit) => unit.kind === 'executable' && isProduct(unit));
  const named = (name: string): Unit | undefined =>
    programs.find((unit) => unit.name === name) ?? programs.find((unit) => unit.name.endsWith(`/${name}`));
  return named(project.name) ?? named('tools/main') ?? programs[0];
}

/**
 * The profiles that do more to a project than add Lana's own flags: those that it or one which it uses defines. Once a
 * condition names a profile, any may.
 */
export function ownProfilesOf(project: Project): string[] {
  return unique(
    withUsed(project).flatMap(({ config, conditions }) => [
      ...ownProfiles(config),
      ...(conditions.namesProfile ? BUILT_IN_PROFILES : []),
    ]),
  );
}

export function profileNamesOf(project: Project): string[] {
  return unique([...profileNames(project.config), ...ownProfilesOf(project)]);
}

export function isBenchmark(unit: Unit): boolean {
  return unit.benchmark === true;
}

/** What a directive in `project` calls a unit. */
export function nameIn(project: Project, unit: Unit): string {
  return unit.project === project ? unit.name : `${unit.project.name}:${unit.name}`;
}
