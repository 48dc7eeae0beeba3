import { loadCache, saveCache } from '../../disk/log';
import { join } from '../../paths';
import { groupsFile } from '../../plan/layout';
import type { PlainTask } from '../../plan/task';

/**
 * How a task's sources were last grouped. It lies among the objects, and so travels with them through Nx's cache. It
 * is only a proposal: each group still has to be current by its record.
 */
export interface GroupMemory {
  groups: string[][];
  /** The content of each source at that time. */
  hashes: Record<string, string | undefined>;
  /** The sources that were edited last, the latest first. */
  edited: string[];
  /** Those that compile alone, and did not in their group. */
  apart: string[];
}

function fileOf({ project, folder = '' }: PlainTask): string {
  return join(project.root, groupsFile(folder));
}

export function loadMemory(task: PlainTask): GroupMemory {
  return loadCache<GroupMemory>(fileOf(task)) ?? { groups: [], hashes: {}, edited: [], apart: [] };
}

export function saveMemory(task: PlainTask, memory: GroupMemory): void {
  saveCache(fileOf(task), memory);
}
