// A task's inputs cannot vary with its configuration, and nothing tells a plugin which one a run will use. So a key
// covers all that its task can be run with.
import type { Disk } from '@lana/core';
import { ownProfilesOf, type Project } from '@lana/core/model';
import type { NxJsonConfiguration, TargetConfiguration } from '@nx/devkit';
import { targetsBeside } from '../beside';
import { variantOptionsOf, type VariantOptions } from '../options';

/** What Nx's own files say of the variants of a project's targets. */
export interface ConfiguredVariants {
  options: VariantOptions[];
  configurations: Map<string, VariantOptions>;
  defaults: string[];
}

/** Settings for other plugins' targets may be among them. A variant too many only makes the key cover more. */
export function configuredFor(
  disk: Disk,
  project: Project,
  { targetDefaults = {} }: NxJsonConfiguration,
): ConfiguredVariants {
  const ours = Object.entries(targetDefaults).filter(([name]) => name.startsWith('lana:') || !name.includes(':'));
  const targets = [
    ...(ours.flatMap(([, target]) => target) as TargetConfiguration[]),
    ...targetsBeside(disk, project).map(([, target]) => target),
  ];
  const named = targets.flatMap(({ configurations = {} }) => Object.entries(configurations));
  return {
    options: targets.map(({ options }) => variantOptionsOf(options)),
    configurations: new Map(named.map(([name, options]) => [name, variantOptionsOf(options)])),
    defaults: targets.flatMap(({ defaultConfiguration }) => defaultConfiguration ?? []),
  };
}

export function distinct(variants: VariantOptions[]): VariantOptions[] {
  return [...new Map(variants.map(variantOptionsOf).map((one) => [JSON.stringify(one), one])).values()];
}

/** The plain settings come first. The built-in profiles are left out: the plain commands decide theirs. */
export function variantsOf(project: Project, { options, configurations }: ConfiguredVariants): VariantOptions[] {
  const profiles = ownProfilesOf(project).map((profile) => ({ profile }));
  return distinct(
    [{}, ...options].flatMap((base) =>
      [{}, ...profiles, ...configurations.values()].map((more) => ({ ...base, ...more })),
    ),
  );
}
