import { unique } from '../../collections';
import { IncludeSearch } from '../../toolchain/include-search';
import type { Dependencies, Paths, Prediction } from '../../toolchain/search';

function united(all: Paths[]): Paths {
  const of = (part: keyof Paths): string[] => unique(all.flatMap((paths) => paths[part] ?? []));
  return { read: of('read'), probed: of('probed'), listed: of('listed'), unreported: of('unreported') };
}

/** The search of a source that imports modules. Their interfaces were each compiled with a search of their own. */
export class ModularSearch extends IncludeSearch {
  override readonly order: string;

  /** `interfaces` are the absolute sources of all that it imports, however indirectly. */
  constructor(
    private readonly own: IncludeSearch,
    private readonly interfaces: ReadonlyMap<IncludeSearch, string[]>,
  ) {
    super(own.disk, own.scanner, own.systemHeaders);
    this.order = unique([own, ...interfaces.keys()].map(({ order }) => order)).join('\0');
  }

  override predict(sources: readonly string[]): Prediction {
    const all = this.parts(sources).map(([search, starts]) => search.predict(starts));
    const of = (part: Exclude<keyof Prediction, 'sure'>): string[] => all.flatMap((one) => one[part]);
    const sure = all.every((one) => one.sure);
    return { files: of('files'), missing: of('missing'), folders: of('folders'), system: of('system'), sure };
  }

  override explain(sources: readonly string[], reads: readonly string[]): Dependencies {
    const parts = this.parts(sources);
    if (parts.length === 1) return this.own.explain(parts[0]?.[1] ?? [], reads);
    const reached = parts.map(([search, starts]) => search.scanner.reach(starts).files);
    // A file that a macro has named may be any search's.
    const isFor = (index: number) => (file: string) =>
      reached[index]?.has(file) || !reached.some((one) => one.has(file));
    const all = parts.map(([search, starts], index) => search.explain(starts, reads.filter(isFor(index))));
    return {
      own: united(all.map(({ own }) => own)),
      system: united(all.map(({ system }) => system)),
      unforeseen: reads.filter((file) => all.every(({ unforeseen }) => unforeseen.includes(file))),
    };
  }

  private parts(sources: readonly string[]): [IncludeSearch, string[]][] {
    const { own, interfaces } = this;
    return [...new Map(interfaces).set(own, unique([...sources, ...(interfaces.get(own) ?? [])]))];
  }
}
