import type { Footprint, Visit } from './footprint';
import type { OwnFile } from './own-files';

export function same(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a.length === b.length && a.every((item, i) => item === b[i]);
}

/** The headers that both are sure to include, or both to leave out, and that a group reads only once. */
function sharedFiles(a: Footprint, b: Footprint): Set<OwnFile> {
  const shared = new Set<OwnFile>();
  for (const [file, one] of a.visits) {
    const other = b.visits.get(file);
    if (!other || !file.isHeader) continue;
    const isForced = !one.from && !other.from;
    const isReached =
      one.from?.certain && other.from?.certain && one.directive?.condition === other.directive?.condition;
    const behind = [one.from, other.from].filter((includer) => includer && shared.has(includer.file));
    if (isForced || (file.guarded && isReached) || behind.length >= (file.guarded ? 1 : 2)) shared.add(file);
  }
  return shared;
}

/** Two sources in one translation unit, for asking what `first` can do to `second`. */
export class Pair {
  /** The files that only the first reads, and those that only the second does. Each source is among its own. */
  readonly brought: Visit[];
  readonly exposed: Visit[];

  constructor(
    readonly first: Footprint,
    readonly second: Footprint,
    readonly shared: Set<OwnFile> = sharedFiles(first, second),
  ) {
    const own = ({ visits }: Footprint): Visit[] => [...visits.values()].filter(({ file }) => !shared.has(file));
    this.brought = own(first);
    this.exposed = own(second);
  }

  /** The headers that both may include, as the first and as the second reaches them. */
  common(): [Visit, Visit][] {
    return [...this.first.visits.values()].flatMap((one) => {
      const other = this.second.visits.get(one.file);
      return other ? [[one, other]] : [];
    });
  }
}
