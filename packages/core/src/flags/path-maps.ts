// The flags that keep a checkout's own path out of objects, so that other checkouts can use those.
import { remember, unique } from '../collections';
import type { Disk } from '../disk/disk';
import { basename, dirname } from '../paths';
import type { Flags, Option } from './flags';

const KINDS = ['debug', 'macro'];

const given = new WeakMap<Flags, Option[]>();

function mapsIn(flags: Flags): Option[] {
  return remember(given, flags, () =>
    flags.options.filter(({ name }) => /^-f(?:file|debug|macro)-prefix-map=/.test(name)),
  );
}

export function hasPathMaps(flags: Flags): boolean {
  return mapsIn(flags).length > 0;
}

/** The kinds of path in which the user's own flags replace the absolute `root`, or a start of it. */
export function mapsFolder(flags: Flags, root: string): string[] {
  const covering = mapsIn(flags).filter(({ value }) => root.startsWith(value.split('=')[0] || '\0'));
  return KINDS.filter((kind) => covering.some(({ name }) => name.includes(kind) || name.includes('file')));
}

/**
 * The starts of the paths beside the absolute `root` that begin with its name, as `/work/app-` for `/work/app-sdk`.
 * Compilers compare a map's text and know nothing of folders, and a map with a final slash would miss `root` itself.
 */
export function namesakesOf(disk: Disk, root: string): string[] {
  const own = basename(root);
  const others = disk.list(dirname(root)).filter((name) => name !== own && name.startsWith(own));
  // An `=` would end the old path.
  return unique(others.map((name) => root + [...name.slice(own.length)][0])).filter((start) => !start.includes('='));
}

/**
 * Where two maps fit a path, GCC takes the last and Clang before 17 the longest, or the first of two alike. So a kind
 * that the user maps gets none of Lana's, and the maps that leave the `namesakes` as they are come last. GCC also puts
 * any `-ffile-prefix-map` before a `-fmacro-prefix-map`, so beside a map of the user's each kind is given by itself.
 */
export function pathMaps(root: string, flags: Flags, namesakes: readonly string[]): string[] {
  const theirs = mapsFolder(flags, root);
  const kinds = !hasPathMaps(flags) ? ['file'] : KINDS.filter((kind) => !theirs.includes(kind));
  const maps = [`${root}=.`, ...namesakes.map((start) => `${start}=${start}`)];
  return kinds.flatMap((kind) => maps.map((map) => `-f${kind}-prefix-map=${map}`));
}
