// Quotes keep an item with commas or spaces together. But people also put a whole list in quotes, as other INI files
// have it. The disk tells which was meant.
import type { Disk } from '../disk/disk';
import { join, normalize } from '../paths';
import type { Project } from './project';

/** The paths or globs that one item of a list stands for. */
export function unquoted(disk: Disk, base: string, item: string): string[] {
  if (!/[\s,]/.test(item)) return [item];
  const exists = (name: string): boolean =>
    disk.stat(join(base, name.replace(/^!|[*?[{].*/g, '') || '.')) !== undefined;
  const parts = item.match(/(?:\{[^{}]*\}|[^\s,])+/g) ?? [];
  const isList = /,\s/.test(item.replace(/\{.*\}/, '')) || parts.every((part) => part !== '*' && exists(part));
  const isOne =
    disk.stat(join(base, item.replace(/^!/, ''))) !== undefined || (/^[^*?]*\s.*\//.test(item) && exists(item));
  return isList && !isOne ? parts.map(normalize) : [item];
}

export function unquoteSettings(disk: Disk, { root, settings }: Project): void {
  for (const key of ['include_dirs', 'lib_search_paths', 'prefix_path', 'devenv_lib_paths', 'uses', 'exclude'] as const)
    settings[key] = settings[key].flatMap((item) => unquoted(disk, root, item));
}
