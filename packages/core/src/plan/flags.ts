// The one place where compile flags are assembled. Builds, compile_commands.json, lint and the exports all use it.
import { unique } from '../collections';
import { modeOverrides } from '../config/settings';
import type { Project, Unit } from '../model/project';
import { asArgument } from '../paths';
import type { Problem } from '../problem';
import type { Language } from '../sources/languages';
import { packagesOf, type Context } from './context';
import type { Driver } from './task';
import { rebase } from './usage';

function modeFlags(unit: Unit): string[] {
  const { settings } = unit.project;
  const own = settings.modeForced ? {} : modeOverrides({ debug: unit.debug, optimize: unit.optimize });
  const { debug = settings.debug, optimize = settings.optimize } = own;
  if (optimize) return debug ? ['-O3', '-g'] : ['-O3'];
  return debug ? ['-g', '-O0'] : ['-O2'];
}

function standardFits(flag: string, language: Language): boolean {
  if (!/^--?std=/.test(flag)) return true;
  return language === (flag.includes('++') ? 'c++' : 'c');
}

/** The `cflags` that reach a unit, in rising precedence. */
export function userCflags(context: Context, unit: Unit, cxx: boolean): string[] {
  const { settings } = unit.project;
  return [
    ...settings.cflags,
    ...(cxx ? settings.cxxflags : []),
    ...context.usage.providers(unit).flatMap((library) => library.publicCflags),
    ...unit.publicCflags,
    ...unit.cflags,
    ...(cxx ? unit.cxxflags : []),
  ];
}

export function compileFlags(context: Context, unit: Unit, language: Language, problems: Problem[]): string[] {
  const { project } = unit;
  const providers = context.usage.providers(unit);
  const given = userCflags(context, unit, language === 'c++').filter((flag) => standardFits(flag, language));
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
  const packages = [unit, ...providers.filter((library) => library.kind === 'headers')].flatMap(
    (owner) => packagesOf(context, owner, false, problems).cflags,
  );
  const include = (folder: string): string => `-I${asArgument(folder)}`;
  // A static library may end up inside a shared one.
  const pic = (unit.kind === 'shared' || unit.kind === 'static') && project.settings.platform !== 'windows';
  return [
    ...modeFlags(unit),
    '-Wall',
    '-Wextra',
    ...(language === 'c++' && !given.some((flag) => /^--?std=/.test(flag)) ? ['-std=c++17'] : []),
    ...(pic ? ['-fPIC'] : []),
    ...unique(folders).map(include),
    ...given,
    ...packages,
    ...conventional.filter((folder) => !folders.includes(folder)).map(include),
  ];
}

export function driverFor({ settings }: Project, language: Language, flags: string[]): Driver {
  const key = language === 'c++' ? 'compiler' : 'c_compiler';
  return { program: settings[key].words, flags, language, key, at: settings.places[key] ?? settings.places.compiler };
}
