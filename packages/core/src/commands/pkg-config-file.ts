import { unique } from '../collections';
import type { Option } from '../flags/flags';
import { artifactOf } from '../model/outputs';
import type { Unit } from '../model/project';
import { basename, isAbsolute, isInside, join } from '../paths';
import type { Context } from '../plan/context';
import { externalLibraries, searchFolders } from '../plan/externals';
import { userCflags } from '../plan/flags';
import { neededByArchive, rebaseFlags } from '../plan/passed-flags';
import { linkOrder } from '../plan/usage';
import { languageOf } from '../sources/languages';
import { requirementOf } from '../toolchain/pkg-config';
import { optionForPrebuilt, optionForUnit } from './installed-names';

const HEADER_FOLDERS = ['quote-dir', 'include-dir', 'system-dir', 'after-dir'];

function escape(word: string): string {
  return word.replace(/[\s"'\\#]/g, '\\$&').replace(/\$(?=\{)(?!\{libdir\})/g, '$$$$');
}

/** Whether a path leads into the project, which whoever uses the installed tree does not have. */
export function isShipped({ project }: Unit, path: string): boolean {
  return !isAbsolute(path) || isInside(project.root, path);
}

/** Flags with no path into the project: what they name there is installed in `include/` and `lib/`. */
function installedFlags({ toolchain }: Context, unit: Unit, words: string[]): string[] {
  const { root, settings } = unit.project;
  const rewrite = ({ role, value, words: own }: Option): string[] => {
    if (!isShipped(unit, value)) return own;
    if ([...HEADER_FOLDERS, 'library-dir'].includes(role)) return [];
    return role === 'operand' && toolchain.disk.holds(join(root, value))
      ? [optionForPrebuilt(value, settings.platform)]
      : own;
  };
  return toolchain.flags(root, words).options.flatMap(rewrite);
}

/** pkg-config drops repeats and moves words, so what belongs together is one word. */
function unitLibraries(all: Unit[]): string[] {
  const mac = all[0]?.project.settings.platform === 'macos';
  const whole = all.flatMap(({ dependencies }) => dependencies.flatMap((edge) => (edge.whole ? edge.unit : [])));
  const words = all
    .filter((library) => library.kind !== 'headers')
    .map((library) => {
      const { path } = artifactOf(library);
      if (library.kind !== 'static' || !whole.includes(library)) return optionForUnit(library);
      return mac
        ? `-Wl,-force_load,\${libdir}/${basename(path)}`
        : `-Wl,--whole-archive,${optionForUnit(library)},--no-whole-archive`;
    });
  if (mac || all.every(({ peers }) => peers.length === 0)) return words;
  return [['-Wl,--start-group', ...words.map((word) => word.replace(/^-Wl,/, '')), '--end-group'].join(',')];
}

/** A C compiler does not add the library that an archive of C++ needs. */
function cxxRuntime(context: Context, archives: Unit[]): string[] {
  const library = archives.find(({ sources }) => sources.some((source) => languageOf(source) === 'c++'));
  if (!library) return [];
  const llvm =
    library.project.settings.platform === 'macos' || userCflags(context, library, true).includes('-stdlib=libc++');
  return [llvm ? '-lc++' : '-lstdc++', '-lm'];
}

/**
 * A library's `.pc` file. It finds the prefix from its own place, so an installed tree can move. `loadsPrebuilt` says
 * whether shared libraries were installed along with it.
 */
export function pkgConfigFile(context: Context, unit: Unit, loadsPrebuilt: boolean): string {
  const { project } = unit;
  const { platform } = project.settings;
  const all = unique([unit, ...unit.peers, ...linkOrder(unit)]);
  // A shared library brings its own libraries; whoever links the others must name theirs.
  const open = all.filter((library) => library.kind !== 'shared');
  const folders = searchFolders(open, project).filter((folder) => !isShipped(unit, folder));
  const externals = externalLibraries(open, project).flatMap(({ argument, isFile, whole }) => {
    const word = isFile && isShipped(unit, argument) ? optionForPrebuilt(argument, platform) : argument;
    if (word.startsWith('-') && word.includes('framework ')) return word.split(' ');
    return whole && platform !== 'macos' ? `-Wl,--whole-archive,${word},--no-whole-archive` : word;
  });
  const flagsOf = (libraries: Unit[], own: (library: Unit) => string[]): string[] =>
    installedFlags(
      context,
      unit,
      libraries.flatMap((library) => rebaseFlags(context, library.project, own(library), project)),
    );
  const loads = (loadsPrebuilt || open.length < all.length) && platform !== 'windows';
  const libs = [
    ...folders.flatMap((folder) => [`-L${folder}`, ...(platform === 'windows' ? [] : [`-Wl,-rpath,${folder}`])]),
    ...unitLibraries(all),
    ...flagsOf(open, (library) => neededByArchive(context, library, undefined)),
    ...externals,
    ...flagsOf(all, (library) => library.publicLdflags),
    ...cxxRuntime(context, open),
  ];
  const packages = unique(
    open.flatMap((library) => [...library.packages.map(({ value }) => value), ...library.project.settings.pkg_config]),
  );
  const places = [
    '-L${libdir}',
    ...(loads ? ['-Wl,-rpath,${libdir}'] : []),
    ...(platform === 'windows' ? ['-L${prefix}/bin'] : []),
  ];
  return [
    'prefix=${pcfiledir}/../..',
    'libdir=${prefix}/lib',
    'includedir=${prefix}/include',
    '',
    `Name: ${basename(unit.name)}`,
    `Description: ${unit.name} of ${project.name}`,
    `Version: ${unit.version ?? '0'}`,
    `Requires: ${packages.map(requirementOf).join(', ')}`.trim(),
    ['Cflags: -I${includedir}', ...flagsOf(all, (library) => library.publicCflags).map(escape)].join(' '),
    ['Libs:', ...places, ...libs.map(escape)].join(' '),
    '',
  ].join('\n');
}
