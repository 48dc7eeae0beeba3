// `auto_link = true`: what a unit includes decides what it links.
import { groupBy, postOrder } from '../collections';
import type { Disk } from '../disk/disk';
import { Flags } from '../flags/flags';
import { responseFilesIn } from '../flags/response-file';
import { asArgument, basename, dirname, join, withoutExtension } from '../paths';
import { guarded, LanaError, type Location } from '../problem';
import { isHeader } from '../sources/languages';
import { readSource } from '../sources/read';
import { Scanner } from '../sources/scanner';
import { searchPath } from '../sources/search-path';
import { dependenciesOf, dependOn, link } from './links';
import { isLibrary, isProgram, type Project, type Unit } from './project';

function stem(path: string): string {
  return withoutExtension(basename(path));
}

interface Holder {
  unit: Unit;
  file: string;
}

/** The library that holds a header's namesake. Of several, the one beside the header, else the one on its path. */
function holderOf(header: string, name: string, holders: Holder[]): Unit | undefined {
  const beside = holders.filter(({ file }) => dirname(file) === dirname(header));
  const onPath = holders.filter(({ file }) => withoutExtension(file).endsWith(`/${withoutExtension(name)}`));
  const units = new Set(([beside, onPath].find((group) => group.length > 0) ?? holders).map(({ unit }) => unit));
  if (units.size > 1) {
    const names = [...units].map((unit) => unit.name).join(' and ');
    throw new LanaError(`${name} could belong to ${names}. Say which under [headers] in config.ini: ${name} = ...`);
  }
  return [...units][0];
}

/** Each name that a unit's sources include, however indirectly, with the project's header that it leads to, if any. */
function includedBy(disk: Disk, scanner: Scanner, unit: Unit): { name: string; header?: string }[] {
  const { root, common } = unit.project;
  const sources = [unit.file, ...unit.sources, ...(isProgram(unit) ? [...common.src, ...common[unit.role]] : [])];
  const included = [...scanner.reach(sources.map((path) => join(root, path))).files].flatMap((file) =>
    readSource(disk, file).includes.map((include) => ({
      name: include.slice(1),
      header: scanner.lookUp(include, dirname(file)).found[0],
    })),
  );
  return [...new Map(included.map((one) => [one.header ?? one.name, one])).values()];
}

function linkListed(disk: Disk, unit: Unit, values: string[], at: Location): void {
  for (const value of values) {
    if (value.startsWith('pkg-config:')) unit.packages.push({ value: value.slice('pkg-config:'.length), at });
    else if (value !== unit.name) guarded(unit.problems, () => link(disk, unit, { value, at }), at);
  }
}

function linkHolder(unit: Unit, name: string, header: string, holders: Holder[]): void {
  if (holders.some((holder) => holder.unit === unit)) return;
  const library = holderOf(header, name, holders);
  // Libraries may include each other's headers, but cannot link each other.
  const leadsBack = (other: Unit): boolean => !isProgram(unit) && postOrder([other], dependenciesOf).includes(unit);
  if (library && !leadsBack(library)) dependOn(unit, library, unit.at);
}

export function autoLink(disk: Disk, { root, settings, config, units }: Project): void {
  const wellKnown = new Map(Object.entries(settings.platform.linking.wellKnown));
  const libraries = units.filter(isLibrary);
  const held = libraries.flatMap((unit) =>
    (unit.kind === 'headers' ? [unit.file] : unit.sources).map((file) => ({ unit, file: join(root, file) })),
  );
  const holders = groupBy(held, ({ file }) => stem(file));
  // A library's public folders count before it is linked, or its headers could never lead to it.
  const folders = [...settings.include_dirs, ...libraries.flatMap((unit) => unit.publicIncludeDirs), 'include'];
  const scannerWith = (own: string[]): Scanner => {
    const words = [...settings.cflags, ...[...own, ...folders].map((folder) => `-I${asArgument(folder)}`)];
    return new Scanner(disk, searchPath(disk, root, new Flags(words, responseFilesIn(disk, root))));
  };
  const plain = scannerWith([]);
  for (const unit of units) {
    const scanner = unit.includeDirs.length > 0 ? scannerWith(unit.includeDirs) : plain;
    for (const { name, header } of includedBy(disk, scanner, unit)) {
      const listed = config.headers.get(name);
      if (listed) linkListed(disk, unit, listed.value, listed.at);
      else if (!header) linkListed(disk, unit, wellKnown.get(name)?.split(' ') ?? [], unit.at);
      else if (isHeader(header))
        guarded(unit.problems, () => linkHolder(unit, name, header, holders.get(stem(header)) ?? []), unit.at);
    }
  }
}
