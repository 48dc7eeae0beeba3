// The plain model that reading produces. Paths are relative to the project's folder unless they say otherwise.
import { postOrder, unique } from '../collections';
import type { Config } from '../config/config';
import { ownProfiles, profileNames, type Settings } from '../config/settings';
import type { Located, Location, Problem } from '../problem';

export type UnitKind = 'executable' | 'test' | 'shared' | 'static' | 'headers';

/** The folder that a unit comes from. A whole-project build takes `src` alone. */
export type Role = 'src' | 'tests' | 'examples';
export const ROLES: readonly Role[] = ['src', 'tests', 'examples'];

export interface Dependency {
  unit: Unit;
  at: Location;
  /** Keep every member of its archive. */
  whole: boolean;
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

export interface Unit {
  project: Project;
  name: string;
  kind: UnitKind;
  role: Role;
  /** The file that stands for the unit: the one with its directives or its `main`. */
  file: string;
  at: Location;
  /** The one program or library of a project with no directives. */
  sole?: true;
  /** The output, without the platform's suffix. */
  out: string;
  version?: string;
  sources: string[];
  sourceGlobs: Globs;
  /** The sources that it excludes, and those that it names for other platforms. They are no common sources. */
  excluded: string[];
  elsewhere: string[];
  inputs: string[];
  inputGlobs: Globs;
  includeDirs: string[];
  cflags: string[];
  cxxflags: string[];
  ldflags: string[];
  publicIncludeDirs: string[];
  publicCflags: string[];
  publicLdflags: string[];
  packages: Located<string>[];
  postLink: string[];
  /** As written, with `{out}` for the output. */
  postLinkOutputs: Located<string>[];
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

export interface Project {
  /** Absolute. */
  root: string;
  /** `project_name`, else the folder's name. */
  name: string;
  config: Config;
  settings: Settings;
  units: Unit[];
  /** Sources that no unit claims, by the role of the programs that they are linked into. */
  common: Record<Role, string[]>;
  shaders: string[];
  /** `include`, if that folder exists. */
  includeDir?: string;
  uses: Project[];
  /** Those that concern every unit. */
  problems: Problem[];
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
    ldflags: [],
    publicIncludeDirs: [],
    publicCflags: [],
    publicLdflags: [],
    packages: [],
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

export function isProgram(unit: Unit): boolean {
  return unit.kind === 'executable' || unit.kind === 'test';
}

/** Whether a whole-project build takes it. */
export function isProduct(unit: Unit): boolean {
  return unit.role === 'src' && unit.kind !== 'test';
}

/** The program that `run` starts when none is named. */
export function mainProgram(project: Project): Unit | undefined {
  const programs = project.units.filter((unit) => unit.kind === 'executable' && unit.role === 'src');
  const named = (name: string): Unit | undefined =>
    programs.find((unit) => unit.name === name) ?? programs.find((unit) => unit.name.endsWith(`/${name}`));
  return named(project.name) ?? named('tools/main') ?? programs[0];
}

/** The profiles that the config.ini of a project defines, or that of one which it uses. */
export function ownProfilesOf(project: Project): string[] {
  return unique(postOrder([project], (one) => one.uses).flatMap(({ config }) => ownProfiles(config)));
}

export function profileNamesOf(project: Project): string[] {
  return unique([...profileNames(project.config), ...ownProfilesOf(project)]);
}
