// Response files, in the syntax of GCC, Clang and the GNU tools: quotes group, and a backslash escapes anything.
import type { Disk } from '../disk/disk';
import { decodeText } from '../text/decode';
import type { ResponseFiles } from './flags';

/** As in the compilers, a quote that is not closed ends with the text. */
export function parseResponseFile(text: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  let quote = '';
  for (let i = 0; i < text.length; i++) {
    const char = text.charAt(i);
    if (char === '\\') word = (word ?? '') + text.charAt(++i);
    else if (quote ? char === quote : char === '"' || char === "'") [word, quote] = [word ?? '', quote ? '' : char];
    else if (quote || !/\s/.test(char)) word = (word ?? '') + char;
    else if (word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }
  return word === undefined ? words : [...words, word];
}

export function formatResponseFile(words: readonly string[]): string {
  return words.map((word) => `"${word.replace(/["\\]/g, '\\$&')}"\n`).join('');
}

/** Reads response files for a command that runs in `cwd`. */
export function responseFilesIn(disk: Disk, cwd: string): ResponseFiles {
  return (name) => {
    const file = disk.resolve(cwd, name);
    return disk.isFile(file) ? parseResponseFile(decodeText(disk.read(file))) : undefined;
  };
}
