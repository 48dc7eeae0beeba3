// Has CMake configure a project in a temporary folder, and gathers all that it says.
import { Disk } from '../../disk/disk';
import { locate } from '../../disk/programs';
import { readText, writeFile } from '../../disk/store';
import { host } from '../../host';
import { runProcess } from '../../host/processes';
import { dirname, isInside } from '../../paths';
import { LanaError } from '../../problem';
import { artifactsOf, askForReply, readReply, type FileApiReply } from './file-api';
import { mirror } from './mirror';
import { readTrace, type Call } from './trace';

export interface CTest {
  name: string;
  command?: string[];
  properties?: { name: string; value: unknown }[];
}

export interface Configured extends FileApiReply {
  /** Four absolute folders: the user's, its copy, the one that stands for `/` around the copy, and the build's. */
  root: string;
  source: string;
  top: string;
  build: string;
  calls: Call[];
  tests: CTest[];
  /** The `-std=` that the C++ compiler has by itself. */
  usualStandard?: string;
  /** The variables that the user gave, by name. */
  given: Map<string, string>;
  env: NodeJS.ProcessEnv;
}

export interface ConfigureOptions {
  /** Each define is `NAME=value`. */
  defines: string[];
  env: NodeJS.ProcessEnv;
  signal: AbortSignal;
}

/** The File API reports install rules from this version on. */
const OLDEST_CMAKE = [3, 21];

function checkCMake(root: string, env: NodeJS.ProcessEnv): void {
  const { missing, stdout } = host.ask(['cmake', '--version'], { cwd: root, env });
  const [, major = 0, minor = 0] = /(\d+)\.(\d+)/.exec(stdout.toString())?.map(Number) ?? [];
  const [oldMajor = 0, oldMinor = 0] = OLDEST_CMAKE;
  if (missing || major * 1000 + minor < oldMajor * 1000 + oldMinor)
    throw new LanaError(
      `An import needs CMake ${OLDEST_CMAKE.join('.')} or later, once. Install it (${host.packages.cmake}).`,
    );
}

/** CTest leaves out the command of a test whose program is not there, so each program gets a stand-in. */
function testsOf({ targets, cache }: FileApiReply, build: string, env: NodeJS.ProcessEnv): CTest[] {
  for (const file of targets.flatMap((target) => (target.type === 'EXECUTABLE' ? artifactsOf(build, target) : []))) {
    if (!isInside(dirname(build), file) || host.fs.existsSync(file)) continue;
    writeFile(file, '#!/bin/sh\n');
    host.fs.chmodSync(file, 0o755);
  }
  const { status, stdout, stderr } = host.ask([cache.get('CMAKE_CTEST_COMMAND') ?? 'ctest', '--show-only=json-v1'], {
    cwd: build,
    env,
  });
  if (status !== 0) throw new LanaError(`CTest could not list the tests:\n${stderr.trim()}`);
  return (JSON.parse(stdout.toString()) as { tests?: CTest[] }).tests ?? [];
}

function usualStandardIn(build: string): string | undefined {
  const texts = host.fs
    .readdirSync(`${build}/CMakeFiles`)
    .map((name) => readText(`${build}/CMakeFiles/${name}/CMakeCXXCompiler.cmake`));
  const year = /CMAKE_CXX_STANDARD_COMPUTED_DEFAULT "(\d+)"/.exec(texts.join(''))?.[1];
  return year && `-std=gnu++${year}`;
}

/** `folder` is an empty one, which the caller removes. */
export async function configure(
  root: string,
  folder: string,
  { defines, env: own, signal }: ConfigureOptions,
): Promise<Configured> {
  // Lana reads these variables by itself, so they must not end up in config.ini.
  const hidden = ['CPPFLAGS', 'CFLAGS', 'CXXFLAGS', 'LDFLAGS', 'CMAKE_GENERATOR', 'CMAKE_BUILD_TYPE'];
  const env = { ...own, ...Object.fromEntries(hidden.map((name) => [name, undefined])) };
  checkCMake(root, env);
  const given = new Map(defines.map((one) => [/^[^:=]*/.exec(one)?.[0] ?? '', one.slice(one.indexOf('=') + 1)]));
  const generator = locate(new Disk(), 'make', root, env) ? 'Unix Makefiles' : 'Ninja';
  // With the type None a project adds no optimisation of its own, and Lana's profiles decide. Some refuse that name.
  const attempts = given.has('CMAKE_BUILD_TYPE') ? [[]] : [['-DCMAKE_BUILD_TYPE=None'], []];
  let failure = '';
  for (const [index, type] of attempts.entries()) {
    const [top, build, trace] = [`${folder}/${index}/top`, `${folder}/${index}/build`, `${folder}/${index}/trace`];
    const source = mirror(root, top);
    askForReply(build);
    const settings = [...type, '-DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON', ...defines.map((one) => `-D${one}`)];
    const tracing = ['--trace-expand', '--trace-format=json-v1', `--trace-redirect=${trace}`];
    const command = ['cmake', '-S', source, '-B', build, '-G', generator, '-Wno-dev', ...settings, ...tracing];
    const { ok, output } = await runProcess(command, { cwd: source, env, signal });
    if (signal.aborted) throw new LanaError('Interrupted.');
    failure = output
      .slice(Math.max(output.indexOf('CMake Error'), 0))
      .replaceAll(top, '')
      .trim();
    if (!ok) continue;
    const reply = readReply(build);
    const calls = await readTrace(trace, source, build, reply.directories);
    const tests = testsOf(reply, build, env);
    return { ...reply, root, source, top, build, calls, given, env, tests, usualStandard: usualStandardIn(build) };
  }
  throw new LanaError(
    `CMake could not configure this project, so nothing was written. Give it variables with -D.\n${failure}`,
  );
}
