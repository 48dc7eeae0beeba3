import { escapes, join, LanaError, normalize, slashes } from '@lana/core/base';
import { addonFiles } from '@lana/core/commands';
import { installPackagesTask, logger, type GeneratorCallback, type Tree } from '@nx/devkit';
import { registerPlugin, takenNames } from './init';
import { addToWorkspaces, hasLockFile, packagesFolder } from './package-manager';

interface AddonOptions {
  name: string;
  directory?: string;
  skipInstall?: boolean;
}

export async function addon(tree: Tree, options: AddonOptions): Promise<GeneratorCallback | undefined> {
  const [, name] = /^(?:@[a-z\d][\w.-]*\/)?([a-z\d][a-z\d_.-]*)$/.exec(options.name) ?? [];
  if (!name)
    throw new LanaError(
      `"${options.name}" cannot be a package's name. Use small letters, digits and _ . -, as in calc or @org/calc.`,
    );
  const folder = normalize(slashes(options.directory ?? join(packagesFolder(tree), name)));
  if (escapes(folder) || folder === '.') throw new LanaError(`Give a folder inside the workspace, and not ${folder}.`);
  const taken = await takenNames(tree);
  const clash = [options.name, name].find((one) => taken.has(one));
  if (clash) throw new LanaError(`A project named ${clash} exists already. Choose another name.`);
  for (const [path, text] of Object.entries(addonFiles(name, options.name))) {
    if (tree.exists(join(folder, path)))
      throw new LanaError(`${join(folder, path)} exists already. Choose another --directory.`);
    tree.write(join(folder, path), text);
  }
  registerPlugin(tree);
  addToWorkspaces(tree, folder);
  logger.info(`Next: nx test ${options.name}`);
  // The package needs nothing itself. The install links it for other packages, and enters it in the lock file.
  return options.skipInstall || !hasLockFile(tree) ? undefined : (): void => installPackagesTask(tree, true);
}
