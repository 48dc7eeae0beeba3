import { Disk } from '@lana/core';
import { didYouMean, isInside, join, LanaError } from '@lana/core/base';
import { CONFIG_FILE, Workspace, type Project } from '@lana/core/model';
import { globAsync, type Tree } from '@nx/devkit';
import { projectName } from '../names';
import { findProjects, realRoot } from '../workspace';

export interface ProjectChoice {
  project?: string;
  /** Nx sets this to the folder where the command was typed, from the workspace's root. */
  cwd?: string;
}

/** The Lana projects that are on disk already. */
export async function existingProjects(tree: Tree): Promise<Project[]> {
  const configs = await globAsync(tree, [`**/${CONFIG_FILE}`]);
  return findProjects(new Workspace(new Disk(), {}, {}), realRoot(tree.root), configs);
}

export function chooseProject(
  projects: Project[],
  workspaceRoot: string,
  { project: wanted, cwd = '.' }: ProjectChoice,
): Project {
  const names = projects.map(projectName);
  const named = (project: Project): boolean =>
    projectName(project) === wanted || project.root === join(workspaceRoot, wanted ?? '');
  const around = projects.findLast((project) => isInside(project.root, join(workspaceRoot, cwd)));
  const project = wanted ? projects.find(named) : (around ?? (projects.length === 1 ? projects[0] : undefined));
  if (project) return project;
  if (projects.length === 0)
    throw new LanaError('This workspace has no Lana project. Start one with: nx g lana:init <name>');
  throw new LanaError(
    wanted
      ? `Project not found: ${wanted}${didYouMean(wanted, names)}`
      : `Say which project, with --project: ${names.join(', ')}`,
  );
}
