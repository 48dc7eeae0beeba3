import { isUtf8 } from 'node:buffer';
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { cmdLine } from '../text/cmd';
import { decodeCodePage } from '../text/decode';
import type { AskingAll, Ending, FileSystem, Host, ProcessOptions, ToolRunner } from './host';
import { NodeHost, type Spawning, type SpawnPlace } from './node-host';
import { collect } from './output';
import { WINGET, type InstallAdvice } from './packages';
import { cmd, type Shell } from './shells';
import { windowsFiles } from './windows-files';

const ENDINGS = ['.com', '.exe', '.bat', '.cmd'];

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Two spellings of one name may both be in a copy of the environment. The later is the one that was meant. */
function withoutTwins(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return Object.fromEntries(new Map(Object.entries(env).map((entry) => [entry[0].toUpperCase(), entry])).values());
}

export class WindowsHost extends NodeHost implements Host {
  readonly platform: Host['platform'] = 'windows';
  override readonly fs: FileSystem = windowsFiles();
  readonly shell: Shell = cmd;
  readonly packages: InstallAdvice = WINGET;
  /** The limit of cmd.exe, which a tool that is a batch file must pass. */
  readonly longestCommand: number = 8000;
  readonly startGuard: readonly string[] = [];
  readonly refusalAdvice: string = 'It may be in use: end the program that has it open. Or check its permissions.';
  protected readonly inTriples: RegExp = /mingw|windows/;
  protected readonly detaches: boolean = false;
  private codePage?: string;

  fromNative(path: string): string {
    const plain = path.replaceAll('\\', '/').replace(/^\/\/\?\/(?:UNC\/)?/, (start) => (start.length > 4 ? '//' : ''));
    return plain[1] === ':' ? plain.charAt(0).toUpperCase() + plain.slice(1) : plain;
  }

  override rootOf(path: string): string {
    return /^(?:[A-Za-z]:\/|\/\/[^/]+\/[^/]+\/?|\/)/.exec(path)?.[0] ?? '';
  }

  override programFiles(name: string): string[] {
    if (ENDINGS.includes(name.slice(-4).toLowerCase())) return [name];
    // On PATH, a file with no ending is a script for another system's shell.
    return [...ENDINGS.map((ending) => name + ending), ...(name.includes('/') ? [name] : [])];
  }

  override variable(env: NodeJS.ProcessEnv, name: string): string {
    if (env[name] !== undefined) return name;
    const usual = name === 'PATH' ? 'Path' : name.toUpperCase();
    if (env[usual] !== undefined) return usual;
    return Object.keys(process.env).find((one) => one.toUpperCase() === name.toUpperCase()) ?? name;
  }

  /** The line has no double quote, which some versions of Nx would escape in a way that cmd.exe does not know. */
  readonly printOrElse: Host['printOrElse'] = ({ folder, variable, ending }, script) =>
    `type ${cmd.path(folder)}\\%${variable}%.${ending} 2>nul || node -e ${script} || echo %TIME% %RANDOM%`;

  /** Microsoft's tools print in the console's code page. */
  readonly decodeOutput = (bytes: Buffer): string => {
    if (isUtf8(bytes)) return bytes.toString();
    this.codePage ??= /\d+(?=\D*$)/.exec(this.ask(cmd.command('chcp'), { cwd: '.' }).stdout.toString())?.[0] ?? '';
    return decodeCodePage(bytes, this.codePage);
  };

  askAll(commands: readonly string[][], { cwd, env }: AskingAll): ReturnType<Host['askAll']> {
    return commands
      .map((command) => this.ask(command, { cwd, env }))
      .map(({ status, stdout, stderr }) => ({ status, output: stdout.toString() + stderr }));
  }

  toolRunner(env: NodeJS.ProcessEnv, signal: AbortSignal): ToolRunner {
    return {
      run: (command, cwd, more) => collect(this, command, { cwd, env: { ...env, ...more }, signal }),
      close: () => undefined,
    };
  }

  override async stream(
    command: readonly string[],
    options: ProcessOptions,
    onData: (chunk: Buffer) => void,
  ): Promise<Ending> {
    let ending: Ending = { missing: false };
    for (const one of this.inTurn(command, options))
      if (!ending.failure) ending = await super.stream(one, options, onData);
    return ending;
  }

  override async runInTerminal(...[command, options]: Parameters<Host['runInTerminal']>): Promise<number | string> {
    let ending: number | string = 0;
    for (const one of this.inTurn(command, options)) if (ending === 0) ending = await super.runInTerminal(one, options);
    return ending;
  }

  /** Windows itself would take a program from the current folder first, and cannot start a batch file. */
  protected override launch(command: readonly string[], options: SpawnPlace): Spawning | undefined {
    const { cwd = '.' } = options;
    const env = withoutTwins(options.env ?? this.env);
    const throughShell = (line: string): Spawning => {
      const named = this.env.ComSpec ?? '';
      const program = /\\cmd\.exe$/i.test(named) ? named : 'cmd.exe';
      return { program, args: ['/d', '/e:on', '/v:off', '/s', '/c', `"${line}"`], env, windowsVerbatimArguments: true };
    };
    const line = this.lineOf(command, options);
    if (line !== undefined) return throughShell(line);
    const [name = '', ...args] = [this.fromNative(command[0] ?? ''), ...command.slice(1)];
    const folders = name.includes('/') ? ['.'] : (env[this.variable(env, 'PATH')] ?? '').split(';').filter(Boolean);
    const program = folders
      .flatMap((folder) => this.programFiles(name).map((file) => resolve(cwd, folder.replaceAll('"', ''), file)))
      .find(isFile);
    if (!program) return undefined;
    return /\.(?:bat|cmd)$/i.test(program) ? throughShell(cmdLine([program, ...args])) : { program, args, env };
  }

  /** Ctrl-C reaches every program of a console by itself, and no other signal can be sent. */
  protected override passOn(pid: number, signal: NodeJS.Signals): void {
    if (signal !== 'SIGINT') this.signalTree(pid, 'SIGTERM');
  }

  protected override stopInTerminal(pid: number): void {
    this.signalTree(pid, 'SIGTERM');
  }

  /** The first signal is final. By the time of a second, the number may be another process's. */
  protected signalTree(pid: number, signal: NodeJS.Signals): void {
    if (signal === 'SIGKILL') return;
    const taskkill = `${this.env.SystemRoot ?? 'C:/Windows'}/System32/taskkill.exe`;
    if (this.ask([taskkill, '/pid', String(pid), '/t', '/f'], { cwd: '.' }).status === 0) return;
    if (this.startOf(pid) !== undefined) process.kill(pid);
  }

  /** The text for the shell, if that is what the command starts. */
  private lineOf(command: readonly string[], { shell }: SpawnPlace): string | undefined {
    if (shell) return command[0];
    return command.length === 3 && command[0] === 'cmd' && command[1] === '/c' ? command[2] : undefined;
  }

  /** Each line of a shell's command is a command of its own. */
  private inTurn(command: readonly string[], options: SpawnPlace): (readonly string[])[] {
    const lines = this.lineOf(command, options)?.split('\n');
    return lines ? lines.map((line) => command.with(-1, line)) : [command];
  }
}
