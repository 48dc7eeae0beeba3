// Where npm's packages and Node's own headers lie. Paths are absolute.
import { createRequire } from 'node:module';
import type { Disk } from '../../disk/disk';
import { basename, dirname, fromNative, join, normalize } from '../../paths';

/** Yarn's Plug'n'Play has one of these in place of node_modules. */
const PNP_FILES = ['.pnp.cjs', '.pnp.js'];

interface PnpApi {
  resolveToUnqualified(name: string, issuer: string): string | null;
}

/** Whether a package manager has put it there. Any other package is one of the workspace's own. */
export function isInstalled(folder: string): boolean {
  return /\/(?:node_modules|\.yarn|\.pnp)\//.test(folder);
}

/** Yarn unpacks every package that holds a header, so a compiler can read it. */
function askYarn(disk: Disk, file: string, name: string, from: string): string | undefined {
  // The answer rests on the file's content, and this process may have loaded an older one.
  disk.hash(file);
  const load = createRequire(file);
  delete load.cache[file];
  try {
    const folder = (load(file) as PnpApi).resolveToUnqualified(name, `${from}/`);
    return folder ? normalize(fromNative(folder)) : undefined;
  } catch {
    return undefined;
  }
}

/** A package's folder, as Node finds it from `start`. An installed one keeps the name of pnpm's link, which has no version in it. */
export function findPackage(disk: Disk, start: string, name: string): string | undefined {
  const from = disk.realPath(start);
  for (let folder = from; ; folder = dirname(folder)) {
    const pnp = PNP_FILES.map((file) => join(folder, file)).find((file) => disk.holds(file));
    const place = pnp ? askYarn(disk, pnp, name, from) : join(folder, `node_modules/${name}`);
    if (place && basename(folder) !== 'node_modules' && disk.isFolder(place))
      return isInstalled(disk.realPath(place)) ? place : disk.realPath(place);
    if (pnp || dirname(folder) === folder || dirname(folder) === '.') return undefined;
  }
}

/** The headers that were installed with a Node, if any were. */
export function headersOfNode(disk: Disk, program: string): string | undefined {
  const folder = join(dirname(disk.realPath(program)), '../include/node');
  return disk.holds(`${folder}/node_api.h`) ? folder : undefined;
}
