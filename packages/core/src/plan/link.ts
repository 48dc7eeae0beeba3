import { groupBy } from '../collections';
import { toLinker, type Flags } from '../flags/flags';
import { artifactOf } from '../model/outputs';
import { isProgram, type Unit } from '../model/project';
import { asArgument, dirname, join, withoutExtension } from '../paths';
import type { Problem } from '../problem';
import { languageOf } from '../sources/languages';
import { ArchiveStep } from '../steps/archive';
import type { CompileStep } from '../steps/compile';
import { filesWrittenBy } from '../steps/flag-files';
import { LinkStep } from '../steps/link';
import { packagesOf, type Context } from './context';
import { asGroup, externalLibraries, externalWords, keepWhole, namesArchive, searchFolders } from './externals';
import { driverFor, userCflags } from './flags';
import { archiveOf, interfaceOf, unitFolder } from './layout';
import { neededByArchives, publicFlags, rebaseFlags } from './passed-flags';
import { runPathFlags } from './run-paths';
import { asksForStatic, linkOrder, linksStatically, rebase } from './usage';

function kindFlags(unit: Unit, soname: string, given: Flags): string[] {
  const { platform } = unit.project.settings;
  const reproducible = platform === 'windows' ? ['-Wl,--no-insert-timestamp'] : [];
  const staticFlag = given.all('static').some(({ name }) => name === '-static-pie') ? '-static-pie' : '-static';
  if (unit.kind !== 'shared')
    return [...(linksStatically(unit) && platform !== 'macos' ? [staticFlag] : []), ...reproducible];
  if (platform === 'macos') return ['-dynamiclib', ...toLinker('-install_name', `@rpath/${soname}`)];
  return ['-shared', ...(platform === 'linux' ? toLinker(`-soname=${soname}`) : reproducible)];
}

function linkerFlags({ toolchain }: Context, { project }: Unit, given: Flags): string[] {
  if (project.settings.linker) return [`-fuse-ld=${project.settings.linker}`];
  const linker = given.has('linker') ? undefined : toolchain.hiddenLinker(project);
  return linker ? [`--ld-path=${linker}`] : [];
}

/** The project libraries on a unit's link line. */
function linkedLibraries(unit: Unit, ldflags: Flags): Unit[] {
  const { settings } = unit.project;
  // An ELF library may leave symbols to be found at load time. Stopping at its direct dependencies keeps the
  // commands of a long chain short.
  const shallow = unit.kind === 'shared' && settings.platform === 'linux' && !ldflags.has('no-undefined');
  return linkOrder(unit, (library) => !shallow || library.kind !== 'shared');
}

/**
 * `--as-needed` and its kin act on the libraries that follow them. `ldflags` follow the project's own, so the state
 * that they leave the linker in is set before those too.
 */
function neededModes(ldflags: Flags): string[] {
  const saved: string[][] = [];
  let modes: string[] = [];
  for (const { role, name, words } of ldflags.all('needed', 'state')) {
    if (role === 'needed') modes = [...modes, ...words];
    else if (name === '-push-state') saved.push(modes);
    else modes = saved.pop() ?? modes;
  }
  return modes;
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

/** The project's programs that a unit's `post-link` commands may run, with the libraries that those load. */
export function postLinkTools(unit: Unit): string[] {
  const programs = unit.postLink.length > 0 ? unit.dependencies.map((edge) => edge.unit).filter(isProgram) : [];
  return programs
    .flatMap((program) => [program, ...linkOrder(program).filter((library) => library.kind === 'shared')])
    .map((tool) => rebase(tool.project, artifactOf(tool).file, unit.project));
}

export function archiveStep({ toolchain }: Context, unit: Unit, objects: string[], output: string): ArchiveStep {
  const depfile = `${unitFolder(unit, 'link')}/archive.d`;
  const archiver = toolchain.archiver(unit.project);
  return new ArchiveStep({ unit, archiver, objects, output, depfile, tools: postLinkTools(unit) });
}

/** The libraries of a link, as a group where their order may not do. `members` are the words for `libraries`. */
function grouped(
  context: Context,
  { project }: Unit,
  line: { libraries: Unit[]; members: string[]; others: Flags },
): string[] {
  const { libraries, members, others } = line;
  const cyclic = libraries.some((library) => library.peers.length > 0);
  // Groups cannot be nested.
  if (others.has('group')) return [...(cyclic ? asGroup(project, members) : members), ...others.words];
  const all = [...members, ...others.words];
  return cyclic || namesArchive(context, project, others) ? asGroup(project, all) : all;
}

/** The steps of other tasks that a link must know. */
export interface Neighbours {
  /** The step that links a shared library. */
  linkOf: (library: Unit) => LinkStep;
  /** Those that compile the unit and these archives, or none if no flag asks for LTO. */
  ltoCompilesOf: (archives: Unit[]) => CompileStep[];
}

export function linkStep(
  context: Context,
  unit: Unit,
  objects: string[],
  { linkOf, ltoCompilesOf }: Neighbours,
  problems: Problem[],
): LinkStep {
  const { project } = unit;
  const { settings } = project;
  const artifact = artifactOf(unit);
  const isStatic = linksStatically(unit);
  const given = context.toolchain.flags(project.root, [
    ...settings.ldflags,
    ...publicFlags(context, unit, 'publicLdflags'),
    ...unit.ldflags,
  ]);
  // Whether a link is static is settled by now, and a shared library's never is.
  const own = given.without(asksForStatic);
  const libraries = linkedLibraries(unit, given);
  const loaded = (library: Unit): boolean => library.kind === 'shared' && !isStatic;
  const shared = libraries.filter(loaded);
  checkLoadNames(unit, unit.kind === 'shared' ? [unit, ...shared] : shared, problems);

  // A whole archive goes into the nearest shared library or program only, or its initialisers would run twice.
  const absorbed = [unit, ...linkOrder(unit, (library) => !loaded(library)).filter((library) => !loaded(library))];
  const whole = new Set(
    absorbed.flatMap((owner) => owner.dependencies.filter((edge) => edge.whole).map((edge) => edge.unit)),
  );
  const built = [...objects, ...postLinkTools(unit)];
  const members = libraries.flatMap((library) => {
    if (library.kind === 'headers') return [];
    const here = (path: string): string => rebase(library.project, path, project);
    const file = here(library.kind === 'shared' && isStatic ? archiveOf(library) : artifactOf(library).file);
    built.push(loaded(library) ? here(interfaceOf(library)) : file);
    return whole.has(library) && !loaded(library) ? keepWhole(project, asArgument(file)) : asArgument(file);
  });

  const archives = libraries.filter((library) => !loaded(library));
  const owners = [unit, ...archives];
  const externals = externalLibraries(owners, project);
  const present = [
    ...own,
    ...externals.flatMap(({ argument, isFile, whole }) =>
      whole ? keepWhole(project, argument) : isFile ? argument : [],
    ),
  ];
  const passed = context.toolchain.flags(project.root, neededByArchives(context, archives, project, present));
  const ldflags = [...own, ...passed.without(({ role }) => isStatic && role === 'dynamic')];
  const folders = searchFolders(owners, project);
  const searches = [
    ...folders.map((folder) => `-L${asArgument(folder)}`),
    ...externalWords(
      context,
      project,
      [...context.toolchain.flags(project.root, ldflags).values('library-dir'), ...folders],
      externals,
    ),
    ...owners.flatMap((owner) =>
      rebaseFlags(context, owner.project, packagesOf(context, owner, isStatic, problems).libs, project),
    ),
  ];
  const ofUnits = shared.map((library) => dirname(rebase(library.project, artifactOf(library).file, project)));
  const ofOthers = context.toolchain.flags(project.root, [...ldflags, ...searches]);
  const runFlags = isStatic ? [] : runPathFlags(context, unit, artifact.file, ofUnits, ofOthers, problems);

  const sources = [...objects.map(withoutExtension), ...libraries.flatMap((library) => library.sources)];
  const language = sources.some((source) => (languageOf(source) ?? 'c++') === 'c++') ? 'c++' : 'c';
  const cflags = context.toolchain.flags(project.root, userCflags(context, unit, language === 'c++'));
  const leading = [
    ...kindFlags(unit, artifact.soname, given),
    ...linkerFlags(context, unit, given),
    ...cflags.select(({ links, reader }) => links === true && reader === 'compiler'),
  ];
  const driver = driverFor(context, project, language, [...leading, ...ldflags]);
  // ldflags follow the objects and archives, so that a -l among them serves both.
  return new LinkStep({
    unit,
    driver,
    built,
    shared: shared.flatMap((library) => {
      const { file, links } = artifactOf(library);
      return [file, ...links].map((path) => join(library.project.root, path));
    }),
    // Only a program's link looks at the libraries that its libraries need.
    loaded: () => (isProgram(unit) ? shared.map(linkOf) : []),
    compiles: () => ltoCompilesOf(owners.slice(1)),
    flagOutputs: filesWrittenBy(driver.parsed, artifact.file, (path) =>
      context.toolchain.disk.isFolder(join(project.root, path)),
    ),
    command: [
      ...driver.program,
      ...leading,
      '-o',
      asArgument(artifact.file),
      ...objects.map(asArgument),
      ...neededModes(given),
      ...grouped(context, unit, { libraries, members, others: ofOthers }),
      ...runFlags,
    ],
    // GNU ld also looks along the run path, for the libraries that a prebuilt one needs.
    searches: [
      ...(isStatic ? ['-static'] : []),
      ...ldflags,
      ...searches,
      ...(ldflags.length + searches.length > 0 ? runFlags : []),
    ],
    interface: unit.kind === 'shared' ? interfaceOf(unit) : undefined,
    depfile: `${unitFolder(unit, 'link')}/link.d`,
  });
}
