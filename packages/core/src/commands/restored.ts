import type { Project } from '../model/project';
import { relative } from '../paths';
import type { Task } from '../plan/task';
import type { Problem } from '../problem';
import type { Session } from '../run/session';
import { writeCompileCommands } from './compile-commands';

/**
 * Leaves what a build of the tasks would have left, after a cache outside Lana has restored their outputs. Returns
 * warnings.
 */
export function finishRestored(session: Session, project: Project, tasks: readonly Task[]): Problem[] {
  // Only a step that has succeeded, here or elsewhere, has a depfile.
  const records = session.records(project);
  const outputs = tasks
    .flatMap(({ steps }) => steps.flatMap((step) => records.observedOf(step).writes))
    .map((path) => relative(project.root, path));
  const ownership = session.ownership(project);
  ownership.confirm(outputs);
  // Without its notes, which `clean` removes, a project needs this again.
  session.disk.wrote(ownership.ledger.file);
  return writeCompileCommands(session, project);
}
