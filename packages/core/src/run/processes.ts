import type { Readable } from 'node:stream';
import { errorCode } from '../problem';
import type { Exit } from '../steps/step';
import { ask } from '../toolchain/programs';

export interface ProcessOptions {
  cwd?: string;
  env: NodeJS.ProcessEnv;
  signal: AbortSignal;
  shell?: boolean;
}

const MOST_OUTPUT = 16 * 2 ** 20;
const GRACE_MILLISECONDS = 2000;
export const HAS_PROCESS_GROUPS = process.platform !== 'win32';

function signalTree(pid: number, signal: NodeJS.Signals): void {
  if (!HAS_PROCESS_GROUPS) {
    ask(['taskkill', '/pid', String(pid), '/t', '/f'], { cwd: '.' });
    return;
  }
  try {
    process.kill(-pid, signal);
  } catch (error) {
    if (errorCode(error) !== 'ESRCH' && errorCode(error) !== 'EPERM') throw error;
  }
}

/** Ends a process group when `signal` aborts. Call the result once the process has closed. */
export function stopOnAbort(pid: number | undefined, signal: AbortSignal): () => void {
  let timer: NodeJS.Timeout | undefined;
  const stop = (): void => {
    if (pid === undefined) return;
    signalTree(pid, 'SIGTERM');
    timer = setTimeout(() => signalTree(pid, 'SIGKILL'), GRACE_MILLISECONDS);
  };
  if (signal.aborted) stop();
  else signal.addEventListener('abort', stop);
  return () => {
    signal.removeEventListener('abort', stop);
    clearTimeout(timer);
    if (signal.aborted && pid !== undefined) signalTree(pid, 'SIGKILL');
  };
}

/** Collects what a process prints, up to a limit. */
export class OutputBuffer {
  private readonly chunks: Buffer[] = [];
  private size = 0;

  add(chunk: Buffer): void {
    if (this.size < MOST_OUTPUT) this.chunks.push(chunk);
    this.size += chunk.length;
  }

  text(): string {
    return Buffer.concat(this.chunks).toString() + (this.size > MOST_OUTPUT ? '\n[output cut at 16 MiB]\n' : '');
  }
}

export function failureOf(
  name: string,
  code: number | null | undefined,
  killer: string | null | undefined,
): string | undefined {
  return code === 0 ? undefined : killer ? `${name} was killed by ${killer}` : `${name} exited with code ${code}`;
}

export interface Process {
  stdout: Readable;
  stderr: Readable;
  /** `failure` says in words how it failed, and `missing` whether there is no such program. */
  ended: Promise<{ failure?: string; missing: boolean }>;
}

/** Starts a command in a process group of its own, so that stopping it also stops what it started. */
export async function startProcess(
  [program = '', ...args]: readonly string[],
  options: ProcessOptions,
): Promise<Process> {
  const { execa } = await import('execa');
  const { cwd, env, signal, shell } = options;
  const child = execa(program, args, {
    cwd,
    env,
    shell,
    extendEnv: false,
    stdin: 'ignore',
    detached: HAS_PROCESS_GROUPS,
    reject: false,
    buffer: false,
  });
  const closed = stopOnAbort(child.pid, signal);
  const name = shell ? `"${program}"` : program;
  const ended = child.then(({ code, exitCode, signal: killer }) => {
    closed();
    const missing = code === 'ENOENT';
    const unstarted = missing ? `${name} not found` : `${name} could not start: ${code}`;
    return { missing, failure: child.pid === undefined ? unstarted : failureOf(name, exitCode, killer) };
  });
  return { stdout: child.stdout, stderr: child.stderr, ended };
}

/** Runs a command to its end, and collects what it prints. */
export async function runProcess(command: readonly string[], options: ProcessOptions): Promise<Exit> {
  const { stdout, stderr, ended } = await startProcess(command, options);
  const output = new OutputBuffer();
  for (const stream of [stdout, stderr]) stream.on('data', (chunk: Buffer) => output.add(chunk));
  const { failure } = await ended;
  return { ok: !failure, output: output.text(), failure };
}

export function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

/** A signal that aborts when this process is asked to stop, or loses the parent that it works for. */
export function interruption(): { signal: AbortSignal; release: () => void } {
  const controller = new AbortController();
  const events = ['SIGINT', 'SIGTERM', 'SIGHUP', 'disconnect'];
  const abort = (cause?: string): void => controller.abort(cause);
  for (const event of events) process.on(event, abort);
  return { signal: controller.signal, release: () => events.forEach((event) => process.off(event, abort)) };
}
