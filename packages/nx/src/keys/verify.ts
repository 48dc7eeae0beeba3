// Nx stores a result under the hash that it took before the task ran, and only a failure keeps it from doing so.
// So a task fails unless what it really used is what its key says.
import { ABSENT, digest, IncludeSearch, join, LanaError, readText, ROLES, type Session, type Task } from '@lana/core';
import { commandsDigest, keyName, keyPathOf, toolsOf, variantDigest, type Key } from './key';
import type { RunFile } from './run-file';

function changed(what: string): LanaError {
  return new LanaError(`${what} changed during the build, so the result was not cached. Run it again.`);
}

function readKey(workspaceRoot: string, run: RunFile, task: Task): Key {
  const path = keyPathOf(workspaceRoot, task);
  const text = readText(`${workspaceRoot}/${path}`);
  if (text === undefined || digest(text) !== run.keys[path]) throw changed(`What ${task.name} depends on`);
  return JSON.parse(text) as Key;
}

function verifyFiles(session: Session, workspaceRoot: string, run: RunFile, task: Task, keys: Key[]): void {
  const { disk } = session;
  const files = new Map(keys.flatMap((key) => Object.entries(key.files)));
  for (const [name, hash] of files) if ((disk.hash(join(workspaceRoot, name)) ?? null) !== hash) throw changed(name);
  const { store } = session.records(task.project);
  for (const step of task.steps) {
    // A compiler may name a header by where its symlink leads, even out of the system's folders.
    let realFiles: Set<string> | undefined;
    const search = step.search(session.toolchain);
    const covered = (): string[] => [
      ...[...files.keys()].map((name) => join(workspaceRoot, name)),
      ...(search instanceof IncludeSearch ? search.reach(step.sources()) : []),
    ];
    for (const [path, aspect, state] of store.get(step.output)?.inputs.facts ?? []) {
      if (aspect !== 'content' || state === ABSENT) continue;
      const file = join(task.project.root, path);
      const name = keyName(workspaceRoot, file);
      if (files.has(name) && files.get(name) !== state) throw changed(name);
      if (files.has(name) || task.kind !== 'compile') continue;
      realFiles ??= new Set(covered().map((known) => disk.realPath(known)));
      if (realFiles.has(disk.realPath(file))) continue;
      if ((disk.stat(file)?.changedAt ?? 0) >= run.started) throw changed(name);
      const advice = 'Name it in an inputs(...) directive, or put its folder among the include folders.';
      throw new LanaError(
        `This source reads ${name} in a way that Lana cannot foresee, so Nx cannot cache it. ${advice}`,
        { file: join(task.project.root, step.subject), line: 1 },
      );
    }
  }
}

export function verify(session: Session, workspaceRoot: string, run: RunFile, task: Task): void {
  const { planner } = session;
  const { kind, unit, project } = task;
  // Lint rests on its compiles' keys, and a test on its link's.
  const keyed =
    kind !== 'lint' ? [task] : unit ? [planner.compile(unit)] : ROLES.map((role) => planner.common(project, role));
  const keys = keyed.map((one) => {
    const key = readKey(workspaceRoot, run, one);
    if (kind === 'test') return key;
    const sameVariant = key.variant === variantDigest(project);
    if (key.tools.join() !== toolsOf(session, one).join()) {
      if (sameVariant) throw changed('The toolchain or its environment');
      throw new LanaError(
        'This compiler, or this coverage build, is not what Nx hashed. Choose it in config.ini, or on the command line with -c or --compiler.',
      );
    }
    if (sameVariant && key.commands !== commandsDigest(one)) throw changed('A directive or config.ini');
    return key;
  });
  verifyFiles(session, workspaceRoot, run, task, keys);
}
