// Generated code. A rule is a folder of files, and the commands that write them. Paths are from the project's folder.
import { groupBy } from '../../collections';
import { basename, join, withoutExtension } from '../../paths';
import type { Located, Location, Problem } from '../../problem';
import type { Globs, Project, Role, Unit } from '../../model/project';

/** One run of a rule's command. */
export interface Job {
  /** A shell command with placeholders, and the words for each. The planner adds those of the tools. */
  command: string;
  words: Record<string, string[]>;
  inputs: string[];
  /** The inputs that other rules write. */
  built?: string[];
  /** The places at which a file would change what the job reads. */
  missing?: string[];
  outputs: string[];
  depfile?: string;
  /** Whether the job's generator runs in the rule's folder. */
  runsInside?: boolean;
  /** For one of Lana's own generators: its program, and what asked for it. */
  generator?: Located<string>;
}

export interface Tool extends Located<string> {
  /** Set for a program of the project's, or of one that it uses. A unit that this build leaves out has only the first. */
  of?: { project: Project; name: string };
  unit?: Unit;
}

export interface Rule {
  project: Project;
  /** The name is unique in the project. */
  name: string;
  at: Location;
  folder: string;
  jobs: Job[];
  tools: Tool[];
  /** The rules whose outputs this one reads. */
  after: Rule[];
  globs: Globs;
  /** The folders of the files that the generated code includes in quotes. */
  quoteDirs: string[];
  /** For a rule of Lana's own: the unit, or the common sources, whose files it is for. */
  owner?: Unit | Role;
  problems: Problem[];
}

export const RULE_FOLDER = '.generated';

/** All profiles share the folder, as they share `bin_dir`. So a key can be made from it without knowing the profile. */
export function newRule(project: Project, name: string, at: Location, folderName: string = name): Rule {
  const folder = join(project.settings.build_dir, folderName + RULE_FOLDER);
  const globs = { base: project.root, globs: [] };
  return { project, name, at, folder, jobs: [], tools: [], after: [], globs, quoteDirs: [], problems: [] };
}

/** A file's name without its folder and extension. Generators name their outputs after it. */
export function stemOf(file: string): string {
  return withoutExtension(basename(file));
}

export function outputsOfRule({ jobs }: Rule): string[] {
  return jobs.flatMap(({ outputs }) => outputs);
}

/** The name by which messages call a rule. */
export function titleOf({ name, owner }: Rule): string {
  return owner ? name : `[generate.${name}]`;
}

/** Keeps the first of the jobs that write one file, and reports the others. */
export function dropClashes(rule: Rule, remedyFor: (output: string) => string): void {
  const writers = groupBy(
    rule.jobs.flatMap((job) => job.outputs.map((output) => ({ job, output }))),
    ({ output }) => output,
  );
  const clash = [...writers].find(([, all]) => all.length > 1);
  if (!clash) return;
  const [output, all] = clash;
  const origins = all.slice(0, 2).map(({ job }) => job.inputs[0] ?? job.built?.[0] ?? 'its command');
  const message = `${titleOf(rule)} would write ${output} twice, for ${origins.join(' and ')}. ${remedyFor(output)}`;
  rule.problems.push({ at: all[0]?.job.generator?.at ?? rule.at, message });
  rule.jobs = rule.jobs.filter((job) => job.outputs.every((path) => writers.get(path)?.[0]?.job === job));
}
