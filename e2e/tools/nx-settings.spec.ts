// Nx's own settings and flags must neither change a native build unnoticed, nor break it.
import { define } from '../support/native';
import { until } from '../support/sandbox';
import { CONFIG, OPTIMIZED, prints, under } from '../support/sources';
import { allCached, NX_JSON, Workspace } from '../support/workspace';

const nxJson = (more: object) => ({ 'nx.json': JSON.stringify({ ...NX_JSON, ...more }) });
const USES_SDK = prints('LEVEL', '#if __has_include(<sdk.h>)\n#include <sdk.h>\n#else\n#define LEVEL 0\n#endif');

test("a flag for another project's target leaves the native build as it is", () => {
  const ws = new Workspace({
    ...under('app', { 'config.ini': CONFIG, 'src/main.cpp': OPTIMIZED }),
    'web/project.json': JSON.stringify({
      name: 'web',
      implicitDependencies: ['app'],
      targets: { build: { command: 'echo bundling', dependsOn: ['^build'] } },
    }),
  });
  const optimized = (...args: string[]) => (ws.exec(['nx', ...args], { cwd: 'web' }), ws.run('app/bin/app'));
  expect(optimized('build', 'web', '--optimize')).toBe('0');
  expect(optimized('build', 'app', '--optimize')).toBe('1');
  // Here the current folder chooses the project.
  expect(optimized('build', '--optimize')).toBe('0');
  expect(optimized('run-many', '-t', 'build', '--optimize')).toBe('1');
});

test('a default configuration has its own inputs', () => {
  const release = { defaultConfiguration: 'release' };
  const ws = new Workspace({
    ...nxJson({ targetDefaults: { 'lana:compile': release, 'lana:link-exe': release } }),
    'config.ini': `${CONFIG}[profile.release]\npkg_config = dep`,
    'src/main.cpp': prints('LEVEL'),
  });
  ws.env.PKG_CONFIG_PATH = ws.top;
  for (const level of ['1', '2']) {
    ws.write({ '../dep.pc': `Name: dep\nDescription: dep\nVersion: 1\nCflags: -DLEVEL=${level}\n` }).nx('build', 'app');
    expect(ws.run('bin/app')).toBe(level);
  }
});

test('install takes the default configuration of the build', () => {
  const release = { defaultConfiguration: 'release' };
  const targetDefaults = { 'lana:compile': release, 'lana:link-exe': release };
  const ws = new Workspace({ ...nxJson({ targetDefaults }), 'config.ini': CONFIG, 'src/main.cpp': OPTIMIZED });
  ws.nx('run', 'app:install', '--prefix=../installed');
  expect([ws.run('../installed/bin/app'), ws.run('bin/app')]).toEqual(['1', '1']);
});

test('a default configuration for the link alone is refused', () => {
  const ws = new Workspace({
    ...nxJson({ targetDefaults: { 'lana:link-exe': { defaultConfiguration: 'release' } } }),
    'config.ini': CONFIG,
    'src/main.cpp': OPTIMIZED,
  });
  expect(ws.fails(['nx', 'build', 'app'])).toContain('defaultConfiguration');
});

test("the workspace's .env counts, and a project's is set aside with a warning", () => {
  const ws = new Workspace(under('app', { 'config.ini': CONFIG, 'src/main.cpp': USES_SDK }), { batch: false });
  ws.write({ '../1/sdk.h': define('LEVEL', 1), '../2/sdk.h': define('LEVEL', 2), 'app/.env': `CPATH=${ws.top}/1` });
  expect(ws.nx('build', 'app')).toMatch(/warning: A \.env file .* sets CPATH/);
  expect(ws.run('app/bin/app')).toBe('0');
  for (const level of ['1', '2']) {
    ws.write({ 'app/.env': null, '.env': `CPATH=${ws.top}/${level}` }).nx('build', 'app');
    expect(ws.run('app/bin/app')).toBe(level);
  }
});

test('the plugin may be listed once for each folder', () => {
  const names = ['one', 'two'];
  const ws = new Workspace(nxJson({ plugins: names.map((name) => ({ plugin: 'lana', include: [`${name}/**`] })) }));
  for (const name of names)
    ws.write(
      under(name, { 'config.ini': `project_name = ${name}\ninclude_dirs = ../../sdk`, 'src/main.cpp': USES_SDK }),
    );
  for (const level of ['1', '2']) {
    ws.write({ '../sdk/sdk.h': define('LEVEL', level) }).nx('run-many', '-t', 'build');
    expect(names.map((name) => ws.run(`${name}/bin/${name}`))).toEqual([level, level]);
  }
});

test('a comment in config.ini, and a hook with nothing to do, leave every task in the cache', () => {
  const ws = new Workspace({
    'config.ini': `${CONFIG}include_dirs = dependencies\n[dependencies]\nname = sdk\ninputs = sdk.txt
outputs = dependencies/sdk.h\nbuild_cmds = mkdir -p dependencies; cp sdk.txt dependencies/sdk.h\n`,
    'sdk.txt': define('LEVEL', 1),
    'src/main.cpp': USES_SDK,
    ...under('plain', { 'config.ini': 'project_name = plain\n', 'src/main.cpp': prints(2) }),
  });
  ws.nx('run-many', '-t', 'build');
  // The fourth task is setup, which is never cached.
  expect([ws.nx('build', 'app'), ws.run('bin/app')]).toEqual([expect.stringContaining('for 3 out of 4 tasks'), '1']);
  expect(allCached(ws.append('plain/config.ini', '# as it comes\n').nx('build', 'plain'))).toBe(true);
});

test('watch takes the flags that build does', async () => {
  const ws = new Workspace({ 'config.ini': CONFIG, 'src/tools/main.cpp': OPTIMIZED, 'src/tools/other.cpp': prints(9) });
  const watch = ws.start(['nx', 'run', 'tools-main:watch', '--optimize']);
  await until(() => ws.has('bin/tools/main'), watch.output);
  expect([ws.run('bin/tools/main'), ws.has('bin/tools/other')]).toEqual(['1', false]);
  process.kill(-watch.pid, 'SIGINT');
  await watch.ended;
});

test("what another plugin's task writes reaches the tasks that wait for it", () => {
  const copy = { command: 'mkdir -p ignored && cp level.in ignored/level.h' };
  const ws = new Workspace({
    'config.ini': `${CONFIG}include_dirs = ignored`,
    'project.json': JSON.stringify({ name: 'app', targets: { copy, compile: { dependsOn: ['copy'] } } }),
    'src/main.cpp': prints('LEVEL', '#include <level.h>'),
  });
  for (const level of ['1', '1', '2', '1']) {
    ws.write({ 'level.in': `#define LEVEL ${level}\n` }).nx('build', 'app');
    expect(ws.run('bin/app')).toBe(level);
  }
  ws.edit('project.json', '"dependsOn"', '"cache":true,"dependsOn"');
  expect(ws.fails(['nx', 'build', 'app'])).toContain('app:compile waits for app:copy');
});
