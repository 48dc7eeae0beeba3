// The value syntax that config.ini and directives share.
import { lazy } from '../lazy';
import { normalize, slashes } from '../paths';
import { LanaError } from '../problem';
import { didYouMean } from './nearest';

const ini = lazy<typeof import('ini')>('ini');

/** The index of the quote that closes the one at `start`, or -1. */
function closingQuote(text: string, start: number): number {
  const quote = text[start];
  for (let i = start + 1; i < text.length; i++) {
    if (text[i] === quote) return i;
    if (text[i] === '\\' && quote === '"') i++;
  }
  return -1;
}

/** The positions in `text` that are outside quotes and not escaped. A quote that never closes is ordinary text. */
export function* unquotedPositions(text: string): Generator<number> {
  const unclosed = new Set<string>();
  for (let i = 0; i < text.length; i++) {
    const char = text.charAt(i);
    if (char === '\\' && /["';#]/.test(text.charAt(i + 1))) {
      i++;
      continue;
    }
    if ((char === '"' || char === "'") && !unclosed.has(char)) {
      const end = closingQuote(text, i);
      if (end >= 0) {
        i = end;
        continue;
      }
      unclosed.add(char);
    }
    yield i;
  }
}

export function parseText(text: string): string {
  const inner = withoutOuterQuotes(text);
  if (inner === text || text.startsWith("'") || !inner.includes('\\')) return inner;
  const decoded = ini().unsafe(text);
  return decoded === text ? inner : decoded;
}

/** Drops quotes around a whole value. In a value that has several parts, they cannot be meant for one part. */
export function withoutOuterQuotes(text: string): string {
  return /^["']/.test(text) && closingQuote(text, 0) === text.length - 1 ? text.slice(1, -1) : text;
}

export function parsePath(text: string): string {
  const path = parseText(slashes(text));
  return path && normalize(path);
}

export function parseBoolean(text: string): boolean {
  const word = parseText(text).toLowerCase();
  if (['true', 'yes', 'on', '1'].includes(word)) return true;
  if (['false', 'no', 'off', '0'].includes(word)) return false;
  throw new LanaError(`expected true or false, but found "${text}"`);
}

export function parseCount(text: string): number {
  const word = parseText(text);
  if (!/^[1-9]\d{0,4}$/.test(word)) throw new LanaError(`expected a whole number from 1 up, but found "${text}"`);
  return Number(word);
}

const SIZE_UNITS = ['', 'k', 'M', 'G', 'T'];

/** The bytes in a size such as `500 MB`, `2G` or `1.5 GiB`. */
export function parseSize(text: string): number {
  const [, number = '', unit = '', binary] = /^(\d{1,15}(?:\.\d{1,9})?) *([kmgt])(i)?b?$/i.exec(parseText(text)) ?? [];
  if (!Number(number)) throw new LanaError(`expected a size such as 500 MB or 20 GB, but found "${text}"`);
  const power = SIZE_UNITS.findIndex((name) => name.toLowerCase() === unit.toLowerCase());
  return Number(number) * (binary ? 1024 : 1000) ** power;
}

export function formatSize(bytes: number): string {
  const largest = SIZE_UNITS.findLastIndex((_, index) => bytes >= 1000 ** index);
  const power = Math.max(0, largest);
  return `${Number((bytes / 1000 ** power).toFixed(1))} ${SIZE_UNITS[power]}B`;
}

export function oneOf<const T extends string>(...choices: T[]): (text: string) => T {
  return (text) => {
    const word = parseText(text).toLowerCase();
    const choice = choices.find((candidate) => candidate === word);
    if (choice) return choice;
    throw new LanaError(`expected one of ${choices.join(', ')}, but found "${text}"${didYouMean(word, choices)}`);
  };
}

/** Splits at commas and spaces, except inside quotes and a glob's braces. */
export function parseList(text: string): string[] {
  const items = slashes(text).match(/!?"[^"]*"?|!?'[^']*'?|(?:\{[^{}\s]*\}|[^\s,])+/g) ?? [];
  return items
    .map((item) => {
      const [, not = '', quote, rest = ''] = /^(!?)(["'])(.*)$/s.exec(item) ?? [];
      if (!quote) return item;
      if (!rest.endsWith(quote)) throw new LanaError(`a ${quote} is not closed`);
      return not + rest.slice(0, -1);
    })
    .filter(Boolean);
}

/** A list of pkg-config's packages. Spaces may stand around a version's comparison, and quotes anywhere. */
export function parsePackages(text: string): string[] {
  return parseList(text.replace(/\s*([<>]=?|!?=)\s*/g, '$1')).flatMap((item) =>
    item.endsWith('.pc') ? item : parseList(item),
  );
}

export function parsePaths(text: string): string[] {
  return parseList(text).map(normalize);
}

/**
 * Splits as a shell would, with no expansion. A backslash before an ordinary character stays: it is a Windows path.
 * With `commas`, one at the end of a word separates too, and `""` is a word.
 */
export function parseWords(text: string, { commas = false } = {}): string[] {
  const words: string[] = [];
  let word: string | undefined;
  for (let i = 0; i <= text.length; i++) {
    const char = text.charAt(i);
    if (char === '' || /\s/.test(char) || (commas && char === ',' && !text.charAt(i + 1).trim())) {
      if (word || (commas && word === '')) words.push(word);
      word = undefined;
    } else if (char === '"' || char === "'") {
      const end = closingQuote(text, i);
      if (end < 0) throw new LanaError(`a ${char} is not closed`);
      const inner = text.slice(i + 1, end);
      word = (word ?? '') + (char === '"' ? inner.replace(/\\(["\\$`])/g, '$1') : inner);
      i = end;
    } else {
      word = (word ?? '') + (char === '\\' && /[^\w.]/.test(text.charAt(i + 1)) ? text.charAt(++i) : char);
    }
  }
  return words;
}

/** Splits at the commas outside quotes and brackets of any kind. */
export function splitOutsideBrackets(text: string): string[] {
  let depth = 0;
  const cuts = [...unquotedPositions(text)].filter((i) => {
    depth += Number('(<['.includes(text.charAt(i))) - Number(')>]'.includes(text.charAt(i)));
    return depth === 0 && text[i] === ',';
  });
  return [-1, ...cuts].map((cut, i) => text.slice(cut + 1, cuts[i]));
}

/** Splits a line of shell commands at each `;` outside quotes. */
export function parseCommands(text: string): string[] {
  const line = parseText(text);
  const cuts = [...unquotedPositions(line)].filter((i) => line[i] === ';');
  return [-1, ...cuts].map((cut, i) => line.slice(cut + 1, cuts[i]).trim()).filter(Boolean);
}
