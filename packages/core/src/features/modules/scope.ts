// Which source a module's name means, for the sources of a unit.
import { groupBy, remember, unique } from '../../collections';
import type { Disk } from '../../disk/disk';
import { join, relative } from '../../paths';
import type { Location, Problem } from '../../problem';
import { lineNaming } from './lines';
import { decodeText } from '../../text/decode';
import { didYouMean } from '../../text/nearest';
import { commonUnit, isProgram, reachedFrom, type Project, type Role, type Unit } from '../../model/project';

export interface Exporter {
  /** A unit, or what stands for some common sources. */
  unit: Unit;
  /** From that unit's project. */
  source: string;
}

interface ExportedModule extends Exporter {
  name: string;
  /** Whether the line stands under an `#if`. */
  doubtful?: boolean;
}

/** Absolute. */
export function fileOf({ unit, source }: Exporter): string {
  return join(unit.project.root, source);
}

/** `file` is absolute. */
export function placeOfModule(disk: Disk, file: string, name: string): Location {
  return { file, line: disk.isFile(file) ? lineNaming(decodeText(disk.read(file)), name) : undefined };
}

export class ModuleScope {
  private readonly exported = new Map<Unit, Map<string, ExportedModule[]>>();
  private readonly standIns = new Map<Project, Map<Role, Unit>>();
  private readonly reached = new Map<Unit, Unit[]>();

  /** `exportsOf` gives the modules that a unit's sources export. */
  constructor(
    private readonly disk: Disk,
    private readonly exportsOf: (unit: Unit) => ExportedModule[],
  ) {}

  common(project: Project, role: Role): Unit {
    return remember(
      remember(this.standIns, project, () => new Map()),
      role,
      () => commonUnit(project, role),
    );
  }

  isCommon({ unit }: Exporter): boolean {
    return this.standIns.get(unit.project)?.get(unit.role) === unit;
  }

  /** The sources that export a name, in the first of these that has any: what is linked as one, what it depends on, and `further`. */
  find(unit: Unit, name: string, ...further: Unit[][]): Exporter[] {
    const common = this.commonOf(unit);
    const isCommon = common.some((one) => one.name === unit.name);
    const nearest = isCommon ? [common] : isProgram(unit) ? [[unit, ...common]] : [[unit], common];
    for (const units of [...nearest, this.librariesOf(unit), ...further]) {
      const found = units.flatMap((one) => this.exportedBy(one).get(name) ?? []);
      if (found.length > 0) return found;
    }
    return [];
  }

  /**
   * A name that two files export, among all that is linked with a unit. A linker would take either's code for both.
   * Only the lines for which `holds` is true count.
   */
  clashIn(unit: Unit, holds: (one: ExportedModule) => boolean): Problem | undefined {
    const common = isProgram(unit) ? this.commonOf(unit) : [];
    const linked = [unit, ...common, ...this.librariesOf(unit).filter(({ kind }) => kind !== 'module')];
    const all = linked.flatMap((one) => [...this.exportedBy(one).values()].flat());
    const byFile = new Map(all.map((one) => [fileOf(one), one]));
    for (const [name, namesakes] of groupBy([...byFile.values()], (one) => one.name)) {
      const [first, second] = namesakes.length > 1 ? namesakes.filter(holds) : [];
      if (first && second)
        return {
          at: placeOfModule(this.disk, fileOf(second), name),
          message: this.twice(name, [first, second], unit.project.root),
        };
    }
    return undefined;
  }

  /** `from` is the absolute folder from which the files are named. */
  twice(name: string, exporters: Exporter[], from: string): string {
    const places = exporters.slice(0, 2).map((one) => {
      const { file, line = 1 } = placeOfModule(this.disk, fileOf(one), name);
      return `${relative(from, file)}:${line}`;
    });
    const remedy = exporters.every(({ unit }) => !isProgram(unit)) ? ', or link only one of their libraries' : '';
    return `The module ${name} is exported twice: ${places.join(' and ')}. Rename one${remedy}.`;
  }

  unknown({ project }: Unit, name: string): string {
    const units = [project, ...project.uses].flatMap((one) => [...one.units, this.common(one, 'src')]);
    const owner = units.find((one) => this.exportedBy(one).has(name));
    if (owner && isProgram(owner))
      return `The module ${name} belongs to ${owner.name}, which is no library. Move it to one, or name its source in sources(...).`;
    const known = units.flatMap((one) => [...this.exportedBy(one).keys()]);
    const hint = owner ? `. Add link(${owner.name}).` : didYouMean(name, known, '. No source here exports it.');
    return `Module not found: ${name}${hint}`;
  }

  private commonOf({ project, role }: Unit): Unit[] {
    return unique<Role>(['src', role]).map((one) => this.common(project, one));
  }

  private librariesOf(unit: Unit): Unit[] {
    const reached = (): Unit[] => reachedFrom(unit, (one) => !isProgram(one)).filter((one) => one !== unit);
    return remember(this.reached, unit, reached);
  }

  private exportedBy(unit: Unit): Map<string, ExportedModule[]> {
    return remember(this.exported, unit, () => groupBy(this.exportsOf(unit), ({ name }) => name));
  }
}
