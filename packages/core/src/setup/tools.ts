import { execa, type Options } from 'execa';
import { LanaError } from '../problem';
import { failureOf, HAS_PROCESS_GROUPS, stopOnAbort } from '../run/processes';

export interface SetupIo {
  env: NodeJS.ProcessEnv;
  signal: AbortSignal;
  /** Gets Lana's own lines, and the commands' output as it comes. */
  write: (text: string) => void;
}

export class MissingTool extends LanaError {}

/** Starts a program that an interruption ends together with its children. `done` says in words why it failed. */
export function start(
  io: SetupIo,
  [program = '', ...args]: string[],
  options: Options,
): { stdout: NodeJS.ReadableStream | null; done: Promise<void> } {
  const env = { ...io.env, ...options.env };
  const child = execa(program, args, {
    ...options,
    env,
    stdin: 'ignore',
    detached: HAS_PROCESS_GROUPS,
    reject: false,
    buffer: false,
  });
  const closed = stopOnAbort(child.pid, io.signal);
  let complaint = '';
  if (options.shell)
    for (const stream of [child.stdout, child.stderr]) stream?.setEncoding('utf8').on('data', io.write);
  else child.stderr?.on('data', (chunk: Buffer) => (complaint = (complaint + chunk.toString()).slice(-2000)));
  const done = child.then(({ failed, code, exitCode, signal }) => {
    closed();
    if (io.signal.aborted) throw new LanaError('interrupted');
    if (code === 'ENOENT') throw new MissingTool(`${program} not found. Install it.`);
    if (!failed) return;
    throw new LanaError(complaint.trim() || `${failureOf(options.shell ? `"${program}"` : program, exitCode, signal)}`);
  });
  return { stdout: child.stdout, done };
}

export function run(io: SetupIo, command: string[], options: Options = {}): Promise<void> {
  const { stdout, done } = start(io, command, options);
  stdout?.resume();
  return done;
}
