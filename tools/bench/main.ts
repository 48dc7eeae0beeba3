// npm run bench -- [--short] [--runs n] [--against checkout] [case...]
import { rmSync } from 'node:fs';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { against } from './against';
import {
  Checkout,
  CMake,
  HOME,
  JOBS,
  Lana,
  makeNxWorkspace,
  Meson,
  nx,
  Nx,
  SameCommands,
  type Contender,
} from './contenders';
import { compare, note, type Entry } from './measure';
import { graphShare, peakMemory, watchLatency } from './probes';
import { fanOut, googleTest, headerHeavy, stl, tiny, type Unit, type Workload } from './workloads';

const { values, positionals } = parseArgs({
  options: { short: { type: 'boolean' }, runs: { type: 'string' }, against: { type: 'string' } },
  allowPositionals: true,
});
const COLD_RUNS = Number(values.runs ?? (values.short ? 1 : 3));
const WARM_RUNS = values.short ? 5 : 11;
/** The short mode keeps every case, at a fifth of the size. */
const sized = (count: number): number => (values.short ? count / 5 : count);

const open: Contender[] = [];

function enter<T extends Contender[]>(...contenders: T): T {
  open.push(...contenders);
  return contenders;
}

function cold(workload: Workload, contenders: Contender[]): void {
  compare(
    `Cold: ${workload.name}`,
    COLD_RUNS,
    contenders.map((one) => ({ name: one.name, before: () => one.reset(), run: () => one.cold() })),
  );
}

function building(contenders: Contender[], unit?: Unit, edited?: Unit): Entry[] {
  return contenders.map((one) => ({
    name: one instanceof Nx && unit ? `${one.name}: build <unit>` : one.name,
    before: () => edited && one.edit(edited),
    run: () => one.build(unit),
  }));
}

function noOp(workload: Workload, contenders: Contender[]): void {
  const bare = new Checkout();
  compare(`No-op: ${workload.name}`, WARM_RUNS, [
    { name: 'node -e 0', run: () => bare.run([process.execPath, '-e', '0']) },
    ...building(contenders),
  ]);
}

function nxNoOp(workload: Workload, contenders: Nx[]): void {
  const empty = new Checkout();
  empty.write({
    'project.json': JSON.stringify({
      name: 'empty',
      targets: { build: { command: 'true', cache: true, outputs: [] } },
    }),
  });
  makeNxWorkspace(empty, []);
  nx(empty, 'build', 'empty');
  const floor = { name: 'a cached target, empty workspace', run: () => nx(empty, 'build', 'empty') };
  compare(`No-op of one unit through Nx: ${workload.name}`, WARM_RUNS, [floor, ...building(contenders, workload.leaf)]);
  nx(empty, 'daemon', '--stop');
}

function footprint(workload: Workload, peak: string, viaNx: Nx): void {
  console.log(`\nLana's own share: ${workload.name}`);
  note('cold lana build, peak memory', peak);
  nx(viaNx, 'daemon', '--stop');
  if (workload.leaf) graphShare(viaNx, workload.leaf, 5);
}

const WORKLOADS = {
  tiny: () => tiny(sized(200)),
  googletest: googleTest,
  stl: () => stl(sized(200)),
  library: () => fanOut(sized(100)),
  headers: () => headerHeavy(sized(200)),
  large: () => tiny(sized(2000)),
};
type Case = keyof typeof WORKLOADS;

const CASES: Record<Case, (workload: Workload) => void | Promise<void>> = {
  tiny: (workload) => {
    const [ninja, lana, viaNx] = enter(new SameCommands(workload), new Lana(workload), new Nx(workload));
    const others = [viaNx, ...enter(new Nx(workload, { daemon: false }))];
    const peak = peakMemory(lana, () => cold(workload, [ninja, lana, ...others]));
    footprint(workload, peak, viaNx);
  },

  googletest: (workload) => {
    cold(workload, enter(new CMake(workload), new Meson(workload), new Lana(workload), new Nx(workload)));
  },

  stl: async (workload) => {
    const [cmake, ccache, meson, lana, viaNx] = enter(
      new CMake(workload),
      new CMake(workload, { ccache: true }),
      new Meson(workload),
      new Lana(workload),
      new Nx(workload),
    );
    const precompiled = enter(
      new CMake(workload, { pch: true }),
      new Lana(workload, { pch: true }),
      new Nx(workload, { pch: true }),
    );
    cold(workload, [cmake, ccache, meson, lana, viaNx, ...precompiled]);
    noOp(workload, [cmake, meson, lana, viaNx]);
    nxNoOp(workload, [viaNx]);
    compare(`A fresh checkout with a warm cache: ${workload.name}`, 3, [
      { name: ccache.name, before: () => ccache.remove('build'), run: () => ccache.cold() },
      { name: 'nx, no daemon', before: () => viaNx.keepCacheAlone(), run: () => viaNx.build() },
    ]);
    viaNx.env.NX_DAEMON = 'true';
    viaNx.build();
    compare(
      `One source edited: ${workload.name}`,
      WARM_RUNS,
      building([cmake, meson, lana, viaNx], workload.leaf, workload.leaf),
    );
    if (workload.leaf) await watchLatency(lana, workload.leaf, WARM_RUNS);
  },

  library: (workload) => {
    const contenders = enter(new CMake(workload), new Meson(workload), new Lana(workload), new Nx(workload));
    for (const one of contenders) one.cold();
    compare(`A function body edited in ${workload.name}`, 5, building(contenders, undefined, workload.base));
    const [, , lana] = contenders;
    if (workload.base) lana.edit(workload.base);
    note('steps that lana build runs', String(lana.build().match(/^\[/gm)?.length));
  },

  headers: (workload) => {
    const [cmake, lana, viaNx] = enter(new CMake(workload), new Lana(workload), new Nx(workload));
    const peak = peakMemory(lana, () => cold(workload, [cmake, lana, viaNx]));
    noOp(workload, [cmake, lana, viaNx]);
    nxNoOp(workload, [viaNx]);
    footprint(workload, peak, viaNx);
  },

  large: (workload) => {
    const [cmake, meson, lana, viaNx] = enter(
      new CMake(workload),
      new Meson(workload),
      new Lana(workload),
      new Nx(workload),
    );
    const peak = peakMemory(lana, () => cold(workload, [cmake, meson, lana, viaNx]));
    noOp(workload, [cmake, meson, lana]);
    nxNoOp(workload, [viaNx]);
    footprint(workload, peak, viaNx);
  },
};

async function main(): Promise<void> {
  const unknown = positionals.find((name) => !(name in CASES));
  if (unknown) throw new Error(`Unknown case: ${unknown}. Choose from ${Object.keys(CASES).join(', ')}.`);
  const [compiler] = new Checkout().run(['g++', '--version']).split('\n');
  console.log(`${cpus()[0]?.model}, ${JOBS} jobs, Node ${process.versions.node}, ${compiler}`);
  for (const name of (positionals.length > 0 ? positionals : Object.keys(CASES)) as Case[]) {
    try {
      if (values.against) against(values.against, WORKLOADS[name](), { cold: COLD_RUNS, warm: WARM_RUNS });
      else await CASES[name](WORKLOADS[name]());
    } finally {
      for (const contender of open.splice(0)) contender.close();
    }
  }
}

main()
  .catch((error: Error) => {
    console.error(error.message);
    process.exitCode = 1;
  })
  .finally(() => rmSync(HOME, { recursive: true, force: true }));
