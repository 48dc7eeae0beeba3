// The names under which an installed tree's libraries are linked.
import { groupBy } from '../../collections';
import { archivePathOf, artifactOf, linkedFileOf } from '../../model/outputs';
import type { Unit } from '../../model/project';
import { basename } from '../../paths';
import { packagesOf, type Context } from '../../plan/context';
import type { Platform } from '../../platforms/platform';

/** The `x` of `libx.a` and of `x.so`. */
function stemOf(file: string): string | undefined {
  return /^(?:lib)?(.+?)\.(?:a|so|dylib|dll|lib)$/.exec(basename(file))?.[1];
}

/** The names of the libraries that a unit links and no unit builds. */
function stemsUsedBy(context: Context, unit: Unit): (string | undefined)[] {
  const { root, settings } = unit.project;
  const flags = context.toolchain.flags(root, [
    ...settings.ldflags,
    ...unit.ldflags,
    ...unit.publicLdflags,
    ...unit.libraries.map(({ argument }) => argument),
    ...packagesOf(context, unit, true, []).libs,
  ]);
  const named = flags.values('library').map((name) => (name.startsWith(':') ? stemOf(name.slice(1)) : name));
  return [...named, ...flags.values('operand').map(stemOf)];
}

export function exactOption(file: string, platform: Platform): string {
  return platform.linking.takesGnuOptions ? `-l:${basename(file)}` : `\${libdir}/${basename(file)}`;
}

export function optionForPrebuilt(file: string, platform: Platform): string {
  const name = basename(file).startsWith('lib') && stemOf(file);
  return name ? `-l${name}` : exactOption(file, platform);
}

/** A unit's library is linked as `-l<name>`, unless that could also mean another that the tree holds or needs. */
export class LinkNames {
  private readonly names = new Map<Unit, string>();

  constructor(context: Context, units: Unit[]) {
    const used = new Set(units.flatMap((unit) => stemsUsedBy(context, unit)));
    const libraries = units.filter(({ kind }) => kind === 'static' || kind === 'shared');
    for (const [stem, [only, other]] of groupBy(libraries, (unit) => stemOf(artifactOf(unit).path)))
      if (stem && only && !other && !used.has(stem)) this.names.set(only, stem);
  }

  /** The file that `-l` looks for, if the library is called something else. MinGW finds a DLL with no prefix. */
  aliasOf(unit: Unit): string | undefined {
    const name = basename(artifactOf(unit).path);
    return name.startsWith('lib') || /\.(?:dll|lib)$/.test(name) || !this.names.has(unit) ? undefined : `lib${name}`;
  }

  /** The same for its archive, where it is a shared library too. */
  archiveAliasOf(unit: Unit): string | undefined {
    const name = basename(archivePathOf(unit));
    return name.startsWith('lib') || name.endsWith('.lib') || !this.names.has(unit) ? undefined : `lib${name}`;
  }

  optionFor(unit: Unit): string {
    const { platform } = unit.project.settings;
    // Microsoft's linker adds no `lib` to a name.
    if (platform.linking.importLibrary)
      return exactOption(unit.kind === 'shared' ? linkedFileOf(unit) : archivePathOf(unit), platform);
    const name = this.names.get(unit);
    return name ? `-l${name}` : exactOption(artifactOf(unit).path, unit.project.settings.platform);
  }
}
