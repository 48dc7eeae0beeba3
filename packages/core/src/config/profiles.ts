// Profiles: the built-in ones, and how several are stacked.
import { postOrder, unique } from '../collections';
import { LanaError, type Problem } from '../problem';
import { didYouMean } from '../text/nearest';
import type { Config } from './config';
import type { GlobalValues } from './keys';

const DEBUG = { debug: true, optimize: false };

const MODES = new Map<string, GlobalValues>([
  ['debug', DEBUG],
  ['release', { debug: false, optimize: true }],
  ['relwithdebinfo', { debug: false, optimize: false, cflags: ['-g'] }],
]);

/** An instrumenting profile is a debug build, unless an earlier one chose otherwise. Its reports always need `-g`. */
const INSTRUMENTS = new Map<string, string[]>([
  ['asan', ['-fsanitize=address', '-fno-omit-frame-pointer']],
  ['ubsan', ['-fsanitize=undefined', '-fno-sanitize-recover=undefined']],
  ['tsan', ['-fsanitize=thread']],
  // Without the second flag, threads would lose counts.
  ['coverage', ['--coverage', '-fprofile-update=prefer-atomic']],
]);

export const BUILT_IN_PROFILES: readonly string[] = [...MODES.keys(), ...INSTRUMENTS.keys()];

export function isBuiltInProfile(name: string): boolean {
  return BUILT_IN_PROFILES.includes(name);
}

/** The flags of those built-in profiles that instrument the program. */
export function profileFlags(): string[][] {
  return [...INSTRUMENTS.values()];
}

/** What a built-in profile lays over `before`, the values of the profiles below it. Nothing for any other name. */
export function builtInValues(name: string, before: GlobalValues): GlobalValues {
  const cflags = INSTRUMENTS.get(name);
  if (!cflags) return MODES.get(name) ?? {};
  return before.debug === undefined && before.optimize === undefined
    ? { ...DEBUG, cflags }
    : { cflags: [...(before.debug ? [] : ['-g']), ...cflags] };
}

export function ownProfiles(config: Pick<Config, 'layers'>): string[] {
  return [...config.layers.keys()].flatMap((name) =>
    name.startsWith('profile.') ? name.slice('profile.'.length) : [],
  );
}

export function profileNames(config: Pick<Config, 'layers'>): string[] {
  return unique([...BUILT_IN_PROFILES, ...ownProfiles(config)]);
}

/** The names in `release,asan`. */
export function splitProfiles(text: string | undefined): string[] {
  return unique(text?.split(/[\s,]+/).filter(Boolean) ?? []);
}

function parentsOf(config: Config, name: string): string[] {
  return config.layers.get(`profile.${name}`)?.values.inherits ?? [];
}

/** The profiles that apply, each once and after those that it inherits. Names that the project lacks are left out. */
export function stackOf(config: Config, text: string | undefined): string[] {
  const known = profileNames(config);
  return postOrder(splitProfiles(text), (name) => parentsOf(config, name)).filter((name) => known.includes(name));
}

/** The names that hold as conditions. A build that names no mode has the one whose flags it has. */
export function activeProfiles(
  stack: string[],
  { debug, optimize }: Pick<GlobalValues, 'debug' | 'optimize'>,
): string[] {
  if (stack.some((name) => MODES.has(name)) || debug === optimize) return stack;
  return [...stack, debug ? 'debug' : 'release'];
}

function unknownProfile(name: string, known: string[]): string {
  return `Unknown profile: ${name}${didYouMean(name, known, `. Choose from ${known.join(', ')}.`)}`;
}

export function checkProfile(config: Config, text: string | undefined): void {
  const known = profileNames(config);
  const stranger = splitProfiles(text).find((name) => !known.includes(name));
  if (stranger) throw new LanaError(unknownProfile(stranger, known));
}

/** Finds what is wrong with the `inherits` keys. */
export function inheritanceProblems(config: Config): Problem[] {
  const known = profileNames(config);
  const problems = [...config.layers].flatMap(([section, { values, places }]): Problem[] => {
    const at = places.inherits;
    if (at && !section.startsWith('profile.')) return [{ at, message: 'inherits belongs under a [profile.name].' }];
    return (values.inherits ?? []).flatMap((name) =>
      known.includes(name) ? [] : { at, message: unknownProfile(name, known) },
    );
  });
  postOrder(
    ownProfiles(config),
    (name) => parentsOf(config, name),
    (path, target) =>
      problems.push({
        at: config.layers.get(`profile.${path.at(-1)}`)?.places.inherits,
        message: `These profiles inherit from each other: ${[...path.slice(path.indexOf(target)), target].join(' -> ')}`,
      }),
  );
  return problems;
}
