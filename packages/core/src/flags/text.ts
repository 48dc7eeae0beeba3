// Flags and programs as people write them, in config.ini and in directives.
import { slashes } from '../paths';
import { parseWords } from '../text/values';
import { Flags } from './flags';

/** Splits as a shell would. The paths of folders and forced includes get forward slashes. */
export function parseFlags(text: string): string[] {
  const words = parseWords(text);
  if (!text.includes('\\')) return words;
  const paths = new Flags(words)
    .all('quote-dir', 'include-dir', 'system-dir', 'after-dir', 'forced-include', 'library-dir', 'sysroot')
    .flatMap((option) => option.words);
  return words.map((word) => (paths.includes(word) ? slashes(word) : word));
}

/** A program, perhaps with a launcher before it or options after it. Any other space is part of its path. */
export function parseProgram(text: string): string[] {
  if (/^["']|\s-|^\S*(?:ccache|distcc|icecc|zig)\s/.test(text)) return parseFlags(text.replace(/\\(?=\w)/g, '/'));
  return text ? [slashes(text)] : [];
}
