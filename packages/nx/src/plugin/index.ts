import { Memo } from '@lana/core';
import { digest, groupBy, relative, unique } from '@lana/core/base';
import { CONFIG_FILE } from '@lana/core/model';
import type { CreateMetadata, CreateNodes, CreateNodesResultArray } from '@nx/devkit';
import { DATA_FOLDER } from '../data-folder';
import { makeKeysForAgent, servesNx } from '../keys/agent';
import { supportedNx } from '../nx-version';
import { isListedOnce, outlineOf, rememberProjects } from '../project-list';
import { adaptToWorkspace } from '../target-defaults';
import { nameOf, readOptions } from '../target-names';
import { openDisk, realRoot } from '../workspace';
import { carrySettings } from './graph/carried-settings';
import { settleClashes } from './graph/clashes';
import { uncacheAfterOthers } from './graph/foreign-needs';
import { describeTargets } from './graph/metadata';
import { lostLinks, splitMixedPackages, type PackageSurroundings } from './graph/mixed-packages';
import { inferNodes, type GraphCircumstances } from './graph/nodes';
import { renameTargets } from './graph/renaming';
import { currentGraph, nodesIn, type Graph, type Packed } from './graph/stored-graph';

export { postTasksExecution, preTasksExecution } from './hooks/hooks';

export const name = 'lana';

function infer(
  surroundings: PackageSurroundings,
  configFiles: readonly string[],
  circumstances: GraphCircumstances,
): Graph {
  const { disk, workspaceRoot, nxJson, names } = surroundings;
  const inferred = inferNodes(disk, workspaceRoot, configFiles, circumstances);
  const { nodes: own, errors } = settleClashes(workspaceRoot, inferred);
  const packages = splitMixedPackages(surroundings, own);
  for (const node of own.filter(({ kept }) => !kept)) {
    const { config } = node;
    if (Object.keys(names).length > 0) renameTargets(config, names);
    carrySettings(node);
    adaptToWorkspace(config, nxJson, [nameOf(names, 'build'), nameOf(names, 'bench')]);
  }
  const nodes = [...packages, ...own];
  const byProject = [...groupBy(nodes, (node) => node.project)];
  for (const [project, own] of byProject) uncacheAfterOthers(disk, project, own, nxJson);
  const result: CreateNodesResultArray = byProject.map(([project, own]) => [
    relative(workspaceRoot, project.config.file),
    { projects: Object.fromEntries(own.map(({ config }) => [config.root, config])) },
  ]);
  const dirs = unique(inferred.map(({ project }) => relative(workspaceRoot, project.root))).sort();
  const keeps = errors.length === 0 && !inferred.some(({ linksByIncludes }) => linksByIncludes);
  return {
    result,
    errors: [...errors, ...lostLinks(surroundings, packages)],
    followed: keeps
      ? new Map(nodes.flatMap(({ config, followed }) => (followed ? [[config.name, followed]] : [])))
      : undefined,
    dirs,
    common: outlineOf(nodes.map(({ config }) => config)).common,
    units: nodes.flatMap(({ config }) => (dirs.includes(config.root) ? [] : config.name)),
  };
}

/** Sources stay out of the glob: deleting a file that matches it would mark every project as affected. */
export const createNodes: CreateNodes = [
  `**/${CONFIG_FILE}`,
  (configFiles, options, { workspaceRoot: root, nxJsonConfiguration: nxJson }): CreateNodesResultArray => {
    const workspaceRoot = realRoot(root);
    const major = supportedNx(workspaceRoot);
    const nx = { hasDefaultsInOutputs: major >= 24, selectsProjects: major < 24 || nxJson.affected?.legacy === true };
    const { names, warnings } = readOptions(options);
    const partial = !isListedOnce(nxJson);
    const file = `${workspaceRoot}/${DATA_FOLDER}/graph${partial ? `-${digest(configFiles[0] ?? '')}` : ''}`;

    const memo = new Memo<Packed>(file, [workspaceRoot, configFiles, nxJson, nx, names]);
    const graph = currentGraph(
      memo,
      () => openDisk(workspaceRoot),
      (disk, kept) => infer({ disk, workspaceRoot, nxJson, names }, configFiles, { kept, nx, names }),
    );
    for (const message of [...warnings, ...graph.errors]) console.warn(message);
    for (const config of nodesIn(graph)) describeTargets(config);
    rememberProjects(workspaceRoot, { dirs: graph.dirs, units: graph.units, common: graph.common, partial, nxJson });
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
