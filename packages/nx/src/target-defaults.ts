// A workspace's nx.json speaks for every project: a `targetDefaults` entry for `build` replaces the inputs and
// dependencies that Lana infers. An entry for an executor wins over one for a name, so an empty one shields them.
import type { NxJsonConfiguration, ProjectConfiguration, TargetConfiguration } from '@nx/devkit';
import { LanaError, type Task } from '@lana/core';
import { GUARD, KEYS_FOLDER, SOURCES } from './keys/inputs';

const EXECUTORS_BY_TARGET: Record<string, string[]> = {
  compile: ['compile'],
  build: ['link-exe', 'link-shared', 'archive', 'shaders', 'all'],
  link: ['link-exe', 'link-shared', 'archive'],
  ...Object.fromEntries(
    ['test', 'lint', 'setup', 'run', 'clean', 'format', 'watch', 'install', 'uninstall', 'pack'].map((name) => [
      name,
      [name],
    ]),
  ),
};

function hasDefaults({ targetDefaults = {} }: NxJsonConfiguration, target: string): boolean {
  return Object.keys(targetDefaults).some(
    (key) => key === target || (key.includes('*') && target.startsWith(key.replace(/\*.*/, ''))),
  );
}

/** The empty entries that a workspace needs and lacks. */
export function missingShields(nxJson: NxJsonConfiguration): Record<string, object> {
  const executors = Object.entries(EXECUTORS_BY_TARGET).flatMap(([target, names]) =>
    hasDefaults(nxJson, target) ? names : [],
  );
  return Object.fromEntries(
    executors.map((name) => `lana:${name}`).flatMap((key) => (nxJson.targetDefaults?.[key] ? [] : [[key, {}]])),
  );
}

export function adaptToWorkspace(config: ProjectConfiguration, nxJson: NxJsonConfiguration): void {
  const { namedInputs, targets } = config;
  // A node whose root is a file owns no files, and Nx fails on any `{projectRoot}` input of its. So each named input
  // that a dependent could ask for, such as `^production`, means the node's own sources.
  if (namedInputs?.default)
    for (const name of Object.keys(nxJson.namedInputs ?? {})) namedInputs[name] ??= namedInputs.default;
  // Nx runs its own no-op with no process, but it cannot be shielded without changing other projects.
  if (targets?.build?.executor === 'nx:noop' && hasDefaults(nxJson, 'build')) targets.build.executor = 'lana:all';
}

export function replacedError(): LanaError {
  return new LanaError(
    "targetDefaults in nx.json, or a project.json, replaces this target's inputs or dependsOn. Run: nx g lana:init",
  );
}

/** Refuses to run an inferred target that has lost what keeps it from being stale. */
export function checkInferred(
  { kind }: Task,
  { inputs = [], dependsOn = [] }: TargetConfiguration,
  needsSetup: boolean,
): void {
  const has = (text: string): boolean => inputs.some((input) => JSON.stringify(input).includes(text));
  const keyed = (inputs.includes(SOURCES) || has(KEYS_FOLDER)) && inputs.includes(GUARD);
  const needed = kind === 'link' ? ['compile'] : kind === 'test' ? ['build', 'link'] : needsSetup ? ['setup'] : [];
  const ordered =
    needed.length === 0 || dependsOn.some((edge) => needed.includes(typeof edge === 'string' ? edge : edge.target));
  if (!keyed || !ordered) throw replacedError();
}
