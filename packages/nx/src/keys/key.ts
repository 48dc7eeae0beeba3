// A task's key is a small file that sums up all that the task will depend on, and that Nx hashes as one of its inputs.
// It covers what Nx's own inputs cannot: ignored files, symlink targets, files outside the workspace, the toolchain.
import {
  asProblem,
  CACHE_VERSION,
  digest,
  formatProblem,
  isInside,
  relative,
  unique,
  predict,
  type Project,
  type Session,
  type Task,
} from '@lana/core';
import { DATA_FOLDER } from '../workspace';

export interface Key {
  version: string;
  /** Which profile and overrides `commands` is for. */
  variant: string;
  commands: string;
  tools: string[];
  system: string[];
  /** Content hashes, by path from the workspace's root. A file outside it has its absolute path. */
  files: Record<string, string | null>;
  problems: string[];
}

/** The named input that holds a node's sources, headers and their key. */
export const SOURCES = 'lanaSources';

export type KeyKind = 'compile' | 'link' | 'shaders' | 'lint';

/** From the workspace's root. */
export function keyPath(workspaceRoot: string, project: Project, kind: KeyKind, name: string): string {
  return `${DATA_FOLDER}/keys/${digest([relative(workspaceRoot, project.root), kind, name].join('\0'))}`;
}

export function keyPathOf(workspaceRoot: string, { project, kind, name }: Task): string {
  return keyPath(workspaceRoot, project, kind === 'test' ? 'link' : kind, name);
}

export function keyName(workspaceRoot: string, path: string): string {
  return isInside(workspaceRoot, path) ? relative(workspaceRoot, path) : path;
}

export function variantDigest({ settings }: Project): string {
  const { profile, modeForced, debug, optimize, static_link, compiler } = settings;
  return digest(JSON.stringify([profile, modeForced, debug, optimize, static_link, compiler]));
}

export function commandsDigest({ steps }: Task): string {
  return digest(JSON.stringify(steps.map((step) => [step.command, step.followUp()])));
}

export function toolsOf(session: Session, { steps }: Task): string[] {
  return unique(steps.map((step) => step.tool(session.toolchain)));
}

export function keyOf(session: Session, workspaceRoot: string, task: Task): Key {
  const problems = [...task.project.problems, ...task.problems];
  const key: Key = {
    version: CACHE_VERSION,
    variant: variantDigest(task.project),
    commands: commandsDigest(task),
    tools: [],
    system: [],
    files: {},
    problems: [],
  };
  try {
    key.tools = toolsOf(session, task);
    const { files, system } = predict(session.toolchain, task.steps);
    key.system = system.sort();
    for (const path of files.sort()) key.files[keyName(workspaceRoot, path)] = session.disk.hash(path) ?? null;
  } catch (error) {
    problems.push(asProblem(error));
  }
  key.problems = problems.map((problem) => formatProblem(problem, workspaceRoot));
  return key;
}
