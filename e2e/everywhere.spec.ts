// The scenarios that need no shell of their own, and so run on Windows and macOS too, with whichever compiler is there.
import { Sandbox } from './support/sandbox';
import { defines, directives, prints } from './support/sources';
import { allCached, Workspace } from './support/workspace';

const EXE = process.platform === 'win32' ? '.exe' : '';

test('the unit generators write units that build and pass', () => {
  const ws = new Workspace();
  ws.lana('init', 'myapp');
  ws.nx('g', 'lana:lib', 'json', '--kind=static');
  ws.nx('g', 'lana:tool', 'pack', '--depends=json');
  ws.nx('g', 'lana:test', 'json', '--depends=lib/json', '--project=myapp');
  expect(ws.fails(['nx', 'g', 'lana:tool', 'pack'])).toContain('has a unit named tools/pack already');
  ws.nx('run-many', '-t', 'build', 'test', '-p', 'tools-pack', 'tests-json');
  expect(ws.run(`myapp/bin/tools/pack${EXE}`)).toBe('Hello from pack!');
  expect(['.a', '.lib'].some((suffix) => ws.has(`myapp/bin/lib/json${suffix}`))).toBe(true);
  expect(ws.has(`myapp/bin/tests/json${EXE}`)).toBe(true);
});

const PROJECT = {
  'config.ini': `project_name = app\n[options]\ntext = 'a & "b" %PATH% $HOME'
[generate.level]\ncommand = node level.js > {out}\noutputs = level.h\ninputs = level.js
[scripts]\nshow = node -p "process.argv[1]" {text} && {main}`,
  'level.js': 'console.log("#define LEVEL 10");',
  'include/step.h': '#define STEP 2',
  'src/lib/step.cpp': defines('step', 'STEP', `${directives('kind(shared)')}#include "step.h"`),
  'src/other.cpp': prints(0, directives('unit-name(other)')),
  'src/main.cpp': prints(
    'LEVEL + step()',
    `${directives('generated(level)', 'link(step)')}#include "level.h"\nint step();`,
  ),
};

test('a rule, a shared library and a script work, and follow their edits', () => {
  const app = new Sandbox(PROJECT, 'my app');
  const shown = () => app.exec(['lana', 'script', 'show']).stdout.trim().split(/\r?\n/).slice(-2);
  expect(shown()).toEqual(['a & "b" %PATH% $HOME', '12']);
  app.edit('level.js', '10', '20').write({ 'src/lib/step.h': '#define STEP 3' });
  expect(shown()[1]).toBe('23');
});

test("a workspace comes from Nx's cache, and a header selects what it reaches", () => {
  const ws = new Workspace(PROJECT).commit();
  ws.nx('run-many', '-t', 'build');
  expect(allCached(ws.write({ bin: null, build: null }).nx('run-many', '-t', 'build'))).toBe(true);
  const output = ws.edit('include/step.h', '2', '4').nx('affected', '-t', 'build', '--base=HEAD');
  expect([output.includes('lib-step:build'), output.includes('other:compile')]).toEqual([true, false]);
  expect(ws.exec(['lana', 'run', 'main']).stdout.trim()).toBe('14');
});
