import { Sandbox } from './support/sandbox';
import { CONFIG, directives, OPTIMIZED, THREE_UNITS, under } from './support/sources';
import { NX_JSON, Workspace } from './support/workspace';

const withScripts = (...lines: string[]) => ({
  ...THREE_UNITS,
  'src/tools/mode.cpp': OPTIMIZED,
  'config.ini': `${CONFIG}[options]\ngreeting = a b; touch pwned\n[scripts]\n${lines.join('\n')}\n`,
});

test('a script builds the units that it names, and no others, and runs in the project with their paths', () => {
  const app = new Sandbox(
    withScripts("ship = mkdir -p out && cp {lib/answer} out && {user} | awk '{print}'"),
    'my app',
  );

  expect(app.exec(['lana', 'script', 'ship'], { cwd: 'src' }).stdout).toBe('42\n');
  expect([app.has('out/answer.so'), app.has('bin/tools/main')]).toEqual([true, false]);
  app.edit('include/answer.h', '42', '43');
  expect(app.exec(['lana', 'script', 'Ship']).stdout).toBe('43\n');
});

test('arguments, options and odd paths stay text, and the exit code and standard input pass through', () => {
  const app = new Sandbox({
    ...withScripts('show = printf "[%s]" {greeting} "in {tools/odd}"', 'fail = cat; exit 7', 'run = {odd}'),
    'src/odd.cpp': `${directives('unit-name(tools/odd)', 'out("it\'s $(odd)")')}${OPTIMIZED}`,
  });

  expect(app.exec(['lana', 'script', 'show', '--', '$HOME', 'c d']).stdout).toBe(
    "[a b; touch pwned][in bin/it's $(odd)][$HOME][c d]",
  );
  expect(app.exec(['lana', 'script', 'run', '-O']).stdout).toBe('1\n');
  expect(app.try(['lana', 'script', 'fail'], { input: 'typed' })).toMatchObject({ code: 7, stdout: 'typed' });
  expect(app.has('pwned')).toBe(false);
});

test('repeated lines run in turn under their conditions, until one fails', () => {
  const app = new Sandbox(
    withScripts('go = echo one', 'go[windows] = echo never', 'go[debug] = false', 'go = echo two'),
  );

  expect(app.try(['lana', 'script', 'go'])).toMatchObject({ code: 1, stdout: 'one\n' });
  expect(app.exec(['lana', 'script', 'go', '-O', '--', 'three']).stdout).toBe('one\ntwo three\n');
});

test('a mistake in a script has its line and stops nothing else, and a broken unit keeps the script from running', () => {
  const app = new Sandbox(withScripts('deploy = echo {tools/mian}', 'mark = touch ran; {tools/main}'));

  expect(app.fails(['lana', 'script', 'deploy'])).toBe(
    'config.ini:5: Unit not found: tools/mian (did you mean tools/main?)\n',
  );
  expect(app.fails(['lana', 'script', 'deplyo'])).toContain('Script not found: deplyo (did you mean deploy?)');
  expect(app.lana('script')).toMatch(/^deploy +echo \{tools\/mian\}$/m);
  app.lana('build', 'main');
  app.write({ 'src/tools/main.cpp': 'int main() { oops }' }).fails(['lana', 'script', 'mark']);
  expect(app.has('ran')).toBe(false);
});

test("under Nx a script is a target that follows its units, is never cached, and replaces none of Lana's", () => {
  const files = withScripts('ship:it = {tools/user} >> log; {mode} >> log; echo >> log', 'build = echo mine');
  const workspace = new Workspace(under('app', files)).commit();

  expect(workspace.nx('run', 'app:ship-it', '--', '--profile', 'x')).toContain('tools-user:build');
  workspace.nx('run', 'app:ship-it', '-c', 'release');
  expect(workspace.read('app/log')).toBe('42\n0\n--profile x\n42\n1\n\n');
  expect(workspace.nx('run', 'app:script-build')).toContain('mine');
  expect(workspace.affectedBy({ 'app/include/answer.h': '#define ANSWER 1\nint answer();' }, 'ship-it')).toEqual([
    'app',
  ]);

  workspace.nx('g', 'lana:rename', 'tools/user', 'tools/client');
  expect(workspace.read('app/config.ini')).toContain('ship:it = {tools/client} >> log');
  expect(workspace.fails(['nx', 'g', 'lana:remove', 'tools/client'])).toContain(
    'config.ini:5: This script names tools/client',
  );
});

test("braces of awk's stay, a near miss is pointed out, and arguments never become a command", () => {
  const app = new Sandbox({
    ...withScripts("first = echo a b | awk '{print}'", 'typo = echo {mian}', 'semi = echo one;', 'back = true &'),
    'src/print.cpp': OPTIMIZED,
  });

  expect(app.exec(['lana', 'script', 'first']).stdout).toBe('a b\n');
  expect(app.lana('script', 'typo')).toContain(
    'config.ini:6: warning: {mian} is no unit, so it stays as it is (did you mean tools/main?)',
  );
  expect(app.exec(['lana', 'script', 'semi', '--', 'two']).stdout).toBe('one two\n');
  expect(app.fails(['lana', 'script', 'back', '--', 'touch', 'pwned'])).toContain(
    'config.ini:8: This command ends in &',
  );
});

test("the braces of sed and jq stay in a script and in a rule, also inside another command's quotes", () => {
  const command = `echo "$(echo a | sed '/a/{s/a/7/}' | awk '{print}')"; : '{name:.name}'`;
  const app = new Sandbox({
    'config.ini': `${CONFIG}[scripts]\nedit = ${command}\n[generate.n]\ncommand = (${command}) > {out}\noutputs = n.h`,
    'src/print.cpp': `${directives('generated(n)')}int main() { return\n#include "n.h"\n- 7; }`,
  });

  expect(app.exec(['lana', 'script', 'edit']).stdout).toBe('7\n');
  expect(app.has('bin')).toBe(false);
  app.lana('run');
});

test('a misspelt unit in single quotes is pointed out, in a script and in a rule', () => {
  const app = new Sandbox({
    'config.ini': [
      `${CONFIG}[scripts]`,
      "near = echo '{tools/mian}' '{app:tools/mian}' '{s/a/b/}' '{app:mian}'",
      '[generate.n]',
      "command = echo '{tools/mian}' '{s/a/b/}' > {out}",
      'outputs = n.txt',
    ].join('\n'),
    'src/tools/main.cpp': `${directives('kind(executable)')}int main() {}`,
  });
  const line = CONFIG.split('\n').length;
  const warning = (below, owner = '') =>
    `config.ini:${line + below}: warning: {${owner}tools/mian} is no unit, so it stays as it is (did you mean ${owner}tools/main?)`;
  const warnings = (output) => output.split('\n').filter((one) => one.includes('warning'));

  const output = app.lana('script', 'near');
  expect(output).toContain('{tools/mian} {app:tools/mian} {s/a/b/} {app:mian}\n');
  expect(warnings(output)).toEqual(expect.arrayContaining([warning(1), warning(1, 'app:')]));
  expect(output).toContain('{app:mian} is no unit, so it stays as it is (did you mean app:main?)');
  expect(warnings(app.lana('build'))).toEqual([warning(3)]);

  app.write({ 'config.ini': app.read('config.ini').replaceAll("'{s/a/b/}'", '"{s/a/b/}"') });
  const advice = 'not found: s/a/b/.*Braces that are meant for sed or jq go in single quotes';
  expect(app.fails(['lana', 'build'])).toMatch(new RegExp(`config.ini:${line + 3}: .*Tool ${advice}`));
  expect(app.fails(['lana', 'script', 'near'])).toMatch(new RegExp(`config.ini:${line + 1}: .*Unit ${advice}`));
});

test("Nx's defaults can neither cache a script nor cut it off from its package, and a slip in -c is caught", () => {
  const workspace = new Workspace({
    ...under('app', withScripts('ship = echo shipped')),
    'app/project.json': '{ "name": "pkg", "targets": { "build": { "command": "true" } } }',
  });
  const defaults = (ship: object, more = {}) =>
    workspace.write({ 'nx.json': JSON.stringify({ ...NX_JSON, targetDefaults: { ship, ...more } }) });

  expect(workspace.fails(['nx', 'run', 'pkg:ship', '-c', 'relase'])).toContain('did you mean release?');
  expect(defaults({ cache: true }).fails(['nx', 'run', 'pkg:ship'])).toContain(
    'Add "lana:script": {} to targetDefaults',
  );
  expect(defaults({ dependsOn: ['build'] }).fails(['nx', 'run', 'pkg:ship'])).toContain(
    'Add "..." to it, or run app-native:ship',
  );
  expect(defaults({ dependsOn: ['...', 'build'] }, { 'lana:script': {} }).nx('run', 'pkg:ship')).toMatch(/^shipped/m);
});
