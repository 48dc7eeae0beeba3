// The words for what a build does, shared by the terminal and by Nx's task output.
import { relative } from '../paths';
import type { Task } from '../plan/task';
import type { StepResult } from '../run/runner';
import { kindOf } from '../steps/kinds';
import { fileIn, type Step } from '../steps/step';

/** Paths are from the absolute folder `viewer`, and by default from the project's. */
export function describeStep(step: Step, restored?: boolean, viewer?: string): string {
  // The subject of a test is a name, and that of a precompiled header may be a list of includes.
  const isPath =
    viewer !== undefined && step.kind !== 'test' && !(step.kind === 'precompile' && /^[<"]/.test(step.subject));
  const paths = (step.members ?? [step]).map(({ subject }) =>
    isPath ? relative(viewer, fileIn(step, subject)) : subject,
  );
  return `${restored ? 'Restoring the object of' : kindOf(step).verb} ${paths.join(', ')}`;
}

export function describeFailure({ step, failure }: StepResult, viewer?: string): string {
  return `${describeStep(step, false, viewer)} failed: ${failure}`;
}

/** The lines that `verbose` starts with. `tasks` stand after those that they need. */
export function describeOrder(tasks: readonly Task[]): string[] {
  const units = tasks.flatMap((task) => (task.kind === 'link' && task.unit) || []);
  if (units.length === 0) return [];
  return [
    ...units.map(({ name, kind, file }) => `Found unit ${name} (${kind}) in ${file}`),
    `Build order: ${units.map((unit) => unit.name).join(' -> ')}`,
  ];
}
