// Finds out what a tool wrote besides the output that it was asked for. Paths are relative to the project.
import { lstatSync, readdirSync, rmSync } from 'node:fs';
import { dirname } from '../paths';
import type { Step } from '../steps/step';

/** A file, or all the files below a folder; none if there is nothing. */
export function filesAt(step: Step, path: string): string[] {
  const stats = lstatSync(step.at(path), { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats ? [path] : [];
  return readdirSync(step.at(path)).flatMap((name) => filesAt(step, `${path}/${name}`));
}

/** Removes what a tool has left in its temporary folder, and says whether there was anything. */
export function clearStage(step: Step, stage: string): boolean {
  const names = readdirSync(step.at(stage));
  for (const name of names) rmSync(step.at(`${stage}/${name}`), { recursive: true, force: true });
  return names.length > 0;
}

/** Call this before a tool writes in place. The result then tells which files named after the output it has written. */
export function watchSideFiles(step: Step): () => string[] {
  const folder = dirname(step.output);
  const look = (): [string, number][] =>
    readdirSync(step.at(folder))
      .filter((name) => step.isNamedAfterOutput(name))
      .flatMap((name) => filesAt(step, `${folder}/${name}`))
      .map((path) => [path, lstatSync(step.at(path), { throwIfNoEntry: false })?.ctimeMs ?? 0]);
  const before = new Map(look());
  return () => look().flatMap(([path, changed]) => (before.get(path) === changed ? [] : path));
}
