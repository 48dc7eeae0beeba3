import { formatProblem, groupBy, relative } from '@lana/core/base';
import { projectName } from '../../names';
import type { GraphNode } from './nodes';

function fail({ config }: GraphNode, error: string): void {
  for (const target of Object.values(config.targets ?? {})) {
    // A no-op cannot fail, and would hide the clash.
    if (target.executor === 'nx:noop') Object.assign(target, { executor: 'lana:compile', dependsOn: [] });
    target.options = { ...target.options, error };
  }
}

/**
 * Leaves one node of each name, and no edge to a node that is not there: Nx would refuse the whole graph for either.
 * A name that two nodes want belongs to neither, so its targets fail and say why.
 */
export function settleClashes(workspaceRoot: string, nodes: GraphNode[]): { nodes: GraphNode[]; errors: string[] } {
  const byName = groupBy(nodes, (node) => node.config.name);
  const errors: string[] = [];
  for (const [name, [first, ...others]] of byName) {
    const [second] = others;
    if (!first || !second) continue;
    const places = [first, second].map(({ at }) => `${relative(workspaceRoot, at.file)}:${at.line ?? 1}`).join(' and ');
    const wholes = [first, ...others].filter(
      ({ project, config }) => name === projectName(project) && config.targets?.clean,
    );
    const remedy =
      first.project === second.project
        ? 'Rename one with unit-name(...).'
        : `Set ${wholes.length > 1 ? 'project_name and ' : ''}name_prefix in one config.ini.`;
    const message = `Two Nx projects are named ${name}: ${places}. ${remedy}`;
    const error = formatProblem({ at: second.at, message }, workspaceRoot);
    errors.push(error);
    // Units rest on their project's node for setup and common sources.
    const orphaned = new Set(wholes.filter((whole) => whole !== first).map((whole) => whole.project));
    for (const node of [first, ...(orphaned.size > 0 ? nodes.filter(({ project }) => orphaned.has(project)) : [])])
      fail(node, error);
  }
  const kept = [...byName.values()].flatMap(([first]) => first ?? []);
  for (const node of kept) {
    const { config } = node;
    const absent = config.implicitDependencies?.find((name) => !byName.has(name));
    config.implicitDependencies = config.implicitDependencies?.filter(
      (name) => byName.has(name) && name !== config.name,
    );
    if (absent === undefined) continue;
    const message = `${absent} is in a project that Nx does not see. Move that into the workspace, or build with the lana command.`;
    fail(node, formatProblem({ at: node.at, message }, workspaceRoot));
  }
  return { nodes: kept, errors };
}
