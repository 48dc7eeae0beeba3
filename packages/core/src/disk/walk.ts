import { basename, dirname, isInside, join } from '../paths';
import type { Disk } from './disk';

/** Whether a folder is a symlink to one that a walk from `top` meets under its own name, or that leads back to `top`. */
export function isAlias(disk: Disk, top: string, folder: string): boolean {
  const [real, realTop] = [disk.realPath(folder), disk.realPath(top)];
  const isLink = real !== join(disk.realPath(dirname(folder)), basename(folder));
  return isLink && (isInside(realTop, real) || isInside(real, realTop));
}

/**
 * The files below a folder, in a fixed order. Hidden names and `node_modules` are passed over. Symlinks are
 * followed, but each real folder is entered once, and under its own name if it has one here.
 */
export function walk(disk: Disk, top: string, skip: (folder: string) => boolean = () => false): string[] {
  const files: string[] = [];
  const entered = new Set([disk.realPath(top)]);
  const folders = [top];
  for (const folder of folders) {
    for (const name of disk.list(folder)) {
      if (name.startsWith('.') || name === 'node_modules') continue;
      const path = `${folder}/${name}`;
      if (disk.isFile(path)) files.push(path);
      if (!disk.isFolder(path) || skip(path)) continue;
      const real = disk.realPath(path);
      if (isAlias(disk, top, path) || entered.has(real)) continue;
      entered.add(real);
      folders.push(path);
    }
  }
  return files.sort();
}
