// What stands in brackets after a directive or a list key: `[linux]`, `[!gzip]`, `[backend=epoll, HAVE_AVX2]`.
import { HOST_SYSTEMS, hostNames } from '../platforms';
import { PLATFORM_NAMES, type Platform } from '../platforms/platform';
import { LanaError } from '../problem';
import { didYouMean } from '../text/nearest';
import { declaredNames, isTrue, nameKey, spelling, type Declared, type Value } from './declared';

/** Compilers and processors, each with the macro by which a compiler shows it. The first that is defined counts. */
export const COMPILERS = { clang: '__clang__', gcc: '__GNUC__' };
export const PROCESSORS = {
  x86_64: '__x86_64__',
  x86: '__i386__',
  aarch64: '__aarch64__',
  arm: '__arm__',
  riscv: '__riscv',
  ppc64: '__powerpc64__',
  s390x: '__s390x__',
};

const ALIASES = new Map([
  ['arm64', 'aarch64'],
  ['amd64', 'x86_64'],
]);

/** Holds for cl and clang-cl. */
export const MICROSOFT = 'msvc';

const SYSTEMS: readonly string[] = [...PLATFORM_NAMES, 'unix'];
const MACHINES = Object.keys({ ...COMPILERS, ...PROCESSORS });
export const BUILT_IN_CONDITIONS: readonly string[] = [...SYSTEMS, ...MACHINES];

/** The names that a project's conditions can use, besides the built-in ones. */
export interface Vocabulary extends Declared {
  profiles: string[];
}

interface Term {
  kind: 'platform' | 'host' | 'machine' | 'profile' | 'option' | 'check';
  /** The name of an option or a check is as `nameKey` gives it. */
  name: string;
  value?: string;
  negated: boolean;
}

function hostNamed(text: string): string {
  const name = text
    .toLowerCase()
    .replace(/(?:x86_64|amd64)$/, 'x64')
    .replace(/aarch64$/, 'arm64');
  const known = HOST_SYSTEMS.flatMap((system) => [system, `${system}-x64`, `${system}-arm64`]);
  if (known.includes(name)) return name;
  throw new LanaError(
    `Unknown host: ${text.slice(0, 80)}${didYouMean(name, known, `. Choose from ${known.join(', ')}.`)}`,
  );
}

function parseTerm(text: string, { profiles, options, checks }: Vocabulary): Term {
  const [, not, written, unequal, value] = /^(!?)\s*([\w+-]+)(?:\s*(!?)==?\s*(.*))?$/s.exec(text) ?? [];
  if (!written)
    throw new LanaError(`expected a name, !name or name=value, but found "${text.slice(0, 80)}". A comma means and`);
  const [name, key] = [ALIASES.get(written.toLowerCase()) ?? written.toLowerCase(), nameKey(written)];
  const negated = Boolean(not) !== Boolean(unequal);
  if (options.has(key) || checks.has(key)) {
    const kind = options.has(key) ? 'option' : 'check';
    return { kind, name: key, value: value?.replace(/^(["'])(.*)\1$/s, '$2'), negated };
  }
  if (name === 'host' && value !== undefined) return { kind: 'host', name: hostNamed(value), negated };
  // A project may have had a profile of this name before it meant the compiler.
  const isMachine = MACHINES.includes(name) || (name === MICROSOFT && !profiles.includes(name));
  const kind = SYSTEMS.includes(name) ? 'platform' : isMachine ? 'machine' : 'profile';
  if (kind === 'profile' && !profiles.includes(name)) {
    const declared = declaredNames({ options, checks });
    const advice = '. Name a platform, compiler, processor, profile, option or check.';
    const known = value === undefined ? [...BUILT_IN_CONDITIONS, MICROSOFT, ...profiles, ...declared] : declared;
    throw new LanaError(`Unknown condition: ${written.slice(0, 80)}${didYouMean(written, known, advice)}`);
  }
  if (value !== undefined) throw new LanaError(`${written} has no value. Write [${written}] or [!${written}]`);
  return { kind, name, negated };
}

/** All the terms must hold. Throws for a name that the vocabulary lacks. */
export function parseCondition(text: string, vocabulary: Vocabulary): Term[] {
  return text.split(',').map((term) => parseTerm(term.trim(), vocabulary));
}

/** Whether a condition asks only which machine Lana runs on. That is known before all else. */
export function isHostCondition(text: string, vocabulary: Vocabulary): boolean {
  return /^\W*host\b/i.test(text) && parseCondition(text, vocabulary).every(({ kind }) => kind === 'host');
}

/** What is known of one build. A term about anything else does not hold, and neither does its negation. */
export interface Knowledge {
  platform: Platform;
  profiles?: string[];
  options: ReadonlyMap<string, Value>;
  /** The compiler's and the processor's name. Like `checks`, it runs programs, and so is called only if needed. */
  machine?: () => string[];
  checks?: () => ReadonlyMap<string, Value>;
  /** Set for a reading that must serve for any compiler, profile, option and answer, as that of Nx's graph must. */
  everyBranch?: boolean;
}

interface Verdict {
  holds: boolean;
  /** Whether every branch is wanted, and this one may go either way. */
  open: boolean;
}

export const ALWAYS: Verdict = { holds: true, open: false };

function matches(actual: Value, wanted: string | undefined): boolean {
  if (wanted === undefined) return isTrue(actual);
  return typeof actual === 'boolean' ? actual === isTrue(wanted) : actual === wanted;
}

/** Decides the conditions, and gives the placeholders' values, for one project under one variant. */
export class Conditions {
  /** Whether anything so far has depended on more than the platform; whether on a profile; and whether it was open. */
  varies = false;
  namesProfile = false;
  anyOpen = false;

  constructor(
    readonly vocabulary: Vocabulary,
    private readonly known: Knowledge,
  ) {}

  test(text: string | undefined): Verdict {
    if (text === undefined) return ALWAYS;
    const terms = parseCondition(text, this.vocabulary);
    this.namesProfile ||= terms.some(({ kind }) => kind === 'profile');
    const isMet = (term: Term): boolean => this.truthOf(term) === !term.negated;
    const fixed = terms.filter(({ kind }) => kind === 'platform' || kind === 'host');
    this.varies ||= fixed.length < terms.length;
    const open = this.known.everyBranch === true && fixed.length < terms.length && fixed.every(isMet);
    this.anyOpen ||= open;
    return { holds: terms.every(isMet), open };
  }

  /** The value of an option or a check; nothing for any other name. A check that has not run is false. */
  valueOf(name: string): Value | undefined {
    const key = nameKey(name);
    if (this.vocabulary.checks.has(key)) return this.known.checks?.().get(key) ?? false;
    return this.known.options.get(key);
  }

  /** What `{name}` stands for. */
  textOf(name: string): string | undefined {
    const value = this.valueOf(name);
    this.varies ||= value !== undefined;
    return value === undefined ? undefined : spelling(value);
  }

  private truthOf({ kind, name, value }: Term): boolean | undefined {
    const { platform, machine, profiles, checks } = this.known;
    if (kind === 'platform') return name === 'unix' ? platform.isUnix : name === platform.name;
    if (kind === 'host') return hostNames().includes(name);
    if (kind === 'machine') return machine?.().includes(name);
    if (kind === 'profile') return profiles?.includes(name);
    return kind === 'check' && !checks ? undefined : matches(this.valueOf(name) ?? false, value);
  }
}
