// Node starts a process by forking itself, which takes several milliseconds and grows with its heap. A build starts
// thousands, so it hands them to a few small shells that stay up. Every word is quoted; nothing is expanded.
import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { digest } from '../digest';
import { shellLine, shellQuote } from '../text/shell';
import type { Exit, ToolRunner } from './host';
import { catchSignals } from './interruption';
import { childProcess, failureOf, signalNumbers } from './node-host';
import { OutputBuffer } from './output';

/** Has a shell stopped when the build is. The result ends that. */
type Stopper = (pid: number | undefined) => () => void;

const NOT_FOUND = 127;
const SIGNALLED = 128;

class ResidentShell {
  ended = false;
  private readonly child: ChildProcessWithoutNullStreams;
  /** Follows each command's output, before its status. */
  private readonly mark = `\0${digest(String(Math.random()))}`;
  private onData?: (chunk: Buffer) => void;
  private onEnd?: (killer: string | null) => void;

  constructor(env: NodeJS.ProcessEnv) {
    this.child = childProcess().spawn('/bin/sh', [], { env, detached: true });
    const end = (killer: string | null): void => {
      this.ended = true;
      this.onEnd?.(killer);
    };
    this.child.on('error', () => end(null)).on('exit', (_code, killer) => end(killer));
    // A write to a shell that has gone fails, and its exit says so already.
    this.child.stdin.on('error', () => undefined);
    this.child.stdout.on('data', (chunk: Buffer) => this.onData?.(chunk));
    this.child.stderr.resume();
  }

  run(command: readonly string[], cwd: string, env: NodeJS.ProcessEnv, stopper: Stopper): Promise<Exit> {
    const [program = ''] = command;
    return new Promise((resolve) => {
      const closed = stopper(this.child.pid);
      const output = new OutputBuffer();
      let tail = '';
      const finish = (failure: string | undefined): void => {
        this.onData = this.onEnd = undefined;
        closed();
        const [text = ''] = output.text().split(this.mark);
        resolve({ ok: !failure, output: text, failure });
      };
      this.onEnd = (killer) => finish(failureOf(program, null, killer ?? 'the end of its shell'));
      this.onData = (chunk) => {
        output.add(chunk);
        tail = (tail + chunk.toString('latin1', Math.max(0, chunk.length - 64))).slice(-64);
        const status = tail.includes(this.mark) ? Number(/ (\d+)\n$/.exec(tail)?.[1] ?? NaN) : NaN;
        if (Number.isNaN(status)) return;
        const [killer = null] =
          Object.entries(signalNumbers()).find(([, number]) => number === status - SIGNALLED) ?? [];
        finish(status === NOT_FOUND ? `${program} not found` : failureOf(program, status, killer));
      };
      const exports = Object.entries(env).map(([name, value = '']) => `export ${name}=${shellQuote(value)} && `);
      const line = `(cd ${shellQuote(cwd)} && ${exports.join('')}exec ${shellLine(command)}) </dev/null 2>&1`;
      this.child.stdin.write(`${line}; printf '\\0%s %d\\n' ${this.mark.slice(1)} $?\n`);
    });
  }

  /** A launcher's daemon may still hold the pipes, and must not keep this process alive. */
  close(): void {
    for (const stream of [this.child.stdin, this.child.stdout, this.child.stderr]) stream.destroy();
  }
}

export class ShellPool implements ToolRunner {
  private readonly idle: ResidentShell[] = [];

  constructor(
    private readonly env: NodeJS.ProcessEnv,
    private readonly stopper: Stopper,
  ) {}

  async run(command: readonly string[], cwd: string, more: NodeJS.ProcessEnv = {}): Promise<Exit> {
    catchSignals();
    const rested = this.idle.pop();
    const shell = rested && !rested.ended ? rested : new ResidentShell(this.env);
    const exit = await shell.run(command, cwd, more, this.stopper);
    if (shell.ended) shell.close();
    else this.idle.push(shell);
    return exit;
  }

  close(): void {
    for (const shell of this.idle.splice(0)) shell.close();
  }
}
