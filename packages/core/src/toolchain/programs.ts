import { readFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import type { Disk } from '../disk/disk';
import { lazy } from '../lazy';
import { join } from '../paths';
import { errorCode } from '../problem';
import { pathList } from '../sources/search-path';
import { shellLine, shellQuote } from '../text/shell';

const PATIENCE_MILLISECONDS = 60_000;
const ENDINGS = process.platform === 'win32' ? ['.exe', '.cmd', ''] : [''];

/** Windows spells it `Path`. Only `process.env` itself ignores the case there; a copy does not. */
export function pathName(env: NodeJS.ProcessEnv): string {
  return env.PATH === undefined ? (Object.keys(env).find((name) => name.toUpperCase() === 'PATH') ?? 'PATH') : 'PATH';
}

/** The variable that puts `folders` first in the search for programs. */
export function pathWith(folders: readonly string[], env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const name = pathName(env);
  return { [name]: [...folders, ...(env[name] ? [env[name]] : [])].join(delimiter) };
}

/** The file that starting `program` in `cwd` would run. */
export function locate(disk: Disk, program: string, cwd: string, env: NodeJS.ProcessEnv): string | undefined {
  const folders = program.includes('/') ? ['.'] : pathList(env[pathName(env)]);
  for (const folder of folders) {
    const found = ENDINGS.map((ending) => join(join(cwd, folder), program + ending)).find((path) => disk.isFile(path));
    if (found) return found;
  }
  return undefined;
}

/** For the resident shells and for `ask`. Every other process is started by `execa`, which takes too long to load. */
export const childProcess = lazy<typeof import('node:child_process')>('node:child_process');

export interface Answer {
  /** None if the program is missing, or did not end by itself. */
  status?: number;
  missing: boolean;
  stdout: Buffer;
  stderr: string;
}

/** Puts a short question to a program, while a project is read or planned, and waits for the answer, `times` as long as usual. */
export function ask(
  [program = '', ...args]: readonly string[],
  {
    cwd,
    env,
    input = '',
    times = 1,
  }: { cwd: string; env?: NodeJS.ProcessEnv; input?: string | Buffer; times?: number },
): Answer {
  const options = { cwd, env, input, maxBuffer: Infinity, timeout: times * PATIENCE_MILLISECONDS, windowsHide: true };
  const { status, stdout, stderr, error } = childProcess().spawnSync(program, args, options);
  return {
    status: status ?? undefined,
    missing: errorCode(error) === 'ENOENT',
    stdout: stdout ?? Buffer.alloc(0),
    stderr: stderr?.toString() ?? '',
  };
}

/** `ask` for several commands, `jobs` at a time. `folder` is for what they print. */
export function askAll(
  commands: readonly string[][],
  { jobs, folder, ...place }: { cwd: string; env: NodeJS.ProcessEnv; jobs: number; folder: string },
): { status?: number; output: string }[] {
  if (process.platform === 'win32')
    return commands
      .map((command) => ask(command, place))
      .map(({ status, stdout, stderr }) => ({ status, output: stdout.toString() + stderr }));
  const lines = commands.map(
    (command, n) => `${shellLine(command)} >${shellQuote(`${folder}/${n}.txt`)} 2>&1; echo ${n}=$?`,
  );
  const lanes = Array.from({ length: Math.min(jobs, lines.length) }, (_, lane) =>
    lines.filter((_line, n) => n % jobs === lane).join('\n'),
  );
  const input = `${lanes.map((lane) => `(${lane}) &`).join('\n')}\nwait\n`;
  const said = ask(['sh'], { ...place, input, times: commands.length }).stdout.toString();
  const statuses = new Map([...said.matchAll(/^(\d+)=(\d+)$/gm)].map(([, n, status]) => [Number(n), Number(status)]));
  return commands.map((_, n) => ({
    status: statuses.get(n),
    output: statuses.has(n) ? readFileSync(`${folder}/${n}.txt`, 'utf8') : '',
  }));
}
