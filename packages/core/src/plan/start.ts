// What it takes to start a program that Lana has built.
import { postOrder, unique } from '../collections';
import { pathWith } from '../disk/programs';
import { host } from '../host';
import { artifactOf } from '../model/outputs';
import { isProgram, type Unit } from '../model/project';
import { basename, dirname, join } from '../paths';
import { hasDlls } from '../platforms';
import { filesIn } from '../steps/step';
import type { Context } from './context';
import { driverFor } from './flags';

/** A program and every library and module that it reaches. */
export function withLibraries(program: Unit): Unit[] {
  return postOrder([program], ({ dependencies }) => dependencies.flatMap(({ unit }) => (isProgram(unit) ? [] : unit)));
}

/** The shared libraries and modules that a program loads, or may. */
export function loadedUnits(program: Unit): Unit[] {
  return withLibraries(program).filter(({ kind }) => kind === 'shared' || kind === 'module');
}

/** Their absolute files. */
export function loadedLibraries(program: Unit): string[] {
  return loadedUnits(program).map((library) => join(library.project.root, artifactOf(library).file));
}

/** The absolute folders that `PATH` must hold for a program to find its libraries. */
export function dllFolders(program: Unit): string[] {
  const { platform, lib_search_paths } = program.project.settings;
  if (!hasDlls(platform)) return [];
  return unique([...loadedLibraries(program).map(dirname), ...filesIn(program, lib_search_paths)]);
}

/** The additions to the environment of a command that may start some units' programs. */
export function findingDlls({ toolchain }: Context, units: Unit[]): NodeJS.ProcessEnv {
  const folders = unique(units.flatMap((unit) => [...dllFolders(unit), ...toolchain.runtimeFolders(unit.project)]));
  return folders.length > 0 ? pathWith(folders, toolchain.env) : {};
}

/** Emulators look for the target's own libraries in the wrong place unless they are told. */
function emulatorVariables(context: Context, { project }: Unit, dlls: string[]): NodeJS.ProcessEnv {
  const { toolchain } = context;
  const { disk, env } = toolchain;
  const words = project.settings.emulator?.words.map(basename) ?? [];
  if (words.some((word) => word.startsWith('wine'))) {
    const driver = driverFor(context, project, 'c++', []);
    const own = toolchain.locate(driver.program[0] ?? '', project.root) ? toolchain.linker(driver).folders : [];
    const runtime = unique(own.flatMap((folder) => [folder, join(folder, '../bin')])).filter((folder) =>
      disk.list(folder).some((name) => name.endsWith('.dll')),
    );
    const folders = [...dlls, ...runtime].map((folder) => `Z:${folder}`);
    return {
      WINEPATH: [...folders, ...(env.WINEPATH ? [env.WINEPATH] : [])].join(';'),
      WINEDEBUG: env.WINEDEBUG ?? '-all',
    };
  }
  const { sysroot, prefixes } = toolchain.target(project);
  const places = [sysroot, ...prefixes.map((prefix) => `/usr/${basename(prefix).slice(0, -1)}`)];
  const top = places.find((folder) => folder && disk.isFolder(`${folder}/lib`));
  return top && !env.QEMU_LD_PREFIX && words.some((word) => word.startsWith('qemu-')) ? { QEMU_LD_PREFIX: top } : {};
}

export interface Start {
  /** What stands before the program: its emulator, if any. */
  before: string[];
  /** Additions to the environment. */
  env: NodeJS.ProcessEnv;
  /** What stands before it when no emulator does. */
  guard: string[];
  /** What to tell a user if it fails, when it is for another kind of machine and has no emulator. */
  hint?: string;
}

export function startOf(context: Context, program: Unit): Start {
  const { settings } = program.project;
  const { toolchain } = context;
  const { foreign, triple } = toolchain.target(program.project);
  const dlls = [...dllFolders(program), ...toolchain.runtimeFolders(program.project)];
  const env = { ...pathWith(dlls, toolchain.env), ...(settings.emulator && emulatorVariables(context, program, dlls)) };
  const emulator = settings.platform.tools.emulator(triple);
  const hint = `It is built for ${triple}, which this machine may not be able to run. To have it emulated, set emulator = ${emulator} in config.ini`;
  const before = settings.emulator?.words ?? settings.platform.scripted?.runner;
  if (before || !foreign) return { before: before ?? [], guard: [], env };
  return { before: [], guard: [...host.startGuard], env, hint };
}
