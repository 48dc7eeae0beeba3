// The words for what a build does, shared by the terminal and by Nx's task output.
import { postOrder } from '../collections';
import { relative } from '../paths';
import type { Task } from '../plan/task';
import type { StepResult } from '../run/runner';
import type { Step } from '../steps/step';

/** Paths are from the absolute folder `viewer`, and by default from the project's. */
export function describeStep(step: Step, restored?: boolean, viewer?: string): string {
  const subject = viewer ? step.subjectWith((path) => relative(viewer, step.at(path))) : step.subject;
  return restored ? `Restoring the object of ${subject}` : `${step.verb} ${subject}`;
}

export function describeFailure({ step, failure }: StepResult, viewer?: string): string {
  return `${describeStep(step, false, viewer)} failed: ${failure}`;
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
