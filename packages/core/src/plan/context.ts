import type { PackageFlags } from '../features/packages/pkg-config';
import type { BareProject, Unit } from '../model/project';
import { join } from '../paths';
import { guarded, type Located, type Problem } from '../problem';
import type { Driver } from '../toolchain/driver';
import type { Toolchain } from '../toolchain/toolchain';
import { Usage } from './usage';

/** Planning writes nothing. What it needs from outside the model, it asks the toolchain. */
export interface Context {
  toolchain: Toolchain;
  usage: Usage;
  drivers: Map<BareProject, Map<string, Driver>>;
}

export function newContext(toolchain: Toolchain): Context {
  return { toolchain, usage: new Usage(), drivers: new Map() };
}

function flagsOf(
  { toolchain }: Context,
  { project, sources }: Unit,
  packages: Located<string>[],
  isStatic: boolean,
  problems: Problem[],
): PackageFlags {
  const all = packages.flatMap(({ value, at }) => {
    const flags = guarded(problems, () => toolchain.packageFlags(project, value, isStatic), at);
    for (const file of flags?.sources ?? [])
      if (!sources.some((source) => join(project.root, source) === file))
        problems.push({ at, warning: true, message: `This package wants ${file} compiled. Name it in sources(...).` });
    return flags ?? [];
  });
  const of = (part: (flags: PackageFlags) => string[]): string[] => all.flatMap(part);
  return { cflags: of((one) => one.cflags), forC: of((one) => one.forC ?? one.cflags), libs: of((one) => one.libs) };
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
    : flagsOf(context, library, library.publicPackages, isStatic, problems);
}

/** The flags of a unit's own packages and of the project's. Failures go to `problems`. */
export function packagesOf(context: Context, unit: Unit, isStatic: boolean, problems: Problem[]): PackageFlags {
  const { settings, config } = unit.project;
  const global = settings.pkg_config.map((value): Located<string> => ({
    value,
    at: settings.places.pkg_config ?? { file: config.file },
  }));
  return flagsOf(context, unit, [...unit.packages, ...global], isStatic, problems);
}
