import { groupBy, unique } from '../collections';
import { artifactOf } from '../model/outputs';
import { isProgram, type ExternalLibrary, type Project, type Unit } from '../model/project';
import { asArgument, dirname, isAbsolute, join, relative, withoutExtension } from '../paths';
import type { Problem } from '../problem';
import { languageOf } from '../sources/languages';
import { substitute } from '../text/shell';
import { packagesOf, type Context } from './context';
import { driverFor, userCflags } from './flags';
import { archiveOf, interfaceOf, unitFolder } from './layout';
import type { Step } from './task';
import { linkOrder, rebase } from './usage';

/** Compile flags that the link needs too. */
const SHARED_WITH_LINK =
  /^(?:-f(?:no-)?(?:sanitize|lto|openmp|profile-(?:arcs|generate|instr))|-pthread$|--coverage$|-pg$|-m(?:32|64|x32|cpu=|arch=|thumb|float-abi|fpu=)|-stdlib=|--target=|--sysroot=)/;

export function linksStatically(unit: Unit): boolean {
  const { settings } = unit.project;
  return (
    isProgram(unit) &&
    (unit.static ?? (settings.static_link || [...settings.ldflags, ...unit.ldflags].includes('-static')))
  );
}

/** `-Wl,` would split a path at its commas. */
function toLinker(...words: string[]): string[] {
  return words.some((word) => word.includes(','))
    ? words.flatMap((word) => ['-Xlinker', word])
    : [`-Wl,${words.join(',')}`];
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
function linkedLibraries(unit: Unit): Unit[] {
  const { settings } = unit.project;
  // An ELF library may leave symbols to be found at load time. Stopping at its direct dependencies keeps the
  // commands of a long chain short.
  const strict = [...settings.ldflags, ...unit.ldflags].some((flag) => /defs|no-undefined/.test(flag));
  const shallow = unit.kind === 'shared' && settings.platform === 'linux' && !strict;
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

function postLinkOf(unit: Unit, file: string): string[] | undefined {
  return unit.postLink.length > 0
    ? unit.postLink.map((command) => substitute(command, '{out}', asArgument(file)))
    : undefined;
}

/** The user's files that a link reads: its `inputs`, and the scripts of post-link commands as far as their names show. */
export function linkInputs(unit: Unit): string[] {
  const scripts = unit.postLink.flatMap(
    (command) => command.match(/(?<=^|\s)[\w./-]+\.(?:sh|py|pl|[cm]?js)(?=\s|$)|^\.\/[\w./-]+/g) ?? [],
  );
  return [...unit.inputs, ...scripts.map((path) => join('.', path))];
}

export function archiveStep(unit: Unit, objects: string[], output: string): Step {
  const { project } = unit;
  const own = unit.kind === 'static';
  return {
    kind: 'archive',
    project,
    subject: output,
    output,
    command: [
      ...project.settings.ar.words,
      project.settings.platform === 'macos' ? 'rcs' : 'rcsD',
      ...[output, ...objects].map(asArgument),
    ],
    receipt: `${unitFolder(unit, 'link')}/archive.d`,
    inputs: [...objects, ...(own ? linkInputs(unit) : [])],
    postLink: own ? postLinkOf(unit, output) : undefined,
    verbose: unit.verbose,
  };
}

export function linkStep(context: Context, unit: Unit, objects: string[], problems: Problem[]): Step {
  const { project } = unit;
  const { settings } = project;
  const artifact = artifactOf(unit);
  const isStatic = linksStatically(unit);
  const libraries = linkedLibraries(unit);
  const loaded = (library: Unit): boolean => library.kind === 'shared' && !isStatic;
  const shared = libraries.filter(loaded);
  checkLoadNames(unit, unit.kind === 'shared' ? [unit, ...shared] : shared, problems);

  // A whole archive goes into the nearest shared library or program only, or its initialisers would run twice.
  const absorbed = [unit, ...linkOrder(unit, (library) => !loaded(library)).filter((library) => !loaded(library))];
  const whole = new Set(
    absorbed.flatMap((owner) => owner.dependencies.filter((edge) => edge.whole).map((edge) => edge.unit)),
  );
  const inputs = [...objects, ...linkInputs(unit)];
  const members = libraries.flatMap((library) => {
    if (library.kind === 'headers') return [];
    const here = (path: string): string => rebase(library.project, path, project);
    const file = here(library.kind === 'shared' && isStatic ? archiveOf(library) : artifactOf(library).file);
    inputs.push(loaded(library) ? here(interfaceOf(library)) : file);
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
  const ldflags = [
    ...settings.ldflags,
    ...context.usage.providers(unit).flatMap((library) => library.publicLdflags),
    ...unit.publicLdflags,
    ...unit.ldflags,
  ].filter((flag) => flag !== '-static');
  const runFolders = [
    ...shared.map((library) => dirname(rebase(library.project, artifactOf(library).file, project))),
    ...externals.flatMap(({ argument, isFile }) =>
      isFile && /\.(?:so|dylib)\b/.test(argument) ? dirname(argument) : [],
    ),
    ...searchFolders,
  ];

  const sources = [...objects.map(withoutExtension), ...libraries.flatMap((library) => library.sources)];
  const language = sources.some((source) => (languageOf(source) ?? 'c++') === 'c++') ? 'c++' : 'c';
  const leading = [
    ...kindFlags(unit, artifact.soname),
    ...(settings.linker ? [`-fuse-ld=${settings.linker}`] : []),
    ...userCflags(context, unit, language === 'c++').filter((flag) => SHARED_WITH_LINK.test(flag)),
  ];
  const driver = driverFor(project, language, [...leading, ...ldflags]);
  // ldflags follow the objects and archives, so that a -l among them serves both.
  return {
    kind: 'link',
    project,
    subject: artifact.path,
    driver,
    inputs,
    command: [
      ...driver.program,
      ...leading,
      '-o',
      asArgument(artifact.file),
      ...objects.map(asArgument),
      ...members,
      ...ldflags,
      ...searches,
      ...(isStatic ? [] : runPaths(project, artifact.file, runFolders)),
    ],
    searches: [...(isStatic ? ['-static'] : []), ...ldflags, ...searches],
    output: artifact.file,
    links: artifact.links,
    interface: unit.kind === 'shared' ? interfaceOf(unit) : undefined,
    receipt: `${unitFolder(unit, 'link')}/link.d`,
    postLink: postLinkOf(unit, artifact.file),
    verbose: unit.verbose,
  };
}
