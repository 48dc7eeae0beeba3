// linker = auto. A program's own .comment section says which linker made it.
import { App, NX_IF_LONG } from '../support/doors';
import { installArchive, makeSysroot } from '../support/native';
import { Sandbox } from '../support/sandbox';
import { CONFIG, defines, prints, THREE_UNITS } from '../support/sources';

const AUTO = `${CONFIG}linker = auto\n`;

function linkerOf(app: Sandbox, file: string) {
  return /mold|LLD/.exec(app.sh(`readelf -p .comment ${file}`))?.[0] ?? 'default';
}

test.each(NX_IF_LONG)('through %s it takes mold, and lld once that is broken', (door) => {
  const app = new App(door, { ...THREE_UNITS, 'config.ini': AUTO });
  const built = () => [
    app.values('tools/user'),
    ...['tools/user', 'lib/answer.so'].map((file) => linkerOf(app, `app/bin/${file}`)),
  ];
  expect(built()).toEqual([[42], 'mold', 'mold']);
  app.write({ '../tools/ld.mold': '#!/bin/sh\nexit 1\n' });
  expect(built()).toEqual([[42], 'LLD', 'LLD']);
});

test.each([
  ['a linker script', 'ldflags = extra.ld', 'default'],
  ['an option of GNU ld alone', 'ldflags = -Wl,--reduce-memory-overheads', 'default'],
  ["the user's own choice", 'ldflags = -fuse-ld=lld', 'LLD'],
  ['a static link', 'static_link = true', 'mold'],
  ['LTO', 'cflags = -flto', 'mold'],
])('with %s', (_, line, expected) => {
  const app = new Sandbox({ 'config.ini': AUTO + line, 'extra.ld': 'extra = 1;', 'src/main.cpp': prints(1) });
  app.lana('build');
  expect([app.run('bin/app'), linkerOf(app, 'bin/app')]).toEqual(['1', expected]);
});

test('a check that links is answered as without it', () => {
  const app = new Sandbox({
    'config.ini': `${AUTO}cflags = -DFOUND={HAVE_PUTS}\n[checks]\nHAVE_PUTS = function(puts, stdio.h)`,
    'src/main.cpp': prints('FOUND'),
  });
  expect(app.exec(['lana', 'run']).stdout).toBe('1\n');
});

test("lld is not taken for GCC's LTO", () => {
  const app = new Sandbox({
    'config.ini': `${AUTO}cflags = -flto`,
    'src/main.cpp': prints(1),
    '../tools/ld.mold': '#!/bin/sh\nexit 1\n',
  });
  app.lana('build');
  expect([app.run('bin/app'), linkerOf(app, 'bin/app')]).toEqual(['1', 'default']);
});

test('lld keeps a table of sections, and is not taken for a prebuilt archive that is for LTO', () => {
  const table =
    '__attribute__((used, section("table"))) static int entry;\nextern int __start_table[] __attribute__((weak)), __stop_table[] __attribute__((weak));';
  const app = new Sandbox({
    'config.ini': `${AUTO}ldflags = -Wl,--gc-sections\n`,
    'src/main.cpp': prints('int(__stop_table - __start_table)', table),
    'vendor/v.cpp': defines('vendor', 5),
    '../tools/ld.mold': '#!/bin/sh\nexit 1\n',
  });
  app.lana('build');
  expect([app.run('bin/app'), linkerOf(app, 'bin/app')]).toEqual(['1', 'LLD']);
  app.sh('cd vendor; g++ -flto -c v.cpp; gcc-ar rcs libv.a v.o');
  app
    .write({ 'src/main.cpp': prints('vendor()', 'int vendor();') })
    .append('config.ini', 'libraries = vendor/libv.a')
    .lana('build');
  expect(app.run('bin/app')).toBe('5');
});

test("a library in one of GNU ld's own folders is still found, and Windows keeps its linker", () => {
  const app = new Sandbox({ 'src/main.cpp': prints('local()', 'int local();') });
  installArchive(app, 'sysroot/usr/local/lib', 'local', 5);
  app.write({ 'config.ini': `${AUTO}cflags = --sysroot=${makeSysroot(app)}\nlibraries = local` }).lana('build');
  expect(app.run('bin/app')).toBe('5');
  app.write({ 'config.ini': `${AUTO}platform = windows`, 'src/main.cpp': prints(1) });
  expect(app.lana('build', '-v')).not.toContain('-fuse-ld');
});
