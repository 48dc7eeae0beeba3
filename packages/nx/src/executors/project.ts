// The executors that set up a project, stand for all of it, or start one of its programs.
import { Build } from '@lana/core';
import { host, interruption, LanaError } from '@lana/core/base';
import { launch, launchable, programToRun, setUp, type Launchable } from '@lana/core/commands';
import type { Project } from '@lana/core/model';
import { scopeOf } from '../keys/inputs';
import { digestsOf, makeKeys } from '../keys/make-keys';
import { readRunFile, writeKeys, writeRunFile } from '../keys/run-file';
import { replacedError } from '../target-defaults';
import { taskIdOf } from '../task-graph';
import { openDisk, Reader } from '../workspace';
import { executor, linkedVariant, ownWords } from './executor';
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
  const file = readRunFile(workspaceRoot);
  const { flags, env } = runSettingsOf(file?.hooked ? file : undefined, context);
  const variant = { ...linkedVariant({ projectDir }, context, own.unit), ...own, ...flags };
  const { signal, release } = interruption();
  const builder = new Build(signal);
  let reader: Reader;
  // The tasks before this one have built the program, but a watcher may have put another variant in its place since.
  const { ok, next: program } = await builder
    .run<Launchable>(
      {
        view: () => (reader = new Reader(workspaceRoot, env)).disk,
        read: () => [reader.project(projectDir, variant)],
        plan: ({ planner }, [project]) => {
          const unit = programToRun(project as Project, own.unit);
          return {
            tasks: context.taskGraph?.dependencies[taskIdOf(context)]?.length ? [planner.link(unit)] : [],
            next: launchable(planner, unit),
          };
        },
      },
      { viewer: workspaceRoot, usedBy: host.pid, onStep: ({ output }) => process.stderr.write(output) },
    )
    .finally(release);
  if (!ok)
    throw new LanaError(`${program.name} is not as the tasks before this one left it, and could not be built again.`);
  const code = await launch(program, {
    args: words,
    with: own.with as string | undefined,
    cwd: root,
    env: host.env,
  }).finally(() => builder.close());
  if (code !== 0) console.error(`${program.name} exited with code ${code}`);
  return code;
});
