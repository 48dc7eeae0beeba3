// `{name}` in a value. Only declared names are replaced, so braces in a glob, a flag or a shell command stay.
import { substitute } from '../host/processes';

export const PLACEHOLDER = /(?<!\$)\{([\w-]+)\}/g;

/** A value's own separators and quotes pass through a parser as characters of Unicode's private area. */
const PRIVATE_AREA = 0xf700;

function hide(text: string, special: RegExp): string {
  return text.replace(special, (char) => String.fromCharCode(PRIVATE_AREA + char.charCodeAt(0)));
}

function mapStrings<T>(value: T, change: (text: string) => string): T {
  if (typeof value === 'string') return change(value) as T;
  if (Array.isArray(value)) return value.map((item: unknown) => mapStrings(item, change)) as T;
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapStrings(item, change)])) as T;
}

interface Replacing {
  lookup: (name: string) => string | undefined;
  /** Set if the result is shell commands. */
  shell?: boolean;
  /** Names whose value is one word, wherever they stand. */
  whole?: readonly string[];
}

/** Parses a value with its placeholders replaced. One that stands alone may give several items; any other stays text. */
export function parseReplacing<T>(parse: (text: string) => T, text: string, { lookup, shell, whole }: Replacing): T {
  const names = text.includes('{') ? [...text.matchAll(PLACEHOLDER)].map(([, name = '']) => name) : [];
  if (!names.some((name) => lookup(name) !== undefined)) return parse(text);
  if (shell)
    return mapStrings(parse(text), (command) => substitute(command, PLACEHOLDER, (all) => lookup(all.slice(1, -1))));
  const replaced = text.replace(PLACEHOLDER, (all, name: string, index: number) => {
    const isAlone = /^[\s,]*$/.test(text.charAt(index - 1) + text.charAt(index + all.length)) && !whole?.includes(name);
    const value = lookup(name);
    return value === undefined ? all : hide(value, isAlone ? /["'\\]/g : /[ \t,"'\\]/g);
  });
  return mapStrings(parse(replaced), (item) =>
    item.replace(/[\uf700-\uf77f]/g, (char) => String.fromCharCode(char.charCodeAt(0) - PRIVATE_AREA)),
  );
}
