// Nodes are written with the usual names, and get any others afterwards.
import type { ProjectConfiguration, TargetDependencyConfig } from '@nx/devkit';
import { nameOf, type TargetNames } from '../../target-names';

/** Targets may share a list of edges, so each gets a new one. */
function mapEdges(
  { targets = {} }: ProjectConfiguration,
  change: (edge: TargetDependencyConfig) => TargetDependencyConfig,
): void {
  for (const target of Object.values(targets))
    target.dependsOn &&= target.dependsOn.map((edge) => (typeof edge === 'string' ? edge : change(edge)));
}

export function renameTargets(config: ProjectConfiguration, names: TargetNames): void {
  mapEdges(config, (edge) => ({ ...edge, target: nameOf(names, edge.target) }));
  const renamed = Object.entries(config.targets ?? {}).map(([name, target]) => [nameOf(names, name), target] as const);
  config.targets = Object.fromEntries(renamed);
}

/** Makes a node refer to others by their `renamed` names. */
export function redirect(config: ProjectConfiguration, renamed: ReadonlyMap<string, string>): void {
  const move = (names: string | string[]): string[] => [names].flat().map((name) => renamed.get(name) ?? name);
  config.implicitDependencies &&= move(config.implicitDependencies);
  mapEdges(config, (edge) => (edge.projects ? { ...edge, projects: move(edge.projects) } : edge));
  for (const target of Object.values(config.targets ?? {}))
    target.inputs &&= target.inputs.map((input) =>
      typeof input === 'object' && 'projects' in input ? { ...input, projects: move(input.projects) } : input,
    );
}
