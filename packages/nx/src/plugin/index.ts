import type { CreateNodes, CreateNodesResultArray, NxJsonConfiguration } from '@nx/devkit';
import { CONFIG_FILE, groupBy, relative, SOURCE_SUMMARY, Stamp, unique, type Disk } from '@lana/core';
import { adaptToWorkspace } from '../target-defaults';
import { DATA_FOLDER, openDisk, realRoot } from '../workspace';
import { settleClashes } from './clashes';
import { rememberProjects } from './hooks';
import { inferNodes } from './nodes';

export { postTasksExecution, preTasksExecution } from './hooks';

export const name = 'lana';

interface Graph {
  result: CreateNodesResultArray;
  projectDirs: string[];
  errors: string[];
}

function infer(disk: Disk, workspaceRoot: string, configFiles: readonly string[], nxJson: NxJsonConfiguration): Graph {
  const inferred = inferNodes(disk, workspaceRoot, configFiles);
  const { nodes, errors } = settleClashes(workspaceRoot, inferred);
  for (const { config } of nodes) adaptToWorkspace(config, nxJson);
  const result: CreateNodesResultArray = [...groupBy(nodes, (node) => node.project)].map(([project, own]) => [
    relative(workspaceRoot, project.config.file),
    { projects: Object.fromEntries(own.map(({ config }) => [config.root, config])) },
  ]);
  return { result, errors, projectDirs: unique(inferred.map(({ project }) => relative(workspaceRoot, project.root))) };
}

/** Sources stay out of the glob: deleting a file that matches it would mark every project as affected. */
export const createNodes: CreateNodes = [
  `**/${CONFIG_FILE}`,
  (configFiles, _options, { workspaceRoot: root, nxJsonConfiguration: nxJson }): CreateNodesResultArray => {
    const workspaceRoot = realRoot(root);
    // Nx ends a plugin's process after each run, so what is worth keeping goes to disk.
    const stamp = new Stamp<Graph>(`${workspaceRoot}/${DATA_FOLDER}/graph`, [workspaceRoot, configFiles, nxJson], {});
    let graph = stamp.read(SOURCE_SUMMARY);
    if (!graph) {
      const disk = openDisk(workspaceRoot);
      graph = infer(disk, workspaceRoot, configFiles, nxJson);
      stamp.write(disk.observations(SOURCE_SUMMARY), graph);
      disk.cache.save();
    }
    for (const error of graph.errors) console.warn(error);
    rememberProjects(workspaceRoot, graph.projectDirs);
    return graph.result;
  },
];
