// Linux, and all that macOS has in common with it.
import { closeSync, constants, mkdtempSync, openSync, readFileSync, readSync, rmSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { lazy } from '../lazy';
import { shellLine, shellQuote } from '../text/shell';
import type { AskingAll, Ending, Host, ProcessOptions, ToolRunner } from './host';
import { NodeHost } from './node-host';
import { DEBIAN, type InstallAdvice } from './packages';
import { ShellPool } from './shell-pool';
import { sh, type Shell } from './shells';

const net = lazy<typeof import('node:net')>('node:net');

/** Hands on what is left in a named pipe, and says whether its last writer has gone. macOS sends no event for that. */
function isEmptied(fd: number, onData: (chunk: Buffer) => void): boolean {
  const buffer = Buffer.allocUnsafe(2 ** 16);
  try {
    const count = readSync(fd, buffer);
    if (count > 0) onData(buffer.subarray(0, count));
    return count === 0;
  } catch {
    return false;
  }
}

export class PosixHost extends NodeHost implements Host {
  readonly platform: Host['platform'] = 'linux';
  readonly packages: InstallAdvice = DEBIAN;
  readonly refusalAdvice: string = 'Check its owner and permissions, and those of its folder.';
  readonly longestCommand: number = 100_000;
  /** Node hands a file that the kernel refuses to a shell, as a script. A shell by itself sees that it is none. */
  readonly startGuard: readonly string[] = ['sh', '-c', 'exec "$0" "$@"'];
  readonly shell: Shell = sh;
  protected readonly inTriples: RegExp = /-linux(?!-android)/;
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

  readonly printOrElse: Host['printOrElse'] = ({ folder, variable, ending }, script) =>
    `cat "${folder}/$${variable}.${ending}" 2>/dev/null || node -e "${script}" || echo $$ "$(date)"`;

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
    return child
      ? this.follow(child, exited, [pipe.reader], options, onData, () => isEmptied(pipe.fd, onData))
      : exited;
  }

  protected signalTree(pid: number, signal: NodeJS.Signals): void {
    try {
      process.kill(-pid, signal);
    } catch (error) {
      if (!['ESRCH', 'EPERM'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
    }
  }

  /** Nothing where there is no room for a named pipe. */
  private openPipe(env: NodeJS.ProcessEnv): { writer: number; fd: number; reader: Readable } | undefined {
    let folder: string | undefined;
    let fd: number | undefined;
    try {
      folder = mkdtempSync(`${this.temporaryFiles()}/lana-`);
      this.ask(['mkfifo', 'pipe'], { cwd: folder, env: { ...env, PATH: `/usr/bin:/bin:${env.PATH}` } });
      fd = openSync(`${folder}/pipe`, constants.O_RDONLY | constants.O_NONBLOCK);
      const writer = openSync(`${folder}/pipe`, constants.O_WRONLY);
      return { writer, fd, reader: new (net().Socket)({ fd, readable: true, writable: false }) };
    } catch {
      if (fd !== undefined) closeSync(fd);
      return undefined;
    } finally {
      if (folder) rmSync(folder, { recursive: true, force: true });
    }
  }
}
