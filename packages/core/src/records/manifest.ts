// The list of every file that builds have put outside `build_dir`, so that `clean` knows those of units that are gone.
import { appendFileSync, mkdirSync } from 'node:fs';
import { remember } from '../collections';
import { readText } from '../disk/store';
import type { Project } from '../model/project';
import { dirname, isInside, join } from '../paths';
import { stateFolder } from '../plan/layout';
import { writing } from '../system-error';

const noted = new WeakMap<Project, Set<string>>();

export function manifestOf(project: Project): string {
  return join(project.root, `${stateFolder(project)}/outputs`);
}

export function notedOutputs(project: Project): Set<string> {
  return remember(noted, project, () => new Set(readText(manifestOf(project))?.split('\n').filter(Boolean)));
}

export function noteOutputs(project: Project, outputs: readonly string[]): void {
  const known = notedOutputs(project);
  const added = outputs.filter((path) => !known.has(path) && !isInside(project.settings.build_dir, path));
  if (added.length === 0) return;
  for (const path of added) known.add(path);
  mkdirSync(dirname(manifestOf(project)), { recursive: true });
  writing(manifestOf(project), () => appendFileSync(manifestOf(project), `${added.join('\n')}\n`));
}
