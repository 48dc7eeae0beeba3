// Tokens, and the brackets between them.

/** The token that stands for all between a pair of braces. */
export const BLOCK = '{}';

export const KEYWORD_TYPE = /^(?:void|char|short|int|long|float|double|signed|unsigned|auto|__int\d+|_Complex|_Bool)$/;

const TOKEN =
  /[A-Za-z_$\x80-\uffff][\w$\x80-\uffff]*|\.?\d(?:[eEpP][+-]|['\w.])*|"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|'[^'\\\n]*(?:\\.[^'\\\n]*)*'?|::|->|##|<<|<=|\.\.\.|\S/g;
/** The keywords that, with what follows in parentheses, say nothing of what is declared. */
const REMARK = /^(?:__attribute(?:__)?|__declspec|alignas|_Alignas|noexcept|throw|__asm__|__asm|asm|_Pragma)$/;

/** Thrown at what Lana does not understand. Its message names that, and the sources that hold it join no group. */
export class Unclear extends Error {}

export function isName(token: string | undefined): token is string {
  return token !== undefined && /^[A-Za-z_$\x80-\uffff]/.test(token);
}

export function tokensOf(code: string): string[] {
  return code.match(TOKEN) ?? [];
}

/** The index of the bracket that closes the one at `start`. Between `<` and `>`, parentheses hide other angles. */
export function closing(tokens: readonly string[], start: number): number {
  const open = tokens[start];
  const close = open === '(' ? ')' : open === '[' ? ']' : '>';
  for (let i = start, depth = 0; i < tokens.length; i++) {
    if (open === '<' && tokens[i] === '(') i = closing(tokens, i);
    else depth += Number(tokens[i] === open) - Number(tokens[i] === close);
    if (depth === 0) return i;
  }
  // A `<` that nothing closes is a comparison.
  return open === '<' ? start : tokens.length;
}

/** Whether a token opens a bracket. A `<` may do so only after a name. */
function opens(tokens: readonly string[], i: number): boolean {
  return tokens[i] === '(' || tokens[i] === '[' || (tokens[i] === '<' && isName(tokens[i - 1]));
}

/** The index of the first token that is `wanted` and lies in no brackets; -1 if there is none. */
export function outermost(tokens: readonly string[], wanted: string | ((token: string) => boolean)): number {
  for (let i = 0; i < tokens.length; i++) {
    const token = tokens[i] ?? '';
    if (typeof wanted === 'string' ? token === wanted : wanted(token)) return i;
    if (opens(tokens, i)) i = closing(tokens, i);
  }
  return -1;
}

/** The index of the last token of an attribute or the like that starts at `start`; -1 if none does. */
export function remarkEnd(tokens: readonly string[], start: number): number {
  if (tokens[start] === '[' && tokens[start + 1] === '[') return closing(tokens, start);
  return tokens[start + 1] === '(' && REMARK.test(tokens[start] ?? '') ? closing(tokens, start + 1) : -1;
}

/** Cuts as the preprocessor cuts arguments. With `angles`, a comma in any other brackets does not count either. */
export function splitAtCommas(tokens: readonly string[], angles = false): string[][] {
  const parts: string[][] = [];
  let start = 0;
  for (let i = 0; i < tokens.length; i++) {
    if (angles ? opens(tokens, i) : tokens[i] === '(') i = closing(tokens, i);
    else if (tokens[i] === ',') {
      parts.push(tokens.slice(start, i));
      start = i + 1;
    }
  }
  return [...parts, tokens.slice(start)];
}
