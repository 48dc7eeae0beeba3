import { Sandbox } from './support/sandbox';
import { CONFIG, directives, under } from './support/sources';
import { Workspace } from './support/workspace';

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
