// [generate.name], and flex and bison. e2e/long/generators.spec.ts has Protobuf and Qt.
import { App, NX_IF_LONG, longTest } from '../support/doors';
import { MKTABLE, RULE, stepsIn, TABLES } from '../support/rules';
import { Sandbox, until } from '../support/sandbox';
import { CONFIG, directives, prints, under } from '../support/sources';
import { allCached, shareCache, Workspace } from '../support/workspace';

const withBonus = (bonus: number) => MKTABLE.replace('BONUS 0', `BONUS ${bonus}`);

/** A project whose program prints the `VALUE` of the rule's value.h. */
function ruled(lines: string, more = {}) {
  return {
    'config.ini': `${CONFIG}[generate.value]\n${lines}\n`,
    'src/show.cpp': prints('VALUE', `${directives('generated(value)')}#include "value.h"`),
    ...more,
  };
}

describe.each(NX_IF_LONG)('through %s', (door) => {
  test('a program follows the inputs, the tool, and what the generated code includes', () => {
    const app = new App(door, TABLES);
    expect(app.values('tools/user')).toEqual([12]);
    expect(app.change({ 'data/one.csv': 'one 20' }).values('tools/user')).toEqual([22]);
    expect(app.change({ 'src/tools/mktable.c': withBonus(100) }).values('tools/user')).toEqual([222]);
    expect(app.change({ 'include/base.h': '#define BASE 1000' }).values('tools/user')).toEqual([2222]);
    // A header that is no longer generated must not be found.
    expect(app.change({ 'data/two.csv': null }).buildFails()).toMatch(/two\.h: No such file/);
    expect(app.change({ 'data/two.csv': 'two 3' }).values('tools/user')).toEqual([2223]);
  });

  test('scripts, depfiles, other rules and headers from outside all count', () => {
    const app = new App(
      door,
      ruled(
        `inputs = {generate.first}/sum.txt
command = sed 's/^/#define VALUE LEVEL + /; 1i #include <level.h>' {in} > {out}
outputs = value.h
[generate.first]
inputs = data/list.txt
command = scripts/sum.sh {in} {out} {depfile}
outputs = sum.txt
depfile = sum.d`,
        {
          'scripts/sum.sh': '#!/bin/sh\ncat $(cat $1) > $2\necho "$2: $(cat $1)" > $3\n',
          'data/list.txt': 'data/number.txt',
          'data/number.txt': '1\n',
          '../../sdk/level.h': '#define LEVEL 10',
        },
      ),
    );
    app.env.CPATH = `${app.top}/sdk`;
    expect(app.values('show')).toEqual([11]);
    expect(app.change({ 'data/number.txt': '2\n' }).values('show')).toEqual([12]);
    expect(app.change({ '../../sdk/level.h': '#define LEVEL 20' }).values('show')).toEqual([22]);
    expect(app.append('app/scripts/sum.sh', 'echo 7 > $2\n').values('show')).toEqual([27]);
  });

  test('flex and bison need no rule, in C and in C++', () => {
    const grammar = (include: string, print: string) => `%{
#include <${include}>
#include "scale.h"
int yylex(void);
void yyerror(const char* text) { (void)text; }
%}
%token NUMBER
%%
all: sum { ${print}; };
sum: NUMBER | sum '+' NUMBER { $$ = $1 + $3; };
%%
int main(void) { return yyparse(); }
`;
    const scanner = (header: string) => `%option noyywrap nounput noinput
%{
#include "${header}"
%}
%%
[0-9]+ { yylval = atoi(yytext); return NUMBER; }
\\+ { return '+'; }
.|\\n {}
`;
    const app = new App(door, {
      'config.ini': `${CONFIG}[unit.plain]\nsources = c/*.y, c/*.l\n[unit.fancy]\nsources = cxx/sum.yy, cxx/sum.l`,
      'include/scale.h': '#define SCALE 1',
      'c/sum.y': grammar('stdio.h', 'printf("%d", $1 * SCALE)'),
      'c/words.l': scanner('y.tab.h'),
      'cxx/sum.yy': grammar('iostream', 'std::cout << $1 * SCALE'),
      'cxx/sum.l': scanner('sum.tab.hh'),
    });
    const sums = () => (
      expect(app.build()).not.toContain('warning'),
      ['plain', 'fancy'].map((name) => app.exec([app.path(`app/bin/${name}`)], { input: '40 + 2' }).stdout)
    );
    expect(sums()).toEqual(['42', '42']);
    app.edit('app/c/sum.y', '$1 + $3', '$1 - $3').change({ 'include/scale.h': '#define SCALE 2' });
    expect(sums()).toEqual(['76', '84']);
  });
});

test('only the steps that changed run, the same output compiles nothing, and clean leaves nothing', () => {
  const app = new Sandbox(TABLES);
  app.lana('build');
  expect(stepsIn(app.lana('build'))).toEqual([]);
  const output = app.write({ 'data/one.csv': 'one  10' }).lana('build', '--explain');
  expect([output, output.includes('Compiling')]).toEqual([expect.stringMatching(/one\.h.*\n?.*data\/one\.csv/), false]);
  expect(stepsIn(app.write({ 'data/two.csv': 'two 3' }).lana('build'))).toEqual([
    'Archiving tables.a',
    'Compiling two.cpp',
    'Generating two.h',
    'Linking user',
  ]);
  // An output that somebody has edited is made again.
  app.write({ 'build/tables.generated/two.cpp': 'int two() { return 0; }' }).lana('build');
  expect(app.run('bin/tools/user')).toBe('13');
  app.lana('clean');
  expect([app.has('build'), app.has('bin')]).toEqual([false, false]);
});

test('the steps of a rule run side by side', () => {
  const wait = 'touch {stem}.here; for i in $(seq 600); do test -f a.here -a -f b.here && break; sleep 0.1; done';
  const app = new Sandbox({
    'config.ini': `${CONFIG}[generate.both]\neach = *.in\ncommand = ${wait}; cat a.here b.here > {out}\noutputs = {stem}.txt`,
    'src/main.cpp': prints(1),
    'a.in': '',
    'b.in': '',
  });
  app.lana('build', '-j', '3');
  expect(app.sh('ls build/both.generated')).toBe('a.txt\nb.txt');
});

test('file names stay text, in any quotes', () => {
  const names = ['a b', '$(touch hit)', "it's", 'q"x', '-n', ';touch hit', '{dir}'];
  const app = new Sandbox({
    'config.ini': `${CONFIG}[generate.copies]\neach = *.in\ncommand = cat {in} "{in}" '{in}' > {dir}/{stem}.txt\noutputs = {stem}.txt`,
    'src/main.cpp': prints(1),
    ...Object.fromEntries(names.map((name) => [`${name}.in`, 'x'])),
  });
  app.lana('build');
  expect([app.has('hit'), ...names.map((name) => app.read(`build/copies.generated/${name}.txt`))]).toEqual([
    false,
    ...names.map(() => 'xxx'),
  ]);
});

test.each([
  ['command = echo 1 > {out}; exit 4\noutputs = value.h', /\[generate\.value\] exited with (?:code )?4/],
  ['command = echo 1 > {dir}/value.h\noutputs = value.h, other.h', /\[generate\.value\] did not write .*other\.h/],
  ['tools = no-such-tool\ncommand = no-such-tool\noutputs = value.h', /config\.ini:3: .*no-such-tool/],
  ['tools = tools/nothing\ncommand = true\noutputs = value.h', /config\.ini:3: Tool not found: tools\/nothing/],
  ['command = echo > {output}\noutputs = value.h', /config\.ini:3: Unknown placeholder: \{output\}/],
  ['outputs = value.h', /config\.ini:2: \[generate\.value\] has no command/],
  ['command = true\noutputs = ../value.h', /config\.ini:4: .*own folder/],
  ['inputs = gone.txt\ncommand = true\noutputs = value.h', /config\.ini:3: .*gone\.txt/],
  ['tools = show\ncommand = {show}\noutputs = value.h', /cycle: \[generate\.value\] -> show -> \[generate\.value\]/],
  [
    'inputs = {generate.value}/value.h\ncommand = true\noutputs = value.h',
    /cycle: \[generate\.value\] -> \[generate\.value\]/,
  ],
])('%j is an error that leaves nothing', (lines, message) => {
  const app = new Sandbox(ruled(lines));
  expect(app.fails(['lana', 'build'])).toMatch(message);
  expect(app.has('build/value.generated/value.h')).toBe(false);
});

test('an unknown rule, and a missing generator, name the line that asked', () => {
  const app = new Sandbox({ ...TABLES, 'src/lib/tables.cpp': directives('kind(static)', 'generated(table)') });
  expect(app.fails(['lana', 'build'])).toContain('tables.cpp:2: Rule not found: table (did you mean tables?)');
  const parser = new Sandbox({ 'config.ini': `${CONFIG}[unit.sum]\nsources = sum.y`, 'sum.y': '' });
  parser.sh(`mkdir ../few; for name in node sh g++ gcc as ld lana; do ln -s "$(command -v $name)" ../few; done`);
  parser.env.PATH = `${parser.top}/few`;
  expect(parser.fails(['lana', 'build'])).toMatch(/config\.ini:3: .*bison/);
});

test('under Nx a rule is a cached task, which affected reaches, and reading the graph runs nothing', async () => {
  const [ws, clone] = await shareCache(
    new Workspace(under('app', TABLES)),
    new Workspace(under('app', TABLES), { name: 'a clone' }),
  );
  expect([ws.commit().projects(), ws.has('app/build')]).toEqual([expect.arrayContaining(['generate-tables']), false]);
  ws.nx('build', 'app');
  expect([allCached(ws.nx('build', 'app')), allCached(clone.nx('build', 'app'))]).toEqual([true, true]);
  expect([clone.run('app/bin/tools/user'), allCached(clone.nx('build', 'app'))]).toEqual(['12', true]);
  const linked = (change: Record<string, string>) =>
    ws.affectedBy(under('app', change)).filter((name) => name !== 'app');
  expect(linked({ 'data/one.csv': 'one 1' })).toEqual(['lib-tables', 'tools-user']);
  expect(linked({ 'data/three.csv': 'three 1' })).toEqual(['lib-tables', 'tools-user']);
  expect(linked({ 'include/base.h': '' })).toEqual(['lib-tables', 'tools-user']);
  expect(linked({ 'src/tools/mktable.c': withBonus(1) })).toEqual(['lib-tables', 'tools-mktable', 'tools-user']);
});

longTest('unbatched, and on an agent, a header that only generated code includes still counts', () => {
  const ws = new Workspace(under('app', { ...TABLES, 'include/base.h': null }), { batch: false });
  ws.env.CPATH = `${ws.top}/sdk`;
  const base = (value: number) => ws.write({ '../sdk/base.h': `#define BASE ${value}` });
  base(1).nx('build', 'tools-user');
  base(2).agent({ projects: ['tools-user'] });
  expect([ws.run('app/bin/tools/user'), ws.agent({ projects: ['tools-user'] })]).toEqual(['16', []]);
  base(3).nx('build', 'tools-user');
  expect(ws.run('app/bin/tools/user')).toBe('18');
});

test.each(NX_IF_LONG)('through %s, a cross build makes its tool for this machine', (door) => {
  const app = new App(door, {
    ...TABLES,
    'config.ini': `${CONFIG}platform = windows\ncompiler = x86_64-w64-mingw32-g++\n${RULE}`,
  });
  const generated = () => (app.build(), app.read('app/build/tables.generated/one.cpp'));
  expect([generated(), app.bytes('app/bin/tools/user.exe').toString('latin1', 0, 2)]).toEqual([
    expect.stringContaining('BASE + 10'),
    'MZ',
  ]);
  app.change({ 'src/tools/mktable.c': withBonus(1) });
  expect(generated()).toContain('BASE + 11');
});

test.each(['ninja', 'make'])('%s builds an exported rule, and follows its input and its tool', (tool) => {
  const app = new Sandbox(TABLES);
  app.lana('export', tool);
  const built = () => (app.sh(`${tool} -j2`), app.run('bin/tools/user'));
  expect(built()).toBe('12');
  app.write({ 'data/one.csv': 'one 20' });
  expect(built()).toBe('22');
  app.write({ 'src/tools/mktable.c': withBonus(100) });
  expect(built()).toBe('222');
  app.write({ 'include/base.h': '#define BASE 1000' });
  expect([built(), app.sh(tool)]).toEqual(['2222', expect.stringMatching(/no work to do|Nothing to be done/)]);
});

test('watch sees an input, a new one and the tool', async () => {
  const app = new Sandbox(TABLES);
  const watch = app.start(['lana', 'watch', 'tools/user', '--run']);
  const shows = (text: string) => until(() => watch.output().includes(`\n${text}\n`), watch.output);
  await shows('12');
  app.write({ 'data/one.csv': 'one 20' });
  await shows('22');
  app.write({ 'src/tools/mktable.c': withBonus(100) });
  await shows('222');
  app.write({ 'data/three.csv': 'three 3' });
  await until(() => app.has('build/tables.generated/three.h'), watch.output);
  process.kill(watch.pid);
  await watch.ended;
});

test('generated sources go with unity, pch, lint, install and another project', () => {
  const app = new Sandbox({
    ...TABLES,
    'config.ini': `${CONFIG}unity = auto\npch = auto\n${RULE}`,
    '../far/config.ini': 'project_name = far\nuses = ../app',
    '../far/src/far.cpp': prints('two()', `${directives('link(app:tables)')}#include "two.h"`),
  });
  app.exec(['lana', 'build'], { cwd: '../far' });
  app.lana('clean');
  expect(app.lana('lint', 'tools/user')).not.toContain('error');
  app.lana('install', '--prefix', '../out');
  expect([app.run('../far/bin/far'), app.run('../out/bin/user'), app.read('../out/include/one.h')]).toEqual([
    '2',
    '12',
    'int one();\n',
  ]);
});

describe('a grammar', () => {
  const parser = (top: string) =>
    `${top}\n%{\nint yylex(void);\nvoid yyerror(const char* text) { (void)text; }\n%}\n%token WORD\n%%\nall: WORD;\n`;
  const files = (header: string, top = '', options = '') => ({
    'config.ini': CONFIG,
    'src/p.y': parser(top),
    'src/s.l': `${options}\n%option noyywrap nounput noinput\n%{\n#include "${header}"\n%}\n%%\n. return WORD;\n%%\n/* not std::vector */`,
    'src/show.c': `${directives('sources(p.y, s.l)')}#include "${header}"\nint main(void) { return yyparse(); }`,
  });

  test('may name its own outputs, which stay out of the project', () => {
    const app = new Sandbox({
      ...files('mine.h', '%output "mine.c"\n%defines "mine.h"', '%option outfile="scan.c" header-file="src/api.h"'),
      'src/api.h': 'by hand',
    });
    app.lana('build');
    expect([app.try([app.path('bin/show')], { input: 'x' }).code, app.read('src/api.h'), app.sh('ls')]).toEqual([
      0,
      'by hand',
      'bin\nbuild\ncompile_commands.json\nconfig.ini\nsrc',
    ]);
    expect(app.read('build/units/show.generated/mine.c')).toMatch(/^#line \d+ "src\/p\.y"/m);
  });

  test('is not hidden by a header from another build', () => {
    const app = new Sandbox(files('p.tab.h'));
    app.sh('bison -d src/p.y -o src/p.tab.c; rm src/p.tab.c');
    expect(app.fails(['lana', 'build'])).toContain('src/p.tab.h: This is left from another build');
    app.write({ 'src/p.tab.h': null }).lana('build');
  });
});
