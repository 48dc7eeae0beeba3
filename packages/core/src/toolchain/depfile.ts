// Make's dependency syntax, as GCC and Clang write it.
import { fromNative } from '../paths';

export function escapeForMake(path: string): string {
  return /[\s#$]/.test(path)
    ? path
        .replace(/(?<!\\)(\\*)([ \t])/g, '$1$1\\$2')
        .replaceAll('#', '\\#')
        .replaceAll('$', '$$$$')
    : path;
}

export function formatDepfile(target: string, prerequisites: readonly string[]): string {
  return `${escapeForMake(target)}:${prerequisites.map((path) => ` \\\n ${escapeForMake(path)}`).join('')}\n`;
}

/** The prerequisites of the first rule. */
export function parseDepfile(text: string): string[] {
  const words: string[] = [];
  let word = '';
  let inTargets = true;
  const tokens = /[^\\\s$]+|(\\+)(\r?\n|[ \t#])?|\$\$?|\r?\n|[^]/g;
  for (const [token, backslashes, escaped] of `${text}\n`.matchAll(tokens)) {
    let ends = false;
    if (backslashes !== undefined) {
      if (escaped === undefined) word += backslashes;
      else if (escaped === '#') word += `${backslashes.slice(1)}#`;
      else if (escaped.endsWith('\n')) [word, ends] = [word + backslashes.slice(1), true];
      else {
        // Before a blank, backslashes come in pairs, and an odd one out makes the blank part of the name.
        ends = backslashes.length % 2 === 0;
        word += backslashes.slice(0, Math.floor(backslashes.length / 2)) + (ends ? '' : escaped);
      }
    } else if (/^(?:[ \t]|\r?\n)$/.test(token)) ends = true;
    else word += token === '$$' ? '$' : token;
    if (!ends) continue;
    if (word && !inTargets) words.push(fromNative(word));
    else if (word.endsWith(':')) inTargets = false;
    word = '';
    if (!inTargets && backslashes === undefined && token.endsWith('\n')) break;
  }
  return words;
}
