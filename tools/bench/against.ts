// This Lana beside the one in another checkout, in turn, to see whether a change has cost time. No peer is run.
import { Lana, nx, Nx, type Contender } from './contenders';
import { compare } from './measure';
import { graphShare } from './probes';
import type { Workload } from './workloads';

export interface Runs {
  cold: number;
  warm: number;
}

/** `other` is the folder of that checkout, which has been bootstrapped. */
export function against(other: string, workload: Workload, { cold, warm }: Runs): void {
  const { name, leaf, base = leaf } = workload;
  const alone = [new Lana(workload, { from: other }), new Lana(workload)];
  const viaNx = [new Nx(workload, { from: other }), new Nx(workload)];
  const time = <T extends Contender>(
    what: string,
    runs: number,
    pair: T[],
    run: (one: T) => unknown,
    before?: (one: T) => void,
  ): unknown =>
    compare(
      `${what}: ${name}`,
      runs,
      pair.map((one, index) => ({
        name: `${one.name}, ${index ? 'here' : 'there'}`,
        before: () => before?.(one),
        run: () => run(one),
      })),
    );
  try {
    for (const pair of [alone, viaNx] as Contender[][]) {
      time(
        'Cold',
        cold,
        pair,
        (one) => one.cold(),
        (one) => one.reset(),
      );
      time('No-op', warm, pair, (one) => one.build(leaf));
      if (base)
        time(
          'One source edited',
          warm,
          pair,
          (one) => one.build(base === leaf ? leaf : undefined),
          (one) => one.edit(base),
        );
    }
    for (const one of viaNx) one.build();
    for (const one of viaNx) nx(one, 'daemon', '--stop');
    time(
      'A fresh checkout with a warm cache',
      3,
      viaNx,
      (one) => one.build(),
      (one) => one.keepCacheAlone(),
    );
    for (const one of leaf ? viaNx : []) {
      console.log(`\nThe graph, by ${one.from}`);
      if (leaf) graphShare(one, leaf, warm);
    }
  } finally {
    for (const one of [...alone, ...viaNx]) one.close();
  }
}
