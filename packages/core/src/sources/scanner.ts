import { remember, unique } from '../collections';
import type { Disk } from '../disk/disk';
import { walk } from '../disk/walk';
import { basename, dirname, isInside } from '../paths';
import { isSource } from './languages';
import type { Include } from './lexer';
import { readSource } from './read';
import type { SearchPath } from './search-path';

/** The outcome of looking names up: the files found, and the places tried before them in vain. */
export interface Lookups {
  found: string[];
  missing: string[];
  /** The folders that a `..` in a name left. If one is a symlink, it decides where the name leads. */
  passed?: string[];
}

export interface Reach {
  files: Set<string>;
  missing: Set<string>;
  /** Folders whose every header counts, because a name came from a macro. */
  widened: Set<string>;
  /** Whether a macro names a file to include. */
  computed: boolean;
}

/** A larger file is taken to be data, with no `.include` of its own. */
const LARGEST_ASSEMBLY = 2 ** 20;

/** Whether a file in a widened folder could be what a macro names. */
export function mayBeIncluded(path: string): boolean {
  return !isSource(path) && !/\.(?:md|json|ini|ninja)$|^Makefile$|~$/.test(basename(path));
}

/** Which part of the disk a scan takes notice of. */
export interface Scope {
  /** Whether a folder is one that builds write to. A macro is not taken to name a header in there. */
  isOutput: (folder: string) => boolean;
  /** Whether a file counts as absent, there or not. */
  hides?: (path: string) => boolean;
  /** Whether a hidden file is one that setup writes, and that may then include any header. */
  awaits?: (path: string) => boolean;
  /** Whether a look-up goes on after it has found a file, since a folder before it may not be searched after all. */
  everyCandidate?: boolean;
}

/** Follows includes along one search path without running a compiler. It finds at least what a compiler reads. */
export class Scanner {
  private readonly byName = new Map<string, Lookups>();
  private readonly byFile = new Map<string, Lookups>();
  private readonly places = new Map<string, string>();
  private readonly system = new Map<string, boolean>();

  constructor(
    private readonly disk: Disk,
    readonly search: SearchPath,
    private readonly scope: Scope = { isOutput: () => false },
  ) {}

  isSystem(path: string): boolean {
    return remember(this.system, path, () => this.search.system.some((folder) => isInside(folder, path)));
  }

  /** Looks up one name, as written in a file in `folder`. */
  lookUp(include: Include, folder: string): Lookups {
    const form = include.charAt(0);
    return remember(this.byName, form === '"' ? `${folder}\0${include}` : include, () => {
      const { quote, disputed, angle } = this.search;
      const lookups: Lookups = { found: [], missing: [], passed: include.includes('..') ? [] : undefined };
      for (const place of form === '<' ? angle : [...(form === '"' ? [folder] : []), ...quote, ...angle]) {
        const path = this.disk.resolve(place, include.slice(1), lookups.passed);
        const found = !this.scope.hides?.(path) && this.disk.holds(path);
        (found ? lookups.found : lookups.missing).push(path);
        // Where #include_next resumes depends on how its file was reached, so all its candidates count.
        if (found && form !== '+' && !this.scope.everyCandidate && (form === '<' || !disputed.includes(place))) break;
      }
      return lookups;
    });
  }

  lookupsOf(file: string): Lookups {
    return remember(this.byFile, file, () => this.lookUpAll(readSource(this.disk, file).includes, dirname(file)));
  }

  /** The places at which the `__has_include` of a file finds nothing. */
  probedInVain(file: string): string[] {
    const { probes } = readSource(this.disk, file);
    return probes ? this.lookUpAll(probes, dirname(file)).missing : [];
  }

  /** What the compiler reads by itself, before the first line of any source. */
  implicit(): Lookups {
    return this.lookUpAll(this.search.implicit, this.search.cwd);
  }

  /** What the assembler reads for the `.incbin` and `.include` in some files. Every candidate counts. */
  embeddedBy(files: readonly string[]): Lookups {
    const [found, missing] = [new Set<string>(), new Set<string>()];
    const embed = (file: string): void => {
      for (const name of this.scope.hides?.(file) ? [] : (readSource(this.disk, file).embeds ?? [])) {
        for (const path of this.search.assembler.map((folder) => this.disk.resolve(folder, name)))
          (this.scope.hides?.(path) || !this.disk.holds(path) ? missing : found).add(path);
      }
    };
    files.forEach(embed);
    for (const file of found) if ((this.disk.stat(file)?.size ?? 0) < LARGEST_ASSEMBLY) embed(file);
    return { found: [...found], missing: [...missing] };
  }

  /**
   * Microsoft's compilers look for a `"name"` beside each file on the way to its `#include`, and for a forced
   * one beside the source. Any of the `files` that one compile reads may be on that way.
   */
  inherited(files: readonly string[]): Lookups {
    const lookups: Lookups = { found: [], missing: [] };
    const own = this.search.inherits ? files.filter((file) => !this.isSystem(file) && !this.scope.hides?.(file)) : [];
    const folders = unique(own.map(dirname));
    const isThere = (path: string): boolean => !this.scope.hides?.(path) && this.disk.holds(path);
    const names = own.flatMap((file) =>
      readSource(this.disk, file).includes.filter(
        (name) => name.startsWith('"') && !isThere(this.disk.resolve(dirname(file), name.slice(1))),
      ),
    );
    for (const name of unique([...this.search.forced, ...names]))
      for (const path of folders.map((folder) => this.disk.resolve(folder, name.slice(1))))
        (isThere(path) ? lookups.found : lookups.missing).push(path);
    return lookups;
  }

  /** What the flags bring in, before the first line of any source. */
  forced(): Lookups {
    return this.lookUpAll(this.search.forced, this.search.cwd);
  }

  /** The folders in which a macro in `file` could name a header; none if it has no such include. */
  foldersOpenTo(file: string): string[] {
    const { computed } = readSource(this.disk, file);
    if (!computed || (computed === 'probe' && this.isSystem(file))) return [];
    return this.ownFolders(dirname(file));
  }

  /** The folders searched from `folder`, less the compiler's own. */
  ownFolders(folder: string): string[] {
    const { quote, angle, system } = this.search;
    const searched = [...quote, ...angle].filter((place) => !system.includes(place));
    return unique(this.isSystem(folder) ? searched : [folder, ...searched]);
  }

  headersIn(folder: string): string[] {
    return this.scope.hides?.(folder)
      ? []
      : walk(this.disk, folder, this.scope.isOutput).filter((path) => mayBeIncluded(path) && !this.scope.hides?.(path));
  }

  /** All that `roots` can include. A file that `enter` refuses is listed, but its own includes are not followed. */
  reach(roots: readonly string[], enter: (file: string) => boolean = () => true): Reach {
    const reach: Reach = { files: new Set(roots), missing: new Set(), widened: new Set(), computed: false };
    const widen = (folders: string[]): void => {
      for (const folder of folders.filter((one) => !reach.widened.has(one))) {
        reach.widened.add(folder);
        for (const header of this.headersIn(folder)) reach.files.add(header);
      }
    };
    const add = ({ found, missing }: Lookups): void => {
      for (const file of found) reach.files.add(file);
      for (const path of missing) reach.missing.add(path);
      if (this.scope.awaits)
        for (const path of missing.filter(this.scope.awaits)) widen(this.ownFolders(dirname(path)));
    };
    [this.implicit(), this.forced()].forEach(add);
    const literals = new Set(this.search.literals);
    const computing = new Set<string>();
    const entered = new Set<string>();
    // A set's iterator also visits what is added on the way.
    for (const file of reach.files) {
      if (!enter(file) || this.scope.hides?.(file) || entered.has(this.placeOf(file))) continue;
      entered.add(this.placeOf(file));
      add(this.lookupsOf(file));
      const facts = readSource(this.disk, file);
      for (const literal of facts.literals ?? []) literals.add(literal);
      if (facts.literals) for (const folder of computing) add(this.lookUpAll(facts.literals, folder));
      reach.computed ||= facts.computed === 'include';
      if (!facts.computed || computing.has(dirname(file))) continue;
      const folders = this.foldersOpenTo(file);
      if (folders.length === 0 && facts.computed === 'probe') continue;
      computing.add(dirname(file));
      add(this.lookUpAll([...literals], dirname(file)));
      widen(folders);
    }
    const inherited = this.inherited(this.search.inherits ? [...reach.files] : []);
    if (inherited.found.some((file) => !reach.files.has(file)))
      return this.reach([...reach.files, ...inherited.found], enter);
    add(inherited);
    return reach;
  }

  /** One name for a file, however many symlinked folders lead to it. Its includes mean the same by each way. */
  private placeOf(file: string): string {
    return remember(this.places, file, () => `${this.disk.realPath(dirname(file))}/${basename(file)}`);
  }

  private lookUpAll(includes: readonly Include[], folder: string): Lookups {
    const all = includes.map((include) => this.lookUp(include, folder));
    const gather = (list: keyof Lookups): string[] => all.flatMap((one) => one[list] ?? []);
    return { found: gather('found'), missing: gather('missing'), passed: gather('passed') };
  }
}
