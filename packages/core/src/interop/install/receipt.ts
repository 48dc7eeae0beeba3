// What an install has put below a prefix. It lies there too, so that `uninstall` works after `clean` or in a new checkout.
import { Disk } from '../../disk/disk';
import { readText } from '../../disk/store';
import { host } from '../../host';
import type { Project } from '../../model/project';
import { stateOf } from '../../ownership/file-state';
import { basename, dirname, escapes, isInside, join, normalize } from '../../paths';
import { LanaError, type Problem } from '../../problem';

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

/** The receipts of the other projects that are installed below the absolute `prefix`. */
export function otherReceipts(project: Project, prefix: string): Receipt[] {
  return new Disk()
    .list(join(prefix, RECEIPTS))
    .map((name) => `${RECEIPTS}/${name}`)
    .flatMap((path) => (path === receiptOf(project) ? [] : (readReceipt(join(prefix, path)) ?? [])));
}

export interface Removal {
  removed: string[];
  /** On the files that stay. */
  warnings: Problem[];
}

/** Removes what a project has installed below the absolute `prefix`, unless it was changed or another project needs it. */
export function uninstall(project: Project, prefix: string, dryRun: boolean): Removal {
  const own = join(prefix, receiptOf(project));
  const receipt = readReceipt(own);
  if (!receipt)
    throw new LanaError(`Nothing says what ${project.name} has installed here, so nothing was removed.`, { file: own });
  const others = otherReceipts(project, prefix);
  const present = Object.keys(receipt.files).filter(
    (path) => stateOf(join(prefix, path)) !== undefined && !others.some(({ files }) => path in files),
  );
  const disk = new Disk();
  const [root, top] = [disk.realPath(project.root), disk.realPath(prefix)];
  const whyKept = (file: string, state?: string): string | undefined => {
    // A receipt of format 2 may list a file that was installed onto itself.
    if (isInside(root, disk.realPath(dirname(file))) && (top === root || !isInside(root, top)))
      return "This lies among the project's own files, so it stays.";
    return stateOf(file) === state ? undefined : 'This was changed after it was installed, so it stays.';
  };
  const [removed, warnings]: [string[], Problem[]] = [[], []];
  for (const path of present) {
    const message = whyKept(join(prefix, path), receipt.files[path]);
    if (message) warnings.push({ at: { file: join(prefix, path) }, message, warning: true });
    else removed.push(path);
  }
  if (dryRun) return { removed, warnings };
  for (const path of removed) host.fs.rmSync(join(prefix, path));
  host.fs.rmSync(own);
  for (const folder of receipt.folders
    .map((path) => join(prefix, path))
    .sort()
    .reverse())
    if (host.fs.lstatSync(folder, { throwIfNoEntry: false })?.isDirectory() && host.fs.readdirSync(folder).length === 0)
      host.fs.rmdirSync(folder);
  return { removed, warnings };
}
