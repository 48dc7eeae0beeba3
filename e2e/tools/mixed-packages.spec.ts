// Lana beside package.json scripts and other plugins, and its own options.
import { longTest } from '../support/doors';
import { until } from '../support/sandbox';
import { CONFIG, directives, OPTIMIZED, prints, THREE_UNITS, under } from '../support/sources';
import { NX_JSON, Workspace } from '../support/workspace';

const ROOT = { 'package.json': '{ "name": "root", "private": true, "workspaces": ["packages/*"] }' };
const CALC = under('packages/calc', { 'config.ini': 'project_name = calc\n', 'src/main.cpp': prints(42) });
const nxJson = (more: object) => ({ 'nx.json': JSON.stringify({ ...NX_JSON, ...more }) });

/** A plugin that gives each folder with this file targets that say their names. */
function plugin(file: string, ...names: string[]) {
  const targets = Object.fromEntries(names.map((name) => [name, { command: `echo other-${name}-$((1 + 1))` }]));
  return {
    'other.js': `exports.createNodes = ['**/${file}', (files) => files.map((file) =>
      [file, { projects: { [require('path').dirname(file)]: { targets: ${JSON.stringify(targets)} } } }])];`,
  };
}

test("a package's scripts stay its own, and build and test make the native half first", () => {
  const scripts = {
    build: 'bin/calc > built.txt',
    test: 'bin/calc',
    compile: 'echo own',
    setup: 'exit 1',
    clean: 'true',
  };
  const manifest = { name: '@org/calc', scripts, nx: { targets: { test: { cache: true } } } };
  const ws = new Workspace({ ...ROOT, ...CALC, 'packages/calc/package.json': JSON.stringify(manifest) });
  ws.write({
    '../sdk/level.h': '#define LEVEL 1',
    'packages/calc/src/main.cpp': prints('4200 + LEVEL', '#include <level.h>'),
  });
  ws.env.CPATH = `${ws.top}/sdk`;
  ws.nx('build', '@org/calc');
  expect([ws.read('packages/calc/built.txt'), ws.projects()]).toEqual(['4201\n', ['@org/calc', 'calc-native']]);
  expect(ws.nx('test', '@org/calc')).toContain('4201');
  expect(ws.write({ '../sdk/level.h': '#define LEVEL 2' }).nx('test', '@org/calc')).toContain('4202');
  ws.nx('clean', '@org/calc');
  expect([ws.has('packages/calc/bin/calc'), ws.has('packages/calc/compile_commands.json')]).toEqual([true, true]);
  ws.nx('clean', 'calc-native');
  expect(ws.has('packages/calc/bin')).toBe(false);
});

longTest.each([
  ['first', 'tsconfig.json', ['lana', './other.js']],
  ['last', 'BUCK.v2', ['./other.js', 'lana']],
])('listed %s, it takes no target of a plugin for %s, and its own keep their names', (_, file, plugins) => {
  const ws = new Workspace({
    ...CALC,
    ...nxJson({ plugins }),
    ...plugin(file, 'build', 'compile', 'clean'),
    [`packages/calc/${file}`]: '{}',
    'packages/calc/src/main.cpp': OPTIMIZED,
  });
  expect([ws.nx('build', 'calc'), ws.run('packages/calc/bin/calc')]).toEqual([
    expect.stringContaining('other-build-2'),
    '0',
  ]);
  // Nothing of Lana's makes the other target cached.
  expect(ws.nx('build', 'calc', '-c', 'release')).not.toMatch(/calc:build.*cache/);
  expect(ws.run('packages/calc/bin/calc')).toBe('1');
  ws.write({
    'packages/calc/src/main.cpp': '#include <cstdio>\nint main(int, char** words) { printf("<%s>", words[1]); }',
  });
  expect(ws.nx('run', 'calc:run', '--', 'two words')).toContain('<two words>');
  ws.nx('run', 'calc:install', '--prefix=out');
  expect([ws.nx('clean', 'calc'), ws.has('out/bin/calc'), ws.has('packages/calc/bin')]).toEqual([
    expect.stringContaining('other-clean-2'),
    true,
    false,
  ]);
});

test("with the workspace's defaults, a mixed package is built, selected and given flags as a plain one is", () => {
  const ws = new Workspace({
    ...ROOT,
    ...under('packages/app', { ...THREE_UNITS, 'src/tools/main.cpp': OPTIMIZED, 'src/common.cpp': '' }),
    'packages/app/package.json': '{ "name": "app", "scripts": { "docs": "true" } }',
    'packages/user/config.ini': 'project_name = user\nuses = ../app',
    'packages/user/src/use.cpp': prints('answer()', `${directives('link(app:answer)')}#include "answer.h"`),
    ...nxJson({
      namedInputs: { production: ['default'] },
      targetDefaults: { build: { dependsOn: ['^build'], inputs: ['production', '^production'], cache: true } },
    }),
  });
  ws.nx('g', 'lana:init');
  ws.commit().nx('build', 'app', '--optimize');
  expect(['user', 'main'].map((name) => ws.run(`packages/app/bin/tools/${name}`))).toEqual(['42', '1']);
  ws.nx('build', 'use');
  expect(ws.run('packages/user/bin/use')).toBe('42');
  const units = (change: Record<string, string>) => ws.affectedBy(change, 'compile');
  expect(units({ 'packages/app/config.ini': `${CONFIG}cflags = -O1` })).toEqual(
    expect.arrayContaining(['lib-answer', 'tools-main', 'tools-user']),
  );
  expect(units({ 'packages/app/index.ts': '' })).toEqual([]);
});

longTest("beside Nx's TypeScript plugin, a package is built after its native half, and follows it", () => {
  const tsconfig = JSON.stringify({
    compilerOptions: { composite: true, outDir: 'dist', rootDir: 'ts', types: [] },
    include: ['ts'],
  });
  const manifest = (name: string, more: object) => JSON.stringify({ name, main: './dist/index.js', ...more });
  const typescript = { 'tsconfig.json': tsconfig, 'ts/index.ts': 'export const one = 1;' };
  const ws = new Workspace({
    ...ROOT,
    ...CALC,
    ...under('packages/calc', { ...typescript, 'package.json': manifest('calc', {}) }),
    ...under('packages/web', {
      ...typescript,
      'package.json': manifest('web', { dependencies: { calc: '*' }, scripts: { test: '../calc/bin/calc' } }),
    }),
    'packages/calc/src/main.cpp': prints('4200 + LEVEL', '#include <level.h>'),
    '../sdk/level.h': '#define LEVEL 1',
    ...nxJson({
      plugins: ['lana', { plugin: '@nx/js/typescript', options: { build: { configName: 'tsconfig.json' } } }],
      sync: { disabledTaskSyncGenerators: ['@nx/js:typescript-sync'] },
      targetDefaults: { build: { dependsOn: ['^build'] }, test: { cache: true, dependsOn: ['^build'] } },
    }),
  }).install('nx@24', '@nx/js@24', 'typescript@5');
  ws.env.CPATH = `${ws.top}/sdk`;
  expect(ws.nx('show', 'projects')).toContain('Run: nx g lana:init');
  ws.nx('g', 'lana:init');
  expect(ws.nx('run-many', '-t', 'typecheck', 'test')).toMatch(/4201/);
  expect([ws.has('packages/calc/dist/index.js'), ws.nx('show', 'projects')]).toEqual([
    true,
    expect.not.stringContaining('warning'),
  ]);
  expect(ws.write({ '../sdk/level.h': '#define LEVEL 2' }).nx('test', 'web')).toContain('4202');
  expect(ws.commit().affectedBy({ 'packages/calc/src/main.cpp': prints(1) }, 'test')).toContain('web');
});

longTest(
  "settings for Lana's targets reach the native half, and a dependent's cache tells configurations apart",
  () => {
    const targets = {
      compile: { dependsOn: ['gen'] },
      check: { command: 'packages/calc/bin/calc', cache: true, dependsOn: ['build-native'] },
    };
    const scripts = { build: 'true', gen: 'cp level.txt src/level.h' };
    const ws = new Workspace({
      ...ROOT,
      ...CALC,
      'packages/calc/package.json': JSON.stringify({ name: 'calc', scripts, nx: { targets } }),
      'packages/calc/src/main.cpp': prints('4200 + LEVEL', '#include "level.h"'),
      'packages/calc/level.txt': '#define LEVEL 1',
    });
    ws.append('.gitignore', 'level.h\n');
    expect(ws.nx('check', 'calc')).toContain('4201');
    ws.write({ 'packages/calc/level.txt': '#ifdef __OPTIMIZE__\n#define LEVEL 3\n#else\n#define LEVEL 2\n#endif' });
    expect([ws.nx('check', 'calc'), ws.nx('check', 'calc'), ws.nx('check', 'calc', '-c', 'release')]).toEqual(
      ['4202', '4202', '4203'].map((text) => expect.stringContaining(text)),
    );
  },
);

test("a package's own script in bin is neither overwritten nor cleaned", () => {
  const script = '#!/usr/bin/env node\n';
  const app = new Workspace({
    'config.ini': `${CONFIG}[profile.wasm]\nplatform = wasm`,
    'src/main.cpp': prints(1),
    'bin/app': script,
    'bin/app.js': 'require("./app.wasm");',
  });
  expect(app.fails(['lana', 'build'])).toContain('bin/app would overwrite a file of yours');
  app.lana('clean');
  expect([app.read('bin/app'), app.has('bin/app.js')]).toEqual([script, true]);
});

test('a folder that no other plugin could mean stays one node', () => {
  const ws = new Workspace({
    ...CALC,
    ...nxJson({ plugins: ['./other.js', 'lana'] }),
    ...plugin('tsconfig.json', 'build'),
    'packages/calc/README.md': '',
  });
  expect(ws.projects()).toEqual(['calc']);
  ws.write({ 'packages/calc/tsconfig.json': '{}' });
  expect(ws.projects()).toEqual(['calc', 'calc-native']);
});

longTest('the options rename every target, and one that is unknown is reported, also with the daemon', () => {
  const usual = ['build', 'compile', 'test', 'run', 'setup', 'clean'];
  const options = {
    ...Object.fromEntries(usual.map((name) => [`${name}TargetName`, `cc-${name}`])),
    lintTargetname: 'x',
  };
  const ws = new Workspace(
    {
      ...THREE_UNITS,
      'config.ini': `${CONFIG}[dependencies]\nname = hook\nbuild_cmds = true`,
      'src/tools/main.cpp': OPTIMIZED,
      'src/common.cpp': '',
      'tests/words.cpp': 'int main(int count, char**) { return count != 2; }',
      ...nxJson({
        plugins: [{ plugin: 'lana', options }],
        targetDefaults: { 'cc-build': { dependsOn: ['^cc-build'] } },
      }),
    },
    { daemon: true },
  );
  ws.nx('g', 'lana:init');
  expect(ws.nx('cc-build', 'app', '--optimize')).toContain(
    'Unknown option of the lana plugin: lintTargetname (did you mean lintTargetName?)',
  );
  expect([ws.run('bin/tools/user'), ws.run('bin/tools/main'), ws.has('compile_commands.json')]).toEqual([
    '42',
    '1',
    true,
  ]);
  ws.nx('cc-test', 'tests-words', '--', 'one');
  const { targets, metadata } = ws.json('show', 'project', 'tools-main');
  expect(metadata.targetGroups).toEqual({
    Build: ['cc-compile', 'cc-build'],
    Check: ['lint'],
    Run: ['cc-run', 'watch'],
  });
  for (const node of [targets, ws.json('show', 'project', 'app').targets])
    for (const target of Object.values(node))
      expect(target).toMatchObject({
        metadata: { description: expect.any(String), help: { command: 'npx lana help' } },
      });
  expect(ws.sh('npx lana help')).toContain('--optimize');
});

test('nx watch on a whole project, with its dependencies, sees headers and sources', async () => {
  const ws = new Workspace(under('app', THREE_UNITS), { daemon: true }).commit();
  ws.projects();
  const watcher = ws.start([
    'nx',
    'watch',
    '-p',
    'app',
    '--includeDependencies',
    '--',
    'echo',
    'saved',
    '$NX_FILE_CHANGES',
  ]);
  for (const file of ['app/src/lib/answer.cpp', 'app/include/answer.h']) {
    const saving = setInterval(() => ws.append(file, '\n'), 500);
    await until(() => new RegExp(`saved.*${file}`).test(watcher.output()), watcher.output).finally(() =>
      clearInterval(saving),
    );
  }
  expect(watcher.output()).toContain('app/include/answer.h');
});
