// What a statement declares. This is no parser of C++: where it is unsure, it claims more, which keeps sources apart.
import { splitAtCommas } from './expansion';
import { isName } from './outline';
import { BLOCK, closing, outermost, type Statement } from './statements';

export interface Declaration {
  /** A `directive` is `using namespace`. A `call` is that of a macro that Lana has not seen, and may declare anything. */
  kind: 'function' | 'variable' | 'type' | 'alias' | 'directive' | 'call';
  name: string;
  scope: string[];
  /** Tells it from others of its name and scope, such as overloads. */
  signature: string[];
  /** Of a function's signature, the part that every call gives. */
  required?: string[];
  /** Whether each translation unit has its own. */
  local: boolean;
  defines: boolean;
  /** Whether it only defines what has been declared before, as `void Shape::draw() {}` does. */
  qualified?: boolean;
  /** Whether it has or holds a variable that can change. */
  mutable?: boolean;
  /** For a variable whose value is computed when the program starts. With `effects`, that may do anything. */
  startup?: 'value' | 'effects';
  /** For a variable whose value calls nothing but its class's constructor: that class. */
  constructs?: string;
  perThread?: boolean;
  /** For a class that has a base. */
  derived?: boolean;
  /** For a type whose objects need no constructor. */
  plain?: boolean;
}

const BUILT_IN =
  /^(?:void|bool|_Bool|char|short|int|long|float|double|signed|unsigned|auto|(?:u?int\w*|s?size|ptrdiff|off|time|wchar|char\d+)_t)$/;
const SPECIFIER =
  /^(?:static|extern|inline|const|volatile|constexpr|constinit|consteval|thread_local|_Thread_local|__thread|typedef|typename|struct|class|union|enum|register|restrict|__restrict\w*|__inline\w*|__extension__)$/;
const CLASS_KEY = /^(?:class|struct|union|enum)$/;
const LONGEST_TYPE = 100;
const NO_CALL = /^(?:sizeof|alignof|offsetof|decltype)$/;
const CONSTANT = /^(?:true|false|nullptr|sizeof|std|[A-Z][A-Z\d_]+|[LuU]8?)$/;

/** Whether a word of a signature may be the name of a class. */
export function namesClass(word: string): boolean {
  return isName(word) && !BUILT_IN.test(word) && !SPECIFIER.test(word);
}

/** `a::b<c>::d` counts as `d`, so that a name is the same with and without a `using`. */
function unqualified(tokens: string[]): string[] {
  return tokens.filter((token, i) => token !== '::' && !(isName(token) && tokens[i + 1] === '::'));
}

function parameterTypes(list: string[]): string[] {
  const types = splitAtCommas(list, true).map((parameter) => {
    const end = outermost(parameter, (token) => token === '=' || token === '[');
    const words = unqualified(end < 0 ? parameter : parameter.slice(0, end));
    const last = words.at(-1) ?? '';
    const named = isName(last) && !BUILT_IN.test(last) && words.slice(0, -1).some((word) => !SPECIFIER.test(word));
    return [...(named ? words.slice(0, -1) : words), ...(parameter[end] === '[' ? ['*'] : []), ','];
  });
  return types.flat().join('') === 'void,' ? [','] : types.flat();
}

/** Whether an object of a type is made without running any code. */
function needsNoCode(type: string[]): boolean {
  const words = unqualified(type).filter((word) => !SPECIFIER.test(word) && !word.startsWith('"'));
  return (
    words.includes('enum') ||
    outermost(words, (word) => word === '*') >= 0 ||
    words.every((word) => BUILT_IN.test(word))
  );
}

/** Whether what is declared cannot change: a `const` counts if it is outside all brackets, and after any `*`. */
function isConstant(type: string[]): boolean {
  let constant = false;
  for (let i = 0; i < type.length; i++) {
    if (type[i] === '<' || type[i] === '(') i = closing(type, i);
    else if (type[i] === 'constexpr') return true;
    else if (type[i] === 'const' || type[i] === '*') constant = type[i] === 'const';
  }
  return constant;
}

function hasStaticVariable(body: string[]): boolean {
  const declarationAt = (start: number): string[] => {
    const rest = body.slice(start, start + LONGEST_TYPE);
    return rest.slice(
      0,
      outermost(rest, (token) => /^[;=({[]$/.test(token)),
    );
  };
  return body.some((token, i) => (token === 'static' || token === 'thread_local') && !isConstant(declarationAt(i)));
}

/** Only what is known to be harmless is no effect: no call at all, and no class but the standard library's. */
function startupOf(type: string[], value: string[]): Declaration['startup'] {
  if (type.includes('constexpr') || type.includes('constinit')) return undefined;
  const calls = value.some((token, i) => {
    const before = value[i - 1] ?? '';
    if (token === '[') return /^[=(,]?$/.test(before);
    return (
      token === 'new' ||
      ((token === '(' || token === '{') && (before === '>' || (namesClass(before) && !NO_CALL.test(before))))
    );
  });
  const names = value.filter((token, i) => namesClass(token) && value[i - 2] !== 'std' && !CONSTANT.test(token));
  if (calls || (type.includes('auto') && names.length > 0 && !type.includes('*'))) return 'effects';
  if (needsNoCode(type)) return names.length > 0 ? 'value' : undefined;
  // As in `const Id NONE = 0`, where the type is most likely an alias.
  if (value.length === 1 && /^\d/.test(value[0] ?? '') && type.includes('const')) return 'value';
  const isStandard = type.every((token, i) => !namesClass(token) || token === 'std' || type[i - 2] === 'std');
  return isStandard && !type.some((name) => /stream|^j?thread$/.test(name)) ? 'value' : 'effects';
}

/** In `Type name(…)`, whether the parentheses may hold values and not parameters. */
function mayBeValues(list: string[]): boolean {
  const isValue = (words: string[]): boolean =>
    words.length > 0 &&
    !words.some((word) => BUILT_IN.test(word) || SPECIFIER.test(word) || word === '...' || word === '=') &&
    !/^[*&]$/.test(words.at(-1) ?? '') &&
    !(
      words.length > 1 &&
      isName(words.at(-1)) &&
      (isName(words.at(-2)) || /^[*&>]$/.test(words.at(-2) ?? '')) &&
      isName(words[0])
    );
  return splitAtCommas(list, true).every((part) => isValue(unqualified(part)));
}

/** The index of the name that ends at `end`, before any template arguments. */
function nameBefore(tokens: string[], end: number): number {
  if (tokens[end - 1] !== '>') return end - 1;
  return tokens.findIndex((token, i) => token === '<' && closing(tokens, i) === end - 1) - 1;
}

class Reader {
  readonly found: Declaration[] = [];

  constructor(
    private readonly statement: Statement,
    private readonly isCxx: boolean,
  ) {}

  read(all: string[]): void {
    const tokens = this.withoutCalls(all);
    const [first = '', second = ''] = tokens;
    if (tokens.length === 0 || /^(?:static_assert|_Static_assert|catch|template)$/.test(first)) return;
    if (first === 'extern' && second === 'template') return;
    if (first === 'using' && second === 'namespace')
      this.add('directive', tokens.at(-1), { signature: tokens.slice(2) });
    else if (/^(?:using|namespace|concept)$/.test(first))
      this.add('alias', tokens.includes('=') ? second : tokens.at(-1), { signature: tokens.slice(1) });
    else this.readDeclarators(this.withoutClass(tokens));
  }

  private add(kind: Declaration['kind'], name: string | undefined, rest: Partial<Declaration> = {}): void {
    const { scope, unnamed } = this.statement;
    if (isName(name)) this.found.push({ kind, name, scope, signature: [], local: unnamed, defines: false, ...rest });
  }

  /** A name in capitals where a statement starts, with its arguments or with nothing after it. */
  private withoutCalls(tokens: string[]): string[] {
    const [first = '', second] = tokens;
    if (!/^[A-Z_][A-Z\d_]+$/.test(first) || (second !== undefined && second !== '(')) return tokens;
    const end = second ? closing(tokens, 1) + 1 : 1;
    const signature = tokens.slice(1, end);
    this.add('call', first, { signature, defines: true, startup: 'effects' });
    return tokens[end] === BLOCK ? [] : this.withoutCalls(tokens.slice(end));
  }

  /** Takes in a class or enum that the statement declares, and returns what it declares besides. */
  private withoutClass(tokens: string[]): string[] {
    const key = outermost(tokens, (token) => CLASS_KEY.test(token) || token === '(' || token === '=');
    if (!CLASS_KEY.test(tokens[key] ?? '')) return tokens;
    const rest = tokens.slice(key);
    const end = outermost(rest, (token) => token === BLOCK || token === '(' || token === '=');
    const defines = rest[end] === BLOCK;
    const bases = outermost(rest, (token) => token === ':');
    const title = rest.slice(0, bases > 0 ? bases : defines ? end : undefined).filter((token) => token !== 'final');
    const words = title.filter((token) => !CLASS_KEY.test(token));
    if (!defines && (end >= 0 || key > 0 || (bases < 0 && unqualified(words).length > 1 && !this.statement.template)))
      return tokens;
    const at = nameBefore(words, words.length);
    const [body = []] = this.statement.blocks;
    const members = body
      .join(' ')
      .split(';')
      .slice(0, -1)
      .map((member) => member.trim().split(' '));
    const isPlain = bases < 0 && members.every((member) => !member.includes('(') && needsNoCode(member.slice(0, -1)));
    this.add('type', words[at], {
      signature: unqualified(words.slice(at + 1)),
      defines,
      qualified: words[at - 1] === '::' && at === words.length - 1,
      derived: defines && bases > 0 && rest[0] !== 'enum',
      plain: defines && (rest[0] === 'enum' || (isPlain && !body.includes('('))),
    });
    if (defines && rest[0] === 'enum' && !CLASS_KEY.test(rest[1] ?? ''))
      for (const [name] of splitAtCommas(body)) this.add('variable', name, { defines });
    const declarators = defines ? rest.slice(end + 1) : [];
    return declarators.length > 0
      ? [...tokens.slice(0, key), rest[0] === 'enum' ? 'int' : (words[at] ?? 'unnamed'), ...declarators]
      : [];
  }

  private readDeclarators(tokens: string[]): void {
    const parameters = outermost(tokens, (token) => token === '(' || token === '=');
    // The commas after a function's parameters belong to its initialisers or its return type.
    const isBody = tokens[parameters] === '(' && tokens.at(-1) === BLOCK;
    let shared: string[] = [];
    for (const part of isBody ? [tokens] : splitAtCommas(tokens, true)) {
      const type = this.readDeclarator([...shared, ...part], isBody);
      shared = type.filter((token) => token !== '*' && token !== '&');
    }
  }

  /** Returns the type before the name. */
  private readDeclarator(tokens: string[], isBody: boolean): string[] {
    const found = outermost(tokens, (token) => ['(', '=', '[', BLOCK].includes(token));
    const stop = found < 0 ? tokens.length : found;
    const inner = tokens[stop] === '(' ? tokens.slice(stop + 1, closing(tokens, stop)) : [];
    // As in `void (*handler)(int)` and `int (max)(int)`.
    const isWrapped = tokens[stop] === '(' && /^[([]$/.test(tokens[closing(tokens, stop) + 1] ?? '');
    const inside = isWrapped ? unqualified(inner).find((token) => isName(token) && !SPECIFIER.test(token)) : undefined;
    const at = inside ? stop : nameBefore(tokens, stop);
    const name = inside ?? tokens[at];
    const qualified = !inside && (tokens[at - 1] === '::' || tokens[at - 1] === '~');
    let start = at;
    while (qualified && tokens[start - 1] === '::' && nameBefore(tokens, start - 1) >= 0)
      start = nameBefore(tokens, start - 1);
    const type = [...tokens.slice(0, Math.max(0, start)), ...(inside ? inner.slice(0, inner.indexOf(inside)) : [])];
    const local = this.statement.unnamed || type.includes('static');
    const specializes = this.statement.template === 'specialization' || (!inside && at < stop - 1);
    const common = { local, qualified: qualified && !specializes };
    const isObject = this.isCxx && !isBody && !type.includes('void') && !this.statement.template && mayBeValues(inner);
    if (type.includes('typedef')) this.add('alias', name, { signature: unqualified(tokens) });
    else if (isBody || (tokens[stop] === '(' && !isObject && !(inside && inner.includes('*')))) {
      const list = inside ? tokens.slice(stop + inner.length + 3, closing(tokens, stop + inner.length + 2)) : inner;
      const body = this.statement.blocks.at(-1) ?? [];
      this.add('function', name, {
        ...common,
        signature: this.isCxx ? [...(specializes ? tokens.slice(0, stop) : []), ...parameterTypes(list)] : [],
        defines: isBody,
        required: parameterTypes(
          list.slice(0, list.includes('=') ? Math.max(0, list.lastIndexOf(',', list.indexOf('='))) : undefined),
        ),
        mutable: hasStaticVariable(body),
      });
    } else this.addVariable(name, type, tokens.slice(inside ? closing(tokens, stop) + 1 : stop), common);
    return type;
  }

  /** `after` is all that follows the name. */
  private addVariable(name: string | undefined, type: string[], after: string[], common: Partial<Declaration>): void {
    const equals = outermost(after, (token) => token === '=');
    const given =
      equals >= 0 ? after.slice(equals + 1) : after.slice(after[0] === '[' ? after.lastIndexOf(']') + 1 : 0);
    const value = given.flatMap((token) => (token === BLOCK ? (this.statement.blocks.at(-1) ?? []) : token));
    const constant = isConstant(type);
    const defines = !type.includes('extern') || equals >= 0;
    this.add('variable', name, {
      ...common,
      local:
        common.local ||
        (this.isCxx && constant && !type.includes('extern') && !type.includes('inline') && !common.qualified),
      defines,
      mutable: !constant,
      perThread: type.includes('thread_local'),
      // `= {}` is how a header gives an empty constant its value.
      startup:
        this.isCxx && defines && !(constant && equals >= 0 && value.length === 0) ? startupOf(type, value) : undefined,
      constructs: value.some((token) => /^(?:[([>]|new)$/.test(token)) ? undefined : type.at(-1),
    });
  }
}

export function declarationsOf(statements: readonly Statement[], isCxx: boolean): Declaration[] {
  return statements.flatMap((statement) => {
    const reader = new Reader(statement, isCxx);
    reader.read(statement.tokens);
    return reader.found;
  });
}
