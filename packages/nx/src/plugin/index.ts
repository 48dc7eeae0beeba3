import type { CreateNodes, CreateNodesResultArray } from '@nx/devkit';
import { CONFIG_FILE, groupBy, relative, unique } from '@lana/core';
import { openDisk, realRoot } from '../workspace';
import { adaptToWorkspace } from '../target-defaults';
import { settleClashes } from './clashes';
import { rememberProjects } from './hooks';
import { inferNodes } from './nodes';

export { postTasksExecution, preTasksExecution } from './hooks';

export const name = 'lana';

/** Sources stay out of the glob: deleting a file that matches it would mark every project as affected. */
export const createNodes: CreateNodes = [
  `**/${CONFIG_FILE}`,
  (configFiles, _options, context): CreateNodesResultArray => {
    const workspaceRoot = realRoot(context.workspaceRoot);
    const disk = openDisk(workspaceRoot);
    const inferred = inferNodes(disk, workspaceRoot, configFiles);
    const { nodes, errors } = settleClashes(workspaceRoot, inferred);
    for (const { config } of nodes) adaptToWorkspace(config, context.nxJsonConfiguration);
    for (const error of errors) console.warn(error);
    rememberProjects(workspaceRoot, unique(inferred.map((node) => node.project)));
    disk.cache.save();
    return [...groupBy(nodes, (node) => node.project)].map(([project, own]) => [
      relative(workspaceRoot, project.config.file),
      { projects: Object.fromEntries(own.map(({ config }) => [config.root, config])) },
    ]);
  },
];
