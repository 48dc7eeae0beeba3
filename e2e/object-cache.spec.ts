// The user's cache of objects. The compiler's own calls show what was compiled.
import { App, ONE_OF_EACH } from './support/doors';
import { define } from './support/native';
import { Sandbox } from './support/sandbox';
import { CONFIG, defines, prints, THREE_UNITS } from './support/sources';

const OBJECTS = '../xdg/lana/objects';
const VALUE = {
  'config.ini': `${CONFIG}include_dirs = first second\n`,
  'second/value.h': define('VALUE', 1),
  'src/main.cpp': prints('VALUE', '#include <value.h>'),
};

function built(app: Sandbox, cwd = '.') {
  app.exec(['lana', 'build'], { cwd });
  return [app.calls().compiled.length, Number(app.run(`${cwd}/bin/app`))];
}

test.each(ONE_OF_EACH)('through %s, going back to a source, a header or a flag compiles nothing', (door) => {
  const app = new App(door, THREE_UNITS).spy();
  const step = (files: Record<string, string>) => [app.change(files).values('tools/user'), app.calls().compiled];
  const both = ['src/lib/answer.cpp', 'src/tools/user.cpp'];
  step({});
  expect(step({ 'include/answer.h': '#define ANSWER 7\nint answer();' })).toEqual([[7], both]);
  step({ 'config.ini': `${CONFIG}cflags = -DOTHER` });
  // This pair of header and flags is new to Nx, and for tools/main it is not new to the compiler.
  app.change({ 'src/tools/user.cpp': `${THREE_UNITS['src/tools/user.cpp']}\n` }).write({ '.nx/cache': null });
  expect(step({ ...THREE_UNITS, 'src/tools/user.cpp': app.read('app/src/tools/user.cpp') })).toEqual([[42], [both[1]]]);
});

test('it answers only where the record would: a header that shadows, another compiler, another variable', () => {
  const app = new Sandbox(VALUE).spy();
  expect(built(app)).toEqual([1, 1]);
  expect(built(app.write({ build: null, 'first/value.h': define('VALUE', 2) }))).toEqual([1, 2]);
  expect(built(app.write({ build: null, first: null }))).toEqual([0, 1]);
  expect(
    built(
      app
        .write({ build: null })
        .spy({ before: 'set -- -Ithird "$@"' })
        .write({ 'third/value.h': define('VALUE', 3) }),
    ),
  ).toEqual([1, 3]);
  app.env.SOURCE_DATE_EPOCH = '1';
  expect(built(app.write({ build: null }))).toEqual([1, 3]);
});

test('a second worktree at another depth compiles nothing, and its debug information is its own', () => {
  const app = new Sandbox({ ...VALUE, '../sdk/more.h': define('MORE', 10) }).spy();
  app.append('config.ini', `include_dirs = ${app.top}/sdk\n`);
  app.write({ 'src/main.cpp': prints('VALUE + MORE', '#include <value.h>\n#include <more.h>\n#include <stddef.h>') });
  app.sh('git init -q; git add -A; git commit -qm all; git worktree add -q ../trees/deep/second');
  expect([built(app), built(app, '../trees/deep/second')]).toEqual([
    [1, 11],
    [0, 11],
  ]);
  expect(app.bytes('../trees/deep/second/bin/app').includes(app.root)).toBe(false);
  app.write({ '../trees/deep/second/second/value.h': define('VALUE', 2) });
  expect([built(app, '../trees/deep/second'), built(app)]).toEqual([
    [1, 12],
    [0, 11],
  ]);
});

test('warnings and the files beside an object come back with it, and a dry run knows', () => {
  const app = new Sandbox({
    'config.ini': `${CONFIG}cflags = -gsplit-dwarf`,
    'src/main.cpp': 'int main() { int idle; }',
  });
  app.lana('build');
  const dwo = 'build/debug/app.objects/src/main.cpp.dwo';
  const before = app.bytes(dwo);
  app.lana('clean');
  expect(app.lana('build', '-n')).toContain('Restoring the object of src/main.cpp: it has not been built here');
  expect(app.lana('build')).toMatch(/Restoring the object of src\/main.cpp\n[^]*src\/main.cpp:1:18: warning: unused/);
  expect(app.bytes(dwo)).toEqual(before);
  expect(app.write({ [dwo]: null }).lana('build', '--explain')).toContain('main.cpp.dwo is missing');
});

test.each<[string, Record<string, string>]>([
  ['a header', { 'second/value.h': define('VALUE', 'int(sizeof __TIME__)') }],
  [
    'a flag',
    {
      'second/value.h': define('VALUE', 'int(sizeof NOW)'),
      'config.ini': `${VALUE['config.ini']}cflags = -DNOW=__TIME__`,
    },
  ],
])('an object that %s gives the time is compiled anew', (_, files) => {
  const app = new Sandbox({ ...VALUE, ...files }).spy();
  expect([built(app), built(app.write({ build: null }))]).toEqual([
    [1, 9],
    [1, 9],
  ]);
});

test('a system header that changes during a build leaves nothing under its old content', () => {
  const files = { 'src/a.cpp': defines('a', 'V', '#include <v.h>'), 'src/b.cpp': defines('b', 'V', '#include <v.h>') };
  const app = new Sandbox({
    ...files,
    'config.ini': `${CONFIG}jobs = 1`,
    'src/main.cpp': prints('a() + b()', 'int a(), b();'),
  });
  app.write({ '../system/v.h': define('V', 1), '../next': define('V', 5) });
  const swap = `case "$*" in *src/[ab].cpp*) [ ! -e ../first ] || [ ! -e ../next ] || mv ../next ../system/v.h; touch ../first;; esac`;
  app.spy({ before: `${swap}\nset -- -idirafter ${app.top}/system "$@"` }).lana('build');
  expect(app.has('../next')).toBe(false);
  expect(built(app.write({ build: null, '../system/v.h': define('V', 1) }))[1]).toBe(2);
});

test('damage, a cache that cannot be written and builds side by side cost no more than compiles', async () => {
  const app = new Sandbox(VALUE).spy();
  built(app);
  for (const damage of ['truncate -s 30', 'sed -i s/ELF/FLE/', 'truncate -s 0']) {
    app.sh(`${damage} ${OBJECTS}/*/*.result; rm -r build`);
    expect([built(app), built(app.write({ build: null }))]).toEqual([
      [1, 1],
      [0, 1],
    ]);
  }
  expect(built(app.write({ [OBJECTS]: null }).write({ build: null, [OBJECTS]: 'no folder' }))).toEqual([1, 1]);

  app
    .write({ [OBJECTS]: null, build: null })
    .sh('for n in 1 2 3 4; do cp -r . ../copy$n; echo "#define VALUE $((n % 2))" > ../copy$n/second/value.h; done');
  const copies = [1, 2, 3, 4].map((n) => `../copy${n}`);
  const ends = await Promise.all(
    [...copies.map((copy) => app.start(['lana', 'build'], copy)), app.start(['lana', 'cache', '--clear'])].map(
      ({ ended }) => ended,
    ),
  );
  expect(ends.map(({ code }) => code)).toEqual([0, 0, 0, 0, 0]);
  expect(copies.map((copy) => built(app.write({ [`${copy}/build`]: null }), copy)[1])).toEqual([1, 0, 1, 0]);
});

test('it keeps to its size by dropping what was used longest ago', () => {
  const version = (n: number) => ({ 'src/main.cpp': prints('data[0]', `char data[100000] = {${n}};`) });
  const app = new Sandbox({ 'config.ini': `${CONFIG}cache_size = 400 kB` }).spy();
  const compiled = [1, 2, 3, 1, 4, 1, 2].map((n) => built(app.write(version(n)))[0]);
  expect(compiled).toEqual([1, 1, 1, 0, 1, 0, 1]);
  expect(Number(app.sh(`cat ${OBJECTS}/*/* | wc -c`))).toBeLessThan(400_000);
  expect(app.lana('cache')).toMatch(/Size: +\d{3}(?:\.\d)? kB of 400 kB/);
  app.env.LANA_CACHE_SIZE = '2GiB';
  expect(app.lana('cache')).toContain(' of 2.1 GB');
  app.env.LANA_CACHE_SIZE = 'much';
  expect(app.fails(['lana', 'cache'])).toContain('Bad value for LANA_CACHE_SIZE in the environment: expected a size');
  expect(app.write({ 'config.ini': `${CONFIG}cache_size = 5` }).fails(['lana', 'build'])).toContain('config.ini:2: ');
});

test('lana cache shows and empties it, and cache = false leaves it alone', () => {
  const app = new Sandbox(VALUE).spy();
  built(app);
  const shown = (...args: string[]) => app.exec(['lana', 'cache', ...args], { cwd: '..' }).stdout;
  expect(shown()).toBe(`Folder:  ${app.top}/xdg/lana/objects\nObjects: 1\nSize:    8.2 kB of 5 GB\n`);
  expect(built(app.append('config.ini', 'cache = false').write({ build: null }))).toEqual([1, 1]);
  expect(shown('--clear')).toContain('Objects: 0\nSize:    0 B');
  expect([built(app.write({ build: null })), shown()]).toEqual([[1, 1], expect.stringContaining('Objects: 0')]);
});
