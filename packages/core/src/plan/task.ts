import type { Project, Unit } from '../model/project';
import type { Problem } from '../problem';
import type { Step } from '../steps/step';

/** The steps that one Nx target stands for. They do not depend on each other. */
export interface Task<S extends Step = Step> {
  kind: 'compile' | 'link' | 'shaders' | 'lint' | 'test';
  project: Project;
  unit?: Unit;
  /** The unit's name, or what else it builds. */
  name: string;
  steps: S[];
  /** The tasks that must succeed first. A function, because planning those can wait. */
  needs: () => Task[];
  /** An error among these fails the task. */
  problems: Problem[];
  /** A folder in `build_dir` that holds this task's files and no others. */
  folder?: string;
  /** Set if its steps may be compiled in groups. It says whether that would save time. */
  gainsFromGroups?: () => boolean;
}

export function outputsOf({ steps }: Task): string[] {
  return steps.flatMap((step) => step.outputs());
}
