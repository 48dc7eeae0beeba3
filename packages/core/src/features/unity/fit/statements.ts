// Cuts a file into the statements that stand outside every function and class.
import { isDirective, type Directive } from './outline';
import { pragmasLast, type Pragma } from './pragmas';
import { BLOCK, closing, isName, outermost, remarkEnd, Unclear } from './tokens';

/** Where a statement stands in its file. */
export interface Place {
  index: number;
  /** The number of the last directive before the statement; 0 if there is none. */
  directive: number;
  /** Whether no `#if` could leave the statement out. */
  certain: boolean;
}

interface EnclosingScope {
  /** The namespaces around a statement, less the unnamed and inline ones. */
  scope: string[];
  unnamed: boolean;
  /** Whether the statement stands in an `extern "C"` block. */
  wrapped: boolean;
}

export interface Statement extends EnclosingScope {
  place: Place;
  /** The statement's tokens, without attributes and a template's parameters. */
  tokens: string[];
  /** The tokens of each of the statement's blocks. */
  blocks: string[][];
  /** Every token of the statement. */
  all: string[];
  /** The names in its attributes. */
  attributes: string[];
  /** The parameters of a template; empty for a specialization. */
  template?: string[];
}

interface Statements {
  statements: Statement[];
  /** The `#include`s that stand in an `extern "C"` block. */
  wrapped: Set<Directive>;
}

const OUTSIDE: EnclosingScope = { scope: [], unnamed: false, wrapped: false };
/** The starts of digraphs and trigraphs, which stand for brackets. */
const RESPELT = /^(?:<%|<:|%:|\?\?)$/;

/** The names in the attributes among some tokens. */
export function attributesIn(tokens: string[]): string[] {
  const names: string[] = [];
  tokens.forEach((token, i) => {
    const end = token === 'noexcept' || token === 'throw' ? -1 : remarkEnd(tokens, i);
    for (let at = i; at < end; at++) names.push(...(tokens[at]?.match(/[a-z]\w*?(?=_*\b)/gi) ?? []));
  });
  return names;
}

/** The index of the last token of the constraint that follows `requires` at `start`. */
function constraintEnd(head: string[], start: number): number {
  let i = head[start + 1] === '(' ? closing(head, start + 1) : start + 1;
  while (head[i] === '::' || head[i + 1] === '::' || head[i + 1] === '<')
    i = head[i + 1] === '<' ? Math.max(i + 1, closing(head, i + 1)) : i + 1;
  return /^[&|]$/.test(head[i + 1] ?? '') && head[i + 2] === head[i + 1] ? constraintEnd(head, i + 2) : i;
}

function stripped(head: string[]): Pick<Statement, 'tokens' | 'template'> {
  const result: ReturnType<typeof stripped> = { tokens: [] };
  for (let i = 0; i < head.length; i++) {
    const [token = '', next] = [head[i], head[i + 1]];
    const start = i;
    if (token === 'template' && next === '<') {
      i = closing(head, i + 1);
      result.template = head.slice(start + 2, i);
    } else if (remarkEnd(head, i) >= 0) i = remarkEnd(head, i);
    else if (token === 'requires' && !result.tokens.includes('=')) i = constraintEnd(head, i);
    else if (/^(?:decltype|typeof\w*|__typeof(?:__)?|_Atomic|_BitInt)$/.test(token) && next === '(') {
      i = closing(head, i + 1);
      result.tokens.push('decltype');
    } else if (token === 'operator') {
      // An operator's symbols become part of its name, so that no later step takes them for brackets.
      i = Math.max(i + 1, head.indexOf('(', i + 2) - 1);
      result.tokens.push(head.slice(start, i + 1).join(''));
    } else result.tokens.push(token);
  }
  return result;
}

/** Whether a block after these tokens is a function's body, and so ends the statement. */
function startsBody(tokens: string[]): boolean {
  const first = outermost(tokens, '(');
  if (first < 0 || outermost(tokens, '=') >= 0) return false;
  const initialisers = tokens.indexOf(':', closing(tokens, first)) > 0;
  return !initialisers || tokens.at(-1) === ')' || tokens.at(-1) === BLOCK || tokens.at(-1) === '...';
}

class Cutter {
  readonly found: Statements = { statements: [], wrapped: new Set() };
  readonly pragmas: Pragma[] = [];
  private readonly scopes: EnclosingScope[] = [];
  private head: string[] = [];
  private blocks: string[][] = [];
  private position = 0;
  /** The number of the last directive, and of the last before the current statement. */
  private directive = 0;
  private start = 0;
  /** Inside a block: whether the type or the name of something static is being read. */
  private inStatic?: boolean;

  constructor(
    private readonly tokens: readonly string[],
    private readonly directives: readonly Directive[],
  ) {
    let depth = 0;
    for (let token = this.next(); token !== undefined; token = this.next()) {
      if (this.head.length === 0) this.start = this.directive;
      depth += Number(token === '(') - Number(token === ')');
      if (token === ';' && depth === 0) this.finish();
      else if (token === '{') this.open(depth);
      else if (token !== '}') this.head.push(token);
      else if (this.head.length > 0 || !this.scopes.pop()) throw new Unclear('braces that Lana cannot match');
    }
    if (this.head.length + this.scopes.length > 0) throw new Unclear('braces that Lana cannot match');
  }

  private get here(): EnclosingScope {
    return this.scopes.at(-1) ?? OUTSIDE;
  }

  private get condition(): string {
    return this.directives[this.directive - 1]?.condition ?? '';
  }

  /** The next token of code. Takes in the directives and pragmas on the way. */
  private next(): string | undefined {
    for (;;) {
      const token = this.tokens[this.position++];
      if (token?.length === 1 && RESPELT.test(token + (this.tokens[this.position] ?? '')))
        throw new Unclear('a digraph or a trigraph');
      if (token === '_Pragma') {
        const text = this.tokens[this.position + 1]?.slice(1, -1).trim() ?? '';
        this.pragmas.push({ text, condition: this.condition });
        this.position += 3;
      } else if (token !== undefined && isDirective(token)) this.pass(Number(token.slice(1)));
      else return token;
    }
  }

  private pass(number: number): void {
    const { here, head, pragmas, condition } = this;
    const directive = this.directives[number - 1];
    this.directive = number;
    // The branches would be read as one declaration.
    if (this.condition !== condition && (this.inStatic ?? head.length > 0))
      throw new Unclear('an #if inside a declaration');
    if (directive && 'pragma' in directive) pragmas.push({ text: directive.pragma, condition });
    if (!directive || !('afterCode' in directive)) return;
    // A header is read by itself, as if it stood outside everything.
    if (head.length > 0 || here.unnamed || here.scope.length > 0 || this.scopes.some(({ wrapped }) => !wrapped))
      throw new Unclear('an #include inside braces or a declaration');
    if (pragmasLast(pragmas, true)) throw new Unclear('an #include under a #pragma');
    if (here.wrapped) this.found.wrapped.add(directive);
  }

  private open(depth: number): void {
    const { head, here } = this;
    const { tokens } = stripped(head);
    if (tokens.includes('namespace')) {
      const [, inline, path] = /^(inline )?namespace((?: (?:[\w$]+|::))*)$/.exec(tokens.join(' ')) ?? [];
      if (path === undefined) throw new Unclear('a namespace that Lana cannot read');
      const names = path.split(' ').filter((name) => isName(name) && name !== 'inline');
      const scope = [...here.scope, ...(inline ? [] : names)];
      // A later block can open an inline namespace without saying so, which makes its name an alias of the outer one.
      this.head = path.includes('inline') || (inline && path) ? ['namespace', names.at(-1) ?? '', '=', 'inline'] : [];
      this.finish();
      this.scopes.push({ ...here, scope, unnamed: here.unnamed || names.length === 0 });
    } else if (tokens.length === 2 && tokens[0] === 'extern' && tokens[1]?.startsWith('"')) {
      this.scopes.push({ ...here, wrapped: tokens[1] === '"C"' });
      this.head = [];
    } else {
      head.push(BLOCK);
      this.inStatic = false;
      this.blocks.push(this.block());
      this.inStatic = undefined;
      if (depth === 0 && startsBody(tokens)) this.finish();
    }
  }

  private block(): string[] {
    const block: string[] = [];
    let depth = 1;
    for (let token = this.next(); token !== undefined; token = this.next()) {
      depth += Number(token === '{') - Number(token === '}');
      if (depth === 0) return block;
      if (/^(?:static|[;={(])$/.test(token)) this.inStatic = token === 'static';
      block.push(token);
    }
    throw new Unclear('braces that Lana cannot match');
  }

  private finish(): void {
    const { head, blocks, start, found } = this;
    const place = { index: found.statements.length, directive: start, certain: !this.directives[start - 1]?.condition };
    const rest = { place, blocks, all: head.concat(...blocks), attributes: attributesIn(head) };
    if (head.length > 0) found.statements.push({ ...this.here, ...stripped(head), ...rest });
    [this.head, this.blocks] = [[], []];
  }
}

/** `tokens` are those of an outline, with the macros replaced. */
export function statementsOf(tokens: readonly string[], directives: Directive[], isHeader: boolean): Statements {
  const { found, pragmas } = new Cutter(tokens, directives);
  if (pragmasLast(pragmas, isHeader)) throw new Unclear('a #pragma that may outlast it');
  return found;
}
