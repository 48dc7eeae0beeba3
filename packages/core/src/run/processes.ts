import type { ChildProcess } from 'node:child_process';
import { closeSync } from 'node:fs';
import type { Readable } from 'node:stream';
import type { Options } from 'execa';
import { errorCode } from '../problem';
import type { Exit } from '../steps/step';
import { ask } from '../toolchain/programs';
import { catchSignals } from './interruption';
import { drain, openPipe, OutputBuffer } from './output-pipe';

export interface ProcessOptions {
  cwd?: string;
  env: NodeJS.ProcessEnv;
  signal: AbortSignal;
  shell?: boolean;
  /** Whether what it started and left running is stopped when it exits. */
  stopsChildren?: boolean;
  /** For `runProcess`: the seconds after which it is stopped. */
  timeout?: number;
}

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

export function failureOf(
  name: string,
  code: number | null | undefined,
  killer: string | null | undefined,
): string | undefined {
  return code === 0 ? undefined : killer ? `${name} was killed by ${killer}` : `${name} exited with code ${code}`;
}

/** `failure` says in words how it failed, and `missing` whether there is no such program. */
export interface Ending {
  failure?: string;
  missing: boolean;
  /** Whether it had been told to stop. */
  stopped?: boolean;
}

type Stdio = ['ignore' | 'pipe', 'pipe' | number, 'pipe' | number];

/** Starts a command in a process group of its own, so that stopping it also stops what it started. */
async function spawn(
  [program = '', ...args]: readonly string[],
  { cwd, env, signal, shell }: ProcessOptions,
  stdio: Stdio,
): Promise<{ child: ChildProcess; exited: Promise<Ending> }> {
  catchSignals();
  const { execa } = await import('execa');
  const options = {
    cwd,
    env,
    shell,
    stdio,
    extendEnv: false,
    detached: HAS_PROCESS_GROUPS,
    reject: false,
    buffer: false,
  };
  const child = execa(program, args, options as Options);
  const closed = stopOnAbort(child.pid, signal);
  const name = shell ? `"${program}"` : program;
  // The promise of execa would also wait for every process that has inherited the output.
  const exited = new Promise<Ending>((resolve) => {
    child.once('exit', (code, killer) =>
      resolve({ missing: false, stopped: signal.aborted, failure: failureOf(name, code, killer) }),
    );
    void child.then(({ code }) => {
      const missing = code === 'ENOENT';
      resolve({ missing, failure: missing ? `${name} not found` : `${name} could not start: ${code}` });
    });
  }).finally(closed);
  return { child: child as ChildProcess, exited };
}

/** For a program whose output is data. `stdout` may go on after `ended`, which gives the end of its other output. */
export async function startFilter(
  command: readonly string[],
  options: ProcessOptions,
  input?: Readable,
): Promise<{ stdout: Readable; ended: Promise<Ending & { stderr: string }> }> {
  const { child, exited } = await spawn(command, options, [input ? 'pipe' : 'ignore', 'pipe', 'pipe']);
  const [stdout, stderr] = [child.stdout as Readable, child.stderr as Readable];
  // If the program leaves early, its exit says why.
  if (child.stdin) input?.pipe(child.stdin.on('error', () => undefined));
  let said = '';
  stderr.on('data', (chunk: Buffer) => (said = (said + chunk.toString()).slice(-2000)));
  return { stdout, ended: exited.then(async (ending) => (await drain(stderr), { ...ending, stderr: said })) };
}

/** Runs a command until it exits, and hands on both its outputs as they come. */
export async function streamProcess(
  command: readonly string[],
  options: ProcessOptions,
  onData: (chunk: Buffer) => void,
): Promise<Ending> {
  const pipe = openPipe(options.env);
  const output = pipe?.descriptor ?? 'pipe';
  const { child, exited } = await spawn(command, options, ['ignore', output, output]).finally(
    () => pipe && closeSync(pipe.descriptor),
  );
  const streams = pipe ? [pipe.stream] : [child.stdout as Readable, child.stderr as Readable];
  for (const stream of streams) stream.on('data', onData);
  const ending = await exited;
  await Promise.all(streams.map(drain));
  // Only now, since its last words may pass through a child such as tee.
  if (options.stopsChildren && HAS_PROCESS_GROUPS && child.pid !== undefined) signalTree(child.pid, 'SIGKILL');
  return ending;
}

/** Runs a command until it exits, and collects what it prints. */
export async function runProcess(command: readonly string[], options: ProcessOptions): Promise<Exit> {
  const output = new OutputBuffer();
  const limit = options.timeout ? AbortSignal.timeout(Math.ceil(options.timeout * 1000)) : undefined;
  const signal = limit ? AbortSignal.any([options.signal, limit]) : options.signal;
  const ending = await streamProcess(command, { ...options, signal }, (chunk) => output.add(chunk));
  const failure =
    ending.stopped && limit?.aborted ? `${command[0]} timed out after ${options.timeout} s` : ending.failure;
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
