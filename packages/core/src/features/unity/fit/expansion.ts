// Replaces the macros in a file's tokens. Lana evaluates no `#if`, so a macro may have several definitions.
import { isDirective, type Macro } from './outline';
import { isName, KEYWORD_TYPE, remarkEnd, splitAtCommas, Unclear } from './tokens';

/** This token precedes the replacements of a macro whose definitions disagree. No declaration is read across it. */
export const UNSURE = '@?';

/** The definitions that a name may have after the directive of that number. */
export type Definitions = (name: string, directive: number) => readonly Macro[];

/** Macros that name each other would never end. */
const MOST_TOKENS = 2_000_000;
const DEEPEST = 100;
/** This suffix marks a macro's own name in its body, which is not replaced again. No token ends in a blank. */
const DONE = ' ';
/** The words that portable code has for one compiler and not for another. */
export const DECORATION =
  /^(?:static|extern|inline|__inline\w*|__forceinline|constexpr|consteval|noexcept|_Noreturn|__extension__)$/;

/** The words and attributes that decorate a replacement, and the rest. */
function parted(tokens: string[]): Record<'words' | 'remarks' | 'core', string[]> {
  const parts: ReturnType<typeof parted> = { words: [], remarks: [], core: [] };
  for (let i = 0; i < tokens.length; i++) {
    const end = remarkEnd(tokens, i);
    if (end >= 0) parts.remarks.push(...tokens.slice(i, end + 1));
    else parts[DECORATION.test(tokens[i] ?? '') ? 'words' : 'core'].push(tokens[i] ?? '');
    i = Math.max(i, end);
  }
  return parts;
}

/** One replacement that claims as much as any of several. */
function merged(variants: string[][]): string[] {
  const [first = []] = variants;
  if (variants.every((variant) => variant.join(' ') === first.join(' '))) return first;
  // Whichever of several built-in types the macro stands for, the same names are declared.
  if (variants.every((one) => one.length > 0 && one.every((word) => KEYWORD_TYPE.test(word)))) return variants.flat();
  const parts = variants.map(parted);
  const core = parts[0]?.core ?? [];
  if (parts.some((one) => one.core.join(' ') !== core.join(' '))) return [UNSURE, ...variants.flat()];
  const counts = (word: string): boolean => word === 'static' || parts.every(({ words }) => words.includes(word));
  const words = new Set(parts.flatMap((one) => one.words).filter(counts));
  return [...parts.flatMap(({ remarks }) => remarks), ...words, ...core];
}

/** Takes a call's arguments off the tokens to come. */
function takeArguments(pending: string[]): string[] {
  const tokens: string[] = [];
  let depth = 0;
  do {
    const token = pending.pop();
    if (token === undefined) throw new Unclear('a macro whose arguments do not end');
    depth += Number(token === '(') - Number(token === ')');
    tokens.push(token);
  } while (depth > 0);
  return tokens;
}

class Expansion {
  private directive = 0;
  private made = 0;

  constructor(private readonly definitions: Definitions) {}

  expand(tokens: readonly string[], depth: number): string[] {
    const result: string[] = [];
    const pending = tokens.toReversed();
    for (let token = pending.pop(); token !== undefined; token = pending.pop()) {
      if (isDirective(token)) this.directive = Number(token.slice(1));
      const macros = isName(token) ? this.definitions(token, this.directive) : [];
      const takes = macros.some(({ parameters }) => parameters);
      if (macros.length === 0 || (takes && pending.at(-1) !== '(')) {
        result.push(token);
        continue;
      }
      const [name, call] = [token, takes ? takeArguments(pending) : []];
      const variants = macros.map((macro) => this.replace(name, macro, call, depth + 1));
      const replacement =
        variants.length > 1 ? merged(variants.map((one) => this.expand(one, depth + 1))) : (variants[0] ?? []);
      this.made += replacement.length + 1;
      if (this.made > MOST_TOKENS) throw new Unclear('macros that Lana cannot follow');
      for (const one of replacement.reverse()) pending.push(one);
    }
    return result;
  }

  private replace(name: string, { parameters, body }: Macro, call: string[], depth: number): string[] {
    if (depth > DEEPEST) throw new Unclear('macros that Lana cannot follow');
    const given = splitAtCommas(call.slice(1, -1));
    const values = new Map(
      parameters?.map((parameter, i): [string, string[]] =>
        parameter.endsWith('...')
          ? [parameter.slice(0, -3).trim(), given.slice(i).flatMap((one, at) => (at > 0 ? [',', ...one] : one))]
          : [parameter, given[i] ?? []],
      ),
    );
    const result: string[] = [];
    /** Where the operands of the current run of `##` start. */
    let pasted = 0;
    body.forEach((token, i) => {
      if (token === '##' || token === '#') return;
      const [value, pastes] = [values.get(token), body[i - 1] === '##'];
      let tokens = value ?? [token === name ? token + DONE : token];
      if (body[i - 1] === '#') tokens = [`"${tokens.join(' ')}"`];
      else if (value && !pastes && body[i + 1] !== '##') tokens = this.expand(value, depth);
      if (!pastes) pasted = result.length;
      const joins = pastes && result.length > pasted && result.at(-1) !== ',';
      if (tokens[0] === UNSURE && (pastes || body[i + 1] === '##')) throw new Unclear('macros that Lana cannot follow');
      tokens.forEach((one, at) => result.push(joins && at === 0 ? (result.pop() ?? '').trim() + one.trim() : one));
    });
    return parameters ? result : [...result, ...call];
  }
}

export function expand(tokens: readonly string[], definitions: Definitions): string[] {
  return new Expansion(definitions).expand(tokens, 0).map((token) => token.trim());
}
