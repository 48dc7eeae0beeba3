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

export interface DepfileRule {
  targets: string[];
  prerequisites: string[];
}

export function formatDepfile({ targets, prerequisites }: DepfileRule): string {
  return `${targets.map(escapeForMake).join(' ')}:${prerequisites.map((path) => ` \\\n ${escapeForMake(path)}`).join('')}\n`;
}

/**
 * The files in a linker's depfile, each by the spellings that its name may have. Only lld escapes names, and mold puts
 * them all on one line. But every linker goes on to give each file a line of its own, as a target.
 */
export function parseLinkerDepfile(text: string): string[][] {
  // Apple's linker ends each name with a NUL, and starts those that it has read with the byte 16.
  if (text.startsWith('\0'))
    return text.split('\0').flatMap((item) => (item.startsWith('\x10') ? [[item.slice(1)]] : []));
  const names = new Set(text.slice(text.search(/\n\r?\n/)).match(/^.+(?=:\r?$)/gm));
  return [...names].map((name) => [name, name.replace(/\\([ #\\])|\$(\$)/g, '$1$2')].map(fromNative));
}

/** Clang's list of the headers that it has entered, one on each line. */
export function parseHeaderList(text: string): string[] {
  return [...new Set(text.match(/^.+/gm))].map((line) => fromNative(line.replace(/\\(["\\])/g, '$1')));
}

/** The first rule. */
export function parseDepfile(text: string): DepfileRule {
  const rule: DepfileRule = { targets: [], prerequisites: [] };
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
    const last: boolean = inTargets && word.endsWith(':');
    const name = last ? word.slice(0, -1) : word;
    if (name) rule[inTargets ? 'targets' : 'prerequisites'].push(fromNative(name));
    inTargets &&= !last;
    word = '';
    if (!inTargets && backslashes === undefined && token.endsWith('\n')) break;
  }
  return rule;
}
