import type { Disk } from '../disk/disk';
import { host } from '../host';
import { join } from '../paths';
import { pathList } from '../sources/search-path';

/** Windows spells it `Path`. Only `host.env` itself ignores the case there; a copy does not. */
export function pathName(env: NodeJS.ProcessEnv): string {
  return env.PATH === undefined ? (Object.keys(env).find((name) => name.toUpperCase() === 'PATH') ?? 'PATH') : 'PATH';
}

/** The variable that puts `folders` first in the search for programs. */
export function pathWith(folders: readonly string[], env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const name = pathName(env);
  return { [name]: [...folders, ...(env[name] ? [env[name]] : [])].join(host.listSeparator) };
}

/** The file that starting `program` in `cwd` would run. */
export function locate(disk: Disk, program: string, cwd: string, env: NodeJS.ProcessEnv): string | undefined {
  const folders = program.includes('/') ? ['.'] : pathList(env[pathName(env)]);
  for (const folder of folders) {
    const found = host.programEndings
      .map((ending) => join(join(cwd, folder), program + ending))
      .find((path) => disk.isFile(path));
    if (found) return found;
  }
  return undefined;
}
