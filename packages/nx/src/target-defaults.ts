// A workspace's nx.json speaks for every project: a `targetDefaults` entry for `build` replaces the inputs and
// dependencies that Lana infers. An entry for an executor wins over one for a name, so an empty one shields them.
import type { Task } from '@lana/core';
import { LanaError } from '@lana/core/base';
import type { NxJsonConfiguration, ProjectConfiguration, TargetConfiguration } from '@nx/devkit';
import { GUARD, KEYS_FOLDER, LATE, SOURCES } from './keys/inputs';
import { namesFor, YIELDING_NAMES } from './target-names';

const EXECUTORS_BY_TARGET: Record<string, string[]> = {
  generate: ['generate', 'moc'],
  compile: ['compile'],
  build: ['link-exe', 'link-shared', 'archive', 'shaders', 'all'],
  link: ['link-exe', 'link-shared', 'archive'],
  ...Object.fromEntries(
    ['test', 'lint', 'setup', 'run', 'clean', 'format', 'watch', 'install', 'uninstall', 'pack', ...YIELDING_NAMES].map(
      (name) => [name, [name]],
    ),
  ),
  bench: ['bench', 'all'],
};

function hasDefaults({ targetDefaults = {} }: NxJsonConfiguration, target: string): boolean {
  return Object.keys(targetDefaults).some(
    (key) => key === target || (key.includes('*') && target.startsWith(key.replace(/\*.*/, ''))),
  );
}

/** The empty entries that a workspace needs and lacks. */
export function missingShields(nxJson: NxJsonConfiguration): Record<string, object> {
  const executors = Object.entries(EXECUTORS_BY_TARGET).flatMap(([target, names]) =>
    namesFor(nxJson, target).some((name) => hasDefaults(nxJson, name)) ? names : [],
  );
  return Object.fromEntries(
    executors.map((name) => `lana:${name}`).flatMap((key) => (nxJson.targetDefaults?.[key] ? [] : [[key, {}]])),
  );
}

/** `noOps` are the names that the whole project's `build` and `bench` go by. */
export function adaptToWorkspace(config: ProjectConfiguration, nxJson: NxJsonConfiguration, noOps: string[]): void {
  const { namedInputs, targets } = config;
  // A node whose root is a file owns no files, and Nx fails on any `{projectRoot}` input of its. So each named input
  // that a dependent could ask for, such as `^production`, means the node's own sources.
  if (namedInputs?.default)
    for (const name of Object.keys(nxJson.namedInputs ?? {})) namedInputs[name] ??= namedInputs.default;
  // Nx runs its own no-op with no process, but it cannot be shielded without changing other projects.
  for (const name of noOps) {
    const whole = targets?.[name];
    if (whole?.executor === 'nx:noop' && hasDefaults(nxJson, name)) whole.executor = 'lana:all';
  }
}

export function replacedError(): LanaError {
  return new LanaError(
    "targetDefaults in nx.json, or a project.json, replaces this target's inputs or dependsOn. Run: nx g lana:init",
  );
}

/** Refuses to run an inferred target that has lost what keeps it from being stale. `before` are those that it names. */
export function checkInferred(
  { kind, rules }: Task,
  { inputs = [] }: TargetConfiguration,
  before: TargetConfiguration[],
  needsSetup: boolean,
): void {
  const has = (text: string): boolean => inputs.some((input) => JSON.stringify(input).includes(text));
  const keyed = (inputs.includes(SOURCES) || has(KEYS_FOLDER)) && inputs.includes(GUARD) && (!rules || has(LATE));
  const usual = kind === 'link' ? 'compile' : kind === 'test' ? 'link' : needsSetup ? 'setup' : '';
  const needed = EXECUTORS_BY_TARGET[usual]?.map((name) => `lana:${name}`);
  const ordered = !needed || before.some(({ executor = '' }) => needed.includes(executor));
  if (!keyed || !ordered) throw replacedError();
}
