// platform = wasm, with Emscripten. Node runs all that is built.
import { exportsValue } from '../support/addons';
import { App, ONE_OF_EACH } from '../support/doors';
import { Sandbox, until } from '../support/sandbox';
import { CONFIG, defines, directives, prints, THREE_UNITS, under } from '../support/sources';
import { allCached, Workspace } from '../support/workspace';

const WASM = `${CONFIG}platform = wasm\n`;
const node = (app: Sandbox, script: string) => app.exec(['node', app.path(script)]).stdout.trim();

test('as a profile, it builds, runs and tests beside the native build, and both files come from the cache', () => {
  const ws = new Workspace({
    ...THREE_UNITS,
    'config.ini': `${CONFIG}compiler = g++\nlinker = auto\n[profile.wasm]\nplatform = wasm`,
    'src/addon.cpp': exportsValue(1),
    'src/tools/main.cpp': prints(
      'int(sizeof(void*)) + MORE',
      directives('cflags[wasm](-DMORE=100)', 'cflags[!wasm](-DMORE=0)'),
    ),
    'data.txt': '7',
    'tests/reads.cpp': `${directives('inputs(../data.txt)')}#include <fstream>
      int main() { int n = 0; std::ifstream("data.txt") >> n; try { throw n; } catch (int caught) { return caught - 7; } }`,
  });
  ws.env.CXX = 'clang++';
  ws.nx('build', 'app');
  ws.nx('run-many', '-t', 'build', 'test', '-c', 'wasm');
  expect([ws.run('bin/tools/main'), node(ws, 'bin/tools/main.js'), node(ws, 'bin/tools/user.js')]).toEqual([
    '8',
    '104',
    '42',
  ]);
  ws.sh('rm -r bin build');
  expect(allCached(ws.nx('build', 'app', '-c', 'wasm'))).toBe(true);
  expect([node(ws, 'bin/tools/user.js'), ws.lana('build', '--profile=wasm')]).toEqual([
    '42',
    expect.not.stringContaining('ing '),
  ]);
  expect(ws.nx('run', 'tools-main:run', '-c', 'wasm')).toContain('104');
  expect(ws.exec(['lana', 'run', '--profile=wasm']).stdout).toBe('104\n');
  ws.write({ 'data.txt': '9' });
  expect(ws.fails(['lana', 'test', '--profile=wasm'])).toContain('it exited with code 2');
  expect(ws.fails(['nx', 'test', 'tests-reads', '-c', 'wasm'])).toContain('it exited with code 2');
  ws.sh('rm bin/tools/user.wasm');
  expect(ws.lana('build', '--profile=wasm', '--explain')).toMatch(/Linking bin\/tools\/user.js: .*user.wasm/);
  ws.lana('clean');
  expect(ws.has('bin')).toBe(false);
});

test.each(ONE_OF_EACH)('through %s, all that a link reads counts', (door) => {
  const library = (value: number) =>
    `mergeInto(LibraryManager.library, { outside: function () { return ${value}; } });`;
  const app = new App(door, {
    'config.ini': `${WASM}ldflags = --js-library library.js --embed-file assets@/in --pre-js=before.js -s EXPORTED_FUNCTIONS=@exports.json`,
    'library.js': library(1),
    'before.js': '',
    'exports.json': '["_main"]',
    'assets/.a': '',
    'src/main.cpp': `#include <dirent.h>\n#include <stdio.h>\nextern "C" int outside();
      int main() { int files = -2; for (DIR* in = opendir("/in"); readdir(in);) files++; printf("%d %d %d", outside(), files, LEVEL); }`,
  });
  const built = () => (app.build(), node(app, 'app/bin/app.js'));
  app.env.EMCC_CFLAGS = '-DLEVEL=1';
  expect(built()).toBe('1 1 1');
  app.change({ 'library.js': library(2) });
  expect(built()).toBe('2 1 1');
  app.change({ 'assets/b': '' });
  expect(built()).toBe('2 2 1');
  app.change({ 'assets/.a': null });
  expect(built()).toBe('2 1 1');
  app.change({ 'before.js': 'console.log("first")' });
  app.env.EMCC_CFLAGS = '-DLEVEL=2';
  expect(built()).toBe('first\n2 1 2');
  expect(app.change({ 'exports.json': '["_absent"]' }).buildFails()).toContain('_absent');
});

test("a change in Emscripten's own scripts links again", () => {
  const app = new Sandbox({ 'config.ini': `${WASM}compiler = ../own/em++\nar = emar`, 'src/main.cpp': prints(1) });
  app.sh(`home=$(em-config EMSCRIPTEN_ROOT); mkdir ../own; cp -r $home/{*.py,*.txt,src,tools,.emscripten} ../own; ln -s $home/{cache,system,third_party} ../own
    for name in em++ emcc; do printf '#!/bin/sh\\nexec python3 "$0.py" "$@"' > ../own/$name; chmod +x ../own/$name; done`);
  app.lana('build');
  app.append('../own/src/postamble.js', '\nconsole.log("patched");\n').lana('build');
  expect(node(app, 'bin/app.js')).toContain('patched');
});

test('a TypeScript package imports a module, which is built with the project that it uses', () => {
  const ws = new Workspace({
    'package.json': '{ "private": true, "workspaces": ["calc"] }',
    ...under('core', {
      'config.ini': 'project_name = core',
      'src/base.cpp': defines('base', 40, directives('kind(shared)')),
    }),
    ...under('calc', {
      'package.json': JSON.stringify({
        name: 'calc',
        type: 'module',
        scripts: { test: 'tsc --strict --module nodenext main.ts && node main.js' },
        nx: { targets: { test: { cache: true } } },
      }),
      'config.ini': 'project_name = calc\nuses = ../core\n[profile.wasm]\nplatform = wasm\nunity = auto\npch = auto',
      'src/math.cpp': `${directives('kind(module)', 'when(wasm)', 'link(core:base, embind)')}#include <emscripten/bind.h>
        int base();\nint add(int n) { return base() + n; }\nEMSCRIPTEN_BINDINGS(math) { emscripten::function("add", &add); }`,
      'main.ts': `// @ts-expect-error: it has no types\nimport create from './bin/math.cjs';\nconsole.log(\`<\${(await create()).add(2)}>\`);`,
    }),
  });
  expect(ws.nx('test', 'calc', '-c', 'wasm')).toContain('<42>');
  expect(ws.edit('core/src/base.cpp', '40', '50').nx('test', 'calc', '-c', 'wasm')).toContain('<52>');
});

test('checks, lint, an export and an install are for WebAssembly too', () => {
  const app = new Sandbox({
    'config.ini': `${WASM}config_header = config.h\noptimize = true
[checks]\nSIZEOF_LONG = sizeof(long)\nHAVE_PUTS = function(puts)\nHAVE_NONE = function(no_such_function)`,
    'src/main.cpp': `#include <emscripten.h>\n#include <cstdio>\n#include "config.h"
      #ifdef HAVE_NONE\n#error\n#endif\nint main() { printf("%d %d %d", SIZEOF_LONG, HAVE_PUTS, EM_ASM_INT(return typeof fetch == "function")); }`,
  });
  app.sh('lana lint; lana export ninja; ninja; rm bin/app.wasm; ninja');
  expect(node(app, 'bin/app.js')).toBe('4 1 1');
  app.sh('lana install --prefix ../prefix; lana clean');
  expect(node(app, '../prefix/bin/app.js')).toBe('4 1 1');
});

test('watch starts a program again when only its .wasm has changed', async () => {
  const app = new Sandbox({ 'config.ini': WASM, 'src/main.cpp': prints(7001) });
  const watch = app.start(['lana', 'watch', '--run']);
  await until(() => watch.output().includes('7001'), watch.output);
  app.write({ 'src/main.cpp': prints(7002) });
  await until(() => watch.output().includes('7002'), watch.output);
  expect(watch.output().match(/700\d/g)).toEqual(['7001', '7002']);
});

test('threads link without a warning', () => {
  const app = new Sandbox({ 'config.ini': `${WASM}cflags = -pthread\nldflags = -pthread`, 'src/main.cpp': prints(1) });
  expect(app.lana('build')).not.toContain('warning');
});

test.each(['bin/app.js', 'bin/app.wasm'])('a file of the user at %s is not overwritten', (path) => {
  const app = new Sandbox({ 'config.ini': `${CONFIG}platform = wasm`, 'src/main.cpp': prints(1), [path]: 'mine' });
  expect([app.fails(['lana', 'build']), app.read(path)]).toEqual([
    expect.stringContaining(`${path} would overwrite a file of yours`),
    'mine',
  ]);
});
