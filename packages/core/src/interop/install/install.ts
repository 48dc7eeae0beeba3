import { unique } from '../../collections';
import { lookAt } from '../../disk/entry';
import { copyFile, moveFile, writeFile } from '../../disk/store';
import { host } from '../../host';
import type { Project } from '../../model/project';
import { stateOf } from '../../ownership/file-state';
import { packedFile } from '../../ownership/products';
import { basename, dirname, isInside, join, relative, slashes } from '../../paths';
import { stateFolder } from '../../plan/layout';
import { LanaError, type Problem } from '../../problem';
import type { Session } from '../../run/session';
import { survey } from './occupants';
import { readReceipt, receiptOf, type Receipt } from './receipt';
import { installedTree, type Item } from './tree';

/** An installed tree is for every user, whatever the umask. A folder that was there keeps its mode. Returns the new ones. */
function makeFolder(folder: string): string[] {
  if (host.fs.existsSync(folder)) return [];
  const made = makeFolder(dirname(folder));
  host.fs.mkdirSync(folder);
  host.fs.chmodSync(folder, 0o755);
  return [...made, folder];
}

function place(target: string, item: Item): void {
  if ('link' in item) {
    host.fs.rmSync(target, { force: true });
    host.fs.symlinkSync(item.link, target);
    return;
  }
  if ('copy' in item) copyFile(item.copy, target);
  else writeFile(target, item.text);
  host.fs.chmodSync(target, 'copy' in item && item.runs ? 0o755 : 0o644);
}

function setAside(file: string): Problem {
  let number = 1;
  while (lookAt(`${file}.saved-${number}`)) number++;
  moveFile(file, `${file}.saved-${number}`);
  const message = `This is not as Lana installed it. What it held is kept as ${basename(file)}.saved-${number}.`;
  return { at: { file }, message, warning: true };
}

/** Where a prefix lies when `DESTDIR` stages the install. Both may be relative to `cwd`. */
export function stagedPrefix(cwd: string, prefix: string, { DESTDIR }: NodeJS.ProcessEnv): string {
  const path = join(cwd, slashes(prefix));
  return DESTDIR ? join(join(cwd, slashes(DESTDIR)), path.replace(/^(?:\w:)?\//, '') || '.') : path;
}

/** Copies a built project below the absolute `prefix`, and notes that there. Returns the tree's files. */
export function install(session: Session, project: Project, prefix: string): { files: string[]; warnings: Problem[] } {
  if (session.disk.realPath(prefix) === session.disk.realPath(project.root))
    throw new LanaError("The prefix is the project's own folder. Give another, such as --prefix dist.");
  const items = installedTree(session, project, prefix);
  const file = join(prefix, receiptOf(project));
  const receipt: Receipt = readReceipt(file) ?? { format: 1, files: {}, folders: [] };
  const { present, doubtful } = survey(project, prefix, items, receipt);
  const warnings = doubtful.map((path) => setAside(join(prefix, path)));
  const prepare = (path: string): void => {
    for (const folder of makeFolder(dirname(path)))
      if (isInside(prefix, folder) && folder !== prefix) receipt.folders.push(relative(prefix, folder));
  };
  prepare(file);
  try {
    for (const [path, item] of [...items].filter(([path]) => !present.includes(path))) {
      prepare(join(prefix, path));
      place(join(prefix, path), item);
      receipt.files[path] = stateOf(join(prefix, path)) ?? '';
    }
  } finally {
    place(file, { text: `${JSON.stringify({ ...receipt, folders: unique(receipt.folders) }, null, 2)}\n` });
  }
  return { files: [...items.keys()].sort(), warnings };
}

/** Writes the installed tree as one archive, the absolute `file`. The same build gives the same bytes. */
export async function pack(session: Session, project: Project): Promise<{ file: string; warnings: Problem[] }> {
  const { create } = await import('tar');
  const name = basename(project.name);
  const archive = packedFile(project);
  const stage = join(project.root, `${stateFolder(project)}/tmp/${host.pid}`);
  try {
    host.fs.mkdirSync(`${stage}/${name}`, { recursive: true });
    const files = install(session, project, `${stage}/${name}`).files.map(
      (path) => `${name.replace(/^@/, './@')}/${path}`,
    );
    if (files.length === 0) throw new LanaError('This project has nothing to pack: it has only tests and examples.');
    await create({ file: `${stage}/.archive`, cwd: stage, gzip: true, portable: true, mtime: new Date(0) }, files);
    const ownership = session.ownership(project);
    const warnings = ownership.claim(archive, `${stage}/.archive`);
    moveFile(`${stage}/.archive`, join(project.root, archive));
    ownership.note([archive]);
    return { file: join(project.root, archive), warnings };
  } finally {
    host.fs.rmSync(stage, { recursive: true, force: true });
  }
}
