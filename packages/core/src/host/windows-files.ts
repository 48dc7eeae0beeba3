// Node's file system, made to do on Windows what Lana expects of it elsewhere.
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import type { FileSystem } from './host';

/** A virus scanner or an indexer holds a new file for a moment. */
const PAUSES_MILLISECONDS = [10, 50, 200, 500];
const ASIDE = '.lana-in-use-';

let moved = 0;

function isRefusal(error: unknown): boolean {
  return ['EPERM', 'EACCES', 'EBUSY'].includes((error as NodeJS.ErrnoException).code ?? '');
}

function succeeds(work: () => unknown): boolean {
  try {
    work();
    return true;
  } catch {
    return false;
  }
}

/**
 * A program that is running can be renamed, though not replaced or removed. It goes among the temporary files, or stays
 * in its folder if those lie on another drive. The ones that have ended since are removed.
 */
function setAside(path: string): boolean {
  if (!fs.lstatSync(path, { throwIfNoEntry: false })?.isFile()) return false;
  return [join(tmpdir(), 'lana-in-use'), dirname(path)].some((folder) =>
    succeeds(() => {
      fs.mkdirSync(folder, { recursive: true });
      for (const old of fs.readdirSync(folder).filter((name) => name.startsWith(ASIDE)))
        succeeds(() => fs.unlinkSync(join(folder, old)));
      fs.renameSync(path, join(folder, `${ASIDE}${process.pid}-${moved++}-${basename(path)}`));
    }),
  );
}

/** Does `work`, which replaces or removes `path`. */
function despiteUse(path: fs.PathLike, work: () => void): void {
  for (const pause of PAUSES_MILLISECONDS) {
    try {
      return work();
    } catch (error) {
      if (!isRefusal(error)) throw error;
    }
    if (!/\.(?:exe|dll|node)$/i.test(String(path)) || !setAside(String(path)))
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
  }
  work();
}

/** Few users have the right to make symlinks. A junction does as well for a folder, and a copy for a file. */
function linkOrCopy(target: fs.PathLike, path: fs.PathLike): void {
  const source = resolve(dirname(String(path)), String(target));
  if (fs.statSync(source, { throwIfNoEntry: false })?.isDirectory()) return fs.symlinkSync(source, path, 'junction');
  if (succeeds(() => fs.symlinkSync(target, path, 'file')) && fs.lstatSync(path, { throwIfNoEntry: false })) return;
  fs.copyFileSync(source, path, fs.constants.COPYFILE_EXCL);
}

export function windowsFiles(): FileSystem {
  return {
    ...fs,
    renameSync: (from, to) => despiteUse(to, () => fs.renameSync(from, to)),
    rmSync: (path, options) => despiteUse(path, () => fs.rmSync(path, options)),
    symlinkSync: linkOrCopy,
  };
}
