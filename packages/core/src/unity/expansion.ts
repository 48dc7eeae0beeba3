// Reads tokens with macros replaced, as far as it takes to see what a statement declares.
import type { Macro } from './outline';

/** Macros that name each other would never end. */
const MOST_REPLACEMENTS = 200_000;
/** Marks a macro's own name in its body, which is not replaced again. No token holds a blank. */
const DONE = ' ';

export class Expansion {
  /** Whether it had to give up. */
  exhausted = false;
  /** The tokens to come, the next one last. */
  private readonly pending: string[];
  private replacements = 0;

  constructor(
    tokens: readonly string[],
    private readonly macros: ReadonlyMap<string, Macro>,
  ) {
    this.pending = tokens.toReversed();
  }

  next(): string | undefined {
    for (let token = this.pending.pop(); token !== undefined; token = this.pending.pop()) {
      const macro = this.macros.get(token);
      if (!macro || (macro.parameters && this.pending.at(-1) !== '(')) return token.trim();
      this.exhausted ||= ++this.replacements > MOST_REPLACEMENTS;
      if (this.exhausted) return undefined;
      this.replace(token, macro);
    }
    return undefined;
  }

  /** The tokens up to the bracket that closes the one just read, as they stand. */
  rest(open: string, close: string): string[] {
    const tokens: string[] = [];
    let depth = 1;
    for (let token = this.pending.pop(); token !== undefined; token = this.pending.pop()) {
      depth += Number(token === open) - Number(token === close);
      if (depth === 0) return tokens;
      tokens.push(token);
    }
    this.exhausted = true;
    return tokens;
  }

  private replace(name: string, { parameters = [], body }: Macro): void {
    const values = new Map<string, string[]>();
    if (parameters.length > 0) {
      this.pending.pop();
      const given = splitAtCommas(this.rest('(', ')'));
      parameters.forEach((parameter, i) => {
        const own = parameter.endsWith('...')
          ? given
              .slice(i)
              .flatMap((one) => [',', ...one])
              .slice(1)
          : given[i];
        values.set(parameter.replace(/\s*\.\.\.$/, ''), own ?? []);
      });
    }
    const result: string[] = [];
    body.forEach((token, i) => {
      if (token === '##' || token === '#') return;
      const [first, ...others] =
        body[i - 1] === '#' ? ['""'] : (values.get(token) ?? [token === name ? token + DONE : token]);
      if (first === undefined) return;
      const pastes = body[i - 1] === '##' && values.get(body[i - 2] ?? '')?.length !== 0 && result.at(-1) !== ',';
      result.push(pastes ? (result.pop() ?? '').trim() + first : first);
      for (const other of others) result.push(other);
    });
    for (const token of result.reverse()) this.pending.push(token);
  }
}

/** With `angles`, a comma between `<` and `>` does not count either. */
export function splitAtCommas(tokens: readonly string[], angles = false): string[][] {
  const [opening, closing] = angles ? ['([{<', ')]}>'] : ['(', ')'];
  const parts: string[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    if (token.length === 1)
      depth = Math.max(0, depth + Number(opening.includes(token)) - Number(closing.includes(token)));
    if (token === ',' && depth === 0) parts.push([]);
    else parts.at(-1)?.push(token);
  }
  return parts;
}
