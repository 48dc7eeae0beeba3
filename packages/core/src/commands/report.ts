// The words for what a build does, shared by the terminal and by Nx's task output.
import { postOrder } from '../collections';
import type { Task } from '../plan/task';
import type { StepResult } from '../run/runner';
import type { Step } from '../steps/step';

export function describeStep({ verb, subject }: Step, restored?: boolean): string {
  return restored ? `Restoring the object of ${subject}` : `${verb} ${subject}`;
}

export function describeFailure({ step, failure }: StepResult): string {
  return `${describeStep(step)} failed: ${failure}`;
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
