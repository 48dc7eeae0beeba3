import type { Project, Unit } from '../model/project';
import type { Rule } from '../features/rules/rule';
import type { Problem } from '../problem';
import type { Step } from '../steps/step';

/** The steps that one Nx target stands for. They do not depend on each other. */
export interface Task<S extends Step = Step> {
  kind: 'compile' | 'link' | 'generate' | 'shaders' | 'lint' | 'test';
  project: Project;
  unit?: Unit;
  /** The unit's name, or what else it builds. */
  name: string;
  steps: S[];
  /** The tasks that must succeed first. A function, because planning those can wait. */
  needs: () => Task[];
  /** An error among these fails the task. */
  problems: Problem[];
  /** The rules whose files its steps may read. What those files include is known only once they are written. */
  rules?: Rule[];
  /** For a cross build: the tasks that build its tools for this machine, in order. They are among its needs, and Nx knows none of them. */
  helpers?: Task[];
  /** A folder in `build_dir` that holds this task's files and no others. */
  folder?: string;
  /** What to say of the absolute files that its steps left in that folder unasked, and that were removed. */
  onStrays?: (files: string[]) => Problem[];
  /** Set if its steps may be compiled in groups. It says whether that would save time. */
  gainsFromGroups?: () => boolean;
}

export function outputsOf({ steps }: Task): string[] {
  return steps.flatMap((step) => step.outputs());
}
