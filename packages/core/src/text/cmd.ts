// Lines for cmd.exe. Windows hands a program one string, so a word is read twice: by the shell, and then by the program.
import { LanaError } from '../problem';

const PLAIN = /^[\w\\/.:+@-]+$/;

/** Backslashes are text to a program, unless a quote follows them. */
function inQuotes(text: string): string {
  return `"${text.replace(/\\+$/, '$&$&')}"`;
}

function checked(word: string): string {
  if (/[\r\n]/.test(word)) throw new LanaError(`cmd.exe cannot take a word of several lines: ${JSON.stringify(word)}`);
  return word;
}

/** One word. The shell expands a `%` even inside quotes, so that stands outside them with a caret, as a quote does. */
export function cmdQuote(word: string): string {
  if (PLAIN.test(word)) return word;
  const runs = checked(word).match(/[%"]|[^%"]+/g) ?? [''];
  // The quote after a `%` keeps it from opening the name of a variable.
  return runs.map((run) => (run === '%' ? '^%' : run === '"' ? '\\^"' : inQuotes(run))).join('');
}

/** One word for a batch file. That reads its arguments once more, so no quote may stand alone. */
export function batchQuote(word: string): string {
  if (PLAIN.test(word)) return word;
  const runs = checked(word).match(/%|[^%]+/g) ?? [''];
  return runs.map((run) => (run === '%' ? '^%' : inQuotes(run.replace(/(\\*)"/g, '$1$1""')))).join('');
}

/** A program's name with a forward slash would be read as a name and an option. */
export function backslashes(path: string): string {
  return path.replaceAll('/', '\\');
}

export function cmdLine([program = '', ...args]: readonly string[], quote: typeof cmdQuote = cmdQuote): string {
  return [backslashes(program), ...args].map(quote).join(' ');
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
  // The user's own backslashes must stay text where a quote now follows them.
  const before = /\\*$/.exec(command.slice(0, index))?.[0] ?? '';
  const guarded = (text: string): string => (/^(?:"|\\\^")/.test(text) ? before + text : text);
  if (!cmdQuoteAt(command, index)) return guarded(values.map(cmdQuote).join(' '));
  const text = checked(values.join(' ')).replace(
    /(\\*)([%"])/g,
    (_, slashes: string, char: string) => `${slashes}${slashes}"${char === '%' ? '^%' : '\\^"'}"`,
  );
  const closesAtOnce = /^[^}]*\}"/.test(command.slice(index));
  return guarded(closesAtOnce ? text.replace(/\\+$/, '$&$&') : text);
}

/** A line as the one argument of another cmd.exe, in a line of its own. */
export function nestedCmd(line: string): string {
  return `cmd /d /s /c ^"${line.replace(/[\^"%&|<>()]/g, '^$&')}^"`;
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
      const expanded = token.replace(/%~dp0|%(\w+)%/gi, (all, name?: string) =>
        name ? (env[name] ?? all) : `${env.LANA_HERE ?? '.'}/`,
      );
      const word = expanded.replace(/\^(.)|"/g, '$1').replaceAll('\\', '/');
      if (words.length > 0 || !/^@?call$/i.test(word)) words.push(words.length > 0 ? word : word.replace(/^@/, ''));
    }
  }
  return commands.filter(([first]) => first !== undefined && !/^(?:rem$|:)/i.test(first));
}
