import { lstatSync, readdirSync, rmSync, statSync } from 'node:fs';
import type { Project } from '../model/project';
import { dirname, isInside, join } from '../paths';
import { LanaError } from '../problem';
import { notedOutputs } from './manifest';

function isFolder(path: string): boolean | undefined {
  try {
    return statSync(path).isDirectory();
  } catch {
    return undefined;
  }
}

/**
 * Clears the place for an output when units have been renamed: an old output may lie where a folder must now be, or a
 * folder of old outputs where a file must be. What Lana did not make is never removed.
 */
export function makeWay(project: Project, output: string): void {
  const at = (path: string): string => join(project.root, path);
  const strangerIn = (path: string): string | undefined => {
    if (isInside(project.settings.build_dir, path)) return undefined;
    if (!lstatSync(at(path)).isDirectory()) return notedOutputs(project).has(path) ? undefined : path;
    return readdirSync(at(path))
      .map((name) => strangerIn(`${path}/${name}`))
      .find(Boolean);
  };
  let obstacle = output;
  while (isFolder(at(obstacle)) === undefined && obstacle !== dirname(obstacle)) obstacle = dirname(obstacle);
  if (isFolder(at(obstacle)) !== (obstacle === output)) return;
  const stranger = strangerIn(obstacle);
  if (stranger)
    throw new LanaError(
      `This file is in the way of ${output}, and Lana did not make it. Move it, or change out(...).`,
      {
        file: at(stranger),
      },
    );
  rmSync(at(obstacle), { recursive: true });
}
