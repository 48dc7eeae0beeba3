import { Disk } from '../disk/disk';
import { parseFlags, parseProgram } from '../flags/text';
import { basename, dirname } from '../paths';
import { platformNamed } from '../platforms';
import type { Platform } from '../platforms/platform';
import { asProblem, LanaError, type Location } from '../problem';
import { chooseCompiler, platformIn } from './compiler-choice';
import type { Config } from './config';
import { forHost, hostVariables } from './for-host';
import { overlay, type GlobalValues, type Program } from './keys';
import { builtInValues, profileNames, splitProfiles, stackOf } from './profiles';

/** What one run asks for on top of config.ini. */
export interface Variant {
  /** One name, or several with commas between them. */
  profile?: string;
  /** Profiles that apply in place of `profile`, which then only names the folder. Nx has fixed that beforehand. */
  stack?: string;
  overrides?: GlobalValues;
  /** The label tells this variant's configured files from those of others that must be on disk at the same time. */
  label?: string;
  /** Set for the tools that a cross build runs on this machine. */
  host?: true;
  /** Set for the instrumented build of `lana pgo`. */
  training?: true;
}

const DEFAULTS = {
  src_dir: 'src',
  build_dir: 'build',
  bin_dir: 'bin',
  dependencies_dir: 'dependencies',
  verbose: false,
  parallel_compilation: true,
  static_link: false,
  auto_link: false,
  discover: true,
  lib_prefix: false,
  unity: false,
  link_common: 'all',
  cache: true,
  exclude: [],
  uses: [],
  include_dirs: [],
  lib_search_paths: [],
  libraries: [],
  pkg_config: [],
  prefix_path: [],
  cflags: [],
  cxxflags: [],
  conlyflags: [],
  options: [],
  configure: [],
  install_files: [],
  ldflags: [],
  devenv_lib_paths: [],
} satisfies GlobalValues;

type Decided = keyof typeof DEFAULTS | 'debug' | 'optimize' | 'compiler' | 'c_compiler';

/** The global keys as they hold for one run. */
export interface Settings extends Omit<GlobalValues, Decided | 'platform'>, Required<Pick<GlobalValues, Decided>> {
  platform: Platform;
  /** The profile's name, which is also the folder of its objects. */
  profile: string;
  /** The profiles that apply, in rising order. */
  stack: string[];
  /** The flags of `CPPFLAGS` with `CFLAGS`, and with `CXXFLAGS`. The flags of `LDFLAGS` start `ldflags`. */
  fromEnvironment: Record<'c' | 'c++', string[]>;
  /** Whether anything chose between debug and optimize, which then beats an `-O` from the environment. */
  modeChosen: boolean;
  /** Whether the run chose between debug and optimize, which then beats an entry's own choice. */
  modeForced: boolean;
  places: { [K in keyof GlobalValues]?: Location };
  /** The folders of a cross build, inside which its tools for this machine have their own. */
  outerFolders?: string[];
  training?: true;
}

/** The overrides for `--debug` and `--optimize`: each alone turns the other off. */
export function modeOverrides({ debug, optimize }: GlobalValues): GlobalValues {
  return debug || optimize ? { debug: debug ?? false, optimize: optimize ?? false } : { debug, optimize };
}

export function programFrom(text: string | undefined): Program | undefined {
  return text ? { words: parseProgram(text) } : undefined;
}

/** The tools that were chosen for native builds are of no use to a platform that has a kit of its own. */
function forPlatform({ name, tools: { kit } }: Platform, values: GlobalValues): GlobalValues {
  if (!kit || values.platform === name) return values;
  const suited = (program?: Program): Program | undefined =>
    program?.words.some((word) => kit.has(basename(word))) ? program : undefined;
  const { compiler, c_compiler, ar } = values;
  return { ...values, compiler: suited(compiler), c_compiler: suited(c_compiler), ar: suited(ar) };
}

function flagsIn(env: NodeJS.ProcessEnv, name: string): string[] {
  try {
    return env[name] ? parseFlags(env[name]) : [];
  } catch (error) {
    throw new LanaError(`Bad value for ${name} in the environment: ${asProblem(error).message}`);
  }
}

/** The name of the folder for a variant's objects. `below` is what holds with no profile. */
function folderOf(config: Config, profile: string | undefined, below: GlobalValues): string {
  const named = splitProfiles(profile).filter((name) => profileNames(config).includes(name));
  if (named.length > 0) return named.join('+');
  // With no profile, objects go to the folder of the built-in profile that gives the same flags, if there is one.
  const debug = below.debug ?? !below.optimize;
  const twin = debug === Boolean(below.optimize) ? 'default' : debug ? 'debug' : 'release';
  return config.layers.has(`profile.${twin}`) ? '_default' : twin;
}

/**
 * Applies, in rising order: defaults, environment, config.ini, its platform section, the profiles, the overrides.
 * Without `builtIn`, the built-in profiles add nothing of their own.
 */
export function resolveSettings(
  config: Config,
  variant: Variant,
  given: NodeJS.ProcessEnv,
  builtIn = true,
  disk: Disk = new Disk(undefined, given),
): Settings {
  const { profile, overrides = {}, host: isForHost, training } = variant;
  const env = isForHost ? hostVariables(given) : given;
  const top = config.layers.get('global');
  const global = top && isForHost ? { ...top, values: forHost(top.values) } : top;
  const stack = stackOf(config, variant.stack ?? profile);
  const own = stack.map((name) => config.layers.get(`profile.${name}`));
  const stacked = stack.reduce<GlobalValues>(
    (before, name, index) =>
      overlay(overlay(before, builtIn ? builtInValues(name, before) : {}), own[index]?.values ?? {}),
    {},
  );
  const chosen = overlay(stacked, overrides);
  const fromEnv = {
    compiler: programFrom(env.CXX),
    c_compiler: programFrom(env.CC),
    ar: programFrom(env.AR),
    ldflags: flagsIn(env, 'LDFLAGS'),
  };
  // A compiler or a toolchain that is chosen further up takes the place of those below, and of their platform.
  const lower: GlobalValues[] = [global?.values ?? {}, fromEnv];
  const replaced = (layer: GlobalValues, index: number): GlobalValues =>
    [chosen, ...lower.slice(0, index)].some((above) => above.compiler ?? above.toolchain)
      ? { ...layer, compiler: undefined, toolchain: undefined }
      : layer;
  const name = [chosen, ...lower.map(replaced)].map(platformIn).find(Boolean);
  const target = platformNamed(name);
  const platform = config.layers.get(`platform.${target.name}`);
  const general = [fromEnv, global?.values ?? {}].map((layer) => forPlatform(target, layer));
  const below = [...general, platform?.values ?? {}].reduce<GlobalValues>(overlay, {});
  // Asking for a toolchain means its compilers, whichever were named further down.
  if (chosen.toolchain) below.compiler = below.c_compiler = undefined;
  const values = overlay(below, chosen);

  const optimize = values.optimize ?? false;
  const places = Object.assign({}, ...[global, platform, ...own].map((layer) => layer?.places)) as Settings['places'];
  for (const key of Object.keys(overrides) as (keyof GlobalValues)[])
    // An override replaces a value, and only adds to a list.
    if (overrides[key] !== undefined && !Array.isArray(overrides[key])) delete places[key];
  const preprocessor = flagsIn(env, 'CPPFLAGS');
  const all = overlay<GlobalValues>(DEFAULTS, values) as Required<GlobalValues>;
  const home = `${all.build_dir}/.lana/host`;
  return {
    ...all,
    ...chooseCompiler(
      platform?.values.platform && !chosen.platform ? platform.values.platform : name,
      values,
      disk,
      dirname(config.file),
    ),
    ...(isForHost && { build_dir: home, bin_dir: `${home}/bin`, outerFolders: [all.build_dir, all.bin_dir] }),
    ...(target.tools.kit && { linker: undefined, static_link: false }),
    debug: values.debug ?? !optimize,
    optimize,
    profile: folderOf(config, profile, below),
    stack,
    training,
    fromEnvironment: {
      c: [...preprocessor, ...flagsIn(env, 'CFLAGS')],
      'c++': [...preprocessor, ...flagsIn(env, 'CXXFLAGS')],
    },
    modeChosen: values.debug !== undefined || values.optimize !== undefined,
    modeForced: chosen.debug !== undefined || chosen.optimize !== undefined,
    places,
  };
}
