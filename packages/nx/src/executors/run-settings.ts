// What an executor takes from the run that it is part of: the flags and the environment that the keys were made with.
import { RUN_VARIABLE } from '@lana/core';
import { host, unique, type Problem } from '@lana/core/base';
import { isBuildVariable } from '@lana/core/keys';
import type { ExecutorContext } from '@nx/devkit';
import { buildVariables, type RunFile } from '../keys/run-file';
import { takesFlags } from '../names';
import { hasFlags, type VariantOptions } from '../options';

export interface RunSettings {
  flags: VariantOptions;
  env: NodeJS.ProcessEnv;
  /** An error among these fails every task. */
  problems: Problem[];
}

/** Whether Nx has given `--optimize` or one of its kin to an inferred target of Lana's. */
function flagsWereGiven({ taskGraph, projectsConfigurations: { projects } }: ExecutorContext): boolean {
  return Object.values(taskGraph?.tasks ?? {}).some(({ target, overrides }) => {
    const isOurs = projects[target.project]?.tags?.includes('lana') === true;
    return hasFlags(overrides) && isOurs && takesFlags(projects, target.project, target.target);
  });
}

/**
 * Nx loads a project's `.env`, and files such as `.env.build`, for a task that runs alone and not for a batch. A build
 * must not depend on which it is, so it keeps to the variables that its key was made with.
 */
function environmentOf({ env, hooked }: RunFile): Pick<RunSettings, 'env' | 'problems'> {
  const own = buildVariables(host.env);
  const differing = unique([...Object.keys(own), ...Object.keys(env)]).filter((name) => own[name] !== env[name]);
  const message = `A .env file that Nx loads for some tasks only sets ${differing.join(', ')}. Native builds do not use such files. Move it to the .env in the workspace's root, or to config.ini.`;
  const others = Object.entries(host.env).filter(([name]) => !isBuildVariable(name));
  // On an agent the guard has seen the file too, so the key is no guide to the right value.
  return {
    env: { ...Object.fromEntries(others), ...env },
    problems: differing.length > 0 ? [{ message, warning: hooked }] : [],
  };
}

/** The process that runs the tasks. */
export function nxProcess(): number | undefined {
  return Number(host.env.NX_INVOCATION_ANCESTOR_PIDS?.split(',').at(-1)) || undefined;
}

export function runSettingsOf(run: RunFile | undefined, context: ExecutorContext): RunSettings {
  if (!run) return { flags: {}, env: host.env, problems: [] };
  const { env, problems } = environmentOf(run);
  const [first = {}, second] = run.request.flags;
  if (run.hooked) return { env, problems, flags: second && flagsWereGiven(context) ? second : first };
  const message =
    'Flags such as --optimize do not reach the tasks on an agent. Put the settings in a profile, and choose it with -c.';
  if (flagsWereGiven(context)) problems.push({ message });
  // An agent's tasks share the project's lock, as those of one `nx` command do.
  return { env: { ...env, [RUN_VARIABLE]: nxProcess()?.toString() }, problems, flags: {} };
}
