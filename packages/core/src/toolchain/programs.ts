import type { Disk } from '../disk/disk';
import { lazy } from '../lazy';
import { join } from '../paths';
import { pathList } from '../sources/search-path';

const ENDINGS = process.platform === 'win32' ? ['.exe', '.cmd', ''] : [''];

/** The file that starting `program` in `cwd` would run. */
export function locate(disk: Disk, program: string, cwd: string, env: NodeJS.ProcessEnv): string | undefined {
  const folders = program.includes('/') ? ['.'] : pathList(env.PATH);
  for (const folder of folders) {
    const found = ENDINGS.map((ending) => join(join(cwd, folder), program + ending)).find((path) => disk.isFile(path));
    if (found) return found;
  }
  return undefined;
}

export const childProcess = lazy<typeof import('node:child_process')>('node:child_process');
