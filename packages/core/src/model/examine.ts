// A project's settings may depend on its compiler and its checks, and those on its other settings. So config.ini is
// resolved in stages, each with what the stage before it has found out.
import type { Config } from '../config/config';
import type { Value } from '../config/declared';
import { resolveConfig, type Stage } from '../config/resolve';
import type { Variant } from '../config/settings';
import type { Disk } from '../disk/disk';
import { basename } from '../paths';
import { asProblem, guarded, type Problem } from '../problem';
import type { Project, Unit } from './project';

export interface Answer {
  value: Value;
  /** What the compiler said, if it refused. */
  output: string;
}

/** Puts questions to a project's compiler. For the first two, it gets the project with its settings alone. */
export interface Examiner {
  /** The names of the compiler and of the processor, as conditions have them. */
  machine(project: Project): string[];
  /** By `nameKey`. Checks that cannot be run go to `problems`. */
  checks(project: Project, problems: Problem[]): Map<string, Answer>;
  /** The modules that a source imports with its unit's flags so far. Nothing if it cannot be preprocessed yet. */
  imports(unit: Unit, source: string): string[] | undefined;
}

/** A project with its settings and no units yet. By default, a condition on the compiler or a check does not hold. */
export function emptyProject(
  root: string,
  raw: Config,
  variant: Variant,
  env: NodeJS.ProcessEnv,
  stage?: Stage,
): Project {
  let resolved;
  try {
    resolved = resolveConfig(raw, variant, env, stage);
  } catch (error) {
    // Only a variable can be so wrong that there are no settings.
    resolved = resolveConfig({ ...raw, problems: [...raw.problems, asProblem(error)] }, variant, {}, stage);
  }
  return {
    ...resolved,
    root,
    name: resolved.settings.project_name ?? basename(root),
    units: [],
    absent: new Map(),
    absentSources: [],
    common: { src: [], tests: [], examples: [] },
    rules: [],
    shaders: [],
    configured: [],
    answers: () => new Map(),
    uses: [],
    problems: [...resolved.config.problems],
  };
}

function once<T>(compute: () => T): () => T {
  let known: { value: T } | undefined;
  return () => (known ??= { value: compute() }).value;
}

/** `emptyProject`, with a compiler that is asked when something first depends on it. */
export function examinedProject(
  root: string,
  config: Config,
  variant: Variant,
  env: NodeJS.ProcessEnv,
  { disk, examiner }: { disk: Disk; examiner?: Examiner },
): Project {
  const staged = (stage: Stage): Project => emptyProject(root, config, variant, env, { ...stage, disk });
  if (!examiner) return staged({ everyBranch: true });
  const problems: Problem[] = [];
  const machine = once(() => guarded(problems, () => examiner.machine(staged({ forQuestions: true }))) ?? []);
  const answers = once(
    () =>
      guarded(problems, () => examiner.checks(staged({ forQuestions: true, machine }), problems)) ??
      new Map<string, Answer>(),
  );
  const checks = once(() => new Map([...answers()].map(([key, { value }]) => [key, value])));
  const project = staged({ machine, checks });
  problems.unshift(...project.problems);
  return { ...project, answers, problems };
}
