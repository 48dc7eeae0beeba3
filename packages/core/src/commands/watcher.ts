import { Disk } from '../disk/disk';
import type { FileCache } from '../disk/file-cache';
import { host } from '../host';
import type { FSWatcher } from '../host/host';
import type { Memo } from '../memo/memo';
import { basename, dirname, join } from '../paths';
import { errorCode, LanaError } from '../problem';

/** A save is several events, which follow each other more closely than this. */
const QUIET_MILLISECONDS = 4;
const LONGEST_BURST = 300;

/**
 * Waits for a change to anything that a build looked at. It watches folders, not files, so a save by rename is seen.
 * An event only says where to look first. The memo answers whether something has changed, so nothing is missed between
 * two waits, and the build's own writes wake nothing.
 */
export class Watcher {
  private readonly watchers = new Map<string, { watcher: FSWatcher; identity?: string }>();
  /** The paths that events have named since the last look, with their folders. */
  private readonly named = new Set<string>();
  private onEvent?: () => void;

  constructor(
    private readonly cache: FileCache,
    private readonly signal: AbortSignal,
  ) {}

  /** Returns the paths that events have named, if the change is among those. */
  async changeIn(memo: Memo<unknown> | undefined): Promise<string[] | undefined> {
    while (!this.signal.aborted) {
      const suspects = [...this.named];
      this.named.clear();
      const disk = new Disk(this.cache);
      if (memo?.hasMoved(disk, suspects)) return suspects;
      // Events can be lost, and a change may lie behind a symlink.
      if (memo?.hasMoved(disk)) return undefined;
      // What changed before its folder was watched shows only in another look.
      if (!this.follow(disk)) await this.burst();
    }
    return undefined;
  }

  close(): void {
    for (const folder of this.watchers.keys()) this.drop(folder);
  }

  private burst(): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    let began: number | undefined;
    return new Promise((resolve) => {
      const end = (): void => {
        clearTimeout(timer);
        this.signal.removeEventListener('abort', end);
        this.onEvent = undefined;
        resolve();
      };
      this.signal.addEventListener('abort', end);
      this.onEvent = () => {
        began ??= Date.now();
        if (Date.now() - began > LONGEST_BURST) return;
        clearTimeout(timer);
        timer = setTimeout(end, QUIET_MILLISECONDS);
      };
    });
  }

  /** Watches the folders of all that `disk` has looked at, and no others. Returns whether any is new. */
  private follow(disk: Disk): boolean {
    const wanted = new Set<string>();
    for (const [path, entry] of [...disk.entries]) {
      for (const place of entry?.isLink ? [path, disk.realPath(path)] : [path]) {
        let folder = disk.isFolder(place) ? place : dirname(place);
        while (!disk.isFolder(folder) && folder !== dirname(folder)) folder = dirname(folder);
        // A symlink on the way to the folder can be pointed elsewhere, which shows in the folder that holds it.
        for (; !wanted.has(folder); folder = dirname(folder)) {
          wanted.add(folder);
          if (disk.realPath(folder) === folder || folder === dirname(folder)) break;
        }
      }
    }
    // A folder that was replaced, as by `git checkout`, is no longer the one that is watched.
    for (const [folder, { identity }] of this.watchers)
      if (!wanted.has(folder) || identity !== disk.stat(folder)?.identity) this.drop(folder);
    const known = this.watchers.size;
    for (const folder of wanted) if (!this.watchers.has(folder)) this.watch(folder, disk.stat(folder)?.identity);
    return this.watchers.size > known;
  }

  private watch(folder: string, identity?: string): void {
    const notify = (_kind: unknown, name?: string | null): void => {
      // An event that names the folder itself may be its end, and a new one can get the same identity.
      if (!name || name === basename(folder)) this.drop(folder);
      for (const path of [folder, join(folder, name ?? '.')]) this.named.add(path);
      this.onEvent?.();
    };
    try {
      this.watchers.set(folder, { watcher: host.fs.watch(folder, notify).on('error', notify), identity });
    } catch (error) {
      if (errorCode(error) !== 'ENOSPC' && errorCode(error) !== 'EMFILE') return;
      throw new LanaError('The system allows no more file watches. Raise fs.inotify.max_user_watches.');
    }
  }

  private drop(folder: string): void {
    this.watchers.get(folder)?.watcher.close();
    this.watchers.delete(folder);
  }
}
