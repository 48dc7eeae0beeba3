// What those who make the keys hand to the guard and to the executors.
import { RUN_VARIABLE, type Disk } from '@lana/core';
import { basename, digest, errorCode, host, loadCache, readText, saveCache, writeFile } from '@lana/core/base';
import { isBuildVariable, renewKey } from '@lana/core/keys';
import type { VariantOptions } from '../options';
import { KEYS_FOLDER, LATE, RUNS_FOLDER } from './inputs';
import { digestsOf, type KeyDigests, type KeyRequest, type Keys } from './make-keys';

export interface RunFile {
  /** When the keys were last known to be true. */
  started: number;
  /** Whether `nx` started the run. If not, an agent or another program did, and no hook was called. */
  hooked: boolean;
  request: Omit<KeyRequest, 'nxJson'>;
  /** Warnings that nobody has seen, because they came up in Nx's daemon. */
  warnings?: string[];
  /** From `--parallel`. */
  jobs?: number;
  /** From `--output-style`. */
  style?: string;
  /** Options that Nx drops from the command line, and the targets that they are for. */
  dropped?: { targets: string[]; options: Record<string, string | undefined> };
  /** The variables that the keys were made with, of those that builds depend on. */
  env: NodeJS.ProcessEnv;
  /** The keys as this run hashed them. Another run may rewrite the files. */
  keys: KeyDigests;
  /** The texts of the keys whose files are out of date, by path. The guard's output then stands for them. */
  late?: Record<string, string>;
  /** Whether the scope's setup has run for this agent. */
  setUp?: boolean;
}

const ABANDONED_MILLISECONDS = 7 * 24 * 3600 * 1000;
/** Stands for the run's name where no hook has given it one. */
const AGENT = 'agent';

export function buildVariables(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(env).filter(([name]) => isBuildVariable(name)));
}

/** What the guard prints while the key files are true. */
export function guardText(flags: VariantOptions[], obstacles: string): string {
  // With two sets of flags only the task graph tells which applies, so the hash cannot, and must match no other.
  return flags.length > 1 ? uniqueText() : digest(JSON.stringify(flags) + obstacles);
}

/** An output of the guard under which no task is in any cache. */
export function uniqueText(): string {
  return digest(`${host.pid} ${Date.now()} ${Math.random()}`);
}

function pathOf(workspaceRoot: string, run: string | undefined, part: string): string {
  return `${workspaceRoot}/${RUNS_FOLDER}/${run}.${part}`;
}

/** Without a scope it holds for all. Setup and the guard make one scope's keys anew, and file them under it. */
export function writeRunFile(workspaceRoot: string, run: RunFile, scope = 'all'): void {
  saveCache(pathOf(workspaceRoot, run.hooked ? host.env[RUN_VARIABLE] : AGENT, scope), run);
}

export function readRunFile(workspaceRoot: string, scope = 'all', name = host.env[RUN_VARIABLE]): RunFile | undefined {
  const run = host.fs.existsSync(pathOf(workspaceRoot, name, 'guard')) ? name : AGENT;
  return loadCache(pathOf(workspaceRoot, run, scope)) ?? loadCache(pathOf(workspaceRoot, run, 'all'));
}

export function lateKeyFile(workspaceRoot: string, name: string): string {
  const run = host.env[RUN_VARIABLE];
  return pathOf(workspaceRoot, host.fs.existsSync(pathOf(workspaceRoot, run, 'guard')) ? run : AGENT, LATE + name);
}

/** Within one run of `nx` the first text stays, since Nx may have hashed it. Returns the one that is there. */
export function publishLateKey(workspaceRoot: string, name: string, text: string): string {
  const file = lateKeyFile(workspaceRoot, name);
  const draft = `${file}.${host.pid}.tmp`;
  writeFile(draft, text);
  try {
    if (basename(file).startsWith(AGENT)) host.fs.renameSync(draft, file);
    else host.fs.linkSync(draft, file);
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
  } finally {
    host.fs.rmSync(draft, { force: true });
  }
  return readText(file) ?? uniqueText();
}

/** Says that this run's keys are made, so that the guard need not look. */
export function writeGuardFile(workspaceRoot: string, text: string): void {
  writeFile(pathOf(workspaceRoot, host.env[RUN_VARIABLE], 'guard'), text);
}

function namesIn(folder: string): string[] {
  return host.fs.existsSync(folder) ? host.fs.readdirSync(folder) : [];
}

/** With `exclusive`, these are all the keys that there are, and other key files go. */
export function writeKeys(disk: Disk, workspaceRoot: string, { texts }: Pick<Keys, 'texts'>, exclusive: boolean): void {
  const changed = [...texts].filter(([path, text]) => disk.hash(`${workspaceRoot}/${path}`) !== digest(text));
  // Another run that is under way would take these keys for its own. From here on its tasks match no cache entry.
  const others = namesIn(`${workspaceRoot}/${RUNS_FOLDER}`).filter(
    (name) => name.endsWith('.guard') && name !== `${host.env[RUN_VARIABLE]}.guard`,
  );
  for (const name of changed.length > 0 ? others : [])
    writeFile(`${workspaceRoot}/${RUNS_FOLDER}/${name}`, uniqueText());
  for (const [path, text] of changed) disk.write(`${workspaceRoot}/${path}`, text);
  for (const name of exclusive ? namesIn(`${workspaceRoot}/${KEYS_FOLDER}`) : []) {
    const stale = !texts.has(`${KEYS_FOLDER}/${name}`) && !name.endsWith('.tmp');
    if (stale) host.fs.rmSync(`${workspaceRoot}/${KEYS_FOLDER}/${name}`, { force: true });
  }
}

/** Brings the keys up to date after files were edited and kept their includes. Nothing if a key is not as it was left. */
export function renewKeys(
  disk: Disk,
  workspaceRoot: string,
  keys: KeyDigests,
  edited: string[],
): KeyDigests | undefined {
  const texts = new Map<string, string>();
  for (const [path, known] of Object.entries(keys)) {
    const text = readText(`${workspaceRoot}/${path}`) ?? '';
    if (digest(text) !== known) return undefined;
    const renewed = renewKey(disk, workspaceRoot, text, edited);
    if (renewed !== text) texts.set(path, renewed);
  }
  writeKeys(disk, workspaceRoot, { texts }, false);
  return { ...keys, ...digestsOf({ texts }) };
}

/** Removes a run's files, and those that killed runs left long ago. */
export function removeRunFiles(workspaceRoot: string, run = AGENT): void {
  const folder = `${workspaceRoot}/${RUNS_FOLDER}`;
  for (const name of namesIn(folder)) {
    const age = Date.now() - (host.fs.statSync(`${folder}/${name}`, { throwIfNoEntry: false })?.mtimeMs ?? 0);
    if (name.split('.')[0] === run || age > ABANDONED_MILLISECONDS)
      host.fs.rmSync(`${folder}/${name}`, { force: true });
  }
}
