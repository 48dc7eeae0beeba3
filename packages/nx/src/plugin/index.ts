import type { CreateMetadata, CreateNodes, CreateNodesResultArray, NxJsonConfiguration } from '@nx/devkit';
import { CONFIG_FILE, digest, groupBy, relative, SOURCE_SUMMARY, Stamp, unique, type Disk } from '@lana/core';
import { makeKeysForAgent, servesNx } from '../keys/agent';
import { isListedOnce, rememberProjects } from '../project-list';
import { adaptToWorkspace } from '../target-defaults';
import { DATA_FOLDER } from '../data-folder';
import { openDisk, realRoot } from '../workspace';
import { settleClashes } from './clashes';
import { uncacheAfterOthers } from './foreign-needs';
import { inferNodes } from './nodes';

export { postTasksExecution, preTasksExecution } from './hooks';

export const name = 'lana';

interface Graph {
  result: CreateNodesResultArray;
  dirs: string[];
  units: string[];
  errors: string[];
}

function infer(disk: Disk, workspaceRoot: string, configFiles: readonly string[], nxJson: NxJsonConfiguration): Graph {
  const inferred = inferNodes(disk, workspaceRoot, configFiles);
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
  return {
    result,
    errors,
    dirs,
    units: nodes.flatMap(({ config }) => (dirs.includes(config.root) ? [] : config.name)),
  };
}

/** Sources stay out of the glob: deleting a file that matches it would mark every project as affected. */
export const createNodes: CreateNodes = [
  `**/${CONFIG_FILE}`,
  (configFiles, _options, { workspaceRoot: root, nxJsonConfiguration: nxJson }): CreateNodesResultArray => {
    const workspaceRoot = realRoot(root);
    // Nx ends a plugin's process after each run, so what is worth keeping goes to disk.
    const partial = !isListedOnce(nxJson);
    const file = `${workspaceRoot}/${DATA_FOLDER}/graph${partial ? `-${digest(configFiles[0] ?? '')}` : ''}`;
    const stamp = new Stamp<Graph>(file, [workspaceRoot, configFiles, nxJson], {});
    let graph = stamp.read(SOURCE_SUMMARY);
    if (!graph) {
      const disk = openDisk(workspaceRoot);
      graph = infer(disk, workspaceRoot, configFiles, nxJson);
      stamp.write(disk.observations(SOURCE_SUMMARY), graph);
      disk.cache.save();
    }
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
