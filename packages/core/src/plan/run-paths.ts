// Whatever links must also run, from any folder: the flags that let a loader find an output's libraries.
import { unique } from '../collections';
import { pathList } from '../disk/programs';
import { toLinker, type Flags } from '../flags/flags';
import { IN_SYSROOT } from '../flags/options';
import { isBuilt } from '../model/files';
import type { Project, Unit } from '../model/project';
import { basename, dirname, isAbsolute, isInside, join, relative } from '../paths';
import type { Problem } from '../problem';
import type { Context } from './context';
import { findLibrary, isSharedLibrary } from './externals';

/** The loader has these by itself. */
const SYSTEM_FOLDER = /^(?:\/usr)?\/lib(?:x?32|64)?(?:\/\w+-linux-\w+)?$/;

/** The folders from which a link's flags take prebuilt libraries, as the project writes them. */
export function prebuiltFolders(context: Context, project: Project, flags: Flags): string[] {
  const { toolchain } = context;
  const { root } = project;
  if (flags.options.length === 0) return [];
  const fromEnv = pathList(toolchain.env.LIBRARY_PATH);
  const files = [
    ...flags.values('operand'),
    ...flags.values('library').flatMap((name) => findLibrary(context, project, fromEnv, name) ?? []),
  ];
  const frameworks = flags.options.flatMap(({ name, value }) =>
    name === '-F' && !value.startsWith('/System/') ? value : [],
  );
  const named = [
    ...flags.values('library-dir'),
    ...(flags.words.includes('-framework') ? frameworks : []),
    ...files.filter(isSharedLibrary).map(dirname),
  ];
  if (named.length === 0) return [];
  const { sysroot } = toolchain.target(project);
  return unique(named.filter((folder) => !IN_SYSROOT.test(folder))).flatMap((folder) => {
    const path = join(root, folder);
    // Stubs, such as CUDA's, are there to be linked and must never be loaded.
    if (
      SYSTEM_FOLDER.test(path) ||
      basename(path) === 'stubs' ||
      (sysroot && sysroot !== '/' && isInside(sysroot, path))
    )
      return [];
    return isAbsolute(folder) && !isInside(root, path) ? path : relative(root, path);
  });
}

/**
 * A program's run path serves its own libraries alone, unless it is of the old kind. That is needed where a prebuilt
 * library needs another beside it, and has no run path of its own.
 */
function forPrebuilt(context: Context, unit: Unit, flags: Flags, folders: string[], problems: Problem[]): string[] {
  const { project } = unit;
  const { toolchain } = context;
  const find = (name: string): string[] => [findLibrary(context, project, folders, name) ?? []].flat();
  const files = new Set([...flags.values('operand'), ...flags.values('library').flatMap(find)].filter(isSharedLibrary));
  const indirect: string[] = [];
  for (const file of files) {
    if (isBuilt(project, file)) continue;
    const { needed = [], runPath = [], soname: [soname] = [] } = toolchain.readPrebuilt(join(project.root, file)) ?? {};
    if (soname && !soname.includes('/') && folders.includes(dirname(file)) && find(`:${soname}`).length === 0) {
      const message = `${file} is loaded as ${soname}, which its folder lacks. Add a symlink of that name.`;
      problems.push({ at: unit.at, warning: true, message });
    }
    for (const other of needed.flatMap((name) => find(`:${name}`))) {
      files.add(other);
      if (runPath.length === 0) indirect.push(dirname(other));
    }
  }
  if (indirect.length === 0) return [];
  return ['-Wl,--disable-new-dtags', ...unique(indirect).flatMap((folder) => toLinker('-rpath-link', folder))];
}

/** Where a folder is, or will be, after its symlinks. */
function realFolder({ toolchain: { disk } }: Context, folder: string): string {
  const parents = [folder];
  while (!disk.isFolder(parents[0] ?? '') && parents[0] !== dirname(parents[0] ?? ''))
    parents.unshift(dirname(parents[0] ?? ''));
  return disk.realPath(parents[0] ?? '') + folder.slice(parents[0]?.length);
}

/** `built` are the folders of the shared libraries that units build, and `flags` name all other libraries. */
export function runPathFlags(
  context: Context,
  unit: Unit,
  output: string,
  built: string[],
  flags: Flags,
  problems: Problem[],
): string[] {
  const { root, settings } = unit.project;
  const { origin, hasInheritedPaths } = settings.platform.loading;
  if (!origin) return [];
  const prebuilt = prebuiltFolders(context, unit.project, flags);
  const folders = [...built, ...prebuilt];
  if (folders.length === 0) return [];
  const from = dirname(join(root, output));
  // The origin is the output's real folder. If a symlink leads there, the way back is another.
  const ways = [
    [from, root],
    [realFolder(context, from), context.toolchain.disk.realPath(root)],
  ] as const;
  const paths = ways.flatMap(([start, top]) =>
    folders.map((folder) => (isAbsolute(folder) ? folder : `${origin}/${relative(start, join(top, folder))}`)),
  );
  return [
    // The last is for an installed tree.
    ...unique([...paths, `${origin}/../lib`]).flatMap((path) => toLinker('-rpath', path.replace(/\/\.$/, ''))),
    ...(prebuilt.length > 0 && hasInheritedPaths ? forPrebuilt(context, unit, flags, prebuilt, problems) : []),
  ];
}
