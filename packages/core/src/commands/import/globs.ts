// The shortest list of names and globs that selects just some files.
import { groupBy } from '../../collections';
import { basename, dirname, extension, join } from '../../paths';

/** A glob must stand for this many files, or names say more. */
const FEWEST = 3;

function patternsFor(name: string): string[] {
  const ending = extension(name);
  const cuts = [...name.slice(0, -ending.length).matchAll(/[-_.]/g)].map(({ index }) => index);
  const patterns = cuts.flatMap((cut) => [`${name.slice(0, cut + 1)}*${ending}`, `*${name.slice(cut)}`]);
  return patterns.filter((pattern) => /^[\w.+*-]+$/.test(pattern));
}

function matches(pattern: string, name: string): boolean {
  const [start = '', end = ''] = pattern.split('*');
  return name.length >= pattern.length - 1 && name.startsWith(start) && name.endsWith(end);
}

/** Names and patterns for all of `names` and none of `others`. */
function cover(names: string[], others: string[], fewest: number): string[] {
  const candidates = [...new Set(names.flatMap(patternsFor))].filter(
    (pattern) => !others.some((name) => matches(pattern, name)),
  );
  const chosen: string[] = [];
  for (let left = names; ;) {
    const counted = candidates.map((pattern) => ({
      pattern,
      count: left.filter((name) => matches(pattern, name)).length,
    }));
    const [best] = counted.sort((a, b) => b.count - a.count || a.pattern.length - b.pattern.length);
    if (!best || best.count < fewest) return [...chosen, ...left];
    chosen.push(best.pattern);
    left = left.filter((name) => !matches(best.pattern, name));
  }
}

/** An exclusion is harder to read than a name. */
function costOf(list: string[]): number {
  return list.length + list.filter((item) => item.startsWith('!')).length;
}

/** For files with one extension in one folder, which also holds `others`. */
function inFolder(names: string[], others: string[]): string[] {
  const broad = [`*${extension(names[0] ?? '')}`, ...new Set(names.flatMap(patternsFor))].flatMap((pattern) => {
    const [taken, strays] = [names, others].map((list) => list.filter((name) => matches(pattern, name))) as [
      string[],
      string[],
    ];
    if (taken.length < FEWEST || strays.length >= taken.length * 2) return [];
    const rest = cover(
      names.filter((name) => !taken.includes(name)),
      others,
      FEWEST,
    );
    return [[pattern, ...cover(strays, names, 2).map((one) => `!${one}`), ...rest]];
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
