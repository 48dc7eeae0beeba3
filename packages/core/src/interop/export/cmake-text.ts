// CMake's syntax.

/** No path or flag holds a NUL, so these survive any escaping. `quoted` turns them into CMake's variables. */
const VARIABLES = { '\0S': '${CMAKE_CURRENT_SOURCE_DIR}', '\0B': '${CMAKE_CURRENT_BINARY_DIR}', '\0O': '${LANA_OUT}' };

export const SOURCE_FOLDER = '\0S';
export const BUILD_FOLDER = '\0B';
/** The top of what is linked. Each configuration has its own. */
export const OUTPUT_FOLDER = '\0O';

/** One argument, in which the user's text is no variable, no list and no generator expression. */
export function quoted(text: string): string {
  if (/^[\w./+=:,-]+$/.test(text)) return text;
  const escaped = text.replace(/[\\"$;]/g, '\\$&').replaceAll('\\$<', '$$<1:$$><');
  return `"${Object.entries(VARIABLES).reduce((all, [mark, variable]) => all.replaceAll(mark, () => variable), escaped)}"`;
}

/** An argument that CMake takes as it stands, with its line ends. */
export function verbatim(text: string): string {
  let equals = '=';
  while (`${text}]`.includes(`]${equals}]`)) equals += '=';
  return `[${equals}[\n${text}]${equals}]`;
}

/** Flags as one argument. Among separate ones CMake drops repeats, which would break `-include a -include b`. */
export function asOneOption(words: string[]): string {
  const quote = (word: string): string => (/^[\w./+=:,-]+$/.test(word) ? word : `"${word.replace(/["\\]/g, '\\$&')}"`);
  return quoted(`SHELL:${words.map(quote).join(' ')}`);
}

/** Nothing if there are no `items`. The arguments are escaped already. */
export function call(name: string, head: string[], items: string[]): string[] {
  if (items.length === 0) return [];
  const line = `${name}(${[...head, ...items].join(' ')})`;
  return [line.length <= 100 ? line : `${name}(${head.join(' ')}${items.map((item) => `\n  ${item}`).join('')})`];
}
