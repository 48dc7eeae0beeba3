// CMake reports every flag and library on every target that it reaches. This file says each once, where it comes from.
import { groupBy, postOrder, unique } from '../../collections';
import { join } from '../../paths';
import { isHeader } from '../../sources/languages';
import { defineFlag, folderFlags, type ImportReading } from './compiles';
import { keepsHeadersBack } from './installs';
import {
  allFlags,
  dropFlags,
  flagOf,
  isFolderFlag,
  isLibrary,
  isPackageFlag,
  reachedFrom,
  uniqueLinks,
  valuesOf,
  type Draft,
  type Flag,
  type Link,
  type Plan,
} from './plan';
import { byKeyword } from './trace';

function providersOf(draft: Draft): Draft[] {
  return reachedFrom([draft]).filter((one) => one !== draft);
}

/** Flags that undo each other have one family, and must keep their order. */
function familyOf(flag: Flag): string {
  return flag.replace(/^(-[Wfm])(?:no-)?(?:error=)?([^=]*).*|^-[DU]([^=]*).*|^(-O|-g).*/s, '$1$2$3$4');
}

function canMove(flag: Flag, flags: Flag[]): boolean {
  return flags.includes(flag) && !flags.some((other) => other !== flag && familyOf(other) === familyOf(flag));
}

/** Whether it changes nothing to put a flag before all of `flags`: they start its family with it, or undo it. */
function canLead(flag: Flag, flags: Flag[]): boolean {
  const first = flags.find((other) => familyOf(other) === familyOf(flag));
  return first === flag || (first !== undefined && first === flag.replace(/^-([fW])(?!no-)(?=[^=]*$)/, '-$1no-'));
}

/** The include folders whose order matters to some unit, since another holds a header of the same name. */
function contestedFolders({ plan, places }: ImportReading): Set<Flag> {
  const lists = plan.drafts.flatMap(({ flags }) => [...flags.values()].map((own) => unique(valuesOf(own, '-I'))));
  const clashing = unique(lists.map((folders) => JSON.stringify(folders))).flatMap((text) => {
    const folders = JSON.parse(text) as string[];
    const headers = folders.flatMap((folder) =>
      (places.namesIn(folder) ?? []).filter(isHeader).map((name) => ({ folder, name })),
    );
    return [...groupBy(headers, ({ name }) => name).values()].filter((all) => all.length > 1).flat();
  });
  return new Set(clashing.map(({ folder }) => flagOf('-I', folder)));
}

/** A static and a shared library of the same sources and flags are one `library`. */
export function mergeTwins(plan: Plan): void {
  const likeness = ({ sources, flags, fileFlags }: Draft): string =>
    JSON.stringify([
      sources.toSorted(),
      [...flags.values()].map((list) => list.filter((flag) => !/^-D\w+_EXPORTS$/.test(flag))),
      [...fileFlags],
    ]);
  for (const shared of plan.drafts.filter(({ kind }) => kind === 'shared')) {
    const twin = plan.drafts.find(
      (one) => one.target?.type === 'STATIC_LIBRARY' && one.sources.length > 0 && likeness(one) === likeness(shared),
    );
    if (!twin) continue;
    shared.kind = 'library';
    plan.drafts = plan.drafts.filter((draft) => draft !== twin);
    for (const link of plan.drafts.flatMap(({ links }) => links))
      if (link.draft === twin) Object.assign(link, { draft: shared, archive: true });
  }
}

/** The flags that a library's calls give its users. A flag with a generator expression is left where it has arrived. */
function declaredPublic(reading: ImportReading, library: Draft): Flag[] {
  const giving = /^target_(?:include_directories|compile_(?:definitions|options))$/;
  const declared = reading.cmake.calls.flatMap((call) => {
    if (call.items[0] !== library.label || !giving.test(call.command)) return [];
    const text = call.items
      .join(';')
      .replaceAll('$<SEMICOLON>', ';')
      .replace(/\$<BUILD_INTERFACE:([^<>]*)>/g, '$1');
    const of = byKeyword({ items: text.split(';') }, /^(?:PUBLIC|INTERFACE|PRIVATE)$/);
    return [...of('PUBLIC'), ...of('INTERFACE')]
      .flat()
      .filter((item) => item && !/[<>]/.test(item))
      .flatMap((item) => {
        if (call.command.endsWith('directories')) return folderFlags(reading, join(call.source, item));
        return call.command.endsWith('definitions') ? defineFlag(reading, item.replace(/^-D/, '')) : item;
      });
  });
  return unique([...declared, ...allFlags(library).filter(isPackageFlag)]);
}

/** In Lana a public flag reaches all who depend on a library, however indirectly. So it must have reached them in CMake. */
export function findPublic(reading: ImportReading): void {
  const { drafts } = reading.plan;
  const providers = new Map(drafts.map((draft) => [draft, providersOf(draft)]));
  const contested = contestedFolders(reading);
  const before = new Map(drafts.map((draft) => [draft, [...draft.flags.values()]]));
  for (const library of reachedFrom(drafts).filter(isLibrary)) {
    const users = drafts.filter((draft) => providers.get(draft)?.includes(library));
    const had = (draft: Draft, flag: Flag): boolean =>
      before.get(draft)?.every((flags) => canMove(flag, flags)) === true;
    const inherited = providers.get(library)?.flatMap(({ publics, interfaces }) => [...publics, ...interfaces]) ?? [];
    for (const flag of declaredPublic(reading, library).filter((one) => !inherited.includes(one))) {
      const isFolder = isFolderFlag(flag);
      // Lana would install the headers of a public folder that CMake keeps back.
      if (isFolder && library.target?.install && keepsHeadersBack(reading, flag.slice('-I\0'.length))) continue;
      const isPackage = isPackageFlag(flag);
      if (contested.has(flag) || !users.every((user) => had(user, flag)) || (isPackage && users.length === 0)) continue;
      (isFolder || had(library, flag) ? library.publics : library.interfaces).push(flag);
      for (const draft of [library, ...users])
        if (draft !== library || library.publics.includes(flag)) dropFlags(draft, (one) => one === flag);
    }
  }
  const isEmpty = ({ kind, publics, interfaces }: Draft): boolean =>
    kind === 'headers' && publics.length + interfaces.length === 0;
  const through = (link: Link): Link[] =>
    isEmpty(link.draft)
      ? reachedFrom([link.draft])
          .filter((one) => !isEmpty(one))
          .map((draft) => ({ draft }))
      : [link];
  for (const draft of drafts) draft.links = draft.links.flatMap(through);
  reading.plan.drafts = drafts.filter((draft) => !isEmpty(draft));
}

/** Leaves out what a unit gets through another of its libraries. */
export function reduceLinks({ drafts }: Plan): void {
  const isOpen = ({ draft, archive }: Link): boolean =>
    draft.kind === 'static' || draft.kind === 'headers' || archive === true;
  const all = new Map(drafts.map((draft) => [draft, draft.links]));
  const behind = (link: Link, enter: (one: Link) => boolean): Link[] =>
    postOrder([link], (one) => (enter(one) ? (all.get(one.draft) ?? []) : [])).filter((one) => one !== link);
  for (const draft of drafts) {
    const links = uniqueLinks(draft.links);
    // Libraries that need each other would each drop the other.
    const brings = (other: Link, link: Link): boolean =>
      behind(other, (one) => isOpen(one) || !isOpen(link)).some(
        (one) => one.draft === link.draft && one.archive === link.archive,
      ) &&
      !providersOf(link.draft).includes(other.draft) &&
      !providersOf(other.draft).includes(draft);
    draft.links = links.filter((link) => link.whole || !links.some((other) => other !== link && brings(other, link)));
    const passed = links
      .flatMap((link) => [link, ...behind(link, isOpen)])
      .filter(isOpen)
      .flatMap((link) => (link.draft === draft ? [] : link.draft.externals));
    if (draft.kind !== 'static') draft.externals = draft.externals.filter((name) => !passed.includes(name));
  }
}

/** What every unit has becomes global. So does the commonest `-std=`, since a unit's own follows it. */
export function hoist(reading: ImportReading): void {
  const { plan } = reading;
  const contested = contestedFolders(reading);
  const compiled = plan.drafts.filter(({ flags }) => flags.size > 0);
  for (const tongue of ['c', 'c++'] as const) {
    const lists = compiled.flatMap(({ flags }) => (flags.has(tongue) ? [flags.get(tongue) ?? []] : []));
    const standards = lists.map((flags) => flags.find((flag) => flag.startsWith('-std=')));
    const [commonest] = [...groupBy(standards, (one) => one)].sort(([, a], [, b]) => b.length - a.length)[0] ?? [];
    const isShared = (flag: Flag): boolean =>
      !flag.startsWith('-std=') &&
      !contested.has(flag) &&
      (/^(?:-I|pkg)\0/.test(flag) ? compiled.flatMap(({ flags }) => [...flags.values()]) : lists).every((flags) =>
        canLead(flag, flags),
      ) &&
      lists.filter((flags) => flags.includes(flag)).length * 2 > lists.length;
    const shared = [
      ...(commonest && !standards.includes(undefined) ? [commonest] : []),
      ...unique(lists.flat()).filter(isShared),
    ];
    if (lists.length > 0) plan.flags.set(tongue, shared);
  }
  for (const draft of compiled) dropFlags(draft, (flag, tongue) => plan.flags.get(tongue)?.includes(flag) === true);
  const linked = plan.drafts.filter(({ target }) => target?.link);
  const [first] = linked;
  if (!first || linked.length < 2 || linked.some(({ ldflags }) => ldflags.join('\0') !== first.ldflags.join('\0')))
    return;
  plan.ldflags = first.ldflags;
  for (const draft of linked) draft.ldflags = [];
}
