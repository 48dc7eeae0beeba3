// The values of one section or entry of config.ini.
import { asProblem, guarded, LanaError, type Location, type Problem } from '../problem';
import { didYouMean } from '../text/nearest';
import { withoutSecrets } from '../text/secrets';
import { ALWAYS, isHostCondition, parseCondition, type Conditions, type Vocabulary } from './conditions';
import { nameKey } from './declared';
import { GLOBAL_KEYS, isListKey, type KeyTable, type Values } from './keys';
import { parseReplacing, PLACEHOLDER } from './placeholders';
import type { Line } from './sections';

export interface Block<T extends KeyTable> {
  values: Values<T>;
  /** The line of each value. */
  places: { [K in keyof T]?: Location };
  at: Location;
  lines: Line[];
  /** Set if a line has a condition or a placeholder. `values` lacks such lines until `resolveBlock` has read them. */
  varies?: true;
}

/** Conditions and placeholders rest on these keys, so they can have none. */
const SETTLED_FIRST = ['name', 'platform', 'target', 'options', 'inherits'];

export function emptyBlock<T extends KeyTable>(at: Location): Block<T> {
  return { values: {}, places: {}, at, lines: [] };
}

export function unknownKey({ key, at }: Line, known: readonly string[]): Problem {
  const hint = Object.hasOwn(GLOBAL_KEYS, nameKey(key))
    ? ' (a global key: move it above the first section, or under [global])'
    : didYouMean(key.toLowerCase(), known);
  return { at, warning: true, message: `Unknown key: ${withoutSecrets(key).slice(0, 80)}${hint}` };
}

function assign<T extends KeyTable>(table: T, block: Block<T>, line: Line, conditions?: Conditions): void {
  const key = nameKey(line.key);
  const parse = table[key] as KeyTable[string];
  const { holds, open } = conditions?.test(line.condition) ?? ALWAYS;
  if (/^(?:|""|'')$/.test(line.value)) return;
  let parsed: unknown;
  try {
    const lookup = (name: string): string | undefined =>
      SETTLED_FIRST.includes(key) ? undefined : conditions?.textOf(name);
    parsed = parseReplacing(parse, line.value, { lookup, shell: key === 'build_cmds' });
  } catch (error) {
    throw new LanaError(`Bad value for ${key}: ${asProblem(error).message}`);
  }
  // Where every branch is wanted, nothing is excluded that may be needed.
  if (open ? key === 'exclude' : !holds) return;
  const values: Record<string, unknown> = block.values;
  const before = values[key];
  const items = open && Array.isArray(parsed) ? parsed.filter((item) => !/^!/.test(String(item))) : parsed;
  if (Array.isArray(before) && Array.isArray(items)) for (const item of items) before.push(item);
  else values[key] = items;
  Object.assign(block.places, { [key]: line.at });
}

/** Whether a line's meaning depends on the build. Throws if it may not. `early` says that setup needs it. */
function isDeferred({ key: written, condition, value }: Line, vocabulary: Vocabulary, early: boolean): boolean {
  const key = nameKey(written);
  const { options, checks } = vocabulary;
  const isOfHost = condition !== undefined && isHostCondition(condition, vocabulary);
  if (condition !== undefined && (!(isListKey(key) || isOfHost) || SETTLED_FIRST.includes(key)))
    throw new LanaError(
      `${key} cannot take [${condition}]. Set it under [platform.name] or [profile.name] for such a case.`,
    );
  const terms = condition === undefined ? [] : parseCondition(condition, vocabulary);
  const mayReplace = options.size + checks.size > 0 && !SETTLED_FIRST.includes(key);
  const names = mayReplace ? [...value.matchAll(PLACEHOLDER)].map(([, name = '']) => nameKey(name)) : [];
  const asksCompiler =
    terms.some(({ kind }) => kind === 'check' || kind === 'machine') || names.some((name) => checks.has(name));
  if (asksCompiler && (early || key === 'uses' || key.endsWith('_dir')))
    throw new LanaError(`${key} is needed before any compiler is asked, so it can depend on an option but no check.`);
  return terms.length > 0 || asksCompiler || names.some((name) => options.has(name));
}

interface BlockReading {
  vocabulary: Vocabulary;
  problems: Problem[];
  /** Set for what setup reads. */
  early?: boolean;
}

/** Adds lines to a block. Returns whether any has a key of the table's. */
export function readLines<T extends KeyTable>(
  table: T,
  block: Block<T>,
  lines: readonly Line[],
  { vocabulary, problems, early = false }: BlockReading,
): boolean {
  const isKnown = ({ key }: Line): boolean => Object.hasOwn(table, nameKey(key));
  for (const line of lines) {
    const read = (): void => {
      if (isDeferred(line, vocabulary, early)) block.varies = true;
      else assign(table, block, line);
      block.lines.push(line);
    };
    if (isKnown(line)) guarded(problems, read, line.at);
    else problems.push(unknownKey(line, Object.keys(table)));
  }
  return lines.some(isKnown);
}

/** A block as it holds for one build. */
export function resolveBlock<T extends KeyTable, B extends Block<T>>(
  table: T,
  block: B,
  conditions: Conditions,
  problems: Problem[],
): B {
  if (!block.varies) return block;
  const resolved = { ...block, values: {}, places: {} };
  for (const line of block.lines) guarded(problems, () => assign(table, resolved, line, conditions), line.at);
  return resolved;
}
