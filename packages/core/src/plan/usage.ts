// What a library passes on to those that depend on it.
import { postOrder, unique } from '../collections';
import { Flags, type Option } from '../flags/flags';
import { isLibrary, isProgram, type Unit } from '../model/project';
import type { Rule } from '../features/rules/rule';

export function asksForStatic({ role, reader }: Option): boolean {
  return role === 'static' && reader === 'compiler';
}

export function linksStatically(unit: Unit): boolean {
  const { static_link, ldflags, platform } = unit.project.settings;
  const asks = (): boolean =>
    new Flags([...ldflags, ...unit.publicLdflags, ...unit.ldflags]).options.some(asksForStatic);
  return isProgram(unit) && !platform.scripted && (unit.static ?? (static_link || asks()));
}

export function librariesOf(unit: Unit): Unit[] {
  return unit.dependencies.map((dependency) => dependency.unit).filter(isLibrary);
}

export function modulesOf(unit: Unit): Unit[] {
  return unit.dependencies.map((dependency) => dependency.unit).filter((other) => other.kind === 'module');
}

/** The libraries that a unit reaches, each before those that it depends on: the order that a linker needs. */
export function linkOrder(unit: Unit, enter: (library: Unit) => boolean = () => true): Unit[] {
  const next = (one: Unit): Unit[] => (one === unit || enter(one) ? librariesOf(one).reverse() : []);
  return postOrder([unit], next).reverse().slice(1);
}

function offersSomething(library: Unit): boolean {
  const { publicIncludeDirs, publicCflags, publicLdflags, interfaceCflags, publicPackages, npmPackages } = library;
  return (
    library.kind === 'headers' ||
    library.rules.length > 0 ||
    [publicIncludeDirs, publicCflags, publicLdflags, interfaceCflags, publicPackages, npmPackages].some(
      (list) => list.length > 0,
    )
  );
}

/** Finds the libraries whose public settings reach a unit, in time that is linear for a plain chain. */
export class Usage {
  private readonly found = new Map<Unit, Unit[]>();

  providers(unit: Unit): Unit[] {
    const unknown = (one: Unit): Unit[] => (this.found.has(one) ? [] : librariesOf(one));
    for (const one of postOrder([unit], unknown)) {
      if (this.found.has(one)) continue;
      // Another project's library brings that project's include/ with it.
      const counts = (library: Unit): boolean => offersSomething(library) || library.project !== one.project;
      const reached = librariesOf(one).flatMap((library) => [
        ...(counts(library) ? [library] : []),
        ...(this.found.get(library) ?? []),
      ]);
      this.found.set(one, unique([...one.peers.filter(counts), ...reached]));
    }
    return this.found.get(unit) ?? [];
  }
}

/** The rules whose headers a unit can include. Its compiles wait for them. */
export function rulesOf(usage: Usage, unit: Unit): Rule[] {
  return unique([unit, ...usage.providers(unit)].flatMap(({ rules }) => rules));
}
