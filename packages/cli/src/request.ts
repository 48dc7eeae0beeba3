// From the command line to what the engine is asked for.
import type { Request } from '@lana/core';
import { absolute, asProblem, host, isAbsolute, join, LanaError, relative, slashes } from '@lana/core/base';
import { findRoot } from '@lana/core/commands';
import {
  GLOBAL_KEYS,
  isBuiltInProfile,
  modeOverrides,
  parseSetting,
  UNIT_KEYS,
  type GlobalValues,
  type UnitEntry,
  type Variant,
} from '@lana/core/model';
import { UsageError, type Arguments, type OptionName } from './arguments';

/** Reads an option's value with the parser of the key that it stands for. */
export function parsed<T>(
  args: Arguments,
  name: OptionName,
  parse: (text: string) => T,
  text = args.last(name),
): T | undefined {
  try {
    return text === undefined ? undefined : parse(text);
  } catch (error) {
    throw new UsageError(`Bad value for --${name}: ${asProblem(error).message}`);
  }
}

function variantOf(args: Arguments, inProject: (path: string) => string): Variant {
  const flag = (name: OptionName): true | undefined => args.has(name) || undefined;
  const list = (name: OptionName): string[] => args.all(name).flat();
  const [debug, optimize] = [flag('debug'), flag('optimize')];
  const named = args.last('profile')?.toLowerCase();
  const implied = debug === optimize ? undefined : debug ? 'debug' : 'release';
  const compiler = parsed(args, 'compiler', GLOBAL_KEYS.compiler);
  const [program = ''] = compiler?.words ?? [];
  if (isBuiltInProfile(program))
    throw new UsageError(`Here -c names a compiler. For that profile, write --profile ${program}`);
  const overrides: GlobalValues = {
    ...((named || !implied) && modeOverrides({ debug, optimize })),
    verbose: flag('verbose'),
    static_link: flag('static'),
    parallel_compilation: flag('parallel') ?? flag('jobs'),
    jobs: parsed(args, 'jobs', GLOBAL_KEYS.jobs),
    project_name: parsed(args, 'output', GLOBAL_KEYS.project_name),
    toolchain: parsed(args, 'toolchain', GLOBAL_KEYS.toolchain),
    compiler: compiler && { words: compiler.words.map((word) => (/^\.\.?\//.test(word) ? absolute(word) : word)) },
    include_dirs: list('I').map(inProject),
    lib_search_paths: list('L').map(inProject),
    libraries: list('l'),
    options: list('define').map((text) => parsed(args, 'define', parseSetting, text)?.join('=') ?? ''),
  };
  return { profile: named ?? implied, overrides };
}

export function requestOf(args: Arguments, cwd: string): Request {
  const config = args.last('config');
  const adHoc = config !== undefined || args.has('tool') || args.has('shared-lib');
  const root = findRoot(cwd) ?? (adHoc ? cwd : undefined);
  if (!root)
    throw new LanaError(
      'No project here: no folder from this one up has a src/, or a config.ini with a setting such as src_dir. Start one with: lana init <name>',
    );
  // Paths on the command line are relative to where it was typed.
  const inProject = (path: string): string =>
    isAbsolute(slashes(path)) ? slashes(path) : relative(root, join(cwd, slashes(path)));
  const entries = (option: OptionName): UnitEntry[] =>
    args.all(option).map(([given = '', source = '']) => {
      const name = parsed(args, option, UNIT_KEYS.name, given) ?? given;
      return {
        name,
        values: { name, sources: [inProject(source)] },
        places: {},
        lines: [],
        at: { file: join(root, inProject(source)) },
      };
    });
  return {
    root,
    configFile: config === undefined ? undefined : absolute(config),
    entries: { shared_libs: entries('shared-lib'), tools: entries('tool') },
    variant: variantOf(args, inProject),
    env: host.env,
  };
}
