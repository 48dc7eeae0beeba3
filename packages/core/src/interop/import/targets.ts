// From CMake's targets to units, each still with all the flags and libraries that reach it.
import { unique } from '../../collections';
import { basename, dirname, isAbsolute, isInside, join } from '../../paths';
import { carried, optionsIn, readCompiles, type ImportReading } from './compiles';
import { artifactsOf, type CMakeTarget } from './file-api';
import { withSlash } from './places';
import { allFlags, dropFlags, flagOf, newDraft, uniqueLinks, valuesOf, type Draft } from './plan';
import { callsTo, type Call } from './trace';

const KINDS: Partial<Record<CMakeTarget['type'], Draft['kind']>> = {
  EXECUTABLE: 'executable',
  STATIC_LIBRARY: 'static',
  OBJECT_LIBRARY: 'static',
  SHARED_LIBRARY: 'shared',
  MODULE_LIBRARY: 'module',
};

/** The last value that a target's property was set to. */
function propertyOf(calls: readonly Call[], label: string, property: string): string | undefined {
  return calls
    .flatMap(({ command, items }) => {
      const start = items.indexOf(command === 'set_property' ? 'PROPERTY' : 'PROPERTIES');
      const index = items.indexOf(property, start);
      return command.startsWith('set_') && items.slice(0, start).includes(label) && index > start
        ? (items[index + 1] ?? [])
        : [];
    })
    .at(-1);
}

/** The object libraries whose objects a target takes. */
function objectsIn({ cmake }: ImportReading, { sources }: CMakeTarget): CMakeTarget[] {
  const files = sources.map(({ path }) => join(cmake.source, path));
  return cmake.targets.filter(
    (one) => one.type === 'OBJECT_LIBRARY' && artifactsOf(cmake.build, one).some((file) => files.includes(file)),
  );
}

/**
 * The object libraries whose sources become a target's own. An archive must hold the objects itself, and a unit must
 * have sources. Any other target links them whole.
 */
function inlined(reading: ImportReading, target: CMakeTarget): CMakeTarget[] {
  return target.link && target.compileGroups?.length ? [] : objectsIn(reading, target);
}

function draftOf(reading: ImportReading, target: CMakeTarget, kind: Draft['kind']): Draft {
  const { cmake, plan } = reading;
  const { name: label, nameOnDisk = label } = target;
  // bin/lib and bin/tests are folders.
  const folder = kind !== 'executable' ? 'lib/' : ['lib', 'tests', 'tools'].includes(label) ? 'tools/' : '';
  const stem =
    kind === 'module' ? nameOnDisk : nameOnDisk.replace(kind === 'executable' ? /\.exe$/ : /\.(?:a|so|dylib|dll)$/, '');
  const short = kind === 'executable' ? stem : stem.replace(/^lib(?!lib)/, '');
  const isUsual = target.type === 'OBJECT_LIBRARY' || [label, `lib${label}`].includes(stem) || short === label;
  const out = isUsual ? undefined : folder + (kind === 'module' ? stem : short);
  const draft = newDraft({ target, label, kind, out, name: folder + label });
  readCompiles(reading, draft, [target, ...inlined(reading, target)]);
  const [version, soversion] = ['VERSION', 'SOVERSION'].map((name) => propertyOf(cmake.calls, label, name));
  const ofProject = kind === 'static' && target.install ? cmake.cache.get('CMAKE_PROJECT_VERSION') : undefined;
  if (kind === 'shared' || (kind === 'static' && target.install))
    draft.keys.version = [version, soversion, ofProject].find((one) => /^\d+(?:\.\d+){0,3}$/.test(one ?? ''));
  if (kind === 'shared' && soversion && soversion !== draft.keys.version?.split('.')[0])
    plan.lost.push(`${label}: the SOVERSION ${soversion}. A soname of Lana's has the first number of the version.`);
  return draft;
}

/** An item for `link`, from a library's absolute file. */
function externalOf({ cmake, generated }: ImportReading, file: string): string {
  const usual = cmake.toolchains.flatMap(({ compiler }) => compiler.implicit?.linkDirectories ?? []);
  const name = basename(file);
  if (!usual.some((folder) => join(folder, '.') === dirname(file))) return withSlash(generated.file(file));
  return /^lib.+\.(?:so|dylib|tbd)$/.test(name) ? `-l${name.replace(/^lib|\.\w+$/g, '')}` : `-l:${name}`;
}

function addPackage(draft: Draft, name: string): void {
  for (const flags of draft.flags.values()) if (!flags.includes(flagOf('pkg', name))) flags.push(flagOf('pkg', name));
}

function readLinkLine(
  reading: ImportReading,
  draft: Draft,
  { link, paths }: CMakeTarget,
  byFile: Map<string, CMakeTarget>,
): Set<CMakeTarget> {
  const { cmake } = reading;
  const fragments = link?.commandFragments ?? [];
  const compiled = new Set(allFlags(draft));
  const linked = new Set<CMakeTarget>();
  let whole = false;
  for (const { fragment, role: part } of fragments) {
    for (const option of optionsIn(cmake, [fragment], draft.flags.has('c++') ? 'CXX' : 'C')) {
      const { role, name, value, words } = option;
      const file = [join(cmake.build, paths.build), cmake.build]
        .map((from) => join(from, value))
        .find((path) => byFile.has(path));
      const target = role === 'operand' && file ? byFile.get(file) : undefined;
      const other = reading.plan.drafts.find((one) => target && one.target === target);
      if (role === 'whole') whole = name === '-whole-archive';
      else if (role === 'state' && name === '-pop-state') whole = false;
      if (target) linked.add(target);
      if (other) draft.links.push({ draft: other, whole });
      else if (target || role === 'whole' || (role === 'group' && part === 'libraries')) continue;
      else if (role === 'library' || (role === 'operand' && isAbsolute(value)))
        draft.externals.push(
          (whole ? 'whole:' : '') + (role === 'library' ? `-l${value}` : externalOf(reading, value)),
        );
      // Lana has run paths of its own, and takes what a link needs from the compile flags.
      else if (role === 'run-path' ? part === 'libraries' || isInside(cmake.build, value) : role === 'state') continue;
      else if (!compiled.has(flagOf(...words)) && !/^-(?:W(?!l,)|shared$|fPI[CE]$|std=)/.test(words[0] ?? ''))
        draft.ldflags.push(...carried(reading, option));
    }
  }
  return linked;
}

/** An archive has no link line, so what it needs from outside is in the calls alone. */
function neededByArchive(reading: ImportReading, { label }: Draft): string[] {
  const { calls, targets } = reading.cmake;
  const isTarget = (name: string): boolean =>
    targets.some((one) => one.name === name) || callsTo(calls, 'add_library').some(({ items }) => items[0] === name);
  const items = callsTo(calls, 'target_link_libraries').flatMap(({ items: [first, ...rest] }) =>
    first === label ? rest : [],
  );
  const imported = (name: string): string[] => {
    const location = ['', '_RELEASE', '_NOCONFIG', '_NONE']
      .map((type) => propertyOf(calls, name, `IMPORTED_LOCATION${type}`))
      .find(Boolean);
    return [location ?? propertyOf(calls, name, 'INTERFACE_LINK_LIBRARIES') ?? []].flat();
  };
  return items
    .flatMap((item) => (item.includes('::') ? imported(item) : item))
    .flatMap((item) => {
      if (isAbsolute(item)) return externalOf(reading, item);
      const isName = /^(?:-l)?[a-z][\w+.-]*$/i.test(item) && !/^(?:[A-Z_]+|debug|optimized|general)$/.test(item);
      return isName && !isTarget(item) ? item.replace(/^(?:-l)?/, '-l') : [];
    });
}

function readLinks(reading: ImportReading, draft: Draft, target: CMakeTarget, byFile: Map<string, CMakeTarget>): void {
  const { cmake, packages, plan } = reading;
  const linked = readLinkLine(reading, draft, target, byFile);
  if (!target.link) draft.externals = neededByArchive(reading, draft);
  const [objects, taken] = [objectsIn(reading, target), inlined(reading, target)];
  const built = objects.flatMap((one) => artifactsOf(cmake.build, one));
  const prebuilt = target.sources
    .map(({ path }) => join(cmake.source, path))
    .filter((file) => /\.o(?:bj)?$/.test(file) && !built.includes(file));
  draft.externals.unshift(...prebuilt.map((file) => withSlash(reading.generated.file(file))));
  for (const needed of cmake.targets.filter(({ id }) => target.dependencies?.some((one) => one.id === id))) {
    const other = plan.drafts.find((one) => one.target === needed);
    const hasObjects = objects.includes(needed);
    if (packages.replaced.has(needed)) addPackage(draft, needed.name);
    if (!other || linked.has(needed) || taken.includes(needed)) continue;
    if (other.kind === 'executable' || other.kind === 'module') draft.depends.push(other);
    else if (!target.link || hasObjects) draft.links.push({ draft: other, whole: hasObjects });
  }
  draft.links = uniqueLinks(draft.links).filter((link) => link.draft !== draft);
  draft.externals = unique(draft.externals.toReversed()).reverse();
}

/** The File API leaves out a library that has no sources, so that and its users come from the calls. */
function addHeaderLibraries({ cmake: { calls, source }, plan }: ImportReading): void {
  const declared = callsTo(calls, 'add_library');
  const meant = (name: string): string =>
    declared.find(({ items }) => items[0] === name && items[1] === 'ALIAS')?.items[2] ?? name;
  const own = declared.filter(
    ({ items, source: from }) => items[1] === 'INTERFACE' && !items.includes('IMPORTED') && isInside(source, from),
  );
  const headers = own.map(({ items: [label = ''] }) => newDraft({ label, name: `lib/${label}`, kind: 'headers' }));
  plan.drafts.unshift(...headers);
  for (const { items } of callsTo(calls, 'target_link_libraries')) {
    const [label, ...rest] = items;
    const user = plan.drafts.find((draft) => draft.label === label);
    const named = plan.drafts.filter((draft) => rest.map(meant).includes(draft.label));
    for (const draft of named.filter(({ kind }) => kind === 'headers' || user?.kind === 'headers'))
      user?.links.push({ draft });
  }
}

export function readTargets(reading: ImportReading): void {
  const { cmake, packages, plan } = reading;
  for (const target of cmake.targets.filter((one) => !packages.replaced.has(one))) {
    const kind = KINDS[target.type];
    if (kind) plan.drafts.push(draftOf(reading, target, kind));
  }
  const byFile = new Map(
    cmake.targets.flatMap((target) => {
      const versions = ['VERSION', 'SOVERSION'].map((name) => `.${propertyOf(cmake.calls, target.name, name)}`);
      const files = artifactsOf(cmake.build, target);
      const spellings = (file: string): string[] =>
        ['', ...versions].flatMap((one) => [file + one, file.replace(/(?=\.dylib$)/, one)]);
      return files.flatMap(spellings).map((file) => [file, target] as const);
    }),
  );
  for (const draft of plan.drafts) if (draft.target) readLinks(reading, draft, draft.target, byFile);
  const isLinked = (draft: Draft): boolean =>
    plan.drafts.some(({ links }) => links.some((link) => link.draft === draft));
  const isInlined = ({ target }: Draft): boolean =>
    cmake.targets.some((user) => target && inlined(reading, user).includes(target));
  plan.drafts = plan.drafts.filter(
    (draft) => draft.target?.type !== 'OBJECT_LIBRARY' || isLinked(draft) || !isInlined(draft),
  );
  const used = [...packages.replaced]
    .map(({ name }) => name)
    .filter((name) => plan.drafts.some((draft) => allFlags(draft).includes(flagOf('pkg', name))));
  if (used.length > 0)
    plan.notes.push(`CMake builds ${used.join(' and ')} from the system's sources. Here they are pkg-config packages.`);
  for (const draft of plan.drafts) {
    const given = valuesOf(allFlags(draft), 'pkg').flatMap((name) => packages.flagsOf(name).words);
    dropFlags(draft, (flag) => given.includes(flag));
  }
  addHeaderLibraries(reading);
}
