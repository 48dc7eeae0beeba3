// Keeps the folder of a project's configured files as its model says.
import { digest } from '../digest';
import { Disk } from '../disk/disk';
import { writeFile } from '../disk/store';
import { host } from '../host';
import type { Project } from '../model/project';
import { join } from '../paths';
import { locksOf } from '../plan/layout';
import { lock } from './lock';
import type { Session } from './session';

function filesBelow(disk: Disk, folder: string): string[] {
  return disk
    .list(folder)
    .flatMap((name) =>
      disk.isFolder(`${folder}/${name}`) ? filesBelow(disk, `${folder}/${name}`) : `${folder}/${name}`,
    );
}

/** The absolute files that are to be written or removed. It looks anew, since another build may have been there. */
export function outdatedFiles({ root, configured, configuredDir }: Project): string[] {
  if (!configuredDir) return [];
  const disk = new Disk();
  const wanted = new Map(configured.map(({ path, text }) => [join(root, path), digest(text)]));
  const paths = new Set([...filesBelow(disk, join(root, configuredDir)), ...wanted.keys()]);
  return [...paths].filter((path) => !/\.\d+\.tmp$/.test(path) && disk.hash(path) !== wanted.get(path));
}

/** The caller holds the project's lock: another build may be reading these files under other options. */
export function writeConfigured(disk: Disk, project: Project): void {
  const outdated = outdatedFiles(project);
  const texts = new Map(project.configured.map(({ path, text }) => [join(project.root, path), text]));
  for (const path of outdated) {
    const text = texts.get(path);
    if (text === undefined) host.fs.rmSync(path, { force: true });
    else writeFile(path, text);
  }
  for (const path of [...outdated, ...texts.keys()]) {
    disk.wrote(path);
    // Another text there comes from other options, and is no edit to follow.
    disk.rely(path, 'bytes');
  }
}

/** For a caller that reads the files and runs no task. It comes before any search for headers. */
export async function ensureConfigured({ disk, run }: Session, projects: readonly Project[]): Promise<void> {
  for (const project of projects.filter(({ configuredDir }) => configuredDir)) {
    const folders = outdatedFiles(project).length > 0 ? [locksOf(project)] : [];
    const release = await lock(folders, { run, signal: new AbortController().signal });
    try {
      writeConfigured(disk, project);
    } finally {
      release();
    }
  }
}
