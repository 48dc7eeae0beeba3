// Lines for cmd.exe. Windows hands a program one string, so a word is read twice: by the shell, and then by the program.
import { LanaError } from '../problem';

const PLAIN = /^[\w\\/.:+@-]+$/;

const SPECIAL = /[\^&|<>()]/;

/** The shell expands a `%` even inside quotes. This is one that is followed by an empty part of a variable, and so opens none. */
export const PERCENT = '%%cd:~,%';

/** Text outside quotes, as `echo` and `set` take it. */
export function cmdText(text: string): string {
  return text.replace(/[\^"&|<>()]/g, '^$&').replaceAll('%', PERCENT);
}

/**
 * Text that is to stand inside quotes. Backslashes are text to a program, unless a quote follows them.
 *
 * Every program reads `\"` as a quote, but the shell takes that for the end of the quoted part. So it serves only where
 * nothing that the shell heeds is left outside. `""` is always safe with the shell, and with a batch file that reads its
 * arguments once more, but a program on MinGW's old runtime misreads it.
 */
function inside(text: string): string {
  if (/[\r\n]/.test(text)) throw new LanaError(`cmd.exe cannot take a word of several lines: ${JSON.stringify(text)}`);
  const parts = text.split('"');
  const isHarmless = parts.length % 2 === 1 && !parts.some((part, n) => n % 2 === 1 && SPECIAL.test(part));
  return text.replace(/(\\*)"/g, isHarmless ? '$1$1\\"' : '$1$1""').replaceAll('%', PERCENT);
}

export function cmdQuote(word: string): string {
  return PLAIN.test(word) ? word : `"${inside(word).replace(/\\+$/, '$&$&')}"`;
}

/** A program's name with a forward slash would be read as a name and an option. */
export function backslashes(path: string): string {
  return path.replaceAll('/', '\\');
}

export function cmdLine([program = '', ...args]: readonly string[]): string {
  return [backslashes(program), ...args].map(cmdQuote).join(' ');
}

/** The quote that surrounds a position in some lines, if any. */
export function cmdQuoteAt(command: string, index: number): string {
  let isOpen = false;
  for (let i = command.lastIndexOf('\n', index) + 1; i < index; i++) {
    if (command[i] === '"') isOpen = !isOpen;
    else if (command[i] === '^' && !isOpen) i++;
  }
  return isOpen ? '"' : '';
}

/** The text that stands for `values` at `index` in a command, with or without quotes around that. */
export function quoteForCmd(command: string, index: number, values: readonly string[]): string {
  const isOpen = cmdQuoteAt(command, index) !== '';
  const text = isOpen ? inside(values.join(' ')) : values.map(cmdQuote).join(' ');
  const isLast = isOpen && /^[^}]*\}"/.test(command.slice(index));
  // The user's own backslashes must stay text where a quote now follows them.
  const before = /^\\*"/.test(text) ? (/\\*$/.exec(command.slice(0, index))?.[0] ?? '') : '';
  return before + (isLast ? text.replace(/\\+$/, '$&$&') : text);
}

/** A line that starts another cmd.exe with `line`. To the first shell, what `line` has in quotes lies outside them. */
export function nestedCmd(line: string): string {
  const parts = line
    .replaceAll('%', PERCENT)
    .split('"')
    .map((part, n) => (n % 2 === 1 ? part.replace(/[\^&|<>()]/g, '^$&') : part));
  return `cmd /d /s /c "${parts.join('"')}"`;
}

const TOKEN = /\d?>>?(?:&\d)?|<|&&|\|\||[&|()\n]|(?:\^.|"[^"\n]*"?|[^\s&|()<>"^])+/g;

/** The words of each simple command in some lines, without redirections. Paths get forward slashes. Nothing is run. */
export function cmdCommands(lines: string, env: NodeJS.ProcessEnv = {}): string[][] {
  const commands: string[][] = [[]];
  let redirected = false;
  for (const [token] of lines.matchAll(TOKEN)) {
    const words = commands.at(-1) ?? [];
    if (/^[&|()\n]/.test(token)) commands.push([]);
    else if (/^\d?[<>]/.test(token)) redirected = !token.includes('&');
    else if (redirected) redirected = false;
    else {
      const expanded = token.replace(/%%cd:~,%|%~dp0|%(\w+)%/gi, (all, name?: string) =>
        all === PERCENT ? '%' : name ? (env[name] ?? all) : `${env.LANA_HERE ?? '.'}/`,
      );
      const word = expanded.replace(/\^(.)|"/g, '$1').replaceAll('\\', '/');
      if (words.length > 0 || !/^@?call$/i.test(word)) words.push(words.length > 0 ? word : word.replace(/^@/, ''));
    }
  }
  return commands.filter(([first]) => first !== undefined && !/^(?:rem$|:)/i.test(first));
}
