// Flags that one unit writes and another's command holds.
import { unique } from '../collections';
import { isSetting, type Option } from '../flags/flags';
import { withPathsMoved } from '../flags/rebase';
import { rebase, type BareProject, type Project, type Unit } from '../model/project';
import { join } from '../paths';
import { dialectOf } from '../toolchain/dialects';
import type { Context } from './context';

/** Flags of `owner`'s, with their paths as `reader` must write them. */
export function rebaseFlags(
  { toolchain }: Context,
  owner: BareProject,
  words: string[],
  reader: BareProject,
): string[] {
  if (owner === reader || words.length === 0) return words;
  const isFile = (path: string): boolean => toolchain.disk.holds(join(owner.root, path));
  return withPathsMoved(toolchain.flags(owner.root, words), isFile, (path) => rebase(owner, path, reader));
}

/** The compile flags that a library's dependents get. */
export function offeredCflags({ publicCflags, interfaceCflags, project }: Unit): string[] {
  return dialectOf(project).readFlags([...publicCflags, ...interfaceCflags], 'compile');
}

/** What the libraries that a unit reaches offer it, as it must write that. */
export function fromProviders(context: Context, unit: Unit, offered: (library: Unit) => string[]): string[] {
  return context.usage
    .providers(unit)
    .flatMap((owner) => rebaseFlags(context, owner.project, offered(owner), unit.project));
}

/** All of a unit's own compile flags, whichever source gets them. */
export function everyCflag({ cflags, cxxflags, conlyflags, fileCflags }: Unit): string[] {
  return [...cflags, ...cxxflags, ...conlyflags, ...unique(fileCflags.values()).flat()];
}

/** Whether a link flag is about the code that is linked, and not about the file that the link makes. */
function servesCode(option: Option): boolean {
  const { role, name, reader, steers } = option;
  if (isSetting(option) || name === '--js-library') return true;
  if (role === 'static') return reader === 'linker';
  if (role === 'unknown') return name === '-ObjC';
  if (role === 'plain')
    return !steers && /^-(?:u|undefined|wrap|defsym|framework|pthread|f(?:openmp|sanitize).*)$/.test(name);
  return (
    ['library', 'library-dir', 'run-path', 'operand', 'needed', 'state', 'group', 'whole', 'dynamic'].includes(role) ||
    (role === 'script' && /^-(?:T|script)$/.test(name))
  );
}

/**
 * What the link of a `reader` needs for the code of an archive: those of the library's link flags that serve its code,
 * and those of its compile flags that call for a runtime, such as `-fopenmp`.
 */
export function neededByArchive(context: Context, library: Unit, reader: Project | undefined): string[] {
  const { project } = library;
  const { toolchain } = context;
  // The reader has the global flags of its own project already.
  const global = project === reader ? undefined : project.settings;
  const cflags = [
    ...(global?.cflags ?? []),
    ...(global?.cxxflags ?? []),
    ...(global?.conlyflags ?? []),
    ...everyCflag(library),
  ];
  const ldflags = dialectOf(project).readFlags([...(global?.ldflags ?? []), ...library.ldflags], 'link');
  if (cflags.length + ldflags.length === 0) return [];
  const runtimes = toolchain
    .flags(project.root, cflags)
    .select(
      ({ links, steers, reader: by, name }) =>
        links === true && !steers && by === 'compiler' && !/^-(?:fno-|F)/.test(name),
    );
  const own = toolchain.flags(project.root, ldflags).select(servesCode);
  return rebaseFlags(context, project, [...runtimes, ...own], reader ?? project);
}

/**
 * The same for all the archives of a link, which has the `present` flags already. An object, a script or a whole archive
 * is taken in once, and each library's flags leave the linker as they found it.
 */
export function neededByArchives(context: Context, libraries: Unit[], reader: Project, present: string[]): string[] {
  const lists = libraries.map((library) => neededByArchive(context, library, reader)).filter((list) => list.length > 0);
  const taken = new Set<string>();
  const once = (list: string[]): string[] => {
    let [whole, isStatic] = [false, false];
    const words = context.toolchain.flags(reader.root, list).select(({ role, name, value }) => {
      if (role === 'whole') whole = name === '-whole-archive';
      if (role === 'static' || role === 'dynamic') isStatic = role === 'static';
      const isTakenIn =
        role === 'script' ||
        (role === 'operand' && /\.o(?:bj)?$/.test(value)) ||
        (whole && (role === 'operand' || role === 'library'));
      const key = `${role} ${value}`;
      return !isTakenIn || (!taken.has(key) && Boolean(taken.add(key)));
    });
    return [...words, ...(whole ? ['-Wl,--no-whole-archive'] : []), ...(isStatic ? ['-Wl,-Bdynamic'] : [])];
  };
  if (lists.length > 0) once(present);
  return lists.flatMap(once);
}
