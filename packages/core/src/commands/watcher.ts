import type { Disk } from '../disk/disk';
import { host } from '../host';
import type { FSWatcher } from '../host/host';
import { dirname } from '../paths';
import { errorCode, LanaError } from '../problem';

/** A save is several events. This is long enough to join them, and too short to notice. */
const QUIET_MILLISECONDS = 10;
const LONGEST_BURST = 300;

/**
 * Waits for a change to anything that a build looked at. It watches folders, not files, so a save by rename is seen.
 * An event only prompts the question; the build's own view of the disk answers it, so nothing is missed between two
 * waits, and the build's own writes wake nothing.
 */
export class Watcher {
  private readonly watchers = new Map<string, FSWatcher>();
  private onEvent?: () => void;

  async changeIn(disk: Disk, signal: AbortSignal): Promise<void> {
    for (let first = true; !signal.aborted; first = false) {
      const event = this.nextBurst(signal);
      if (first) this.follow(disk);
      if (!disk.unchanged()) return event.cancel();
      await event.done;
    }
  }

  close(): void {
    for (const watcher of this.watchers.values()) watcher.close();
    this.watchers.clear();
  }

  private nextBurst(signal: AbortSignal): { done: Promise<void>; cancel: () => void } {
    let timer: NodeJS.Timeout | undefined;
    let began: number | undefined;
    let cancel = (): void => undefined;
    const done = new Promise<void>((resolve) => {
      cancel = () => {
        clearTimeout(timer);
        signal.removeEventListener('abort', cancel);
        this.onEvent = undefined;
        resolve();
      };
    });
    signal.addEventListener('abort', cancel);
    this.onEvent = () => {
      began ??= Date.now();
      if (Date.now() - began > LONGEST_BURST) return;
      clearTimeout(timer);
      timer = setTimeout(cancel, QUIET_MILLISECONDS);
    };
    return { done, cancel };
  }

  /** Starts afresh each time: a folder that was replaced, as by `git checkout`, is no longer the one watched. */
  private follow(disk: Disk): void {
    this.close();
    for (const path of [...disk.seen()]) {
      for (const place of new Set([path, disk.isFile(path) ? disk.realPath(path) : path])) {
        let folder = disk.isFolder(place) ? place : dirname(place);
        while (!disk.isFolder(folder) && folder !== dirname(folder)) folder = dirname(folder);
        // A symlink on the way to the folder can be pointed elsewhere, which shows in the folder that holds it.
        for (; !this.watchers.has(folder); folder = dirname(folder)) {
          this.watchFolder(folder);
          if (disk.realPath(folder) === folder || folder === dirname(folder)) break;
        }
      }
    }
  }

  private watchFolder(folder: string): void {
    try {
      const notify = (): void => this.onEvent?.();
      this.watchers.set(folder, host.fs.watch(folder, notify).on('error', notify));
    } catch (error) {
      if (errorCode(error) !== 'ENOSPC' && errorCode(error) !== 'EMFILE') return;
      throw new LanaError('The system allows no more file watches. Raise fs.inotify.max_user_watches.');
    }
  }
}
