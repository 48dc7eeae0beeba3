// The names under which an installed tree's libraries are linked.
import type { Platform } from '../config/keys';
import { artifactOf } from '../model/outputs';
import type { Unit } from '../model/project';
import { basename } from '../paths';

/** The `x` of `libx.a`, of `x.so` and of `-lx`. */
function stemOf(library: string): string | undefined {
  return /^(?:-l(?!:)(.+)|(?:-l:)?(?:lib)?(.+?)\.(?:a|so|dylib|dll))$/.exec(basename(library))?.slice(1).join('');
}

/** A unit's name after `-l`. It has none if that could also mean another library that the project makes or uses. */
function linkNameOf(unit: Unit): string | undefined {
  const stem = stemOf(artifactOf(unit).path);
  const others = unit.project.units.flatMap((other) => [
    ...(other === unit ? [] : [artifactOf(other).path]),
    ...other.libraries.map(({ argument }) => argument),
  ]);
  return others.some((other) => stemOf(other) === stem) ? undefined : stem;
}

/** The file that `-l` looks for, if a unit's library is called something else. MinGW finds a DLL with no prefix. */
export function aliasOf(unit: Unit): string | undefined {
  const name = basename(artifactOf(unit).path);
  return name.startsWith('lib') || name.endsWith('.dll') || !linkNameOf(unit) ? undefined : `lib${name}`;
}

function exactOption(file: string, platform: Platform): string {
  return platform === 'macos' ? `\${libdir}/${basename(file)}` : `-l:${basename(file)}`;
}

export function optionForUnit(unit: Unit): string {
  const name = linkNameOf(unit);
  return name ? `-l${name}` : exactOption(artifactOf(unit).path, unit.project.settings.platform);
}

export function optionForPrebuilt(file: string, platform: Platform): string {
  const name = basename(file).startsWith('lib') && stemOf(file);
  return name ? `-l${name}` : exactOption(file, platform);
}
