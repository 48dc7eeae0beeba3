import { Sandbox } from '../support/sandbox';
import { CONFIG, directives, under } from '../support/sources';
import { Workspace } from '../support/workspace';

const PROJECT = {
  'config.ini': `${CONFIG}exclude = vendor\ninclude_dirs = vendor\n`,
  'vendor/theirs.h': 'inline int theirs() { return 1; }\n',
  'src/lib/sign.cpp': `${directives('kind(shared)')}#include "theirs.h"
int sign(int n) {
  if (n < 0)
    return -1;
  return theirs();
}
`,
  'src/tools/main.cpp': 'int main() {\n  return 0;\n}\n',
  'tests/positive.cpp': `${directives('link(sign)')}int sign(int);\nint main() { return sign(1) + sign(2) != 2; }\n`,
};
const REPORT = 'build/coverage/coverage.report';

/** By file: how often the lines with these numbers ran. */
function counts(app: Sandbox, folder: string, lines: number[]) {
  const records = app.read(`${folder}/${REPORT}/lcov.info`).split('end_of_record\n').filter(Boolean);
  return Object.fromEntries(
    records.map((text) => [
      /^SF:(.*)/.exec(text)![1].slice(app.path(folder).length + 1),
      lines.flatMap((line) => new RegExp(`^DA:${line},(\\d+)`, 'm').exec(text)?.slice(1).map(Number) ?? []),
    ]),
  );
}

test.each(['g++', 'clang++'])("with %s, the report has this run's counts for the project's own code", (compiler) => {
  const app = new Sandbox(PROJECT, 'my [app]');

  app.lana('coverage', '-c', compiler);
  const said = app.lana('coverage', '-c', compiler);

  expect(counts(app, '.', [2, 4, 5, 6])).toEqual({ 'src/lib/sign.cpp': [2, 0, 2], 'src/tools/main.cpp': [0] });
  expect(said).toMatch(/^src\/lib\/sign.cpp +\d+ +\d+ +(?:75|80)% +5$/m);
  expect(said).not.toMatch(/theirs|positive.cpp +\d/);
  expect(app.sh(`cat ${REPORT}/index.*sign*.html`)).toContain('theirs');
  expect(app.exec(['genhtml', '-o', '../pages', `${REPORT}/lcov.info`]).output).toContain('Overall coverage rate');
  app.lana('clean');
  expect(app.sh('ls -A')).toBe('config.ini\nsrc\ntests\nvendor');
});

test('a failing test still gets its report, and a deleted source leaves it', () => {
  const app = new Sandbox({ ...PROJECT, 'src/old.cpp': 'int old() { return 1; }' });
  app.lana('coverage');

  app.write({ 'src/old.cpp': null, 'src/new.cpp': 'int x;' }).edit('tests/positive.cpp', 'sign(2)', 'sign(-2)');

  expect(app.fails(['lana', 'coverage'])).toContain('Tests failed: tests/positive');
  expect(counts(app, '.', [4, 5, 6])).toEqual({ 'src/lib/sign.cpp': [2, 1, 1], 'src/tools/main.cpp': [] });
});

test('under Nx it is a target of the project, which leaves a target of that name in project.json alone', () => {
  const workspace = new Workspace(under('app', PROJECT)).commit();

  workspace.nx('coverage', 'app');

  expect(counts(workspace, 'app', [4, 5])['src/lib/sign.cpp']).toEqual([2, 0]);
  expect(workspace.affectedBy({ 'app/tests/positive.cpp': 'int main() {}' }, 'coverage')).toEqual(['app']);
  const before = workspace.projects();
  workspace.write({ 'app/project.json': '{ "targets": { "coverage": { "command": "echo mine" } } }' });
  expect(workspace.projects()).toEqual(before);
  expect(workspace.nx('coverage', 'app')).toMatch(/^mine/m);
});

test("threads lose no counts, templates keep their names apart, and gcovr's threshold judges the report", () => {
  const app = new Sandbox({
    'src/lib/sum.cpp': `${directives('kind(static)')}template <class A, class B> int add(A a, B b) { return a + b; }
int sum(int n) {
  return n < 0 ? add(n, 1.0) : add(n, 1);
}
int unused() { return 0; }`,
    'tests/threads.cpp': `${directives('link(sum, pthread)')}#include <pthread.h>
int sum(int);
void* work(void*) { for (int i = 0; i < 3000000; i++) sum(i); return 0; }
int main() { pthread_t other; pthread_create(&other, 0, work, 0); work(0); return pthread_join(other, 0); }`,
    'gcovr.cfg': 'fail-under-line = 90\n',
  });

  expect(app.fails(['lana', 'coverage'])).toMatch(/^src\/lib\/sum.cpp .*[^]*Failed minimum line coverage/im);

  expect(counts(app, '.', [4])).toEqual({ 'src/lib/sum.cpp': [6_000_000] });
  expect(app.exec(['lcov', '--summary', `${REPORT}/lcov.info`]).output).toContain('(2 of 4 functions)');
});
