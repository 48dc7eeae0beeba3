// Flags and programs as people write them, in config.ini and in directives.
import { slashes } from '../paths';
import { guarded } from '../problem';
import { parseText, parseWords } from '../text/values';
import { Flags } from './flags';
import { HEADER_FOLDERS } from './options';

/** Splits as a shell would, unless quotes stand around all of several flags, as other INI files have it. */
function wordsOf(text: string): string[] {
  const words = parseWords(text);
  const [only = '', other] = words;
  if (other !== undefined || !/^["']-.*\s/.test(text) || text.at(-1) !== text[0]) return words;
  const inner = guarded([], () => parseWords(only)) ?? [];
  const isSeveral = inner.slice(1).some((word) => /^-+[a-z]/i.test(word)) || !new Flags(inner).has('operand');
  return inner.length > 1 && isSeveral ? inner : words;
}

/** The paths of folders and forced includes get forward slashes. */
export function parseFlags(text: string): string[] {
  const words = wordsOf(text);
  if (!text.includes('\\')) return words;
  const paths = new Flags(words)
    .all(...HEADER_FOLDERS, 'forced-include', 'library-dir', 'sysroot')
    .flatMap((option) => option.words);
  return words.map((word) => (paths.includes(word) ? slashes(word) : word));
}

/** A program, perhaps with a launcher before it or options after it. Any other space is part of its path. */
export function parseProgram(written: string): string[] {
  const isSeveral = (words: string): boolean => /\s-|^\S*(?:ccache|distcc|icecc|zig)\s/.test(words);
  const inner = parseText(written);
  const text = /^\S+(?:\s+-|(?<=ccache|distcc|icecc|zig)\s)\S/.test(inner) ? inner : written;
  if (/^["']/.test(text) || isSeveral(text)) return parseFlags(text.replace(/\\(?=\w)/g, '/'));
  return text ? [slashes(text)] : [];
}
