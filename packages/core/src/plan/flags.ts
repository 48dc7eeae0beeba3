// The one place where compile flags are assembled. Builds, compile_commands.json, lint and the exports all use it.
import { remember, unique } from '../collections';
import { modeOverrides } from '../config/settings';
import type { Option } from '../flags/flags';
import type { Project, Unit } from '../model/project';
import { asArgument } from '../paths';
import type { Problem } from '../problem';
import type { Language } from '../sources/languages';
import type { Driver } from '../toolchain/driver';
import { packagesOf, type Context } from './context';
import { publicFlags, rebaseFlags } from './passed-flags';
import { linksStatically, rebase } from './usage';

function modeFlags(unit: Unit): string[] {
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
  const standards = flags.options.filter((option) => isStandardOf(language, option));
  const newest = hasStandard ? undefined : standards.sort((a, b) => yearOf(a) - yearOf(b)).at(-1);
  return flags.without((option) =>
    option.role === 'standard'
      ? option !== newest
      : !suits(language, option) || misplaced.includes(option.words.join()),
  );
}

/** The `cflags` that reach a unit, in rising precedence. */
export function userCflags(context: Context, unit: Unit, cxx: boolean): string[] {
  const { settings } = unit.project;
  return [
    ...settings.cflags,
    ...(cxx ? settings.cxxflags : []),
    ...publicFlags(context, unit, 'publicCflags'),
    ...unit.cflags,
    ...(cxx ? unit.cxxflags : []),
  ];
}

export function compileFlags(context: Context, unit: Unit, language: Language, problems: Problem[]): string[] {
  const { project } = unit;
  const providers = context.usage.providers(unit);
  const given = context.toolchain.flags(project.root, userCflags(context, unit, language === 'c++'));
  const hasStandard = given.options.some((option) => isStandardOf(language, option));
  const folders = [
    ...unit.includeDirs,
    ...unit.publicIncludeDirs,
    ...providers.flatMap((library) =>
      library.publicIncludeDirs.map((folder) => rebase(library.project, folder, project)),
    ),
    ...project.settings.include_dirs,
  ];
  const conventional = unique([project, ...providers.map((library) => library.project)]).flatMap((owner) =>
    owner.includeDir ? rebase(owner, owner.includeDir, project) : [],
  );
  // A headers unit has nothing private: its packages are for those that include it.
  const packages = [unit, ...providers.filter((library) => library.kind === 'headers')].flatMap((owner) =>
    rebaseFlags(context, owner.project, packagesOf(context, owner, linksStatically(unit), problems).cflags, project),
  );
  const include = (folder: string): string => `-I${asArgument(folder)}`;
  // A static library may end up inside a shared one.
  const pic = (unit.kind === 'shared' || unit.kind === 'static') && project.settings.platform !== 'windows';
  return [
    ...modeFlags(unit),
    '-Wall',
    '-Wextra',
    ...(language === 'c++' && !hasStandard ? ['-std=c++17'] : []),
    ...(pic ? ['-fPIC'] : []),
    ...unique(folders).map(include),
    ...given.without((option) => !suits(language, option)),
    ...packageCflags(context, project, packages, language, hasStandard),
    ...conventional.filter((folder) => !folders.includes(folder)).map(include),
  ];
}

/** Most units have the same flags. They get one driver, so what is found out about it is found out once. */
export function driverFor(
  { toolchain, drivers }: Context,
  project: Project,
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
