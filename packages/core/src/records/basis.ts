// Whether all that a step rests on has held still while it ran. Paths are absolute.
import { remember, unique } from '../collections';
import type { Disk } from '../disk/disk';
import { Interval } from '../disk/interval';
import { walk } from '../disk/walk';
import { generatedFolders, isBuilt } from '../model/files';
import type { BareProject } from '../model/project';
import { dirname } from '../paths';
import type { Dependencies, Paths } from '../toolchain/search';

/** What a run read and looked for, with the inputs that were known beforehand. */
export type Basis = Pick<Dependencies, 'own' | 'system'>;

export interface Unrest {
  /** The paths that may have been otherwise for the tool than they are in the view. */
  changed: string[];
  /**
   * The paths at which a file may have come and gone. Only their folders show that, and there it may as well have been
   * other names. So a doubt counts once: if the next run raises it again, that folder is merely in use.
   */
  doubts: string[];
}

const distinct = new WeakMap<Paths, string[]>();

/** `reads` are the files that the tool says it read. */
export function unrestIn(
  disk: Disk,
  project: BareProject,
  { own, system }: Basis,
  { reads, started }: { reads: readonly string[]; started: number },
): Unrest {
  const interval = new Interval(disk, started, project.root);
  const foldersOf = ({ listed }: Paths): string[] => {
    const folders = unique(listed);
    const outputs = folders.length > 0 ? generatedFolders(project) : [];
    for (const top of [...folders]) walk(disk, top, (folder) => outputs.includes(folder) || !folders.push(folder));
    return folders;
  };
  const pathsOf = (paths: Paths): string[] =>
    remember(distinct, paths, () => unique([...paths.read, ...paths.probed, ...foldersOf(paths)]));
  const vanished = reads.filter((path) => !disk.stat(path));
  const all = [...pathsOf(own), ...pathsOf(system)];
  return {
    changed: all.filter((path) => interval.hasChanged(path)),
    doubts: [
      // The build's own folders are always in use.
      ...all.filter((path) => interval.isInDoubt(path) && !isBuilt(project, path)),
      ...[...vanished, ...(own.unreported ?? [])].filter((path) => interval.hasTurnover(dirname(path))),
      ...foldersOf(own).filter((folder) => interval.hasTurnover(folder)),
    ],
  };
}
