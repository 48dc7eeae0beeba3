import { globAsync, type Tree } from '@nx/devkit';
import { CONFIG_FILE, Disk, Workspace, type Project } from '@lana/core';
import { findProjects, realRoot } from '../workspace';

/** The Lana projects that are on disk already. */
export async function existingProjects(tree: Tree): Promise<Project[]> {
  return findProjects(
    new Workspace(new Disk(), {}, {}),
    realRoot(tree.root),
    await globAsync(tree, [`**/${CONFIG_FILE}`]),
  );
}
