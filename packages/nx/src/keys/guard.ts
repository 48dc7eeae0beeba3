// The guard, for runs that `nx` did not start. Nx hashes what it prints.
//
// It checks the key files against this checkout. If they are true, it prints what `nx` would have, and tasks keep
// their usual hashes. If not, it prints a digest of the true keys. It must not mend the files: Nx reads them at the
// same time, and a second guard would vouch for the new ones after Nx had read the old.
import { Memo } from '@lana/core';
import { asProblem, digest, host, postOrder } from '@lana/core/base';
import { setUp } from '@lana/core/commands';
import type { Project } from '@lana/core/model';
import { DATA_FOLDER } from '../data-folder';
import { currentOutline, rememberedProjects } from '../project-list';
import { openDisk, Reader, realRoot } from '../workspace';
import { scopeOf } from './inputs';
import { lateKey } from './late';
import { digestsOf, makeKeys, type KeyRequest, type Keys } from './make-keys';
import { obstaclesTo } from './obstacles';
import { buildVariables, guardText, readRunFile, uniqueText, writeRunFile, type RunFile } from './run-file';

type Checked = Pick<RunFile, 'keys' | 'late'> & Pick<Keys, 'restorable'>;

/** Nx runs a `setup` task on one agent, and every agent needs its files. */
async function setUpScope(workspaceRoot: string, { projectDirs }: KeyRequest, scope: string): Promise<void> {
  const reader = new Reader(workspaceRoot, host.env);
  const own = projectDirs.map((dir) => reader.project(dir, {})).filter((one) => scopeOf(workspaceRoot, one) === scope);
  const options = { cache: openDisk(workspaceRoot).cache, env: host.env, signal: new AbortController().signal };
  for (const project of postOrder(own, (one) => one.uses)) await setUp(project, { ...options, write: () => undefined });
}

function usualRequest(workspaceRoot: string): KeyRequest {
  const list = rememberedProjects(workspaceRoot);
  return { ...currentOutline(list), flags: [{}], asked: [], nxJson: list?.nxJson ?? {} };
}

async function check(workspaceRoot: string, scope: string): Promise<string> {
  const { nxJson, ...request } = usualRequest(workspaceRoot);
  if (scope !== 'plain' && !readRunFile(workspaceRoot, scope)?.setUp)
    await setUpScope(workspaceRoot, { ...request, nxJson }, scope);
  const started = Date.now();
  const file = `${workspaceRoot}/${DATA_FOLDER}/checked-${scope}`;
  const memo = new Memo<Checked>(file, [workspaceRoot, request, nxJson]);
  let answer = memo.recallFor(openDisk(workspaceRoot, host.env));
  if (!answer) {
    const reader = new Reader(workspaceRoot, host.env);
    const inScope = (project: Project): boolean => scopeOf(workspaceRoot, project) === scope;
    const keys = await makeKeys(reader, { ...request, nxJson }, inScope);
    const late = [...keys.texts].filter(
      ([path, text]) => reader.disk.hash(`${workspaceRoot}/${path}`) !== digest(text),
    );
    answer = {
      keys: digestsOf(keys),
      restorable: keys.restorable,
      late: late.length > 0 ? Object.fromEntries(late) : undefined,
    };
    memo.keep(reader.disk, answer);
  }
  const { restorable, ...found } = answer;
  const run = { ...found, started, hooked: false, request, env: buildVariables(host.env), setUp: true };
  writeRunFile(workspaceRoot, run, scope);
  if (Object.keys(answer.keys).length === 0) return uniqueText();
  const obstacles = obstaclesTo(workspaceRoot, restorable, host.env);
  return answer.late ? digest(JSON.stringify(answer.keys) + obstacles) : guardText(request.flags, obstacles);
}

/** Whatever went wrong, the task will meet it again and report it. */
async function print(answer: Promise<string>): Promise<void> {
  process.stdout.write(await answer.catch((error: unknown) => `${asProblem(error).message} ${uniqueText()}`));
}

export function main(scope: string): Promise<void> {
  return print(check(realRoot('.'), scope));
}

export function late(name: string): Promise<void> {
  const workspaceRoot = realRoot('.');
  return print(lateKey(workspaceRoot, name, usualRequest(workspaceRoot)));
}
