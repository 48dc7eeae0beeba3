// What the real hosts have in common, because Node gives it on every system.
import type { ChildProcess } from 'node:child_process';
import * as fs from 'node:fs';
import * as os from 'node:os';
import * as path from 'node:path';
import { Readable } from 'node:stream';
import type { Options } from 'execa';
import { lazy } from '../lazy';
import type { Asking, Ending, FileSystem, Filter, Host, ProcessOptions, Reply } from './host';
import { catchSignals } from './interruption';
import { drain } from './output';

/** For questions and for the resident shells. `execa` starts every other process, and takes too long to load for those. */
export const childProcess = lazy<typeof import('node:child_process')>('node:child_process');

const PATIENCE_MILLISECONDS = 60_000;
const GRACE_MILLISECONDS = 2000;
const ARCHITECTURES: Record<string, RegExp> = { x64: /^(?:x86_64|amd64)-/, arm64: /^(?:aarch64|arm64)-/ };

type Stdio = ['ignore' | 'pipe', 'pipe' | number, 'pipe' | number];

export type SpawnPlace = Partial<Pick<ProcessOptions, 'cwd' | 'env' | 'shell'>>;

/** A command as Node is to start it. */
export interface Spawning extends Pick<SpawnPlace, 'env' | 'shell'> {
  program: string;
  args: string[];
  windowsVerbatimArguments?: boolean;
}

export function failureOf(
  name: string,
  code: number | null | undefined,
  killer: string | null | undefined,
): string | undefined {
  return code === 0 ? undefined : killer ? `${name} was killed by ${killer}` : `${name} exited with code ${code}`;
}

export function signalNumbers(): Record<string, number> {
  return os.constants.signals;
}

/** The exit code by which a shell tells that a signal has ended a program. */
export function exitCodeAfter(signal: string): number {
  return 128 + (signalNumbers()[signal] ?? 0);
}

export abstract class NodeHost {
  readonly fs: FileSystem = fs;
  readonly nullDevice: string = os.devNull;
  readonly listSeparator: string = path.delimiter;
  readonly architecture: string = process.arch;
  readonly toolFinder: readonly string[] = [];
  readonly toolSwitches: readonly string[] = [];
  readonly node: string = process.execPath;
  readonly pid: number = process.pid;
  readonly cores: Host['cores'] = os.availableParallelism;
  readonly home: Host['home'] = os.homedir;
  readonly temporaryFiles: Host['temporaryFiles'] = os.tmpdir;
  readonly realPath: Host['realPath'] = (file) => fs.realpathSync.native(file);
  readonly resolve: Host['resolve'] = path.resolve;
  readonly relative: Host['relative'] = path.relative;

  /** How a target's triple names this system. */
  protected abstract readonly inTriples: RegExp;
  /** Whether a child gets a process group of its own, so that stopping it also stops what it started. */
  protected abstract readonly detaches: boolean;

  /** Signals a child, and all that it has started. */
  protected abstract signalTree(pid: number, signal: NodeJS.Signals): void;

  /** Nx puts another object there. */
  get env(): NodeJS.ProcessEnv {
    return process.env;
  }

  runs(triple: string): boolean {
    return ARCHITECTURES[process.arch]?.test(triple) === true && this.inTriples.test(triple);
  }

  rootOf(file: string): string {
    return file.startsWith('/') ? '/' : '';
  }

  variable(_env: NodeJS.ProcessEnv, name: string): string {
    return name;
  }

  programFiles(name: string): string[] {
    return [name];
  }

  processor(): string | undefined {
    return os.cpus()[0]?.model;
  }

  startOf(pid: number): string | undefined {
    try {
      process.kill(pid, 0);
      return '';
    } catch (error) {
      return (error as NodeJS.ErrnoException).code === 'EPERM' ? '' : undefined;
    }
  }

  ask(command: readonly string[], { cwd, env, input = '', times = 1 }: Asking): Reply {
    const launch = this.launch(command, { cwd, env });
    if (!launch) return { missing: true, stdout: Buffer.alloc(0), stderr: '' };
    const { program, args, ...how } = launch;
    const options = {
      ...how,
      cwd,
      input,
      maxBuffer: Infinity,
      timeout: times * PATIENCE_MILLISECONDS,
      windowsHide: true,
    };
    const { status, stdout, stderr, error } = childProcess().spawnSync(program, args, options);
    return {
      status: status ?? undefined,
      missing: (error as NodeJS.ErrnoException | undefined)?.code === 'ENOENT',
      stdout: stdout ?? Buffer.alloc(0),
      stderr: stderr?.toString() ?? '',
    };
  }

  async stream(command: readonly string[], options: ProcessOptions, onData: (chunk: Buffer) => void): Promise<Ending> {
    const { child, exited } = await this.spawn(command, options, ['ignore', 'pipe', 'pipe']);
    if (!child) return exited;
    return this.follow(child, exited, [child.stdout as Readable, child.stderr as Readable], options, onData);
  }

  async filter(command: readonly string[], options: ProcessOptions, input?: Readable): Promise<Filter> {
    const { child, exited } = await this.spawn(command, options, [input ? 'pipe' : 'ignore', 'pipe', 'pipe']);
    if (!child) return { stdout: Readable.from([]), ended: exited.then((ending) => ({ ...ending, stderr: '' })) };
    const [stdout, stderr] = [child.stdout as Readable, child.stderr as Readable];
    // If the program leaves early, its exit says why.
    if (child.stdin) input?.pipe(child.stdin.on('error', () => undefined));
    let said = '';
    stderr.on('data', (chunk: Buffer) => (said = (said + chunk.toString()).slice(-2000)));
    return { stdout, ended: exited.then(async (ending) => (await drain(stderr), { ...ending, stderr: said })) };
  }

  async runInTerminal(...[command, options]: Parameters<Host['runInTerminal']>): Promise<number | string> {
    const { cwd, signal } = options;
    const launch = this.launch(command, options);
    if (!launch) return `${command[0]} not found.`;
    const { program, args, ...how } = launch;
    const { execa } = await import('execa');
    const child = execa(program, args, {
      ...how,
      cwd,
      stdio: 'inherit',
      // A program would otherwise open its first window hidden.
      windowsHide: false,
      reject: false,
      forceKillAfterDelay: GRACE_MILLISECONDS,
    });
    const stop = (): unknown => child.pid && this.stopInTerminal(child.pid, () => child.kill());
    if (signal?.aborted) stop();
    signal?.addEventListener('abort', stop);
    const pass = (name: NodeJS.Signals): unknown => child.pid && this.passOn(child.pid, name);
    const passed = signal ? [] : ['SIGINT', 'SIGTERM', 'SIGHUP'];
    for (const name of passed) process.on(name, pass);
    const { exitCode, signal: killer, code } = await child;
    for (const name of passed) process.off(name, pass);
    signal?.removeEventListener('abort', stop);
    if (code === 'ENOENT') return `${command[0]} not found.`;
    if (killer) return exitCodeAfter(killer);
    return exitCode ?? `${command[0]} could not start: ${code}`;
  }

  /** Ends a child's tree when `signal` aborts. Call the result once the child has closed. */
  stopOnAbort(pid: number | undefined, signal: AbortSignal): () => void {
    let timer: NodeJS.Timeout | undefined;
    const stop = (): void => {
      if (pid === undefined) return;
      this.signalTree(pid, 'SIGTERM');
      timer = setTimeout(() => this.signalTree(pid, 'SIGKILL'), GRACE_MILLISECONDS);
    };
    if (signal.aborted) stop();
    else signal.addEventListener('abort', stop);
    return () => {
      signal.removeEventListener('abort', stop);
      clearTimeout(timer);
      if (signal.aborted && pid !== undefined) this.signalTree(pid, 'SIGKILL');
    };
  }

  /** Nothing if it is known that there is no such program. */
  protected launch([program = '', ...args]: readonly string[], { env, shell }: SpawnPlace): Spawning | undefined {
    return { program, args, env, shell };
  }

  /** Hands a signal on to a child that has the terminal. That sends Ctrl-C itself, and a debugger must not get it twice. */
  protected passOn(pid: number, signal: NodeJS.Signals): void {
    if (signal !== 'SIGINT' || !process.stdin.isTTY) process.kill(pid, signal);
  }

  /** Such a child is in this process's group, so it alone is told to end. */
  protected stopInTerminal(_pid: number, kill: () => void): void {
    kill();
  }

  protected async spawn(
    command: readonly string[],
    { cwd, env, signal, shell }: ProcessOptions,
    stdio: Stdio,
  ): Promise<{ child?: ChildProcess; exited: Promise<Ending> }> {
    const name = shell ? `"${command[0]}"` : (command[0] ?? '');
    const launch = this.launch(command, { cwd, env, shell });
    if (!launch) return { exited: Promise.resolve({ missing: true, failure: `${name} not found` }) };
    const { program, args, ...how } = launch;
    catchSignals();
    const { execa } = await import('execa');
    const options = { ...how, cwd, stdio, extendEnv: false, detached: this.detaches, reject: false, buffer: false };
    const child = execa(program, args, options as Options);
    const closed = this.stopOnAbort(child.pid, signal);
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

  /** Hands on what a child writes to `streams`, until it has exited. */
  protected async follow(
    { pid }: ChildProcess,
    exited: Promise<Ending>,
    streams: Readable[],
    { stopsChildren }: ProcessOptions,
    onData: (chunk: Buffer) => void,
    isOver?: () => boolean,
  ): Promise<Ending> {
    for (const stream of streams) stream.on('data', onData);
    const ending = await exited;
    await Promise.all(streams.map((stream) => drain(stream, isOver)));
    // Only now, since its last words may pass through a child such as tee.
    if (stopsChildren && this.detaches && pid !== undefined) this.signalTree(pid, 'SIGKILL');
    return ending;
  }
}
