import type { Project } from '../model/project';
import type { Task } from '../plan/task';
import { manifestOf, noteOutputs } from '../records/manifest';
import type { Session } from '../run/session';
import { filesAt } from '../run/side-files';
import { writeCompileCommands } from './compile-commands';

/** Leaves what a build of the tasks would have left, after a cache outside Lana has restored their outputs. */
export function finishRestored(session: Session, project: Project, tasks: readonly Task[]): void {
  writeCompileCommands(session, project);
  const outputs = tasks.flatMap(({ steps }) =>
    steps.flatMap((step) => [
      ...step.outputs(),
      ...step.followUp().outputs.flatMap(({ value }) => filesAt(step, value)),
    ]),
  );
  noteOutputs(project, outputs);
  session.disk.wrote(manifestOf(project));
}
