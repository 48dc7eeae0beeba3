import { postOrder } from '../collections';
import type { Rule } from '../features/rules/rule';
import type { BareProject, Project, Unit } from '../model/project';
import type { Location, Problem } from '../problem';
import { outputsOfStep, type Step } from '../steps/step';

/** The steps that one Nx target stands for, as plain data. They do not depend on each other. */
export interface PlainTask<S extends Step = Step> {
  kind: 'compile' | 'link' | 'generate' | 'shaders' | 'lint' | 'test';
  project: BareProject;
  /** The unit's name, or what else the task builds. */
  name: string;
  steps: S[];
  /** An error among these fails the task. */
  problems: Problem[];
  /** A folder in `build_dir` that holds this task's files and no others. */
  folder?: string;
  /** Whether the steps may be compiled in groups. */
  mayGroup?: boolean;
  /** Whether the steps read generated code. What that includes is known only once it is written. */
  isBehindRules?: boolean;
  /** For a rule of the user's: whom to warn of a file that it left in its folder unasked. */
  author?: { at: Location; title: string };
}

/** A task as the planner makes it, with its place in the model. */
export interface Task<S extends Step = Step> extends PlainTask<S> {
  project: Project;
  unit?: Unit;
  /** The tasks that must succeed first. A function, because planning those can wait. */
  needs: () => Task[];
  /** The rules whose files the steps may read. */
  rules?: Rule[];
  /** The needs for which Nx has no target, in order, such as the tools that a cross build makes for this machine. */
  helpers?: Task[];
}

/** The tasks and all that they need, each after its needs. */
export function withNeeds(goals: readonly Task[]): Task[] {
  return postOrder(goals, (task) => task.needs());
}

export function outputsOf({ steps }: PlainTask): string[] {
  return steps.flatMap(outputsOfStep);
}
