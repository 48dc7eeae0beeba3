import { groupBy, unique } from '../collections';
import { Flags, toLinker, type Option } from '../flags/flags';
import { artifactOf } from '../model/outputs';
import { isProgram, type ExternalLibrary, type Project, type Unit } from '../model/project';
import { asArgument, dirname, isAbsolute, join, relative, withoutExtension } from '../paths';
import type { Problem } from '../problem';
import { languageOf } from '../sources/languages';
import { ArchiveStep } from '../steps/archive';
import type { CompileStep } from '../steps/compile';
import { filesWrittenBy } from '../steps/flag-files';
import { LinkStep } from '../steps/link';
import { packagesOf, type Context } from './context';
import { driverFor, userCflags } from './flags';
import { archiveOf, interfaceOf, unitFolder } from './layout';
import { linkOrder, rebase } from './usage';

function asksForStatic({ role, reader }: Option): boolean {
  return role === 'static' && reader === 'compiler';
}

export function linksStatically(unit: Unit): boolean {
  const { static_link, ldflags } = unit.project.settings;
  return (
    isProgram(unit) &&
    (unit.static ?? (static_link || new Flags([...ldflags, ...unit.ldflags]).options.some(asksForStatic)))
  );
}

function keepWhole(project: Project, argument: string): string[] {
  if (project.settings.platform === 'macos') return toLinker('-force_load', argument);
  return ['-Wl,--whole-archive', argument, '-Wl,--no-whole-archive'];
}

/** Lets the output find its libraries from wherever it is moved to, and in an installed tree. */
function runPaths({ root, settings }: Project, output: string, folders: string[]): string[] {
  if (settings.platform === 'windows' || folders.length === 0) return [];
  const origin = settings.platform === 'macos' ? '@loader_path' : '$ORIGIN';
  const from = dirname(join(root, output));
  const paths = folders.map((folder) =>
    isAbsolute(folder) ? folder : `${origin}/${relative(from, join(root, folder))}`,
  );
  return unique([...paths, `${origin}/../lib`]).flatMap((path) => toLinker('-rpath', path.replace(/\/\.$/, '')));
}

function kindFlags(unit: Unit, soname: string): string[] {
  const { platform } = unit.project.settings;
  const reproducible = platform === 'windows' ? ['-Wl,--no-insert-timestamp'] : [];
  if (unit.kind !== 'shared')
    return [...(linksStatically(unit) && platform !== 'macos' ? ['-static'] : []), ...reproducible];
  if (platform === 'macos') return ['-dynamiclib', ...toLinker('-install_name', `@rpath/${soname}`)];
  return ['-shared', ...(platform === 'linux' ? toLinker(`-soname=${soname}`) : reproducible)];
}

/** The project libraries on a unit's link line. */
function linkedLibraries(unit: Unit, ldflags: Flags): Unit[] {
  const { settings } = unit.project;
  // An ELF library may leave symbols to be found at load time. Stopping at its direct dependencies keeps the
  // commands of a long chain short.
  const shallow = unit.kind === 'shared' && settings.platform === 'linux' && !ldflags.has('no-undefined');
  return linkOrder(unit, (library) => !shallow || library.kind !== 'shared');
}

/** The external libraries of `owners` in their order, each at its last place, with paths as `project` writes them. */
export function externalLibraries(owners: Unit[], project: Project): ExternalLibrary[] {
  const byArgument = new Map<string, ExternalLibrary>();
  for (const owner of owners) {
    // Within one list a repeat is deliberate: it settles archives that need each other.
    const repeats = new Map<string, number>();
    for (const library of owner.libraries) {
      const argument = library.isFile ? rebase(owner.project, library.argument, project) : library.argument;
      repeats.set(argument, (repeats.get(argument) ?? 0) + 1);
      const key = `${repeats.get(argument)} ${argument}`;
      const whole = library.whole || byArgument.get(key)?.whole === true;
      byArgument.delete(key);
      byArgument.set(key, { ...library, argument, whole });
    }
  }
  return [...byArgument.values()];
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

export function archiveStep(unit: Unit, objects: string[], output: string): ArchiveStep {
  const depfile = `${unitFolder(unit, 'link')}/archive.d`;
  return new ArchiveStep({ unit, objects, output, depfile, tools: postLinkTools(unit) });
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
    ...context.usage.providers(unit).flatMap((library) => library.publicLdflags),
    ...unit.publicLdflags,
    ...unit.ldflags,
  ]);
  // Whether a link is static is settled by now, and a shared library's never is.
  const ldflags = given.without(asksForStatic);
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

  const owners = [unit, ...libraries.filter((library) => !loaded(library))];
  const externals = externalLibraries(owners, project);
  const searchFolders = unique(
    unique(owners.map((owner) => owner.project)).flatMap((owner) =>
      owner.settings.lib_search_paths.map((folder) => rebase(owner, folder, project)),
    ),
  );
  const searches = [
    ...searchFolders.map((folder) => `-L${asArgument(folder)}`),
    ...externals.flatMap(({ argument, isFile, whole }) => {
      const word = isFile ? asArgument(argument) : argument;
      return whole ? keepWhole(project, word) : word;
    }),
    ...owners.flatMap((owner) => packagesOf(context, owner, isStatic, problems).libs),
  ];
  const runFolders = [
    ...shared.map((library) => dirname(rebase(library.project, artifactOf(library).file, project))),
    ...externals.flatMap(({ argument, isFile }) =>
      isFile && /\.(?:so|dylib)\b/.test(argument) ? dirname(argument) : [],
    ),
    ...searchFolders,
  ];
  const runFlags = isStatic ? [] : runPaths(project, artifact.file, runFolders);

  const sources = [...objects.map(withoutExtension), ...libraries.flatMap((library) => library.sources)];
  const language = sources.some((source) => (languageOf(source) ?? 'c++') === 'c++') ? 'c++' : 'c';
  const cflags = context.toolchain.flags(project.root, userCflags(context, unit, language === 'c++'));
  const leading = [
    ...kindFlags(unit, artifact.soname),
    ...(settings.linker ? [`-fuse-ld=${settings.linker}`] : []),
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
      ...members,
      ...ldflags,
      ...searches,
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
