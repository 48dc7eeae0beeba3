// The commands that build and install a dependency with its own build system. Paths are absolute.
import type { BuildSystem } from '../config/keys';
import { writeFile } from '../disk/store';
import { host } from '../host';
import type { Project } from '../model/project';
import { isNative } from '../platforms';
import { LanaError } from '../problem';
import { shellLine, shellQuote } from '../text/shell';
import { cmakeCommand, type Tools } from '../features/packages/cmake';

export interface ForeignBuild {
  project: Project;
  tools: Tools;
  archiver: string[];
  ldflags: string[];
  source: string;
  /** An empty folder, in which the commands run. */
  work: string;
  prefix: string;
  /** The user's arguments for the step that configures. */
  args: string[];
  jobs: number;
}

function isCross({ project, tools }: ForeignBuild): boolean {
  return tools.target.foreign || !isNative(project.settings.platform);
}

/** A configure script takes quotes as they stand, and make does not. The library can do without such a macro or map. */
function unquotable(words: string[]): string {
  const kept = words.filter((word) => shellQuote(word) === word || !/^-D|^-f\w+-prefix-map=/.test(word));
  const odd = kept.find((word) => shellQuote(word) !== word);
  if (odd) throw new LanaError(`Autotools cannot be given ${shellQuote(odd)}, which would need quotes`);
  return kept.join(' ');
}

/** Meson and configure scripts take the tools from these variables. */
export function variablesFor(
  system: BuildSystem,
  { tools: { c, cxx, prefixes }, archiver, ldflags }: ForeignBuild,
): NodeJS.ProcessEnv {
  const lists = {
    CC: c.program,
    CXX: cxx.program,
    AR: archiver,
    CFLAGS: c.flags,
    CXXFLAGS: cxx.flags,
    CPPFLAGS: prefixes.map((prefix) => `-I${prefix}/include`),
    LDFLAGS: [...ldflags, ...prefixes.map((prefix) => `-L${prefix}/lib`)],
  };
  return Object.fromEntries(
    Object.entries(lists).map(([name, words]) => [name, (system === 'autotools' ? unquotable : shellLine)(words)]),
  );
}

function cmake({ project, tools, source, prefix, args, jobs }: ForeignBuild): string[][] {
  const own = [
    `-DCMAKE_INSTALL_PREFIX=${prefix}`,
    '-DCMAKE_INSTALL_LIBDIR=lib',
    '-DCMAKE_POSITION_INDEPENDENT_CODE=ON',
    '-DBUILD_TESTING=OFF',
  ];
  return [
    [...cmakeCommand(project, tools), '-S', source, '-B', '.', ...own, ...args],
    ['cmake', '--build', '.', '--parallel', String(jobs)],
    ['cmake', '--install', '.'],
  ];
}

/** For another machine, Meson takes the tools from a file alone. */
function crossFile({ project, tools: { c, cxx, target }, archiver, ldflags, work }: ForeignBuild): string {
  const list = (words: string[]): string =>
    `[${words.map((word) => `'${word.replace(/['\\]/g, '\\$&')}'`).join(', ')}]`;
  const cpu = (target.triple ?? '').replace(/-.*/, '');
  const system = project.settings.platform.tools.system.meson;
  writeFile(
    `${work}/cross.ini`,
    `[binaries]\nc = ${list(c.program)}\ncpp = ${list(cxx.program)}\nar = ${list(archiver)}\npkgconfig = 'pkg-config'
[built-in options]\nc_args = ${list(c.flags)}\ncpp_args = ${list(cxx.flags)}\nc_link_args = ${list(ldflags)}\ncpp_link_args = ${list(ldflags)}
[host_machine]\nsystem = '${system}'\ncpu_family = '${cpu.replace(/^i\d86$/, 'x86').replace(/^arm.*/, 'arm')}'\ncpu = '${cpu}'\nendian = '${/^(?:s390|ppc64$|powerpc64$)/.test(cpu) ? 'big' : 'little'}'\n`,
  );
  return `${work}/cross.ini`;
}

function meson(order: ForeignBuild): string[][] {
  const { project, source, prefix, args, jobs } = order;
  const { platform, static_link } = project.settings;
  const own = [
    ...[`--prefix=${prefix}`, '--libdir=lib', '--buildtype=plain'],
    ...(static_link || platform.scripted ? ['--default-library=static'] : []),
    ...(isCross(order) ? [`--cross-file=${crossFile(order)}`] : []),
  ];
  return [
    ['meson', 'setup', ...own, ...args, 'build', source],
    ['meson', 'compile', '-C', 'build', '-j', String(jobs)],
    ['meson', 'install', '-C', 'build'],
  ];
}

/** The build works in a copy, since many such packages write among their sources. */
function autotools(order: ForeignBuild): string[][] {
  const { tools, source, work, prefix, args, jobs } = order;
  const filter = (path: string): boolean => host.fs.existsSync(path);
  host.fs.cpSync(host.realPath(source), work, { recursive: true, preserveTimestamps: true, dereference: true, filter });
  const target = isCross(order) ? [`--host=${tools.target.triple}`] : [];
  return [
    ...(host.fs.existsSync(`${work}/configure`) ? [] : [['autoreconf', '--force', '--install']]),
    ['./configure', `--prefix=${prefix}`, `--libdir=${prefix}/lib`, ...target, ...args],
    ['make', `-j${jobs}`],
    ['make', 'install'],
  ];
}

/** Each build system's function prepares the folder `work`, and returns the commands. */
export const BUILD_SYSTEMS: Record<BuildSystem, (order: ForeignBuild) => string[][]> = { cmake, meson, autotools };
