// A model of a small project and its surroundings, and the changes that can happen to it.
import fc from 'fast-check';

export const HEADERS = ['a', 'b', 'c'] as const;
/** `ignored` is hidden from git. The others after `include` lie outside the workspace. */
export const HEADER_PLACES = ['src', 'ignored', 'include', 'outside', 'first', 'second', 'sdk1', 'sdk2'] as const;
export const LIBRARY_PLACES = ['vendor', 'outside', 'multiarch', 'env', 'local'] as const;

export type HeaderPlace = (typeof HEADER_PLACES)[number];
export type LibraryPlace = (typeof LIBRARY_PLACES)[number];

export interface Library {
  kind: 'shared' | 'static';
  value: number;
  header: string;
  /** The sources that its glob takes. */
  parts: number[];
  /** Whether the first library calls, and whether it links, the second. The two can disagree, which must fail. */
  calls: boolean;
  links: boolean;
  flag: number;
  /** Whether the variable that it exports is one that it writes to. */
  writable: boolean;
}

export interface Program {
  name: string;
  value: number;
  header: string;
  /** How it names its header. `far` is a macro that leads out of the include folders. */
  form: 'plain' | 'macro' | 'probe' | 'far';
  library: number;
  static: boolean;
  broken: boolean;
  map: boolean;
  postLink: boolean;
}

/** A copy of the library `external`. */
export interface External {
  form: 'archive' | 'thin' | 'script' | 'shared';
  value: number;
}

/** A small source, of those that `unity = auto` would like to compile together. */
export interface Member {
  value: number;
  /** How it could meet another of them. With `label`, only the assembler notices. */
  style: 'plain' | 'tentative' | 'header' | 'defines' | 'asks' | 'label';
  /** Whether it is in a static library, or a common source. */
  archived: boolean;
}

export interface State {
  /** By `<place>/<name>`. */
  headers: Record<string, number | undefined>;
  externals: Partial<Record<LibraryPlace, External>>;
  libraries: Library[];
  programs: Program[];
  common: number[];
  members: Member[];
  /** Values that each reach every program by a way of their own. */
  values: Record<(typeof VALUES)[number], number>;
  /** Which of two targets a symlink has: the `-isystem` folder's, and a header's. */
  symlinks: { sdk: number; header: number };
  switches: Record<(typeof SWITCHES)[number], boolean>;
  linker: 'bfd' | 'gold' | 'lld' | 'mold';
  toolchain: 'gcc' | 'clang';
  profile: 'debug' | 'release';
}

const VALUES = [
  'flag',
  'compiler',
  'cpath',
  'hookInput',
  'hookScript',
  'shader',
  'far',
  'script',
  'compileResponse',
  'linkResponse',
  'embedded',
  'option',
  'cppflags',
  'members',
] as const;
const SWITCHES = ['reversed', 'sysroot', 'ccache', 'splitDwarf', 'ownDepfiles', 'unity', 'cache', 'dangling'] as const;

export const DAMAGE = {
  'delete bin': 'rm -rf bin',
  'delete build': 'rm -rf build',
  'delete side outputs': 'find . -name "*.dwo" -o -name "*.map" -o -name "*.copy" | xargs rm -f',
  'overwrite outputs': 'find bin -type f -exec sh -c \'echo junk > "$1"\' - {} \\;',
  'overwrite objects': 'find build -name "*.o" -exec truncate -s 9 {} +',
  'spoil records': 'truncate -s 50 build/.lana/records-* build/.lana/files build/.lana/builds/*',
  'forget groups': 'find build -name .groups -delete',
  'spoil the cache': 'find ../../xdg/lana/objects -name "*[a-m].result" -exec sed -i s/ELF/FLE/ {} +',
  touch: 'find src include -type f -exec touch {} +',
};

const small = fc.integer({ min: 1, max: 3 });
const which = fc.integer({ min: 0, max: 1 });
const header = fc.constantFrom(...HEADERS);
const rarely = fc.integer({ min: 0, max: 11 }).map((n) => n === 11);
const linker = fc.constantFrom('bfd', 'gold', 'lld', 'mold');
const toolchain = fc.constantFrom('gcc', 'gcc', 'clang');
const external = fc.record({ form: fc.constantFrom('archive', 'thin', 'script', 'shared'), value: small });
const library = fc.record({
  kind: fc.constantFrom('shared', 'static'),
  value: small,
  header,
  parts: fc.subarray([1, 2]),
  calls: fc.boolean(),
  links: rarely.map((no) => !no),
  flag: small,
  writable: fc.boolean(),
});
const program = (base: string) =>
  fc.record({
    // As a folder, the program takes the place of a file of the same name.
    name: fc.constantFrom(base, `${base}-renamed`, `${base}/inside`),
    value: small,
    header,
    form: fc.constantFrom('plain', 'macro', 'probe', 'far'),
    library: which,
    static: rarely,
    broken: rarely,
    map: fc.boolean(),
    postLink: fc.boolean(),
  });
const member = fc.record({
  value: small,
  style: fc.constantFrom('plain', 'plain', 'tentative', 'header', 'defines', 'asks', 'label'),
  archived: fc.boolean(),
});
const MEMBERS = 5;
const each = <T>(names: readonly string[], value: fc.Arbitrary<T>) =>
  fc.record(Object.fromEntries(names.map((name) => [name, value])));

// These lie late in the search, so that most new ones shadow them.
const FIRST_HEADERS = { 'include/a': 1, 'outside/b': 1, 'sdk1/c': 1, 'sdk2/c': 1 };
const FIRST_EXTERNALS = { env: { form: 'archive', value: 1 } } as const;

export const anyState = fc.record({
  headers: fc.constant(FIRST_HEADERS),
  externals: fc.constant(FIRST_EXTERNALS),
  libraries: fc.tuple(library, library),
  programs: fc.tuple(program('p'), program('q')),
  common: fc.subarray([1, 2]),
  members: fc.array(member, { minLength: MEMBERS, maxLength: MEMBERS }),
  values: each(VALUES, small),
  symlinks: each(['sdk', 'header'], which),
  switches: each(SWITCHES, fc.boolean()),
  linker,
  toolchain,
  profile: fc.constantFrom('debug', 'release'),
}) as unknown as fc.Arbitrary<State>;

type Path = (string | number)[];
type Setting = [Path, unknown];

/** A change that comes while a program's source is being compiled, as a checkout's would. */
export interface Intrusion {
  set: Setting;
  /** Whether it comes before the compiler has read anything, or after it has read all. */
  early: boolean;
  /** Whether a header's whole folder is swapped for a copy, by renaming. */
  swaps: boolean;
}

/** A file of the user's, where a build may want to write. */
export interface Planting {
  path: string;
  text: string;
  cleans: boolean;
}

export type Change =
  | { set: Setting }
  | { damage: keyof typeof DAMAGE }
  | { intrude: Intrusion }
  | { plant: Planting }
  | { undo: true }
  | { mend: true };

function set(weight: number, path: (string | number | fc.Arbitrary<string | number>)[], value: fc.Arbitrary<unknown>) {
  const parts = path.map((part) => (typeof part === 'object' ? part : fc.constant(part)));
  return { weight, arbitrary: fc.record({ set: fc.tuple(fc.tuple(...parts), value) }) };
}

const headerPath = fc.tuple(fc.constantFrom(...HEADER_PLACES), header).map((parts) => parts.join('/'));

const intrusion = fc.record({
  set: fc
    .oneof(
      set(3, ['headers', headerPath], fc.option(small, { nil: undefined, freq: 2 })),
      set(3, ['headers', fc.constantFrom(...Object.keys(FIRST_HEADERS))], small),
      set(2, ['symlinks', fc.constantFrom('sdk', 'header')], which),
      set(1, ['values', fc.constantFrom('far', 'embedded', 'compileResponse')], small),
    )
    .map((change) => change.set),
  early: fc.boolean(),
  swaps: fc.boolean(),
});

const planting = fc.record({
  path: fc.constantFrom(
    ...['p', 'q'].flatMap((name) => [`bin/${name}`, `bin/${name}-renamed`, `bin/${name}/inside`]),
    ...['bin/lib0.so', 'bin/lib1.a', 'bin/archive.a', 'bin/shaders/s.comp.spv', 'bin/notes'],
    ...['compile_commands.json', 'build/notes', 'build/debug/notes.link/list'],
  ),
  text: fc.constantFrom('#!/bin/sh\necho mine\n', 'my notes\n'),
  cleans: rarely,
});

export const anyChange = fc.oneof(
  { weight: 5, arbitrary: fc.record({ intrude: intrusion }) },
  { weight: 4, arbitrary: fc.record({ plant: planting }) },
  set(8, ['headers', headerPath], fc.option(small, { nil: undefined, freq: 3 })),
  set(6, ['externals', fc.constantFrom(...LIBRARY_PLACES)], fc.option(external, { nil: undefined, freq: 3 })),
  set(2, ['libraries', which], library),
  set(2, ['libraries', which, fc.constantFrom('value', 'flag')], small),
  set(2, ['libraries', which, 'writable'], fc.boolean()),
  set(1, ['libraries', which, 'parts'], fc.subarray([1, 2])),
  set(2, ['programs', 0], program('p')),
  set(2, ['programs', 1], program('q')),
  set(1, ['common'], fc.subarray([1, 2])),
  set(6, ['members', fc.nat(MEMBERS - 1)], member),
  set(12, ['values', fc.constantFrom(...VALUES)], small),
  set(3, ['symlinks', fc.constantFrom('sdk', 'header')], which),
  set(5, ['switches', fc.constantFrom(...SWITCHES)], fc.boolean()),
  set(2, ['linker'], linker),
  set(1, ['toolchain'], toolchain),
  set(1, ['profile'], fc.constantFrom('debug', 'release')),
  { weight: 4, arbitrary: fc.record({ damage: fc.constantFrom(...Object.keys(DAMAGE)) }) },
  { weight: 4, arbitrary: fc.constant({ undo: true }) },
) as fc.Arbitrary<Change>;

export function withValue(state: State, [path, value]: Setting): State {
  const next = structuredClone(state);
  const parent = path.slice(0, -1).reduce((node, key) => node[key], next);
  parent[path.at(-1)!] = value;
  return next;
}

/** mold 1.10 aborts when it writes a map of these programs. */
export function feasible(state: State): State {
  return state.linker === 'mold'
    ? { ...state, programs: state.programs.map((one) => ({ ...one, map: false })) }
    : state;
}

/** The state without the mistakes that make a build fail. */
export function mended(state: State): State {
  return {
    ...state,
    headers: { ...state.headers, ...FIRST_HEADERS },
    externals: { ...state.externals, ...FIRST_EXTERNALS },
    libraries: state.libraries.map((library) => ({ ...library, links: true })),
    programs: state.programs.map((program) => ({ ...program, broken: false })),
  };
}
