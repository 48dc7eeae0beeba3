import { unquotedPositions } from './values';

/** One word for a POSIX shell. */
export function shellQuote(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

export function shellLine(command: readonly string[]): string {
  return command.map(shellQuote).join(' ');
}

/** Puts `value` for each `placeholder` in a shell command so that it stays text, whichever quotes surround it. */
export function substitute(command: string, placeholder: string, value: string): string {
  const unquoted = new Set(unquotedPositions(command));
  return command.replaceAll(placeholder, (_, index: number) => {
    let start = index;
    while (!unquoted.has(index) && start > 0 && !unquoted.has(start - 1)) start--;
    const quote = /^["']/.exec(command.slice(start, index))?.[0] ?? '';
    return quote + shellQuote(value) + quote;
  });
}
