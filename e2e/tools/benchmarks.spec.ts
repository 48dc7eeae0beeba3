import { longTest } from '../support/doors';
import { Sandbox } from '../support/sandbox';
import { CONFIG, defines, directives, OPTIMIZED, prints, THREE_UNITS, under } from '../support/sources';
import { Workspace } from '../support/workspace';

/** Fails if another is running, and notes its name, its first argument and whether it and the library were optimized. */
const alone = (name: string) => `${directives('kind(benchmark)', 'link(mode)')}#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>
int mode();
int main(int count, char** words) {
  if (mkdir("running", 0777)) return 9;
  usleep(200000);
  fprintf(fopen("log", "a"), "${name} %s %d%d\\n", count > 1 ? words[1] : "-", __OPTIMIZE__, mode());
  return rmdir("running");
}`;

const TWO = {
  ...THREE_UNITS,
  'src/lib/mode.cpp': defines(
    'mode',
    'FAST',
    `${directives('kind(static)')}#ifdef __OPTIMIZE__\n#define FAST 1\n#else\n#define FAST 0\n#endif`,
  ),
  'benchmarks/a.cpp': alone('a'),
  'src/b.cpp': alone('b'),
  'bench/config.ini': 'exclude = src',
  'bench/src/theirs.cpp': alone('theirs'),
  'benchmarks/third-party/other.cpp': 'int main() { not for Lana }',
};

test('benchmarks are built optimized and run one at a time, each time, and no other command takes them', () => {
  const app = new Sandbox(TWO);

  app.lana('build');
  app.lana('install', '--prefix', '../out');
  expect([app.has('bin/b'), app.has('bin/benchmarks'), app.sh('ls ../out/bin')]).toEqual([false, false, 'main\nuser']);
  app.lana('bench');
  app.lana('bench', 'a', '--', '--quick');

  expect(app.read('log')).toBe('b - 11\na - 11\na --quick 11\n');
  expect(app.lana('list')).toMatch(/^benchmarks\/a +benchmark +bin\/benchmarks\/a/m);
  expect(app.fails(['lana', 'bench', 'user'])).toContain('tools/user is not a benchmark');
  app.lana('export', 'ninja', '-O');
  app.sh('rm -r bin && ninja all-benchmarks && bin/b');
});

test('a profile goes on top of release, and a failing benchmark does not stop the next', () => {
  const app = new Sandbox({
    'config.ini': `${CONFIG}[profile.big]\ncflags = -DSIZE=5\n`,
    'src/main.cpp': prints(1),
    'bench/a.cpp': `${directives('kind(benchmark)')}int main() { return 3; }`,
    'bench/b.cpp': prints('SIZE + __OPTIMIZE__', directives('kind(benchmark)')),
    'bench/c.cpp': `${directives('kind(benchmark)')}${OPTIMIZED}`,
  });

  expect(app.try(['lana', 'bench', 'a', 'b', '--profile', 'big'])).toMatchObject({
    code: 1,
    stdout: '6\n',
    output: expect.stringContaining('bench/a exited with code 3'),
  });
  expect(app.exec(['lana', 'bench', 'c', '-d']).stdout).toBe('0\n');
  // The project still counts as one with no directives.
  app.lana('build');
  expect(app.run('bin/app')).toBe('1');
});

test("Google Benchmark's JSON is all that standard output holds", () => {
  const app = new Sandbox({
    'src/main.cpp': prints(1),
    'benchmarks/sum.cpp': `${directives('kind(benchmark)', 'pkg-config(benchmark)')}#include <benchmark/benchmark.h>
static void Sum(benchmark::State& state) { for (auto _ : state) benchmark::DoNotOptimize(state.iterations()); }
BENCHMARK(Sum)->Iterations(10);
BENCHMARK_MAIN();`,
  });

  const { benchmarks } = JSON.parse(app.exec(['lana', 'bench', '--', '--benchmark_format=json']).stdout);

  expect(benchmarks).toMatchObject([{ name: 'Sum/iterations:10', iterations: 10 }]);
});

longTest('under Nx they run alone, optimized, never from the cache, and only if a change reaches them', () => {
  const workspace = new Workspace(under('app', TWO)).commit();

  workspace.nx('run-many', '-t', 'bench', '--parallel=3');
  workspace.nx('bench', 'app', '--', 'again');

  expect(workspace.read('app/log').trim().split('\n').sort()).toEqual(['a - 11', 'a again 11', 'b - 11', 'b again 11']);
  const edited = (file: string) =>
    workspace.affectedBy({ [file]: `${workspace.read(file)}\n//` }, 'bench').filter((name) => name !== 'app');
  expect([edited('app/src/lib/mode.cpp'), edited('app/src/b.cpp')]).toEqual([['b', 'benchmarks-a'], ['b']]);
  workspace.edit('nx.json', '{', '{"targetDefaults":{"bench":{"cache":true}},');
  expect(workspace.fails(['nx', 'bench', 'b'])).toContain('it cannot be cached');
  workspace.edit('nx.json', '"cache":true', '"cache":true,"dependsOn":["^build"]');
  expect(workspace.fails(['nx', 'bench', 'app'])).toContain('nx g lana:init');
  workspace.write({ 'app/log': '' }).nx('g', 'lana:init');
  workspace.nx('bench', 'app');
  expect(workspace.read('app/log')).toMatch(/^a - 11$/m);
});
