// A step is one command, as plain data, so that a plan can be stored. What its kind does with that data is in
// `kind.ts`. Paths are relative to the project's folder, where every command runs, unless they are said to be absolute.
import { unique } from '../collections';
import type { BareProject } from '../model/project';
import { asArgument, dirname, join } from '../paths';
import type { Located } from '../problem';
import { dialectOf } from '../toolchain/dialects';
import type { Driver } from '../toolchain/driver';

export type KindName =
  | 'compile'
  | 'group'
  | 'importer'
  | 'module'
  | 'precompile'
  | 'preprocess'
  | 'resource'
  | 'node imports'
  | 'archive'
  | 'link'
  | 'wasm link'
  | 'generate'
  | 'shader'
  | 'lint'
  | 'test';

export interface Step {
  kind: KindName;
  project: BareProject;
  /** The name of the step's unit. */
  unit?: string;
  /** What progress lines call the step. */
  subject: string;
  /** All that decides the result. A run adds what does not: a launcher, a depfile, a temporary name. */
  command: string[];
  /** The compiler that the step runs, or whose search for headers it follows. */
  driver?: Driver;
  verbose?: boolean;

  /** The user's files that the step is known to read. */
  inputs: string[];
  /** The outputs of other steps that this one reads. */
  built: string[];
  /** Where the tool starts to follow includes. */
  sources?: string[];
  /** The absolute files of the shared libraries that the step links, under all their names. Their interfaces are `built`. */
  shared?: string[];
  /** The folders whose every file the step reads. */
  folders?: string[];
  /** A file that Lana writes for the command to read. That is derived from the inputs, so it is no input itself. */
  stubFile?: string;
  stubText?: string;
  /** Steps that belong to no task, and that this one cannot run without. What they read counts in place of their outputs. */
  imports?: Step[];
  /** The planned steps whose work a group does in one command. */
  members?: Step[];

  output: string;
  /** Where the list of what the step read is kept. */
  depfile: string;
  /** Files that the flags tell the tool to write. A tool may leave one out, and other steps may write the same. */
  flagOutputs: string[];
  /** Further outputs that other steps read. */
  feeds?: string[];
  /** Further outputs whose places Lana has chosen. The user has named the others, in a flag or a directive. */
  products?: string[];
  /** Files that the tool is sure to write beside the output, for an exported file to remake. */
  besides?: string[];
  /** Files that go with the old output: they are removed before the step runs, and after it has failed. */
  outdates?: string[];
  /** Whether the tool must be given the output's real name, and no temporary one. */
  inPlace?: boolean;
  after?: FollowUp;

  /** Whether the step passes a verdict and builds nothing. Its failure stops no other step, and its output is Lana's note. */
  judges?: true;
  /** Whether the step runs each time that it is asked for, and leaves no file. Its success is then news. */
  alwaysRuns?: true;
}

/** What is done, in this order, once the output is in place. */
export interface FollowUp {
  /** Empty files, in place of the outputs of the steps whose work a group has done. */
  blanks?: string[];
  /** Symlinks to the output, beside it. */
  symlinks?: string[];
  /** Files that must lie beside the output, each with its place there. */
  copies?: [from: string, to: string][];
  /** The user's shell commands, and the files and folders that they must write. */
  commands?: string[];
  outputs?: Located<string>[];
  /** A file that sums up a shared library's exported interface, for other steps to compare in its place. */
  interface?: string;
}

/** A step that belongs to no task, and is built when another is about to run. An optional one only saves time. */
export interface Need {
  step: Step;
  optional: boolean;
}

type Lists = 'inputs' | 'built' | 'flagOutputs';

/** Fills in the lists that a step leaves out. */
export function newStep<S extends Step>(fields: Omit<S, Lists> & Partial<Pick<S, Lists>>): S {
  const step = fields as S;
  step.inputs ??= [];
  step.built ??= [];
  step.flagOutputs ??= [];
  step.verbose ||= step.project.settings.verbose;
  return step;
}

/** The absolute form of one of a step's paths. */
export function fileIn({ project }: Pick<Step, 'project'>, path: string): string {
  return join(project.root, path);
}

export function filesIn(step: Pick<Step, 'project'>, paths: readonly string[] = []): string[] {
  return paths.map((path) => fileIn(step, path));
}

/** Every file that a step is planned to leave, apart from its depfile. */
export function outputsOfStep({ output, flagOutputs, feeds = [], after = {}, alwaysRuns }: Step): string[] {
  const { symlinks = [], copies = [], blanks = [], outputs = [] } = after;
  const following = [
    ...symlinks,
    ...copies.map(([, to]) => to),
    ...blanks,
    ...outputs.map(({ value }) => value),
    ...(after.interface ? [after.interface] : []),
  ];
  return alwaysRuns ? [] : unique([output, ...flagOutputs, ...feeds, ...following]);
}

/** The outputs whose places Lana has chosen. */
export function productsOfStep({ output, after, products = [], alwaysRuns }: Step): string[] {
  return alwaysRuns
    ? []
    : [output, ...(after?.symlinks ?? []), ...(after?.copies ?? []).map(([, to]) => to), ...products];
}

/** The absolute files that a step reads and other steps make, under any name. They are never part of a prediction. */
export function providedTo(step: Step): string[] {
  const { built, shared = [], imports = [] } = step;
  return [...filesIn(step, built), ...shared, ...imports.map((one) => fileIn(one, one.output))];
}

/** The folders of the DLLs that the project's programs load, when a step's shell commands start those. */
export function dllFoldersOf({ built }: Step): string[] {
  return unique(built.flatMap((path) => (path.endsWith('.dll') ? dirname(path) : [])));
}

/** A step's command, writing to `output`. */
export function commandWriting(step: Step, output: string): string[] {
  return dialectOf(step.project).writingTo(step.command, asArgument(step.output), asArgument(output));
}

/** Where an exported build file has a step's tool list what it read. */
export function exportedDepfile({ depfile }: Step): string {
  return `${depfile}.export`;
}
