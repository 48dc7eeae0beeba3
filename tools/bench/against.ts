// This Lana beside the one in another checkout, in turn, to see whether a change has cost time. Ninja runs the edit too.
import { CMake, Lana, nx, Nx, type Contender } from './contenders';
import { compare } from './measure';
import { graphShare, watchLatency } from './probes';
import type { Workload } from './workloads';

/** Nx takes too long to build more units than the first number, and to make the graph of more than the second. */
const [MOST_BUILT, MOST_IN_GRAPH] = [500, 2000];

export interface Runs {
  cold: number;
  warm: number;
}

/** `other` is the folder of that checkout, which has been bootstrapped. */
export async function against(other: string, workload: Workload, { cold, warm }: Runs): Promise<void> {
  const { name, units, leaf, base = leaf } = workload;
  const pairOf = <T extends Lana>(Door: new (workload: Workload, options: object) => T, door: string): T[] => [
    new Door(workload, { from: other, name: `${door}, there` }),
    new Door(workload, { name: `${door}, here` }),
  ];
  const [alone, ninja] = [pairOf(Lana, 'lana'), new CMake(workload)];
  const inNx = units.length <= MOST_IN_GRAPH ? pairOf(Nx, 'nx') : [];
  const viaNx = units.length <= MOST_BUILT ? inNx : [];
  const time = <T extends Contender>(
    what: string,
    runs: number,
    all: T[],
    run: (one: T) => unknown,
    before?: (one: T) => void,
  ): unknown =>
    all.length > 0 &&
    compare(
      `${what}: ${name}`,
      runs,
      all.map((one) => ({ name: one.name, before: () => before?.(one), run: () => run(one) })),
    );
  const build = (one: Contender): string => one.build(leaf);
  try {
    for (const pair of [alone, viaNx] as Contender[][]) {
      time(
        'Cold',
        cold,
        pair,
        (one) => one.cold(),
        (one) => one.reset(),
      );
      time('The first no-op', 1, pair, build);
      time('No-op', warm, pair, build);
      const peers = pair === alone && units.length <= MOST_IN_GRAPH ? [ninja] : [];
      if (!base) continue;
      for (const one of peers) one.cold();
      time(
        'One source edited',
        warm,
        [...peers, ...pair],
        (one) => one.build(base === leaf ? leaf : undefined),
        (one) => one.edit(base),
      );
      time(
        'One program edited',
        warm,
        leaf && base !== leaf ? [...peers, ...pair] : [],
        build,
        (one) => leaf && one.edit(leaf),
      );
    }
    for (const one of alone) if (leaf) await watchLatency(one, leaf, warm, one.name);
    for (const one of viaNx) one.build();
    for (const one of inNx) nx(one, 'daemon', '--stop');
    time(
      'A fresh checkout with a warm cache',
      3,
      viaNx,
      (one) => one.build(),
      (one) => one.keepCacheAlone(),
    );
    for (const one of leaf ? inNx : []) {
      console.log(`\nThe graph, by ${one.from}`);
      if (leaf) graphShare(one, leaf, Math.min(warm, 5));
    }
  } finally {
    for (const one of [ninja, ...alone, ...inNx]) one.close();
  }
}
