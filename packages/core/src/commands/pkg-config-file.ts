import { unique } from '../collections';
import type { Option } from '../flags/flags';
import { HEADER_FOLDERS } from '../flags/options';
import { artifactOf } from '../model/outputs';
import type { Unit } from '../model/project';
import { basename, isAbsolute, isInside, join } from '../paths';
import { packagesOf, type Context } from '../plan/context';
import { externalLibraries, searchFolders } from '../plan/externals';
import { userCflags } from '../plan/flags';
import { neededByArchive, rebaseFlags } from '../plan/passed-flags';
import { prebuiltFolders } from '../plan/run-paths';
import { linkOrder } from '../plan/usage';
import { languageOf } from '../sources/languages';
import { requirementOf } from '../toolchain/pkg-config';
import { optionForPrebuilt, type LinkNames } from './installed-names';

function escape(word: string): string {
  return word.replace(/[\s"'\\#]/g, '\\$&').replace(/\$(?=\{)(?!\{(?:lib|include)dir\})/g, '$$$$');
}

/** Whether a path leads into the project, which whoever uses the installed tree does not have. */
export function isShipped({ project }: Unit, path: string): boolean {
  return !isAbsolute(path) || isInside(project.root, path);
}

/** Flags with no path into the project: what they name there is installed in `include/` and `lib/`. */
function installedFlags({ toolchain }: Context, unit: Unit, words: string[]): string[] {
  const { root, settings } = unit.project;
  const rewrite = ({ role, name, value, words: own }: Option): string[] => {
    if (!isShipped(unit, value)) return own;
    if ([...HEADER_FOLDERS, 'library-dir'].includes(role)) return [];
    if (!toolchain.disk.holds(join(root, value))) return own;
    if (role === 'operand') return [optionForPrebuilt(value, settings.platform)];
    if (role === 'forced-include') return [`${name.replace('--', '-')}\${includedir}/${basename(value)}`];
    return role === 'script' ? [`-Wl,${name},${basename(value)}`] : own;
  };
  return toolchain.flags(root, words).options.flatMap(rewrite);
}

// pkg-config drops repeats and moves words, so what belongs together is one word.
function asOneWord(before: string, words: string[], after: string): string {
  return ['-Wl', before, ...words.map((word) => word.replace(/^-Wl,/, '')), after].join(',');
}

function unitLibraries(all: Unit[], names: LinkNames): string[] {
  const whole = all.flatMap(({ dependencies }) => dependencies.flatMap((edge) => (edge.whole ? edge.unit : [])));
  return all
    .filter((library) => library.kind !== 'headers')
    .map((library) => {
      if (library.kind !== 'static' || !whole.includes(library)) return names.optionFor(library);
      return library.project.settings.platform === 'macos'
        ? `-Wl,-force_load,\${libdir}/${basename(artifactOf(library).path)}`
        : asOneWord('--whole-archive', [names.optionFor(library)], '--no-whole-archive');
    });
}

/** A C compiler does not add the library that an archive of C++ needs. */
function cxxRuntime(context: Context, archives: Unit[]): string[] {
  const library = archives.find(({ sources }) => sources.some((source) => languageOf(source) === 'c++'));
  if (!library) return [];
  const llvm =
    library.project.settings.platform === 'macos' || userCflags(context, library, true).includes('-stdlib=libc++');
  return [llvm ? '-lc++' : '-lstdc++', '-lm'];
}

/** What was installed along with a library. */
export interface Company {
  names: LinkNames;
  /** Whether there are prebuilt libraries of that kind. */
  shared: boolean;
  archives: boolean;
}

/** A library's `.pc` file. It finds the prefix from its own place, so an installed tree can move. */
export function pkgConfigFile(context: Context, unit: Unit, company: Company): string {
  const { project } = unit;
  const { platform } = project.settings;
  const all = unique([unit, ...unit.peers, ...linkOrder(unit)]);
  // A shared library brings its own libraries; whoever links the others must name theirs.
  const open = all.filter((library) => library.kind !== 'shared');
  const externals = externalLibraries(open, project).flatMap(({ argument, isFile, whole }) => {
    const word = isFile && isShipped(unit, argument) ? optionForPrebuilt(argument, platform) : argument;
    if (word.startsWith('-') && word.includes('framework ')) return word.split(' ');
    return whole && platform !== 'macos' ? asOneWord('--whole-archive', [word], '--no-whole-archive') : word;
  });
  const flagsOf = (libraries: Unit[], own: (library: Unit) => string[]): string[] =>
    installedFlags(
      context,
      unit,
      libraries.flatMap((library) => rebaseFlags(context, library.project, own(library), project)),
    );
  const packages = unique(
    open.flatMap((library) => [...library.packages.map(({ value }) => value), ...library.project.settings.pkg_config]),
  );
  const answers = open.map((library) => packagesOf(context, library, false, []));
  // A file of this tree would hide a package of its name, so then the packages' flags stand here instead.
  const hides = project.units.some(({ name }) => packages.some((one) => /^[^<>=!]*/.exec(one)?.[0] === basename(name)));
  const ofPackages = (which: 'cflags' | 'libs'): string[] => (hides ? answers.flatMap((answer) => answer[which]) : []);

  const folders = searchFolders(open, project).flatMap((folder) => (isShipped(unit, folder) ? [] : `-L${folder}`));
  const libraries = [...unitLibraries(all, company.names), ...externals];
  const flags = [
    ...flagsOf(open, (library) => neededByArchive(context, library, undefined)),
    ...flagsOf(all, (library) => library.publicLdflags),
  ];
  const outside = context.toolchain.flags(project.root, [
    ...folders,
    ...flags,
    ...externals,
    ...answers.flatMap(({ libs }) => libs),
  ]);
  const runPaths = prebuiltFolders(context, project, outside).filter(isAbsolute);
  const loads = company.shared || open.length < all.length;
  // pkgconf joins neighbouring -Wl words, and then no longer escapes a space in the prefix.
  const places =
    platform === 'windows' ? '-L${libdir} -L${prefix}/bin' : `${loads ? '-Wl,-rpath,${libdir} ' : ''}-L\${libdir}`;
  const cyclic = platform !== 'macos' && (company.archives || all.some(({ peers }) => peers.length > 0));
  const libs = [
    ...folders,
    ...(platform === 'windows' ? [] : runPaths.map((folder) => `-Wl,-rpath,${folder}`)),
    ...(cyclic ? [asOneWord('--start-group', libraries, '--end-group')] : libraries),
    ...flags,
    ...ofPackages('libs'),
    ...cxxRuntime(context, open),
  ];
  const cflags = [...flagsOf(all, (library) => library.publicCflags), ...ofPackages('cflags')];
  return [
    'prefix=${pcfiledir}/../..',
    'libdir=${prefix}/lib',
    'includedir=${prefix}/include',
    '',
    `Name: ${basename(unit.name)}`,
    `Description: ${unit.name} of ${project.name}`,
    `Version: ${unit.version ?? '0'}`,
    `Requires: ${hides ? '' : packages.map(requirementOf).join(', ')}`.trim(),
    ['Cflags: -I${includedir}', ...cflags.map(escape)].join(' '),
    ['Libs:', places, ...libs.map(escape)].join(' '),
    '',
  ].join('\n');
}
