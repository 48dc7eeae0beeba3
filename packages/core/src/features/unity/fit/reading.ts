// What a file's code declares and uses, once its macros have been replaced.
import { declarationsOf, type CodeDeclaration } from './declarations';
import { expand, type Definitions } from './expansion';
import type { Directive, Outline } from './outline';
import { attributesIn, statementsOf, type Place, type Statement } from './statements';
import { isName, Unclear } from './tokens';

export interface Reading {
  declarations: CodeDeclaration[];
  /** Where the file first uses each name. Members and the names after `std::` do not count. */
  uses: Map<string, Place>;
  /** The used names that the file may call. */
  calls: Set<string>;
  /** Every name in the file's code and in the macros it uses, with the number of the directive before the first. */
  words: Map<string, number>;
  /** The `#include`s that stand in an `extern "C"` block. */
  wrapped: Set<Directive>;
  /** Something in the file whose effect Lana does not follow, in words. */
  opaque?: string;
}

/** In C these keywords are plain names. There they end in a blank, so that no later step takes them for keywords. */
const CXX_KEYWORD =
  /^(?:operator|template|typename|namespace|using|class|concept|requires|try|catch|throw|noexcept|new|final|decltype|consteval|constinit)$/;
/** With these attributes, it matters which object a symbol is in. A header may declare what is weak elsewhere. */
const BINDING = /^(?:weak|weakref|alias|ifunc|symver)$/;
/** These attributes put code or data at a place in the order of the objects. */
const PLACING = /^(?:constructor|destructor|init_priority|section|pushsection)$/;

const ASSEMBLY = /^(?:asm|__asm|__asm__)$/;
const ASSEMBLER_DIRECTIVE = /^"(?:.*(?:\\[nt]|[\s;:]))?\.[a-z]/i;

function binds({ attributes, blocks }: Statement, isHeader: boolean): boolean {
  const defines = blocks.length > 0 || !isHeader;
  return [...attributes, ...blocks.flatMap(attributesIn)].some(
    (name) => PLACING.test(name) || (defines && BINDING.test(name)),
  );
}

/** Only plain instructions in a function end with it. An assembler's name or directive holds for the whole object. */
function steersAssembler({ all }: Statement): boolean {
  const before = all.flatMap((token, i) => (ASSEMBLY.test(token) ? (all[i - 1] ?? '') : []));
  return (
    before.length > 0 &&
    (before.some((token) => !/^[;{}]+$/.test(token)) || all.some((token) => ASSEMBLER_DIRECTIVE.test(token)))
  );
}

function addUses({ uses, calls }: Reading, { all, place }: Statement, declared: CodeDeclaration[]): void {
  // A using-declaration takes the overloads that there are by then, so it is a use too.
  const isUsing = all[0] === 'using' && !all.includes('=');
  const own = new Set(declared.flatMap(({ name, qualified }) => (qualified || isUsing ? [] : name)));
  all.forEach((token, i) => {
    const before = all[i - 1];
    if (!isName(token) || own.delete(token)) return;
    // After `) ->` may stand a return type.
    if (before === '.' || (before === '::' && all[i - 2] === 'std') || (before === '->' && all[i - 2] !== ')')) return;
    if (!uses.has(token)) uses.set(token, place);
    let next = i + 1;
    while (all[next] === ')') next++;
    if (all[next] === '(') calls.add(token);
  });
}

export function emptyReading(): Reading {
  return { declarations: [], uses: new Map(), calls: new Set(), words: new Map(), wrapped: new Set() };
}

function addStatements(reading: Reading, statements: Statement[], isHeader: boolean, isCxx: boolean): void {
  const locals = new Set<string>();
  for (const statement of statements) {
    if (binds(statement, isHeader)) throw new Unclear('an attribute such as weak or constructor');
    if (steersAssembler(statement)) throw new Unclear('a name or a directive for the assembler');
    // No later source would instantiate the template.
    if (!isHeader && statement.tokens[0] === 'extern' && statement.tokens[1] === 'template')
      throw new Unclear('an extern template');
    const declared = declarationsOf(statement, isCxx);
    for (const declaration of declared) {
      // All the `thread_local` objects of a translation unit are set up when a thread first uses one.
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
    // A name that was replaced stands in or for a macro that an `#if` may have left undefined.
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
