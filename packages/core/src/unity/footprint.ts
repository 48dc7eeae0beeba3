// What a source brings into a translation unit, and what it expects of one, by following its includes in order.
import { readFileSync } from 'node:fs';
import { remember, unique } from '../collections';
import type { Disk } from '../disk/disk';
import { basename, dirname } from '../paths';
import type { Scanner } from '../sources/scanner';
import { decodeText } from '../text/decode';
import { declarationsOf, type Declaration } from './declarations';
import { isName, LASTING, outlineOf, pragmasLast, type Macro, type Outline } from './outline';
import { statementsOf, type Statement } from './statements';
import { SystemMacros } from './system-macros';

/** A file outside the system's folders. Paths here are absolute. */
export interface OwnFile extends Outline {
  path: string;
  /** With the names in the macros that it uses. */
  uses: Set<string>;
  declarations: Declaration[];
}

/** A file as one source reaches it. */
export interface Visit {
  file: OwnFile;
  /** The file that first includes it, and the `#if`s around that line. */
  from?: Visit;
  condition: string;
  /** The macros that it tests or sets, each with the files that had set it by then. */
  expects: [macro: string, setters: string[]][];
}

export interface Footprint {
  source: OwnFile;
  visits: Map<OwnFile, Visit>;
  /** For each macro that the files set: which ones did, and after how many of the `system` headers. */
  macros: Map<string, { file: string; after: number }[]>;
  /** The system's headers that the files include, in order. */
  system: string[];
  /** Why it cannot share a compile with any other. */
  alone?: string;
}

/** Stands for the system's headers among those that set a macro. */
export const SYSTEM = '<system>';
/** A larger file holds data, and gains nothing from a group. */
const LARGEST_FILE = 2 ** 21;
/** Their values depend on what was compiled before. */
const POSITIONAL = ['__COUNTER__', '__BASE_FILE__', '__INCLUDE_LEVEL__'];
/** With these, it matters which object a symbol is in, or in which order. */
const BINDING = /^(?:weak|weakref|alias|ifunc|constructor|destructor|init_priority|section|symver|asm)$/;

export function binds({ attributes, tokens }: Statement): boolean {
  return attributes.some((name) => BINDING.test(name) && (name !== 'asm' || tokens.length === 0));
}

/** Of several definitions under different conditions, the one that declares the most is the safest to believe. */
function likelier(known: Macro | undefined, other: Macro): Macro {
  return known?.body.includes('static') || (known?.body.length ?? -1) > other.body.length ? (known ?? other) : other;
}

/** Reads each file once, for all the sources of one language and platform. */
export class Footprints {
  readonly systemMacros = new SystemMacros();
  /** The files that use each name, and the declarations of each. */
  readonly users = new Map<string, OwnFile[]>();
  readonly declared = new Map<string, { file: OwnFile; declaration: Declaration }[]>();
  private readonly files = new Map<string, OwnFile>();
  private readonly finished = new Set<OwnFile>();
  private readonly known = new Map<Scanner, Map<string, Footprint>>();

  constructor(
    private readonly disk: Disk,
    readonly isCxx: boolean,
    private readonly platform: readonly string[],
  ) {}

  of(source: string, scanner: Scanner): Footprint {
    return remember(
      remember(this.known, scanner, () => new Map()),
      source,
      () => this.follow(this.read(source, false), scanner),
    );
  }

  /** Those that have set a macro, once all of a footprint has been read. */
  setters({ macros, system }: Footprint, macro: string): string[] {
    const inSystem = system.some((header) => this.systemMacros.does(header, 'defines', macro));
    return [...(inSystem ? [SYSTEM] : []), ...unique(macros.get(macro)?.map(({ file }) => file) ?? [])];
  }

  private follow(source: OwnFile, scanner: Scanner): Footprint {
    const print: Footprint = { source, visits: new Map(), macros: new Map(), system: [] };
    const definitions = new Map<string, Macro>();
    const include = (paths: string[], from?: Visit, condition = ''): void => {
      for (const path of paths) {
        if (!scanner.isSystem(path)) visit(this.read(path, true), from, condition);
        else if (!print.system.includes(path)) {
          this.systemMacros.add(path, scanner);
          print.system.push(path);
        }
      }
    };
    const visit = (file: OwnFile, from?: Visit, condition = ''): void => {
      if (print.visits.has(file)) return;
      const own: Visit = { file, from, condition, expects: [] };
      print.visits.set(file, own);
      let firstSet: string | undefined;
      for (const directive of file.directives) {
        if ('include' in directive) {
          // A header would take the macro for a setting, and a neighbour's include would come too early or too late.
          if (file === source && firstSet) print.alone ??= `it defines ${firstSet} before an #include`;
          include(scanner.lookUp(directive.include, dirname(file.path)).found, own, directive.condition);
          continue;
        }
        for (const macro of 'tests' in directive ? directive.tests : [directive.sets])
          own.expects.push([macro, this.setters(print, macro)]);
        if ('tests' in directive) continue;
        const { sets, macro } = directive;
        firstSet ??= sets;
        remember(print.macros, sets, () => []).push({ file: file.path, after: print.system.length });
        if (macro) definitions.set(sets, likelier(definitions.get(sets), macro));
      }
      if (!this.finished.has(file)) this.finish(file, file !== source, definitions);
      const obstacle = file.opaque ?? POSITIONAL.find((name) => file.uses.has(name));
      if (obstacle) print.alone ??= `${basename(file.path)} has ${obstacle}`;
    };
    include(scanner.forced().found);
    visit(source);
    // The group puts the source's macros back as they were before it, which would undo its headers' too.
    const contested = ownMacros(source).find((macro) => this.setters(print, macro).length > 1);
    if (contested) print.alone ??= `both it and a header define ${contested}`;
    return print;
  }

  private read(path: string, isHeader: boolean): OwnFile {
    // One file can have several names.
    return remember(this.files, `${isHeader} ${this.disk.realPath(path)}`, () => {
      const fits = (this.disk.stat(path)?.size ?? Infinity) < LARGEST_FILE;
      const outline = outlineOf(fits ? decodeText(readFileSync(path)) : '', isHeader, this.platform);
      return {
        ...outline,
        opaque: fits ? outline.opaque : 'a size of over 2 MiB',
        path,
        uses: new Set(),
        declarations: [],
      };
    });
  }

  /** A file is taken to see the same macros from every source. `conflicts` checks that for those that it tests. */
  private finish(file: OwnFile, isHeader: boolean, definitions: ReadonlyMap<string, Macro>): void {
    this.finished.add(file);
    const { uses } = file;
    for (const name of file.mentions) uses.add(name);
    for (const name of uses) for (const token of definitions.get(name)?.body ?? []) if (isName(token)) uses.add(token);
    const statements = statementsOf(file.tokens, definitions);
    file.declarations = declarationsOf(statements ?? [], this.isCxx);
    const defining = statements?.filter(({ blocks, tokens }) => blocks.length > 0 || !isHeader || tokens.length === 0);
    if (pragmasLast(statements?.flatMap(({ pragmas }) => pragmas) ?? [], isHeader)) file.opaque ??= LASTING;
    if (!defining) file.opaque ??= 'braces that Lana cannot match';
    if (defining?.some(binds)) file.opaque ??= 'an attribute such as weak or constructor';
    file.tokens = [];
    for (const name of uses) remember(this.users, name, () => []).push(file);
    for (const declaration of file.declarations)
      if (!declaration.qualified) remember(this.declared, declaration.name, () => []).push({ file, declaration });
  }
}

/** The macros that a file defines or undefines. */
export function ownMacros({ directives }: Outline): string[] {
  return unique(directives.flatMap((directive) => ('sets' in directive ? directive.sets : [])));
}
