// Which of the units' libraries go on a link line, and in what form.
import { groupBy } from '../collections';
import type { Flags } from '../flags/flags';
import { artifactOf, linkedFileOf } from '../model/outputs';
import { rebase, type Unit } from '../model/project';
import { asArgument } from '../paths';
import type { Problem } from '../problem';
import { keepWhole } from './externals';
import { archiveOf, interfaceOf } from './layout';
import { linkOrder, linksStatically } from './usage';

export interface LinkLibraries {
  /** In the order of the line. */
  all: Unit[];
  /** Those that are loaded at run time, and those whose code is taken in. */
  shared: Unit[];
  archives: Unit[];
  /** Those of the archives of which the linker takes only what it needs. */
  picked: Unit[];
  /** The line's words for them. */
  words: string[];
  /** The files that the link depends on for them. */
  built: string[];
}

function checkLoadNames(unit: Unit, shared: Unit[], problems: Problem[]): void {
  for (const [soname, twins] of groupBy(shared, (library) => artifactOf(library).soname)) {
    if (twins.length < 2) continue;
    const names = twins.map((library) => `${library.project.name}:${library.name}`).join(' and ');
    problems.push({
      at: unit.at,
      message: `${names} are both loaded as ${soname}. Give one another name with out(...).`,
    });
  }
}

/** The unit and the libraries whose code ends up in it, before any shared library lies between. */
function absorbedBy(unit: Unit): Set<Unit> {
  const isStatic = linksStatically(unit);
  const absorbed = new Set([unit]);
  for (const owner of absorbed) {
    for (const { unit: other, archive } of owner.dependencies)
      if (other.kind === 'static' || other.kind === 'headers' || (other.kind === 'shared' && (isStatic || archive)))
        absorbed.add(other);
  }
  return absorbed;
}

export function linkLibraries(unit: Unit, ldflags: Flags, problems: Problem[]): LinkLibraries {
  const { project } = unit;
  const absorbed = absorbedBy(unit);
  // Where a library may leave symbols open, stopping at its direct dependencies keeps the commands of a long chain short.
  const isLoadable = unit.kind === 'shared' || unit.kind === 'module';
  const shallow = isLoadable && project.settings.platform.linking.allowsOpenSymbols && !ldflags.has('no-undefined');
  const all = linkOrder(unit, (library) => !shallow || library.kind !== 'shared' || absorbed.has(library));
  const asShared = new Set(
    [unit, ...all].flatMap(({ dependencies }) => dependencies.flatMap((edge) => (edge.archive ? [] : edge.unit))),
  );
  const loaded = (library: Unit): boolean =>
    library.kind === 'shared' && !absorbed.has(library) && asShared.has(library);
  const shared = all.filter(loaded);
  checkLoadNames(unit, unit.kind === 'shared' ? [unit, ...shared] : shared, problems);
  // A whole archive goes into the nearest shared library or program only, or its initialisers would run twice.
  const whole = new Set(
    [...absorbed].flatMap((owner) => owner.dependencies.filter((edge) => edge.whole).map((edge) => edge.unit)),
  );
  const members = all
    .filter((library) => library.kind !== 'headers')
    .map((library) => {
      const here = (path: string): string => rebase(library.project, path, project);
      if (loaded(library))
        return { words: [asArgument(here(linkedFileOf(library)))], built: here(interfaceOf(library)) };
      const file = here(archiveOf(library));
      return { words: whole.has(library) ? keepWhole(project, asArgument(file)) : [asArgument(file)], built: file };
    });
  return {
    all,
    shared,
    archives: all.filter((library) => !loaded(library)),
    picked: all.filter((library) => !loaded(library) && !whole.has(library) && library.kind !== 'headers'),
    words: members.flatMap(({ words }) => words),
    built: members.map(({ built }) => built),
  };
}
