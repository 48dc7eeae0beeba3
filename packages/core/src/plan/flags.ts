// The one place where compile flags are assembled. Builds, compile_commands.json, lint and the exports all use it.
import { remember, unique } from '../collections';
import { modeOverrides } from '../config/settings';
import { nodeFlags } from '../features/addons/flags';
import type { PackageFlags } from '../features/packages/pkg-config';
import { TRAINING_FLAGS } from '../features/pgo/training-data';
import type { Flags, Option } from '../flags/flags';
import { rebase, type BareProject, type Project, type Unit } from '../model/project';
import { asArgument } from '../paths';
import type { Problem } from '../problem';
import type { Language } from '../sources/languages';
import { dialectOf } from '../toolchain/dialects';
import type { Driver } from '../toolchain/driver';
import { packagesOf, publicPackagesOf, type Context } from './context';
import { fromProviders, offeredCflags } from './passed-flags';
import { linksStatically, rulesOf } from './usage';

export function modeFlags(unit: Unit): string[] {
  const { settings } = unit.project;
  const own = settings.modeForced ? {} : modeOverrides({ debug: unit.debug, optimize: unit.optimize });
  const { debug = settings.debug, optimize = settings.optimize } = own;
  if (optimize) return debug ? ['-O3', '-g'] : ['-O3'];
  return debug ? ['-g', '-O0'] : ['-O2'];
}

function isStandardOf(language: Language, { role, value }: Option): boolean {
  return role === 'standard' && language === (value.includes('++') ? 'c++' : 'c');
}

function suits(language: Language, option: Option): boolean {
  if (option.role === 'standard') return isStandardOf(language, option);
  return option.only === undefined || option.only === language;
}

/** Puts `c++98` before `c++11`, and a draft's name such as `c++2a` by its year. */
function yearOf({ value }: Option): number {
  const drafts: Record<string, string> = {
    '9x': '99',
    '0x': '11',
    '1x': '11',
    '1y': '14',
    '1z': '17',
    '2a': '20',
    '2b': '23',
    '2x': '23',
    '2c': '26',
  };
  const name = value.slice(-2);
  return (Number(drafts[name] ?? name) + 20) % 100;
}

function allowsModules(standard: Option): boolean {
  return yearOf(standard) >= yearOf({ ...standard, value: 'c++20' });
}

/** Whether C++ flags choose a standard that has modules. */
export function hasModules(flags: Flags): boolean {
  return flags.all('standard').slice(-1).some(allowsModules);
}

/** The project's own `-std=` beats a package's. Of several packages', the newest serves them all. */
function packageCflags(
  context: Context,
  project: Project,
  words: string[],
  language: Language,
  hasStandard: boolean,
): string[] {
  if (words.length === 0) return words;
  const flags = context.toolchain.flags(project.root, words);
  const doubtful = flags.select(
    ({ role, name, reader }) =>
      reader === 'compiler' && (name === '-W' || (role === 'unknown' && name.startsWith('-f'))),
  );
  const misplaced = context.toolchain.forOtherLanguages(driverFor(context, project, language, []), doubtful);
  const standards = flags.options.filter(
    (option) =>
      isStandardOf(language, option) && (language !== 'c++' || !project.modules?.sure || allowsModules(option)),
  );
  const newest = hasStandard ? undefined : standards.sort((a, b) => yearOf(a) - yearOf(b)).at(-1);
  return flags.without((option) =>
    option.role === 'standard'
      ? option !== newest
      : !suits(language, option) || misplaced.includes(option.words.join()),
  );
}

function ofLanguage({ cxxflags, conlyflags }: Pick<Unit, 'cxxflags' | 'conlyflags'>, language: Language): string[] {
  return language === 'c++' ? cxxflags : language === 'c' ? conlyflags : [];
}

function fromEnvironment(project: Project, language: Language): string[] {
  return dialectOf(project).readFlags(project.settings.fromEnvironment[language === 'c++' ? 'c++' : 'c'], 'compile');
}

/** The flags of the environment and of config.ini. */
export function globalCflags(project: Project, language: Language): string[] {
  const words = [
    ...fromEnvironment(project, language),
    ...project.settings.cflags,
    ...ofLanguage(project.settings, language),
  ];
  return dialectOf(project).readFlags(words, 'compile');
}

/** The `cflags` that reach a unit, in rising precedence. */
export function userCflags(context: Context, unit: Unit, language: Language): string[] {
  const own = [
    ...fromProviders(context, unit, offeredCflags),
    ...unit.publicCflags,
    ...unit.cflags,
    ...ofLanguage(unit, language),
  ];
  return [
    ...globalCflags(unit.project, language),
    ...dialectOf(unit.project).readFlags(own, 'compile'),
    ...(unit.project.settings.training ? TRAINING_FLAGS : []),
  ];
}

/** The include folders that stand before a unit's flags, and those that follow them. */
function includeFolders({ usage }: Context, unit: Unit): [first: string[], last: string[]] {
  const { project } = unit;
  const providers = usage.providers(unit);
  const owners = unique([project, ...providers.map((library) => library.project)]);
  const of = (owner: Project, folder: string | undefined): string[] => (folder ? [rebase(owner, folder, project)] : []);
  const first = unique([
    ...of(project, project.configuredDir),
    ...unit.includeDirs,
    ...unit.publicIncludeDirs,
    ...providers.flatMap((library) => library.publicIncludeDirs.flatMap((folder) => of(library.project, folder))),
    ...project.settings.include_dirs,
  ]);
  const last = owners.flatMap((owner) => [...of(owner, owner.configuredDir), ...of(owner, owner.includeDir)]);
  return [first, last.filter((folder) => !first.includes(folder))];
}

function generatedIncludes({ usage }: Context, unit: Unit): string[] {
  return rulesOf(usage, unit).flatMap(({ project, folder, quoteDirs }) => {
    const here = (path: string): string => asArgument(rebase(project, path, unit.project));
    return [`-I${here(folder)}`, ...quoteDirs.flatMap((path) => ['-iquote', here(path)])];
  });
}

/**
 * The project's own flags must beat the environment's. For most flags that means that they come later, but of two
 * include folders the earlier wins. A mode that was chosen is the project's own too.
 */
function arranged(
  context: Context,
  unit: Unit,
  language: Language,
  words: string[],
): { given: string[]; late: string[] } {
  const { project } = unit;
  const count = fromEnvironment(project, language).length;
  if (count === 0) return { given: words, late: [] };
  const theirs = context.toolchain.flags(project.root, words.slice(0, count));
  const isFolder = ({ role, reader }: Option): boolean => role === 'include-dir' && reader !== 'assembler';
  const chosen = project.settings.modeChosen || unit.debug !== undefined || unit.optimize !== undefined;
  const isMode = ({ name, reader }: Option): boolean => chosen && name === '-O' && reader === 'compiler';
  return {
    given: [...theirs.without((option) => isFolder(option) || isMode(option)), ...words.slice(count)],
    late: theirs.select(isFolder),
  };
}

/** `own` are the flags of one source. */
export function compileFlags(
  context: Context,
  unit: Unit,
  language: Language,
  problems: Problem[],
  own: string[] = [],
): string[] {
  const { project, kind } = unit;
  const { platform } = project.settings;
  const read = (words: string[]): string[] => dialectOf(project).readFlags(words, 'compile');
  const { given: words, late } = arranged(context, unit, language, [
    ...userCflags(context, unit, language),
    ...read(own),
  ]);
  const given = context.toolchain.flags(project.root, words);
  const hasStandard = given.options.some((option) => isStandardOf(language, option));
  const isStatic = linksStatically(unit);
  const cflagsOf = ({ cflags, forC = cflags }: PackageFlags): string[] => (language === 'c++' ? cflags : forC);
  const packages = [
    ...cflagsOf(packagesOf(context, unit, isStatic, problems)),
    ...fromProviders(context, unit, (library) => cflagsOf(publicPackagesOf(context, library, isStatic, problems))),
  ];
  const [first, last] = includeFolders(context, unit).map((folders) =>
    folders.map((folder) => `-I${asArgument(folder)}`),
  );
  // A static library may end up inside a shared one.
  const isForLibrary = ['shared', 'static', 'module'].includes(kind);
  return [
    ...modeFlags(unit),
    '-Wall',
    '-Wextra',
    ...(language === 'c++' && !hasStandard ? [project.modules?.sure ? '-std=c++20' : '-std=c++17'] : []),
    ...platform.compileFlags({ isForLibrary, usesQt: Boolean(unit.qt), isCxx: language === 'c++', given }),
    ...(first ?? []),
    ...read(generatedIncludes(context, unit)),
    ...nodeFlags(context, unit, problems),
    ...given.without((option) => !suits(language, option)),
    ...packageCflags(context, project, read(packages), language, hasStandard),
    ...(last ?? []),
    ...late,
  ];
}

/** Most units have the same flags. They get one driver, so what is found out about it is found out once. */
export function driverFor(
  { toolchain, drivers }: Context,
  project: BareProject,
  language: Language,
  flags: string[],
): Driver {
  return remember(
    remember(drivers, project, () => new Map()),
    `${language}\0${flags.join('\0')}`,
    () => {
      const { root, settings } = project;
      const key = language === 'c++' ? 'compiler' : 'c_compiler';
      const program = settings[key].words;
      const parsed = toolchain.flags(root, [...program.slice(1), ...flags]);
      return { project, program, flags, parsed, language, key, at: settings.places[key] ?? settings.places.compiler };
    },
  );
}
