import { basename } from '../../paths';
import { hasDlls } from '../../platforms';
import { requirementOf } from '../../features/packages/pkg-config';
import type { Unit } from '../../model/project';
import type { InstalledUsage } from './usage';

function escape(word: string): string {
  return word.replace(/[\s"'\\#]/g, '\\$&').replace(/\$(?=\{)(?!\{(?:lib|include)dir\})/g, '$$$$');
}

/**
 * A library's `.pc` file. It finds the prefix from its own place, so an installed tree can move. `ofArchive` is for a
 * shared library that has one too.
 */
export function pkgConfigFile(unit: Unit, usage: InstalledUsage, ofArchive?: InstalledUsage): string {
  const { project } = unit;
  // A file of this tree would hide a package of its name, so then the packages' flags stand here instead.
  const names = [...usage.packages, ...(ofArchive?.packages ?? [])].map((one) => /^[^<>=!]*/.exec(one)?.[0]);
  const hides =
    project.units.some(({ name }) => names.includes(basename(name))) ||
    [usage, ofArchive].some((one) => one?.inlinesPackages);
  const libs = (of: InstalledUsage): string[] =>
    [...of.libs, ...(hides ? of.ofPackages.libs : []), ...of.runtime].map(escape);
  const requires = (packages: string[]): string => (hides ? '' : packages.map(requirementOf).join(', '));
  // pkgconf joins neighbouring -Wl words, and then no longer escapes a space in the prefix.
  const places = hasDlls(project.settings.platform)
    ? '-L${libdir} -L${prefix}/bin'
    : `${usage.loads ? '-Wl,-rpath,${libdir} ' : ''}-L\${libdir}`;
  const cflags = [...usage.cflags, ...(hides ? usage.ofPackages.cflags : [])];
  const more = ofArchive?.packages.filter((one) => !usage.packages.includes(one)) ?? [];
  return [
    'prefix=${pcfiledir}/../..',
    'libdir=${prefix}/lib',
    'includedir=${prefix}/include',
    '',
    `Name: ${basename(unit.name)}`,
    `Description: ${unit.name} of ${project.name}`,
    `Version: ${unit.version ?? '0'}`,
    `Requires: ${requires(usage.packages)}`.trim(),
    ...(more.length > 0 ? [`Requires.private: ${requires(more)}`.trim()] : []),
    ['Cflags: -I${includedir}', ...cflags.map(escape)].join(' '),
    ['Libs:', places, ...libs(usage)].join(' '),
    ...(ofArchive ? [['Libs.private:', ...libs(ofArchive)].join(' ')] : []),
    '',
  ].join('\n');
}
