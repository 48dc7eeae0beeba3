// What a step's result rests on, as facts about files that can be checked again later.
import { remember } from '../collections';
import { digest } from '../digest';
import type { Disk } from '../disk/disk';
import { walk } from '../disk/walk';
import { generatedFolders } from '../model/files';
import type { Project } from '../model/project';
import { dirname, isInside, join, relative } from '../paths';
import type { Step } from '../plan/task';
import { mayBeIncluded, type Lookups, type Scanner } from '../sources/scanner';
import type { Toolchain } from '../toolchain/toolchain';

/** `content`: what a file held. `presence`: whether it was there. `listing`: which headers a folder held. */
export type Aspect = 'content' | 'presence' | 'listing';
export type Fact = [path: string, aspect: Aspect, state: string];

/** Facts that many steps can share, such as those about one set of system headers. */
export interface FactGroup {
  facts: Fact[];
  digest: string;
}

export const ABSENT = '';

/** The `.clang-tidy` files that apply to a source, found or not. */
export function lintSettings(source: string): string[] {
  const files: string[] = [];
  for (let folder = dirname(source); ; folder = dirname(folder)) {
    files.push(join(folder, '.clang-tidy'));
    if (!folder.includes('/') || folder === '/') return files;
  }
}

/** Gathers and checks facts for the steps of one project. Paths in facts are relative unless they lie far outside. */
export class Evidence {
  private readonly listings = new Map<string, string>();
  private readonly systemGroups = new WeakMap<Scanner, Map<string, FactGroup>>();
  private readonly libraryGroups = new WeakMap<Lookups, FactGroup>();

  constructor(
    private readonly disk: Disk,
    private readonly toolchain: Toolchain,
    private readonly project: Project,
  ) {}

  state(path: string, aspect: Aspect): string {
    const file = join(this.project.root, path);
    if (aspect === 'content') return this.disk.hash(file) ?? ABSENT;
    if (aspect === 'presence') return this.disk.holds(file) ? 'present' : ABSENT;
    return remember(this.listings, file, () => {
      const outputs = generatedFolders(this.project);
      const headers = walk(this.disk, file, (folder) => outputs.includes(folder)).filter(mayBeIncluded);
      return digest(headers.map((header) => relative(file, header)).join('\0'));
    });
  }

  /** The form of an absolute path that still holds when the checkout moves. */
  portable(path: string): string {
    const { root } = this.project;
    if (isInside(root, path)) return relative(root, path);
    const top = root.slice(0, root.indexOf('/', 1) + 1);
    return top && top !== '/usr/' && path.startsWith(top) ? relative(root, path) : path;
  }

  /** The absolute files that a step with no depfile reads. */
  predictedReads(step: Step): string[] {
    const source = step.source && join(this.project.root, step.source);
    if (!source || step.driver?.language === 'assembler') return [];
    return [...this.toolchain.scanner(step).reach([source]).files];
  }

  /** The facts behind a step that read `reads` (absolute), and left `products`. */
  gather(step: Step, reads: readonly string[], products: readonly string[]): FactGroup[] {
    const { root } = this.project;
    const settings = step.kind === 'lint' ? lintSettings(join(root, step.subject)) : [];
    const known = [...step.inputs.map((path) => join(root, path)), ...settings];
    const made = this.group(products.map((path) => join(root, path)));
    if (step.kind === 'link') {
      const lookups = this.toolchain.linkLookups(step);
      return [
        made,
        this.group(known),
        remember(this.libraryGroups, lookups, () => this.group(lookups.found, lookups.missing)),
      ];
    }
    if (!step.source) return [made, this.group(known)];
    const scanner = this.toolchain.scanner(step);
    const source = step.kind === 'precompile' ? [] : [join(root, step.source)];
    const own = [...new Set([...source, ...reads.filter((path) => !scanner.isSystem(path))])];
    const system = reads.filter((path) => scanner.isSystem(path));
    const systemGroups = remember(this.systemGroups, scanner, () => new Map());
    return [
      made,
      this.scanned(scanner, own, [...known, ...scanner.search.files], scanner.forced()),
      remember(systemGroups, system.join('\0'), () => this.scanned(scanner, system, [])),
    ];
  }

  /** The files, and the outcome of each look-up in them: a header that appears can shadow one, or answer a probe. */
  private scanned(scanner: Scanner, files: string[], more: string[], ...lookups: Lookups[]): FactGroup {
    const looked = new Set<string>();
    for (const { found, missing } of [...lookups, ...files.map((file) => scanner.lookupsOf(file))]) {
      for (const path of found) looked.add(path);
      for (const path of missing) looked.add(path);
    }
    return this.group(
      [...files, ...more],
      looked,
      files.flatMap((file) => scanner.foldersOpenTo(file)),
    );
  }

  private group(read: readonly string[], looked: Iterable<string> = [], listed: readonly string[] = []): FactGroup {
    const aspects = new Map<string, Aspect>();
    for (const path of looked) aspects.set(path, 'presence');
    for (const path of read) aspects.set(path, 'content');
    for (const path of listed) aspects.set(path, 'listing');
    const facts = [...aspects].map(([path, aspect]): Fact => [this.portable(path), aspect, this.state(path, aspect)]);
    // A miss needs no place in the digest: were it a hit, the facts would differ. Leaving it out keeps the digest
    // free of the folders above the project.
    const present = facts.filter(([, , state]) => state !== ABSENT);
    return {
      facts,
      digest: digest(
        present
          .map((fact) => fact.join(' '))
          .sort()
          .join('\0'),
      ),
    };
  }
}
