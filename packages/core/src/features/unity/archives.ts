// Where `unity = auto` holds, and what it means for archives.
//
// Where the extra members that a group brings into a link could show, that link gets the archive's *twin*, made with
// no groups.
import { groupBy, postOrder, remember, unique } from '../../collections';
import { isUniversal } from '../../flags/architectures';
import { hasOutput, isProgram, withUsed, type Project, type Unit } from '../../model/project';
import { join } from '../../paths';
import { librariesOf, linksStatically } from '../../plan/usage';
import { lackOf } from '../../platforms/features';
import { isSource } from '../../sources/languages';
import type { CompileStep } from '../../steps/compile';
import type { Toolchain } from '../../toolchain/toolchain';
import { mayNameObjects } from './linker-scripts';
import { asNeighbour } from './step';

/** All that a project's units add to their links, as the project writes it. */
function linkWords(project: Project): string[] {
  const { settings, units } = project;
  return [
    ...settings.ldflags,
    ...units.flatMap((unit) => [...unit.ldflags, ...unit.publicLdflags]),
    ...settings.lib_search_paths.map((folder) => `-L${folder}`),
    ...unique(units.flatMap(({ libraries }) => libraries.map(({ argument }) => argument))),
  ];
}

/** A link must not tell the objects apart. `--wrap` does, since it redirects only the calls between them. */
export function allowsGroups(toolchain: Toolchain, project: Project): boolean {
  const tellsApart = (owner: Project): boolean =>
    toolchain.flags(owner.root, linkWords(owner)).has('wrap') || mayNameObjects(toolchain, owner, linkWords(owner));
  const { unity, platform } = project.settings;
  return unity && !lackOf(platform, 'unity') && !withUsed(project).some(tellsApart);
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
    isSource(step.subject) &&
    !isUniversal(parsed) &&
    !step.stubFile &&
    !step.inPlace &&
    !upsets &&
    !parsed.has('hidden-include', 'special-dir') &&
    !/["\\\n=]|\?\?/.test(step.output)
  );
}

export function holdsGroups({ disk }: Toolchain, { project }: Unit, compiles: () => CompileStep[]): boolean {
  return project.settings.unity && compiles().some(({ output }) => !disk.stat(join(project.root, output))?.size);
}

/** Whether none of these sources does anything just by being linked. */
export function areQuiet(toolchain: Toolchain, compiles: CompileStep[]): boolean {
  return compiles.every(
    (step) => !step.driver.language.startsWith('c') || toolchain.neighbours.isQuiet(asNeighbour(step, toolchain)),
  );
}

type Edge = Unit['dependencies'][number] & { user: Unit };

const edgesByLibrary = new WeakMap<readonly Project[], Map<Unit, Edge[]>>();

function edgesTo(library: Unit, projects: readonly Project[]): Edge[] {
  const all = (): Edge[] =>
    projects.flatMap(({ units }) => units.flatMap((user) => user.dependencies.map((edge) => ({ ...edge, user }))));
  return remember(edgesByLibrary, projects, () => groupBy(all(), ({ unit }) => unit)).get(library) ?? [];
}

/**
 * Whether groups in a library would save time. They do not if a link would need its twin, nor in an archive that is
 * for links which Lana does not see.
 */
export function groupsPay(
  toolchain: Toolchain,
  library: Unit,
  projects: readonly Project[],
  compilesOf: (unit: Unit) => CompileStep[],
): boolean {
  if (library.kind !== 'static' && library.kind !== 'shared') return true;
  const edges = edgesTo(library, projects);
  if (library.kind === 'static' && edges.length + library.peers.length === 0) return false;
  const picking = edges.filter(
    ({ whole, archive, user }) => !whole && (library.kind === 'static' || archive || linksStatically(user)),
  );
  if (picking.length === 0) return true;
  if (picking.some(({ user }) => user.project.settings.link_common === 'needed')) return false;
  // The sources of other libraries may not be generated yet.
  if (postOrder([library], (one) => [...one.peers, ...librariesOf(one)]).some(({ rules }) => rules.length > 0))
    return false;
  if (picking.some(({ user }) => hasOutput(user) && !isProgram(user) && user.kind !== 'static')) return false;
  const compiles = postOrder([library], (one) => [
    ...one.peers,
    ...librariesOf(one).filter(({ kind }) => kind !== 'shared'),
  ]).flatMap(compilesOf);
  // A link must be able to read the symbols.
  const isReadable =
    library.project.settings.platform.linking.hasReadableSymbols &&
    !compiles.some(({ driver }) => driver.parsed.has('lto'));
  return isReadable && areQuiet(toolchain, compiles);
}
