// Every directive, with the parser for its value. It serves a comment in a source and a key under [unit.name] alike.
import { parseFlags } from '../flags/text';
import { LanaError, type Located, type Location } from '../problem';
import {
  oneOf,
  parseBoolean,
  parseList,
  parsePackages,
  parsePath,
  parsePaths,
  parseText,
  parseWords,
  withoutOuterQuotes,
} from '../text/values';
import { parseCMakePackage } from './cmake-request';
import type { Conditions } from './conditions';
import { parseInstallFiles } from './keys';
import { parseReplacing } from './placeholders';

/** People carry the commas of the other lists over to flags, and no flag ends in one. */
function withoutCommas(words: string[]): string[] {
  return words.map((word) => word.replace(/,$/, '')).filter(Boolean);
}

function flags(text: string): string[] {
  return withoutCommas(parseFlags(text));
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

function seconds(text: string): number {
  const value = Number(/^(\d{1,6}(?:\.\d+)?) ?s?$/.exec(parseText(text))?.[1]);
  if (!(value > 0)) throw new LanaError(`expected a number of seconds above 0, but found "${text}"`);
  return value;
}

function pattern(text: string): string {
  try {
    return new RegExp(parseText(text), 's').source;
  } catch {
    throw new LanaError(`"${text}" is not a regular expression`);
  }
}

/** `A=1, B=2`. A comma inside a value has no space after it. */
function variables(text: string): string[] {
  const words = withoutCommas(parseWords(/^["']\w+=.*,\s+\w+=/.test(text) ? withoutOuterQuotes(text) : text));
  const stray = words.find((word) => !/^[A-Za-z_]\w*=/.test(word));
  if (stray) throw new LanaError(`expected NAME=value, but found "${stray}". Put a value with spaces in quotes`);
  return words;
}

function fileFlags(written: string): { globs: string[]; flags: string[] }[] {
  const text = withoutOuterQuotes(written);
  const start = text.search(/(?<=^|[\s,])["']?[-@]/);
  const globs = parseList(text.slice(0, Math.max(start, 0)));
  if (globs.length === 0) throw new LanaError(`expected a glob and then flags, but found "${text}"`);
  return [{ globs, flags: flags(text.slice(start)) }];
}

function npmPackages(text: string): string[] {
  const names = parseList(withoutOuterQuotes(text));
  const stray = names.find((name) => !/^(?:@[\w~-][\w.~-]*\/)?[\w~-][\w.~-]*$/.test(name));
  if (stray) throw new LanaError(`expected a package's name, with no version or path, but found "${stray}"`);
  return names;
}

const UNIT_KINDS = [
  'executable',
  'shared',
  'static',
  'library',
  'module',
  'addon',
  'headers',
  'test',
  'benchmark',
] as const;

const SINGLE = {
  'unit-name': unitName,
  when: parseText,
  out: parsePath,
  kind: oneOf(...UNIT_KINDS),
  shared: parseBoolean,
  static: parseBoolean,
  version,
  install: parseBoolean,
  'test-program': parsePath,
  'test-dir': parsePath,
  'test-fails': parseBoolean,
  'test-prints': pattern,
  'test-never-prints': pattern,
  timeout: seconds,
};

const LISTS = {
  'depends-units': parseList,
  link: parseList,
  sources: parseList,
  inputs: parseList,
  cflags: flags,
  cxxflags: flags,
  conlyflags: flags,
  'file-cflags': fileFlags,
  ldflags: flags,
  'include-dirs': parsePaths,
  'public-include-dirs': parsePaths,
  'public-cflags': flags,
  'public-ldflags': flags,
  'interface-cflags': flags,
  'pkg-config': parsePackages,
  'public-pkg-config': parsePackages,
  'cmake-package': parseCMakePackage,
  'public-cmake-package': parseCMakePackage,
  generated: (text: string): string[] => parseList(withoutOuterQuotes(text)),
  'npm-package': npmPackages,
  'post-link': (text: string): string[] => [parseText(text)],
  'post-link-outputs': parsePaths,
  'test-args': (text: string): string[] => parseWords(text, { commas: true }),
  'test-env': variables,
  'install-files': parseInstallFiles,
};

export type Directives = { [K in keyof typeof SINGLE]?: Located<ReturnType<(typeof SINGLE)[K]>> } & {
  [K in keyof typeof LISTS]?: Located<ReturnType<(typeof LISTS)[K]>[number]>[];
} & {
  /** The sources under conditions that do not hold. */
  sourcesElsewhere?: Located<string>[];
};

export const DIRECTIVE_NAMES: readonly string[] = [...Object.keys(SINGLE), ...Object.keys(LISTS)];

export function directiveName(written: string): string {
  return written.toLowerCase().replaceAll('_', '-');
}

export interface DirectiveLine {
  /** One of `DIRECTIVE_NAMES`. */
  name: string;
  condition?: string;
  value: string;
  at: Location;
}

/** Adds what one line says. `stem` is what `{stem}` stands for, in a section that has `each`. Throws for a mistake. */
export function addDirective(
  directives: Directives,
  { name, condition, value, at }: DirectiveLine,
  conditions: Conditions,
  stem?: string,
): void {
  const { holds, open } = conditions.test(condition);
  const lookup = (word: string): string | undefined => (word === 'stem' ? stem : conditions.textOf(word));
  const read = <T>(parse: (text: string) => T): T =>
    parseReplacing(parse, value, { lookup, shell: name === 'post-link', whole: ['stem'] });
  const values: Record<string, unknown> = directives;
  if (Object.hasOwn(SINGLE, name)) {
    if (condition !== undefined && (name === 'unit-name' || name === 'when'))
      throw new LanaError(`${name} cannot take [${condition}]`);
    const parsed = parseText(value) ? read<unknown>(SINGLE[name as keyof typeof SINGLE]) : undefined;
    if (holds && parsed !== undefined) values[name] = { value: parsed, at };
    return;
  }
  const items = value ? read<unknown[]>(LISTS[name as keyof typeof LISTS]) : [];
  if (!holds && !open && name !== 'sources') return;
  const list = (values[holds || open ? name : 'sourcesElsewhere'] ??= []) as Located<unknown>[];
  const isExclusion = (item: unknown): boolean => (name === 'sources' || name === 'inputs') && /^!/.test(String(item));
  for (const item of items) if ((holds && !open) || !isExclusion(item)) list.push({ value: item, at });
}
