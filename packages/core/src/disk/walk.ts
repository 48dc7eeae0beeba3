import { isInside, join } from '../paths';
import type { Disk } from './disk';

/**
 * The files below a folder, in a fixed order. Hidden names and `node_modules` are passed over. Symlinks are
 * followed, but each real folder is entered once, and under its own name if it has one here.
 */
export function walk(disk: Disk, top: string, skip: (folder: string) => boolean = () => false): string[] {
  const files: string[] = [];
  const realTop = disk.realPath(top);
  const entered = new Set<string>([realTop]);
  const folders = [top];
  for (const folder of folders) {
    for (const name of disk.list(folder)) {
      if (name.startsWith('.') || name === 'node_modules') continue;
      const path = `${folder}/${name}`;
      if (disk.isFile(path)) files.push(path);
      if (!disk.isFolder(path) || skip(path)) continue;
      const real = disk.realPath(path);
      const alias = real !== join(disk.realPath(folder), name) && (isInside(realTop, real) || isInside(real, realTop));
      if (alias || entered.has(real)) continue;
      entered.add(real);
      folders.push(path);
    }
  }
  return files.sort();
}
