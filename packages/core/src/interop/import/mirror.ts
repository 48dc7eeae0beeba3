// Configuring may write to the sources: some projects rename or generate files there. So CMake gets a copy.
import { host } from '../../host';
import { basename, dirname, fromNative, upwards } from '../../paths';

function namesIn(folder: string): string[] {
  try {
    return host.fs.readdirSync(folder);
  } catch {
    return [];
  }
}

/**
 * Copies the absolute folder `root` to the same path below `top`, and returns the copy's. All that lies around it is
 * linked, so that `../common` leads where it did.
 */
export function mirror(root: string, top: string): string {
  const place = (path: string): string => `${top}/${path.replace(/^\w:|/, '').replace(/^\//, '')}`.replace(/\/$/, '');
  host.fs.cpSync(root, place(root), {
    recursive: true,
    verbatimSymlinks: true,
    preserveTimestamps: true,
    mode: host.fs.constants.COPYFILE_FICLONE,
    filter: (native, copy) => {
      const path = fromNative(native);
      if (path === root) return true;
      const isLinked = ['.git', 'node_modules'].includes(basename(path));
      if (isLinked) host.fs.symlinkSync(native, copy, 'junction');
      if (isLinked || basename(path) === '.nx') return false;
      return !top.startsWith(`${path}/`) && !host.fs.existsSync(`${path}/CMakeCache.txt`);
    },
  });
  for (const inner of upwards(root).slice(0, -1)) {
    const folder = dirname(inner);
    host.fs.mkdirSync(place(folder), { recursive: true });
    for (const name of namesIn(folder).filter((one) => one !== basename(inner)))
      host.fs.symlinkSync(`${folder.replace(/\/$/, '')}/${name}`, `${place(folder)}/${name}`, 'junction');
  }
  return place(root);
}
