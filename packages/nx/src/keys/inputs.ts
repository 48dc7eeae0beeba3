// How keys get into Nx's hash. Each task has two inputs for that: the file that holds its key, and the guard.
//
// The key covers what Nx's own inputs cannot: ignored files, symlink targets, files outside the workspace, the
// toolchain. The guard is a command whose output says that the key files are true for this checkout, and for which
// flags they were made. `nx` has the keys made just before it hashes, so there the guard only prints a file. Under any
// other runner it starts `guard.ts`.
import { RUN_VARIABLE, type Task } from '@lana/core';
import { basename, digest, host, relative } from '@lana/core/base';
import type { Project } from '@lana/core/model';
import type { ProjectConfiguration, TargetConfiguration } from '@nx/devkit';
import { DATA_FOLDER } from '../data-folder';
import { needsSetup } from '../workspace';

export type Input = NonNullable<TargetConfiguration['inputs']>[number];

/** The named input that holds a node's sources, headers and their key. */
export const SOURCES = 'lanaSources';

/** The named input that holds a node's guard. */
export const GUARD = 'lanaGuard';

/** Hashed by tests. A cached pass would leave no counts behind, so under coverage it differs on every run. */
export const COVERAGE_VARIABLE = 'BUILD_LANA_COVERAGE';

/** Hashed by tests: the words after `--` on the command line, as JSON. */
export const ARGUMENTS_VARIABLE = 'BUILD_LANA_ARGUMENTS';

/** Hashed by other plugins' targets that depend on a unit: the `-c` that its build got. */
export const CONFIGURATION_VARIABLE = 'BUILD_LANA_CONFIGURATION';

/** All that the tasks before it have linked: a link's depfile ends in a digest of its outputs. */
export const LINKED: Input = { dependentTasksOutputFiles: '**/{link.d,archive.d}', transitive: true };

export const KEYS_FOLDER = `${DATA_FOLDER}/keys`;
export const RUNS_FOLDER = `${DATA_FOLDER}/runs`;

/** From the workspace's root. */
export function keyPath(workspaceRoot: string, project: Project, kind: Task['kind'], name: string): string {
  return `${KEYS_FOLDER}/${digest([relative(workspaceRoot, project.root), kind, name].join('\0'))}`;
}

export function keyPathOf(workspaceRoot: string, { project, kind, name }: Task): string {
  return keyPath(workspaceRoot, project, kind, name);
}

export function keyInput(path: string): Input {
  return { fileset: `{workspaceRoot}/${path}`, includeIgnored: true };
}

/** Nx starts each distinct guard once, so projects share one. A project with setup has its own, which runs that setup. */
export function scopeOf(workspaceRoot: string, project: Project): string {
  return needsSetup(project) ? digest(relative(workspaceRoot, project.root)) : 'plain';
}

/** Prints the run's file that ends in `ending`, or else has the guard's `call` print. */
function runtimeInput(ending: string, call: string): Input {
  const guard = `require(require.resolve('lana/dist/guard.js',{paths:['.','.nx/installation']})).${call}`;
  return { runtime: host.printOrElse({ folder: RUNS_FOLDER, variable: RUN_VARIABLE, ending }, guard) };
}

export function guardInput(scope: string): Input {
  return runtimeInput('guard', `main('${scope}')`);
}

/** Starts the names of the files that hold second keys. */
export const LATE = 'late-';

/** For a task that reads generated code. `path` is that of its usual key. */
export function lateInput(path: string): Input {
  return runtimeInput(LATE + basename(path), `late('${basename(path)}')`);
}

/** The scope of a node's guard. */
export function scopeIn({ namedInputs }: ProjectConfiguration): string | undefined {
  return /\.main\('([\w-]+)'\)/.exec(JSON.stringify(namedInputs?.[GUARD] ?? []))?.[1];
}
