import type { AskingAll, Host, ToolRunner } from './host';
import { NodeHost } from './node-host';
import { collect } from './output';

export class WindowsHost extends NodeHost implements Host {
  readonly platform: Host['platform'] = 'windows';
  readonly programEndings: readonly string[] = ['.exe', '.cmd', ''];
  readonly longestCommand: number = 30_000;
  readonly startGuard: readonly string[] = [];
  protected readonly inTriples: RegExp = /mingw|windows/;
  protected readonly detaches: boolean = false;

  fromNative(path: string): string {
    return path.replaceAll('\\', '/');
  }

  /** cmd.exe has double quotes alone, expands `%` even inside them, and reads a forward slash as an option. */
  quote(command: string, index: number, values: readonly string[]): string {
    const inQuotes = command.slice(0, index).split('"').length % 2 === 0;
    return values
      .map((value) => value.replaceAll('/', '\\').replaceAll('%', '"^%"'))
      .map((text) => (inQuotes || /^[\w\\.:+-]+$/.test(text) ? text : `"${text}"`))
      .join(' ');
  }

  readonly printOrElse: Host['printOrElse'] = ({ folder, variable, ending }, fallback) =>
    `type ${folder.replaceAll('/', '\\')}\\%${variable}%.${ending} 2>nul || ${fallback} || echo %TIME%`;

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

  protected signalTree(pid: number): void {
    this.ask(['taskkill', '/pid', String(pid), '/t', '/f'], { cwd: '.' });
  }
}
