// The words for what a build does, shared by the terminal and by Nx's task output.
import { postOrder } from '../collections';
import type { Step, StepKind, Task } from '../plan/task';
import type { StepResult } from '../run/runner';

const VERBS: Record<StepKind, string> = {
  compile: 'Compiling',
  precompile: 'Precompiling',
  link: 'Linking',
  archive: 'Archiving',
  shader: 'Compiling shader',
  lint: 'Linting',
  test: 'Testing',
};

export function describeStep({ kind, subject }: Step): string {
  return `${VERBS[kind]} ${subject}`;
}

export function isVerbose({ verbose, project }: Step): boolean {
  return project.settings.verbose || verbose === true;
}

export function describeFailure({ step, failure }: StepResult): string {
  return `${describeStep(step)} failed: ${step.kind === 'test' ? failure?.replace(step.command[0] ?? '', 'it') : failure}`;
}

/** The lines that `verbose` starts with. */
export function describeOrder(goals: readonly Task[]): string[] {
  const units = postOrder(goals, (task) => task.needs()).flatMap((task) => (task.kind === 'link' && task.unit) || []);
  if (units.length === 0) return [];
  return [
    ...units.map(({ name, kind, file }) => `Found unit ${name} (${kind}) in ${file}`),
    `Build order: ${units.map((unit) => unit.name).join(' -> ')}`,
  ];
}
