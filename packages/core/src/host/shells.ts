// The shell that reads a user's commands: rules, scripts, hooks and `post-link`. Each host has one.
import {
  backslashes,
  cmdCommands,
  cmdLine,
  cmdQuote,
  cmdQuoteAt,
  cmdText,
  nestedCmd,
  PERCENT,
  quoteForCmd,
} from '../text/cmd';
import { inTurn, quoteAt, quoteForSh, shellLine, shellQuote } from '../text/shell';
import { simpleCommands } from '../text/shell-commands';

export interface Shell {
  readonly name: 'sh' | 'cmd';
  /** The command that runs a line. */
  command(line: string): string[];
  /** A line that runs a command, with each word as text. */
  line(command: readonly string[]): string;
  /** One argument, as text. */
  word(text: string): string;
  /** A path as the shell's own commands take it. */
  path(path: string): string;
  /** The quote that surrounds a position in a line, if any. */
  quoteAt(line: string, index: number): string;
  /** The text that stands for `values` at `index` in a line, whichever quotes surround that. */
  quote(line: string, index: number, values: readonly string[]): string;
  /** Joins lines, so that they run in turn until one fails, each in a shell of its own. */
  inTurn(lines: readonly string[]): string;
  /** The words of each command that a line starts. Assignments to variables go to `settings`. */
  commandsIn(line: string, env: NodeJS.ProcessEnv, settings: string[]): string[][];

  // Lines for Lana's own generators and for exported build files. `from`, `to` and `file` are quoted already.
  copy(from: string, to: string): string;
  remove(file: string): string;
  /** The same for plain paths. */
  makeFolders(folders: readonly string[]): string;
  /** Gives a file a second name in its folder. */
  link(path: string, name: string): string;
  write(path: string, lines: readonly string[]): string;
  /** The lines after which a program finds the DLLs in these folders. */
  findingDlls(folders: readonly string[]): string[];
  /** A line that runs a user's line, and may stand beside others. */
  nested(line: string): string;
  readonly nullDevice: string;
  /** How Ninja runs the line `$recipe`, and the settings and the form of a line that Make needs. */
  readonly forNinja: string;
  readonly forMake: { settings: string; recipe(line: string): string };
}

export const sh: Shell = {
  name: 'sh',
  command: (line) => ['sh', '-c', line],
  line: shellLine,
  word: shellQuote,
  path: (path) => path,
  quoteAt,
  quote: quoteForSh,
  inTurn,
  commandsIn: simpleCommands,
  copy: (from, to) => `cp ${from} ${to}`,
  remove: (file) => `rm -f ${file}`,
  makeFolders: (folders) => shellLine(['mkdir', '-p', ...folders]),
  link: (path, name) => shellLine(['ln', '-sf', path.replace(/.*\//, '').replace(/^-/, './-'), name]),
  write: (path, lines) => shellLine(['sh', '-c', 'printf "%s\\n" "$@" > "$0"', path, ...lines]),
  findingDlls: () => [],
  nested: (line) => shellLine(['sh', '-c', line]),
  nullDevice: '/dev/null',
  forNinja: '$recipe',
  forMake: { settings: '', recipe: (line) => line },
};

const place = (path: string): string => cmdQuote(backslashes(path));

export const cmd: Shell = {
  name: 'cmd',
  command: (line) => ['cmd', '/c', line],
  line: cmdLine,
  word: cmdQuote,
  path: backslashes,
  quoteAt: cmdQuoteAt,
  quote: quoteForCmd,
  // Brackets would not do: one in a command would end them, and a `cd` would outlast them. The host runs each line.
  inTurn: (lines) => lines.join('\n'),
  commandsIn: cmdCommands,
  copy: (from, to) => `copy /y ${from} ${to} >nul`,
  remove: (file) => `(if exist ${file} del ${file})`,
  makeFolders: (folders) => folders.map((one) => `(if not exist ${place(one)} mkdir ${place(one)})`).join(' && '),
  link: (path, name) => `copy /y ${place(path)} ${place(name)} >nul`,
  write: (path, lines) =>
    lines.map((text, n) => `(${n > 0 ? '>>' : '>'}${place(path)} echo ${cmdText(text)})`).join(' && '),
  findingDlls: (folders) =>
    folders.length > 0 ? [`set "PATH=${backslashes(folders.join(';')).replaceAll('%', PERCENT)};%PATH%"`] : [],
  nested: (line) => line.split('\n').map(nestedCmd).join(' && '),
  nullDevice: 'nul',
  forNinja: 'cmd /d /s /c "$recipe"',
  // Make puts each line into a batch file.
  forMake: { settings: 'SHELL := cmd.exe\n', recipe: (line) => line.replaceAll(PERCENT, '%%') },
};
