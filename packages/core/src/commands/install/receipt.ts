// What an install has put below a prefix. It lies there too, so that `uninstall` works after `clean` or in a new checkout.
import { lstatSync, readdirSync, readlinkSync, rmdirSync, rmSync } from 'node:fs';
import { Disk } from '../../disk/disk';
import { readText } from '../../disk/store';
import type { Project } from '../../model/project';
import { basename, escapes, join, normalize } from '../../paths';
import { LanaError } from '../../problem';

const RECEIPTS = 'share/lana';

/** Users keep this, so every later Lana must read it. */
export interface Receipt {
  format: 1;
  /** By path below the prefix: a file's hash, or `-> target` for a symlink. */
  files: Record<string, string>;
  /** The folders that installing made. */
  folders: string[];
}

export function receiptOf({ name }: Project): string {
  return `${RECEIPTS}/${basename(name)}.json`;
}

export function stateOf(path: string): string | undefined {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  return stats?.isSymbolicLink() ? `-> ${readlinkSync(path)}` : stats && (new Disk().hash(path) ?? '');
}

/** Nothing if there is none, or it is damaged. */
export function readReceipt(file: string): Receipt | undefined {
  try {
    const receipt = JSON.parse(readText(file) ?? '') as Receipt;
    const paths = [...Object.keys(receipt.files), ...receipt.folders];
    return paths.every((path) => !escapes(normalize(path))) ? receipt : undefined;
  } catch {
    return undefined;
  }
}

export interface Removal {
  removed: string[];
  /** Files that were changed since they were installed. */
  changed: string[];
}

/** Removes what a project has installed below the absolute `prefix`, unless it was changed or another project needs it. */
export function uninstall(project: Project, prefix: string, dryRun: boolean): Removal {
  const own = join(prefix, receiptOf(project));
  const receipt = readReceipt(own);
  if (!receipt)
    throw new LanaError(
      `Nothing says what ${project.name} has installed here. If it is there, install it once more and then uninstall.`,
      { file: own },
    );
  const others = new Disk()
    .list(join(prefix, RECEIPTS))
    .flatMap((name) => (name === basename(own) ? [] : (readReceipt(join(prefix, `${RECEIPTS}/${name}`)) ?? [])));
  const present = Object.keys(receipt.files).filter(
    (path) => stateOf(join(prefix, path)) !== undefined && !others.some(({ files }) => path in files),
  );
  const changed = present.filter((path) => stateOf(join(prefix, path)) !== receipt.files[path]);
  const removed = present.filter((path) => !changed.includes(path));
  if (dryRun) return { removed, changed };
  for (const path of removed) rmSync(join(prefix, path));
  rmSync(own);
  for (const folder of receipt.folders
    .map((path) => join(prefix, path))
    .sort()
    .reverse())
    if (lstatSync(folder, { throwIfNoEntry: false })?.isDirectory() && readdirSync(folder).length === 0)
      rmdirSync(folder);
  return { removed, changed };
}
