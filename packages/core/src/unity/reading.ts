// What a file's code declares and uses, once its macros have been replaced.
import { declarationsOf, type Declaration } from './declarations';
import { expand, type Definitions } from './expansion';
import type { Directive, Outline } from './outline';
import { attributesIn, statementsOf, type Place, type Statement } from './statements';
import { isName, Unclear } from './tokens';

export interface Reading {
  declarations: Declaration[];
  /** Where it first uses each name. Members and the names after `std::` do not count. */
  uses: Map<string, Place>;
  /** Those of them that it may call. */
  calls: Set<string>;
  /** Every name in its code and in the macros that it uses, with the number of the directive before the first. */
  words: Map<string, number>;
  /** The `#include`s that stand in an `extern "C"` block. */
  wrapped: Set<Directive>;
  /** Something in it whose effect Lana does not follow, in words. */
  opaque?: string;
}

/** In C these are plain names. There they get a blank at their end, so that no later step takes them for keywords. */
const CXX_KEYWORD =
  /^(?:operator|template|typename|namespace|using|class|concept|requires|try|catch|throw|noexcept|new|final|decltype|consteval|constinit)$/;
/** With these, it matters which object a symbol is in. A header may declare what is weak elsewhere. */
const BINDING = /^(?:weak|weakref|alias|ifunc|symver)$/;
/** These put code or data at a place in the order of the objects. */
const PLACING = /^(?:constructor|destructor|init_priority|section|pushsection)$/;

/** A statement with no tokens is assembly. */
function binds({ attributes, blocks, tokens }: Statement, isHeader: boolean): boolean {
  const defines = blocks.length > 0 || !isHeader;
  return [...attributes, ...blocks.flatMap(attributesIn)].some(
    (name) => PLACING.test(name) || (defines && BINDING.test(name)) || (name === 'asm' && tokens.length === 0),
  );
}

function addUses({ uses, calls }: Reading, { all, place }: Statement, declared: Declaration[]): void {
  // A using-declaration takes the overloads that there are by then, so it is a use too.
  const isUsing = all[0] === 'using' && !all.includes('=');
  const own = new Set(declared.flatMap(({ name, qualified }) => (qualified || isUsing ? [] : name)));
  all.forEach((token, i) => {
    const [before, after] = [all[i - 1], all[i + 1]];
    if (!isName(token) || own.delete(token)) return;
    // After `) ->` may stand a return type.
    if (before === '.' || (before === '::' && all[i - 2] === 'std') || (before === '->' && all[i - 2] !== ')')) return;
    if (!uses.has(token)) uses.set(token, place);
    if (after === '(' || (after === ')' && all[i + 2] === '(')) calls.add(token);
  });
}

export function emptyReading(): Reading {
  return { declarations: [], uses: new Map(), calls: new Set(), words: new Map(), wrapped: new Set() };
}

function addStatements(reading: Reading, statements: Statement[], isHeader: boolean, isCxx: boolean): void {
  const locals = new Set<string>();
  for (const statement of statements) {
    if (binds(statement, isHeader)) throw new Unclear('an attribute such as weak or constructor');
    const declared = declarationsOf(statement, isCxx);
    for (const declaration of declared) {
      // All those of a translation unit are set up when a thread first uses one.
      if (declaration.perThread && declaration.startup) throw new Unclear('a thread_local object');
      // A function stays static, though its definition does not say so again.
      if (declaration.kind === 'function' && declaration.local) locals.add(declaration.name);
      declaration.local ||= declaration.kind === 'function' && locals.has(declaration.name);
      reading.declarations.push(declaration);
    }
    addUses(reading, statement, declared);
  }
}

export function readingOf(outline: Outline, definitions: Definitions, isHeader: boolean, isCxx: boolean): Reading {
  const reading = emptyReading();
  const { uses, words } = reading;
  try {
    if (outline.opaque) throw new Unclear(outline.opaque);
    const tokens = expand(outline.tokens, (name, directive) => {
      if (!words.has(name)) words.set(name, directive);
      return definitions(name, directive);
    });
    const code = isCxx ? tokens : tokens.map((token) => (CXX_KEYWORD.test(token) ? `${token} ` : token));
    const { statements, wrapped } = statementsOf(code, outline.directives, isHeader);
    reading.wrapped = wrapped;
    addStatements(reading, statements, isHeader, isCxx);
    // These stand in a branch that was left out, or in or for a macro that an `#if` may have left undefined.
    const kept = new Set(tokens);
    for (const name of outline.names) {
      if (!words.has(name)) words.set(name, 0);
      if (!kept.has(name)) uses.set(name, { index: 0, directive: words.get(name) ?? 0, certain: false });
    }
  } catch (error) {
    if (!(error instanceof Unclear)) throw error;
    reading.opaque = error.message;
  }
  return reading;
}
