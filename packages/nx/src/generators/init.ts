import { escapes, join, LanaError, normalize, slashes } from '@lana/core/base';
import { projectFiles } from '@lana/core/commands';
import { CONFIG_FILE } from '@lana/core/model';
import { getProjects, logger, readNxJson, updateNxJson, type Tree } from '@nx/devkit';
import { prefixed, projectName, shadersName, unitName } from '../names';
import { withLink } from '../native-link';
import { missingShields } from '../target-defaults';
import { pluginName } from '../target-names';
import { existingProjects } from './workspace-projects';

interface InitOptions {
  name?: string;
  directory?: string;
  shaders?: boolean;
}

const TEMPLATE_UNITS = ['tools/main', 'tools/example_tool', 'lib/cli', 'shaders'];

export function registerPlugin(tree: Tree): void {
  const nxJson = readNxJson(tree) ?? {};
  const plugins = nxJson.plugins ?? [];
  const listed = plugins.some((plugin) => pluginName(plugin) === 'lana');
  const shields = missingShields(nxJson);
  const shielded = Object.keys(shields).length === 0;
  const updated = withLink({
    ...nxJson,
    plugins: listed ? plugins : [...plugins, 'lana'],
    ...(!shielded && { targetDefaults: { ...nxJson.targetDefaults, ...shields } }),
  });
  if (JSON.stringify(updated) === JSON.stringify(nxJson)) return;
  if (tree.exists('nx.json')) updateNxJson(tree, updated);
  else tree.write('nx.json', `${JSON.stringify(updated, null, 2)}\n`);
}

export async function takenNames(tree: Tree): Promise<Set<string>> {
  const own = (await existingProjects(tree)).flatMap((project) => [
    projectName(project),
    ...project.units.map(unitName),
    ...(project.settings.shaders_dir ? [shadersName(project)] : []),
  ]);
  return new Set([...getProjects(tree).keys(), ...own]);
}

export function folderInWorkspace(written: string): string {
  const folder = normalize(slashes(written));
  if (escapes(folder)) throw new LanaError(`${folder} is outside the workspace. Give a folder inside it.`);
  return folder;
}

export async function init(tree: Tree, { name, directory, shaders }: InitOptions): Promise<void> {
  registerPlugin(tree);
  if (!name) return;
  const folder = folderInWorkspace(directory ?? name);
  if (tree.exists(join(folder, CONFIG_FILE))) {
    logger.info(`${join(folder, CONFIG_FILE)} exists already, so that project was left as it is.`);
    return;
  }
  const taken = await takenNames(tree);
  if (taken.has(name)) throw new LanaError(`A project named ${name} exists already. Choose another name.`);
  const namePrefix = TEMPLATE_UNITS.some((unit) => taken.has(prefixed(undefined, unit))) ? name : undefined;
  for (const [path, text] of Object.entries(projectFiles(name, { shaders, namePrefix }))) {
    if (tree.exists(join(folder, path))) logger.info(`Kept ${join(folder, path)}`);
    else tree.write(join(folder, path), text);
  }
  if (!tree.exists('.gitignore')) tree.write('.gitignore', 'node_modules\n.nx\n');
  logger.info(`Next: nx run ${prefixed(namePrefix, 'tools/main')}:run`);
}
