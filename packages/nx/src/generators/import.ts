import { asProblem, formatProblem, host, interruption, join, LanaError } from '@lana/core/base';
import { importCMake } from '@lana/core/commands';
import { CONFIG_FILE } from '@lana/core/model';
import { logger, type Tree } from '@nx/devkit';
import { nativeName, prefixed } from '../names';
import { realRoot } from '../workspace';
import { folderInWorkspace, registerPlugin, takenNames } from './init';

interface ImportOptions {
  directory?: string;
  define?: string | string[];
  /** `D` is no alias of `define`, since Nx would let one of the two replace the other. */
  D?: string | string[];
  /** Nx sets this to the folder where the command was typed, from the workspace's root. */
  cwd?: string;
}

export async function importProject(tree: Tree, { directory, define = [], D = [], cwd }: ImportOptions): Promise<void> {
  const workspaceRoot = realRoot(tree.root);
  // `nx g lana:import cmake` is how the lana command has it.
  const named = directory === 'cmake' && !tree.exists('cmake/CMakeLists.txt') ? undefined : directory;
  const folder = folderInWorkspace(named || cwd || '.');
  const { signal, release } = interruption();
  const { files, name, units, report } = await importCMake(join(workspaceRoot, folder), {
    defines: [define, D].flat(),
    env: host.env,
    signal,
  })
    .catch((error: unknown) => Promise.reject(new LanaError(formatProblem(asProblem(error), workspaceRoot))))
    .finally(release);
  registerPlugin(tree);
  const taken = await takenNames(tree);
  const own = taken.has(name) ? nativeName(name) : name;
  const prefix = units.some((unit) => taken.has(prefixed(undefined, unit))) ? `\nname_prefix = ${own}` : '';
  for (const [path, content] of files) {
    const text =
      path === CONFIG_FILE && String(content).replace(/^project_name = .*/m, () => `project_name = ${own}${prefix}`);
    tree.write(join(folder, path), text || content, content.indexOf('#!') === 0 ? { mode: 0o755 } : undefined);
  }
  logger.info([...report, `Next: nx build ${own}`].join('\n'));
}
