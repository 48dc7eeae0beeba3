// Keys are made before any task runs. So a key cannot cover what another plugin's task writes, and a target of Lana's
// that waits for such a task must not be cached. Its records still keep it from doing anything twice.
import type { Disk } from '@lana/core';
import type { Project } from '@lana/core/model';
import type { NxJsonConfiguration, TargetConfiguration } from '@nx/devkit';
import { targetsBeside } from '../../beside';
import { BUILD_NATIVE } from '../../native-link';
import type { GraphNode } from './nodes';

/** The executors in stages. Each stage runs after those before it. */
const CHAIN = [
  ['lana:generate'],
  ['lana:moc'],
  ['lana:compile'],
  ['lana:link-exe', 'lana:link-shared', 'lana:archive'],
  ['lana:test'],
];

function namesOthers({ dependsOn = [] }: TargetConfiguration, own: string[]): boolean {
  return dependsOn.some((edge) =>
    typeof edge === 'string'
      ? edge !== '...' && !own.includes(edge)
      : edge.projects || edge.dependencies || !own.includes(edge.target),
  );
}

/** `nodes` are all of one project's. The first is the one that a project.json beside config.ini is merged over. */
export function uncacheAfterOthers(
  disk: Disk,
  project: Project,
  nodes: GraphNode[],
  { targetDefaults = {} }: NxJsonConfiguration,
): void {
  const beside = targetsBeside(disk, project);
  const settings = [...beside.map(([, target]) => target), ...Object.values(targetDefaults).flat()];
  if ((settings as TargetConfiguration[]).every(({ dependsOn }) => dependsOn === undefined)) return;
  const cached = nodes.flatMap(({ config: { targets = {} }, carried }, index) =>
    Object.entries(targets).flatMap(([name, target]) => {
      if (!target.cache || !target.executor?.startsWith('lana:')) return [];
      const defaults = [targetDefaults[target.executor] ?? targetDefaults[name] ?? []].flat() as TargetConfiguration[];
      const given = (carried?.settings ?? (index === 0 ? beside : [])).flatMap(([key, one]) =>
        key === name && !one.command && !one.executor ? one : [],
      );
      const waits = [...defaults, ...given].some((one) => namesOthers(one, [...Object.keys(targets), BUILD_NATIVE]));
      return { target, waits, stage: CHAIN.findIndex((executors) => executors.includes(target.executor ?? '')) };
    }),
  );
  const first = Math.min(...cached.filter(({ waits, stage }) => waits && stage >= 0).map(({ stage }) => stage));
  for (const { target, waits, stage } of cached) if (waits || stage > first) target.cache = false;
}
