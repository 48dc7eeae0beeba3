import type { CreateMetadata, CreateNodes, CreateNodesResultArray, NxJsonConfiguration } from '@nx/devkit';
import { CONFIG_FILE, digest, groupBy, relative, Stamp, unique, type Disk } from '@lana/core';
import { makeKeysForAgent, servesNx } from '../keys/agent';
import { isListedOnce, rememberProjects } from '../project-list';
import { adaptToWorkspace } from '../target-defaults';
import { DATA_FOLDER } from '../data-folder';
import { openDisk, realRoot } from '../workspace';
import { settleClashes } from './clashes';
import { uncacheAfterOthers } from './foreign-needs';
import { inferNodes } from './nodes';
import { currentGraph, type Graph, type KeptNodes, type Packed } from './stored-graph';

export { postTasksExecution, preTasksExecution } from './hooks';

export const name = 'lana';

function infer(
  disk: Disk,
  workspaceRoot: string,
  configFiles: readonly string[],
  nxJson: NxJsonConfiguration,
  kept: KeptNodes,
): Graph {
  const inferred = inferNodes(disk, workspaceRoot, configFiles, kept);
  const { nodes, errors } = settleClashes(workspaceRoot, inferred);
  for (const { config } of nodes) adaptToWorkspace(config, nxJson);
  const byProject = [...groupBy(nodes, (node) => node.project)];
  for (const [project, own] of byProject)
    uncacheAfterOthers(
      disk,
      project,
      own.map(({ config }) => config),
      nxJson,
    );
  const result: CreateNodesResultArray = byProject.map(([project, own]) => [
    relative(workspaceRoot, project.config.file),
    { projects: Object.fromEntries(own.map(({ config }) => [config.root, config])) },
  ]);
  const dirs = unique(inferred.map(({ project }) => relative(workspaceRoot, project.root))).sort();
  const keeps = errors.length === 0 && !inferred.some(({ linksByIncludes }) => linksByIncludes);
  return {
    result,
    errors,
    followed: keeps
      ? Object.fromEntries(nodes.flatMap(({ config, followed }) => (followed ? [[config.name, followed]] : [])))
      : undefined,
    dirs,
    units: nodes.flatMap(({ config }) => (dirs.includes(config.root) ? [] : config.name)),
  };
}

/** Sources stay out of the glob: deleting a file that matches it would mark every project as affected. */
export const createNodes: CreateNodes = [
  `**/${CONFIG_FILE}`,
  (configFiles, _options, { workspaceRoot: root, nxJsonConfiguration: nxJson }): CreateNodesResultArray => {
    const workspaceRoot = realRoot(root);
    const partial = !isListedOnce(nxJson);
    const file = `${workspaceRoot}/${DATA_FOLDER}/graph${partial ? `-${digest(configFiles[0] ?? '')}` : ''}`;

    const stamp = new Stamp<Packed>(file, [workspaceRoot, configFiles, nxJson], {});
    const graph = currentGraph(
      stamp,
      () => openDisk(workspaceRoot),
      (disk, kept) => infer(disk, workspaceRoot, configFiles, nxJson, kept),
    );
    for (const error of graph.errors) console.warn(error);
    rememberProjects(workspaceRoot, { dirs: graph.dirs, units: graph.units, partial, nxJson });
    return graph.result;
  },
];

/** Adds nothing to the graph. Nx would hand the whole graph to any plugin that has this, so `nx` itself gets none. */
export const createMetadata: CreateMetadata | undefined = servesNx()
  ? undefined
  : async (graph, _options, { workspaceRoot, nxJsonConfiguration }) => {
      await makeKeysForAgent(realRoot(workspaceRoot), graph, nxJsonConfiguration);
      return {};
    };
