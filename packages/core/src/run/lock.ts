import { setTimeout as sleep } from 'node:timers/promises';
import { host } from '../host';

export interface LockOptions {
  /** Processes of one run share a lock: Nx's parallel tasks, and a build that a hook starts. */
  run: string;
  signal: AbortSignal;
  onWait?: (pid: number) => void;
}

let claims = 0;

/**
 * Keeps other runs out of a folder. Each claimant leaves a file and then looks for others', so a claim whose
 * process was killed is seen to be void at once, with no time-out. Returns the release.
 */
export async function lock(folder: string, { run, signal, onWait }: LockOptions): Promise<() => void> {
  const claim = `${folder}/${host.pid}.${host.startOf(host.pid)}.${claims++}.${run}`;
  const release = (): void => host.fs.rmSync(claim, { force: true });
  for (let waited = false; !signal.aborted; waited = true) {
    host.fs.mkdirSync(folder, { recursive: true });
    host.fs.writeFileSync(claim, '');
    const rival = host.fs.readdirSync(folder).find((name) => {
      const [pid, start, , itsRun] = name.split('.');
      if (itsRun === run) return false;
      const live = Number(pid) > 0 && host.startOf(Number(pid)) === start;
      if (!live) host.fs.rmSync(`${folder}/${name}`, { force: true });
      return live;
    });
    if (!rival) break;
    release();
    if (!waited) onWait?.(parseInt(rival));
    await sleep(30 + Math.random() * 70);
  }
  return release;
}
