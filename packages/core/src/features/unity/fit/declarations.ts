// What a statement declares. This is no parser of C++: it knows the usual forms, and gives up at any other.
import { UNSURE } from './expansion';
import type { Place, Statement } from './statements';
import { BLOCK, closing, isName, KEYWORD_TYPE, outermost, splitAtCommas, Unclear } from './tokens';

export interface CodeDeclaration {
  /** A `directive` is `using namespace`. A `call` is that of a test framework's macro. */
  kind: 'function' | 'variable' | 'type' | 'alias' | 'directive' | 'call';
  name: string;
  scope: string[];
  place: Place;
  /** The words that tell the declaration from others of its name and scope, such as overloads. */
  signature: string[];
  /** The part of a function's signature that every call gives. */
  required?: string[];
  /** What this declaration adds to any other of the same thing: attributes, default arguments and `"C"`. */
  extras: string[];
  specializes?: boolean;
  /** Whether each translation unit has its own copy of what is declared. */
  local: boolean;
  defines: boolean;
  /** Whether the statement only defines what has been declared before, as `void Shape::draw() {}` does. */
  qualified?: boolean;
  /** Whether what is declared is or holds a variable that can change. */
  mutable?: boolean;
  /** Set for a variable whose value is computed when the program starts. With `effects`, that may do anything. */
  startup?: 'value' | 'effects';
  /** The names in a variable's value. */
  reads?: string[];
  /** The class of a variable whose value calls nothing but that class's constructor. */
  constructs?: string;
  /** The names in a variable's type that may be those of classes. */
  classes?: string[];
  constexpr?: boolean;
  perThread?: boolean;
  /** The names in the list of a class's bases. */
  bases?: string[];
  /** Set for a type whose objects need no constructor. */
  plain?: boolean;
}

const STANDARD_TYPE = /^(?:bool|(?:u?int\w*|s?size|ptrdiff|off|time|wchar|char\d+)_t)$/;
const BUILT_IN = new RegExp(`${KEYWORD_TYPE.source}|${STANDARD_TYPE.source}`);
const SPECIFIER =
  /^(?:static|extern|inline|const|volatile|constexpr|constinit|consteval|thread_local|_Thread_local|__thread|typedef|typename|template|struct|class|union|enum|register|restrict|__restrict\w*|__inline\w*|__extension__|_Atomic|_Noreturn)$/;
/** Test frameworks' macros come from the system's headers, and declare only names that no other source has. */
const TEST_MACRO =
  /^(?:TEST(?:_[FP]|_CASE(?:_METHOD|_FIXTURE)?)?|TYPED_TEST(?:_SUITE)?|INSTANTIATE_TEST_(?:SUITE|CASE)_P|SCENARIO|BOOST_(?:AUTO|FIXTURE)_TEST_CASE|BENCHMARK)$/;
const CLASS_KEY = /^(?:class|struct|union|enum)$/;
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

function unclear(tokens: string[]): Unclear {
  return new Unclear(`a declaration that Lana cannot read (${tokens.slice(0, 6).join(' ').replace(UNSURE, '…')})`);
}

/** The words that stand outside template arguments, less qualifiers. */
function plainWords(tokens: string[]): string[] {
  const words: string[] = [];
  for (let i = 0; i < tokens.length; i++) {
    if (tokens[i] === '<' && closing(tokens, i) > i) i = closing(tokens, i);
    else words.push(tokens[i] ?? '');
  }
  return unqualified(words.filter((word) => !SPECIFIER.test(word)));
}

/** A second name would be a macro that Lana has not seen, and none at all an implicit `int`. */
function isOneType(type: string[]): boolean {
  const words = plainWords(type).filter((word) => !/^[*&"]/.test(word));
  const isKeyword = (word: string, i: number): boolean => KEYWORD_TYPE.test(word) || (i > 0 && word === 'complex');
  return words.length === 1 ? isName(words[0]) : words.length > 1 && words.every(isKeyword);
}

/** Whether only what the language allows follows a declarator's name. An old-style definition has more. */
function endsPlainly(after: string[]): boolean {
  const end = outermost(after, (token) => !/^(?:[([&]|const|volatile|noexcept)$/.test(token));
  return end < 0 || [BLOCK, '=', '->', ':', 'try'].includes(after[end] ?? '');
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
  return words.includes('enum') || outermost(words, '*') >= 0 || words.every((word) => BUILT_IN.test(word));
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

/** Whether a function has a static variable that can change, or whose value depends on the first call. */
function hasStaticVariable(body: string[]): boolean {
  return body.some((token, i) => {
    if (token !== 'static' && token !== 'thread_local') return false;
    const end = body.indexOf(';', i);
    const rest = body.slice(i, end < 0 ? undefined : end);
    const at = outermost(rest, (one) => /^[=({[]$/.test(one));
    const [type, value] = at < 0 ? [rest, []] : [rest.slice(0, at), rest.slice(at)];
    const isFixed = type.includes('constexpr') || !value.some(isName);
    return !(isFixed && isConstant(type) && needsNoCode(type.slice(0, -1)));
  });
}

/** A template that is given a function's own type or lambda has its static variables once for each such type. */
function hasOwnType(body: string[]): boolean {
  return body.some(
    (token, i) =>
      (token === '[' && /^(?:[=(,]|return)$/.test(body[i - 1] ?? '')) ||
      (CLASS_KEY.test(token) && /^[{:]$/.test(body[i + 2] ?? '')),
  );
}

/** Only what is known to be harmless is no effect: no call at all, and no class but the standard library's. */
function startupOf(type: string[], value: string[]): CodeDeclaration['startup'] {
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
  const parts = splitAtCommas(list, true);
  const startsNoType = ([first = '::']: string[]): boolean =>
    /^(?:sizeof|new|\w+_cast)$/.test(first) || !(isName(first) || ['::', '...', UNSURE].includes(first));
  return parts.some(startsNoType) || parts.every((part) => isValue(unqualified(part)));
}

/** The index of the name that ends at `end`, before any template arguments. */
function nameBefore(tokens: string[], end: number): number {
  if (tokens[end - 1] !== '>') return end - 1;
  return tokens.findIndex((token, i) => token === '<' && closing(tokens, i) === end - 1) - 1;
}

class DeclarationReader {
  readonly found: CodeDeclaration[] = [];

  constructor(
    private readonly statement: Statement,
    private readonly isCxx: boolean,
  ) {}

  read(): void {
    const { tokens, blocks } = this.statement;
    const [first = '', second = ''] = tokens;
    if (tokens.length === 0 || /^(?:static_assert|_Static_assert|template)$/.test(first)) return;
    if ((first === 'extern' && second === 'template') || (first === 'catch' && !blocks.some(hasStaticVariable))) return;
    if (TEST_MACRO.test(first) && second === '(')
      this.add('call', first, { signature: tokens.slice(1), defines: true, startup: 'effects' });
    else if (/^(?:using|namespace|concept)$/.test(first)) this.readUsing(tokens);
    else if (outermost(tokens, 'register') >= 0) throw unclear(tokens);
    else this.readDeclarators(this.withoutClass(tokens));
  }

  private add(kind: CodeDeclaration['kind'], name: string | undefined, rest: Partial<CodeDeclaration> = {}): void {
    const { scope, unnamed, wrapped, place, tokens, attributes, template = [] } = this.statement;
    if (!isName(name) || KEYWORD_TYPE.test(name) || SPECIFIER.test(name)) throw unclear(tokens);
    const extras = [...(kind === 'type' && rest.defines ? [] : attributes), ...(rest.extras ?? [])];
    if (template.length > 0 && (kind === 'function' || template.includes('='))) extras.push(template.join(' '));
    if ((kind === 'function' || kind === 'variable') && (wrapped || tokens[1] === '"C"')) extras.push('"C"');
    this.found.push({ kind, name, scope, place, signature: [], local: unnamed, defines: false, ...rest, extras });
  }

  private readUsing(tokens: string[]): void {
    const [, second] = tokens;
    const signature = tokens.slice(1);
    if (tokens[2] === '=') this.add('alias', second, { signature: tokens });
    // A list, or `using enum`, brings in more names than its last.
    else if (second === 'enum' || plainWords(signature.slice(Number(second === 'namespace'))).length !== 1)
      throw unclear(tokens);
    else this.add(second === 'namespace' ? 'directive' : 'alias', tokens.at(-1), { signature });
  }

  /** Takes in a class or enum that the statement declares, and returns what it declares besides. */
  private withoutClass(tokens: string[]): string[] {
    const key = outermost(tokens, (token) => CLASS_KEY.test(token) || token === '(' || token === '=');
    if (!CLASS_KEY.test(tokens[key] ?? '')) return tokens;
    const rest = tokens.slice(key);
    const end = outermost(rest, (token) => token === BLOCK || token === '(' || token === '=');
    const defines = rest[end] === BLOCK;
    const bases = outermost(rest, ':');
    const title = rest.slice(0, bases > 0 ? bases : defines ? end : undefined).filter((token) => token !== 'final');
    const words = title.filter((token) => !CLASS_KEY.test(token));
    if (!defines && (end >= 0 || key > 0 || (bases < 0 && unqualified(words).length > 1 && !this.statement.template)))
      return tokens;
    const at = nameBefore(words, words.length);
    const declarators = defines ? rest.slice(end + 1) : [];
    // The members of an anonymous union are variables of the namespace.
    if (plainWords(words).length > 1 || (words.length + declarators.length === 0 && rest[0] !== 'enum'))
      throw unclear(tokens);
    const [body = []] = this.statement.blocks;
    const members = body
      .join(' ')
      .split(';')
      .slice(0, -1)
      .map((member) => member.trim().split(' '));
    const isPlain = bases < 0 && members.every((member) => !member.includes('(') && needsNoCode(member.slice(0, -1)));
    if (words.length > 0)
      this.add('type', words[at], {
        signature: unqualified(words.slice(at + 1)),
        defines,
        qualified: words[at - 1] === '::' && at === words.length - 1,
        specializes: at < words.length - 1,
        bases: defines && bases > 0 ? plainWords(rest.slice(bases, end)).filter(namesClass) : undefined,
        plain: defines && (rest[0] === 'enum' || (isPlain && !body.some((token) => /^(?:[(=]|mutable)$/.test(token)))),
      });
    if (defines && rest[0] === 'enum' && !CLASS_KEY.test(rest[1] ?? ''))
      for (const [name] of splitAtCommas(body)) if (name) this.add('variable', name, { defines });
    if (declarators.length === 0 && key > 0 && tokens[0] !== 'typedef') throw unclear(tokens);
    return declarators.length > 0
      ? [...tokens.slice(0, key), rest[0] === 'enum' ? 'int' : (words[at] ?? 'unnamed'), ...declarators]
      : [];
  }

  private readDeclarators(tokens: string[]): void {
    // The commas after a function's parameters belong to its initialisers or its return type.
    const isBody = tokens.at(-1) === BLOCK && outermost(tokens, '(') >= 0 && outermost(tokens, '=') < 0;
    let shared: string[] = [];
    for (const part of isBody ? [tokens] : tokens.length > 0 ? splitAtCommas(tokens, true) : []) {
      const equals = outermost(part, '=');
      // In `a = b < c, d = e > f`, only the types tell whether the comma parts two declarators.
      const [, ...others] = equals < 0 ? [] : splitAtCommas(part.slice(equals));
      if (others.some((other) => other[1] === '=' && other[2] !== '=')) throw unclear(tokens);
      const type = this.readDeclarator([...shared, ...part], isBody);
      const pointer = outermost(type, (token) => token === '*' || token === '&');
      shared = pointer < 0 ? type : type.slice(0, pointer);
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
    let start = tokens[at - 1] === '~' ? at - 1 : at;
    while (qualified && tokens[start - 1] === '::' && namesClass(tokens[nameBefore(tokens, start - 1)] ?? ''))
      start = nameBefore(tokens, start - 1);
    if (qualified && tokens[start - 1] === '::') start--;
    const type = [...tokens.slice(0, Math.max(0, start)), ...(inside ? inner.slice(0, inner.indexOf(inside)) : [])];
    const local = this.statement.unnamed || type.includes('static');
    const specializes = this.statement.template?.length === 0 || (!inside && at < stop - 1);
    const common = {
      local,
      specializes,
      signature: specializes ? tokens.slice(0, stop) : [],
      qualified: qualified && !specializes,
    };
    // Constructors, conversions and deduction guides have no type before their names.
    const needsNoType = tokens[stop] === '(' && (qualified || tokens.includes('->')) && plainWords(type).length === 0;
    if (!(needsNoType || isOneType(type)) || !endsPlainly(tokens.slice(stop))) throw unclear(tokens);
    if (inside && !endsPlainly(inner.slice(inner.indexOf(inside) + 1))) throw unclear(tokens);
    const isObject = this.isCxx && !isBody && !type.includes('void') && !this.statement.template && mayBeValues(inner);
    if (type.includes('typedef')) this.add('alias', name, { signature: unqualified(tokens) });
    else if (isBody || (tokens[stop] === '(' && !isObject && !(inside && inner.includes('*')))) {
      const list = inside ? tokens.slice(stop + inner.length + 3, closing(tokens, stop + inner.length + 2)) : inner;
      const body = this.statement.blocks.at(-1) ?? [];
      const defaults = splitAtCommas(list, true).flatMap((one, i) =>
        one.includes('=') ? `${i}${one.slice(one.indexOf('=')).join(' ')}` : [],
      );
      if (common.qualified && defaults.length > 0) throw unclear(tokens);
      this.add('function', name, {
        ...common,
        signature: this.isCxx ? [...common.signature, ...parameterTypes(list)] : [],
        defines: isBody,
        required: parameterTypes(
          list.slice(0, list.includes('=') ? Math.max(0, list.lastIndexOf(',', list.indexOf('='))) : undefined),
        ),
        // In C, a declaration without `inline` makes an inline definition an external one.
        extras: this.isCxx || type.includes('inline') ? defaults : ['extern'],
        mutable: hasStaticVariable(body) || (this.isCxx && hasOwnType(body)),
      });
    } else this.addVariable(name, type, tokens.slice(inside ? closing(tokens, stop) + 1 : stop), common);
    return type;
  }

  /** `after` is all that follows the name. */
  private addVariable(
    name: string | undefined,
    type: string[],
    after: string[],
    common: Partial<CodeDeclaration>,
  ): void {
    const equals = outermost(after, '=');
    const given =
      equals >= 0 ? after.slice(equals + 1) : after.slice(after[0] === '[' ? after.lastIndexOf(']') + 1 : 0);
    const value = given.flatMap((token) => (token === BLOCK ? (this.statement.blocks.at(-1) ?? []) : token));
    const constant = isConstant(type);
    // A constant can point to a compound literal, or be a lambda, whose type each translation unit has for itself.
    const isLiteral = (tokens: string[]): boolean =>
      tokens.some((token, i) => token[0] === '{' && tokens[i - 1] === ')');
    const holdsMore =
      value.includes('static') ||
      isLiteral(given) ||
      isLiteral(value) ||
      (this.isCxx && equals >= 0 && hasOwnType(['=', ...value]));
    const defines = !type.includes('extern') || equals >= 0;
    this.add('variable', name, {
      ...common,
      local:
        common.local ||
        (this.isCxx && constant && !type.includes('extern') && !type.includes('inline') && !common.qualified),
      defines,
      mutable: !constant || holdsMore,
      reads: value.filter(
        (token, i) => namesClass(token) && value[i + 1] !== '::' && !/^(?:\.|->)$/.test(value[i - 1] ?? ''),
      ),
      classes: type.filter(namesClass),
      constexpr: type.includes('constexpr'),
      perThread: type.includes('thread_local'),
      // `= {}` is how a header gives an empty constant its value.
      startup:
        this.isCxx && defines && !(constant && equals >= 0 && value.length === 0) ? startupOf(type, value) : undefined,
      constructs: value.some((token) => /^(?:[([>]|new)$/.test(token)) ? undefined : type.at(-1),
    });
  }
}

/** Throws `Unclear` at a statement of no form that it knows. */
export function declarationsOf(statement: Statement, isCxx: boolean): CodeDeclaration[] {
  const reader = new DeclarationReader(statement, isCxx);
  reader.read();
  return reader.found;
}
