// A model of a small project and its surroundings, the changes that can happen to it, and the files that it stands for.
import fc from 'fast-check';
import { defines, directives, prints } from './sources';

const NAMES = ['a', 'b', 'c'] as const;
/** Where a header can be, in the order of search. `ignored/` is hidden from git, and the last is outside the workspace. */
const PLACES = ['src', 'ignored', 'include', '../../outside'] as const;

interface Library {
  kind: 'shared' | 'static';
  value: number;
  header: string;
  /** The sources that its glob takes. */
  parts: number[];
  /** Whether it calls, and whether it links, the next library. The two can disagree, which must fail. */
  calls: boolean;
  links: boolean;
  flag: number;
}

export interface State {
  headers: Record<string, number | undefined>;
  libraries: Library[];
  programs: {
    name: string;
    value: number;
    header: string;
    form: 'plain' | 'macro' | 'probe';
    library: number;
    static: boolean;
    broken: boolean;
  }[];
  common: number[];
  flag: number;
  compiler: number;
  cpath: number;
  external: number;
  hook: number;
  shader: number;
  profile: 'debug' | 'release';
}

const small = fc.integer({ min: 1, max: 3 });
const name = fc.constantFrom(...NAMES);
const rarely = fc.integer({ min: 0, max: 11 }).map((n) => n === 11);
const library = fc.record({
  kind: fc.constantFrom('shared', 'static'),
  value: small,
  header: name,
  parts: fc.subarray([1, 2]),
  calls: fc.boolean(),
  links: rarely.map((no) => !no),
  flag: small,
}) as fc.Arbitrary<Library>;
const program = (base: string) =>
  fc.record({
    name: fc.constantFrom(base, `${base}-renamed`),
    value: small,
    header: name,
    form: fc.constantFrom('plain', 'macro', 'probe'),
    library: fc.integer({ min: 0, max: 1 }),
    static: rarely,
    broken: rarely,
  }) as fc.Arbitrary<State['programs'][number]>;

export const anyState: fc.Arbitrary<State> = fc.record({
  headers: fc.constant(Object.fromEntries(NAMES.map((header) => [`include/${header}.h`, 1]))),
  libraries: fc.tuple(library, library),
  programs: fc.tuple(program('p'), program('q')),
  common: fc.subarray([1, 2]),
  flag: small,
  compiler: small,
  cpath: small,
  external: small,
  hook: small,
  shader: small,
  profile: fc.constant('debug'),
}) as fc.Arbitrary<State>;

export type Change =
  | { set: [path: (string | number)[], value: unknown] }
  | { damage: 'delete bin' | 'delete build' | 'overwrite outputs' | 'overwrite objects' | 'spoil records' | 'touch' }
  | { undo: true };

const set = (path: fc.Arbitrary<(string | number)[]>, value: fc.Arbitrary<unknown>) =>
  fc.record({ set: fc.tuple(path, value) });
const at = (...parts: (string | fc.Arbitrary<string | number>)[]) =>
  fc.tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)));
const which = fc.integer({ min: 0, max: 1 });
const headerPath = fc.tuple(fc.constantFrom(...PLACES), name).map(([place, header]) => `${place}/${header}.h`);

export const anyChange = fc.oneof(
  { weight: 5, arbitrary: set(at('headers', headerPath), fc.option(small, { nil: undefined, freq: 3 })) },
  { weight: 2, arbitrary: set(at('libraries', which), library) },
  { weight: 2, arbitrary: set(at('libraries', which, fc.constantFrom('value', 'flag')), small) },
  { weight: 1, arbitrary: set(at('libraries', which, 'parts'), fc.subarray([1, 2])) },
  { weight: 1, arbitrary: set(fc.constant(['programs', 0]), program('p')) },
  { weight: 1, arbitrary: set(fc.constant(['programs', 1]), program('q')) },
  { weight: 1, arbitrary: set(at('common'), fc.subarray([1, 2])) },
  { weight: 5, arbitrary: set(at(fc.constantFrom('flag', 'compiler', 'cpath', 'external', 'hook', 'shader')), small) },
  { weight: 1, arbitrary: set(at('profile'), fc.constantFrom('debug', 'release')) },
  {
    weight: 3,
    arbitrary: fc.record({
      damage: fc.constantFrom(
        'delete bin',
        'delete build',
        'overwrite outputs',
        'overwrite objects',
        'spoil records',
        'touch',
      ),
    }),
  },
  { weight: 3, arbitrary: fc.constant({ undo: true }) },
) as fc.Arbitrary<Change>;

export function withValue(state: State, [path, value]: [(string | number)[], unknown]): State {
  const next = structuredClone(state);
  const parent = path.slice(0, -1).reduce((node, key) => node[key], next);
  parent[path.at(-1)!] = value;
  return next;
}

const INCLUDES = {
  plain: (header: string) => `#include "${header}.h"`,
  macro: (header: string) => `#define QUOTE(x) #x\n#define NAME(x) QUOTE(x.h)\n#include NAME(${header})`,
  probe: (header: string) =>
    `#if __has_include(<${header}.h>)\n#include <${header}.h>\n#else\n#define HEADER 0\n#endif`,
};

/** Paths are from the project's folder. Every value reaches a program's output or a shader's bytes. */
export function filesOf(state: State, outside: string): Record<string, string> {
  const files: Record<string, string> = {
    'config.ini': `project_name = app\ncflags = -DFLAG=${state.flag}\ninclude_dirs = ignored, include, ${outside}\nlib_search_paths = ${outside}\nshaders_dir = bin/shaders
[dependencies]\nname = hook\ninputs = hook.in\noutputs = ignored/hook.h\nbuild_cmds = mkdir -p ignored; cp hook.in ignored/hook.h`,
    'hook.in': `#define HOOK ${state.hook}`,
    'src/shaders/s.comp': '#version 450\n#include "size.glsl"\nlayout(local_size_x = SIZE) in;\nvoid main() {}',
    'src/shaders/size.glsl': `#define SIZE ${state.shader}`,
    '../../tools/g++': `#!/bin/sh\nprintf '%s\\n' "$*" >> '${outside}/../calls'\nexec /usr/bin/g++ -DCOMPILER=${state.compiler} "$@"\n`,
    '../../outside/external.c': defines('external', state.external),
  };
  for (const n of [1, 2, 3]) files[`../../cpath${n}/env.h`] = `#define ENV ${n}`;
  for (const [path, value] of Object.entries(state.headers)) {
    if (value) files[path] = `#define HEADER ${value + 3 * PLACES.findIndex((place) => path.startsWith(place))}`;
  }
  const adds = (n: number) => `extern int total;\nstatic int added = total += ${n};\n`;
  for (const n of state.common) files[`src/common${n}.cpp`] = adds(n);
  state.libraries.forEach(({ kind, value, header, parts, calls, links, flag }, i) => {
    const top = directives(
      `kind(${kind})`,
      `sources(parts${i}/*.cpp)`,
      `public-cflags(-DPUBLIC${i}=${flag})`,
      `link(${i === 0 && links ? 'lib1' : ''})`,
    );
    files[`src/lib${i}.cpp`] = defines(
      `lib${i}`,
      `${value} + 5 * HEADER + 100 * ${i === 0 && calls ? 'lib1()' : 0}`,
      `${top}${INCLUDES.plain(header)}\nint lib1();`,
    );
    for (const n of parts)
      files[`src/parts${i}/${n}.cpp`] =
        `static int part = ${n};\nstatic int marked = __builtin_printf("part ${i} %d\\n", part);`;
  });
  state.programs.forEach((program, i) => {
    const { name, value, header, form, library, broken } = program;
    const top = directives(`unit-name(${name})`, `link(whole:lib${library}, external)`, `static(${program.static})`);
    const terms = [
      value,
      'HEADER',
      `PUBLIC${library}`,
      'FLAG',
      'COMPILER',
      'ENV',
      'HOOK',
      'total',
      'external()',
      'OPTIMIZED',
      `lib${library}()`,
    ];
    const above = `${top}${INCLUDES[form](header)}\n#include <env.h>\n#include "hook.h"\nint total, lib0(), lib1();\nextern "C" int external();
#ifdef __OPTIMIZE__\n#define OPTIMIZED 1\n#else\n#define OPTIMIZED 0\n#endif\n${broken ? 'nonsense' : ''}`;
    files[`src/main${i}.cpp`] = prints(`(${terms.map((term) => `printf("%d ", ${term})`).join(', ')}, 0)`, above);
  });
  return files;
}
