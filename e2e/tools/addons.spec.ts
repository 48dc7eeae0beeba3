// kind(addon), npm-package and lana:addon. Every addon is loaded by Node.
import { join } from 'node:path';
import { exportsValue, levelPackage, valueIn } from '../support/addons';
import { App, NX_IF_LONG } from '../support/doors';
import { Sandbox } from '../support/sandbox';
import { CONFIG, defines, directives, under } from '../support/sources';
import { allCached, NX_JSON, Workspace } from '../support/workspace';

const ON_LEVEL = exportsValue('LEVEL', '#include <level.h>', 'npm-package(level)');

test.each(NX_IF_LONG)('through %s an addon loads, with a library, and follows its npm package', (door) => {
  const app = new App(door, {
    'config.ini': CONFIG,
    'src/lib/ten.cpp': defines('ten', 10, directives('kind(shared)')),
    'src/lib/macros.h': directives('npm-package(@org/level)'),
    'src/calc.cpp': exportsValue('ten() + LEVEL', '#include <level.h>\nint ten();', 'link(ten, macros)'),
  });
  const built = () => [app.build().includes('warning'), valueIn(app, 'app/bin/calc.node')];
  expect(app.buildFails()).toContain('src/lib/macros.h:1: npm package not found: @org/level');
  // Above the checkout, then nearer, then upgraded in place.
  app.write(under('../node_modules/@org/level', levelPackage(1)));
  expect(built()).toEqual([false, 11]);
  app.change(under('node_modules/@org/level', levelPackage(2)));
  expect(built()).toEqual([false, 12]);
  app.change(under('node_modules/@org/level', levelPackage(3)));
  expect(built()).toEqual([false, 13]);
});

test('an addon is listed, exported, installed and cleaned, and takes no version for a package', () => {
  const app = new Sandbox({
    'config.ini': `${CONFIG}[unit.calc]\nkind = addon\nsources = calc.c\nout = v1.2/calc.v8`,
    'calc.c': exportsValue(7).replace(/.*\n/, ''),
  });
  expect(JSON.parse(app.lana('list', '--json')).units).toMatchObject([
    { kind: 'addon', output: 'bin/v1.2/calc.v8.node' },
  ]);
  app.sh('lana export ninja; ninja');
  expect(valueIn(app, 'bin/v1.2/calc.v8.node')).toBe(7);
  app.sh('lana install --prefix ../prefix; lana clean');
  expect([valueIn(app, '../prefix/lib/calc.v8.node'), app.has('bin')]).toEqual([7, false]);
  expect(app.append('config.ini', '\nnpm-package = nan@2').fails(['lana', 'build'])).toContain(
    'config.ini:6: Bad value for npm-package: expected a package\'s name, with no version or path, but found "nan@2"',
  );
});

test('the headers are those of the Node in use, and else of node-api-headers', () => {
  const real = join(process.execPath, '../../include/node/node_api.h');
  const header = (value: number) => `#define MARK ${value}\n#include "${real}"`;
  const app = new Sandbox({
    'config.ini': CONFIG,
    'src/calc.cpp': exportsValue('MARK', '#ifndef MARK\n#define MARK 0\n#endif'),
  });
  app.sh(
    `mkdir -p ../other/bin ../tools; cp '${process.execPath}' ../other/bin/node; ln -s ../other/bin/node ../tools`,
  );
  const built = () => (app.lana('build'), valueIn(app, 'bin/calc.node'));
  // Lana brings a copy of the package.
  expect(built()).toBe(0);
  app.write({ 'node_modules/node-api-headers/include/node_api.h': header(1) });
  expect(built()).toBe(1);
  app.write({ '../other/include/node/node_api.h': header(2) });
  expect(built()).toBe(2);
  app.append('src/calc.cpp', directives('npm-package(node-api-headers)'));
  expect(built()).toBe(1);
});

test('an upgrade selects the units on a package, and another package is no cache miss', () => {
  const ws = new Workspace({
    'app/config.ini': CONFIG,
    'app/src/calc.cpp': ON_LEVEL,
    'app/src/plain.cpp': exportsValue(1),
    ...under('app/node_modules/level', levelPackage(1)),
  }).commit();
  const manifest = { 'package.json': '{ "name": "workspace", "dependencies": { "level": "2" } }' };
  expect(ws.affectedBy(manifest)).toEqual(['calc']);
  expect(ws.affectedBy({ 'app/pnpm-lock.yaml': '' })).toEqual(['calc']);
  ws.nx('build', 'calc');
  expect(ws.write(manifest).nx('build', 'calc')).toContain('for 2 out of 3 tasks');
});

test("a package of the workspace's own is followed into its folder", () => {
  const ws = new Workspace({
    'app/config.ini': CONFIG,
    'app/src/calc.cpp': ON_LEVEL,
    ...under('level', levelPackage(1)),
  });
  ws.commit().sh('mkdir app/node_modules; ln -s ../../level app/node_modules');
  expect(ws.affectedBy({ 'level/include/level.h': '' })).toEqual(['calc']);
  ws.nx('build', 'calc');
  ws.write(under('level', levelPackage(2))).nx('build', 'calc');
  expect(valueIn(ws, 'app/bin/calc.node')).toBe(2);
});

test('lana:addon writes a package whose test passes, is cached, and follows the C++', () => {
  const ws = new Workspace({
    'nx.json': JSON.stringify({ ...NX_JSON, plugins: undefined }),
    'use/package.json': '{ "type": "module" }',
    'use/main.ts': "import { add } from '../packages/calc/index.js';\nconsole.log(add(1, 2).toFixed(1));\n",
  });
  ws.nx('g', 'lana:addon', '@org/calc');
  expect(ws.nx('test', '@org/calc')).toMatch(/pass 2/);
  ws.commit().sh('git clean -qfdx packages');
  expect(ws.nx('test', '@org/calc')).toMatch(/@org\/calc:test.*cache/);
  expect(ws.sh('tsc --strict --module nodenext use/main.ts; node use/main.js')).toBe('3.0');
  ws.edit('packages/calc/src/addon.cpp', 'a + b', 'a - b');
  expect(ws.fails(['nx', 'affected', '-t', 'test', '--base=HEAD']).includes('-1 !== 5')).toBe(true);
  ws.nx('g', 'lana:addon', 'second', '--directory=libs/second');
  ws.nx('test', 'second');
  expect(allCached(ws.nx('build', 'second-native'))).toBe(true);
  expect(JSON.parse(ws.read('package.json')).workspaces).toEqual(['packages/calc', 'libs/second']);
  expect(ws.fails(['nx', 'g', 'lana:addon', 'second'])).toContain('A project named second exists already');
});

test('bcrypt builds from its npm package with a config.ini, and gives the hash that its own tests expect', () => {
  const app = new Sandbox({ 'package.json': '{ "private": true }' });
  app.npm('install', '--ignore-scripts', 'bcrypt@6.0.0');
  app.sh('cp -r node_modules/bcrypt .; rm -r bcrypt/prebuilds bcrypt/binding.gyp');
  app.write({
    'bcrypt/config.ini': `build_dir = objects\nbin_dir = build/Release\noptimize = true
[unit.bcrypt_lib]\nkind = addon\nsources = src/*.cc\nnpm-package = node-addon-api`,
  });
  app.exec(['lana', 'build'], { cwd: 'bcrypt' });
  const hashed = app.exec(['node', '-p', "require('./bcrypt').hashSync('U*U', '$2a$05$CCCCCCCCCCCCCCCCCCCCC.')"]);
  expect(hashed.stdout).toBe('$2a$05$CCCCCCCCCCCCCCCCCCCCC.E5YPO9kmyuRGyh0XouQYb4YMJKvyOeW\n');
});
