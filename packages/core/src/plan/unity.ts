// Where `unity = auto` holds, and what it means for archives.
//
// A linker takes from an archive only the members that it needs, so a group brings code along that a link would
// otherwise have left out. Where that could show, the link gets the archive's *plain twin*, made with no groups.
import { postOrder } from '../collections';
import { hasOutput, isProgram, type Project, type Unit } from '../model/project';
import { join } from '../paths';
import type { CompileStep } from '../steps/compile';
import type { Toolchain } from '../toolchain/toolchain';
import { librariesOf, linksStatically } from './usage';

/** `--wrap` redirects only the calls between objects. */
export function allowsGroups(toolchain: Toolchain, project: Project): boolean {
  if (!project.settings.unity) return false;
  const units = postOrder([project], ({ uses }) => uses).flatMap((owner) => owner.units);
  const ldflags = [...project.settings.ldflags, ...units.flatMap((unit) => [...unit.ldflags, ...unit.publicLdflags])];
  return !toolchain.flags(project.root, ldflags).has('wrap');
}

/** Whether a step's flags and names allow it to be in a group. */
export function mayJoin(step: CompileStep): boolean {
  const { language, parsed } = step.driver;
  // A map of a relative path would no longer match.
  const upsets = parsed.options.some(
    ({ name, value }) => name === '-x' || (name.includes('-prefix-map') && !value.startsWith('/')),
  );
  return (
    (language === 'c' || language === 'c++') &&
    !step.stubFile() &&
    !step.writesInPlace() &&
    !upsets &&
    !parsed.has('hidden-include', 'special-dir') &&
    !/["\\\n=]|\?\?/.test(step.output)
  );
}

export function holdsGroups({ disk }: Toolchain, { project }: Unit, compiles: () => CompileStep[]): boolean {
  return project.settings.unity && compiles().some(({ output }) => !disk.stat(join(project.root, output))?.size);
}

/** Whether no source of these libraries does anything just by being linked. */
export function areQuiet(toolchain: Toolchain, libraries: Unit[], compilesOf: (unit: Unit) => CompileStep[]): boolean {
  const isQuiet = (step: CompileStep): boolean =>
    !step.driver.language.startsWith('c') || toolchain.neighbours.isQuiet(step.asNeighbour(toolchain));
  return libraries.flatMap(compilesOf).every(isQuiet);
}

/**
 * Whether groups in a library would save time. They do not if a link would need its twin, nor in an archive that is
 * for links which Lana does not see.
 */
export function groupsPay(library: Unit, projects: readonly Project[], quiet: (libraries: Unit[]) => boolean): boolean {
  if (library.kind !== 'static' && library.kind !== 'shared') return true;
  const edges = projects
    .flatMap(({ units }) => units)
    .flatMap((user) => user.dependencies.flatMap((edge) => (edge.unit === library ? { ...edge, user } : [])));
  if (library.kind === 'static' && edges.length + library.peers.length === 0) return false;
  const picking = edges.filter(
    ({ whole, archive, user }) => !whole && (library.kind === 'static' || archive || linksStatically(user)),
  );
  if (picking.length === 0) return true;
  if (picking.some(({ user }) => hasOutput(user) && !isProgram(user) && user.kind !== 'static')) return false;
  return quiet(
    postOrder([library], (one) => [...one.peers, ...librariesOf(one).filter(({ kind }) => kind !== 'shared')]),
  );
}
