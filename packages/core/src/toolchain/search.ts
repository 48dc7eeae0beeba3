// Compilers look for headers, and linkers for libraries. A search says what that will find, and what it did depend on.
// All paths are absolute.
import { digest } from '../digest';
import type { Disk } from '../disk/disk';

/** Paths that a result depends on, by what matters about each. */
export interface Paths {
  /** Files whose content matters. */
  read: readonly string[];
  /** Places where it matters only whether something is there. */
  probed: readonly string[];
  /** Folders in which it matters which headers they hold. */
  listed: readonly string[];
  /** Those of the empty places at which the tool would have heeded a file without reporting it. */
  unreported?: readonly string[];
}

export const NO_PATHS: Paths = { read: [], probed: [], listed: [] };

export interface Dependencies {
  own: Paths;
  /** Those in the toolchain's own folders. Steps that depend on the same ones get the same object. */
  system: Paths;
  /** The files that were read and that no look-up of Lana's leads to. */
  unforeseen: readonly string[];
}

/** At least all that a tool will read, worked out without running it. */
export interface Prediction {
  /** The files outside the toolchain's own folders. */
  files: string[];
  /** The places that are tried in vain. */
  missing: string[];
  /** Folders whose every header counts, because a macro names one. */
  folders: string[];
  /** Digests of what is read in the toolchain's own folders. */
  system: string[];
  /** False if the tool may read more, as when a macro names a header. */
  sure: boolean;
}

export interface Search {
  /** The folders that are searched. They can change while the command does not: by a symlink, or by a new folder. */
  readonly order: string;
  /** Those of the folders that belong to the tool. */
  readonly builtIn?: readonly string[];
  /** `sources` are where the search starts, if it follows includes. */
  predict(sources: readonly string[]): Prediction;
  /** Looks, before a run, at what only a look of its own can tell it afterwards. `reports` is whether the tool lists its reads. */
  foresee?(sources: readonly string[], reports: boolean): void;
  /** What a run that read `reads` depends on: those, and every place where another file would have been taken. */
  explain(sources: readonly string[], reads: readonly string[]): Dependencies;
}

export function digestOfFiles(disk: Disk, files: readonly string[]): string {
  return digest(files.map((file) => disk.hash(file)).join());
}
