// The shortest list of names and globs that selects just some files.
import { groupBy } from '../../collections';
import { basename, dirname, extension, join } from '../../paths';

/** A glob must stand for this many files, or names say more. */
const FEWEST = 3;

/** How many of the widest patterns are tried with exclusions. */
const MOST_TRIED = 8;

/** The patterns that are worth trying and that a name matches: with a `*` before or after one of its separators. */
function patternsFor(name: string): string[] {
  const ending = extension(name);
  const cuts = [...name.slice(0, -ending.length).matchAll(/[-_.]/g)].map(({ index }) => index);
  const patterns = cuts.flatMap((cut) => [`${name.slice(0, cut + 1)}*${ending}`, `*${name.slice(cut)}`]);
  return [`*${ending}`, ...patterns].filter((pattern) => /^[\w.+*-]+$/.test(pattern));
}

/** The names that each pattern matches, the widest and then the shortest first. */
function byPattern(names: string[]): [pattern: string, names: string[]][] {
  const pairs = names.flatMap((name) => patternsFor(name).map((pattern) => ({ pattern, name })));
  return [...groupBy(pairs, ({ pattern }) => pattern)]
    .map(([pattern, all]): [string, string[]] => [pattern, all.map(({ name }) => name)])
    .sort(([a, x], [b, y]) => y.length - x.length || a.length - b.length);
}

/** Names and patterns for all of `names` and none of `others`. */
function cover(names: string[], others: string[], fewest: number): string[] {
  const barred = new Set(others.flatMap(patternsFor));
  const left = new Set(names);
  const chosen = byPattern(names).flatMap(([pattern, matched]) => {
    if (barred.has(pattern) || matched.filter((name) => left.has(name)).length < fewest) return [];
    for (const name of matched) left.delete(name);
    return pattern;
  });
  return [...chosen, ...left];
}

/** An exclusion is harder to read than a name. */
function costOf(list: string[]): number {
  return list.length + list.filter((item) => item.startsWith('!')).length;
}

/** The cheapest list for files with one extension in one folder, which also holds `others`. */
function inFolder(names: string[], others: string[]): string[] {
  const broad = byPattern(names)
    .slice(0, MOST_TRIED)
    .flatMap(([pattern, taken]) => {
      if (taken.length < FEWEST) return [];
      const strays = others.filter((name) => patternsFor(name).includes(pattern));
      const rest = names.filter((name) => !taken.includes(name));
      return [[pattern, ...cover(strays, names, 2).map((one) => `!${one}`), ...cover(rest, others, FEWEST)]];
    });
  return [cover(names, others, FEWEST), ...broad].reduce((best, list) => (costOf(list) < costOf(best) ? list : best));
}

/** `namesIn` lists a folder. It gives nothing for one that cannot be globbed. */
export function asGlobs(files: string[], namesIn: (folder: string) => string[] | undefined): string[] {
  return [...groupBy(files, (file) => `${dirname(file)}\0${extension(file)}`).values()].flatMap((group) => {
    const [folder, ending] = [dirname(group[0] ?? ''), extension(group[0] ?? '')];
    const names = group.map(basename);
    const present = /^[\w./+ -]*$/.test(folder) && ending ? namesIn(folder) : undefined;
    if (!present || names.some((name) => name.startsWith('.'))) return group;
    const others = present.filter((name) => extension(name) === ending && !names.includes(name));
    return inFolder(names.toSorted(), others).map((item) =>
      item.startsWith('!') ? `!${join(folder, item.slice(1))}` : join(folder, item),
    );
  });
}
