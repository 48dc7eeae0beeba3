// One look at a path, past any view. Paths are absolute.
import { createHash } from 'node:crypto';
import { digest } from '../digest';
import { host } from '../host';
import type { Stats } from '../host/host';

export interface Entry {
  folder: boolean;
  /** Whether the path itself is a symlink. All else is about what that leads to. */
  isLink: boolean;
  size: number;
  /** Whether its owner may execute it. */
  runnable: boolean;
  /** Differs after any write: it holds the change time, which no program can set back. */
  signature: string;
  /** Tells it from another that comes to lie at its path, as when a symlink is pointed elsewhere. */
  identity: string;
  changedAt: number;
  seenAt: number;
  /** Written so recently that another write could still leave the same signature. */
  racy: boolean;
}

const CHUNK = 2 ** 20;

/** By how many milliseconds a file's time can lag `Date.now()`. Some disks keep whole seconds only. */
export function lagOf(time: number): number {
  return time % 1000 === 0 ? 2000 : 12;
}

/** Whether a file's time is at or after `moment`. A time in the future comes from another machine's clock, and is not. */
export function isSince(time: number, moment: number): boolean {
  return time >= moment && time <= Date.now() + 1;
}

export function signatureOf({ size, ino, ctimeMs, mtimeMs }: Stats): string {
  return `${size} ${ino} ${ctimeMs} ${mtimeMs}`;
}

/** The file or folder that a path leads to. */
export function look(path: string): Entry | undefined {
  try {
    const own = host.fs.lstatSync(path, { throwIfNoEntry: false });
    const isLink = own?.isSymbolicLink() === true;
    const stats = isLink ? host.fs.statSync(path, { throwIfNoEntry: false }) : own;
    if (!stats || !(stats.isFile() || stats.isDirectory())) return undefined;
    const [changedAt, seenAt] = [stats.ctimeMs, Date.now()];
    return {
      folder: stats.isDirectory(),
      isLink,
      size: stats.size,
      runnable: (stats.mode & 0o100) !== 0,
      signature: signatureOf(stats),
      identity: `/${stats.ino}`,
      changedAt,
      seenAt,
      racy: seenAt - changedAt < lagOf(changedAt),
    };
  } catch {
    return undefined;
  }
}

/** What lies at a path itself, which may be a symlink. */
export function lookAt(path: string): Stats | undefined {
  try {
    return host.fs.lstatSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function hashFile(path: string, size: number): string {
  if (size <= CHUNK) return digest(host.fs.readFileSync(path));
  const hash = createHash('sha256');
  const buffer = Buffer.allocUnsafe(CHUNK);
  const file = host.fs.openSync(path, 'r');
  try {
    for (let count: number; (count = host.fs.readSync(file, buffer)) > 0;) hash.update(buffer.subarray(0, count));
  } finally {
    host.fs.closeSync(file);
  }
  return digest(hash.digest());
}
