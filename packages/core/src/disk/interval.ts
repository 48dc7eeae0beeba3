// A tool reads files at some moment of its run, and Lana looks at them before or after that. What Lana saw stands for
// what the tool read only if each path meant the same all the while. A file's own times do not show that: when its
// folder is swapped for another, or a symlink on the way is pointed elsewhere, an old file comes to lie at the path.
import { remember } from '../collections';
import { host } from '../host';
import { dirname, fromNative, isInside } from '../paths';
import type { Disk } from './disk';
import { isSince, lagOf, look, lookAt, type Entry } from './entry';

/**
 * What the times of a folder or symlink say. It was `replaced` if it was renamed, or is a new symlink. It is `busy` if
 * names have come or gone both in it and beside it. That may hide a renaming, and is also how a folder in use looks.
 */
type Motion = 'replaced' | 'busy' | undefined;

function targetOf(link: string): string {
  try {
    return fromNative(host.fs.readlinkSync(link));
  } catch {
    return '.';
  }
}

/** The time from `start` until now. It looks at each folder once, so each check needs a new one. Paths are absolute. */
export class Interval {
  private readonly folders = new Map<string, Entry | undefined>();
  private readonly motions = new Map<string, Motion>();
  private readonly fillable = new Map<string, boolean>();

  /** `settled` and the folders above it never count as busy: builds write there, and tools run in it. */
  constructor(
    private readonly disk: Disk,
    private readonly start: number,
    private readonly settled = '/',
  ) {}

  /** Whether a path may have meant something else than the view says. A file that came and went does not show. */
  hasChanged(path: string): boolean {
    const { disk, start } = this;
    const entry = disk.probe(path);
    if (!entry) return this.mayHaveFilled(dirname(path)) && look(path) !== undefined;
    if (disk.isOutdated(path)) return true;
    // What was the same before and after may still have had a stand-in.
    if (this.motionAt(path, entry) === 'replaced') return true;
    const coarseness = entry.changedAt % 1000 === 0 ? lagOf(entry.changedAt) : 0;
    return entry.seenAt >= start && !entry.folder && isSince(entry.changedAt, start - coarseness);
  }

  /** Whether a folder on the way to a file may have been swapped, though nothing shows for sure that it was. */
  isInDoubt(path: string): boolean {
    const entry = this.disk.probe(path);
    return entry !== undefined && this.motionAt(path, entry) === 'busy';
  }

  /** Whether a file was written or put at its path in this time. It serves for a start that is older than the view. */
  isNew(path: string): boolean {
    const entry = this.disk.stat(path);
    return entry !== undefined && (isSince(entry.changedAt, this.start) || this.motionAt(path, entry) === 'replaced');
  }

  /** Whether any name may have come or gone in a folder. A missing folder goes by the one above it. */
  hasTurnover(folder: string): boolean {
    if (this.isStirred(folder) || this.motionOf(folder) === 'replaced') return true;
    return !this.folder(folder) && folder !== dirname(folder) && this.hasTurnover(dirname(folder));
  }

  private isStirred(folder: string): boolean {
    return isSince(this.folder(folder)?.changedAt ?? 0, this.start);
  }

  /** Whether a folder can hold a file that the view takes for absent. Most cannot, which saves a look at each name. */
  private mayHaveFilled(folder: string): boolean {
    return remember(this.fillable, folder, () => {
      const [before, now] = [this.disk.stat(folder), this.folder(folder)];
      return now !== undefined && (now.signature !== before?.signature || this.disk.isLate(now));
    });
  }

  private motionAt(path: string, { folder, isLink }: Entry): Motion {
    return this.motionOf(folder || isLink ? path : dirname(path));
  }

  /** The most that has happened to a path, to the folders above it, and to those behind its symlinks. */
  private motionOf(path: string): Motion {
    if (this.motions.has(path)) return this.motions.get(path);
    // Symlinks can form a loop.
    this.motions.set(path, undefined);
    const folder = dirname(path);
    const all = folder === path || folder === '.' ? [] : [this.motionOf(folder), this.ownMotionOf(path)];
    const isBusy = all.includes('busy') && !isInside(path, this.settled);
    const motion = all.includes('replaced') ? 'replaced' : isBusy ? 'busy' : undefined;
    this.motions.set(path, motion);
    return motion;
  }

  private ownMotionOf(path: string): Motion {
    if (this.folder(path)?.isLink === false && !this.isStirred(path)) return undefined;
    const stats = lookAt(path);
    const isRecent = stats !== undefined && isSince(stats.ctimeMs, this.start);
    if (stats?.isSymbolicLink())
      return isRecent
        ? 'replaced'
        : this.motionOf(this.disk.resolve(this.disk.realPath(dirname(path)), targetOf(path)));
    if (!isRecent || !stats.isDirectory() || !this.isStirred(dirname(path))) return undefined;
    // A name that comes or goes in a folder sets both of its times. Renaming the folder sets one.
    return stats.ctimeMs === stats.mtimeMs ? 'busy' : 'replaced';
  }

  private folder(path: string): Entry | undefined {
    return remember(this.folders, path, () => look(path));
  }
}
