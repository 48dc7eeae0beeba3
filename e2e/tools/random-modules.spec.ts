// The rule of random-changes.spec.ts, for projects of C++20 modules. The same variables make the run longer.
import fc from 'fast-check';
import { seedsFor } from '../random/seeds';
import { directives, prints, under } from '../support/sources';
import { Workspace } from '../support/workspace';

const PROJECTS = Number(process.env.LANA_PROJECTS ?? 1);
const STEPS = Number(process.env.LANA_STEPS ?? 10);
const RARITY = Number(process.env.LANA_RARITY ?? 20);

const COUNT = 5;
/** A module imports only earlier ones, so these are in the order of their dependencies. The last are common sources. */
const HOMES = ['low', 'high', 'common'];

const digit = fc.integer({ min: 1, max: 9 });
const anyModule = fc.record({
  value: digit,
  /** In its header, and in one beside it that hides that. */
  header: digit,
  hiding: fc.option(digit, { freq: 2 }),
  body: digit,
  form: fc.constantFrom('whole', 'partition', 'implementation'),
  imports: fc.array(fc.constantFrom('no', 'yes', 'if'), { minLength: COUNT, maxLength: COUNT }),
  extension: fc.constantFrom('cppm', 'ixx', 'cpp'),
  isThere: fc.integer({ min: 0, max: 7 }).map(Boolean),
});
const anySettings = fc.record({
  compiler: fc.constantFrom('g++', 'clang++-19'),
  /** The first module of each home but the first. */
  cuts: fc.tuple(fc.integer({ min: 0, max: 2 }), fc.integer({ min: 2, max: COUNT })),
  kinds: fc.tuple(fc.constantFrom('static', 'shared'), fc.constantFrom('static', 'shared')),
  macros: fc.tuple(digit, digit),
  dialect: fc.constantFrom('', '-std=c++2b', '-fno-exceptions', '-fno-rtti -pthread'),
  on: fc.boolean(),
  more: fc.constantFrom('', 'unity = auto', 'cache = false', 'optimize = true'),
});
type Module = typeof anyModule extends fc.Arbitrary<infer T> ? T : never;
type Settings = typeof anySettings extends fc.Arbitrary<infer T> ? T : never;

const homeOf = (n: number, { cuts }: Settings) => cuts.filter((cut) => n >= cut).length;
const earlier = (n: number) => Array.from({ length: n }, (_, index) => index);

function filesOf(modules: Module[], settings: Settings) {
  const { compiler, kinds, macros, dialect, on, more } = settings;
  const files: Record<string, string> = {
    'config.ini': `project_name = app\ncompiler = ${compiler}\n${more}\n`,
    'include/switch.h': `#define ON ${Number(on)}\n#ifndef MACRO\n#define MACRO 0\n#endif\n`,
    'src/show.cpp': prints(
      earlier(COUNT)
        .map((n) => `v${n} + f${n}()`)
        .join(' + '),
      directives(`cflags(-DSHOW ${dialect})`) +
        earlier(COUNT)
          .map((n) => `import m${n};\n`)
          .join(''),
    ),
  };
  for (const index of [0, 1])
    files[`src/${HOMES[index]}/unit.cpp`] = directives(
      `kind(${kinds[index]})`,
      'sources(*)',
      `cflags(-DMACRO=${macros[index]})`,
    );
  modules.forEach(({ value, header, hiding, body, form, imports, extension, isThere }, n) => {
    const stem = `src/${HOMES[homeOf(n, settings)]}/m${n}`;
    files[`include/m${n}.h`] = `#define HEADER ${header}\n`;
    if (hiding) files[`${stem}.h`] = `#define HEADER ${hiding}\n`;
    if (!isThere) return;
    const each = (text: (other: number) => string) =>
      earlier(n)
        .map((other) => ({ no: '', yes: text(other), if: `#if ON\n${text(other)}#endif\n` })[imports[other]])
        .join('');
    const fragment = `module;\n#include "switch.h"\n#include "m${n}.h"\n`;
    const constant = `${each((other) => `import m${other};\n`)}export inline constexpr int v${n} = ${value} + 10 * HEADER + 100 * MACRO\n${each((other) => `+ v${other}\n`)};\n`;
    const defined = `int f${n}() { return 1000 * ${body}; }\n`;
    const top =
      form === 'partition'
        ? `export module m${n};\nexport import :part;\n`
        : `${fragment}export module m${n};\n${constant}`;
    files[`${stem}.${extension}`] = `${top}export ${form === 'implementation' ? `int f${n}();\n` : defined}`;
    if (form === 'partition') files[`${stem}-part.cppm`] = `${fragment}export module m${n}:part;\n${constant}`;
    if (form === 'implementation') files[`${stem}-body.cpp`] = `module m${n};\n${defined}`;
  });
  return under('app', files);
}

/** What the program must print. Nothing if it must not build. */
function expected(modules: Module[], settings: Settings) {
  if (!modules.every(({ isThere }) => isThere)) return undefined;
  const constant = (n: number): number => {
    const { value, header, hiding, imports } = modules[n];
    const taken = earlier(n).filter((other) => imports[other] === 'yes' || (imports[other] === 'if' && settings.on));
    const own = value + 10 * (hiding ?? header) + 100 * (settings.macros[homeOf(n, settings)] ?? 0);
    return taken.reduce((sum, other) => sum + constant(other), own);
  };
  return String(modules.reduce((sum, { body }, n) => sum + constant(n) + 1000 * body, 0));
}

const DAMAGE = [
  'rm -rf app/build/.lana/modules',
  'rm -rf app/build app/bin',
  'find app/src app/include -type f -exec touch {} +',
  'for file in app/build/.lana/modules/*/m1.?cm; do test ! -f $file || echo damaged > $file; done',
];

/** One field of a module or of the settings gets a new value. */
const anyChange = fc.record({
  // Past the modules come the settings, twice, and damage.
  place: fc.integer({ min: 0, max: COUNT + 2 }),
  field: fc.nat(1000),
  module: anyModule,
  settings: anySettings,
  door: fc.integer({ min: 0, max: RARITY - 1 }),
});

test.each(seedsFor(PROJECTS))(
  `${STEPS} random changes to the modules of project %d`,
  (seed) => {
    const start = fc.array(anyModule, { minLength: COUNT, maxLength: COUNT });
    const changes = fc.array(anyChange, { minLength: STEPS, maxLength: STEPS });
    const [[modules, settings, steps]] = fc.sample(fc.noBias(fc.tuple(start, anySettings, changes)), {
      seed,
      numRuns: 1,
    });
    const ws = new Workspace();
    let written: Record<string, string> = {};
    steps.forEach(({ place, field, door, ...drawn }, index) => {
      for (const module of modules) module.isThere = true;
      const [old, fresh] = place < COUNT ? [modules[place], drawn.module] : [settings, drawn.settings];
      const [key, value] = Object.entries(fresh)[field % Object.keys(fresh).length];
      // At the first step there is nothing to damage yet.
      if (place > COUNT + 1 && index > 0) ws.sh(DAMAGE[field % DAMAGE.length]);
      else Object.assign(old, { [key]: value });
      const files = filesOf(modules, settings);
      const names = Object.keys({ ...written, ...files }).filter((name) => written[name] !== files[name]);
      ws.write(Object.fromEntries(names.map((name) => [name, files[name] ?? null])));
      written = files;
      const { code, output } =
        [() => ws.try(['nx', 'build', 'show']), () => ws.tryAgent({ projects: ['show'] })][door]?.() ??
        ws.try(['lana', 'build'], { cwd: 'app' });
      const wanted = expected(modules, settings);
      const got = code === 0 ? ws.run('app/bin/show') : /Module not found/.test(output) ? undefined : output;
      expect({ index, key, door, got }).toEqual({ index, key, door, got: wanted });
    });
    if (process.env.LANA_PROJECTS) process.stdout.write(`seed ${seed}: ${STEPS} changes to modules\n`);
  },
  3_600_000,
);
