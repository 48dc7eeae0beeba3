import type { Project, Unit } from '../model/project';
import { guarded, type Located, type Problem } from '../problem';
import type { Driver } from '../toolchain/driver';
import type { PackageFlags } from '../toolchain/pkg-config';
import type { Toolchain } from '../toolchain/toolchain';
import type { Usage } from './usage';

/** Planning writes nothing. What it needs from outside the model, it asks the toolchain. */
export interface Context {
  toolchain: Toolchain;
  usage: Usage;
  drivers: Map<Project, Map<string, Driver>>;
}

/** The flags of a unit's own packages and of the project's. Failures go to `problems`. */
export function packagesOf({ toolchain }: Context, unit: Unit, isStatic: boolean, problems: Problem[]): PackageFlags {
  const { settings, config } = unit.project;
  const global = settings.pkg_config.map((value): Located<string> => ({
    value,
    at: settings.places.pkg_config ?? { file: config.file },
  }));
  const all = [...unit.packages, ...global].flatMap(
    ({ value, at }) => guarded(problems, () => toolchain.packageFlags(unit.project, value, isStatic), at) ?? [],
  );
  return { cflags: all.flatMap((one) => one.cflags), libs: all.flatMap((one) => one.libs) };
}
