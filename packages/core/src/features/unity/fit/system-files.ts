// What the system's headers may do to a name. Their code is far too long to parse, so only their directives count, and
// the names that look like those of functions.
import { remember, unique } from '../../../collections';
import { readText } from '../../../disk/store';
import { basename, dirname, isInside } from '../../../paths';
import type { Include } from '../../../sources/lexer';
import type { Scanner } from '../../../sources/scanner';
import { outlineOf } from './outline';

/** One `#include` of a system header in an own file. */
export interface Inclusion {
  header: string;
  time: number;
  /** The file in which an `#if` could leave it out, if any. */
  doubt?: string;
}

/** How a file uses a name, which the own files may declare, or which may be called and have overloads. */
export type NameUsage = 'word' | 'own' | 'own function' | 'math';

interface SystemReach {
  /** The files that a header may lead to, and those that no `#if` keeps it from. */
  may: Set<string>;
  must: Set<string>;
}

/** The functions to which C++ adds overloads, so that `abs(0.5)` is 0 or 0.5 by which headers came before. */
const OF_MATH_H =
  /^(?:f?abs|a?(?:sin|cos|tan)h?|atan2|sqrt|cbrt|pow|hypot|exp(?:2|m1)?|log(?:2|10|1p|b)?|ilogb|(?:fr|ld)exp|scalbl?n|modf|erfc?|[lt]gamma|floor|ceil|trunc|l{0,2}(?:round|rint)|nearbyint|fmod|remainder|remquo|copysign|next(?:after|toward)|fdim|fm(?:a|ax|in)|lerp|fpclassify|signbit|is(?:finite|inf|nan|normal|unordered|(?:less|greater)(?:equal)?|lessgreater))$/;
const OF_STDLIB_H = /^(?:abs|div)$/;
/** The second form is that of glibc's macros, which take a function's name. Comments are matched to be passed over. */
const FUNCTION_NAME = /\/\/.*|\/\*[^]*?\*\/|\b([A-Za-z]\w*) ?\(|^ *__MATH\w+ \((?:\w+, *)??(\w+),/gm;

export function isMath(name: string): boolean {
  return OF_MATH_H.test(name) || OF_STDLIB_H.test(name);
}

/** Whether what `own` says of a name holds whenever `other` does. See `SystemFiles.ways`. */
export function covers(own: string, other: string): boolean {
  return own === other || (own.endsWith('>') && other.startsWith(own));
}

export class SystemFiles {
  /** For each macro, the files that define it, and how. */
  private readonly defines = new Map<string, Map<string, string>>();
  private readonly tests = new Map<string, Set<string>>();
  private readonly functions = new Map<string, Set<string>>();
  private readonly named = new Map<string, string[]>();
  private readonly includes = new Map<string, { path: string; certain: boolean }[]>();
  private readonly reaches = new Map<string, SystemReach>();
  /** The files that do not see to their own `extern "C"`. */
  private readonly unwrapped = new Set<string>();

  constructor(
    private readonly isCxx: boolean,
    private readonly platform: readonly string[],
  ) {}

  /** Reads a header and all that it leads to, along the first search path that comes to it. */
  add(header: string, scanner: Scanner): void {
    const follow = (all: boolean): Set<string> => {
      const files = new Set([header]);
      for (const file of files)
        for (const { path, certain } of remember(this.includes, file, () => this.read(file, scanner)))
          if (all || certain) files.add(path);
      return files;
    };
    remember(this.reaches, header, () => ({ may: follow(true), must: follow(false) }));
  }

  /** A quick look: whether any header that has been read could matter to a name. */
  knows(name: string): boolean {
    return this.defines.has(name) || this.tests.has(name) || this.functions.has(name);
  }

  /** Whether one of some headers may have a function of that name. */
  hasFunction(inclusions: Inclusion[], name: string): boolean {
    return this.reached(inclusions, this.functions.get(name)).length > 0;
  }

  /** Whether an own macro may change a header: it tests the macro, or its inline code may call that name. */
  heeds(header: string, macro: string): boolean {
    const inclusions = [{ header, time: 0 }];
    return (
      this.reached(inclusions, this.tests.get(macro)).length > 0 || (this.isCxx && this.hasFunction(inclusions, macro))
    );
  }

  /** The headers that an `extern "C"` around this one would change. */
  changedByWrapping(header: string): string[] {
    return this.unwrapped.has(header) ? [...this.reach(header).may].filter((file) => this.unwrapped.has(file)) : [];
  }

  leadsTo(header: string, file: string): boolean {
    return this.reach(header).may.has(file);
  }

  /** What some headers do to a macro, for code that asks whether it is defined. */
  settersOf(inclusions: Inclusion[], macro: string): string[] {
    const files = this.defines.get(macro);
    return files ? this.ways(inclusions, 'macro', [...files.keys()]) : [];
  }

  /** What some headers do to a name in code. */
  meaningsOf(inclusions: Inclusion[], name: string, usage: NameUsage): string[] {
    const isOwn = usage === 'own' || usage === 'own function';
    const meanings = isOwn ? this.settersOf(inclusions, name) : this.definitionsOf(inclusions, name);
    if (!this.isCxx || usage === 'word' || usage === 'own') return meanings;
    if (usage === 'own function') meanings.push(...this.reached(inclusions, this.functions.get(name)));
    const families = [...(OF_MATH_H.test(name) ? ['math'] : []), ...(OF_STDLIB_H.test(name) ? ['stdlib'] : [])];
    const overloads = families.flatMap((family) =>
      // This form of the header has all the overloads, in and outside `std`.
      inclusions.some(({ header, doubt }) => !doubt && basename(header) === `${family}.h`)
        ? `<${family}>`
        : [`${family}.h`, `c${family}`]
            .flatMap((file) => this.named.get(file) ?? [])
            .flatMap((file) => this.ways(inclusions, file, [file]).map((way) => `<${family}>${way}`)),
    );
    return [...meanings, ...overloads];
  }

  /** Headers agree on what a name in capitals stands for, and on the names that are kept for them. */
  private definitionsOf(inclusions: Inclusion[], name: string): string[] {
    const definitions = name.startsWith('_') ? undefined : this.defines.get(name);
    const files = this.reached(inclusions, definitions?.keys());
    return unique(files.map((file) => (/[a-z]/.test(name) ? `= ${definitions?.get(file)};` : '='))).sort();
  }

  /**
   * How some headers come to one of the `files`: surely, or perhaps by way of a header, or by way of a header that is
   * itself only perhaps included. Each of these texts starts with the one before.
   */
  private ways(inclusions: Inclusion[], topic: string, files: string[]): string[] {
    const by = (header: string, how: keyof SystemReach): boolean =>
      files.some((file) => this.reach(header)[how].has(file));
    if (inclusions.some(({ header, doubt }) => !doubt && by(header, 'must'))) return [`<${topic}>`];
    const ways = inclusions.flatMap(({ header, doubt = '' }) =>
      by(header, 'may') ? `<${topic}><${header}>${doubt}` : [],
    );
    return unique(ways).sort();
  }

  private reached(inclusions: Inclusion[], files: Iterable<string> = []): string[] {
    return [...files].filter((file) => inclusions.some(({ header }) => this.leadsTo(header, file)));
  }

  private reach(header: string): SystemReach {
    return this.reaches.get(header) ?? { may: new Set(), must: new Set() };
  }

  private read(file: string, scanner: Scanner): { path: string; certain: boolean }[] {
    const text = readText(file) ?? '';
    remember(this.named, basename(file), () => []).push(file);
    if (!/__cplusplus|_BEGIN_/.test(text)) this.unwrapped.add(file);
    for (const [, called, name = called] of text.matchAll(FUNCTION_NAME))
      if (name) remember(this.functions, name, () => new Set()).add(file);
    return outlineOf(text, this.platform, { withCode: false }).directives.flatMap((directive) => {
      if ('tests' in directive)
        for (const name of directive.tests) remember(this.tests, name, () => new Set()).add(file);
      if ('sets' in directive && directive.macro)
        remember(this.defines, directive.sets, () => new Map()).set(file, directive.macro.body.join(' '));
      if (!('afterCode' in directive)) return [];
      const paths = directive.include ? lookUp(scanner, directive.include, file) : [...scanner.reach([file]).files];
      return paths.map((path) => ({ path, certain: paths.length === 1 && directive.condition === '' }));
    });
  }
}

/** `#include_next` goes on after the folder of its file. It is how `<cmath>` passes over the C++ library's `<math.h>`. */
function lookUp(scanner: Scanner, include: Include, file: string): string[] {
  const { found } = scanner.lookUp(include, dirname(file));
  if (!include.startsWith('+')) return found;
  const { angle } = scanner.search;
  const [folder = ''] = angle.filter((one) => isInside(one, file)).sort((a, b) => b.length - a.length);
  const later = angle.slice(angle.indexOf(folder) + 1).map((one) => `${one}/${include.slice(1)}`);
  return found.filter((path) => later.includes(path)).slice(0, 1);
}
