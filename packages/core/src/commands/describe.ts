import { artifactOf } from '../model/outputs';
import { hasOutput, nameIn, type Project, type Unit } from '../model/project';
import type { UnitKind } from '../platforms/platform';
import { formatProblem, isError } from '../problem';
import type { Session } from '../run/session';

/** A unit as `lana list --json` prints it. Paths are relative to the project. */
export interface UnitDescription {
  name: string;
  kind: UnitKind | 'library' | 'addon' | 'benchmark';
  file: string;
  output: string | null;
  sources: string[];
  dependencies: string[];
  /** By language. */
  flags: Record<string, string[]>;
  link: string[];
  errors: string[];
}

export function dependencyNames({ dependencies, project }: Unit): string[] {
  return dependencies.map(({ unit }) => nameIn(project, unit));
}

export function outputOf(unit: Unit): string | null {
  return hasOutput(unit) ? artifactOf(unit).path : null;
}

/** As a directive names it. */
export function declaredKindOf(unit: Unit): UnitDescription['kind'] {
  return unit.archived ? 'library' : unit.addon ? 'addon' : unit.benchmark ? 'benchmark' : unit.kind;
}

export function describeUnits({ planner }: Session, project: Project): UnitDescription[] {
  return project.units.map((unit) => ({
    name: unit.name,
    kind: declaredKindOf(unit),
    file: unit.file,
    output: outputOf(unit),
    sources: unit.sources,
    dependencies: dependencyNames(unit),
    flags: Object.fromEntries(planner.compile(unit).steps.map(({ driver }) => [driver.language, driver.flags])),
    link: planner.link(unit).steps[0]?.command ?? [],
    errors: planner
      .compile(unit)
      .problems.filter(isError)
      .map((problem) => formatProblem(problem, project.root)),
  }));
}
