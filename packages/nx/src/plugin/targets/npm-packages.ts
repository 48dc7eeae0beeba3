// Installed packages are in no commit, so `nx affected` must go by the files that choose them. Those are the inputs of a
// no-op before the compile. The compile is then selected with it, and is still hashed by the headers alone.
import { dirname, escapes, join, relative, unique } from '@lana/core/base';
import type { Unit } from '@lana/core/model';
import type { TargetConfiguration } from '@nx/devkit';
import { DATA_FOLDER } from '../../data-folder';
import { escapeGlob } from '../affected/filesets';

export const PACKAGES = 'npm-packages';

const CHOOSERS = ['package.json', 'package-lock.json', 'pnpm-lock.yaml', 'yarn.lock', 'bun.lock', 'bun.lockb'];

function foldersUp(folder: string): string[] {
  return folder === '.' || escapes(folder) ? ['.'] : [folder, ...foldersUp(dirname(folder))];
}

/** `units` are the ones that name npm packages. */
export function packagesTarget(workspaceRoot: string, units: Unit[]): TargetConfiguration {
  const folders = unique(units.flatMap(({ project }) => foldersUp(relative(workspaceRoot, project.root))));
  const files = folders.flatMap((folder) => CHOOSERS.map((name) => join(folder, name)));
  return {
    executor: 'nx:noop',
    cache: true,
    inputs: files.map((file) => `{workspaceRoot}/${escapeGlob(file)}`),
    // Nothing writes this output. Nx passes a selection on only from a task that has an output.
    outputs: [`{workspaceRoot}/${DATA_FOLDER}/${PACKAGES}`],
  };
}
