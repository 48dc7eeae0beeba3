// npm run bench -- [--short] [--runs n] [--against checkout] [--chart] [case...]
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { against } from './against';
import { chartOf } from './chart';
import {
  Checkout,
  CMake,
  HOME,
  JOBS,
  Lana,
  makeNxWorkspace,
  NinjaByHand,
  nx,
  Nx,
  SameCommands,
  type Contender,
} from './contenders';
import { IdleNx } from './idle';
import { compare, note, type Entry } from './measure';
import { graphShare, peakMemory, watchLatency } from './probes';
import { real } from './real';
import {
  fanOut,
  googleTest,
  headerHeavy,
  layeredModules,
  manySources,
  stl,
  tiny,
  type Unit,
  type Workload,
} from './workloads';

const { values, positionals } = parseArgs({
  options: {
    short: { type: 'boolean' },
    runs: { type: 'string' },
    against: { type: 'string' },
    chart: { type: 'boolean' },
  },
  allowPositionals: true,
});
const COLD_RUNS = Number(values.runs ?? (values.short ? 1 : 3));
const WARM_RUNS = values.short ? 5 : 11;
/** The short mode keeps every case, at a fifth of the size. */
const sized = (count: number): number => (values.short ? count / 5 : count);

const OTHER_BRANCH = '\nint only_on_the_other_branch();\n';

const open: Contender[] = [];

function enter<T extends Contender[]>(...contenders: T): T {
  open.push(...contenders);
  return contenders;
}

function cold(workload: Workload, contenders: Contender[]): number[] {
  return compare(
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
  generated: () => manySources(sized(500), true),
  modules: () => layeredModules(sized(200)),
  large: () => tiny(sized(2000)),
  huge: () => tiny(sized(10_000)),
  'yaml-cpp': () => real('yaml-cpp'),
  ninja: () => real('ninja'),
  fmt: () => real('fmt'),
  libuv: () => real('libuv'),
};
type Case = keyof typeof WORKLOADS;

/** By contender: its time beside CMake's, on each real C++ project. */
const ratios = new Map<string, number[]>();

function realCase(workload: Workload, isCxx = true): void {
  const auto = ['unity', 'pch'];
  const contenders = enter(
    new CMake(workload),
    new CMake(workload, { unity: true }),
    new Lana(workload),
    new Lana(workload, { auto }),
    new Nx(workload, { auto }),
  );
  cold(workload, contenders).forEach((ratio, index) => {
    const { name = '' } = contenders[index] ?? {};
    if (isCxx) ratios.set(name, [...(ratios.get(name) ?? []), ratio]);
  });
}

/** The other branch differs in a header that most sources include. */
function branches(workload: Workload, header: string): void {
  const contenders = enter(new CMake(workload, { ccache: true }), new Lana(workload));
  const switchTo = (one: Contender, other: boolean): void => {
    const text = readFileSync(`${one.root}/${header}`, 'utf8').replace(OTHER_BRANCH, '');
    one.write({ [header]: other ? text + OTHER_BRANCH : text });
  };
  for (const one of contenders) one.cold();
  let compiles = 0;
  const entries = contenders.map((one) => ({
    name: one.name,
    before: (): void => {
      switchTo(one, true);
      one.build();
      switchTo(one, false);
      // ccache does not trust a file that is newer than this.
      one.run(['sleep', '1.1']);
    },
    run: (): void => {
      const output = one.build();
      if (one instanceof Lana) compiles += output.match(/Compiling/g)?.length ?? 0;
    },
  }));
  compare(`Back to a branch: ${workload.name}`, 3, entries);
  note('compiles by lana build', String(compiles));
}

const CASES: Record<Case, (workload: Workload) => void | Promise<void>> = {
  tiny: (workload) => {
    const [cmake, ninja, lana, viaNx] = enter(
      new CMake(workload),
      new SameCommands(workload),
      new Lana(workload),
      new Nx(workload),
    );
    const peak = peakMemory(lana, () => cold(workload, [cmake, ninja, lana, viaNx]));
    const [ccache] = enter(new CMake(workload, { ccache: true }));
    ccache.cold();
    compare(`A fresh checkout with a warm cache: ${workload.name}`, 3, [
      { name: ccache.name, before: () => ccache.remove('build'), run: () => ccache.cold() },
      { name: 'nx, no daemon', before: () => viaNx.keepCacheAlone(), run: () => viaNx.build() },
    ]);
    footprint(workload, peak, viaNx);
  },

  googletest: (workload) => {
    cold(workload, enter(new CMake(workload), new Lana(workload)));
  },

  stl: async (workload) => {
    const { leaf } = workload;
    const [cmake, lana, viaNx] = enter(new CMake(workload), new Lana(workload), new Nx(workload));
    cold(workload, [cmake, lana, ...enter(new Lana(workload, { auto: ['pch'] }))]);
    // Only to get there sooner.
    cpSync(`${lana.root}.cache`, `${viaNx.root}.cache`, { recursive: true });
    viaNx.build();
    noOp(workload, [cmake, lana]);
    const [idle] = enter(new IdleNx(workload, leaf));
    nxNoOp(workload, [viaNx, idle]);

    compare(`One source edited: ${workload.name}`, WARM_RUNS, building([cmake, lana, viaNx, idle], leaf, leaf));
    if (leaf) await watchLatency(lana, leaf, WARM_RUNS);
  },

  library: (workload) => {
    const contenders = enter(new CMake(workload), new Lana(workload), new Nx(workload));
    for (const one of contenders) one.cold();
    compare(`A function body edited in ${workload.name}`, 5, building(contenders, undefined, workload.base));
    const [, lana] = contenders;
    if (workload.base) lana.edit(workload.base);
    note('steps that lana build runs', String(lana.build().match(/^\[/gm)?.length));
  },

  headers: (workload) => {
    const contenders = enter(new CMake(workload), new Lana(workload));
    cold(workload, contenders);
    noOp(workload, contenders);
  },

  generated: (workload) => {
    const plain = manySources(sized(500), false);
    for (const Door of [Lana, Nx]) {
      const contenders = enter(...[plain, workload].map((one) => new Door(one, { name: one.name })));
      for (const one of contenders) one.cold();
      compare(`No-op, ${Door === Nx ? 'through Nx' : 'lana build'}`, WARM_RUNS, building(contenders));
    }
  },

  modules: (workload) => {
    const plain = manySources(sized(200), false);
    const [ninja, lana, other] = enter(
      new NinjaByHand(workload),
      new Lana(workload),
      new Lana(plain, { name: plain.name }),
    );
    cold(workload, [ninja, lana]);
    other.cold();
    compare(`No-op: ${workload.name}`, WARM_RUNS, building([other, lana]));
  },

  large: async (workload) => {
    const [cmake, lana, viaNx] = enter(new CMake(workload), new Lana(workload), new Nx(workload));
    const peak = peakMemory(lana, () => cold(workload, [cmake, lana]));
    noOp(workload, [cmake, lana]);
    compare(`One source edited: ${workload.name}`, WARM_RUNS, building([cmake, lana], workload.leaf, workload.leaf));
    if (workload.leaf) await watchLatency(lana, workload.leaf, WARM_RUNS);
    footprint(workload, peak, viaNx);
  },

  huge: (workload) => {
    const [cmake, lana] = enter(new CMake(workload), new Lana(workload));
    for (const one of [cmake, lana]) {
      // Only to get there sooner.
      one.env.LDFLAGS = '-fuse-ld=gold';
      one.cold();
    }
    compare(`The first no-op: ${workload.name}`, 1, building([cmake, lana]));
    note(
      'no-op lana build, peak memory',
      peakMemory(lana, () => noOp(workload, [cmake, lana])),
    );
  },

  'yaml-cpp': realCase,
  ninja: (workload) => {
    realCase(workload);
    branches(workload, 'src/util.h');
  },
  fmt: realCase,
  libuv: (workload) => realCase(workload, false),
};

async function main(): Promise<void> {
  if (values.chart) return writeFileSync('docs/benchmark.svg', chartOf(readFileSync('docs/performance.md', 'utf8')));
  const unknown = positionals.find((name) => !(name in CASES));
  if (unknown) throw new Error(`Unknown case: ${unknown}. Choose from ${Object.keys(CASES).join(', ')}.`);
  const [compiler] = new Checkout().run(['g++', '--version']).split('\n');
  console.log(`${cpus()[0]?.model}, ${JOBS} jobs, Node ${process.versions.node}, ${compiler}`);
  for (const name of (positionals.length > 0 ? positionals : Object.keys(CASES)) as Case[]) {
    try {
      if (values.against) await against(values.against, WORKLOADS[name](), { cold: COLD_RUNS, warm: WARM_RUNS });
      else await CASES[name](WORKLOADS[name]());
    } finally {
      for (const contender of open.splice(0)) contender.close();
    }
  }
  if (ratios.size > 0) console.log('\nThe real C++ projects above, beside CMake + Ninja (geometric mean)');
  for (const [name, all] of ratios)
    note(name, `${(all.reduce((product, one) => product * one) ** (1 / all.length)).toFixed(2)} x`);
}

main()
  .catch((error: Error) => {
    console.error(error.message);
    process.exitCode = 1;
  })
  .finally(() => rmSync(HOME, { recursive: true, force: true }));
