// A file as far as it matters to the sources that are compiled with it: its directives, its tokens, and the names that
// it uses. Every branch of an `#if` counts, unless it is for another platform.
import { stripComments } from '../sources/comments';
import { headerName, type Include } from '../sources/lexer';
import { holds } from './platform';

export interface Macro {
  /** None for a macro that takes no arguments. */
  parameters?: string[];
  body: string[];
}

export type Directive =
  /** `condition` is the text of the `#if`s around it, less the file's guard. */
  | { include: Include; condition: string; afterCode: boolean }
  /** With no `macro`, an `#undef`. */
  | { sets: string; macro?: Macro }
  | { tests: string[] };

export interface Outline {
  directives: Directive[];
  /** The code. Where the branches of an `#if` leave braces open, only the first is in it. */
  tokens: string[];
  /** The names in the code, less members and those after `std::`. */
  mentions: Set<string>;
  /** Whether a second `#include` of it does nothing. */
  guarded: boolean;
  /** Whether it calls a function such as `abs`, whose meaning depends on the headers before it. */
  math: boolean;
  /** Something in it whose effect Lana does not follow, in words. */
  opaque?: string;
}

export const LASTING = 'a #pragma that outlasts it';

/** How many tokens may stand between `namespace` and its brace. */
const NAMESPACE_REACH = 24;

const TOKEN =
  /[A-Za-z_$\x80-\uffff][\w$\x80-\uffff]*|\.?\d(?:[eEpP][+-]|['\w.])*|"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|'[^'\\\n]*(?:\\.[^'\\\n]*)*'?|::|->|##|<<|<=|\.\.\.|\S/g;
const DIRECTIVE_LINE = /^[ \t\f\v]*(?:#|%:)[ \t]*(\w*)([^\n]*)/gm;
const GUARD = /^\s*#\s*(?:ifndef\s+|if\s*!\s*defined[\s(]+)(\w+)[\s)]*#\s*define\s+\1\b/;
const MATH =
  /^(?:f?abs|sqrt|cbrt|pow|floor|ceil|round|trunc|a?(?:sin|cos|tan)h?|atan2|exp2?|log(?:2|10)?|fmod|fmin|fmax|hypot|div)$/;
/** The pragmas of GCC and Clang that act on more than the next statement. */
const LASTING_PRAGMA =
  /^(?:pack|weak|redefine_extname|scalar_storage_order|float_control|ms_struct|options|STDC|(?:push|pop)_macro|omp (?:declare|threadprivate)|GCC (?!unroll|ivdep|warning|error|system_header)|clang (?!loop|system_header))/;
/** A `push` before one of these saves what it changes. */
const SAVED_PRAGMA = /^(?:pack|(?:GCC|clang) (?:diagnostic|optimize|target))/;

export function isName(token: string | undefined): token is string {
  return token !== undefined && /^[A-Za-z_$\x80-\uffff]/.test(token);
}

export function tokensOf(code: string): string[] {
  return code.match(TOKEN) ?? [];
}

function definition(rest: string): Directive {
  const [, sets = '', list, body = ''] = /^\s*([\w$]*)(?:\(([^)]*)\))?(.*)/s.exec(rest) ?? [];
  const parameters = list?.split(',').map((name) => name.trim().replace(/^\.\.\.$/, '__VA_ARGS__...'));
  return { sets, macro: { parameters, body: tokensOf(body) } };
}

/** Whether a file's pragmas still hold after it. A header may turn warnings off for those that include it. */
export function pragmasLast(pragmas: string[], isHeader: boolean): boolean {
  let depth = 0;
  const lasts = pragmas.some((pragma) => {
    if (!LASTING_PRAGMA.test(pragma) || (isHeader && pragma.includes(' diagnostic'))) return false;
    const change = Number(/\bpush(?:_\w+)?\b/.test(pragma)) - Number(/\bpop(?:_\w+)?\b/.test(pragma));
    depth += change;
    return change === 0 && (depth === 0 || !SAVED_PRAGMA.test(pragma));
  });
  return lasts || depth !== 0;
}

function balance(tokens: string[], from: number): number {
  let depth = 0;
  for (let i = from; i < tokens.length; i++) depth += Number(tokens[i] === '{') - Number(tokens[i] === '}');
  return depth;
}

interface Conditional {
  /** What is not settled of its conditions so far. */
  text: string;
  /** Whether this branch is left out, and whether all later ones are. */
  dead: boolean;
  done: boolean;
  /** Where its tokens start, and where those that are kept end. */
  start: number;
  end?: number;
}

function conditionOf(keyword: string, rest: string): string {
  return keyword.endsWith('def') ? `${keyword.endsWith('ndef') ? '!' : ''}defined ${rest.trim()}` : rest.trim();
}

class Outliner {
  readonly outline: Outline = { directives: [], tokens: [], mentions: new Set(), guarded: false, math: false };
  private readonly open: Conditional[] = [];
  private readonly pragmas: string[] = [];
  private inGuard: boolean;
  /** For each brace that is open, whether it is a namespace's. */
  private readonly braces: boolean[] = [];
  /** Whether there has been any code but `extern "C"` and its braces. */
  private hasCode = false;

  constructor(
    code: string,
    isHeader: boolean,
    private readonly platform?: readonly string[],
  ) {
    const { outline, open, pragmas } = this;
    this.inGuard = GUARD.test(code);
    let position = 0;
    for (const { 0: line, 1: keyword = '', 2: rest = '', index } of code.matchAll(DIRECTIVE_LINE)) {
      this.addCode(code.slice(position, index));
      position = index + line.length;
      if (this.inGuard && open.length === 1 && /^e(?:l|ndif)/.test(keyword)) {
        outline.guarded = keyword === 'endif' && code.slice(position).trim() === '';
        this.inGuard = false;
      }
      if (/^(?:if|el|endif)/.test(keyword)) this.addBranch(keyword, conditionOf(keyword, rest));
      else if (this.isLive()) this.addDirective(keyword, rest);
    }
    this.addCode(code.slice(position));
    outline.guarded ||= pragmas.includes('once');
    if (pragmasLast(pragmas, isHeader)) outline.opaque ??= LASTING;
    if (open.length > 0) outline.opaque ??= 'an #if with no #endif';
  }

  private isLive(): boolean {
    return !this.open.some(({ dead }) => dead);
  }

  private addCode(code: string): void {
    const { outline } = this;
    (this.isLive() ? tokensOf(code) : []).forEach((token, i, all) => {
      const { tokens } = outline;
      if (token === '{')
        this.braces.push(
          tokens.slice(-NAMESPACE_REACH).findLast((one) => /^(?:namespace|[;{}])$/.test(one)) === 'namespace',
        );
      if (token === '}') this.braces.pop();
      this.hasCode ||= !/^(?:extern|"C"|[{}])$/.test(token);
      tokens.push(token);
      const before = all[i - 1];
      if (!isName(token) || before === '.' || before === '->' || (before === '::' && all[i - 2] === 'std')) return;
      outline.mentions.add(token);
      outline.math ||= all[i + 1] === '(' && MATH.test(token);
    });
  }

  private addBranch(keyword: string, condition: string): void {
    const { tokens, directives } = this.outline;
    if (keyword.startsWith('if')) this.open.push({ text: '', dead: false, done: false, start: tokens.length });
    const inner = this.open.at(-1);
    if (!inner) return;
    if (inner.end === undefined && balance(tokens, inner.start) !== 0) inner.end = tokens.length;
    if (keyword === 'endif') {
      tokens.length = this.open.pop()?.end ?? tokens.length;
      return;
    }
    const settled = this.platform && holds(condition, this.platform);
    const value = inner.done ? false : keyword === 'else' || (condition === '0' ? false : settled);
    inner.dead = value === false;
    inner.done ||= value === true;
    if (value === undefined || (value && inner.text)) inner.text += `${keyword} ${condition}\n`;
    if (value === undefined && this.isLive()) directives.push({ tests: tokensOf(condition).filter(isName) });
  }

  private addDirective(keyword: string, rest: string): void {
    const { outline } = this;
    if (/^(?:include|include_next|import)$/.test(keyword)) {
      const include = headerName(rest, keyword === 'include_next');
      const around = this.open.slice(Number(this.inGuard)).map(({ text }) => text);
      if (include) outline.directives.push({ include, condition: around.join(''), afterCode: this.hasCode });
      else outline.opaque = 'an #include by a macro';
      if (this.braces.includes(true)) outline.opaque ??= 'an #include inside a namespace';
      if (pragmasLast(this.pragmas, true)) outline.opaque ??= 'an #include under a #pragma';
    } else if (keyword === 'define') outline.directives.push(definition(rest));
    else if (keyword === 'undef') outline.directives.push({ sets: rest.trim() });
    else if (keyword === 'pragma') this.pragmas.push(rest.trim().replace(/\s+/g, ' '));
  }
}

/** `platform` are the compiler's `platformMacros`. Without them, the branches for every platform count. */
export function outlineOf(text: string, isHeader: boolean, platform?: readonly string[]): Outline {
  return new Outliner(stripComments(text).code, isHeader, platform).outline;
}
