// Where the counts of `lana pgo` lie, and how a compile is told to optimize with them.
//
// Counts fit one compiler and one set of flags, so each profile and each compiler has a folder of its own.
import { COUNTING } from '../../flags/options';
import { TRAINING_FOLDER, type BareProject } from '../../model/project';
import { asArgument, escapes, isAbsolute, join, relative, withoutExtension } from '../../paths';
import type { Driver } from '../../toolchain/driver';
import type { Toolchain } from '../../toolchain/toolchain';

/** The flags of the build that `lana pgo` runs. Without the second, threads would lose counts. */
export const TRAINING_FLAGS = ['-fprofile-generate', '-fprofile-update=prefer-atomic'];

/**
 * The compiler warns of counts that no longer fit an edited function, and passes them over. `-Werror` must not turn that into an error.
 * With `-fprofile-partial-training`, GCC optimizes as usual what the training never ran, which another program may need.
 */
const TOLERANCE = {
  GCC: ['-fprofile-correction', '-fprofile-partial-training', '-Wno-error=coverage-mismatch', '-Wno-missing-profile'],
  Clang: ['-Wno-error=backend-plugin'],
};

/** What an earlier run of the program has counted, for the compiler to optimize with. */
export interface Counts {
  file: string;
  /** The flags stay out of the step's command: one holds the checkout's path, and clangd would fail on GCC's counts. */
  flags: string[];
}

export interface PlacedCounts extends Counts {
  /** The file or folder that holds the counts of the whole task. */
  place: string;
  family: 'GCC' | 'Clang';
}

/** Whether the user's own flags already count, or use counts. */
export function handlesCounts({ parsed }: Driver): boolean {
  return parsed.has(...COUNTING);
}

/** GCC names the counts after the object's path, less a prefix. That makes them the same in every checkout. */
function forGcc({ root }: BareProject, place: string, folder: string, object: string): Counts {
  const stem = withoutExtension(object);
  const name = isAbsolute(stem) ? stem : `/${stem.slice(folder.length + 1).replaceAll('/', '#')}`;
  const flags = [`-fprofile-use=${asArgument(place)}`, `-fprofile-prefix-path=${root}/${folder}`, ...TOLERANCE.GCC];
  return { file: `${place}${name}.gcda`, flags };
}

/** The counts for an `object` in a task's `folder`, whether or not they are there. Only C and C++ have any. */
export function countsFor(
  toolchain: Toolchain,
  driver: Driver,
  folder: string,
  object: string,
): PlacedCounts | undefined {
  const { project, language } = driver;
  const { root, settings } = project;
  const task = relative(join(root, `${settings.build_dir}/${settings.profile}`), join(root, folder));
  if (escapes(task) || !language.startsWith('c')) return undefined;
  const { family, version } = toolchain.release(driver);
  const place = `${TRAINING_FOLDER}/${settings.profile}/${family.toLowerCase()}-${version}/${task}`;
  if (family === 'GCC') return { ...forGcc(project, place, folder, object), place, family };
  const file = `${place}.profdata`;
  return { file, flags: [`-fprofile-use=${file}`, ...TOLERANCE.Clang], place: file, family };
}
