// What a source brings into a translation unit, and what it expects of one, by following its includes in order.
import { remember, unique } from '../collections';
import { basename, dirname } from '../paths';
import type { Scanner } from '../sources/scanner';
import type { Macro } from './outline';
import { ownMacros, type OwnFile, type OwnFiles } from './own-files';
import type { SystemMacros } from './system-macros';

/** A file as one source reaches it. A *time* counts the directives before a place. */
export interface Visit {
  /** The file that first includes it, and the `#if`s around that line. */
  from?: OwnFile;
  condition: string;
  start: number;
  end: number;
  /** The macros that it tests or sets, and when. */
  asks: [macro: string, time: number][];
}

type Expectation = [macro: string, setters: string[]];

/** Stands for the system's headers among those that set a macro. */
const SYSTEM = '<system>';
/** Their values depend on what was compiled before. */
const POSITIONAL = ['__COUNTER__', '__BASE_FILE__', '__INCLUDE_LEVEL__'];

/** Of several definitions under different conditions, the one that declares the most is the safest to believe. */
function likelier(known: Macro | undefined, other: Macro): Macro {
  return known && (known.body.includes('static') || known.body.length > other.body.length) ? known : other;
}

export class Footprint {
  readonly visits = new Map<OwnFile, Visit>();
  /** Each macro that the files set or unset, and the system's headers that they include. */
  readonly macros = new Map<string, { file: OwnFile; time: number }[]>();
  readonly system = new Map<string, number>();
  private readonly definitions = new Map<string, Macro>();
  private readonly expected = new Map<OwnFile, Expectation[]>();
  private readonly settings = new Map<OwnFile, string>();
  private mayBeSystems?: (macro: string) => boolean;
  private obstacle?: string;
  private time = 0;

  constructor(
    readonly source: OwnFile,
    private readonly scanner: Scanner,
    private readonly files: OwnFiles,
    private readonly systemMacros: SystemMacros,
  ) {
    this.include(scanner.forced().found);
    this.visit(source);
  }

  /** Why it cannot share a compile with any other source, in words. */
  whyAlone(): string | undefined {
    // A group puts the source's macros back as they were before it, which would undo its headers' too.
    const contested = this.obstacle
      ? undefined
      : ownMacros(this.source).find((macro) => this.setters(macro).length > 1);
    return this.obstacle ?? (contested && `both it and a header define ${contested}`);
  }

  /** The paths of the own files that have set a macro by some time. */
  ownSetters(macro: string, time = Infinity): string[] {
    const sets = this.macros.get(macro)?.filter((set) => set.time < time);
    return sets ? unique(sets.map(({ file }) => file.path)) : [];
  }

  /** The same, after one name for all of the system's headers. */
  setters(macro: string, time = Infinity): string[] {
    this.mayBeSystems ??= this.systemMacros.filter(this.system.keys(), 'defines');
    const defines = ([header, included]: [string, number]): boolean =>
      included < time && this.systemMacros.does(header, 'defines', macro);
    const own = this.ownSetters(macro, time);
    return this.mayBeSystems(macro) && [...this.system].some(defines) ? [SYSTEM, ...own] : own;
  }

  /** The macros that a file tests or sets, each with those that had set it by then. */
  expects(file: OwnFile): Expectation[] {
    return remember(
      this.expected,
      file,
      () => this.visits.get(file)?.asks.map(([macro, time]) => [macro, this.setters(macro, time)]) ?? [],
    );
  }

  /** All that a file takes from macros, by its conditions or its code: a line for each, which starts with its name. */
  setting(file: OwnFile): string {
    return remember(this.settings, file, () => {
      const end = this.visits.get(file)?.end;
      const inCode = [...this.macros.keys()].filter((macro) => file.words.has(macro)).sort();
      const all = [...this.expects(file), ...inCode.map((macro): Expectation => [macro, this.ownSetters(macro, end)])];
      return all.flatMap(([macro, setters]) => (setters.length > 0 ? `${macro} ${setters.join()}` : [])).join('\n');
    });
  }

  private include(paths: string[], from?: OwnFile, condition = ''): void {
    for (const path of paths) {
      if (!this.scanner.isSystem(path)) this.visit(this.files.read(path, true), from, condition);
      else if (!this.system.has(path)) {
        this.systemMacros.add(path, this.scanner);
        this.system.set(path, this.time);
      }
    }
  }

  private visit(file: OwnFile, from?: OwnFile, condition = ''): void {
    if (this.visits.has(file)) return;
    const visit: Visit = { from, condition, start: this.time, end: this.time, asks: [] };
    this.visits.set(file, visit);
    const isSource = file === this.source;
    let firstSet: string | undefined;
    for (const directive of file.directives) {
      const time = this.time++;
      if ('tests' in directive) for (const macro of directive.tests) visit.asks.push([macro, time]);
      else if ('include' in directive) {
        const { found } = this.scanner.lookUp(directive.include, dirname(file.path));
        // The header would depend on these, and a neighbour's include of it would come too early or too late.
        if (isSource && firstSet) this.obstacle ??= `it defines ${firstSet} before an #include`;
        if (isSource && directive.afterCode && found.some((path) => !this.scanner.isSystem(path)))
          this.obstacle ??= 'it has code before an #include';
        this.include(found, file, directive.condition);
      } else {
        const { sets, macro } = directive;
        firstSet ??= sets;
        visit.asks.push([sets, time]);
        remember(this.macros, sets, () => []).push({ file, time });
        if (macro) this.definitions.set(sets, likelier(this.definitions.get(sets), macro));
      }
    }
    visit.end = this.time;
    this.files.finish(file, this.definitions);
    const obstacle = file.opaque ?? POSITIONAL.find((name) => file.uses.has(name));
    if (obstacle) this.obstacle ??= `${basename(file.path)} has ${obstacle}`;
  }
}
