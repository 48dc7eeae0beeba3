// The hooks and the guard run in other processes than the graph does, so the graph leaves them its list of projects.
import type { NxJsonConfiguration, ProjectGraph } from '@nx/devkit';
import { lazy, loadCache, saveCache, unique } from '@lana/core';
import type { InferredOptions } from './options';
import { DATA_FOLDER } from './data-folder';
import { isLana } from './target-names';

/** It takes longer to load than the rest of a hook takes to run, so only rare paths use it. */
const devkit = lazy<typeof import('@nx/devkit')>('@nx/devkit');

/** What the graph knows, and a process that Nx hands no context needs. */
export interface ProjectList {
  /** The projects' folders, from the workspace's root. */
  dirs: string[];
  /** The names of the nodes that are units and nothing more. No project.json can change what their targets do. */
  units: string[];
  /** Whether nx.json lists the plugin several times, each for some folders. The lists are then those of one entry. */
  partial: boolean;
  nxJson: NxJsonConfiguration;
}

function fileOf(workspaceRoot: string): string {
  return `${workspaceRoot}/${DATA_FOLDER}/projects`;
}

export function isListedOnce({ plugins = [] }: NxJsonConfiguration): boolean {
  return plugins.filter(isLana).length <= 1;
}

export function rememberedProjects(workspaceRoot: string): ProjectList | undefined {
  return loadCache<ProjectList>(fileOf(workspaceRoot));
}

export function rememberProjects(workspaceRoot: string, list: ProjectList): void {
  if (JSON.stringify(list) !== JSON.stringify(rememberedProjects(workspaceRoot)))
    saveCache(fileOf(workspaceRoot), list);
}

/** The graph as Nx last computed it. */
export function cachedGraph(): ProjectGraph | undefined {
  try {
    return devkit().readCachedProjectGraph();
  } catch {
    return undefined;
  }
}

export function projectDirsIn({ nodes }: ProjectGraph): string[] {
  const targets = Object.values(nodes).flatMap(({ data }) => Object.values(data.targets ?? {}));
  const ours = targets.filter(({ executor }) => executor?.startsWith('lana:'));
  return unique(
    ours.flatMap(({ options }) => (options as Partial<InferredOptions> | undefined)?.projectDir ?? []),
  ).sort();
}

export function projectDirsOf(list: ProjectList | undefined): string[] {
  const graph = list?.partial === false ? undefined : cachedGraph();
  return graph ? projectDirsIn(graph) : (list?.dirs ?? []);
}
