// A file's directives and tokens. Every branch of an `#if` counts, unless it is for another platform.
import { stripComments } from '../../../sources/comments';
import { headerName, type Include } from '../../../sources/lexer';
import { holds } from './platform';
import { isName, tokensOf } from './tokens';

export interface Macro {
  /** A macro that takes no arguments has no parameters. */
  parameters?: string[];
  body: string[];
}

type Effect =
  /** With no `include`, a macro names the file. */
  | { include?: Include; afterCode: boolean }
  /** With no `macro`, an `#undef`. */
  | { sets: string; macro?: Macro }
  | { tests: string[] }
  | { pragma: string };

/** `condition` is the text of the `#if`s that hold after it, less the file's guard. */
export type Directive = Effect & { condition: string };

export interface Outline {
  directives: Directive[];
  /** The code, with `#` and its number for each directive. */
  tokens: string[];
  /** The names in all branches of the code. */
  names: Set<string>;
  /** Whether a second `#include` of the file does nothing. */
  guarded: boolean;
  /** Something in the file whose effect Lana does not follow, in words. */
  opaque?: string;
}

const DIRECTIVE_LINE = /^[ \t\f\v]*(?:#|%:)[ \t]*(\w*)([^\n]*)/gm;
const GUARD = /^\s*#\s*(?:ifndef\s+|if\s*!\s*defined[\s(]+)(\w+)[\s)]*#\s*define\s+\1\b/;
/** The trigraphs that can make a directive or join lines, if the compiler heeds them. */
const TRIGRAPH = /\?\?[=/]/;
/** The start and the end of a block for C's linkage are all that a branch may leave unmatched. */
const LINKAGE = /^(?:extern "C" \{|\})$/;

export function isDirective(token: string): boolean {
  return token.length > 1 && token[0] === '#' && token !== '##';
}

/** `text` is what follows `#define`. */
export function definition(text: string): { sets: string; macro: Macro } {
  const [, sets = '', list, body = ''] = /^\s*([\w$]*)(?:\(([^)]*)\))?(.*)/s.exec(text) ?? [];
  const parameters = list?.split(',').map((name) => name.trim().replace(/^\.\.\.$/, '__VA_ARGS__...'));
  return { sets, macro: { parameters, body: tokensOf(body) } };
}

function isBalanced(branch: string[]): boolean {
  const depth = branch.reduce((sum, token) => sum + Number(token === '{') - Number(token === '}'), 0);
  return depth === 0 || LINKAGE.test(branch.filter((token) => !isDirective(token)).join(' '));
}

interface Conditional {
  /** What is not settled of the `#if`'s conditions so far. */
  text: string;
  /** Whether this branch is left out, and whether all later ones are. */
  dead: boolean;
  done: boolean;
  /** Where the tokens of this branch start. */
  start: number;
}

function conditionOf(keyword: string, rest: string): string {
  return keyword.endsWith('def') ? `${keyword.endsWith('ndef') ? '!' : ''}defined ${rest.trim()}` : rest.trim();
}

class Outliner {
  readonly outline: Outline = { directives: [], tokens: [], names: new Set(), guarded: false };
  private readonly open: Conditional[] = [];
  private inGuard: boolean;
  /** Whether there has been any code but `extern "C"` and its braces. */
  private hasCode = false;

  constructor(
    code: string,
    private readonly platform: readonly string[],
    private readonly withCode: boolean,
  ) {
    const { outline, open } = this;
    this.inGuard = GUARD.test(code);
    let position = 0;
    for (const { 0: line, 1: keyword = '', 2: rest = '', index } of code.matchAll(DIRECTIVE_LINE)) {
      this.addCode(code.slice(position, index));
      position = index + line.length;
      if (this.inGuard && open.length === 1 && /^e(?:l|ndif)/.test(keyword)) {
        outline.guarded ||= keyword === 'endif' && code.slice(position).trim() === '';
        this.inGuard = false;
      }
      if (/^(?:if|el|endif)/.test(keyword)) this.addBranch(keyword, conditionOf(keyword, rest));
      else if (this.isLive()) this.addDirective(keyword, rest);
    }
    this.addCode(code.slice(position));
    if (open.length > 0) outline.opaque ??= 'an #if with no #endif';
  }

  private isLive(): boolean {
    return !this.open.some(({ dead }) => dead);
  }

  private add(effect: Effect): void {
    const { directives, tokens } = this.outline;
    const around = this.open.slice(Number(this.inGuard)).map(({ text }) => text);
    tokens.push(`#${directives.push({ ...effect, condition: around.join('') })}`);
  }

  private addCode(code: string): void {
    const { tokens, names } = this.outline;
    for (const token of this.withCode && this.isLive() ? tokensOf(code) : []) {
      this.hasCode ||= !/^(?:extern|"C"|[{}])$/.test(token);
      tokens.push(token);
      if (isName(token)) names.add(token);
    }
  }

  private addBranch(keyword: string, condition: string): void {
    const { outline, open } = this;
    const { tokens } = outline;
    if (keyword.startsWith('if')) open.push({ text: '', dead: false, done: false, start: tokens.length });
    const inner = open.at(-1);
    if (!inner) return;
    if (inner.text && !isBalanced(tokens.slice(inner.start)))
      outline.opaque ??= 'an #if whose branches leave braces open';
    inner.start = tokens.length;
    if (keyword === 'endif') {
      open.pop();
      return this.add({ tests: [] });
    }
    const value = inner.done ? false : keyword === 'else' || holds(condition, this.platform);
    inner.dead = value === false;
    inner.done ||= value === true;
    if (value === undefined || (value && inner.text)) inner.text += `${keyword} ${condition}\n`;
    if (this.isLive()) this.add({ tests: value === undefined ? tokensOf(condition).filter(isName) : [] });
  }

  private addDirective(keyword: string, rest: string): void {
    if (/^(?:include|include_next|import)$/.test(keyword))
      this.add({ include: headerName(rest, keyword === 'include_next'), afterCode: this.hasCode });
    else if (keyword === 'define') this.add(definition(rest));
    else if (keyword === 'undef') this.add({ sets: rest.trim() });
    else if (keyword === 'pragma') this.add({ pragma: rest.trim().replace(/\s+/g, ' ') });
    else if (!/^(?:error|warning|line|ident|\d*)$/.test(keyword)) this.outline.opaque ??= `#${keyword}`;
    this.outline.guarded ||= keyword === 'pragma' && rest.trim() === 'once';
  }
}

/** `platform` are the compiler's `platformMacros`. */
export function outlineOf(text: string, platform: readonly string[], { withCode = true } = {}): Outline {
  const { outline } = new Outliner(stripComments(text).code, platform, withCode);
  if (TRIGRAPH.test(text)) outline.opaque ??= 'a trigraph';
  return outline;
}
