import { Sandbox } from '../support/sandbox';
import { CONFIG, directives, under } from '../support/sources';
import { Workspace } from '../support/workspace';

/** Both compilers put a function that the training has called very often into a section of its own. */
const PROJECT = {
  'src/lib/work.cpp': `${directives('kind(static)')}__attribute__((noinline)) int left(int n) { return n % 7 ? n / 3 : n; }
__attribute__((noinline)) int right(int n) { return n % 5 ? n / 9 : n; }\n`,
  'src/tools/main.cpp': `${directives('link(work)')}extern "C" int printf(const char*, ...);
int left(int), right(int), common(int);
int main(int count, char** words) {
  if (count > 1 && words[1][0] == 'x') return 4;
  long sum = 0;
  for (int i = 0; i < 100000; i++) sum += common(count > 1 && words[1][0] == 'r' ? right(i) : left(i));
  printf("%d\\n", sum > 0);
}`,
  'src/common.c': 'int plain(int n) { return n; }',
  'src/more.cpp': 'int common(int n) { return n + 1; }',
};

const hotIn = (app: Sandbox, folder = '.') =>
  app
    .sh(`objdump -tC ${folder}/build/release/lib/work.objects/src/lib/work.cpp.o`)
    .match(/(?<= F \.text\.hot.* )\w+(?=\(int\)$)/gm) ?? [];

describe.each(['g++', 'clang++'])('with %s', (compiler) => {
  const files = { ...PROJECT, 'config.ini': `${CONFIG}compiler = ${compiler}\ncflags = -Werror\nunity = auto\n` };

  test('the training decides the code, also in later builds and other checkouts, until the counts are gone', () => {
    const app = new Sandbox(files);

    app.lana('pgo', 'main', '--', 'left');
    expect([hotIn(app), app.run('bin/tools/main')]).toEqual([['left'], '1']);
    expect(app.sh('nm bin/tools/main; find .. -name "*.profraw"; find build -name "*.gcda"')).not.toMatch(
      /gcov|llvm_prof|profraw|gcda/,
    );
    expect(app.lana('build', '-O')).not.toContain('Compiling');
    app.sh('cp -r pgo ../first');
    app.lana('pgo', '--', 'right');
    expect(hotIn(app)).toEqual(['right']);

    app.sh('rm -r pgo && cp -r ../first pgo');
    expect(app.lana('build', '-O', '--explain')).toMatch(/work.cpp: pgo\/release\/.* changed/);
    expect(hotIn(app)).toEqual(['left']);
    app.lana('clean');
    app.sh('cp -r . "../other copy" && cd "../other copy" && lana cache --clear && lana build -O');
    expect(hotIn(app, '"../other copy"')).toEqual(['left']);
    app.lana('export', 'ninja', '-O');
    app.sh('ninja');
    expect(hotIn(app)).toEqual(['left']);

    app
      .edit('src/lib/work.cpp', 'return n % 7', 'if (n < -5) return left(n + 3) * n; return n % 7')
      .lana('build', '-O');
    app.write({ pgo: null }).lana('build', '-O');
    expect(hotIn(app)).toEqual([]);
  });
});

test("a failed training keeps the old counts, and nobody else's files are replaced or removed", () => {
  const theirs = 'build/release/lib/work.objects/src/lib/work.cpp.gcda';
  const app = new Sandbox({ ...PROJECT, 'pgo/notes.gcda': 'mine', [theirs]: 'mine too' });
  app.lana('pgo');
  const counts = app.sh('ls pgo/release/*/lib/work.objects/*');
  const before = app.bytes(counts);

  expect(app.fails(['lana', 'pgo', '--', 'x'])).toContain('tools/main exited with code 4, so its counts were not kept');
  expect([app.bytes(counts), hotIn(app)]).toEqual([before, ['left']]);
  app.sh('mv src/more.cpp src/renamed.cpp && lana pgo');
  expect(app.sh('ls pgo/release/*/src.common')).not.toContain('more');
  app.write({ [counts]: 'merged by hand' });
  expect(app.fails(['lana', 'pgo'])).toMatch(new RegExp(`^${counts}: Lana did not make this file`));
  app.lana('clean');
  expect([counts, 'pgo/notes.gcda', theirs].map((file) => app.read(file))).toEqual([
    'merged by hand',
    'mine',
    'mine too',
  ]);
  app.write({ 'config.ini': 'cflags = -fprofile-use' });
  expect(app.fails(['lana', 'pgo'])).toContain('Remove that flag');
});

test('a build that fails on the way says which library still counts', () => {
  const app = new Sandbox(PROJECT).edit('src/lib/work.cpp', 'static', 'shared').write({ 'src/more.cpp': null });

  expect(app.fails(['lana', 'pgo'])).toContain('bin/lib/work.so may now be the slow library that counts');
  expect(app.sh('nm bin/lib/work.so')).toContain('gcov');
});

test("a module's interface is optimized too", () => {
  const app = new Sandbox({
    'src/lib/work.cpp': `${directives('kind(static)')}export module work;\nexport __attribute__((noinline)) int left(int n) { return n % 7 ? n / 3 : n; }`,
    'src/main.cpp':
      'import work;\nint main() { long sum = 0; for (int i = 0; i < 100000; i++) sum += left(i); return sum < 0; }',
  });

  app.lana('pgo');

  expect(app.sh('objdump -t build/release/lib/work.objects/src/lib/work.cpp.o')).toMatch(/ F \.text\.hot.*left/);
});

test("under Nx the counts are part of a task's hash, and select it", () => {
  const workspace = new Workspace(under('app', { ...PROJECT, 'src/a.cpp': 'int main() {}', 'config.ini': CONFIG }));
  const build = () => {
    workspace.nx('build', 'tools-main', '-c', 'release');
    return hotIn(workspace, 'app');
  };

  expect(build()).toEqual([]);
  workspace.nx('run', 'app:pgo', '--unit=tools/main', '--', 'right');
  workspace.write({ 'app/build': null });
  expect(build()).toEqual(['right']);
  workspace.commit().exec(['lana', 'pgo', 'main'], { cwd: 'app' });
  workspace.write({ 'app/build': null });
  expect(build()).toEqual(['left']);
  expect(workspace.affectedBy({})).toContain('lib-work');
});

test('of several programs none is guessed, and code that only another runs is not taken for cold', () => {
  const app = new Sandbox({
    ...PROJECT,
    'src/more.cpp': `${PROJECT['src/more.cpp']}\nint other(int n) { return n * n; }`,
    'src/other.cpp': 'int other(int);\nint main(int count, char**) { return other(count); }',
  });

  expect(app.fails(['lana', 'pgo'])).toContain('Name the program to train: other, tools/main');
  app.lana('pgo', 'main');

  expect(app.sh('objdump -t build/release/src.common/src/more.cpp.o')).toMatch(/ F \.text\s.*other/);
});
