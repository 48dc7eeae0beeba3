#!/usr/bin/env node
import { Build, type Request } from '@lana/core';
import { absolute, asProblem, didYouMean, errorCode, exitCodeAfter, interruption, VERSION } from '@lana/core/base';
import { Arguments, UsageError } from './arguments';
import { COMMANDS, helpText } from './commands';
import { requestOf } from './request';
import { Terminal } from './terminal';

async function dispatch(argv: string[], terminal: Terminal, signal: AbortSignal): Promise<number> {
  const args = new Arguments(argv);
  const [name = 'help', ...operands] = args.words;
  if (args.has('version') || args.has('help') || name === 'help') {
    terminal.line(args.has('version') ? `lana ${VERSION}` : helpText());
    return 0;
  }
  const command = COMMANDS.get(name);
  if (!command)
    throw new UsageError(
      `Unknown command: ${name}${didYouMean(name, [...COMMANDS.keys(), 'help'], '. lana help lists them.')}`,
    );
  args.checkFor(name);
  const most = command.usage.includes('...') ? Infinity : Number(command.usage !== '');
  const extra = operands[most] ?? (command.usage.includes('--') || command.takesRest ? undefined : args.rest[0]);
  if (extra !== undefined) throw new UsageError(`Unexpected "${extra}". Usage: lana ${name} ${command.usage}`.trim());
  let request: Request | undefined;
  const builder = new Build(signal);
  try {
    return await command.run({
      args,
      operands,
      terminal,
      signal,
      builder,
      request: () => (request ??= requestOf(args, terminal.cwd)),
    });
  } finally {
    builder.close();
  }
}

async function main(): Promise<void> {
  const terminal = new Terminal(absolute('.'));
  const { signal, release } = interruption();
  // A reader that leaves early, as `head` does, is no reason to stop halfway through a build.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error: Error) => {
      if (errorCode(error) !== 'EPIPE') throw error;
    });
  }
  let code: number;
  try {
    code = await dispatch(process.argv.slice(2), terminal, signal);
  } catch (error) {
    terminal.problem(asProblem(error));
    code = error instanceof UsageError ? 2 : 1;
  }
  release();
  process.exitCode = code === 1 && typeof signal.reason === 'string' ? exitCodeAfter(signal.reason) : code;
  // Node would go on to tidy its heap.
  if (code === 0 && process.stdout.writableLength + process.stderr.writableLength === 0) process.exit();
}

void main();
