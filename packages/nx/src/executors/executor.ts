// What the executors that act on a whole project have in common.
import { asProblem, formatProblem, join, LanaError } from '@lana/core/base';
import type { ExecutorContext, PromiseExecutor } from '@nx/devkit';
import { readRunFile } from '../keys/run-file';
import { variantOptionsOf, type InferredOptions, type VariantOptions } from '../options';
import { realRoot } from '../workspace';

export type ExecutorOptions = Partial<InferredOptions> & Record<string, unknown>;

interface ProjectPlace {
  workspaceRoot: string;
  projectDir: string;
  root: string;
}

export function executor(
  work: (options: ExecutorOptions, place: ProjectPlace, context: ExecutorContext) => Promise<number>,
): PromiseExecutor<ExecutorOptions> {
  return async (options, context) => {
    const workspaceRoot = realRoot(context.root);
    const own = (context.target?.options ?? {}) as ExecutorOptions;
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

/** The options that nx.json and the target give, and the command line apart from them. */
export interface OwnWords {
  options: ExecutorOptions;
  words: string[];
}

/**
 * For a target whose command line belongs to a program, except the options of `leading` at its start. Nx's merged options
 * would let the program's own --profile or --unit pass for Lana's.
 */
export function ownWords(
  merged: ExecutorOptions,
  { root, target, targetName = '', configurationName = '' }: ExecutorContext,
  leading: string[],
): OwnWords {
  const options = { ...target?.options, ...target?.configurations?.[configurationName] } as ExecutorOptions;
  const dropped = readRunFile(realRoot(root))?.dropped;
  for (const name of dropped?.targets.includes(targetName) ? leading : [])
    options[name] = dropped?.options[name] ?? options[name];
  const words = [...((merged.__unparsed__ as string[] | undefined) ?? [])];
  for (;;) {
    const [, name = '', joined] = /^--(\w+)(?:=(.*))?$/s.exec(words[0] ?? '') ?? [];
    if (!leading.includes(name))
      return { options, words: [...((options.args as string[] | undefined) ?? []), ...words] };
    options[name] = joined ?? words[1];
    words.splice(0, joined === undefined ? 2 : 1);
  }
}

/** The variant that a target's project, or its `unit`, was linked for in this run. A `defaultConfiguration` may choose that. */
export function linkedVariant(
  { projectDir }: ExecutorOptions,
  context: ExecutorContext,
  unit?: string,
): VariantOptions {
  const linked = Object.values(context.taskGraph?.tasks ?? {}).flatMap(
    ({ target: { project, target, configuration = '' } }) => {
      const {
        executor = '',
        options,
        configurations,
      } = context.projectsConfigurations.projects[project]?.targets?.[target] ?? {};
      const theirs = { ...options, ...configurations?.[configuration] } as ExecutorOptions;
      return /^lana:(?:link|archive)/.test(executor) && theirs.projectDir === projectDir ? [theirs] : [];
    },
  );
  return variantOptionsOf(linked.find((one) => one.unit === unit) ?? linked[0]);
}
