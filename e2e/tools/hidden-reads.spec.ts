// Files that a step reads, and that its flags do not plainly name or its tool does not report.
// One program covers several kinds at once, a digit each, since a build through Nx takes seconds.
import { App, NX_IF_LONG } from '../support/doors';
import { define, installArchive, makeSysroot, startSccache } from '../support/native';
import { Sandbox, type Files } from '../support/sandbox';
import { CONFIG, defines, directives, prints } from '../support/sources';

const digits = (...names: string[]) => names.reduce((sum, name) => `(${sum}) * 10 + ${name}`);

describe.each(NX_IF_LONG)('through %s', (door) => {
  test('headers behind symlinks, sysroots, response files and flags for depfiles', () => {
    const names = ['sdk', 'rooted', 'listed', 'quiet'];
    const app = new App(door, {
      'src/main.cpp': prints(
        digits(...names.map((name) => name.toUpperCase())),
        names.map((name) => `#include <${name}.h>`).join('\n'),
      ),
      'flags.txt': '-Wp,-MMD,own.d -Wp,-Ifirst -Isecond',
      'second/listed.h': define('LISTED', 1),
    });
    const sysroot = makeSysroot(app);
    app.write({
      '../sdk-1/sdk.h': define('SDK', 1),
      '../sdk-2/sdk.h': define('SDK', 2),
      '../sysroot/late/rooted.h': define('ROOTED', 1),
      '../system/quiet.h': define('QUIET', 1),
      'app/config.ini': `${CONFIG}cflags = --sysroot ${sysroot} -I=/early -I =/late -isystem ${app.top}/sdk -MMD -MP -isystem${app.top}/system @flags.txt`,
    });
    const after = (change: Files) => app.write(change).values('app')[0];
    app.sh('ln -s sdk-1 ../sdk');
    expect(after({})).toBe(1111);
    app.sh('ln -sfn sdk-2 ../sdk');
    expect(after({})).toBe(2111);
    expect(after({ '../sysroot/early/rooted.h': define('ROOTED', 2) })).toBe(2211);
    expect(
      after({ 'app/third/listed.h': define('LISTED', 2), 'app/flags.txt': '-Wp,-MMD,own.d,-Ifirst -Wp,-Ithird' }),
    ).toBe(2221);
    expect(after({ 'app/first/listed.h': define('LISTED', 3) })).toBe(2231);
    expect(after({ '../system/quiet.h': define('QUIET', 2) })).toBe(2232);
  });

  test("a header that a macro names, the assembler's files, a .gch, and the file of an unknown flag", () => {
    const app = new App(door, {
      'config.ini': `${CONFIG}cflags = -fmy-level=level.txt -g0`,
      'src/main.cpp': prints(
        digits('FAR', "data[0] - '0'", 'FIRST', 'LEVEL'),
        `#include "first.h"
#define QUOTE(name) #name
#include QUOTE(../../far/far.h)
asm(".section .rodata\\ndata: .incbin \\"data.txt\\"\\n.text");
extern "C" const char data[];`,
      ),
      'src/first.h': define('FIRST', 1),
      'data.txt': '1',
      'level.txt': '1',
      '../far/far.h': define('FAR', 1),
    });
    app.write({
      '../tools/g++': `#!/bin/sh\nfor word; do shift; case $word in -fmy-level=*) word=-DLEVEL=$(cat level.txt);; esac; set -- "$@" "$word"; done\nexec /usr/bin/g++ "$@"\n`,
    });
    const after = (change: Files) => app.change(change).values('app')[0];
    expect(after({})).toBe(1111);
    expect(after({ '../far/far.h': '#include "farther.h"', '../far/farther.h': define('FAR', 2) })).toBe(2111);
    expect(after({ 'data.txt': '2' })).toBe(2211);
    expect(after({ 'level.txt': '2' })).toBe(2212);
    app.change({ 'other.h': define('FIRST', 2) }).sh('g++ -std=c++17 -x c++-header app/other.h -o app/src/first.h.gch');
    expect(after({})).toBe(2222);
  });

  test('libraries in folders that no flag names, and scripts that include others', () => {
    const app = new App(door, {
      'src/main.cpp': prints(digits('env()', 'local()', 'level'), 'int env(), local();\nextern const int level;'),
      'board.ld': 'INCLUDE values.ld\nSECTIONS { .level : { level = .; LONG(LEVEL) } } INSERT AFTER .rodata;\n',
      'values.ld': 'LEVEL = 1;\n',
    });
    app.change({
      'config.ini': `${CONFIG}cflags = --sysroot=${makeSysroot(app)}\nldflags = -T board.ld\nlibraries = env, local`,
    });
    app.env.LIBRARY_PATH = `${app.top}/env`;
    const after = (folder: string, name: string, value: number) => (
      installArchive(app, folder, name, value),
      app.values('app')[0]
    );
    installArchive(app, 'env', 'env', 1);
    expect(after('sysroot/usr/local/lib', 'local', 1)).toBe(111);
    // GCC looks in this folder before the one that it was given.
    expect(after(`env/${app.sh('gcc -print-multiarch')}`, 'env', 2)).toBe(211);
    expect(after('sysroot/usr/local/lib', 'local', 2)).toBe(221);
    expect(app.change({ 'values.ld': 'LEVEL = 2;\n' }).values('app')).toEqual([222]);
  });

  test.each(['gcc', 'clang'])('with LTO by %s, the link takes in the files of .incbin', (toolchain) => {
    const app = new App(door, {
      'config.ini': `${CONFIG}toolchain = ${toolchain}\ncflags = -flto\nlinker = ${toolchain === 'gcc' ? 'bfd' : 'lld'}`,
      'src/main.cpp': prints(
        "data[0] - '0'",
        'asm(".data\\ndata: .incbin \\"data.txt\\"\\n.text");\nextern "C" char data[];',
      ),
    });
    for (const value of [1, 2]) expect(app.change({ 'data.txt': String(value) }).values('app')).toEqual([value]);
  });

  test('a sysroot behind a symlink', () => {
    const app = new App(door, {
      'src/level.cpp': defines(
        'level',
        'LEVEL',
        `${directives('kind(static)', 'cflags(--sysroot=../../current)')}#include <sdk.h>`,
      ),
      'src/main.cpp': prints('level()', `${directives('link(level)')}int level();`),
      'config.ini': CONFIG,
    });
    for (const value of [1, 2]) app.write({ [`../v${value}/usr/include/sdk.h`]: define('LEVEL', value) });
    for (const value of [1, 2]) {
      app.sh(`ln -sfn v${value} ../current`);
      expect(app.values('main')).toEqual([value]);
    }
  });

  test('libraries that are reached in roundabout ways', () => {
    const library = (value: number) => defines('own', value, directives('kind(static)', 'out(lib/libown)'));
    const uses = (value: string, ...lines: string[]) => prints(value, `${directives(...lines)}int outer(), own();`);
    const app = new App(door, {
      'config.ini': `${CONFIG}compiler = g++ -static-libstdc++`,
      'src/own.cpp': library(1),
      'src/searched.cpp': uses('own()', 'depends-units(own)', 'ldflags(-Lbin/lib -lown)'),
      'src/by-path.cpp': uses('*new int(outer())', 'link(vendor/lib/libouter.so)', 'ldflags(-Wl,--disable-new-dtags)'),
      'src/by-flag.cpp': uses('outer()', 'ldflags(-Lvendor/lib -louter -Wl,-Rvendor/lib,--disable-new-dtags)'),
      'outer.cpp': defines('outer', 'inner()', 'int inner();'),
      'inner.cpp': defines('inner', 5),
    });
    app.sh(`cd app; mkdir -p vendor/lib; g++ -shared inner.cpp -o vendor/lib/libinner.so
      g++ -shared -fPIC outer.cpp -Lvendor/lib -linner -Wl,-soname,libouter.so -o vendor/lib/libouter.so`);
    expect(app.values('searched', 'by-path')).toEqual([1, 5]);
    expect(app.change({ 'src/own.cpp': library(2) }).values('searched')).toEqual([2]);
  });

  test('a hook follows the scripts and programs that it starts, and the units that it builds', () => {
    const tool = (value: number) => `#!/bin/sh\necho ${value}\n`;
    const app = new App(door, {
      'config.ini': `${CONFIG}include_dirs = dependencies/gen
[dependencies]\nname = numbers\ninputs = seed.txt\noutputs = dependencies/gen/numbers.h
build_cmds = mkdir -p dependencies/gen; echo >> ../runs; sh write.sh > dependencies/gen/numbers.h`,
      'seed.txt': '',
      'write.sh': 'lana build gen >&2\necho "#define NUMBERS $(bin/gen)$(./script)$(on-path)"',
      script: tool(1),
      'include/gen.h': define('GEN', 1),
      'src/gen.cpp': prints('GEN', '#include "gen.h"'),
      'src/main.cpp': prints('NUMBERS', '#include <numbers.h>'),
    }).write({ '../tools/on-path': tool(1) });
    const after = (change: Files) => app.write(change).values('main')[0];
    expect(after({})).toBe(111);
    expect(after({ 'app/include/gen.h': define('GEN', 2) })).toBe(211);
    expect(after({ 'app/script': tool(2) })).toBe(221);
    expect(after({ '../tools/on-path': tool(2) })).toBe(222);
    expect([after({}), app.read('runs').length]).toEqual([222, 4]);
  });
});

test.each([
  ['ccache', 'launcher = ccache', ''],
  ['sccache', 'launcher = sccache', ''],
  ['ccache under the name of the compiler', '', 'ln -s /usr/bin/ccache ../tools/g++'],
  [
    'ccache inside a script',
    '',
    `printf '#!/bin/sh\\nexec ccache /usr/bin/g++ "$@"' > ../tools/g++; chmod +x ../tools/g++`,
  ],
])('%s hands back no object that Lana knows to be out of date', async (name, setting, prepare) => {
  const app = new Sandbox({
    'config.ini': `${CONFIG}${setting}\ninclude_dirs = first, second`,
    'first/other.h': '',
    'second/level.h': define('LEVEL', 1),
    // No cache sees through the two halves of this word.
    'src/main.cpp': prints(
      "LEVEL * 10 + data[0] - '0'",
      `${directives('inputs(../data.txt)')}#include <level.h>
asm(".data\\ndata: .inc" "bin \\"data.txt\\"\\n.text");\nextern "C" char data[];`,
    ),
    'data.txt': '1',
  });
  Object.assign(app.env, {
    CCACHE_DIR: `${app.top}/cache`,
    CCACHE_SLOPPINESS: 'include_file_ctime,include_file_mtime',
  });
  if (name === 'sccache') await startSccache(app);
  app.sh(`mkdir -p ../tools; ${prepare}`);
  app.lana('build');
  app.write({ 'first/level.h': define('LEVEL', 2) }).lana('build');
  expect(app.run('bin/main')).toBe('21');
  app.write({ 'data.txt': '2' }).lana('build');
  expect(app.run('bin/main')).toBe('22');
});

test("with mold, a library that starts to call a program's own version of a C function gets it", () => {
  const library = (name: string) =>
    defines(
      'call',
      `${name}(x)`,
      `${directives('shared(true)', 'link(m)')}extern "C" double ${name}(double);\nvolatile double x = 8;`,
    );
  const app = new Sandbox({
    'config.ini': 'linker = mold',
    'src/call.cpp': library('sin'),
    'src/main.cpp': prints(
      'call()',
      `${directives('link(call)')}int call();\nextern "C" double cbrt(double) { return 42; }`,
    ),
  });
  app.lana('build');
  app.write({ 'src/call.cpp': library('cbrt') }).lana('build');
  expect(app.run('bin/main')).toBe('42');
});

test('a folder that an include only passes through must still be there', () => {
  const app = new Sandbox({ 'src/main.cpp': prints(1, '#include "sub/../x.h"'), 'src/x.h': '', 'src/sub/notes': '' });
  app.lana('build');
  expect(app.write({ 'src/sub': null }).fails(['lana', 'build'])).toContain('No such file');
  expect(app.write({ 'build/.lana': null }).fails(['lana', 'build'])).toContain('No such file');
});

test("Clang's two-word -m option is one", () => {
  const app = new App('nx unbatched, with no daemon', {
    'config.ini': `${CONFIG}toolchain = clang\ncflags = -mthread-model posix`,
    'src/main.cpp': prints('EDOM', '#include <errno.h>'),
  });
  expect(app.values('app')).toEqual([33]);
});

test("a library's constant that becomes a variable links its dependents again", () => {
  // The program holds its own copy, which would stay in read-only memory.
  const files = (qualifier: string, next: string) => ({
    'src/count.cpp': defines(
      'next',
      next,
      `${directives('shared(true)')}extern ${qualifier} int count;\n${qualifier} int count = 1;`,
    ),
  });
  const app = new Sandbox({
    ...files('const', 'count + 1'),
    'src/main.cpp': prints('count ? next() : 0', `${directives('link(count)')}extern const int count;\nint next();`),
  });
  app.lana('build');
  expect(app.run('bin/main')).toBe('2');
  app.write(files('', 'count += 2')).lana('build');
  expect(app.run('bin/main')).toBe('3');
});

test('a linker that reports nothing is judged by all that it could have read', () => {
  const app = new Sandbox({
    'config.ini': `${CONFIG}ldflags = -B../tools -L../libs\nlibraries = ext`,
    'src/main.cpp': prints('ext()', 'int ext();'),
    '../tools/ld': `#!/bin/sh\ncase "$*" in --help) exit;; *--dependency-file*) exit 1;; esac\nexec /usr/bin/ld "$@"\n`,
  });
  for (const value of [1, 2]) {
    installArchive(app, 'libs', 'ext', value);
    app.lana('build');
    expect(app.run('bin/app')).toBe(String(value));
  }
});
