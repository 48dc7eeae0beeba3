// What the start of an Nx run hands to that run's executors.
import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { digest, loadCache, RUN_VARIABLE, saveCache } from '@lana/core';
import type { VariantOptions } from '../options';
import { DATA_FOLDER } from '../workspace';
import type { KeyDigests } from './survey';

export interface RunFile {
  started: number;
  variant: VariantOptions;
  /** From `--parallel`. */
  jobs?: number;
  /** The folders of the workspace's projects, from its root. */
  projectDirs: string[];
  /** The keys as this run made them. Another run may rewrite the files. */
  keys: KeyDigests;
}

const ABANDONED_MILLISECONDS = 7 * 24 * 3600 * 1000;

function folderOf(workspaceRoot: string): string {
  return `${workspaceRoot}/${DATA_FOLDER}/runs`;
}

/** Setup makes a project's keys anew, and files them under that project. */
function pathOf(workspaceRoot: string, projectDir?: string): string {
  return `${folderOf(workspaceRoot)}/${process.env[RUN_VARIABLE]}${projectDir === undefined ? '' : `.${digest(projectDir)}`}`;
}

export function writeRunFile(workspaceRoot: string, run: RunFile, projectDir?: string): void {
  saveCache(pathOf(workspaceRoot, projectDir), run);
}

export function readRunFile(workspaceRoot: string, projectDir?: string): RunFile | undefined {
  return loadCache<RunFile>(pathOf(workspaceRoot, projectDir));
}

/** Removes a run's files, and those that killed runs left long ago. */
export function removeRunFiles(workspaceRoot: string, run: string): void {
  const folder = folderOf(workspaceRoot);
  for (const name of existsSync(folder) ? readdirSync(folder) : []) {
    const age = Date.now() - (statSync(`${folder}/${name}`, { throwIfNoEntry: false })?.mtimeMs ?? 0);
    if (name.split('.')[0] === run || age > ABANDONED_MILLISECONDS) rmSync(`${folder}/${name}`, { force: true });
  }
}
