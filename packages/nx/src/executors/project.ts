// The executors that act on a whole project or start its programs.
import type { ExecutorContext, PromiseExecutor } from '@nx/devkit';
import {
  absolute,
  asProblem,
  formatProblem,
  interruption,
  join,
  LanaError,
  launch,
  programToRun,
  runInTerminal,
  setUp,
  slashes,
} from '@lana/core';
import { scopeOf } from '../keys/inputs';
import { digestsOf, makeKeys } from '../keys/make-keys';
import { readRunFile, writeKeys, writeRunFile } from '../keys/run-file';
import { flagsOf, variantOptionsOf, type InferredOptions } from '../options';
import { replacedError } from '../target-defaults';
import { openDisk, Reader, realRoot } from '../workspace';
import { runSettingsOf } from './run-settings';

type Options = Partial<InferredOptions> & Record<string, unknown>;

interface Place {
  workspaceRoot: string;
  projectDir: string;
  root: string;
}

function executor(
  work: (options: Options, place: Place, context: ExecutorContext) => Promise<number>,
): PromiseExecutor<Options> {
  return async (options, context) => {
    const workspaceRoot = realRoot(context.root);
    const own = (context.target?.options ?? {}) as Options;
    const projectDir =
      own.projectDir ?? context.projectsConfigurations.projects[context.projectName ?? '']?.root ?? '.';
    try {
      if (own.error) throw new LanaError(own.error);
      return {
        success:
          (await work(options, { workspaceRoot, projectDir, root: join(workspaceRoot, projectDir) }, context)) === 0,
      };
    } catch (error) {
      console.error(formatProblem(asProblem(error), workspaceRoot));
      return { success: false };
    }
  };
}

/** The whole-project build, whose dependencies do all the work. */
export const all = executor(async (_options, _place, { target }) => {
  if (target?.dependsOn?.every((edge) => typeof edge === 'string' || !edge.projects) && target.dependsOn.length > 0)
    throw replacedError();
  return 0;
});

export const setup = executor(async (options, { workspaceRoot, projectDir, root }, context) => {
  const { signal, release } = interruption();
  const { cache } = openDisk(workspaceRoot);
  const write = (text: string): unknown => process.stdout.write(text);
  const run = readRunFile(workspaceRoot);
  const { flags, env } = runSettingsOf(run, context);
  await setUp(new Reader(workspaceRoot, env).settings(projectDir, { ...options, ...flags }), {
    cache,
    env: process.env,
    signal,
    write,
  }).finally(release);
  // The keys were made before setup wrote its files. The tasks that wait for it are hashed after this.
  if (!run?.request.projectDirs.includes(projectDir)) return 0;
  const started = Date.now();
  const reader = new Reader(workspaceRoot, env);
  const keys = await makeKeys(
    reader,
    { ...run.request, nxJson: context.nxJsonConfiguration },
    (project) => project.root === root,
  );
  writeKeys(reader.disk, workspaceRoot, keys, false);
  const scope = scopeOf(workspaceRoot, reader.project(projectDir, run.request.flags[0] ?? {}));
  if (scope !== 'plain')
    writeRunFile(workspaceRoot, { ...run, started, keys: digestsOf(keys), late: undefined, setUp: true }, scope);
  return 0;
});

/** Everything on the command line is the program's, except a `--with` at its start. */
export const run = executor(
  async (options, { workspaceRoot, projectDir, root }, { target, configurationName = '' }) => {
    // The merged options would let the program's own --profile or --unit pass for Lana's.
    const own = { ...target?.options, ...target?.configurations?.[configurationName] } as Options & {
      args?: string[];
      with?: string;
    };
    const words = [...((options.__unparsed__ as string[] | undefined) ?? [])];
    const joined = /^--with=(.*)$/s.exec(words[0] ?? '')?.[1];
    const wrapper =
      words[0] === '--with' ? words.splice(0, 2)[1] : joined !== undefined && words.shift() ? joined : own.with;
    const stack = readRunFile(workspaceRoot)?.request.flags[0]?.stack;
    const project = new Reader(workspaceRoot, process.env).project(projectDir, { ...own, stack });
    const program = programToRun(project, own.unit);
    const code = await launch(program, {
      args: [...(own.args ?? []), ...words],
      with: wrapper,
      cwd: root,
      env: process.env,
    });
    if (code !== 0) console.error(`${program.name} exited with code ${code}`);
    return code;
  },
);

/** Hands a target to the lana command, which has the same words for it. */
function command(
  name: string,
  argumentsOf: (options: Options, context: ExecutorContext) => unknown[] = () => [],
): PromiseExecutor<Options> {
  return executor((options, { workspaceRoot, root }, context) => {
    const run = readRunFile(workspaceRoot);
    const { env, problems, flags } = runSettingsOf(run?.hooked ? run : undefined, context);
    for (const problem of problems) console.warn(formatProblem(problem, workspaceRoot));
    const profile = context.target?.configurations ? (flags.stack ?? options.profile) : options.profile;
    const words = [name, profile && `--profile=${profile}`, ...argumentsOf({ ...options, ...flags }, context)];
    // Like --prefix, it is relative to where nx was started.
    const DESTDIR = env.DESTDIR && join(absolute(context.cwd), slashes(env.DESTDIR));
    const command = [process.execPath, `${__dirname}/cli.js`, ...words.filter((word) => typeof word === 'string')];
    return runInTerminal(command, { cwd: root, env: { ...env, DESTDIR } });
  });
}

/** `--optimize` and its kin, for a command that builds. */
function flagWords(options: Options): unknown[] {
  const { debug, optimize, compiler, static: isStatic, define = [] } = flagsOf(options);
  return [
    debug && '--debug',
    optimize && '--optimize',
    isStatic && '--static',
    compiler && `--compiler=${compiler}`,
    ...define.map((setting) => `--define=${setting}`),
  ];
}

function prefixWord({ prefix }: Options, { cwd }: ExecutorContext): unknown {
  return typeof prefix === 'string' && `--prefix=${join(absolute(cwd), slashes(prefix))}`;
}

/** Gives a target the variant that its project was linked for in this run, which a `defaultConfiguration` may choose. */
function asBuilt(inner: PromiseExecutor<Options>): PromiseExecutor<Options> {
  return (options, context) => {
    const [linked] = Object.values(context.taskGraph?.tasks ?? {}).flatMap(
      ({ target: { project, target, configuration = '' } }) => {
        const {
          executor = '',
          options: plain,
          configurations,
        } = context.projectsConfigurations.projects[project]?.targets?.[target] ?? {};
        const theirs = { ...plain, ...configurations?.[configuration] } as Options;
        return /^lana:(?:link|archive)/.test(executor) && theirs.projectDir === options.projectDir ? [theirs] : [];
      },
    );
    return inner({ ...variantOptionsOf(linked), ...options }, context);
  };
}

export const clean = command('clean', (options) => [options.dryRun && '--dry-run']);
export const format = command('format', (options) => [options.check && '--check']);
export const watch = command('watch', (options) => [...flagWords(options), options.run && '--run', options.unit]);
export const pack = asBuilt(command('pack', flagWords));
export const install = asBuilt(
  command('install', (options, context) => [...flagWords(options), prefixWord(options, context)]),
);
export const uninstall = command('uninstall', (options, context) => [
  options.dryRun && '--dry-run',
  prefixWord(options, context),
]);
