// Runs the programs that setup needs, and the user's commands.
import type { Readable } from 'node:stream';
import { LanaError } from '../problem';
import { startProcess, type ProcessOptions } from '../run/processes';

export interface SetupIo {
  env: NodeJS.ProcessEnv;
  signal: AbortSignal;
  /** Gets Lana's own lines, and the commands' output as it comes. */
  write: (text: string) => void;
}

export class MissingTool extends LanaError {}

type Options = Partial<Omit<ProcessOptions, 'signal'>>;

/** `done` says in words why it failed. A shell command's output is shown as it comes; a program's only as that reason. */
export async function start(
  io: SetupIo,
  command: string[],
  options: Options = {},
): Promise<{ stdout: Readable; done: Promise<void> }> {
  const env = { ...io.env, ...options.env };
  const { stdout, stderr, ended } = await startProcess(command, { ...options, env, signal: io.signal });
  let complaint = '';
  if (options.shell) for (const stream of [stdout, stderr]) stream.setEncoding('utf8').on('data', io.write);
  else stderr.on('data', (chunk: Buffer) => (complaint = (complaint + chunk.toString()).slice(-2000)));
  const done = ended.then(({ failure, missing }) => {
    if (io.signal.aborted) throw new LanaError('interrupted');
    if (missing) throw new MissingTool(`${command[0]} not found. Install it.`);
    if (failure) throw new LanaError(complaint.trim() || failure);
  });
  return { stdout, done };
}

export async function run(io: SetupIo, command: string[], options: Options = {}): Promise<void> {
  const { stdout, done } = await start(io, command, options);
  stdout.resume();
  return done;
}
