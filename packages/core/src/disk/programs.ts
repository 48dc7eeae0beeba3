// The search for programs along `PATH`.
import { host } from '../host';
import { fromNative, join, slashes } from '../paths';
import type { Disk } from './disk';

/** The folders of a variable such as `CPATH`, where an empty item is the current folder. */
export function pathList(value: string | undefined): string[] {
  return value
    ? value.split(host.listSeparator).map((folder) => fromNative(slashes(folder)).replace(/^"(.*)"$/, '$1') || '.')
    : [];
}

/** The value of a variable, in whichever case the system has its name. */
export function valueOf(env: NodeJS.ProcessEnv, name: string): string | undefined {
  return env[host.variable(env, name)];
}

/** The variable that puts `folders` first in the search for programs. */
export function pathWith(folders: readonly string[], env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const name = host.variable(env, 'PATH');
  return { [name]: [...folders.map(host.shell.path), ...(env[name] ? [env[name]] : [])].join(host.listSeparator) };
}

/** The file that starting `program` in `cwd` would run. */
export function locate(disk: Disk, program: string, cwd: string, env: NodeJS.ProcessEnv): string | undefined {
  const folders = program.includes('/') ? ['.'] : pathList(valueOf(env, 'PATH'));
  const files = host.programFiles(program);
  for (const folder of folders) {
    const found = files.map((file) => join(join(cwd, folder), file)).find((path) => disk.isFile(path));
    if (found) return found;
  }
  return undefined;
}
