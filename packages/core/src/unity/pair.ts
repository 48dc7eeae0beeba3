import type { Footprint } from './footprint';
import type { OwnFile, OwnFiles } from './own-files';

export function same(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a.length === b.length && a.every((item, i) => item === b[i]);
}

/** The headers that both are sure to include, or both to leave out. */
function sharedFiles(a: Footprint, b: Footprint): Set<OwnFile> {
  const isSure = (print: Footprint, file: OwnFile | undefined): boolean => {
    const visit = file && print.visits.get(file);
    return !visit || (visit.condition === '' && isSure(print, visit.from));
  };
  const shared = new Set<OwnFile>();
  for (const [file, { from, condition }] of a.visits) {
    const other = b.visits.get(file);
    if (!other || !file.isHeader) continue;
    const isReached = file.guarded && isSure(a, from) && isSure(b, other.from) && condition === other.condition;
    const behind = [from, other.from].filter((includer) => includer && shared.has(includer));
    if (isReached || behind.length >= (file.guarded ? 1 : 2)) shared.add(file);
  }
  return shared;
}

/** Two sources in one translation unit, for asking what `first` can do to `second`. */
export class Pair {
  /** The files that only the first reads, and those that only the second does. Each source is among its own. */
  readonly brought: OwnFile[];
  readonly exposed: Set<OwnFile>;

  constructor(
    readonly files: OwnFiles,
    readonly first: Footprint,
    readonly second: Footprint,
    readonly shared: Set<OwnFile> = sharedFiles(first, second),
  ) {
    this.brought = [...first.visits.keys()].filter((file) => !shared.has(file));
    this.exposed = new Set([...second.visits.keys()].filter((file) => !shared.has(file)));
  }

  /** The second source's files that use a name. */
  users(name: string): OwnFile[] {
    return [...this.second.visits.keys()].filter((file) => file.uses.has(name));
  }
}
