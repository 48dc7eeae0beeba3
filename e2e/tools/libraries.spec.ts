import { App, NX_IF_LONG, longTest } from '../support/doors';
import { Sandbox } from '../support/sandbox';
import { CONFIG, defines, directives, prints, THREE_UNITS, under } from '../support/sources';
import { Workspace } from '../support/workspace';

const absent = (macro: string, header: string) =>
  `#if defined ${macro} || __has_include("${header}")\n#error private\n#endif\n`;

test.each(NX_IF_LONG)('through %s, static libraries link in a diamond and pass on only what is public', (door) => {
  const app = new App(door, {
    'config.ini': `${CONFIG}cflags = -std=c11\ncxxflags = -DCXX_ONLY -std=c++20`,
    'src/main.cpp': prints(
      'left() + right() + BASE + HEADER + registered + from_asm',
      `${directives('link(base, right, left, only, whole:plugin)', 'sources(data.S)')}${absent('SECRET', 'private.h')}#include "base.h"
#include "only.h"\nstatic_assert(__cplusplus > 201703);\nint left(), right(), registered;\nextern "C" int from_asm;`,
    ),
    'src/data.S': '#define SIZE 100000\n.section .note.GNU-stack\n.data\n.globl from_asm\nfrom_asm: .long SIZE\n',
    'src/left.cpp': defines('left', 'base()', `${directives('kind(static)', 'depends-units(base)')}#include "base.h"`),
    'src/right.cpp': defines('right', 'base()', `${directives('kind(static)', 'link(base)')}#include "base.h"`),
    'src/plugin.cpp': `${directives('kind(static)')}extern int registered;\nstatic int once = registered += 10000;`,
    'src/base/base.c': `${directives('unit-name(base)', 'kind(static)', 'link(m)', 'pkg-config(zlib)', 'public-include-dirs(api)', 'include-dirs(own)', 'public-cflags(-DBASE=100)', 'cflags(-DSECRET)')}
#include <math.h>\n#include <zlib.h>\n#include "private.h"\n#ifdef CXX_ONLY\n#error C\n#endif\nvolatile double new = 4;\nint base(void) { return (int)sqrt(new) + (int)crc32(0, 0, 0); }`,
    'src/base/api/base.h': 'extern "C" int base();',
    'src/base/own/private.h': '',
    'src/only/only.h': `${directives('unit-name(only)', 'kind(headers)', 'public-include-dirs(.)', 'public-cflags(-DHEADER=1000)', 'public-ldflags(-Wl,-z,now)')}`,
  });
  expect(app.values('main')).toEqual([111104]);
  expect(app.sh('readelf -d app/bin/main; ls app/bin')).toMatch(/BIND_NOW[^]*base.a\nleft.a\nmain\nplugin.a\nright.a$/);
  expect(app.edit('app/src/base/base.c', '-DBASE=100', '-DBASE=200').values('main')).toEqual([111204]);
});

test.each(NX_IF_LONG)('through %s, inputs, scripts, files and post-link count', (door) => {
  const embed = 'asm(".data\\n.globl blob\\nblob: .incbin \\"data.bin\\"\\n.text");\nextern "C" char blob;';
  const app = new App(door, {
    'config.ini': `${CONFIG}exclude = src/old/**, src/*_win.cpp`,
    'src/old/junk.cpp': 'junk',
    'src/x_win.cpp': 'junk',
    'data.bin': '1',
    'syms.ld': 'linked = 10;',
    'vendor/x.cpp': defines('x', 100),
    'src/main.cpp': prints(
      "blob - '0' + (int)(long)&linked + x()",
      `${directives('inputs(../data.bin)', 'ldflags(-no-pie syms.ld)', 'cflags(-fno-pie)', 'link(vendor/x.o)', 'out(a $b)', `post-link(strip {out} && echo "{out}" '{out}' >> ../log)`)}${embed}\nextern char linked;\nint x();`,
    ),
  });
  const after = (change: Record<string, string>) => (
    app.change(change).sh('cd app/vendor; g++ -c x.cpp'),
    app.values('a $b')[0]
  );
  expect([
    after({}),
    after({ 'data.bin': '2' }),
    after({ 'syms.ld': 'linked = 20;' }),
    after({ 'vendor/x.cpp': defines('x', 200) }),
    after({}),
  ]).toEqual([111, 112, 122, 222, 222]);
  expect(app.read('log')).toBe('bin/a $b bin/a $b\n'.repeat(4));
  expect(app.sh("nm 'app/bin/a $b' 2>&1")).toContain('no symbols');
  app.edit('app/src/main.cpp', 'strip', 'false');
  expect([app.buildFails(), app.has('app/bin/a $b')]).toEqual([expect.stringContaining('exited with code 1'), false]);
});

test('auto_link links what is included', () => {
  const app = new Sandbox({
    ...THREE_UNITS,
    'config.ini': 'auto_link = true\n[headers]\nmine.h = pkg-config:zlib',
    'include/mine.h': 'extern "C" unsigned long crc32(unsigned long, const void*, unsigned);',
    'src/tools/user.cpp': prints('answer() + (int)crc32(0, 0, 0)', '#include "answer.h"\n#include "mine.h"'),
    'src/tools/main.c':
      '#include <math.h>\n#include <stdio.h>\n#include <zlib.h>\nint main(int n, char** v) { (void)v; printf("%d\\n", (int)(exp(n) + adler32(0, 0, 0))); }',
    'src/tools/main.cpp': null,
  });
  app.lana('build');
  expect([app.run('bin/tools/user'), app.run('bin/tools/main'), app.lana('graph')]).toEqual([
    '42',
    '3',
    'lib/answer\ntools/main\ntools/user -> lib/answer\n',
  ]);
});

longTest("a program links another project's shared library, or takes it as an archive", () => {
  const user = (...more: string[]) =>
    prints('answer()', `${directives('depends-units(core:lib/answer)', ...more)}#include "answer.h"`);
  const ws = new Workspace({
    ...under('core', {
      ...THREE_UNITS,
      'config.ini': 'project_name = core\n[dependencies]\nname = gen\nbuild_cmds = cp answer.in include/answer.h',
      'answer.in': THREE_UNITS['include/answer.h'],
      'include/answer.h': null,
    }),
    ...under('app', {
      'config.ini': 'uses = ../core',
      'src/dynamic.cpp': user(),
      'src/alone.cpp': user('static(true)'),
    }),
    'core/include/.keep': '',
  }).spy();
  const values = () => ['dynamic', 'alone'].map((program) => ws.run(`app/bin/${program}`));
  ws.nx('build', 'app');
  expect(values()).toEqual(['42', '42']);
  ws.calls();
  ws.exec(['lana', 'build'], { cwd: 'app' });
  expect(ws.calls().all).toEqual([]);
  ws.edit('core/answer.in', '42', '43').exec(['lana', 'build'], { cwd: 'app' });
  expect(values()).toEqual(['43', '43']);
  ws.edit('core/answer.in', '43', '44').nx('build', 'app');
  expect(values()).toEqual(['44', '44']);
});

test('platform = windows cross-builds an .exe and its .dll', () => {
  const ws = new Workspace(
    under('app', {
      ...THREE_UNITS,
      'config.ini': `${CONFIG}[profile.win]\nplatform = windows\n[platform.windows]\ncflags = -DSECTION\n[platform.linux]\ncflags = -DLINUX`,
      'src/tools/main.cpp': `${directives('cflags[windows](-DDIRECTIVE)', 'link[windows](ws2_32)', 'link[macos](nothing)')}#if !defined SECTION || !defined DIRECTIVE || defined LINUX\n#error\n#endif\n#include <winsock2.h>\nint main() { return WSACleanup(); }`,
    }),
  );
  ws.nx('build', 'app', '-c', 'win');
  ws.write({ 'app/bin': null }).nx('build', 'app', '-c', 'win');
  expect(ws.sh('cd app/bin; x86_64-w64-mingw32-objdump -p tools/user.exe tools/main.exe lib/answer.dll')).toMatch(
    /DLL Name: answer.dll[^]*DLL Name: WS2_32.dll[^]*answer.dll: +file format pei-x86-64/,
  );
  expect(ws.exec(['lana', 'build', '-n', '--profile', 'win'], { cwd: 'app' }).output).toBe('Nothing to do.\n');
});
