// What a step's result rests on, as facts about files that can be checked again later.
import { remember } from '../collections';
import { digest } from '../digest';
import type { Disk } from '../disk/disk';
import { walk } from '../disk/walk';
import { generatedFolders } from '../model/files';
import type { BareProject } from '../model/project';
import { join, portable, relative } from '../paths';
import { mayBeIncluded } from '../sources/scanner';
import type { Paths } from '../toolchain/search';

/** `content`: what a file held. `presence`: whether a file was there, or which folder. `listing`: which headers a folder held. */
export type Aspect = 'content' | 'presence' | 'listing';
export type Fact = [path: string, aspect: Aspect, state: string];

/** Facts that many steps can share, such as those about one set of system headers. */
export interface FactGroup {
  facts: Fact[];
  digest: string;
}

export const ABSENT = '';

/** Whether a fact is about a file that is there. The state of a folder starts with a slash, and no hash does. */
export function isFile([, aspect, state]: Fact): boolean {
  return aspect !== 'listing' && state !== ABSENT && !state.startsWith('/');
}

/**
 * Absent files stay out of the digest, which keeps it free of the folders above the project. Nothing is lost: if one
 * appears, it joins the digest. Which folder it was means nothing in another checkout.
 */
export function digestOfFacts(facts: readonly Fact[]): string {
  const present = facts.flatMap((fact) =>
    fact[2] === ABSENT ? [] : fact.slice(0, fact[2].startsWith('/') ? 2 : 3).join(' '),
  );
  return digest(present.sort().join('\0'));
}

/** Gathers and checks the facts of one project. Paths in facts are relative unless they lie far outside. */
export class Facts {
  private readonly listings = new Map<string, string>();
  private readonly groups = new WeakMap<Paths, FactGroup>();

  constructor(
    private readonly disk: Disk,
    private readonly project: BareProject,
  ) {}

  state(path: string, aspect: Aspect): string {
    const file = join(this.project.root, path);
    if (aspect === 'content') return this.disk.versionOf(file) ?? ABSENT;
    if (aspect === 'presence') {
      const entry = this.disk.probe(file);
      return entry?.folder ? entry.identity : entry ? 'present' : ABSENT;
    }
    return remember(this.listings, file, () => {
      const outputs = generatedFolders(this.project);
      const headers = walk(this.disk, file, (folder) => outputs.includes(folder)).filter(mayBeIncluded);
      return digest(headers.map((header) => relative(file, header)).join('\0'));
    });
  }

  /** The form of an absolute path that still holds when the checkout moves. */
  portable(path: string): string {
    return portable(this.project.root, path);
  }

  /** The present facts about absolute paths. The same object gives the same group. */
  about(paths: Paths): FactGroup {
    return remember(this.groups, paths, () => {
      const aspects = new Map<string, Aspect>();
      for (const path of paths.probed) aspects.set(path, 'presence');
      for (const path of paths.read) aspects.set(path, 'content');
      for (const path of paths.listed) aspects.set(path, 'listing');
      const facts = [...aspects].map(([path, aspect]): Fact => [this.portable(path), aspect, this.state(path, aspect)]);
      return { facts, digest: digestOfFacts(facts) };
    });
  }
}
