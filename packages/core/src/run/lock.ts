import { setTimeout as sleep } from 'node:timers/promises';
import { unique } from '../collections';
import { host } from '../host';

export interface LockOptions {
  /** Processes of one run share a lock: Nx's parallel tasks, and a build that a hook starts. */
  run: string;
  signal: AbortSignal;
  /** `isUse` is set if that process builds nothing, and only uses programs. */
  onWait?: (pid: number, isUse: boolean) => void;
  /** Set to wait also for programs that are in use, if the caller would put others in their place. */
  replaces?: (folder: string, pid: number, mark: string) => boolean;
}

let claims = 0;

/**
 * A claim is an empty file. Its name tells whether its process is still there, so no claim needs a time-out. One with a
 * `mark` keeps no build out, and says which programs are in use. Returns the release.
 */
export function claim(folder: string, pid: number, run: string, mark?: string): () => void {
  const file = `${folder}/${[pid, host.startOf(pid), `${host.pid}-${claims++}`, run, ...(mark ? [mark] : [])].join('.')}`;
  host.fs.mkdirSync(folder, { recursive: true });
  host.fs.writeFileSync(file, '');
  return () => host.fs.rmSync(file, { force: true });
}

function rivalIn(folder: string, { run, replaces }: LockOptions): string | undefined {
  return host.fs.readdirSync(folder).find((name) => {
    const [pid, start, , itsRun, mark] = name.split('.');
    if (itsRun === run) return false;
    const live = Number(pid) > 0 && host.startOf(Number(pid)) === start;
    if (!live) host.fs.rmSync(`${folder}/${name}`, { force: true });
    return live && (mark === undefined || replaces?.(folder, Number(pid), mark));
  });
}

/**
 * Keeps other runs out of some folders, and returns the release. Each claimant leaves its claims and then looks for
 * others'. It holds none while it waits, so two runs cannot each hold what the other waits for.
 */
export async function lock(folders: readonly string[], options: LockOptions): Promise<() => void> {
  for (let waited = false; !options.signal.aborted; waited = true) {
    const releases = unique(folders).map((folder) => claim(folder, host.pid, options.run));
    const release = (): void => releases.forEach((one) => one());
    const rival = unique(folders)
      .map((folder) => rivalIn(folder, options))
      .find(Boolean);
    if (!rival) return release;
    release();
    if (!waited) options.onWait?.(parseInt(rival), rival.split('.').length > 4);
    await sleep(30 + Math.random() * 70);
  }
  return () => undefined;
}
