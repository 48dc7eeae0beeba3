// The executors that set up a project, stand for all of it, or start one of its programs.
import { host, interruption, launch, programToRun, setUp } from '@lana/core';
import { scopeOf } from '../keys/inputs';
import { digestsOf, makeKeys } from '../keys/make-keys';
import { readRunFile, writeKeys, writeRunFile } from '../keys/run-file';
import { replacedError } from '../target-defaults';
import { openDisk, Reader } from '../workspace';
import { executor, ownWords } from './executor';
import { runSettingsOf } from './run-settings';

/** The whole-project build, whose dependencies do all the work. */
export const all = executor(async (_options, _place, { target }) => {
  if (target?.dependsOn?.every((edge) => typeof edge === 'string' || !edge.projects) && target.dependsOn.length > 0)
    throw replacedError();
  return 0;
});

export const setup = executor(async (options, { workspaceRoot, projectDir, root }, context) => {
  const { signal, release } = interruption();
  const { cache } = openDisk(workspaceRoot);
  const write = (text: string): unknown => process.stdout.write(text);
  const run = readRunFile(workspaceRoot);
  const { flags, env } = runSettingsOf(run, context);
  await setUp(new Reader(workspaceRoot, env).settings(projectDir, { ...options, ...flags }), {
    cache,
    env: host.env,
    signal,
    write,
  }).finally(release);
  // The keys were made before setup wrote its files. The tasks that wait for it are hashed after this.
  if (!run?.request.projectDirs.includes(projectDir)) return 0;
  const started = Date.now();
  const reader = new Reader(workspaceRoot, env);
  const keys = await makeKeys(
    reader,
    { ...run.request, nxJson: context.nxJsonConfiguration },
    (project) => project.root === root,
  );
  writeKeys(reader.disk, workspaceRoot, keys, false);
  const scope = scopeOf(workspaceRoot, reader.project(projectDir, run.request.flags[0] ?? {}));
  if (scope !== 'plain')
    writeRunFile(workspaceRoot, { ...run, started, keys: digestsOf(keys), late: undefined, setUp: true }, scope);
  return 0;
});

/** Everything on the command line is the program's, except a `--with` at its start. */
export const run = executor(async (merged, { workspaceRoot, projectDir, root }, context) => {
  const { options: own, words } = ownWords(merged, context, ['with']);
  const stack = readRunFile(workspaceRoot)?.request.flags[0]?.stack;
  const project = new Reader(workspaceRoot, host.env).project(projectDir, { ...own, stack });
  const program = programToRun(project, own.unit);
  const code = await launch(program, {
    args: words,
    with: own.with as string | undefined,
    cwd: root,
    env: host.env,
  });
  if (code !== 0) console.error(`${program.name} exited with code ${code}`);
  return code;
});
