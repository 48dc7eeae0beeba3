/** `{name}` in a command, where the name may be a unit's. */
export const NAMING_PLACEHOLDER = /(?<!\$)\{[\w./:+-]+\}/g;

/** One word for a POSIX shell. */
export function shellQuote(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

export function shellLine(command: readonly string[]): string {
  return command.map(shellQuote).join(' ');
}

/** The quotes, backquotes and parentheses that are open at a position in a command, the innermost last. */
function openAt(command: string, index: number): string[] {
  const open: string[] = [];
  for (let i = 0; i < index; i++) {
    const [char, before, inner] = [command.charAt(i), command.charAt(i - 1), open.at(-1)];
    if (char === (inner === '(' ? ')' : inner)) open.pop();
    else if (inner === "'") continue;
    else if (char === '\\') i++;
    else if (inner === '"') {
      if (command.startsWith('$(', i)) open.push(command.charAt(++i));
      else if (char === '`') open.push(char);
    } else if (`'"\`(`.includes(char)) open.push(char);
    else if (char === '#' && !before.trim()) i = `${command}\n`.indexOf('\n', i);
  }
  return open;
}

/** `$(` starts anew, so only the innermost of the open marks counts. */
function quoteOf(open: string[]): string {
  return /["']/.exec(open.at(-1) ?? '')?.[0] ?? '';
}

/** The quote that surrounds a position in a command, if any. */
export function quoteAt(command: string, index: number): string {
  return quoteOf(openAt(command, index));
}

/** The text that stands for `values` at `index` in a command, whichever quotes surround that. */
export function quoteForSh(command: string, index: number, values: readonly string[]): string {
  const open = openAt(command, index);
  const quote = quoteOf(open);
  const text = shellLine(quote ? [values.join(' ')] : values);
  // The shell reads what stands in backquotes twice.
  return quote + (open.includes('`') ? text.replace(/[\\`]/g, '\\$&') : text) + quote;
}

/** One line that runs commands in turn, each in its own shell, until one fails. A command may end in a comment. */
export function inTurn(commands: readonly string[]): string {
  return commands.length > 1 ? commands.map((text) => `(${text}\n)`).join(' && ') : commands.join();
}
