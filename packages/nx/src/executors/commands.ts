// The executors that hand their target to the lana command, which has the same words for it.
import { absolute, formatProblem, host, join, LanaError, slashes } from '@lana/core/base';
import { runInTerminal } from '@lana/core/commands';
import type { ExecutorContext, PromiseExecutor } from '@nx/devkit';
import { readRunFile } from '../keys/run-file';
import { flagsOf } from '../options';
import { executor, linkedVariant, ownWords, type ExecutorOptions } from './executor';
import { runSettingsOf } from './run-settings';

function command(
  name: string,
  argumentsOf: (options: ExecutorOptions, context: ExecutorContext) => unknown[] = () => [],
): PromiseExecutor<ExecutorOptions> {
  return executor((options, { workspaceRoot, root }, context) => {
    const run = readRunFile(workspaceRoot);
    const { env, problems, flags } = runSettingsOf(run?.hooked ? run : undefined, context);
    for (const problem of problems) console.warn(formatProblem(problem, workspaceRoot));
    const profile = context.target?.configurations ? (flags.stack ?? options.profile) : options.profile;
    const words = [name, profile && `--profile=${profile}`, ...argumentsOf({ ...options, ...flags }, context)];
    // Like --prefix, it is relative to where nx was started.
    const DESTDIR = env.DESTDIR && join(absolute(context.cwd), slashes(env.DESTDIR));
    const command = [host.node, `${__dirname}/cli.js`, ...words.filter((word) => typeof word === 'string')];
    return runInTerminal(command, { cwd: root, env: { ...env, DESTDIR } });
  });
}

/** `--optimize` and its kin, for a command that builds. */
function flagWords(options: ExecutorOptions): unknown[] {
  const { debug, optimize, compiler, static: isStatic, define = [] } = flagsOf(options);
  return [
    debug && '--debug',
    optimize && '--optimize',
    isStatic && '--static',
    compiler && `--compiler=${compiler}`,
    ...define.map((setting) => `--define=${setting}`),
  ];
}

function prefixWord({ prefix }: ExecutorOptions, { cwd }: ExecutorContext): unknown {
  return typeof prefix === 'string' && `--prefix=${join(absolute(cwd), slashes(prefix))}`;
}

function asBuilt(inner: PromiseExecutor<ExecutorOptions>): PromiseExecutor<ExecutorOptions> {
  return (options, context) => inner({ ...linkedVariant(options, context), ...options }, context);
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

/** For a command that runs the user's programs. No cache may stand in for that. */
function running(
  name: string,
  leading: string[],
  wrap = (inner: PromiseExecutor<ExecutorOptions>): PromiseExecutor<ExecutorOptions> => inner,
): PromiseExecutor<ExecutorOptions> {
  return (merged, context) => {
    const { options, words } = ownWords(merged, context, leading);
    const argumentsOf = (all: ExecutorOptions): unknown[] => {
      if (context.target?.cache)
        throw new LanaError(
          `This target runs a program, so it cannot be cached. Add "lana:${name}": {} to targetDefaults in nx.json.`,
        );
      const wrapper = typeof all.with === 'string' && `--with=${all.with}`;
      return [...flagWords(all), wrapper, all.script ?? all.unit, '--', ...words];
    };
    return wrap(command(name, argumentsOf))(options, context);
  };
}

export const script = running('script', [], asBuilt);
export const bench = running('bench', ['with']);
export const coverage = running('coverage', []);
export const pgo = running('pgo', ['unit', 'with']);
