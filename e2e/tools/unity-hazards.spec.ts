// The sources that unity = auto must keep apart. Their unit test, neighbours.spec.ts, puts most of them to Lana.
import {
  controlOf,
  hazardOf,
  HAZARDS,
  SYSTEM_HAZARDS,
  type Files,
} from '../../packages/core/src/features/unity/fit/hazards.fixture';
import { Sandbox } from '../support/sandbox';
import { under } from '../support/sources';
import { compiles, UNITY } from '../support/unity';

const MAIN = 'int a(void), b(void);\nint main() { int n = a(); return n + b(); }\n';

const languageOf = (files: Files) => ('a.c' in files ? 'c' : 'cpp');

/** Those of the others that are built too. */
const BUILT = ['one that a flag makes static', 'one in a forced include', 'using namespace further down'];

// This is a test of the hazards, and not of Lana.
(process.env.LANA_LONG ? test : test.skip)('each hazard changes its program when its sources are joined', () => {
  const app = new Sandbox();
  const unchanged = Object.entries({ ...HAZARDS, ...SYSTEM_HAZARDS }).filter(([, both], i) => {
    const { flags = '', ...files } = hazardOf(both);
    const language = languageOf(files);
    app.write(
      under(`h${i}`, { ...files, [`all.${language}`]: `#include "a.${language}"\n#include "b.${language}"\n${MAIN}` }),
    );
    const compiler = language === 'c' ? 'gcc' : 'g++';
    const other = `other.${language}` in files ? `other.${language}` : '';
    app.sh(`cd h${i}; ${compiler} -w ${flags.trim()} all.${language} ${other} -lm -o joined`);
    return app.try([app.path(`h${i}/joined`)]).code === 3;
  });
  expect(unchanged.map(([name]) => name)).toEqual([]);
});

test.each(['gcc', 'clang'])('with %s, hazards mean what they did, and their controls form groups', (toolchain) => {
  const app = new Sandbox({ 'config.ini': `${UNITY}toolchain = ${toolchain}\ndiscover = false\n` });
  const pairs = [...Object.entries(SYSTEM_HAZARDS), ...BUILT.map((name) => [name, HAZARDS[name]] as const)];
  const add = (unit: string, { flags = '', ...files }: Files) => {
    const source = `b.${languageOf(files)}`;
    app.write(under(unit, { ...files, [source]: `${files[source]}\n${MAIN}` }));
    app.append('config.ini', `[unit.${unit}]\nsources = ${unit}/*.c*\nlink = m\ncflags = -w -I${unit} ${flags}\n`);
  };
  pairs.forEach(([, files], i) => [add(`hazard${i}`, hazardOf(files)), add(`control${i}`, controlOf(files))]);
  const output = app.lana('build', '--explain');
  // No group may even be tried that the compiler would accept.
  expect(output).not.toContain('split');
  const outcome = (unit: string) => [
    compiles(output.replace(new RegExp(`^(?!.* ${unit}/).*`, 'gm'), '')).join(),
    app.try([app.path(`bin/${unit}`)]).code,
  ];
  expect(pairs.map(([name], i) => [name, ...outcome(`hazard${i}`), ...outcome(`control${i}`)])).toEqual(
    pairs.map(([name]) => [name, 'a,b', 3, 'ab', 3]),
  );
});

test("a source's own macros end with it", () => {
  const app = new Sandbox({
    'config.ini': `${UNITY}cflags = -DGIVEN=2`,
    'src/a.c': '#define OWN 1\n#undef GIVEN\nint a(void) { return OWN; }',
    'src/b.c': '#ifdef OWN\n#undef GIVEN\n#define GIVEN 0\n#endif\nint b(void) { return GIVEN; }',
    'src/main.c': MAIN,
  });
  expect([compiles(app.lana('build')), app.try([app.path('bin/app')]).code]).toEqual([['ab', 'm'], 3]);
});

test('a linker script still finds the objects that it names, and one that names none allows groups', () => {
  const script = (files: string) => `SECTIONS { .picked : { first = .; ${files} last = .; } } INSERT BEFORE .data;`;
  const app = new Sandbox({
    'config.ini': UNITY,
    'pick.ld': 'INCLUDE rules.ld',
    'rules.ld': script('*(.nothing)'),
    'src/a.c': 'char a[1] = {1};',
    'src/b.c': 'char b[2] = {1};',
    'src/lib/parts.c':
      '// build-directive: kind(static)\n// build-directive: sources(../../parts/*.c)\nchar p[1] = {1};',
    'parts/q.c': 'char q[4] = {1};',
    'src/main.c': `// build-directive: link(parts)
// build-directive: ldflags(-Wl,--script=pick.ld)
extern char first[], last[], p[], q[];
int main(void) { return (last - first) * p[0] * q[0]; }`,
  });
  const built = () => [compiles(app.lana('build')), app.try([app.path('bin/main')]).code];
  expect(built()).toEqual([['ab', 'm', 'pq'], 0]);
  expect(app.write({ 'rules.ld': script('*b.c.o(.data) *q.c.o(.data)') }) && built()).toEqual([
    ['a', 'b', 'p', 'q'],
    6,
  ]);
});
