// What a source brings into a translation unit, and what it expects of one, by following its includes in order.
import { remember } from '../../../collections';
import { basename, dirname } from '../../../paths';
import type { Scanner } from '../../../sources/scanner';
import type { CodeDeclaration } from './declarations';
import { MacroHistory } from './macro-history';
import type { Directive } from './outline';
import { ownMacros, type OwnFile, type OwnFiles } from './own-files';
import { emptyReading, type Reading } from './reading';
import type { Place } from './statements';
import { isMath, type Inclusion, type NameUsage, type SystemFiles } from './system-files';

/** The `#include` that leads to a file. The source and the forced includes have none. */
interface Way {
  from?: Visit;
  directive?: Directive;
}

/** A file as one source reaches it. */
export interface Visit extends Way {
  file: OwnFile;
  reading: Reading;
  /** Whether no `#if` could leave the file out. */
  certain: boolean;
  /** The time of the file's start, and the time after each of its directives. */
  times: number[];
  /** The macros that the file tests or sets, and when. */
  asks: [macro: string, time: number][];
  /** All the headers that have been included by the file's end. Two sources with the same trail read the file alike. */
  trail: string;
}

export interface DeclaredName {
  visit: Visit;
  declaration: CodeDeclaration;
}

/** The macros whose values depend on what was compiled before. */
const POSITIONAL = ['__COUNTER__', '__BASE_FILE__', '__INCLUDE_LEVEL__', '__TIMESTAMP__'];
/** A branch that asks for one macro alone, whose name no compiler defines, and that is no earlier branch of its `#if`. */
const OPTION = /^(?:el)?if(?:def)? (?:defined[ (]*)?([A-Z][A-Z\d]*_\w+)\)?\n(?!el)/gm;
const UNREAD = emptyReading();

export function isWrapped({ from, directive }: Way): boolean {
  return from !== undefined && directive !== undefined && (from.reading.wrapped.has(directive) || isWrapped(from));
}

function timeOf({ times }: Visit, directive: number): number {
  return times[directive] ?? Infinity;
}

/** Whether a declaration has been read by the time of a place. Both visits are of one source. */
export function precedes({ visit, declaration }: DeclaredName, user: Visit, place: Place): boolean {
  return visit === user
    ? declaration.place.index <= place.index
    : timeOf(visit, declaration.place.directive) < timeOf(user, place.directive);
}

export class Footprint {
  readonly visits = new Map<OwnFile, Visit>();
  readonly macros: MacroHistory;
  /** Whether Lana understands all the source's files. */
  isUnderstood = true;
  private readonly included: (Inclusion & Way)[] = [];
  private readonly byReading = new Map<Reading, Visit>();
  private readonly settings = new Map<Visit, string[]>();
  private readonly left = new Map<string, string[]>();
  private headersRead = 0;
  private obstacle?: string;
  private time = 0;
  private trail = '';

  constructor(
    readonly source: OwnFile,
    flags: readonly string[],
    private readonly scanner: Scanner,
    private readonly files: OwnFiles,
    readonly system: SystemFiles,
  ) {
    this.macros = new MacroHistory(flags);
    this.include(scanner.forced().found, {});
    this.visit(source, {});
  }

  /** The system's headers that the source's files include. They are read only once something asks for them. */
  get inclusions(): (Inclusion & Way)[] {
    for (const { header } of this.included.slice(this.headersRead)) this.system.add(header, this.scanner);
    this.headersRead = this.included.length;
    return this.included;
  }

  /** Why the source cannot share a compile with any other, in words. */
  whyAlone(): string | undefined {
    if (this.obstacle) return this.obstacle;
    // A group puts the source's macros back as they were before it, which would undo its headers' too.
    const contested = ownMacros(this.source).find((macro) => this.setters(macro).length > 1);
    if (contested) return `both it and a header define ${contested}`;
    const isMacro = ({ kind, name }: CodeDeclaration): boolean =>
      kind !== 'call' && /^[A-Z_]/.test(name) && this.system.settersOf(this.inclusions, name).length > 0;
    const named = this.visits.get(this.source)?.reading.declarations.find(isMacro);
    return named && `it declares something through the system's macro ${named.name}`;
  }

  declarationsOf(name: string): DeclaredName[] {
    const declared = this.files.declared.get(name);
    if (!declared) return [];
    // Thousands of other sources may declare the name too.
    const fewer = declared.size < this.byReading.size ? declared : this.byReading;
    return [...fewer.keys()].flatMap((reading) => {
      const visit = this.byReading.get(reading);
      return (visit && declared.get(reading)?.map((declaration) => ({ visit, declaration }))) ?? [];
    });
  }

  /** What has set a macro by some time: own files by their paths, and the system's as `SystemFiles` describes them. */
  setters(macro: string, time = Infinity): string[] {
    const own = this.macros.setters(macro, time);
    const isKnown = this.inclusions.length > 0 && this.system.knows(macro);
    return isKnown ? [...this.system.settersOf(this.inclusionsBy(time), macro), ...own] : own;
  }

  /** What has given a name in code its meaning by some time, in the form that `setters` has. */
  meanings(name: string, usage: NameUsage, time = Infinity): string[] {
    const find = (): string[] => [
      ...this.system.meaningsOf(this.inclusionsBy(time), name, usage),
      ...this.macros.setters(name, time),
    ];
    return time === Infinity ? remember(this.left, `${usage} ${name}`, find) : find();
  }

  /** The names in a file to which the macros or the system's headers of `other` could matter. */
  *openNames(visit: Visit, other: Footprint): Generator<[name: string, usage: NameUsage, time: number]> {
    const { words, uses, calls } = visit.reading;
    const hasSystem = other.inclusions.length > 0;
    for (const [name, directive] of words) {
      const isMathCall = calls.has(name) && isMath(name);
      if (!isMathCall && !other.macros.settings.has(name) && !(hasSystem && this.system.knows(name))) continue;
      const own = uses.has(name) ? this.declarationsOf(name).map(({ declaration }) => declaration.kind) : [];
      const isFunction = calls.has(name) && (own.includes('function') || own.includes('alias'));
      yield [
        name,
        isFunction ? 'own function' : isMathCall ? 'math' : own.length > 0 ? 'own' : 'word',
        timeOf(visit, directive),
      ];
    }
  }

  /** All that a file takes from macros and the system's headers: a line for each name, starting with the name. */
  setting(visit: Visit): string[] {
    return remember(this.settings, visit, () => {
      const line = (name: string, causes: string[]): string[] =>
        causes.length > 0 ? [`${name} ${causes.join()}`] : [];
      return [
        ...visit.asks.flatMap(([macro, time]) => line(macro, this.setters(macro, time))),
        ...[...this.openNames(visit, this)].flatMap(([name, usage, time]) =>
          line(name, this.meanings(name, usage, time)),
        ),
      ];
    });
  }

  private inclusionsBy(time: number): Inclusion[] {
    return this.inclusions.filter((inclusion) => inclusion.time < time);
  }

  /** Whether some `#if`s ask for an option such as `USE_FOO`, which nothing has defined. */
  private isOff(condition: string): boolean {
    return [...condition.matchAll(OPTION)].some(
      ([, name = '']) => !this.macros.settings.has(name) && this.setters(name).length === 0,
    );
  }

  private include(paths: string[], way: Way): void {
    const { from, directive } = way;
    const certain = !from || (from.certain && !directive?.condition);
    for (const path of paths) {
      this.trail += `${path}\n${certain ? '' : from.file.path}\n`;
      if (!this.scanner.isSystem(path)) this.visit(this.files.outline(path, true), way, certain);
      else this.included.push({ ...way, header: path, time: this.time++, doubt: certain ? undefined : from.file.path });
    }
  }

  private giveUp(file: OwnFile, what: string): void {
    this.isUnderstood = false;
    this.obstacle ??= `${basename(file.path)} has ${what}`;
  }

  private visit(file: OwnFile, way: Way, certain = true): void {
    const earlier = this.visits.get(file);
    if (earlier) {
      const mayDiffer = file.directives.some((one) => one.condition !== '' || ('sets' in one && !one.macro));
      if (!file.guarded && (mayDiffer || earlier.reading.declarations.some(({ defines }) => defines)))
        this.giveUp(file, 'no guard, and is read twice');
      return;
    }
    const { macros } = this;
    const visit: Visit = { ...way, file, reading: UNREAD, certain, times: [this.time++], asks: [], trail: '' };
    this.visits.set(file, visit);
    for (const directive of file.directives) {
      this.follow(visit, directive);
      visit.times.push(this.time++);
    }
    visit.trail = this.trail;
    // What is set after its first code counts as later, since a header that it includes there may be read anew or not.
    const late = file.directives.findIndex((directive) => 'afterCode' in directive && directive.afterCode);
    visit.reading = this.files.read(
      file,
      (name, directive) => macros.definitions(name, timeOf(visit, directive)),
      (names) => macros.describe(names, late < 0 ? Infinity : timeOf(visit, late), this.time),
    );
    this.byReading.set(visit.reading, visit);
    const { opaque, words } = visit.reading;
    if (opaque) this.giveUp(file, opaque);
    const positional = POSITIONAL.find((name) => words.has(name));
    if (positional) this.obstacle ??= `${basename(file.path)} has ${positional}`;
  }

  private follow(visit: Visit, directive: Directive): void {
    const { file, asks } = visit;
    const { condition } = directive;
    const time = this.time++;
    if ('tests' in directive) {
      for (const name of directive.tests.length > 0 ? this.macros.reach(directive.tests, time) : []) {
        if (name === '##' || POSITIONAL.includes(name))
          this.obstacle ??= `${basename(file.path)} has ${name} in an #if`;
        asks.push([name, time]);
      }
    } else if ('sets' in directive) {
      const { sets, macro } = directive;
      const certain = visit.certain && !condition;
      asks.push([sets, time]);
      if (this.isOff(condition)) return;
      this.macros.add(sets, { path: file.path, number: visit.times.length, time, macro, condition, certain });
    } else if ('afterCode' in directive) {
      if (!directive.include) return this.giveUp(file, 'an #include by a macro');
      const { found } = this.scanner.lookUp(directive.include, dirname(file.path));
      if (file === this.source) {
        // The header would depend on these macros, and a neighbour's include of it would come too early or too late.
        const set = file.directives.slice(0, visit.times.length).find((one) => 'sets' in one);
        if (set) this.obstacle ??= `it defines ${set.sets} before an #include`;
        if (directive.afterCode && found.some((path) => !this.scanner.isSystem(path)))
          this.obstacle ??= 'it has code before an #include';
      }
      this.include(found, { from: visit, directive });
    }
  }
}
