// Nx merges a project.json over a mixed package's node. What it says of Lana's targets is meant for the native half.
import type { TargetConfiguration, TargetDependencyConfig } from '@nx/devkit';
import { BUILD_NATIVE } from '../../native-link';
import { variantOptionsOf } from '../../options';
import type { GraphNode } from './nodes';

type TargetEdge = string | TargetDependencyConfig;

/** An edge as the native half must write it. None if that half has the edge already. */
function fromNative(edge: TargetEdge, owner: string, own: string[]): TargetEdge[] {
  if (typeof edge === 'string' && (edge.startsWith('^') || edge.includes(':'))) return [edge];
  const written = typeof edge === 'string' ? { target: edge } : edge;
  if (written.projects || written.dependencies) return [written];
  return ['...', BUILD_NATIVE, ...own].includes(written.target) ? [] : [{ ...written, projects: [owner] }];
}

/** The node's targets have their final names. */
export function carrySettings({ config: { targets = {} }, carried }: GraphNode): void {
  if (!carried) return;
  for (const [name, given] of carried.settings) {
    const target = targets[name];
    if (!target?.executor?.startsWith('lana:')) continue;
    const edges = (given.dependsOn ?? []).flatMap((edge) => fromNative(edge, carried.owner, Object.keys(targets)));
    const configurations = Object.entries(given.configurations ?? {}).map(([key, options]): [string, object] => [
      key,
      { ...(target.configurations?.[key] as object | undefined), ...(options as object) },
    ]);
    targets[name] = {
      ...target,
      options: {
        ...(target.options as object),
        ...(carried.isAlone ? (given.options as object) : variantOptionsOf(given.options)),
      },
      ...(edges.length > 0 && { dependsOn: [...(target.dependsOn ?? []), ...edges] }),
      ...(given.defaultConfiguration && { defaultConfiguration: given.defaultConfiguration }),
      configurations: { ...target.configurations, ...Object.fromEntries(configurations) },
    } satisfies TargetConfiguration;
  }
}
