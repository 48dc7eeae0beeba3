import { unique } from '../collections';
import { artifactOf } from '../model/outputs';
import type { Unit } from '../model/project';
import { basename, isAbsolute } from '../paths';
import { externalLibraries } from '../plan/link';
import { linkOrder } from '../plan/usage';

function escape(word: string): string {
  return word.replace(/[\s"'\\#]/g, '\\$&');
}

/** A library's `.pc` file. It finds the prefix from its own place, so an installed tree can move. */
export function pkgConfigFile(unit: Unit): string {
  const all = [unit, ...linkOrder(unit)];
  // A shared library brings its own system libraries; whoever links the others must name theirs.
  const open = all.filter((library) => library.kind !== 'shared');
  const own = all
    .filter((library) => library.kind !== 'headers')
    .map((library) => `-l:${basename(artifactOf(library).path)}`);
  const system = externalLibraries(open, unit.project).map(({ argument, isFile }) =>
    isFile && !isAbsolute(argument) ? `-l:${basename(argument)}` : argument,
  );
  const runPath = all.some((library) => library.kind === 'shared') && unit.project.settings.platform !== 'windows';
  const packages = unique(
    open.flatMap((library) => [...library.packages.map(({ value }) => value), ...library.project.settings.pkg_config]),
  );
  const libs = [...own, ...system, ...all.flatMap((library) => library.publicLdflags)].map(escape);
  return [
    'prefix=${pcfiledir}/../..',
    'libdir=${prefix}/lib',
    'includedir=${prefix}/include',
    '',
    `Name: ${basename(unit.name)}`,
    `Description: ${unit.name} of ${unit.project.name}`,
    `Version: ${unit.version ?? '0'}`,
    `Requires: ${packages.join(', ')}`.trim(),
    ['Cflags: -I${includedir}', ...all.flatMap((library) => library.publicCflags).map(escape)].join(' '),
    ['Libs: -L${libdir}', ...(runPath ? ['-Wl,-rpath,${libdir}'] : []), ...libs].join(' '),
    '',
  ].join('\n');
}
