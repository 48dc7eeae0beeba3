import { parseProgram } from '../flags/text';
import { basename } from '../paths';
import type { Location } from '../problem';
import type { Config } from './config';
import { overlay, type GlobalValues, type Platform, type Program } from './keys';

/** What one run asks for on top of config.ini. */
export interface Variant {
  profile?: string;
  overrides?: GlobalValues;
}

const DEBUG = { debug: true, optimize: false };

const BUILT_IN_PROFILES = new Map<string, GlobalValues>([
  ['debug', DEBUG],
  ['release', { debug: false, optimize: true }],
  ['relwithdebinfo', { debug: false, optimize: false, cflags: ['-g'] }],
  ['asan', { ...DEBUG, cflags: ['-fsanitize=address', '-fno-omit-frame-pointer'] }],
  ['ubsan', { ...DEBUG, cflags: ['-fsanitize=undefined', '-fno-sanitize-recover=undefined'] }],
  ['tsan', { ...DEBUG, cflags: ['-fsanitize=thread'] }],
  ['coverage', { ...DEBUG, cflags: ['--coverage'] }],
]);

export const HOST: Platform =
  process.platform === 'win32' ? 'windows' : process.platform === 'darwin' ? 'macos' : 'linux';

const DEFAULTS = {
  src_dir: 'src',
  build_dir: 'build',
  bin_dir: 'bin',
  dependencies_dir: 'dependencies',
  verbose: false,
  parallel_compilation: true,
  static_link: false,
  auto_link: false,
  platform: HOST,
  exclude: [],
  uses: [],
  include_dirs: [],
  lib_search_paths: [],
  libraries: [],
  pkg_config: [],
  cflags: [],
  cxxflags: [],
  ldflags: [],
  devenv_lib_paths: [],
} satisfies GlobalValues;

type Decided = keyof typeof DEFAULTS | 'debug' | 'optimize' | 'compiler' | 'c_compiler';

/** The global keys as they hold for one run. */
export interface Settings extends Omit<GlobalValues, Decided>, Required<Pick<GlobalValues, Decided>> {
  /** The profile's name, which is also the folder of its objects. */
  profile: string;
  /** Whether the run chose between debug and optimize, which then beats an entry's own choice. */
  modeForced: boolean;
  places: { [K in keyof GlobalValues]?: Location };
}

export function ownProfiles(config: Config): string[] {
  return [...config.layers.keys()].flatMap((name) =>
    name.startsWith('profile.') ? name.slice('profile.'.length) : [],
  );
}

export function isBuiltInProfile(name: string): boolean {
  return BUILT_IN_PROFILES.has(name);
}

/** The flags of those built-in profiles that instrument the program. */
export function profileFlags(): string[][] {
  return [...BUILT_IN_PROFILES.values()].flatMap(({ cflags, debug }) => (cflags && debug ? [cflags] : []));
}

export function profileNames(config: Config): string[] {
  return [...new Set([...BUILT_IN_PROFILES.keys(), ...ownProfiles(config)])];
}

/** The overrides for `--debug` and `--optimize`: each alone turns the other off. */
export function modeOverrides({ debug, optimize }: GlobalValues): GlobalValues {
  return debug || optimize ? { debug: debug ?? false, optimize: optimize ?? false } : { debug, optimize };
}

export function programFrom(text: string | undefined): Program | undefined {
  return text ? { words: parseProgram(text) } : undefined;
}

/** The same program under another name: `gcc-12` beside `g++-12`, `/opt/bin/clang` beside `/opt/bin/clang++`. */
function sibling({ words }: Program, rename: (name: string) => string): Program {
  const renamed = words.map((word) => {
    const name = basename(word);
    return word.startsWith('-') ? word : word.slice(0, -name.length) + rename(name);
  });
  return { words: renamed };
}

function defaultCCompiler(compiler: Program): Program {
  return sibling(compiler, (name) =>
    name
      .replace(/clang\+\+/, 'clang')
      .replace(/g\+\+/, 'gcc')
      .replace(/c\+\+/, 'cc')
      .replace(/^em\+\+/, 'emcc'),
  );
}

function defaultCompiler({ toolchain, platform }: GlobalValues): Program {
  if (toolchain === 'clang') return { words: ['clang++'] };
  return { words: [platform === 'windows' && HOST !== 'windows' ? 'x86_64-w64-mingw32-g++' : 'g++'] };
}

/** Applies, in rising order: defaults, environment, config.ini, its platform section, the profile, the overrides. */
export function resolveSettings(
  config: Config,
  { profile, overrides = {} }: Variant,
  env: NodeJS.ProcessEnv,
): Settings {
  const global = config.layers.get('global');
  const own = config.layers.get(`profile.${profile}`);
  const chosen = [BUILT_IN_PROFILES.get(profile ?? '') ?? {}, own?.values ?? {}, overrides].reduce(overlay);
  const platform = config.layers.get(`platform.${chosen.platform ?? global?.values.platform ?? HOST}`);
  const fromEnv = { compiler: programFrom(env.CXX), c_compiler: programFrom(env.CC), ar: programFrom(env.AR) };
  const below = [fromEnv, global?.values ?? {}, platform?.values ?? {}].reduce<GlobalValues>(overlay, {});
  // Asking for a toolchain means its compilers, whichever were named further down.
  if (chosen.toolchain) below.compiler = below.c_compiler = undefined;
  const values = overlay(below, chosen);

  const optimize = values.optimize ?? false;
  const debug = values.debug ?? !optimize;
  const compiler = values.compiler ?? defaultCompiler(values);
  const plainDebug = below.debug ?? !below.optimize;
  // With no profile, objects go to the folder of the built-in profile that gives the same flags, if there is one.
  const twin = plainDebug === Boolean(below.optimize) ? 'default' : plainDebug ? 'debug' : 'release';
  const places = { ...global?.places, ...platform?.places, ...own?.places };
  for (const key of Object.keys(overrides) as (keyof GlobalValues)[])
    // An override replaces a value, and only adds to a list.
    if (overrides[key] !== undefined && !Array.isArray(overrides[key])) delete places[key];
  return {
    ...(overlay<GlobalValues>(DEFAULTS, values) as Required<GlobalValues>),
    debug,
    optimize,
    compiler,
    c_compiler: values.c_compiler ?? defaultCCompiler(compiler),
    profile:
      profile && profileNames(config).includes(profile)
        ? profile
        : config.layers.has(`profile.${twin}`)
          ? '_default'
          : twin,
    modeForced: chosen.debug !== undefined || chosen.optimize !== undefined,
    places,
  };
}
