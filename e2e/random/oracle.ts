// What a build of a state must do, by the documented rules of the compilers and linkers. Lana is not asked.
import { HEADER_PLACES, LIBRARY_PLACES, type HeaderPlace, type LibraryPlace, type Program, type State } from './state';

export const headerValue = (place: HeaderPlace, value: number) => 10 * HEADER_PLACES.indexOf(place) + value;
export const externalValue = (place: LibraryPlace, value: number) => 10 * LIBRARY_PLACES.indexOf(place) + value;

/** Only `lib_search_paths` are on a program's run path, so a shared copy elsewhere is written as an archive. */
export const isShared = (state: State, place: LibraryPlace) =>
  state.externals[place]?.form === 'shared' && (place === 'vendor' || place === 'outside');

export function includeDirs({ switches }: State): HeaderPlace[] {
  return switches.reversed ? ['outside', 'include', 'ignored'] : ['ignored', 'include', 'outside'];
}

/** Beside the source for a quoted name, then the -I folders in their order, then the -isystem one. */
function headerOf(state: State, name: string, quoted: boolean): number | undefined {
  const places: HeaderPlace[] = [
    ...(quoted ? ['src' as const] : []),
    ...includeDirs(state),
    ...(state.switches.sysroot ? (['first', 'second'] as const) : []),
    state.symlinks.sdk ? 'sdk2' : 'sdk1',
  ];
  const place = places.find((one) => state.headers[`${one}/${name}`]);
  return place && headerValue(place, state.headers[`${place}/${name}`]!);
}

/** The -L folders, then LIBRARY_PATH, below which only GCC tries the machine's name, then GNU ld's own folders. */
function externalOf(state: State, program: Program): number | undefined {
  const places: LibraryPlace[] = [
    ...((state.switches.reversed ? ['outside', 'vendor'] : ['vendor', 'outside']) as LibraryPlace[]),
    ...(state.toolchain === 'gcc' ? ['multiarch' as const] : []),
    'env',
    ...(state.switches.sysroot && state.linker === 'bfd' ? ['local' as const] : []),
  ];
  const place = places.find((one) => state.externals[one] && !(program.static && isShared(state, one)));
  return place && externalValue(place, state.externals[place]!.value);
}

const sum = (numbers: number[]) => numbers.reduce((total, n) => total + n, 0);

function libraryValue(state: State, index: number): number {
  const { value, header, parts, calls, writable } = state.libraries[index];
  const next = index === 0 && calls ? libraryValue(state, 1) : 0;
  return value + 5 * headerOf(state, header, true)! + 1000 * sum(parts) + (writable ? 20_000 : 10_000) + 7 * next;
}

function programHeader(state: State, { form, header }: Program): number | undefined {
  if (form === 'far') return 100 + state.values.far;
  return form === 'probe' ? (headerOf(state, header, false) ?? 0) : headerOf(state, header, true);
}

export interface Verdict {
  /** The sources that must fail to compile and the outputs that must fail to link, when the build keeps going. */
  failures: string[];
  /** What each program that must be built prints, by its path. */
  prints: Record<string, string>;
  /** The other files that must be there. */
  files: string[];
}

export function verdictOn(state: State): Verdict {
  const { libraries, values, switches, profile } = state;
  const verdict: Verdict = { failures: [], prints: {}, files: [] };
  const holds = (condition: boolean, file: string) => condition || (verdict.failures.push(file), false);
  const compiled = libraries.map(({ header }, i) =>
    holds(headerOf(state, header, true) !== undefined, `src/lib${i}.c`),
  );
  const [{ calls, links, kind }] = libraries;
  const resolved = !calls || links;
  const ready = compiled[0] && (!links || compiled[1]);
  const built = [ready && holds(resolved || kind === 'static', 'bin/lib0.so'), compiled[1]];
  state.programs.forEach((program, i) => {
    const output = `bin/${program.name}`;
    const header = programHeader(state, program);
    const external = externalOf(state, program);
    if (!holds(!program.broken && header !== undefined, `src/main${i}.c`) || !built[program.library]) return;
    if (!holds(external !== undefined && (program.library === 1 || resolved), output)) return;
    const library = libraries[program.library];
    verdict.prints[output] = [
      `own ${program.value}`,
      `header ${header}`,
      `public ${library.flag}`,
      `flag ${values.flag}`,
      `compiler ${values.compiler}`,
      `cpath ${values.cpath}`,
      `hook ${10 * values.hookScript + values.hookInput}`,
      `symlink ${state.symlinks.header}`,
      `compileResponse ${values.compileResponse}`,
      `linkResponse ${values.linkResponse}`,
      `script ${values.script}`,
      `embedded ${values.embedded}`,
      `common ${sum(state.common)}`,
      `members ${sum(state.members.map(({ value }, n) => (n + 1) * (value + 10 * values.members)))}`,
      `option ${values.option + 1}`,
      `check ${Number(headerOf(state, 'b', false) !== undefined)}`,
      `cppflags ${values.cppflags}`,
      `external ${external}`,
      `optimized ${Number(profile === 'release')}`,
      `library ${libraryValue(state, program.library)}`,
      `data ${library.writable ? 2 : 1}`,
    ].join('\n');
    if (program.postLink) verdict.prints[`${output}.copy`] = verdict.prints[output];
    if (program.map) verdict.files.push(`maps/main${i}.map`);
    if (switches.splitDwarf) verdict.files.push(`build/${profile}/${program.name}.objects/src/main${i}.c.dwo`);
  });
  verdict.failures.sort();
  return verdict;
}
