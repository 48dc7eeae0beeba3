// Nx stores a result under the hash that it took before the task ran, and only a failure keeps it from doing so. So
// after a task has run, Lana checks that its key was true for it, and fails it otherwise. Then no cache entry exists
// for a key of another checkout or another variant, and none can be hit.
import { outputsOf, type Session, type Step, type Task } from '@lana/core';
import { basename, digest, isInside, join, LanaError, readText, relative, type Problem } from '@lana/core/base';
import { changedDuringBuild, checkKeys, commandsDigest, toolsOf, type Key } from '@lana/core/keys';
import { ROLES } from '@lana/core/model';
import { keyPath, keyPathOf } from './inputs';
import { counts } from './make-keys';
import { lateKeyFile, type RunFile } from './run-file';

export interface Verification {
  session: Session;
  workspaceRoot: string;
  run: RunFile;
  task: Task;
  /** The steps that did its work. */
  steps: Step[];
  /** The same task with no profile, if it has a built-in one. */
  withoutProfile: () => Task | undefined;
}

function readKey({ workspaceRoot, run, task }: Verification, path: string): Key {
  if (!(path in run.keys))
    throw new LanaError(`Nx hashed ${task.name} without its key. Run nx reset, and then this again.`);
  const text = run.late?.[path] ?? readText(`${workspaceRoot}/${path}`);
  if (text === undefined || digest(text) !== run.keys[path]) throw changedDuringBuild(`What ${task.name} depends on`);
  return JSON.parse(text) as Key;
}

/** The tasks whose keys a task is hashed with: lint has those of its compiles. */
function keyedTasks({ planner }: Session, task: Task): Task[] {
  const { kind, unit, project } = task;
  if (kind !== 'lint') return [task];
  return unit ? [planner.compile(unit)] : ROLES.map((role) => planner.common(project, role));
}

function notCovered({ run, session, task }: Verification, what: string): LanaError {
  const { settings } = task.project;
  if (counts(session, task.project) && !run.request.asked.includes(settings.profile)) {
    return new LanaError(
      `Objects of the profile ${settings.profile} hold the path of this checkout, so Nx caches them only when the nx command or a defaultConfiguration names that profile. They cannot be distributed.`,
    );
  }
  return new LanaError(
    `${what} not what Nx hashed, so the result was not cached. If something changed during the build, run it again. Otherwise choose the variant with a profile in config.ini, and -c.`,
  );
}

export function verify(verification: Verification): void {
  const { session, workspaceRoot, run, task, steps } = verification;
  const keys = keyedTasks(session, task).map((one, index) => {
    const key = readKey(verification, keyPathOf(workspaceRoot, one));
    if (!toolsOf(session, one).every((tool) => key.tools.includes(tool)))
      throw notCovered(verification, 'The toolchain is');
    const isCovered = (version: Task | undefined): boolean =>
      version !== undefined && key.commands.includes(commandsDigest(session, version));
    const plain = (): Task | undefined => {
      const version = verification.withoutProfile();
      return version && keyedTasks(session, version)[index];
    };
    if (!isCovered(one) && !isCovered(plain())) throw notCovered(verification, `The commands of ${one.name} are`);
    if (!one.rules) return key;
    const late = readText(lateKeyFile(workspaceRoot, basename(keyPathOf(workspaceRoot, one))));
    return late?.startsWith('{') ? (JSON.parse(late) as Key) : late === undefined ? undefined : key;
  });
  // The guard has failed, and printed what no other run will.
  if (!keys.every((key) => key !== undefined)) return;
  if (task.kind === 'lint') keys.push(readKey(verification, keyPath(workspaceRoot, task.project, 'lint', '')));
  const { helpers = [] } = task;
  const others = helpers.some(({ rules }) => rules) ? [] : helpers;
  for (const { project, steps: own } of [{ ...task, steps }, ...others])
    checkKeys({ bench: session, records: session.records(project), workspaceRoot, since: run.started }, own, keys);
}

/** A cache entry without one of the task's files would restore a wrong build. Returns warnings. */
export function checkOutputs({ session, workspaceRoot, task, steps }: Verification, declared: string[]): Problem[] {
  const { project, folder = '' } = task;
  const outputs = declared.map((output) => join(workspaceRoot, output.replace(/\\(.)|\/\*\*$/g, '$1')));
  const isStray = (path: string): boolean => {
    const file = join(project.root, path);
    return isInside(workspaceRoot, file) && !outputs.some((output) => isInside(output, file));
  };
  const fromRoot = (path: string): string => relative(workspaceRoot, join(project.root, path));
  const stray = [folder, ...outputsOf(task)].find(isStray);
  if (stray !== undefined) {
    throw new LanaError(
      `${fromRoot(stray)} is not among the outputs that Nx expects. Choose a profile with -c, or run nx reset if the file is new.`,
    );
  }
  const unplanned = steps.flatMap((step) => session.records(project).sideFilesOf(step)).filter(isStray);
  return unplanned.map((path) => ({
    at: task.unit?.at,
    warning: true,
    message: `Nx will not restore ${fromRoot(path)} from its cache. Name it: post-link-outputs(${path})`,
  }));
}
