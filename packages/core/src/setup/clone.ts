import { host } from '../host';
import { asProblem, LanaError } from '../problem';
import { run, withRetries, type SetupIo } from './commands';

/** Git sets these variables for its hooks. Left in place, they would turn Lana's commands on the user's repository. */
export const OUTER_REPOSITORY: NodeJS.ProcessEnv = {
  GIT_DIR: undefined,
  GIT_WORK_TREE: undefined,
  GIT_INDEX_FILE: undefined,
  GIT_OBJECT_DIRECTORY: undefined,
  GIT_COMMON_DIR: undefined,
};

/** Nobody is there to answer a prompt. */
const NO_PROMPTS = { GIT_TERMINAL_PROMPT: '0', GCM_INTERACTIVE: 'never', SSH_ASKPASS_REQUIRE: 'never' };

export function isGitUrl(url: string): boolean {
  return /\.git\/?$|^(?:git|ssh|git\+ssh):\/\/|^[\w.-]+@[\w.-]+:/.test(url);
}

interface CloneRequest {
  url: string;
  ref?: string;
  /** Whether commands will run in the clone, which may ask `git describe`. */
  forScripts: boolean;
}

type Git = (...args: string[]) => Promise<string>;

/** Settings for these commands alone, after any that the environment has. They reach no file and no command line. */
function configured(env: NodeJS.ProcessEnv, settings: [key: string, value: string][]): NodeJS.ProcessEnv {
  const first = Number(env.GIT_CONFIG_COUNT ?? 0);
  const entries = settings.flatMap(([key, value], i) => [
    [`GIT_CONFIG_KEY_${first + i}`, key],
    [`GIT_CONFIG_VALUE_${first + i}`, value],
  ]);
  return { ...Object.fromEntries(entries), GIT_CONFIG_COUNT: String(first + settings.length) } as NodeJS.ProcessEnv;
}

/** Has ssh fail where it would ask for a password, or about an unknown host. */
async function batchSsh(io: SetupIo, cwd: string): Promise<NodeJS.ProcessEnv> {
  const setting = await run(io, ['git', 'config', '--default=', 'core.sshCommand'], { cwd, env: OUTER_REPOSITORY });
  const command = io.env.GIT_SSH_COMMAND || setting.trim() || (io.env.GIT_SSH ? '' : 'ssh');
  return /^\S*\bssh(?:\.exe)?(?:\s|$)/.test(command) ? { GIT_SSH_COMMAND: `${command} -o BatchMode=yes` } : {};
}

async function checkOut(io: SetupIo, git: Git, url: string, ref: string | undefined, folder: string): Promise<void> {
  const isCommit = /^[\da-f]{4,64}$/i.test(ref ?? '');
  /** Not every server sends a shallow history. */
  const shallow = (command: string, ...args: string[]): Promise<string> =>
    git(command, '--quiet', '--depth=1', ...args).catch((error: unknown) => {
      if (io.signal.aborted || !/shallow/.test(asProblem(error).message)) throw error;
      return git(command, '--quiet', ...args);
    });
  try {
    // Cloning leaves the tag or the branch as any clone has it.
    await shallow('clone', '--no-local', '--origin=origin', ...(ref ? [`--branch=${ref}`] : []), '--', url, '.');
    return;
  } catch (error) {
    if (ref === undefined || !/Remote branch .* not found/.test(asProblem(error).message)) throw error;
  }
  for (const name of host.fs.readdirSync(folder)) host.fs.rmSync(`${folder}/${name}`, { recursive: true });
  await git('init', '--quiet');
  await git('remote', 'add', '--', 'origin', url);
  let revision = 'FETCH_HEAD';
  await shallow('fetch', '--', 'origin', ref).catch(async (error: unknown) => {
    // An abbreviated commit, or a server that will not send one alone, takes the whole history.
    if (io.signal.aborted || !isCommit) throw error;
    await git('fetch', '--quiet', '--tags', 'origin');
    revision = `${ref}^{commit}`;
  });
  await git('checkout', '--quiet', '--detach', revision);
}

async function addSubmodules(io: SetupIo, git: Git, folder: string): Promise<void> {
  const update = ['submodule', '--quiet', 'update', '--init', '--recursive'];
  await git(...update, '--depth=1').catch(async (error: unknown) => {
    // A submodule may be pinned to a commit that its server sends only as part of the history.
    if (io.signal.aborted) throw error;
    await git('submodule', '--quiet', 'deinit', '--force', '--all');
    host.fs.rmSync(`${folder}/.git/modules`, { recursive: true, force: true });
    await git(...update, '--no-recommend-shallow');
  });
}

/** Clones into the empty `folder`, with no more history than is needed. */
export async function clone(io: SetupIo, { url, ref, forScripts }: CloneRequest, folder: string): Promise<void> {
  const [secret, scheme, server] = /^(https?:\/\/)[^/]*@([^/]*\/)/.exec(url) ?? [];
  const open = secret ? `${scheme}${server}${url.slice(secret.length)}` : url;
  const settings: [string, string][] = [];
  if (secret) settings.push([`url.${secret}.insteadOf`, `${scheme}${server}`]);
  // Git refuses local submodules, lest a remote repository name one. A local repository may.
  if (/^(?:file:|\/|\w:\/)/.test(url)) settings.push(['protocol.file.allow', 'always']);
  try {
    const ssh = await batchSsh(io, folder);
    const env = { ...OUTER_REPOSITORY, ...NO_PROMPTS, ...ssh, ...configured(io.env, settings), LC_ALL: 'C' };
    const git: Git = (...args) => withRetries(io, () => run(io, ['git', ...args], { cwd: folder, env }));
    await checkOut(io, git, open, ref, folder);
    const isDescribed = (): Promise<unknown> => git('describe', '--exact-match').catch(() => false);
    if (forScripts && host.fs.existsSync(`${folder}/.git/shallow`) && !(await isDescribed()))
      await git('fetch', '--quiet', '--unshallow', '--tags', 'origin');
    if (host.fs.existsSync(`${folder}/.gitmodules`)) await addSubmodules(io, git, folder);
  } catch (error) {
    throw new LanaError(`could not clone ${url}${ref ? ` at ${ref}` : ''}: ${asProblem(error).message}`);
  }
}
