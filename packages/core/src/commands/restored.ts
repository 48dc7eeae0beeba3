import type { Project } from '../model/project';
import { relative } from '../paths';
import type { Task } from '../plan/task';
import { manifestOf, noteOutputs } from '../records/manifest';
import type { Session } from '../run/session';
import { writeCompileCommands } from './compile-commands';

/** Leaves what a build of the tasks would have left, after a cache outside Lana has restored their outputs. */
export function finishRestored(session: Session, project: Project, tasks: readonly Task[]): void {
  writeCompileCommands(session, project);
  // Only a step that has succeeded, here or elsewhere, has a depfile.
  const records = session.records(project);
  const outputs = tasks
    .flatMap(({ steps }) => steps.flatMap((step) => records.observedOf(step).writes))
    .map((path) => relative(project.root, path));
  noteOutputs(project, outputs);
  session.disk.wrote(manifestOf(project));
}
