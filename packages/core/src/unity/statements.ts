// Cuts a file into the statements that stand outside every function and class.
import { Expansion } from './expansion';
import { isName, type Macro } from './outline';

/** Stands for all between a pair of braces. */
export const BLOCK = '{}';

export interface Statement {
  /** The namespaces around it, less the unnamed and inline ones. */
  scope: string[];
  unnamed: boolean;
  /** Without attributes and a template's parameters. */
  tokens: string[];
  /** What its blocks hold. */
  blocks: string[][];
  /** The names in its attributes. */
  attributes: string[];
  /** The texts of the `_Pragma`s in and before it. */
  pragmas: string[];
  template?: 'primary' | 'specialization';
}

/** These and what follows in parentheses say nothing of what is declared. */
const REMARK = /^(?:__attribute(?:__)?|__declspec|alignas|_Alignas|noexcept|throw|__asm__|__asm|asm|requires)$/;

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

/** The index of the first token that is `wanted` and lies in no brackets; -1 if there is none. */
export function outermost(tokens: readonly string[], wanted: (token: string) => boolean): number {
  for (let i = 0; i < tokens.length; i++) {
    const token = tokens[i] ?? '';
    if (wanted(token)) return i;
    if (token === '(' || token === '[' || (token === '<' && isName(tokens[i - 1]))) i = closing(tokens, i);
  }
  return -1;
}

function stripped(head: string[]): Pick<Statement, 'tokens' | 'attributes' | 'pragmas' | 'template'> {
  const result: ReturnType<typeof stripped> = { tokens: [], attributes: [], pragmas: [] };
  for (let i = 0; i < head.length; i++) {
    const [token = '', next] = [head[i], head[i + 1]];
    const start = i;
    if (token === 'template' && next === '<') {
      i = closing(head, i + 1);
      result.template = i === start + 2 ? 'specialization' : 'primary';
    } else if (token === '_Pragma' && next === '(') {
      i = closing(head, i + 1);
      result.pragmas.push(head[start + 2]?.slice(1, -1) ?? '');
    } else if ((REMARK.test(token) && next === '(') || (token === '[' && next === '[')) {
      i = closing(head, token === '[' ? i : i + 1);
      result.attributes.push(...head.slice(start, i).flatMap(tokenWords));
    } else if (/^(?:decltype|typeof\w*|__typeof(?:__)?|_Atomic|_BitInt)$/.test(token) && next === '(') {
      i = closing(head, i + 1);
      result.tokens.push(token);
    } else if (token === 'operator') {
      // Its symbols become part of its name, so that no later step takes them for brackets.
      i = Math.max(i + 1, head.indexOf('(', i + 2) - 1);
      result.tokens.push(head.slice(start, i + 1).join(''));
    } else result.tokens.push(token);
  }
  return result;
}

function tokenWords(token: string): string[] {
  return token.match(/[a-z]\w*?(?=_*\b)/gi) ?? [];
}

/** Whether a block after these tokens is a function's body, and so ends the statement. */
function startsBody(tokens: string[]): boolean {
  const first = outermost(tokens, (token) => token === '(' || token === '=');
  if (tokens[first] !== '(') return false;
  const initialisers = tokens.indexOf(':', closing(tokens, first)) > 0;
  return !initialisers || tokens.at(-1) === ')' || tokens.at(-1) === BLOCK || tokens.at(-1) === '...';
}

/** A block's macros are not replaced, except that it starts with `static ;` if one may declare a static variable. */
function withStatics(block: string[], macros: ReadonlyMap<string, Macro>): string[] {
  const names = new Set(block.filter((token) => macros.has(token)));
  for (const name of names) for (const token of macros.get(name)?.body ?? []) names.add(token);
  return names.has('static') ? ['static', ';', ...block] : block;
}

/** Nothing if the braces do not match, as when a macro from elsewhere opens a namespace. */
export function statementsOf(tokens: readonly string[], macros: ReadonlyMap<string, Macro>): Statement[] | undefined {
  const input = new Expansion(tokens, macros);
  const statements: Statement[] = [];
  const scopes: Pick<Statement, 'scope' | 'unnamed'>[] = [];
  let [head, blocks, depth]: [string[], string[][], number] = [[], [], 0];
  const here = (): Pick<Statement, 'scope' | 'unnamed'> => scopes.at(-1) ?? { scope: [], unnamed: false };
  const finish = (length = head.length): void => {
    if (length > 0) statements.push({ ...here(), ...stripped(head.slice(0, length)), blocks });
    [head, blocks, depth] = [[], [], 0];
  };
  for (let token = input.next(); token !== undefined; token = input.next()) {
    depth += Number(token === '(') - Number(token === ')');
    if (token === ';' && depth <= 0) finish();
    else if (token === '}') {
      finish();
      if (!scopes.pop()) return undefined;
    } else if (token !== '{') head.push(token);
    else if (head.includes('namespace')) {
      const at = head.lastIndexOf('namespace');
      const inline = head[at - 1] === 'inline';
      const names = stripped(head.slice(at + 1)).tokens.filter((name) => isName(name) && name !== 'inline');
      finish(at - Number(inline));
      scopes.push({
        scope: [...here().scope, ...(inline ? [] : names)],
        unnamed: here().unnamed || names.length === 0,
      });
    } else if (head.at(-2) === 'extern' && head.at(-1)?.startsWith('"')) {
      finish(head.length - 2);
      scopes.push(here());
    } else {
      const ends = depth <= 0 && startsBody(stripped(head).tokens);
      blocks.push(withStatics(input.rest('{', '}'), macros));
      head.push(BLOCK);
      if (ends) finish();
    }
  }
  finish();
  return scopes.length > 0 || input.exhausted ? undefined : statements;
}
