// Configuring may write to the sources: some projects rename or generate files there. So CMake gets a copy.
import { look } from '../../disk/entry';
import { host } from '../../host';
import { basename, dirname, fromNative, join, upwards } from '../../paths';
import { guarded } from '../../problem';

const LARGEST_LINKED = 2 ** 26;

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
      if (isLinked) host.fs.symlinkSync(native, copy);
      if (isLinked || basename(path) === '.nx') return false;
      return !top.startsWith(`${path}/`) && !host.fs.existsSync(`${path}/CMakeCache.txt`);
    },
  });
  for (const inner of upwards(root).slice(0, -1)) {
    const folder = dirname(inner);
    host.fs.mkdirSync(place(folder), { recursive: true });
    for (const name of namesIn(folder).filter((one) => one !== basename(inner))) {
      const [path, link] = [join(folder, name), `${place(folder)}/${name}`];
      // Where the system allows no symlink, a file is copied. Some are huge or locked, and no project reads those.
      if ((look(path)?.size ?? 0) < LARGEST_LINKED) guarded([], () => host.fs.symlinkSync(path, link));
    }
  }
  return place(root);
}
