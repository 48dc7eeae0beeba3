// Configuring may write to the sources: some projects rename or generate files there. So CMake gets a copy.
import { constants, cpSync, existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { basename, dirname, fromNative } from '../../paths';

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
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
  cpSync(root, place(root), {
    recursive: true,
    verbatimSymlinks: true,
    preserveTimestamps: true,
    mode: constants.COPYFILE_FICLONE,
    filter: (native, copy) => {
      const path = fromNative(native);
      if (path === root) return true;
      if (isLinked(path)) symlinkSync(native, copy, 'junction');
      return (
        !isLinked(path) &&
        basename(path) !== '.nx' &&
        !top.startsWith(`${path}/`) &&
        !existsSync(`${path}/CMakeCache.txt`)
      );
    },
  });
  for (let inner = root; inner !== dirname(inner) && inner.includes('/'); inner = dirname(inner)) {
    const folder = dirname(inner);
    mkdirSync(place(folder), { recursive: true });
    for (const name of namesIn(folder).filter((one) => one !== basename(inner)))
      symlinkSync(`${folder.replace(/\/$/, '')}/${name}`, `${place(folder)}/${name}`, 'junction');
  }
  return place(root);
}
