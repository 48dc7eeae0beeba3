import { host } from '../host';
import { dirname, join } from '../paths';
import { groupsFile, isProfileData } from '../plan/layout';
import type { PlainTask } from '../plan/task';
import { fileIn, outputsOfStep } from '../steps/step';
import type { Records } from './records';

/** Removes the files below a folder that are not to be kept, and the folders that this empties. */
export function removeBelow(folder: string, keep: (path: string) => boolean): boolean {
  const kept = host.fs.readdirSync(folder, { withFileTypes: true }).filter((entry) => {
    const path = `${folder}/${entry.name}`;
    if (entry.isDirectory() ? removeBelow(path, keep) : keep(path)) return true;
    host.fs.rmSync(path, { recursive: true, force: true });
    return false;
  });
  return kept.length > 0;
}

/**
 * Removes from a task's folder what its steps no longer make, such as a deleted source's object. Nx caches the
 * whole folder, and two checkouts must cache the same. Returns the absolute files.
 */
export function pruneFolder(records: Records, { project, folder, steps, mayGroup }: PlainTask): string[] {
  if (!folder || !host.fs.existsSync(join(project.root, folder))) return [];
  const made = new Set(
    steps.flatMap((step) =>
      [outputsOfStep(step), records.sideFilesOf(step), step.depfile, step.stubFile ?? []]
        .flat()
        .map((path) => fileIn(step, path)),
    ),
  );
  if (mayGroup) made.add(join(project.root, groupsFile(folder)));
  const removed: string[] = [];
  removeBelow(
    join(project.root, folder),
    (path) => made.has(path) || made.has(dirname(path)) || isProfileData(path) || !removed.push(path),
  );
  return removed;
}
