import { modeOverrides, parseSetting, programFrom, type Role, type Variant } from '@lana/core/model';

/** What `-c` and the command line can change, on any target that builds. */
export interface VariantOptions {
  profile?: string;
  debug?: boolean;
  optimize?: boolean;
  compiler?: string;
  static?: boolean;
  /** Each is `name=value`, for an option. */
  define?: string[];
  /** From `-c a,b`. Nx has no such configuration, so the profiles travel as the flags do. */
  stack?: string;
}

/** How an inferred target names its work. The executor reads the rest from the project. */
export interface InferredOptions extends VariantOptions {
  /** The project's folder, from the workspace's root. */
  projectDir: string;
  unit?: string;
  /** In place of a unit: the sources that no unit claims. */
  common?: Role | 'all';
  /** In place of a unit: a rule. */
  rule?: string;
  /** The name of an entry under [scripts]. */
  script?: string;
  /** The folders of projects that link this shared library statically, and so need it as an archive too. */
  archiveFor?: string[];
  /** Why the target cannot run, when only the whole graph shows that. */
  error?: string;
}

/** A target written by hand. Paths are from the workspace's root. */
export interface ManualOptions extends VariantOptions {
  sources?: string[];
  objects?: string[];
  output?: string;
  includeDirs?: string[];
  cflags?: string[];
  ldflags?: string[];
  libraries?: string[];
  libSearchPaths?: string[];
}

export type BuildOptions = Partial<InferredOptions> & ManualOptions;

export function variantOf(options: VariantOptions): Variant {
  const { profile, stack, debug, optimize, compiler, define } = variantOptionsOf(options);
  const settings = define?.map((text) => parseSetting(text).join('='));
  return {
    profile,
    stack,
    // One key covers all the variants of a run, so their configured files must all be there.
    label: settings?.join('\0'),
    overrides: {
      ...modeOverrides({ debug, optimize }),
      compiler: programFrom(compiler),
      static_link: options.static,
      options: settings,
    },
  };
}

/**
 * Nx 23 has no default for an option in a target's outputs. There the profile is never left out: where none is chosen,
 * it is the folder's name with this after it, which a path does not show.
 */
export const NO_PROFILE = '/';

/** Those of a target's options that choose its variant, always in one order. */
export function variantOptionsOf(options: object | undefined): VariantOptions {
  const given: Record<string, unknown> = { ...options };
  if (String(given.profile).endsWith(NO_PROFILE)) delete given.profile;
  const types = {
    profile: 'string',
    debug: 'boolean',
    optimize: 'boolean',
    compiler: 'string',
    static: 'boolean',
    stack: 'string',
  };
  const define = [given.define ?? given.D ?? []].flat().filter((item) => typeof item === 'string');
  return {
    ...Object.fromEntries(
      Object.entries(types).flatMap(([name, type]) => (typeof given[name] === type ? [[name, given[name]]] : [])),
    ),
    ...(define.length > 0 && { define }),
  };
}

/** The same without the profile: what the command line can give as flags. */
export function flagsOf(options: object | undefined): VariantOptions {
  return variantOptionsOf({ ...options, profile: undefined });
}

export function hasFlags(options: object | undefined): boolean {
  return Object.keys(flagsOf(options)).length > 0;
}
