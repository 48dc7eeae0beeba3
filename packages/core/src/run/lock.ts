import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { isAlive } from './processes';

export interface LockOptions {
  /** Processes of one run share a lock: Nx's parallel tasks, and a build that a hook starts. */
  run: string;
  signal: AbortSignal;
  onWait?: (pid: number) => void;
}

/** Tells a process from a later one with its number, where the system says when it started. A zombie has no start. */
function startOf(pid: number): string {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'latin1')
      .replace(/^.*\) /s, '')
      .split(' ');
    return fields[0] === 'Z' ? 'ended' : (fields[19] ?? '');
  } catch {
    return '';
  }
}

let claims = 0;

/**
 * Keeps other runs out of a folder. Each claimant leaves a file and then looks for others', so a claim whose
 * process was killed is seen to be void at once, with no time-out. Returns the release.
 */
export async function lock(folder: string, { run, signal, onWait }: LockOptions): Promise<() => void> {
  const claim = `${folder}/${process.pid}.${startOf(process.pid)}.${claims++}.${run}`;
  const release = (): void => rmSync(claim, { force: true });
  for (let waited = false; !signal.aborted; waited = true) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(claim, '');
    const rival = readdirSync(folder).find((name) => {
      const [pid, start, , itsRun] = name.split('.');
      if (itsRun === run) return false;
      const live = Number(pid) > 0 && isAlive(Number(pid)) && startOf(Number(pid)) === start;
      if (!live) rmSync(`${folder}/${name}`, { force: true });
      return live;
    });
    if (!rival) break;
    release();
    if (!waited) onWait?.(parseInt(rival));
    await sleep(30 + Math.random() * 70);
  }
  return release;
}
