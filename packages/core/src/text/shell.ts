import { unquotedPositions } from './values';

/** One word for a POSIX shell. */
export function shellQuote(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

export function shellLine(command: readonly string[]): string {
  return command.map(shellQuote).join(' ');
}

/** cmd.exe has double quotes alone, expands `%` even inside them, and reads a forward slash as an option. */
function substituteForCmd(command: string, placeholder: string, path: string): string {
  const text = path.replaceAll('/', '\\').replaceAll('%', '"^%"');
  return command.replaceAll(placeholder, (_, index: number) => {
    const inQuotes = command.slice(0, index).split('"').length % 2 === 0;
    return inQuotes || /^[\w\\.:+-]+$/.test(text) ? text : `"${text}"`;
  });
}

/** Puts a path for each `placeholder` in a command for this system's shell, as text, whichever quotes surround it. */
export function substitute(command: string, placeholder: string, value: string): string {
  if (process.platform === 'win32') return substituteForCmd(command, placeholder, value);
  const unquoted = new Set(unquotedPositions(command));
  return command.replaceAll(placeholder, (_, index: number) => {
    let start = index;
    while (!unquoted.has(index) && start > 0 && !unquoted.has(start - 1)) start--;
    const quote = /^["']/.exec(command.slice(start, index))?.[0] ?? '';
    return quote + shellQuote(value) + quote;
  });
}
