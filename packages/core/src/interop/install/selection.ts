// Which units an installed tree holds.
import { postOrder } from '../../collections';
import { hasOutput, isProduct, type Project, type Unit } from '../../model/project';
import { librariesOf, modulesOf } from '../../plan/usage';

/** The units of a project's own that are to be installed, and so must be built first. */
export function unitsToInstall(project: Project): Unit[] {
  return project.units.filter(
    (unit) => (unit.install ?? isProduct(unit)) && (hasOutput(unit) || unit.kind === 'headers'),
  );
}

/** The libraries whose archives may be installed. */
export function archivesToInstall(project: Project): Unit[] {
  const { offered, needed } = select(project);
  return [...offered, ...needed].filter(({ kind, archived }) => kind === 'static' || archived);
}

export interface Selection {
  /** Those that are installed for others to use. */
  offered: Unit[];
  /** Those with `install(false)` that an installed one cannot run or be linked without. They bring no headers. */
  needed: Unit[];
}

export function select(project: Project): Selection {
  const all = postOrder(unitsToInstall(project), (unit) => [...librariesOf(unit), ...modulesOf(unit)]);
  const offered = all.filter(({ install }) => install !== false);
  const isOpen = ({ kind }: Unit): boolean => kind === 'static' || kind === 'headers';
  const linkable = offered.filter((unit) => isOpen(unit) || unit.archived);
  const behind = new Set(postOrder(linkable, (unit) => [...unit.peers, ...librariesOf(unit)].filter(isOpen)));
  const needed = [...new Set([...all, ...behind])].filter(
    (unit) => !offered.includes(unit) && (!isOpen(unit) || behind.has(unit)),
  );
  return { offered, needed };
}
