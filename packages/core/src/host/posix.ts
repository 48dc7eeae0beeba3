// Linux and macOS.
import { closeSync, constants, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { lazy } from '../lazy';
import { quoteForSh, shellLine, shellQuote } from '../text/shell';
import type { AskingAll, Ending, Host, ProcessOptions, ToolRunner } from './host';
import { NodeHost } from './node-host';
import { ShellPool } from './shell-pool';

const net = lazy<typeof import('node:net')>('node:net');

export class PosixHost extends NodeHost implements Host {
  readonly platform: Host['platform'] = process.platform === 'darwin' ? 'macos' : 'linux';
  readonly programEndings: readonly string[] = [''];
  readonly longestCommand: number = 100_000;
  /** Node hands a file that the kernel refuses to a shell, as a script. A shell by itself sees that it is none. */
  readonly startGuard: readonly string[] = ['sh', '-c', 'exec "$0" "$@"'];
  readonly quote: Host['quote'] = quoteForSh;
  protected readonly inTriples: RegExp = process.platform === 'darwin' ? /-apple-/ : /-linux(?!-android)/;
  protected readonly detaches: boolean = true;

  fromNative(path: string): string {
    return path;
  }

  override startOf(pid: number): string | undefined {
    if (super.startOf(pid) === undefined) return undefined;
    try {
      const fields = readFileSync(`/proc/${pid}/stat`, 'latin1')
        .replace(/^.*\) /s, '')
        .split(' ');
      return fields[0] === 'Z' ? undefined : fields[19];
    } catch {
      return '';
    }
  }

  readonly printOrElse: Host['printOrElse'] = ({ folder, variable, ending }, fallback) =>
    `cat "${folder}/$${variable}.${ending}" 2>/dev/null || ${fallback} || echo $$ "$(date)"`;

  askAll(commands: readonly string[][], { jobs, folder, ...place }: AskingAll): ReturnType<Host['askAll']> {
    const lines = commands.map(
      (command, n) => `${shellLine(command)} >${shellQuote(`${folder}/${n}.txt`)} 2>&1; echo ${n}=$?`,
    );
    const lanes = Array.from({ length: Math.min(jobs, lines.length) }, (_, lane) =>
      lines.filter((_line, n) => n % jobs === lane).join('\n'),
    );
    const input = `${lanes.map((lane) => `(${lane}) &`).join('\n')}\nwait\n`;
    const said = this.ask(['sh'], { ...place, input, times: commands.length }).stdout.toString();
    const statuses = new Map([...said.matchAll(/^(\d+)=(\d+)$/gm)].map(([, n, code]) => [Number(n), Number(code)]));
    return commands.map((_, n) => ({
      status: statuses.get(n),
      output: statuses.has(n) ? readFileSync(`${folder}/${n}.txt`, 'utf8') : '',
    }));
  }

  toolRunner(env: NodeJS.ProcessEnv, signal: AbortSignal): ToolRunner {
    return new ShellPool(env, (pid) => this.stopOnAbort(pid, signal));
  }

  /**
   * Node gives a child sockets, and `/dev/stdout` cannot be opened on those. A file would be cut short by opening it
   * again. So the child gets a real pipe, as it does in a shell.
   */
  override async stream(
    command: readonly string[],
    options: ProcessOptions,
    onData: (chunk: Buffer) => void,
  ): Promise<Ending> {
    const pipe = this.openPipe(options.env);
    if (!pipe) return super.stream(command, options, onData);
    const { child, exited } = await this.spawn(command, options, ['ignore', pipe.writer, pipe.writer]).finally(() =>
      closeSync(pipe.writer),
    );
    return this.follow(child, exited, [pipe.reader], options, onData);
  }

  protected signalTree(pid: number, signal: NodeJS.Signals): void {
    try {
      process.kill(-pid, signal);
    } catch (error) {
      if (!['ESRCH', 'EPERM'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
    }
  }

  /** Nothing where there is no room for a named pipe. */
  private openPipe(env: NodeJS.ProcessEnv): { writer: number; reader: Readable } | undefined {
    let folder: string | undefined;
    let fd: number | undefined;
    try {
      folder = mkdtempSync(`${this.temporaryFiles()}/lana-`);
      this.ask(['mkfifo', 'pipe'], { cwd: folder, env: { ...env, PATH: `/usr/bin:/bin:${env.PATH}` } });
      fd = openSync(`${folder}/pipe`, constants.O_RDONLY | constants.O_NONBLOCK);
      const writer = openSync(`${folder}/pipe`, constants.O_WRONLY);
      return { writer, reader: new (net().Socket)({ fd, readable: true, writable: false }) };
    } catch {
      if (fd !== undefined) closeSync(fd);
      return undefined;
    } finally {
      if (folder) rmSync(folder, { recursive: true, force: true });
    }
  }
}
