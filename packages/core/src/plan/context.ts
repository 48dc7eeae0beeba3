import type { Unit } from '../model/project';
import { guarded, type Located, type Problem } from '../problem';
import type { Usage } from './usage';

export interface PackageFlags {
  cflags: string[];
  libs: string[];
}

/** The facts from outside the model that planning needs. With these given, planning is pure. */
export interface Facts {
  /** Asks pkg-config. Throws when a package is unknown. */
  packageFlags(name: string, options: { cwd: string; static: boolean }): PackageFlags;
  /** The text of a UTF-16 source. */
  transcoded(path: string): string | undefined;
  /** The standard headers that a source includes before anything that could change their meaning. */
  leadingHeaders(cwd: string, source: string, flags: readonly string[]): string[];
}

export interface Context extends Facts {
  usage: Usage;
}

/** The flags of a unit's own packages and of the project's. Failures go to `problems`. */
export function packagesOf(context: Context, unit: Unit, isStatic: boolean, problems: Problem[]): PackageFlags {
  const { root, settings, config } = unit.project;
  const global = settings.pkg_config.map((value): Located<string> => ({
    value,
    at: settings.places.pkg_config ?? { file: config.file },
  }));
  const all = [...unit.packages, ...global].flatMap(
    ({ value, at }) => guarded(problems, () => context.packageFlags(value, { cwd: root, static: isStatic }), at) ?? [],
  );
  return { cflags: all.flatMap((one) => one.cflags), libs: all.flatMap((one) => one.libs) };
}
