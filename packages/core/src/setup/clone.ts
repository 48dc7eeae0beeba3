import { existsSync } from 'node:fs';
import { asProblem, LanaError } from '../problem';
import { run, type SetupIo } from './commands';

/** Git sets these for its hooks. Left in place, they would turn the commands here on the user's own repository. */
const OUTER_REPOSITORY = ['GIT_DIR', 'GIT_WORK_TREE', 'GIT_INDEX_FILE', 'GIT_OBJECT_DIRECTORY', 'GIT_COMMON_DIR'];

export function isGitUrl(url: string): boolean {
  return /\.git\/?$/.test(url) || url.startsWith('git://');
}

/** A shallow clone into the empty `folder`. `git clone --branch` takes no commit, so this fetches. */
export async function clone(io: SetupIo, url: string, ref: string | undefined, folder: string): Promise<void> {
  const env = { GIT_TERMINAL_PROMPT: '0', ...Object.fromEntries(OUTER_REPOSITORY.map((name) => [name, undefined])) };
  const git = (...args: string[]): Promise<void> => run(io, ['git', ...args], { cwd: folder, env });
  try {
    await git('init', '--quiet');
    await git('remote', 'add', '--', 'origin', url);
    let revision = 'FETCH_HEAD';
    try {
      await git('fetch', '--quiet', '--depth=1', '--', 'origin', ref ?? 'HEAD');
    } catch (error) {
      // An abbreviated commit, or a server that will not send one alone, takes the whole history.
      const commit = /^[\da-f]{4,64}$/i.test(ref ?? '');
      if (io.signal.aborted || !(commit || /shallow/.test(asProblem(error).message))) throw error;
      await git('fetch', '--quiet', '--', 'origin', ...(commit ? [] : [ref ?? 'HEAD']));
      if (commit) revision = `${ref}^{commit}`;
    }
    await git('checkout', '--quiet', '--detach', revision);
    if (existsSync(`${folder}/.gitmodules`))
      await git('submodule', '--quiet', 'update', '--init', '--recursive', '--depth=1');
  } catch (error) {
    throw new LanaError(`could not clone ${url}${ref ? ` at ${ref}` : ''}: ${asProblem(error).message}`);
  }
}
