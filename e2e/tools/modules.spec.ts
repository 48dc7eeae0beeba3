// C++20 modules, with GCC 12 and Clang 19.
import { App, NX_IF_LONG, type Door, longTest } from '../support/doors';
import { stepsIn } from '../support/rules';
import { Sandbox, until } from '../support/sandbox';
import { CONFIG, directives, OPTIMIZED, prints, under } from '../support/sources';
import { allCached, IS_NX_23, shareCache, Workspace } from '../support/workspace';

const [GCC, CLANG] = ['g++', 'clang++-19'];
const config = (compiler: string, more = '') => `${CONFIG}compiler = ${compiler}\n${more}\n`;
const exporting = (name: string, value: string | number, above = '') =>
  `export module ${name};\n${above}\nexport inline constexpr int ${name} = ${value};\n`;

/** `show` prints 1111: a digit each from a header, a partition, an implementation unit and a common module. */
const SHAPES = {
  'src/geometry/geometry.cppm': `${directives('unit-name(lib/geometry)', 'kind(static)', 'sources(*)', 'include-dirs(own)')}module;
#include "unit.h"
export module geometry;
export import :point;
export inline constexpr int unit = UNIT;
export int area();
`,
  'src/geometry/own/unit.h': '#define UNIT 1000\n',
  'src/geometry/point.ixx': 'export module geometry:point;\nexport inline constexpr int point = 100;\n',
  'src/geometry/inside.cpp': 'module geometry:inside;\nint inside() { return 10; }\n',
  'src/geometry/area.cpp': 'module geometry;\nimport :inside;\nint area() { return inside(); }\n',
  'src/all.mpp': exporting('all', 1, 'export import geometry;'),
  'src/show.cpp': prints('unit + point + area() + all', 'import all;'),
  'src/other.cpp': prints(1),
};

test.each([
  ['lana', GCC],
  ['lana', CLANG],
  ...(process.env.LANA_LONG
    ? [
        ['nx with the daemon', CLANG],
        ['nx unbatched, with no daemon', GCC],
      ]
    : []),
] as [Door, string][])('through %s with %s, a program follows all that its modules are made from', (door, compiler) => {
  const app = new App(door, { 'config.ini': config(compiler), ...SHAPES, 'src/again.cpp': SHAPES['src/show.cpp'] });
  expect([app.values('show', 'again'), app.build()]).toEqual([[1111, 1111], expect.not.stringContaining('warning')]);
  expect(app.edit('app/src/geometry/point.ixx', '100', '200').values('show')).toEqual([1211]);
  // A header that hides the one which the interface had read.
  expect(
    app
      .change({ 'src/geometry/unit.h': '#define UNIT (2000 + MORE)\n#ifndef MORE\n#define MORE 0\n#endif' })
      .values('show'),
  ).toEqual([2211]);
  app.append('app/src/geometry/geometry.cppm', directives('cflags(-DMORE=1000)'));
  expect(app.values('show', 'again')).toEqual([3211, 3211]);
  app.sh('touch app/src/geometry/*; rm -f app/build/.lana/modules/*/geometry-point.?cm');
  expect(app.append('app/src/show.cpp', 'int more;').values('show')).toEqual([3211]);
  app.build(...(door === 'lana' ? ['--profile=release'] : ['-c', 'release']));
  expect(app.run('app/bin/show')).toBe('3211');
});

test('an implementation unit compiles no importer, going back compiles nothing, and the reason is told', () => {
  const app = new Sandbox({ 'config.ini': config(GCC, 'unity = auto\npch = auto\nlauncher = ccache'), ...SHAPES });
  app.env.CCACHE_DIR = `${app.top}/ccache`;
  app.lana('build');
  const compiled = () => stepsIn(app.lana('build')).filter((step) => step.startsWith('Compiling'));
  app.edit('src/geometry/area.cpp', 'inside();', 'inside() * 2;');
  expect([compiled(), app.run('bin/show')]).toEqual([['Compiling area.cpp'], '1121']);
  app.edit('src/geometry/point.ixx', '100', '200');
  expect(app.lana('build', '--explain')).toMatch(/show\.cpp.*\n?.*src\/geometry\/point\.ixx changed/);
  app.edit('src/geometry/point.ixx', '200', '100');
  expect([app.lana('build'), app.run('bin/show')]).toEqual([expect.not.stringMatching(/ompiling/), '1121']);
  app.lana('clean');
  expect(app.has('build')).toBe(false);
});

describe.each([GCC, CLANG])('with %s', (compiler) => {
  test('an import links its library, of any kind or project, and gets a form that suits its flags', () => {
    const library = (name: string, value: number, ...more: string[]) =>
      `${directives(...more)}export module ${name};\nexport int ${name}();\n${compiler === GCC ? '' : 'module :private;'}\nint ${name}() { return ${value}; }\n`;
    const sum = 'import one;\nimport two;\nimport far;';
    const app = new Sandbox({
      'config.ini': config(compiler, 'uses = ../core'),
      'src/lib/one.cppm': library('one', 1, 'kind(shared)'),
      'src/lib/two.cxxm': library('two', 20, 'kind(library)'),
      '../core/config.ini': `project_name = core\ncompiler = ${compiler}`,
      '../core/include/far.h': '#define FAR 300',
      '../core/src/far.cpp': 'module;\n#include "far.h"\nexport module far;\nexport int far() { return FAR; }',
      'src/show.cpp': prints('one() + two() + far()', directives('cflags(-std=c++2b -fno-exceptions -pthread)') + sum),
      'tests/sums.cpp': `${sum}\nimport expected;\nint main() { return one() + two() + far() != expected; }`,
      'tests/expected.cppm': exporting('expected', 321),
    });
    app.lana('build');
    expect(app.run('bin/show')).toBe('321');
    // Split debug information ties an object to its place.
    app.append('config.ini', 'cflags = -gsplit-dwarf').lana('test');
    app.write({ '../core/include/far.h': '#define FAR 400' }).lana('install', '--prefix=../out');
    expect([app.run('../out/bin/show'), app.sh('find ../out -name "*.cppm"')]).toEqual([
      '421',
      '../out/share/app/modules/lib/one/src/lib/one.cppm',
    ]);
  });

  test("an import under #if, or in a header, follows the compiler's answer", () => {
    const app = new Sandbox({
      'config.ini': config(compiler),
      'include/choice.h': '#define FAST 1',
      'include/extra.h': '#ifndef EXTRA_H\n#define EXTRA_H\nimport extra;\n#endif',
      'src/extra.cppm': exporting('extra', 10, '#if 0\nimport nothing;\nimport extra;\n#endif'),
      'src/lib/fast.cppm': `${directives('kind(static)')}export module fast;\nexport int speed() { return 1; }`,
      'src/lib/slow.cppm': `${directives('kind(static)')}export module slow;\nexport int speed() { return broken; }`,
      'src/show.cpp': prints(
        'speed() + extra',
        '#include "choice.h"\n#include "extra.h"\n#if FAST\nimport fast;\n#else\nimport slow;\n#endif',
      ),
    });
    const shown = () => (app.lana('build', 'show'), app.run('bin/show'));
    expect(shown()).toBe('11');
    app.edit('src/lib/slow.cppm', 'broken', '2');
    expect(shown()).toBe('11');
    app.write({ 'include/choice.h': '#define FAST 0' });
    expect(shown()).toBe('12');
  });

  test("an interface that is compiled in an importer's dialect imports what that dialect asks for", () => {
    const choice = '#if __cplusplus > 202002L\nimport later;\n#define N later\n#else\n#define N 1\n#endif';
    const app = new Sandbox({
      'config.ini': config(compiler),
      'src/later.cppm': exporting('later', 23),
      'src/year.cppm': exporting('year', 'N', choice),
      'src/new.cpp': prints('year', `${directives('cflags(-std=c++2b)')}import year;`),
      'src/fast.cpp': prints('year', `${directives('cflags(-Ofast)')}import year;`),
      'src/careful.cpp': prints('year', `${directives('cflags(-Ofast -O2)')}import year;`),
    });
    app.lana('build');
    expect(['new', 'fast', 'careful'].map((name) => app.run(`bin/${name}`))).toEqual(['23', '1', '1']);
  });
});

test.each(NX_IF_LONG)("through %s, a used project's header imports for one with no such line", (door) => {
  const app = new App(door, {
    'config.ini': `${CONFIG}uses = ../core, ../old`,
    '../core/config.ini': 'project_name = core',
    '../core/include/far.h': '#pragma once\nimport far;',
    '../core/src/lib/far.cppm': directives('kind(static)') + exporting('far', 1),
    '../old/config.ini': 'project_name = old\nuses = ../core',
    '../old/src/year.cpp': `${directives('kind(static)')}int year() { return __cplusplus / 100 % 100; }`,
    'src/show.cpp': prints(
      'year() * 10 + far',
      `${directives('link(old:year, core:far)')}#include "far.h"\nint year();`,
    ),
  });
  expect(app.values('show')).toEqual([171]);
  expect(app.edit('core/src/lib/far.cppm', '= 1', '= 2').values('show')).toEqual([172]);
});

const STATIC = directives('kind(static)');

test.each([
  [
    'in used projects',
    {
      'config.ini': `${CONFIG}uses = ../core`,
      '../core/config.ini': 'project_name = core',
      '../core/src/one.cppm': STATIC + exporting('util', 1),
      '../core/src/two.cppm': STATIC + exporting('util', 2),
      'src/one.cppm': null,
    },
  ],
  [
    'in a generated file of another name',
    {
      'config.ini': `${CONFIG}[generate.made]\ninputs = util.txt\ncommand = cp {in} {out}\noutputs = made.cppm`,
      'util.txt': exporting('util', 2),
      'src/two.cpp': directives('kind(static)', 'generated(made)'),
    },
  ],
  ['under an #if that holds', { 'src/two.cppm': `${STATIC}module;\n#ifndef OLD\nexport module util;\n#endif` }],
])('two modules of one name are not linked together: %s', (_, files: Record<string, string | null>) => {
  const owner = files['../core/config.ini'] ? 'core:' : '';
  const app = new Sandbox({
    'config.ini': CONFIG,
    'src/one.cppm': STATIC + exporting('util', 1),
    'src/show.cpp': prints(1, directives(`link(${owner}one, ${owner}two)`)),
    ...files,
  });
  expect(app.fails(['lana', 'build'])).toMatch(/\.cppm:\d: The module util is exported twice/);
  expect(app.has('bin/show')).toBe(false);
});

test.each(NX_IF_LONG)('through %s, generated sources export and import', (door) => {
  const app = new App(door, {
    'config.ini': `${CONFIG}[generate.made]\neach = data/*.txt\ncommand = cp {in} {out}\noutputs = {stem}.cppm`,
    'data/table.txt': exporting('table', 'base + 1', 'import base;'),
    'src/lib/base.cppm': directives('kind(static)', 'generated(made)') + exporting('base', 10),
    'src/show.cpp': prints('table', 'import table;'),
  });
  expect(app.values('show')).toEqual([11]);
  expect(app.edit('app/data/table.txt', '+ 1', '+ 2').values('show')).toEqual([12]);
  expect(app.edit('app/src/lib/base.cppm', '10', '20').values('show')).toEqual([22]);
});

longTest.each(NX_IF_LONG)('through %s, import std is built once for a set of flags', (door) => {
  const app = new App(door, {
    'config.ini': config(CLANG, 'cflags = -stdlib=libc++ -std=c++23'),
    'src/lib/words.cppm': `${directives('kind(shared)')}export module words;\nimport std;\nexport std::string word() { return "42"; }`,
    'src/one.cpp': 'import std;\nimport words;\nint main() { std::println("{}", word()); }',
    'src/two.cpp': 'import std.compat;\nint main() { printf("7"); }',
  });
  app.build();
  expect([
    app.run('app/bin/one'),
    app.run('app/bin/two'),
    app.sh('ls app/build/.lana/modules/*/std.pcm | wc -l'),
  ]).toEqual(['42', '7', '1']);
});

test("Nx's cache serves an importer in another folder, and affected follows imports", async () => {
  const rest = { ...SHAPES, 'src/all.mpp': null };
  const files = under('app', {
    'config.ini': CONFIG,
    ...rest,
    'src/show.cpp': prints('point + area()', 'import geometry;'),
  });
  const [ws, clone] = await shareCache(new Workspace(files), new Workspace(files, { name: 'a clone' }));
  ws.commit().nx('build', 'app');
  expect([allCached(clone.nx('build', 'app')), clone.run('app/bin/show')]).toEqual([true, '110']);
  clone.edit('app/src/show.cpp', 'point +', 'unit + point +').nx('build', 'show');
  expect(clone.run('app/bin/show')).toBe('1110');
  const compiles = (file: string) =>
    ws.affectedBy({ [`app/src/${file}`]: `${ws.read(`app/src/${file}`)}\n` }, 'compile');
  expect(['geometry/own/unit.h', 'geometry/point.ixx', 'geometry/area.cpp'].map(compiles)).toEqual([
    ['lib-geometry', 'show'],
    ['lib-geometry', 'show'],
    IS_NX_23 ? ['lib-geometry', 'show'] : ['lib-geometry'],
  ]);
  ws.write({ 'app/src/other.cpp': prints('area()', 'import geometry;') }).nx('build', 'other');
  expect([ws.run('app/bin/other'), ws.json('show', 'project', 'other').implicitDependencies]).toEqual([
    '10',
    ['lib-geometry'],
  ]);
});

test.each([
  ['ninja', GCC],
  ['make', CLANG],
])('%s builds an export with %s, and compile_commands.json has commands that work', (tool, compiler) => {
  const app = new Sandbox({ 'config.ini': config(compiler), ...SHAPES });
  app.sh(`lana export ${tool}; rm -r build`);
  const built = () => (app.sh(`${tool} -j2`), app.run('bin/show'));
  expect(built()).toBe('1111');
  app.write({ 'src/geometry/own/unit.h': '#define UNIT 2000' });
  expect([built(), app.sh(tool)]).toEqual(['2111', expect.stringMatching(/no work to do|Nothing to be done/)]);
  app.lana('build');
  const entry = JSON.parse(app.read('compile_commands.json')).find(({ file }: { file: string }) =>
    file.endsWith('show.cpp'),
  );
  app.exec(entry.arguments);
  expect(app.lana('lint')).toContain('Sources that use modules are not linted.');
});

test('watch follows an interface', async () => {
  const app = new Sandbox({
    'config.ini': CONFIG,
    'src/a.cppm': exporting('a', 7001),
    'src/main.cpp': prints('a', 'import a;'),
  });
  const watch = app.start(['lana', 'watch', '--run']);
  await until(() => watch.output().includes('7001'), watch.output);
  app.write({ 'src/b.cppm': exporting('b', 7002) }).write({ 'src/a.cppm': exporting('a', 'b', 'import b;') });
  await until(() => watch.output().includes('7002'), watch.output);
  process.kill(watch.pid);
  expect((await watch.ended).output).toContain('Precompiling src/b.cppm');
});

test.each([
  [{ 'src/main.cpp': prints(1, '\nimport shape;') }, 'src/main.cpp:2: Module not found: shape (did you mean shapes?)'],
  [
    {
      'src/lib/own.cppm': directives('kind(static)') + exporting('shapes', 2),
      'src/main.cpp': prints('shapes', `${directives('link(own)')}import shapes;`),
    },
    'exported twice: src/shapes.cppm:1 and src/lib/own.cppm:2',
  ],
  [
    {
      'src/shapes.cppm': exporting('shapes', 1, 'void fail() { throw 1; }'),
      'src/main.cpp': prints('shapes', `${directives('cflags(-fno-exceptions)')}import shapes;`),
    },
    'src/shapes.cppm: note: To suit an importer, this module was compiled with -fno-exceptions.',
  ],
  [
    { 'src/shapes.cppm': Buffer.from(`\ufeff${exporting('shapes', 1)}`, 'utf16le') },
    'shapes.cppm:1: A source that uses modules cannot be UTF-16',
  ],
  [{ 'src/twin.cpp': `\n${exporting('shapes', 2)}` }, 'exported twice: src/shapes.cppm:1 and src/twin.cpp:2'],
  [
    { 'src/shapes.cppm': exporting('shapes', 1, 'import b;'), 'src/b.cppm': exporting('b', 1, 'import shapes;') },
    /src\/\w+\.cppm:2: Import cycle: (shapes -> b -> shapes|b -> shapes -> b)/,
  ],
  [
    { 'src/main.cpp': prints(1, 'import <vector>;') },
    'src/main.cpp:1: Lana builds no header units. Write: #include <vector>',
  ],
  [
    { 'src/main.cpp': prints(1, 'import std;') },
    'src/main.cpp:1: The standard library of this GCC 12 has no module std',
  ],
  [
    { 'config.ini': config('clang++-14') },
    /pp?m?:1: Modules need GCC 12 or Clang 16, or later, and clang\+\+-14 is Clang 14/,
  ],
  [{ 'config.ini': config(GCC, 'cflags = -std=c++17') }, /:1: Modules need C\+\+20, and this has -std=c\+\+17/],
  [{ 'src/shapes.cppm': exporting('shapes', 'broken') }, /src\/shapes\.cppm:3:\d+: error/],
])('%j is an error', (files, message) => {
  const app = new Sandbox({
    'config.ini': CONFIG,
    'src/shapes.cppm': exporting('shapes', 1),
    'src/main.cpp': prints('shapes', 'import shapes;'),
    ...files,
  });
  expect(app.fails(['lana', 'build', '-k'])).toMatch(message);
});

test('flags that may change a type, and a library that lacks what it imports, are warnings', () => {
  const app = new Sandbox({
    'config.ini': config(CLANG),
    'src/base.cppm': exporting('base', 1),
    'src/lib/bytes.cppm':
      directives('kind(static)', 'cflags(-funsigned-char)') + exporting('bytes', 'base', 'import base;'),
    'src/show.cpp': prints('bytes', `${directives('cflags(-DCHOSEN=bytes)', 'link(bytes)')}import CHOSEN;`),
  });
  const output = app.lana('build');
  expect(output).toContain(
    'bytes.cppm: warning: To suit an importer, this module was compiled without -funsigned-char',
  );
  expect(output).toContain('bytes.cppm:4: warning: base is in the common source src/base.cppm');
  expect(app.run('bin/show')).toBe('1');
});

test('a project that only could use modules is built as before', () => {
  const app = new Sandbox({
    'config.ini': CONFIG,
    'src/inline.ixx': 'return 17;',
    'src/other.cpp': OPTIMIZED.replace('int main', 'struct module {};\nstruct Holder {\n  module held;\n};\nint other'),
    'src/main.cpp': prints('int(__cplusplus / 100 % 100)', '#ifdef __cpp_modules\nimport std;\n#endif'),
  });
  const shown = () => (app.lana('build'), app.run('bin/app'));
  expect([shown(), (app.append('config.ini', 'cflags = -std=c++20'), shown())]).toEqual(['17', '20']);
});
