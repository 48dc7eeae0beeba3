// The one parser of compiler and linker arguments. Whatever needs the meaning of a flag asks here.
import { remember } from '../collections';
import { slashes } from '../paths';
import {
  ASSEMBLER_OPTIONS,
  COMPILER_OPTIONS,
  LINKER_OPTIONS,
  MICROSOFT_LINKER_OPTIONS,
  PREPROCESSOR_OPTIONS,
  type Meaning,
  type OptionRole,
  type Table,
} from './options';

/** The program that reads an option: the compiler itself, or one that it hands the option on to. */
export type OptionReader = 'compiler' | 'preprocessor' | 'assembler' | 'linker';

export interface Option extends Meaning {
  reader: OptionReader;
  /** As the tables spell it, without the value. */
  name: string;
  /** Empty if it has none. An operand is its own value. */
  value: string;
  /** The words that give this option alone to the compiler. */
  words: string[];
}

/** The words in a response file; nothing if there is no such file. */
export type ResponseFiles = (name: string) => string[] | undefined;

interface Spelling {
  name: string;
  form: '' | '<>' | '=<>' | ' <>' | '*';
  meaning: Meaning;
}

interface Match {
  name: string;
  meaning: Meaning;
  /** None if the next word is the value. */
  value?: string;
}

function microsoftMatch(name: string, given: string): Match {
  const role = Object.hasOwn(MICROSOFT_LINKER_OPTIONS, name) ? MICROSOFT_LINKER_OPTIONS[name] : undefined;
  const value = role === 'library' ? given.replace(/\.lib$/i, '') : slashes(given).replace(/^@/, '');
  return { name: `-${name}:`, meaning: { role: role ?? 'plain' }, value };
}

class Spellings {
  private list?: Spelling[];
  private readonly matches = new Map<string, Match>();

  constructor(
    private readonly table: Table,
    private readonly takesEitherDash = false,
  ) {}

  match(word: string): Match {
    return remember(this.matches, word, () => {
      const [, own, given = ''] = (this.takesEitherDash && /^[-/]([a-z]{2,}):(.*)/is.exec(word)) || [];
      if (own) return microsoftMatch(own.toLowerCase(), given);
      if (!word.startsWith('-') || word === '-') return { name: '', meaning: { role: 'operand' }, value: word };
      const long = this.takesEitherDash && word.startsWith('--');
      const text = long ? word.slice(1) : word;
      for (const { name, form, meaning } of this.longestFirst()) {
        if (!text.startsWith(name) || (long && name.length === 2)) continue;
        const rest = text.slice(name.length);
        if (!rest) return { name, meaning, value: form.endsWith('<>') ? undefined : '' };
        if (form === '<>') return { name, meaning, value: rest };
        if (form === '*' || (form === '=<>' && rest.startsWith('=')))
          return { name, meaning, value: rest.replace(/^=/, '') };
      }
      const [name = '', ...value] = word.split('=');
      return { name, meaning: { role: 'unknown' }, value: value.join('=') };
    });
  }

  /** Of two spellings of one name, the later in the table wins. */
  private longestFirst(): Spelling[] {
    return (this.list ??= this.table
      .flatMap(([meaning, spellings]) =>
        spellings.split(/,\s+/).map((spelling): Spelling => {
          const [, name = '', form = ''] = /^(.*?)([= ]?<>|\*)?$/.exec(spelling) ?? [];
          return { name, form: form as Spelling['form'], meaning };
        }),
      )
      .reverse()
      .sort((a, b) => b.name.length - a.name.length));
  }
}

const SPELLINGS: Record<OptionReader, Spellings> = {
  compiler: new Spellings(COMPILER_OPTIONS),
  preprocessor: new Spellings(PREPROCESSOR_OPTIONS),
  assembler: new Spellings(ASSEMBLER_OPTIONS),
  linker: new Spellings(LINKER_OPTIONS, true),
};

/** These hand on a list of words with commas between them. */
const LISTS = new Map<string, OptionReader>([
  ['-Wp,', 'preprocessor'],
  ['-Wa,', 'assembler'],
  ['-Wl,', 'linker'],
]);

/** These hand on the next word. */
const FORWARDERS = new Map<string, OptionReader>([
  ['-Xpreprocessor', 'preprocessor'],
  ['-Xclang', 'preprocessor'],
  ['-Xassembler', 'assembler'],
  ['-Xlinker', 'linker'],
  ['--for-linker', 'linker'],
]);

/** One word as its reader gets it. */
interface Token {
  reader: OptionReader;
  text: string;
  words: string[];
}

/** Linker arguments as a compiler takes them. `-Wl,` would split a path at its commas. */
export function toLinker(...words: string[]): string[] {
  return words.some((word) => word.includes(','))
    ? words.flatMap((word) => ['-Xlinker', word])
    : [`-Wl,${words.join(',')}`];
}

/** Emscripten's `-sNAME=value`. */
export function isSetting({ reader, name }: Option): boolean {
  return reader === 'compiler' && /^-s[A-Z][A-Z\d_]*$/.test(name);
}

/** Some options have their meaning in their value. */
function refine(option: Option): Option {
  const { reader, role, name, value } = option;
  if (isSetting(option)) return { ...option, links: true };
  if (name === '-z' && value === 'defs') return { ...option, role: 'no-undefined' };
  const listing = reader === 'assembler' && /^-a[cdghlmns]*$/.test(name);
  if (role === 'unknown' && value && (listing || name.startsWith('-fopt-info'))) return { ...option, role: 'output' };
  const file = role === 'side-files' && /^-f(?:dump-|time-trace)/.test(name) && /^(?:[\w-]+=)?(.*\..*)$/.exec(value);
  return file ? { ...option, role: 'output', value: file[1] ?? '' } : option;
}

/** A list of arguments to a compiler, read as the compiler and its helpers would read it. */
export class Flags {
  readonly options: Option[] = [];
  /** The `@` files that were named, as written, whether or not they exist. */
  readonly responseFiles: string[] = [];

  /** Without `read`, a response file counts as empty. `reader` is for the arguments of a helper itself. */
  constructor(
    readonly words: readonly string[],
    private readonly read: ResponseFiles = () => undefined,
    reader: OptionReader = 'compiler',
  ) {
    const tokens = this.tokensOf(words, reader, []).reverse();
    for (let token = tokens.pop(); token; token = tokens.pop()) {
      // Alone, `-s` strips a program. Before such a word it is a setting.
      const setting =
        token.text === '-s' && /^[A-Z][A-Z\d_]*(?:=|$)/.test(tokens.at(-1)?.text ?? '') ? tokens.at(-1)?.text : '';
      const { name, meaning, value } = SPELLINGS[token.reader].match(token.text + setting);
      const next = value === undefined || setting ? tokens.pop() : undefined;
      const words = next ? [...token.words, ...next.words] : token.words;
      this.options.push(refine({ ...meaning, reader: token.reader, name, value: value ?? next?.text ?? '', words }));
    }
  }

  all(...roles: OptionRole[]): Option[] {
    return this.options.filter(({ role }) => roles.includes(role));
  }

  values(...roles: OptionRole[]): string[] {
    return this.all(...roles).map(({ value }) => value);
  }

  has(...roles: OptionRole[]): boolean {
    return this.options.some(({ role }) => roles.includes(role));
  }

  /** The words of the options that are `wanted`, also from inside response files. */
  select(wanted: (option: Option) => boolean): string[] {
    return this.options.filter(wanted).flatMap(({ words }) => words);
  }

  /** The words without the `unwanted` options. If there is none, they stay as they were written. */
  without(unwanted: (option: Option) => boolean): string[] {
    return this.options.some(unwanted) ? this.select((option) => !unwanted(option)) : [...this.words];
  }

  private tokensOf(words: readonly string[], reader: OptionReader, open: string[]): Token[] {
    const tokens: Token[] = [];
    const add = (text: string, to: OptionReader, wrap: (word: string) => string[]): void => {
      const name = text.slice(1);
      if (text.startsWith('@') && !open.includes(name)) {
        this.responseFiles.push(name);
        const content = this.read(name);
        for (const token of this.tokensOf(content ?? [], to, [...open, name]))
          tokens.push(to === 'compiler' ? token : { ...token, words: wrap(token.text) });
        if (content) return;
      }
      tokens.push({ reader: to, text, words: wrap(text) });
    };
    for (let i = 0; i < words.length; i++) {
      const word = words[i] ?? '';
      const prefix = word.slice(0, '-Wl,'.length);
      const [listed, forwarded] = reader === 'compiler' ? [LISTS.get(prefix), FORWARDERS.get(word)] : [];
      if (listed) {
        const wrap = (part: string): string[] => (listed === 'linker' ? toLinker(part) : [prefix + part]);
        for (const part of word.split(',').slice(1)) add(part, listed, wrap);
      } else if (forwarded && i + 1 < words.length) add(words[++i] ?? '', forwarded, (part) => [word, part]);
      else add(word, reader, (part) => [part]);
    }
    return tokens;
  }
}
