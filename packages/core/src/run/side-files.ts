// Finds out what a tool wrote besides the output that it was asked for. Paths are relative to the project.
import { host } from '../host';
import { filesAt } from '../ownership/file-state';
import { basename, dirname, withoutExtension } from '../paths';
import { kindOf } from '../steps/kinds';
import { fileIn, type Step } from '../steps/step';

/** Removes what a tool has left in its temporary folder, and returns the names. */
export function clearStage(step: Step, stage: string): string[] {
  const names = host.fs.readdirSync(fileIn(step, stage));
  for (const name of names) host.fs.rmSync(fileIn(step, `${stage}/${name}`), { recursive: true, force: true });
  return names;
}

/**
 * Call this before a tool writes in place. The result then tells which files named after the output it has written.
 * `endings` are those that this tool has been seen to put after an output's name.
 */
export function watchSideFiles(step: Step, endings: readonly string[]): () => string[] {
  const seen = endings.map((ending) => withoutExtension(basename(step.output)) + ending);
  const folder = dirname(step.output);
  const look = (): [string, number][] =>
    host.fs
      .readdirSync(fileIn(step, folder))
      .filter((name) => seen.includes(name) || kindOf(step).isNamedAfterOutput?.(step, name))
      .flatMap((name) => filesAt((path) => fileIn(step, path), `${folder}/${name}`))
      .map((path) => [path, host.fs.lstatSync(fileIn(step, path), { throwIfNoEntry: false })?.ctimeMs ?? 0]);
  const before = new Map(look());
  return () => look().flatMap(([path, changed]) => (before.get(path) === changed ? [] : path));
}
