import { serve } from '../support/native';
import { Sandbox, until } from '../support/sandbox';
import { CONFIG, directives, prints, THREE_UNITS, under } from '../support/sources';
import { Workspace } from '../support/workspace';

const user = (n: number, above = '#include <utility>\n#include <array>') =>
  prints(`(int)std::array<int, ${n}>().size()`, above);
const USERS = Object.fromEntries([1, 2, 3, 4].map((n) => [`src/u${n}.cpp`, user(n)]));

describe.each(['gcc', 'clang'])('with %s', (toolchain) => {
  test('pch = auto hides no missing include, changes no program, and its choice recompiles nothing', () => {
    const app = new Sandbox({
      ...USERS,
      'config.ini': `pch = auto\ntoolchain = ${toolchain}\ncflags = -Winvalid-pch -Werror\ninclude_dirs = inc`,
      // The library's headers act on this macro, unless a precompiled copy of them has come before it.
      'src/macro.cpp': prints(
        '_GLIBCXX_USE_CXX11_ABI + _GLIBCXX_USE_DUAL_ABI * 7',
        '#ifndef _GLIBCXX_USE_CXX11_ABI\n#define _GLIBCXX_USE_CXX11_ABI 0\n#endif\n#include <utility>\n#include <array>',
      ),
    });
    const compiles = (output: string) => output.match(/(?<=\] Compiling )\S+/g)?.sort() ?? [];
    const output = app.lana('build', '-v');
    expect(output).toContain('Precompiling <array> <utility>');
    expect(
      output
        .match(/-include build\/.*? -c (\S+)/g)!
        .map((line) => line.split(' ').at(-1))
        .sort(),
    ).toEqual(Object.keys(USERS));
    expect([app.run('bin/u4'), app.run('bin/macro')]).toEqual(['4', '7']);
    expect(app.write({ 'src/u4.cpp': user(4, '#include <utility>') }).fails(['lana', 'build'])).toMatch(
      /src\/u4.cpp:3:\d+: error/,
    );
    expect(compiles(app.write({ 'src/u4.cpp': user(5, '#include <array>') }).lana('build'))).toEqual(['src/u4.cpp']);
    expect(compiles(app.edit('config.ini', 'pch = auto', '').lana('build'))).toEqual([]);
    // A header that came from the precompiled one still counts.
    app.append('config.ini', '\npch = auto').write({ 'inc/type_traits': '#error shadowed' });
    expect(app.fails(['lana', 'build', 'u1'])).toContain('shadowed');
  });

  test('pch = <header> reaches every source, and follows what the header includes', () => {
    const ws = new Workspace(
      under('app', {
        'config.ini': `${CONFIG}pch = src/all.h\ntoolchain = ${toolchain}\ncflags = -Winvalid-pch -Werror`,
        'src/all.h': '#pragma once\n#include "value.h"',
        'include/value.h': '#define VALUE 1',
        'src/a.cpp': prints('VALUE'),
        'src/b.cpp': prints('VALUE + 1', '#include "all.h"'),
      }),
    );
    expect(ws.nx('build', 'a')).toContain('Compiling app/src/a.cpp');
    expect(ws.sh('ls app/build/.lana/pch/*')).toMatch(/pch.h.[gp]ch/);
    ws.write({ 'app/include/value.h': '#define VALUE 5' }).nx('build', 'app');
    expect([ws.run('app/bin/a'), ws.run('app/bin/b')]).toEqual(['5', '6']);
    ws.sh('touch app/include/value.h; echo >> app/src/a.cpp');
    expect(ws.exec(['lana', 'build'], { cwd: 'app' }).output.match(/ompiling \S+/g)).toEqual(['ompiling src/a.cpp']);
    ws.write({ 'app/include/value.h': '#define VALUE 8' }).exec(['lana', 'build'], { cwd: 'app' });
    expect(ws.run('app/bin/b')).toBe('9');
  });
});

test.each([
  ['mold', 'mold'],
  ['lld', 'LLD'],
  ['gold', 'gold'],
])('linker = %s', (linker, mark) => {
  const app = new Sandbox({ ...THREE_UNITS, 'config.ini': `linker = ${linker}` });
  app.lana('build');
  expect([app.run('bin/tools/user'), app.bytes('bin/tools/user').includes(mark)]).toEqual(['42', true]);
  expect(
    app
      .edit('src/lib/answer.cpp', 'ANSWER', '1')
      .lana('build')
      .match(/Linking \S+/g),
  ).toEqual(['Linking bin/lib/answer.so']);
});

test("a change in the size of a library's data links its dependents again", () => {
  const library = (size: number) =>
    `${directives('shared(true)')}int table[${size}] = {1};\nint fill() { return table[${size - 1}] = ${size}; }`;
  const app = new Sandbox({
    'src/table.cpp': library(1),
    'src/main.cpp': prints('fill() + table[0]', `${directives('link(table)')}extern int table[];\nint fill();`),
  });
  app.lana('build');
  expect(app.write({ 'src/table.cpp': library(100) }).lana('build')).toContain('Linking bin/main');
  expect(app.exec([app.path('bin/main')]).output).toBe('101\n');
});

test('launcher = ccache serves a second build', () => {
  const app = new Sandbox({ ...THREE_UNITS, 'config.ini': 'launcher = ccache\ncache = false' });
  app.env.CCACHE_DIR = `${app.top}/ccache`;
  app.lana('build');
  app.lana('clean');
  app.lana('build');
  const stats = app.sh('ccache --print-stats');
  expect(
    [...stats.matchAll(/^(?:direct|preprocessed)_cache_hit\t(\d+)/gm)].reduce((sum, [, n]) => sum + Number(n), 0),
  ).toBe(3);
  expect(app.edit('include/answer.h', '42', '43').exec(['lana', 'run', 'user']).stdout).toBe('43\n');
});

test('launcher = distcc compiles on a distccd', async () => {
  const app = new Sandbox({ ...THREE_UNITS, 'config.ini': 'launcher = distcc\njobs = 4' });
  const options = '--daemon --no-detach --listen 127.0.0.1 --allow 127.0.0.1 --log-stderr --log-level info';
  const daemon = await serve(app, (port) => `distccd ${options} --enable-tcp-insecure --port ${port}`.split(' '));
  Object.assign(app.env, { DISTCC_HOSTS: `127.0.0.1:${daemon.port}`, DISTCC_FALLBACK: '0', DISTCC_DIR: app.top });
  app.lana('build');
  expect(app.edit('include/answer.h', '42', '43').exec(['lana', 'run', 'user']).stdout).toBe('43\n');
  await until(() => daemon.output().match(/COMPILE_OK/g)?.length === 5, daemon.output);
});
