// Runs the programs that setup needs, and the user's commands.
import { Readable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { setTimeout } from 'node:timers/promises';
import { host } from '../host';
import type { Ending, ProcessOptions } from '../host/host';
import { drain } from '../host/output';
import { LanaError } from '../problem';

export interface SetupIo {
  env: NodeJS.ProcessEnv;
  signal: AbortSignal;
  /** Gets Lana's own lines, and the commands' output as it comes. */
  write: (text: string) => void;
}

export class MissingTool extends LanaError {}

type ProgramOptions = Partial<Pick<ProcessOptions, 'cwd' | 'env'>>;

function processOptions({ env, signal }: SetupIo, options: ProgramOptions): ProcessOptions {
  return { ...options, env: { ...env, ...options.env }, signal };
}

function check(io: SetupIo, program: string, { failure, missing }: Ending, complaint = ''): void {
  if (io.signal.aborted) throw new LanaError('interrupted');
  if (missing) throw new MissingTool(`${program} not found. Install it.`);
  if (failure) throw new LanaError(complaint.trim() || failure);
}

/** `done` says why the program failed, in its own words if it gave any. */
export async function start(
  io: SetupIo,
  command: string[],
  options: ProgramOptions & { input?: Readable | string } = {},
): Promise<{ stdout: Readable; done: Promise<void> }> {
  const input = typeof options.input === 'string' ? Readable.from([options.input]) : options.input;
  const { stdout, ended } = await host.filter(command, processOptions(io, options), input);
  return { stdout, done: ended.then((ending) => check(io, command[0] ?? '', ending, ending.stderr)) };
}

/** Returns what the program printed. */
export async function run(
  io: SetupIo,
  command: string[],
  options: ProgramOptions & { input?: string } = {},
): Promise<string> {
  const { stdout, done } = await start(io, command, options);
  let text = '';
  stdout.setEncoding('utf8').on('data', (chunk: string) => (text += chunk));
  await done.finally(() => drain(stdout));
  return text;
}

/** Runs a shell command of the user's, and shows its output as it comes. */
export async function runShell(io: SetupIo, command: string, options: ProgramOptions): Promise<void> {
  const decoder = new StringDecoder();
  const show = (chunk: Buffer): void => io.write(decoder.write(chunk));
  check(io, 'The shell', await host.stream([command], { ...processOptions(io, options), shell: true }, show));
}

/** What curl, wget and git say of a server that is busy, or of a connection that broke. */
const PASSING =
  /(?:error:?|HTTP) (?:408|429|50[0234])\b|curl: \((?:18|28|52|55|56|92)\)|early EOF|Connection (?:reset|closed)|Empty reply|No data received/i;
const PAUSES_MILLISECONDS = [500, 1000, 3000];

/** Does `work` again after a failure of the kind that passes. */
export async function withRetries<T>(io: SetupIo, work: () => Promise<T>): Promise<T> {
  for (const pause of PAUSES_MILLISECONDS) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof LanaError) || !PASSING.test(error.message)) throw error;
      io.write(`Trying again after: ${error.message.split('\n').at(-1)}\n`);
      await setTimeout(pause, undefined, { signal: io.signal }).catch(() => undefined);
    }
  }
  return work();
}
