// The names that a project declares, under [options] and [checks].
import { parseFlags } from '../flags/text';
import { LanaError, type Location } from '../problem';
import { didYouMean } from '../text/nearest';
import { parseBoolean, parseText, splitOutsideBrackets } from '../text/values';

export type Value = boolean | string;

interface DeclaredOption {
  /** The name as it is written. */
  name: string;
  value: Value;
  at: Location;
}

const CHECK_KINDS = ['header', 'function', 'flag', 'compiles', 'sizeof'] as const;

export interface Check {
  name: string;
  kind: (typeof CHECK_KINDS)[number];
  /** The function, file or type. Empty for the other kinds. */
  subject: string;
  headers: string[];
  flags: string[];
  /** Whether `c++` stands among the check's arguments. */
  cxx: boolean;
  text: string;
  at: Location;
}

/** A project's options and checks, both by `nameKey`. */
export interface Declared {
  options: Map<string, DeclaredOption>;
  checks: Map<string, Check>;
}

export function declaredNames({ options, checks }: Declared): string[] {
  return [...options.values(), ...checks.values()].map(({ name }) => name);
}

/** Names ignore case, and `-` is `_`. */
export function nameKey(name: string): string {
  return name.toLowerCase().replaceAll('-', '_');
}

export function isTrue(value: Value): boolean {
  return typeof value === 'boolean' ? value : !/^(?:|0|false|no|off)$/i.test(value);
}

/** A value inside other text. C has no `true` of its own, and every key that takes a boolean takes 1. */
export function spelling(value: Value): string {
  return typeof value === 'boolean' ? String(Number(value)) : value;
}

/** An option whose default is a word such as `true` is a boolean. Any other is text. */
export function parseDefault(text: string): Value {
  return /^(?:true|false|yes|no|on|off)$/i.test(text) ? parseBoolean(text) : parseText(text);
}

/** `name=value`, or a name alone for true. */
export function parseSetting(text: string): [name: string, value: string] {
  const [, name, value = 'true'] = /^\s*([\w-]+)\s*(?:=(.*))?$/s.exec(text) ?? [];
  if (!name) throw new LanaError(`expected name=value, but found "${text.slice(0, 80)}"`);
  return [name, value.trim()];
}

/** The value that `text` gives an option. */
export function valueFor({ name, value }: DeclaredOption, text: string): Value {
  if (typeof value === 'string') return text;
  if (/^(?:true|false|yes|no|on|off|1|0)$/i.test(text)) return parseBoolean(text);
  throw new LanaError(`The option ${name} is true or false, and cannot be "${text.slice(0, 80)}".`);
}

export function unknownOption(name: string, among: readonly Declared[]): string {
  const names = among.flatMap(({ options }) => [...options.values()].map((option) => option.name));
  if (among.some(({ checks }) => checks.has(nameKey(name)))) return `${name} is a check, and only options can be set.`;
  return `Unknown option: ${name}${didYouMean(name, names, '. Declare it under [options] in config.ini.')}`;
}

export function parseCheck(name: string, written: string, at: Location): Check {
  const text = parseText(written);
  const [, word = '', inner = ''] = /^(\w+)\s*\((.*)\)$/s.exec(text) ?? [];
  if (!word) throw new LanaError(`expected a check such as header(unistd.h), but found "${text.slice(0, 80)}"`);
  const kind = CHECK_KINDS.find((known) => known === word.toLowerCase());
  if (!kind) {
    const hint = didYouMean(word, CHECK_KINDS, `. Choose from ${CHECK_KINDS.join(', ')}.`);
    throw new LanaError(`Unknown check: ${word.slice(0, 80)}${hint}`);
  }
  // A comma inside a flag, as in -Wl,-z,defs and -fsanitize=address,undefined, has no space after it.
  const parts: string[] = [];
  let continuation: RegExp | undefined;
  for (const part of splitOutsideBrackets(inner)) {
    if (continuation?.test(part)) parts[parts.length - 1] += `,${part}`;
    else {
      parts.push(part.trim());
      continuation = /^\s*-W[lap]\b/.test(part) ? /^\S/ : /^\s*-.*=/.test(part) ? /^\w/ : undefined;
    }
  }
  const isFlag = (part: string): boolean => (kind === 'flag' ? /^["']?[-/]/ : /^["']?-/).test(part);
  const flags = parts.filter(isFlag).flatMap(parseFlags);
  const names = parts.filter((part) => part && !isFlag(part) && !/^c\+\+$/i.test(part)).map(parseText);
  const subject = kind === 'header' || kind === 'flag' ? '' : (names.shift() ?? '');
  const headers = names.flatMap((list) => list.split(/\s+/)).map((header) => header.replace(/^<(.*)>$/, '$1'));
  const lacks = { header: headers.length === 0, flag: flags.length === 0 }[kind as string] ?? !subject;
  if (lacks) throw new LanaError(`${kind}(...) has nothing to check`);
  const stray = headers.find((header) => kind === 'flag' || kind === 'compiles' || /[<>"]/.test(header));
  if (stray) throw new LanaError(`${kind}(...) cannot take "${stray.slice(0, 80)}"`);
  if (kind === 'function' && !/^[\w:{}-]+$/.test(subject))
    throw new LanaError(`"${subject.slice(0, 80)}" is not a name`);
  return { name, kind, subject, headers, flags, cxx: parts.some((part) => /^c\+\+$/i.test(part)), text, at };
}
