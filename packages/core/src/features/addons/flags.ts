// The compile flags for npm's packages and for Node's addons.
import { unique } from '../../collections';
import type { Unit } from '../../model/project';
import { asArgument, basename, fromNative, relative } from '../../paths';
import type { Problem } from '../../problem';
import type { Context } from '../../plan/context';
import { findPackage } from './npm';

const API_HEADERS = 'node-api-headers';

/** The headers of these packages include Node's. */
const ON_NODE = ['node-addon-api', 'nan', 'napi-macros'];

/** A package's headers lie in its `include`, or at its top. None if it is not installed. */
function foldersOf({ toolchain }: Context, owner: Unit, name: string, reader: Unit): string[] | undefined {
  const { disk } = toolchain;
  const { root } = reader.project;
  return toolchain
    .npmPackage(owner.project, name)
    ?.flatMap((top) => (disk.isFolder(`${top}/include`) ? [`${top}/include`, top] : top))
    .map((folder) => (disk.realPath(root) === root ? relative(root, folder) : folder));
}

/** Node for Windows comes with no headers, so Lana has the package among its own. */
function lanasOwn({ toolchain: { disk } }: Context): string[] | undefined {
  const top = findPackage(disk, fromNative(__dirname), API_HEADERS);
  return top ? [`${top}/include`] : undefined;
}

/** The packages of the libraries that a unit reaches count too, since their headers may include them. */
export function nodeFlags(context: Context, unit: Unit, problems: Problem[]): string[] {
  const packages = [unit, ...context.usage.providers(unit)].flatMap((owner) =>
    owner.npmPackages.map(({ value: name, at }) => ({ owner, name, at })),
  );
  if (packages.length === 0 && !unit.addon) return [];
  const folders = packages.flatMap(({ owner, name, at }) => {
    const found = foldersOf(context, owner, name, unit);
    const message = `npm package not found: ${name}. Add it to the package.json of this project or above it, and install.`;
    if (!found) problems.push({ at, message });
    return found ?? [];
  });
  const names = packages.map(({ name }) => name);
  if ((unit.addon || names.some((name) => ON_NODE.includes(name))) && !names.includes(API_HEADERS)) {
    const found =
      context.toolchain.nodeHeaders(unit.project) ?? foldersOf(context, unit, API_HEADERS, unit) ?? lanasOwn(context);
    const message = `This Node was installed without its headers. Add the npm package ${API_HEADERS}.`;
    if (!found) problems.push({ at: unit.at, message });
    folders.push(...(found ?? []));
  }
  // Sources that were written for node-gyp expect these.
  const asGyp = [
    `-DNODE_GYP_MODULE_NAME=${basename(unit.name).replace(/\W|^(?=\d)/g, '_')}`,
    '-DBUILDING_NODE_EXTENSION',
  ];
  return [...(unit.addon ? asGyp : []), ...unique(folders).flatMap((folder) => ['-isystem', asArgument(folder)])];
}
