import { longTest } from '../support/doors';
import { Sandbox } from '../support/sandbox';
import { CONFIG, defines, directives, prints, THREE_UNITS, under } from '../support/sources';
import { allCached, Workspace } from '../support/workspace';

const TESTED = {
  'config.ini': CONFIG,
  'src/deep.cpp': defines('deep', 1, directives('shared(true)')),
  'src/near.cpp': defines('near', 'deep()', `${directives('shared(true)', 'link(deep)')}int deep();`),
  'tests/expected.cpp': '#include <stdio.h>\nint expected() { return fgetc(fopen("tests/expected.txt", "r")) - 48; }',
  'tests/expected.txt': '1',
  'tests/parse.cpp': `${directives('link(near)', 'inputs(expected.txt)')}#include <stdio.h>\nint near(), expected();\nint main() { printf("near is %d\\n", near()); return near() != expected(); }`,
  'examples/demo.cpp': prints(5),
};

longTest("a test's cached pass goes when a library that it loads or an input changes", () => {
  const ws = new Workspace(under('app', TESTED), { daemon: true });
  ws.nx('build', 'app');
  expect(ws.sh('ls app/bin')).toBe('deep.so\nnear.so');
  ws.nx('test', 'tests-parse');
  expect(allCached(ws.nx('test', 'tests-parse'))).toBe(true);
  expect(ws.edit('app/src/deep.cpp', 'return 1', 'return 2').fails(['nx', 'test', 'tests-parse'])).toContain(
    'near is 2',
  );
  ws.write({ 'app/tests/expected.txt': '2' }).nx('test', 'tests-parse');
  expect(ws.write({ 'app/tests/expected.txt': '3' }).fails(['nx', 'test', 'tests-parse'])).toContain('near is 2');
  ws.commit();
  expect(ws.affectedBy({ 'app/src/deep.cpp': directives('shared(true)') }, 'test')).toEqual(['tests-parse']);
  expect(ws.affectedBy({ 'app/tests/expected.txt': '4' }, 'test')).toEqual(['tests-parse']);
  expect(ws.affectedBy({ 'app/examples/demo.cpp': prints(6) }, 'test')).toEqual([]);
});

test('lana test runs every test, and shows the output of those that fail', () => {
  const app = new Sandbox(TESTED);
  expect(app.lana('test')).toMatch(/PASS tests\/parse\n1 test passed.\n$/);
  const output = app
    .write({ 'tests/a.cpp': '#include <stdio.h>\nint main() { puts("it broke"); return 3; }' })
    .fails(['lana', 'test']);
  for (const line of ['it broke', 'Testing tests/a failed: it exited with code 3', 'PASS tests/parse'])
    expect(output).toContain(line);
  expect(app.lana('test', 'parse')).not.toContain('near is');
  expect(app.exec(['lana', 'run', 'examples/demo']).stdout).toBe('5\n');
});

test('asan catches an overflow, and ubsan an overflowing sum', () => {
  const ws = new Workspace(
    under('app', {
      'config.ini': CONFIG,
      'tests/heap.cpp':
        'int main(int n, char**) { char* p = new char[4]; volatile char c = p[3 + n]; delete[] p; return c & 0; }',
      'tests/sum.cpp': 'int main(int n, char**) { volatile int sum = n + 2147483647; return sum & 0; }',
    }),
  );
  ws.exec(['lana', 'test'], { cwd: 'app' });
  expect(ws.fails(['nx', 'test', 'tests-heap', '-c', 'asan'])).toContain('heap-buffer-overflow');
  expect(ws.fails(['lana', 'test', 'sum', '--profile', 'ubsan'], 'app')).toContain('signed integer overflow');
});

test('coverage gives counts that gcov reads, also when the build is cached', () => {
  const ws = new Workspace(under('app', TESTED));
  for (let run = 0; run < 2; run++) {
    ws.write({ 'app/build': null }).nx('test', 'tests-parse', '-c', 'coverage');
    expect(ws.sh('cd app; gcov -t build/coverage/deep.objects/src/deep.cpp.o')).toMatch(/ 2: +3:int deep\(\)/);
  }
});

test('switching among profiles and back compiles nothing', () => {
  const app = new Sandbox(THREE_UNITS).spy();
  const profiles = ['debug', 'release', 'relwithdebinfo', 'asan', 'ubsan', 'tsan', 'coverage'];
  for (const profile of profiles) app.lana('build', '--profile', profile);
  expect(app.calls().compiled).toHaveLength(3 * profiles.length);
  for (const flags of [...profiles.map((profile) => ['--profile', profile]), ['-O'], []]) app.lana('build', ...flags);
  expect([app.calls().compiled, app.run('bin/tools/user')]).toEqual([[], '42']);
});
