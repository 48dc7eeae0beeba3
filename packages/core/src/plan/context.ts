import type { Project, Unit } from '../model/project';
import { guarded, type Located, type Problem } from '../problem';
import type { Driver } from '../toolchain/driver';
import type { PackageFlags } from '../toolchain/pkg-config';
import type { Toolchain } from '../toolchain/toolchain';
import { Usage } from './usage';

/** Planning writes nothing. What it needs from outside the model, it asks the toolchain. */
export interface Context {
  toolchain: Toolchain;
  usage: Usage;
  drivers: Map<Project, Map<string, Driver>>;
}

export function newContext(toolchain: Toolchain): Context {
  return { toolchain, usage: new Usage(), drivers: new Map() };
}

function flagsOf(
  { toolchain }: Context,
  project: Project,
  packages: Located<string>[],
  isStatic: boolean,
  problems: Problem[],
): PackageFlags {
  const all = packages.flatMap(
    ({ value, at }) => guarded(problems, () => toolchain.packageFlags(project, value, isStatic), at) ?? [],
  );
  return { cflags: all.flatMap((one) => one.cflags), libs: all.flatMap((one) => one.libs) };
}

/** The flags of the packages that a library's dependents get. A headers unit has nothing private. */
export function publicPackagesOf(
  context: Context,
  library: Unit,
  isStatic: boolean,
  problems: Problem[],
): PackageFlags {
  return library.kind === 'headers'
    ? packagesOf(context, library, isStatic, problems)
    : flagsOf(context, library.project, library.publicPackages, isStatic, problems);
}

/** The flags of a unit's own packages and of the project's. Failures go to `problems`. */
export function packagesOf(context: Context, unit: Unit, isStatic: boolean, problems: Problem[]): PackageFlags {
  const { settings, config } = unit.project;
  const global = settings.pkg_config.map((value): Located<string> => ({
    value,
    at: settings.places.pkg_config ?? { file: config.file },
  }));
  return flagsOf(context, unit.project, [...unit.packages, ...global], isStatic, problems);
}
