// What generated code includes is known only once its rules have run, or were restored. So a task that reads such code
// has a second key, made just before Nx hashes it: by the guard, as a `runtime` input. Its usual key leaves that code out.
import { Memo, RUN_VARIABLE } from '@lana/core';
import { basename, digest, host, loadCache, saveCache } from '@lana/core/base';
import { isBuildVariable, snapshot } from '@lana/core/keys';
import { DATA_FOLDER } from '../data-folder';
import { openDisk, Reader } from '../workspace';
import { makeKeys, type KeyRequest } from './make-keys';
import { lateKeyFile, publishLateKey, readRunFile } from './run-file';

interface LateKeys {
  /** By the key's name: its text, and the absolute folders of the rules that it waits for. */
  keys: Record<string, { text: string; folders: string[] }>;
  /** How those folders were before the keys were made. */
  states: Record<string, string>;
}

function stateOf(folder: string): string {
  return host.fs.existsSync(folder) ? snapshot(folder, 'ctimeMs') : '';
}

/** One process makes the keys of all such tasks. Others take theirs from it, if their rules have written nothing since. */
async function lateKeys(
  workspaceRoot: string,
  name: string,
  request: KeyRequest,
  env: NodeJS.ProcessEnv,
): Promise<LateKeys> {
  const memo = new Memo<LateKeys>(`${workspaceRoot}/${DATA_FOLDER}/late-keys`, [workspaceRoot, request]);
  const recalled = memo.recallFor(openDisk(workspaceRoot, env));
  if (recalled) return recalled;
  const file = lateKeyFile(workspaceRoot, 'all');
  const earlier = host.env[RUN_VARIABLE] ? loadCache<LateKeys>(file) : undefined;
  if (earlier?.keys[name]?.folders.every((folder) => earlier.states[folder] === stateOf(folder))) return earlier;
  const answer: LateKeys = { keys: {}, states: {} };
  const reader = new Reader(workspaceRoot, env);
  const { texts, rules } = await makeKeys(reader, request, undefined, (folders) => {
    for (const folder of folders) answer.states[folder] = stateOf(folder);
  });
  for (const [path, text] of texts) answer.keys[basename(path)] = { text, folders: rules.get(path) ?? [] };
  saveCache(file, answer);
  memo.keep(reader.disk, answer);
  return answer;
}

/** The text of a task's second key. It is also left for the task's executor, and so are those of the tasks that wait for no more. */
export async function lateKey(workspaceRoot: string, name: string, usual: KeyRequest): Promise<string> {
  const run = readRunFile(workspaceRoot);
  const others = Object.entries(host.env).filter(([variable]) => !isBuildVariable(variable));
  const env = run?.hooked ? { ...Object.fromEntries(others), ...run.env } : host.env;
  const { keys } = await lateKeys(workspaceRoot, name, run?.hooked ? { ...usual, ...run.request } : usual, env);
  // This build may leave the task's unit, or its rules, out.
  const own = keys[name] ?? { text: digest(name), folders: [] };
  for (const [other, { text, folders }] of run?.hooked ? Object.entries(keys) : [])
    if (folders.every((folder) => own.folders.includes(folder))) publishLateKey(workspaceRoot, other, text);
  return publishLateKey(workspaceRoot, name, own.text);
}
