// The hooks and the guard run in other processes than the graph does, so the graph leaves them its list of projects.
import { commonRoles, type Planner, type Task } from '@lana/core';
import { lazy, loadCache, relative, saveCache, unique } from '@lana/core/base';
import type { Role } from '@lana/core/model';
import type { NxJsonConfiguration, ProjectConfiguration, ProjectGraph } from '@nx/devkit';
import { DATA_FOLDER } from './data-folder';
import type { InferredOptions } from './options';
import { isLana } from './target-names';

/** It takes longer to load than the rest of a hook takes to run, so only rare paths use it. */
const devkit = lazy<typeof import('@nx/devkit')>('@nx/devkit');

/** What the graph knows, and a process that Nx hands no context needs. */
export interface ProjectList {
  /** The projects' folders, from the workspace's root. */
  dirs: string[];
  /** The names of the nodes that are units and nothing more. No project.json can change what their targets do. */
  units: string[];
  common: GraphOutline['common'];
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

/** What a graph has of Lana's, as far as keys depend on it. */
export interface GraphOutline {
  /** The folders of all the workspace's projects, from its root. */
  projectDirs: string[];
  /** The common sources that have a target, each as its role and its project's folder. */
  common: string[];
}

export function outlineOf(nodes: Pick<ProjectConfiguration, 'targets'>[]): GraphOutline {
  const ours = nodes
    .flatMap(({ targets = {} }) => Object.values(targets))
    .flatMap(({ executor, options }) =>
      executor?.startsWith('lana:') ? ((options ?? {}) as Partial<InferredOptions>) : [],
    );
  return {
    projectDirs: unique(ours.flatMap(({ projectDir }) => projectDir ?? [])).sort(),
    common: unique(ours.flatMap(({ projectDir, common }) => (common ? `${common} ${projectDir}` : []))).sort(),
  };
}

export function outlineOfGraph({ nodes }: ProjectGraph): GraphOutline {
  return outlineOf(Object.values(nodes).map(({ data }) => data));
}

export function currentOutline(list: ProjectList | undefined): GraphOutline {
  const graph = list?.partial === false ? undefined : cachedGraph();
  return graph ? outlineOfGraph(graph) : { projectDirs: list?.dirs ?? [], common: list?.common ?? [] };
}

/**
 * A task, with the common sources that the graph has no target for among its helpers. Nx's daemon does not notice a file
 * that git ignores, so a project's first common source may be news to its graph.
 */
export function withUnshown(planner: Planner, task: Task, workspaceRoot: string, { common }: GraphOutline): Task {
  const { kind, unit, project } = task;
  const isUnshown = (role: Role): boolean =>
    project.common[role].length > 0 && !common.includes(`${role} ${relative(workspaceRoot, project.root)}`);
  const roles = kind === 'link' && unit ? commonRoles(unit).filter(isUnshown) : [];
  return roles.length > 0 ? { ...task, helpers: roles.map((role) => planner.common(project, role)) } : task;
}
