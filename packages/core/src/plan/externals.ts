// The libraries on a link line that no unit builds.
import { unique } from '../collections';
import type { Flags } from '../flags/flags';
import { isBuilt } from '../model/files';
import { rebase, type ExternalLibrary, type Project, type Unit } from '../model/project';
import { asArgument, basename, dirname, join } from '../paths';
import { libraryFiles } from '../platforms';
import type { Context } from './context';

export function isSharedLibrary(path: string): boolean {
  return /\.(?:so|dylib)(?:\.\d+)*$/.test(path);
}

/** The external libraries of `owners` in their order, each at its last place, with paths as `project` writes them. */
export function externalLibraries(owners: Unit[], project: Project): ExternalLibrary[] {
  const byArgument = new Map<string, ExternalLibrary>();
  for (const owner of owners) {
    // Within one list a repeat is deliberate: it settles archives that need each other.
    const repeats = new Map<string, number>();
    for (const library of owner.libraries) {
      const argument = library.isFile ? rebase(owner.project, library.argument, project) : library.argument;
      repeats.set(argument, (repeats.get(argument) ?? 0) + 1);
      const key = `${repeats.get(argument)} ${argument}`;
      const whole = library.whole || byArgument.get(key)?.whole === true;
      byArgument.delete(key);
      byArgument.set(key, { ...library, argument, whole });
    }
  }
  return [...byArgument.values()];
}

/** The `lib_search_paths` of the owners' projects, as `project` writes them. */
export function searchFolders(owners: Unit[], project: Project): string[] {
  return unique(
    unique(owners.map((owner) => owner.project)).flatMap((owner) =>
      owner.settings.lib_search_paths.map((folder) => rebase(owner, folder, project)),
    ),
  );
}

/** The file that a `-l` option names in one of `folders`. Folders and result are as `project` writes them. */
export function findLibrary(
  { toolchain }: Context,
  project: Project,
  folders: string[],
  name: string,
  archive = false,
): string | undefined {
  const names = libraryFiles(project.settings.platform, name).filter(
    (file) => !archive || file.endsWith(project.settings.platform.suffixes.static),
  );
  return folders
    .flatMap((folder) => names.map((file) => join(folder, file)))
    .find((path) => !isBuilt(project, path) && toolchain.hasPrebuilt(join(project.root, path)));
}

export function keepWhole({ settings }: Project, argument: string): string[] {
  return settings.platform.linking.keepWhole(argument);
}

/** Has the linker search some archives again and again. */
export function asGroup({ settings }: Project, words: string[]): string[] {
  return settings.platform.linking.needsGroups ? ['-Wl,--start-group', ...words, '-Wl,--end-group'] : words;
}

function wordsOf(context: Context, project: Project, folders: string[], library: ExternalLibrary): string[] {
  const { argument, isFile, whole } = library;
  const framework = /^-\w*framework (.*)/.exec(argument);
  if (framework) return [argument.slice(0, argument.indexOf(' ')), framework[1] ?? ''];
  if (!isFile && project.settings.platform.linking.inRuntime?.includes(argument.slice('-l'.length))) return [];
  let word = isFile ? asArgument(argument) : argument;
  if (!project.settings.platform.linking.takesGnuOptions && !isFile && (whole || word.startsWith('-l:'))) {
    // With no -l:, and no option that keeps a -l whole, only a path will do.
    const file = findLibrary(context, project, folders, word.slice('-l'.length), whole);
    word = file
      ? asArgument(file)
      : word.replace(/^-l:(?:lib)?(.*?)\.(?:a|dylib|tbd|so)$/, '-l$1').replace(/^-l:(.*)\.lib$/, '-l$1');
  } else if (isFile && context.toolchain.readPrebuilt(join(project.root, argument))?.soname?.length === 0) {
    // For want of a soname the linker would note the path as it was given, which holds in one folder alone.
    return [`-L${asArgument(dirname(argument))}`, `-l:${basename(argument)}`];
  }
  return whole ? keepWhole(project, word) : [word];
}

/** `folders` are the link's own folders for libraries. */
export function externalWords(
  context: Context,
  project: Project,
  folders: string[],
  libraries: ExternalLibrary[],
): string[] {
  return libraries.flatMap((library) => wordsOf(context, project, folders, library));
}

/** Whether flags name an archive outside the system's folders. Nothing says what such a one needs, or in which order. */
export function namesArchive(context: Context, project: Project, flags: Flags): boolean {
  const folders = flags.values('library-dir');
  const found = flags.values('library').map((name) => findLibrary(context, project, folders, name) ?? '');
  return [...flags.values('operand'), ...found].some((file) => file.endsWith('.a'));
}
