// Configuring may write to the sources: some projects rename or generate files there. So CMake gets a copy.
import { host } from '../../host';
import { basename, dirname, fromNative } from '../../paths';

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
  const isLinked = (path: string): boolean => ['.git', 'node_modules'].includes(basename(path));
  host.fs.cpSync(root, place(root), {
    recursive: true,
    verbatimSymlinks: true,
    preserveTimestamps: true,
    mode: host.fs.constants.COPYFILE_FICLONE,
    filter: (native, copy) => {
      const path = fromNative(native);
      if (path === root) return true;
      if (isLinked(path)) host.fs.symlinkSync(native, copy, 'junction');
      return (
        !isLinked(path) &&
        basename(path) !== '.nx' &&
        !top.startsWith(`${path}/`) &&
        !host.fs.existsSync(`${path}/CMakeCache.txt`)
      );
    },
  });
  for (let inner = root; inner !== dirname(inner) && inner.includes('/'); inner = dirname(inner)) {
    const folder = dirname(inner);
    host.fs.mkdirSync(place(folder), { recursive: true });
    for (const name of namesIn(folder).filter((one) => one !== basename(inner)))
      host.fs.symlinkSync(`${folder.replace(/\/$/, '')}/${name}`, `${place(folder)}/${name}`, 'junction');
  }
  return place(root);
}
