// A key sums up all that a task will depend on, before it runs, so that a cache outside Lana can look the task up.
// It is a prediction. `checkKeys` compares it with what the task then did.
import { unique } from '../collections';
import { digest } from '../digest';
import type { Disk } from '../disk/disk';
import { LINTER } from '../features/lint/flags';
import { lintSettings } from '../features/lint/step';
import type { Project } from '../model/project';
import { dirname, isInside, join, relative } from '../paths';
import type { Task } from '../plan/task';
import { formatProblem, guarded } from '../problem';
import { outputsOfStep } from '../steps/step';
import type { Workbench } from '../steps/workbench';
import type { Prediction } from '../toolchain/search';
import { CACHE_VERSION } from '../version';
import { commandOf } from './records';

export interface Key {
  version: string;
  /** A digest of the task's commands under each variant that the key covers. */
  commands: string[];
  tools: string[];
  /** Digests of what is read in the toolchain's own folders. */
  system: string[];
  /** Content hashes, by `keyName`. */
  files: Record<string, string | null>;
  problems: string[];
}

/** A path as a key holds it: from the workspace's root, unless it lies outside. So no checkout's own place is in a key. */
export function keyName(workspaceRoot: string, path: string): string {
  return isInside(workspaceRoot, path) ? relative(workspaceRoot, path) : path;
}

/** The built-in profiles add flags after the global ones, so the digest tells those from a unit's own. */
export function commandsDigest(bench: Workbench, { project, steps, mayGroup = false, rules }: Task): string {
  const { cflags, fromEnvironment } = project.settings;
  const commands = steps.map((step) => [
    commandOf(step),
    outputsOfStep(step),
    step.verbose,
    rules ? '' : bench.signature(step),
  ]);
  return digest(JSON.stringify([cflags, fromEnvironment, commands, mayGroup]));
}

export function toolsOf(bench: Workbench, { steps }: Task): string[] {
  return unique(steps.map((step) => bench.tool(step)));
}

/** One task under one variant. */
export interface Version {
  task: Task;
  /** What it will read. Throws if that cannot be worked out. */
  predict: () => Pick<Prediction, 'files' | 'system'>;
  /** Set if another version's commands decide this one's. */
  derived?: boolean;
}

export function keyOf(bench: Workbench, workspaceRoot: string, versions: readonly Version[]): Key {
  const problems = versions.flatMap(({ task }) => [...task.project.problems, ...task.problems]);
  const tools = versions.flatMap(({ task }) => guarded(problems, () => toolsOf(bench, task)) ?? []);
  const predictions = versions.flatMap(({ predict }) => guarded(problems, predict) ?? []);
  // Sorted by these names: the order of absolute paths depends on where the checkout lies.
  const names = unique(predictions.flatMap((one) => one.files)).map((path) => keyName(workspaceRoot, path));
  const hashOf = (name: string): string | null =>
    guarded(problems, () => bench.disk.versionOf(join(workspaceRoot, name))) ?? null;
  return {
    version: CACHE_VERSION,
    commands: unique(versions.flatMap(({ task, derived }) => (derived ? [] : commandsDigest(bench, task)))),
    // What a task behind a rule imports is known only to its second key.
    tools: unique([
      ...tools,
      ...versions.flatMap(({ task }) => (task.rules ? task.steps.map((step) => bench.signature(step)) : [])),
    ]),
    system: unique(predictions.flatMap((one) => one.system)).sort(),
    files: Object.fromEntries(names.sort().map((name) => [name, hashOf(name)])),
    problems: unique(problems.map((problem) => formatProblem(problem, workspaceRoot))),
  };
}

/** The text of a key after some absolute files have been edited, in ways that change no prediction. */
export function renewKey(disk: Disk, workspaceRoot: string, text: string, edited: readonly string[]): string {
  const names = edited
    .map((path) => keyName(workspaceRoot, path))
    .filter((name) => text.includes(JSON.stringify(name)));
  if (names.length === 0) return text;
  const key = JSON.parse(text) as Key;
  for (const name of names)
    if (Object.hasOwn(key.files, name)) key.files[name] = disk.versionOf(join(workspaceRoot, name)) ?? null;
  return JSON.stringify(key);
}

/** What lint depends on beyond what the compile does. One key serves a whole project, under all its `variants`. */
export function lintKeyOf(bench: Workbench, workspaceRoot: string, variants: readonly Project[]): Key {
  const { disk, toolchain } = bench;
  const folders = variants.flatMap(({ root, units, common }) =>
    unique([...units.flatMap((unit) => unit.sources), ...Object.values(common).flat()].map(dirname)).map((folder) =>
      join(root, folder),
    ),
  );
  const settings = unique(unique(folders).flatMap((folder) => lintSettings(`${folder}/source`))).filter((file) =>
    disk.isFile(file),
  );
  const linter = toolchain.locate(LINTER, variants[0]?.root ?? workspaceRoot);
  const key = keyOf(bench, workspaceRoot, []);
  for (const file of settings) key.files[keyName(workspaceRoot, file)] = disk.hash(file) ?? null;
  // These say whose findings count.
  const others = unique(variants.map(({ settings }) => JSON.stringify([settings.exclude, settings.dependencies_dir])));
  return { ...key, commands: others, tools: [(linter && disk.hash(linter)) ?? ''] };
}
