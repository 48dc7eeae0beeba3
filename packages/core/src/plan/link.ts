import { groupBy, unique } from '../collections';
import { outputsOfRule } from '../features/rules/rule';
import { asWasmLink } from '../features/wasm/step';
import type { Flags } from '../flags/flags';
import { artifactOf, linkedFileOf } from '../model/outputs';
import { hasOutput, isProgram, rebase, withUsed, type Unit } from '../model/project';
import { asArgument, basename, dirname, join, withoutExtension } from '../paths';
import { hasDlls } from '../platforms';
import type { LinkSpec } from '../platforms/platform';
import type { Problem } from '../problem';
import { isHeader, isSource, languageOf, type Language } from '../sources/languages';
import type { CompileStep } from '../steps/compile';
import { filesWrittenBy } from '../steps/flag-files';
import type { LinkStep } from '../steps/link';
import { postLinkOf } from '../steps/post-link';
import { fileIn, filesIn, newStep, type Step } from '../steps/step';
import { dialectOf } from '../toolchain/dialects';
import type { Driver } from '../toolchain/driver';
import { packagesOf, publicPackagesOf, type Context } from './context';
import { asGroup, externalLibraries, externalWords, keepWhole, namesArchive, searchFolders } from './externals';
import { driverFor, modeFlags, userCflags } from './flags';
import { interfaceOf, unitFolder } from './layout';
import { linkLibraries, type LinkLibraries } from './link-libraries';
import { linkerFlags } from './linker-choice';
import { fromProviders, neededByArchives, rebaseFlags } from './passed-flags';
import { runPathFlags } from './run-paths';
import { loadedUnits } from './start';
import { asksForStatic, linksStatically, modulesOf } from './usage';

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

/** The project's programs that a unit's `post-link` commands may run, with the libraries that those load. */
export function postLinkTools(unit: Unit): string[] {
  const programs =
    unit.postLink.length > 0
      ? unit.dependencies.map((edge) => edge.unit).filter((one) => isProgram(one) && hasOutput(one))
      : [];
  return programs
    .flatMap((program) => [program, ...loadedUnits(program)])
    .map((tool) => rebase(tool.project, artifactOf(tool).file, unit.project));
}

/** What a unit's rules write besides code. A flag of its link may name one, such as a version script. */
export function generatedData({ rules, project }: Unit): string[] {
  return rules.flatMap((rule) =>
    (rule.owner ? [] : outputsOfRule(rule))
      .filter((path) => !isSource(path) && !isHeader(path))
      .map((path) => rebase(rule.project, path, project)),
  );
}

export function archiveStep(
  { toolchain }: Context,
  unit: Unit,
  objects: string[],
  output: string,
  folder: string = unitFolder(unit, 'link'),
): Step {
  const { project, verbose, inputs } = unit;
  const command = dialectOf(project).archive(project, toolchain.archiver(project), output, objects);
  const own = unit.kind === 'static' && {
    inputs,
    built: [...objects, ...postLinkTools(unit)],
    after: postLinkOf(unit, output),
  };
  const depfile = `${folder}/archive.d`;
  return newStep({
    kind: 'archive',
    project,
    subject: output,
    command,
    output,
    depfile,
    verbose,
    built: objects,
    ...own,
  });
}

/** The libraries of a link, as a group where their order may not do. */
function grouped(
  context: Context,
  { project }: Unit,
  libraries: LinkLibraries,
  others: Flags,
  common?: Step,
): string[] {
  const words = [...(common ? [asArgument(common.output)] : []), ...libraries.words];
  // A library may call back into the common sources.
  const cyclic = common !== undefined || libraries.all.some((library) => library.peers.length > 0);
  // Groups cannot be nested.
  if (others.has('group')) return [...(cyclic ? asGroup(project, words) : words), ...others.words];
  const line = [...words, ...others.words];
  return cyclic || namesArchive(context, project, others) ? asGroup(project, line) : line;
}

/** The link flags of a unit and of its archives, and then the words for the libraries that no unit builds. */
function outsideWords(
  context: Context,
  unit: Unit,
  given: Flags,
  { archives }: LinkLibraries,
  problems: Problem[],
): { ldflags: string[]; searches: string[] } {
  const { project } = unit;
  const isStatic = linksStatically(unit);
  // Whether a link is static is settled by now, and a shared library's never is.
  const own = given.without(asksForStatic);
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
  const named = context.toolchain.flags(project.root, ldflags).values('library-dir');
  const offering = context.usage
    .providers(unit)
    .filter((one) => one.publicPackages.length > 0 && !archives.includes(one));
  const packages = [
    ...owners.map((owner) => [owner, packagesOf(context, owner, isStatic, problems)] as const),
    ...offering.map((owner) => [owner, publicPackagesOf(context, owner, isStatic, problems)] as const),
  ];
  const searches = [
    ...folders.map((folder) => `-L${asArgument(folder)}`),
    ...externalWords(context, project, [...named, ...folders], externals),
    ...packages.flatMap(([owner, { libs }]) => rebaseFlags(context, owner.project, libs, project)),
  ];
  return { ldflags, searches };
}

/** The compile flags that the link needs too. `sources` are all that its code was compiled from. */
function fromCompiles(context: Context, unit: Unit, language: Language, sources: string[]): string[] {
  const needed = (words: string[], steering: boolean): string[] =>
    context.toolchain
      .flags(unit.project.root, words)
      .select(({ links, reader, steers }) => links === true && reader === 'compiler' && (steering || !steers));
  const own = needed(userCflags(context, unit, language), true);
  const hasC = language === 'c++' && sources.some((source) => languageOf(source) === 'c');
  const others = [...(hasC ? userCflags(context, unit, 'c') : []), ...[...unit.fileCflags.values()].flat()];
  return [...own, ...unique(needed(others, false)).filter((word) => !own.includes(word) && !word.startsWith('-fno-'))];
}

/** The steps of other tasks that a link must know. */
export interface OtherSteps {
  /** For `link_common = needed`: the step that archives the common objects. The link's record lists those objects. */
  commonArchive?: Step;
  /** The step that links a shared library. */
  linkOf: (library: Unit) => LinkStep;
  /** The steps that compile the unit and these archives, or none if no flag asks for LTO. */
  ltoCompilesOf: (archives: Unit[]) => CompileStep[];
}

/** The link flags that the user gives a unit. */
export function userLdflags(context: Context, unit: Unit): Flags {
  const { project } = unit;
  const read = (words: string[]): string[] => dialectOf(project).readFlags(words, 'link');
  return context.toolchain.flags(project.root, [
    ...read(project.settings.ldflags),
    ...fromProviders(context, unit, (library) => read(library.publicLdflags)),
    ...read([...unit.publicLdflags, ...unit.ldflags]),
  ]);
}

/** Node looks for an addon's DLLs beside it, and knows nothing of the project's other folders. */
export function copiedLibraries(unit: Unit): [from: string, to: string][] {
  const { project } = unit;
  const folder = dirname(artifactOf(unit).file);
  const files = (unit.addon && hasDlls(project.settings.platform) ? loadedUnits(unit) : [])
    .filter(({ kind }) => kind === 'shared')
    .map((library) => rebase(library.project, artifactOf(library).file, project));
  return files.flatMap((file): [string, string][] =>
    dirname(file) === folder ? [] : [[file, join(folder, basename(file))]],
  );
}

export function linkStep(
  context: Context,
  unit: Unit,
  objects: string[],
  { linkOf, ltoCompilesOf, commonArchive }: OtherSteps,
  problems: Problem[],
): LinkStep {
  const { project } = unit;
  const artifact = artifactOf(unit);
  const isStatic = linksStatically(unit);
  const given = userLdflags(context, unit);
  const libraries = linkLibraries(unit, given, problems);
  const { shared, archives } = libraries;
  const { ldflags, searches } = outsideWords(context, unit, given, libraries, problems);
  const others = context.toolchain.flags(project.root, [...ldflags, ...searches]);
  // With a module's folder on the run path, `dlopen` finds it by its name alone.
  const modules = [unit, ...archives].flatMap(modulesOf);
  const folders = [...shared, ...modules].map((one) => dirname(rebase(one.project, artifactOf(one).file, project)));
  const runFlags = isStatic ? [] : runPathFlags(context, unit, artifact.file, folders, others, problems);

  const allObjects = [...objects, ...(commonArchive?.built ?? [])];
  const sources = [...allObjects.map(withoutExtension), ...libraries.all.flatMap((library) => library.sources)];
  const language = sources.some((source) => (languageOf(source) ?? 'c++') === 'c++') ? 'c++' : 'c';
  const compiled = fromCompiles(context, unit, language, sources);
  const frameworkFolders = context.toolchain.flags(project.root, compiled).select(({ name }) => name === '-F');
  const lto = [...groupBy(ltoCompilesOf(archives), ({ driver }) => driver)].flatMap(([driver, steps]) =>
    driver.parsed.has('lto') ? { driver, sources: steps.map(({ subject }) => subject) } : [],
  );
  // One trial serves for programs and libraries alike. Any object may be one for LTO.
  const trial = (): Driver =>
    driverFor(context, project, language, [
      ...(isStatic ? ['-static'] : []),
      ...(lto.length > 0 ? ['-flto'] : []),
      ...compiled,
      ...ldflags,
    ]);
  const { platform } = project.settings;
  const isPie = given.all('static').some(({ name }) => name === '-static-pie');
  const output = artifact.file;
  const folder = unitFolder(unit, 'link');
  const spec: LinkSpec = {
    kind: unit.kind,
    isAddon: unit.addon === true,
    output,
    folder,
    version: unit.version,
    usesLto: lto.length > 0,
    soname: artifact.soname,
    staticFlag: isStatic ? (isPie ? '-static-pie' : '-static') : undefined,
    isCxx: language === 'c++',
    mode: modeFlags(unit),
    given: () => context.toolchain.flags(project.root, [...userCflags(context, unit, language), ...ldflags]),
  };
  const leading = [...platform.linkFlags(spec), ...linkerFlags(context.toolchain, project, others, trial), ...compiled];
  const driver = driverFor(context, project, language, [...leading, ...ldflags]);
  const libraryWords = [...neededModes(given), ...grouped(context, unit, libraries, others, commonArchive)];
  const isFolder = (path: string): boolean => context.toolchain.disk.isFolder(fileIn(unit, path));
  const flagOutputs = unique([
    ...filesWrittenBy(driver.parsed, output, isFolder),
    ...(platform.besideLink?.(spec) ?? []),
  ]);
  const copies = copiedLibraries(unit);
  const isLoaded = (unit.kind === 'shared' || unit.kind === 'module') && !unit.addon;
  const listsExports =
    isLoaded && platform.linking.importLibrary && !given.options.some(({ name }) => name === '-def:');
  const last = platform.lastLinkFlags?.(spec) ?? [];
  const trailing = [...libraryWords, ...runFlags, ...last];
  const step = newStep<LinkStep>({
    kind: 'link',
    project,
    unit: unit.name,
    verbose: unit.verbose,
    inputs: unit.inputs,
    subject: artifact.path,
    driver,
    leading,
    libraries: libraryWords,
    runFlags,
    lto,
    output,
    flagOutputs,
    isProgram: isProgram(unit),
    // ldflags follow the objects and archives, so that a -l among them serves both.
    command: dialectOf(project).link({ driver, leading, output, objects, trailing }),
    built: [
      ...allObjects,
      ...postLinkTools(unit),
      ...libraries.built,
      ...generatedData(unit),
      ...copies.map(([from]) => from),
    ],
    stubFile: listsExports ? `${folder}/exports.def` : undefined,
    imports: commonArchive && [commonArchive],
    shared: shared.flatMap((library) =>
      filesIn(library, unique([artifactOf(library).file, linkedFileOf(library), ...artifactOf(library).links])),
    ),
    // Only a program's link looks at the libraries that its libraries need.
    loaded: (isProgram(unit) ? shared.map(linkOf) : []).map((other) => ({
      driver: other.driver,
      searches: other.searches,
      origin: fileIn(other, dirname(other.output)),
    })),
    // GNU ld also looks along the run path, for the libraries that a prebuilt one needs.
    searches: [
      ...(isStatic ? ['-static'] : []),
      ...frameworkFolders,
      ...ldflags,
      ...searches,
      ...last,
      ...(ldflags.length + searches.length > 0 ? runFlags : []),
    ],
    mayHoldGroups: archives.some((library) => library.project.settings.unity),
    mayHoldModules: withUsed(project).some((one) => one.modules),
    // A map holds the output's path, and with the other flags the linker names files after it.
    inPlace: flagOutputs.length > 0 || driver.parsed.has('side-files'),
    depfile: `${folder}/link.d`,
    after: {
      ...postLinkOf(unit, output),
      symlinks: artifact.links,
      ...(copies.length > 0 && { copies }),
      interface: unit.kind === 'shared' ? interfaceOf(unit) : undefined,
    },
  });
  return platform.scripted ? asWasmLink(step) : step;
}
