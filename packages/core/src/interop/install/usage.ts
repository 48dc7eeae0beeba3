// What somebody without Lana must give a compiler and a linker, to use a library of an installed tree.
import { unique } from '../../collections';
import { cmakeRequestOf } from '../../config/cmake-request';
import type { Option } from '../../flags/flags';
import { HEADER_FOLDERS } from '../../flags/options';
import { archivePathOf, artifactOf } from '../../model/outputs';
import type { Unit } from '../../model/project';
import { basename, isAbsolute, isInside, join } from '../../paths';
import { packagesOf, publicPackagesOf, type Context } from '../../plan/context';
import { externalLibraries, searchFolders } from '../../plan/externals';
import { userCflags } from '../../plan/flags';
import { neededByArchive, offeredCflags, rebaseFlags } from '../../plan/passed-flags';
import { prebuiltFolders } from '../../plan/run-paths';
import { linkOrder } from '../../plan/usage';
import { hasDlls } from '../../platforms';
import { languageOf } from '../../sources/languages';
import type { PackageFlags } from '../../features/packages/pkg-config';
import { exactOption, optionForPrebuilt, type LinkNames } from './names';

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

function unitLibraries(all: Unit[], names: LinkNames, archive?: Unit): string[] {
  const whole = all.flatMap(({ dependencies }) => dependencies.flatMap((edge) => (edge.whole ? edge.unit : [])));
  return all
    .filter((library) => library.kind !== 'headers' && library !== archive)
    .flatMap((library) => {
      const { linking } = library.project.settings.platform;
      if (archive && library.archived) return exactOption(archivePathOf(library), library.project.settings.platform);
      if (library.kind !== 'static' || !whole.includes(library)) return names.optionFor(library);
      return linking.takesGnuOptions
        ? asOneWord('--whole-archive', [names.optionFor(library)], '--no-whole-archive')
        : linking.keepWhole(`\${libdir}/${basename(artifactOf(library).path)}`);
    });
}

/** A C compiler does not add the library that an archive of C++ needs. */
function cxxRuntime(context: Context, archives: Unit[]): string[] {
  const library = archives.find(({ sources }) => sources.some((source) => languageOf(source) === 'c++'));
  if (!library) return [];
  const isLlvms = userCflags(context, library, 'c++').includes('-stdlib=libc++');
  return [isLlvms ? '-lc++' : library.project.settings.platform.linking.cxxLibrary, '-lm'].filter(
    (word) => word && !library.project.settings.platform.linking.inRuntime?.includes(word.slice('-l'.length)),
  );
}

/** What was installed along with a library. */
export interface Company {
  names: LinkNames;
  /** The units whose files the tree holds. */
  present: ReadonlySet<Unit>;
  /** Whether there are prebuilt libraries of that kind. */
  shared: boolean;
  archives: boolean;
}

/** `${libdir}` and `${includedir}` in a word stand for the tree's folders. */
export interface InstalledUsage {
  cflags: string[];
  libs: string[];
  packages: string[];
  ofPackages: PackageFlags;
  /** Whether pkg-config could not find them elsewhere, so that their flags must stand for them. */
  inlinesPackages: boolean;
  /** What follows all other libraries. */
  runtime: string[];
  /** Whether a program needs a run path to the tree. */
  loads: boolean;
}

/** With `asArchive`, it is for the archive of a shared library, and does not name that itself. It takes the others' archives too. */
export function installedUsage(context: Context, unit: Unit, company: Company, asArchive = false): InstalledUsage {
  const { project } = unit;
  const { platform } = project.settings;
  const all = unique([unit, ...unit.peers, ...linkOrder(unit)]);
  // A shared library brings its own libraries; whoever links the others must name theirs.
  const linked = all.filter((library) => company.present.has(library));
  const open = linked.filter((library) => library.kind !== 'shared' || (asArchive && library.archived));
  const closed = all.filter((library) => !open.includes(library));
  const externals = externalLibraries(open, project).flatMap(({ argument, isFile, whole }) => {
    const word = isFile && isShipped(unit, argument) ? optionForPrebuilt(argument, platform) : argument;
    if (word.startsWith('-') && word.includes('framework ')) return word.split(' ');
    return whole && platform.linking.takesGnuOptions
      ? asOneWord('--whole-archive', [word], '--no-whole-archive')
      : word;
  });
  const flagsOf = (libraries: Unit[], own: (library: Unit) => string[]): string[] =>
    installedFlags(
      context,
      unit,
      libraries.flatMap((library) => rebaseFlags(context, library.project, own(library), project)),
    );
  const packages = unique([
    ...open.flatMap((library) => [
      ...library.packages.map(({ value }) => value),
      ...library.project.settings.pkg_config,
    ]),
    ...closed.flatMap((library) => library.publicPackages.map(({ value }) => value)),
  ]);
  const answers = [
    ...open.map((library) => packagesOf(context, library, false, [])),
    ...closed.map((library) => publicPackagesOf(context, library, false, [])),
  ];
  const ofPackages = (part: 'cflags' | 'libs'): string[] => {
    const words = answers.flatMap((answer) => answer[part]);
    return project.settings.prefix_path.length > 0 ? installedFlags(context, unit, words) : words;
  };

  const folders = searchFolders(open, project).flatMap((folder) => (isShipped(unit, folder) ? [] : `-L${folder}`));
  const libraries = [...unitLibraries(linked, company.names, asArchive ? unit : undefined), ...externals];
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
  const cyclic = platform.linking.takesGnuOptions && (company.archives || all.some(({ peers }) => peers.length > 0));
  return {
    cflags: flagsOf(all, offeredCflags),
    libs: [
      ...folders,
      ...(hasDlls(platform) ? [] : runPaths.map((folder) => `-Wl,-rpath,${folder}`)),
      ...(cyclic && libraries.length > 0 ? [asOneWord('--start-group', libraries, '--end-group')] : libraries),
      ...flags,
    ],
    packages,
    ofPackages: { cflags: ofPackages('cflags'), libs: ofPackages('libs') },
    inlinesPackages: packages.some(cmakeRequestOf) || project.settings.prefix_path.length > 0,
    runtime: cxxRuntime(context, open),
    loads: company.shared || open.length < linked.length,
  };
}
