// Where the counts of `lana pgo` lie, and how a compile is told to optimize with them.
//
// Counts fit one compiler and one set of flags, so each profile and each compiler has a folder of its own.
import { TRAINING_FOLDER, type Project } from '../model/project';
import { asArgument, escapes, isAbsolute, join, relative, withoutExtension } from '../paths';
import type { Counts } from '../steps/compile';
import type { Driver } from '../toolchain/driver';
import type { Toolchain } from '../toolchain/toolchain';

/** The flags of the build that `lana pgo` runs. Without the second, threads would lose counts. */
export const TRAINING_FLAGS = ['-fprofile-generate', '-fprofile-update=prefer-atomic'];

/** Counts that no longer fit an edited function are passed over, with a warning that `-Werror` leaves one. */
const TOLERANCE = {
  GCC: ['-fprofile-correction', '-Wno-error=coverage-mismatch', '-Wno-missing-profile'],
  Clang: ['-Wno-error=backend-plugin'],
};

/** Whether the user's own flags already count, or use counts. */
export function handlesCounts({ parsed }: Driver): boolean {
  return parsed.has('coverage', 'profile-generate', 'profile-use');
}

/** GCC names the counts after the object's path, less a prefix. That makes them the same in every checkout. */
function forGcc({ root }: Project, place: string, folder: string, object: string): Counts {
  const stem = withoutExtension(object);
  const name = isAbsolute(stem) ? stem : `/${stem.slice(folder.length + 1).replaceAll('/', '#')}`;
  const flags = [`-fprofile-use=${asArgument(place)}`, `-fprofile-prefix-path=${root}/${folder}`, ...TOLERANCE.GCC];
  return { file: `${place}${name}.gcda`, flags };
}

/** The counts for an `object` in a task's `folder`, whether or not they are there. Only C and C++ have any. */
export function countsFor(toolchain: Toolchain, driver: Driver, folder: string, object: string): Counts | undefined {
  const { project, language } = driver;
  const { root, settings } = project;
  const task = relative(join(root, `${settings.build_dir}/${settings.profile}`), join(root, folder));
  if (escapes(task) || !language.startsWith('c')) return undefined;
  const { family, version } = toolchain.moduleSupport(driver);
  const place = `${TRAINING_FOLDER}/${settings.profile}/${family.toLowerCase()}-${version}/${task}`;
  if (family === 'GCC') return forGcc(project, place, folder, object);
  return { file: `${place}.profdata`, flags: [`-fprofile-use=${place}.profdata`, ...TOLERANCE.Clang] };
}
