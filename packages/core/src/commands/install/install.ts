import { chmodSync, existsSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { unique } from '../../collections';
import { copyFile, moveFile, writeFile } from '../../disk/store';
import type { Project } from '../../model/project';
import { basename, dirname, isInside, join, relative, slashes } from '../../paths';
import { stateFolder } from '../../plan/layout';
import { LanaError } from '../../problem';
import { noteOutputs } from '../../records/manifest';
import type { Session } from '../../run/session';
import { readReceipt, receiptOf, stateOf, type Receipt } from './receipt';
import { installedTree, type Item } from './tree';

/** An installed tree is for every user, whatever the umask. A folder that was there keeps its mode. Returns the new ones. */
function makeFolder(folder: string): string[] {
  if (existsSync(folder)) return [];
  const made = makeFolder(dirname(folder));
  mkdirSync(folder);
  chmodSync(folder, 0o755);
  return [...made, folder];
}

function place(target: string, item: Item): void {
  if ('link' in item) {
    rmSync(target, { force: true });
    symlinkSync(item.link, target);
    return;
  }
  if ('copy' in item) copyFile(item.copy, target);
  else writeFile(target, item.text);
  chmodSync(target, 'copy' in item && item.runs ? 0o755 : 0o644);
}

/** Where a prefix lies when `DESTDIR` stages the install. Both may be relative to `cwd`. */
export function stagedPrefix(cwd: string, prefix: string, { DESTDIR }: NodeJS.ProcessEnv): string {
  const path = join(cwd, slashes(prefix));
  return DESTDIR ? join(join(cwd, slashes(DESTDIR)), path.replace(/^(?:\w:)?\//, '') || '.') : path;
}

/** Copies a built project below the absolute `prefix`, and notes that there. Returns what it wrote. */
export function install(session: Session, project: Project, prefix: string): string[] {
  const items = installedTree(session, project, prefix);
  const file = join(prefix, receiptOf(project));
  const receipt: Receipt = readReceipt(file) ?? { format: 1, files: {}, folders: [] };
  const prepare = (path: string): void => {
    for (const folder of makeFolder(dirname(path)))
      if (isInside(prefix, folder) && folder !== prefix) receipt.folders.push(relative(prefix, folder));
  };
  prepare(file);
  try {
    for (const [path, item] of items) {
      prepare(join(prefix, path));
      place(join(prefix, path), item);
      receipt.files[path] = stateOf(join(prefix, path)) ?? '';
    }
  } finally {
    place(file, { text: `${JSON.stringify({ ...receipt, folders: unique(receipt.folders) }, null, 2)}\n` });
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
