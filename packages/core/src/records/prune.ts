import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join, withoutExtension } from '../paths';
import type { Task } from '../plan/task';

/**
 * Removes from a task's folder what its steps no longer make, such as a deleted source's object. Nx caches the
 * whole folder, and two checkouts must cache the same. A file named after an object, as coverage notes are, stays;
 * the counts of past runs do not.
 */
export function pruneFolder({ project, folder, steps }: Task): void {
  if (!folder) return;
  const at = (path: string): string => join(project.root, path);
  const planned = steps.flatMap((step) => [step.outputs(), step.depfile, step.stub()?.path ?? []].flat());
  const stems = new Set(planned.map((path) => withoutExtension(at(path))));
  const prune = (directory: string): boolean => {
    const kept = readdirSync(directory, { withFileTypes: true }).filter((entry) => {
      const path = `${directory}/${entry.name}`;
      if (entry.isDirectory() ? prune(path) : stems.has(withoutExtension(path)) && !path.endsWith('.gcda')) return true;
      rmSync(path, { recursive: true, force: true });
      return false;
    });
    return kept.length > 0;
  };
  if (existsSync(at(folder))) prune(at(folder));
}
