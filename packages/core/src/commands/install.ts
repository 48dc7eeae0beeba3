import { chmodSync, existsSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { copyFile, moveFile, writeFile } from '../disk/store';
import type { Project } from '../model/project';
import { basename, dirname, join } from '../paths';
import { stateFolder } from '../plan/layout';
import { LanaError } from '../problem';
import { noteOutputs } from '../records/manifest';
import type { Session } from '../run/session';
import { installedTree } from './installed-tree';

/** An installed tree is for every user, whatever the umask. A folder that was there keeps its mode. */
function makeFolder(folder: string): void {
  if (existsSync(folder)) return;
  makeFolder(dirname(folder));
  mkdirSync(folder);
  chmodSync(folder, 0o755);
}

/** Copies a built project below `prefix`. Returns what it wrote. */
export function install(session: Session, project: Project, prefix: string): string[] {
  const items = installedTree(session, project, prefix);
  for (const [path, item] of items) {
    const target = join(prefix, path);
    makeFolder(dirname(target));
    if ('link' in item) {
      rmSync(target, { force: true });
      symlinkSync(item.link, target);
      continue;
    }
    if ('copy' in item) copyFile(item.copy, target);
    else writeFile(target, item.text);
    chmodSync(target, 'copy' in item && item.runs ? 0o755 : 0o644);
  }
  return [...items.keys()].sort();
}

/** Writes the installed tree as one archive, and returns its absolute path. The same build gives the same bytes. */
export async function pack(session: Session, project: Project): Promise<string> {
  const { create } = await import('tar');
  const name = basename(project.name);
  const archive = join(project.settings.bin_dir, `${name}.tar.gz`);
  const stage = join(project.root, `${stateFolder(project)}/tmp/${process.pid}`);
  try {
    mkdirSync(`${stage}/${name}`, { recursive: true });
    const files = install(session, project, `${stage}/${name}`).map((path) => `${name.replace(/^@/, './@')}/${path}`);
    if (files.length === 0) throw new LanaError('This project has nothing to pack: it has only tests and examples.');
    await create({ file: `${stage}/.archive`, cwd: stage, gzip: true, portable: true, mtime: new Date(0) }, files);
    moveFile(`${stage}/.archive`, join(project.root, archive));
    noteOutputs(project, [archive]);
  } finally {
    rmSync(stage, { recursive: true, force: true });
  }
  return join(project.root, archive);
}
