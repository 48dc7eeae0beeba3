import { PLATFORMS, type Platform } from '../config/keys';
import { parseFlags } from '../flags/text';
import { asProblem, LanaError, type Located, type Problem } from '../problem';
import { doubtAbout } from '../text/doubts';
import { didYouMean } from '../text/nearest';
import {
  oneOf,
  parseBoolean,
  parseList,
  parsePackages,
  parsePath,
  parsePaths,
  parseText,
  unquotedPositions,
} from '../text/values';
import type { SourceFacts } from './lexer';

const LONGEST_DIRECTIVE = 64 * 1024;

/** People carry the commas of the other lists over to flags, and no flag ends in one. */
function flags(text: string): string[] {
  return parseFlags(text)
    .map((flag) => flag.replace(/,$/, ''))
    .filter(Boolean);
}

function unitName(text: string): string {
  if (/^[^"'].*, /.test(text)) throw new LanaError('a unit has one name');
  return parsePath(text);
}

function version(text: string): string {
  const value = parseText(text);
  if (!/^\d{1,9}(?:\.\d{1,9}){0,3}$/.test(value))
    throw new LanaError(`expected numbers such as 1.2.3, but found "${text}"`);
  return value;
}

const SINGLE = {
  'unit-name': unitName,
  out: parsePath,
  kind: oneOf('executable', 'shared', 'static', 'headers', 'test'),
  shared: parseBoolean,
  static: parseBoolean,
  version,
};

const LISTS = {
  'depends-units': parseList,
  link: parseList,
  sources: parseList,
  inputs: parseList,
  cflags: flags,
  cxxflags: flags,
  ldflags: flags,
  'include-dirs': parsePaths,
  'public-include-dirs': parsePaths,
  'public-cflags': flags,
  'public-ldflags': flags,
  'pkg-config': parsePackages,
  'post-link': (text: string): string[] => [parseText(text)],
  'post-link-outputs': parsePaths,
};

export type ListDirective = keyof typeof LISTS;
export type Directives = { [K in keyof typeof SINGLE]?: Located<ReturnType<(typeof SINGLE)[K]>> } & {
  [K in ListDirective | 'sourcesElsewhere']?: Located<string>[];
};

export const DIRECTIVE_NAMES: readonly string[] = [...Object.keys(SINGLE), ...Object.keys(LISTS)];

function split(text: string): { name: string; platform?: string; value: string } {
  if (text.length > LONGEST_DIRECTIVE)
    throw new LanaError('it is over 64 KiB, the limit. Repeat the directive, or use a glob');
  const [head, name, platform] = /^([\w-]+)\s*(?:\[([^\]]*)\]\s*)?\(/.exec(text) ?? [];
  if (!head || !name) throw new LanaError(`expected name(value), but found "${text.slice(0, 80)}"`);
  const rest = text.slice(head.length);
  let depth = 1;
  for (const i of unquotedPositions(rest)) {
    if (rest[i] === '(') depth++;
    if (rest[i] !== ')' || --depth > 0) continue;
    const after = rest.slice(i + 1).trim();
    if (!/^;?\s*(?:$|\/[/*]|#)/.test(after)) {
      throw new LanaError(`unexpected "${after.slice(0, 80)}" after the ")". Write one directive a line`);
    }
    return { name: name.toLowerCase(), platform: platform?.trim(), value: rest.slice(0, i).trim() };
  }
  throw new LanaError(`${name}( has no closing ")"`);
}

/** Reads a file's directives for one platform. Whatever is wrong goes to `problems`, and the rest still counts. */
export function parseDirectives(
  file: string,
  lines: SourceFacts['directives'],
  platform: Platform,
  problems: Problem[],
): Directives {
  const directives: Directives = {};
  for (const [line, text, legacy] of lines ?? []) {
    const at = { file, line };
    try {
      const { name, platform: only, value } = split(text);
      const doubt = doubtAbout(value, { legacy, shell: name === 'post-link' });
      if (doubt) problems.push({ at, warning: true, message: doubt });
      if (Object.hasOwn(LISTS, name)) {
        const items = value ? LISTS[name as ListDirective](value) : [];
        const elsewhere = only !== undefined && oneOf(...PLATFORMS)(only) !== platform;
        if (elsewhere && name !== 'sources') continue;
        const list = (directives[elsewhere ? 'sourcesElsewhere' : (name as ListDirective)] ??= []);
        for (const item of items) if (!elsewhere || !item.startsWith('!')) list.push({ value: item, at });
      } else if (Object.hasOwn(SINGLE, name)) {
        if (only !== undefined) throw new LanaError(`${name} is not a list, so it cannot take [${only}]`);
        if (parseText(value))
          Object.assign(directives, { [name]: { value: SINGLE[name as keyof typeof SINGLE](value), at } });
      } else {
        problems.push({ at, warning: true, message: `Unknown directive: ${name}${didYouMean(name, DIRECTIVE_NAMES)}` });
      }
    } catch (error) {
      problems.push({ at, message: `Failed to parse directive: ${asProblem(error).message}` });
      // The unit keeps the name that was meant, since other Nx projects may refer to it.
      const meant = /^unit-name\W+([\w/.+-]+)/i.exec(text)?.[1];
      if (meant) directives['unit-name'] ??= { value: meant, at };
    }
  }
  return directives;
}
