// unity = auto. What each program must print follows from its sources, compiled one by one.
import { App, NX_IF_LONG, longTest } from '../support/doors';
import { Sandbox } from '../support/sandbox';
import { CONFIG, defines, directives, prints } from '../support/sources';
import { compiles, UNITY } from '../support/unity';
import { shareCache } from '../support/workspace';

/** Common sources `a.cpp` and so on, and `main.cpp`, which prints the sum of their values. */
function sum(letters: string, config = UNITY) {
  return {
    'config.ini': config,
    'include/one.h': '#pragma once\n#define ONE 1\n',
    'src/main.cpp': prints([...letters].map((name) => `${name}()`).join(' + '), `int ${[...letters].join('(), ')}();`),
    ...Object.fromEntries([...letters].map((name) => [`src/${name}.cpp`, defines(name, 'ONE', '#include "one.h"')])),
  };
}

describe.each(NX_IF_LONG)('through %s', (door) => {
  test('a source leaves its group when it is edited, and a new one disturbs none', () => {
    const app = new App(door, sum('abcd'));
    expect(compiles(app.build())).toEqual(['abcd', 'm']);
    expect(compiles(app.edit('app/src/b.cpp', 'ONE;', '10;').build())).toEqual(['acd', 'b']);
    expect(compiles(app.edit('app/src/b.cpp', '10', '20').build())).toEqual(['b']);
    expect(compiles(app.change({ 'src/aa.cpp': defines('aa', 0) }).build())).toEqual(['a']);
    expect(compiles(app.edit('app/include/one.h', '1', '2').build())).toEqual(['acd', 'b']);
    expect(app.values('app')).toEqual([26]);
    expect(compiles(app.edit('app/config.ini', 'auto', 'false').build())).toEqual(['a', 'c', 'd']);
    expect(app.values('app')).toEqual([26]);
  });

  test('a group that fails is split without a word, and an error names its source', () => {
    const label = (name: string) => `int ${name}() { __asm__("twice:"); return 1; }`;
    const app = new App(door, { ...sum('abcd'), 'src/a.cpp': label('a'), 'src/b.cpp': label('b') });
    expect(app.build()).not.toMatch(/twice|fail/);
    expect(app.values('app')).toEqual([4]);
    app.change({ 'config.ini': `${UNITY}cflags = -DOTHER` });
    expect(compiles(app.build())).not.toContain('abcd');

    const other = new App(door, { ...sum('abcd'), 'src/c.cpp': '\nint c() { return missing; }' });
    const output = other.buildFails();
    expect(output.match(/^\S+: error.*|Compiling .* failed/gm)).toEqual([
      expect.stringMatching(/^(?:app\/)?src\/c\.cpp:2:\d+: error: .missing. was not/),
      expect.stringMatching(/^Compiling (?:app\/)?src\/c\.cpp failed$/),
    ]);
    expect(other.edit('app/src/c.cpp', 'missing', '5').values('app')).toEqual([8]);
  });

  test('an archive gives a link no more than it did', () => {
    const app = new App(door, {
      // When gold fails, it does not name the archive.
      'config.ini': `${UNITY}discover = false\nlinker = ${door === 'lana' ? 'gold' : 'bfd'}
[unit.lib/parts]\nkind = static\nsources = parts/*.cpp
[unit.user]\nsources = user.cpp\nlink = parts
[unit.replacer]\nsources = replacer.cpp\nlink = parts`,
      'parts/a.cpp': defines('a', 1),
      'parts/b.cpp': defines('b', 2),
      'parts/c.cpp': defines('c', 3),
      'user.cpp': prints('a() + b()', 'int a(), b();'),
      'replacer.cpp': prints('a() + b()', `int a();\n${defines('b', 20)}`),
    });
    expect(compiles(app.build())).toContain('abc');
    expect(app.values('user', 'replacer')).toEqual([3, 21]);
    app.change({ build: null, 'parts/c.cpp': defines('c', 'absent()', 'int absent();') });
    expect(app.build()).not.toContain('absent');
    expect(app.values('user', 'replacer')).toEqual([3, 21]);

    app.exec(['lana', 'install', '--prefix', '../tree'], { cwd: 'app' });
    expect(app.sh('g++ app/user.cpp tree/lib/parts.a -o outside; ./outside')).toBe('3');
    app.change({ 'user.cpp': prints('c()', 'int c();') });
    expect(app.buildFails()).toMatch(/parts\/c\.cpp:2: (?:error: )?undefined reference to .absent/);
  });
});

test('a member that no program needs neither starts up nor leaves a shared library open', () => {
  const app = new Sandbox({
    'config.ini': `${UNITY}discover = false
[unit.lib/parts]\nkind = static\nsources = parts/*.cpp
[unit.user]\nsources = user.cpp\nlink = parts`,
    'parts/a.cpp': defines('a', 1, '#include <iostream>\nstd::string name = "a";'),
    'parts/b.cpp': defines('b', 'c()', 'int c();'),
    'parts/c.cpp': defines('c', 3),
    'user.cpp': prints('a() + started', 'int a(), started;'),
  });
  expect([compiles(app.lana('build')), app.has('build/.lana/twins')]).toEqual([['abc', 'u'], false]);
  app.append('parts/c.cpp', 'extern int started;\nstatic int once = [] { return started = 100; }();').lana('build');
  expect(app.run('bin/user')).toBe('1');

  app.write({
    'parts/c.cpp': defines('c', 'absent()', 'int absent();'),
    'wide.cpp': defines('wide', 'a()', 'int a();'),
  });
  app.write({ 'user.cpp': prints('wide()', 'int wide();') }).edit('config.ini', 'link = parts', 'link = wide');
  app.append('config.ini', '\n[unit.lib/wide]\nkind = shared\nsources = wide.cpp\nlink = parts').lana('build');
  expect([app.run('bin/user'), app.sh('nm -DC bin/lib/wide.so')]).toEqual(['1', expect.not.stringContaining(' b()')]);
});

test.each<[string, Record<string, string>]>([
  [
    'an initialiser that calls a template',
    {
      'parts/b.cpp': 'extern int seen;\ntemplate <class T> int add() { return ++seen; }\nstatic int once = add<int>();',
    },
  ],
  [
    "a header's object",
    {
      'parts/b.cpp': '#include "b.h"',
      'parts/b.h': 'extern int seen;\nstruct Init { Init() { ++seen; } };\nstatic Init init;',
    },
  ],
  [
    "a header's constructor",
    {
      'parts/b.cpp': '#include "b.h"\nvoid init() { ++seen; }',
      'parts/b.h': 'extern int seen;\n__attribute__((constructor)) void init();',
    },
  ],
  ["a prebuilt archive's initialiser", { 'parts/b.cpp': defines('b', 'vendor()', 'int vendor();') }],
  ["a rival of the program's weak function", { 'parts/b.cpp': defines('hook', 10) }],
  ["a rival of a shared library's function", { 'parts/b.cpp': defines('inner', 10) }],
])('a member that the program does not need does not bring %s along', (_, files) => {
  const app = new Sandbox({
    'config.ini': `${UNITY}discover = false
[unit.lib/parts]\nkind = static\nsources = parts/*.cpp
[unit.lib/outer]\nkind = shared\nsources = outer.cpp
[unit.user]\nsources = user.cpp\nlink = parts, outer, vendor/libv.a`,
    'parts/a.cpp': defines('a', 1),
    'outer.cpp': defines('outer', 'inner()', defines('inner', 0)),
    'vendor/v.cpp': defines('vendor', 0, 'extern int seen;\nstatic int once = ++seen;'),
    'user.cpp': prints(
      'a() + seen + hook() + outer()',
      `int a(), outer(), seen;\n__attribute__((weak)) int hook() { return 0; }`,
    ),
    ...files,
  });
  if (!files['parts/b.cpp'].includes('vendor')) app.write({ 'vendor/v.cpp': defines('vendor', 0) });
  app.sh('cd vendor; g++ -c v.cpp; ar rcs libv.a v.o; cd ..; lana build');
  expect(app.run('bin/user')).toBe('1');
});

test('sources start up in the order of their objects', () => {
  const starts = (name: string, above = '') =>
    defines(name, 1, `${above}\nextern "C" int putchar(int);\nstatic int ${name}_first = putchar('${name}');`);
  const app = new Sandbox({
    ...sum('abcde'),
    ...Object.fromEntries([...'abde'].map((name) => [`src/${name}.cpp`, starts(name)])),
  });
  const built = () => [compiles(app.lana('build')), app.run('bin/app')];
  expect(built()).toEqual([['abcde', 'm'], 'abde5']);
  expect(app.edit('src/c.cpp', 'ONE;', '2;') && built()).toEqual([['abde', 'c'], 'abde6']);
  expect(app.write({ 'src/c.cpp': '#include "c.h"', 'src/c.h': starts('c') }) && built()).toEqual([
    ['ab', 'c', 'de'],
    'abcde5',
  ]);
});

test('--wrap still takes the calls between sources', () => {
  const app = new Sandbox({
    ...sum('ab'),
    'src/a.cpp': 'extern "C" int real() { return 1; }\nint a() { return 0; }',
    'src/b.cpp': defines('b', 'real()', 'extern "C" int real();\nextern "C" int __wrap_real() { return 7; }'),
  });
  expect(compiles(app.lana('build'))).toEqual(['ab', 'm']);
  app.append('config.ini', 'ldflags = -Wl,--wrap=real').lana('build');
  expect(app.run('bin/app')).toBe('7');
});

test.each(['gcc', 'clang'])('with %s, warnings, __FILE__, the debugger and editors see the real file', (toolchain) => {
  const app = new Sandbox({
    ...sum('ab', `${UNITY}toolchain = ${toolchain}\n`),
    'src/near.h': 'inline int near() { int idle; return puts(__FILE__); }',
    'src/b.cpp':
      '#include <stdio.h>\n#include "near.h"\nint b() {\n  int unused;\n  return puts(__FILE__) && near();\n}',
    '../elsewhere/deep/.keep': '',
  });
  app.sh('ln -s ../elsewhere/deep build');
  const warnings = (output: string) => output.split('\n').filter((line) => !/^\[|^Build|generated/.test(line));
  const grouped = app.lana('build');
  expect([compiles(grouped), app.run('bin/app')]).toEqual([['ab', 'm'], 'src/b.cpp\nsrc/near.h\n2']);
  expect(app.sh('gdb -batch -ex "break b.cpp:5" -ex run bin/app')).toMatch(
    /b \(\) at (?:\.\/)?src\/b\.cpp:5\n5\s+return puts/,
  );
  const commands = app.read('compile_commands.json');
  expect(warnings(grouped)).toEqual(warnings(app.edit('config.ini', 'auto', 'false').lana('build')));
  expect([grouped, commands]).toEqual([expect.stringContaining('src/b.cpp:4:7'), app.read('compile_commands.json')]);
});

test('coverage and lint go by the source, and an exported Makefile replaces the groups', () => {
  const app = new Sandbox(sum('abc'));
  expect(compiles(app.lana('run', '--profile', 'coverage'))).toEqual(['a', 'b', 'c', 'm']);
  expect(app.sh('gcov -n build/coverage/src.common/src/b.cpp.gcda')).toContain(
    "File 'src/b.cpp'\nLines executed:100.00%",
  );
  expect(app.lana('lint')).toContain('src/b.cpp');
  app.lana('export', 'make');
  app.sh('make');
  expect(compiles(app.edit('include/one.h', '1', '2').lana('build'))).toContain('abc');
  app.edit('src/b.cpp', 'ONE;', '10;').sh('make');
  expect(app.run('bin/app')).toBe('14');
  app.lana('clean');
  expect(app.sh('find build -name "*group*" 2>/dev/null || true')).toBe('');
});

test('there are groups for every job, each with one set of flags', () => {
  const app = new Sandbox(sum('abcdefgh', `${CONFIG}unity = auto\n`));
  expect(compiles(app.lana('build', '-n', '-j', '2'))).toEqual(['abcd', 'efgh', 'm']);
  expect(compiles(app.lana('build', '-n', '-j', '4'))).toEqual(['ab', 'cd', 'ef', 'gh', 'm']);
  app.write({
    'src/main.cpp': directives('sources(?.cpp)', 'file-cflags(b.cpp, -DB=5)') + app.read('src/main.cpp'),
    'src/b.cpp': defines('b', 'B'),
  });
  expect([compiles(app.lana('build', '-j', '1')), app.run('bin/main')]).toEqual([['b', 'macdefgh'], '12']);
});

test('a source that is saved while its group compiles is not judged by its old text', () => {
  const app = new Sandbox({ ...sum('ab'), 'src/a.cpp': defines('a', 'f(0)', 'static int f(int) { return 1; }') });
  app.write({ '../b': defines('b', 'f(0)', 'static int f(long) { return 2; }') });
  app.spy({ before: 'case "$*" in *.group.*) [ ! -e ../b ] || mv ../b src/b.cpp;; esac' }).lana('build');
  expect([app.has('../b'), app.run('bin/app')]).toEqual([false, '3']);
});

longTest("groups come back from the user's cache and from Nx's, and serve a precompiled header", async () => {
  const files = sum('abcd', `${UNITY}pch = include/one.h\n`);
  const [app, other] = await shareCache(new App('nx with the daemon', files), new App('nx with the daemon', files));
  const lana = (one: App) => compiles(one.exec(['lana', 'build'], { cwd: 'app' }).output);
  expect([compiles(app.build()), other.values('app'), lana(other)]).toEqual([['abcd', 'm'], [4], []]);
  expect(lana(app.edit('app/src/b.cpp', 'ONE;', '10;'))).toEqual(['acd', 'b']);
  expect([lana(app.change(files)), app.run('app/bin/app')]).toEqual([[], '4']);
  expect([lana(app.edit('app/src/b.cpp', 'ONE;', '10;')), app.run('app/bin/app')]).toEqual([[], '13']);
});
