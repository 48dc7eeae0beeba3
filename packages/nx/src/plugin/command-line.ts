// Nx tells a hook nothing of the tasks to come, so what they will ask for is read from its command line.
import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import type { NxJsonConfiguration } from '@nx/devkit';
import type { VariantOptions } from '../options';

const TEXT = { type: 'string' } as const;

export function readCommandLine(
  argv: string[],
  nxJson: NxJsonConfiguration,
  env: NodeJS.ProcessEnv,
): { variant: VariantOptions; jobs?: number; names: string[] } {
  const options = {
    configuration: { ...TEXT, short: 'c' },
    targets: { ...TEXT, short: 't' },
    target: TEXT,
    compiler: TEXT,
  };
  const args = argv.slice(2);
  const { values, positionals } = parseArgs({
    args: args.slice(0, args.includes('--') ? args.indexOf('--') : undefined),
    options,
    strict: false,
  });
  const given = values as Record<string, string | boolean | undefined>;
  const text = (name: string): string | undefined =>
    typeof given[name] === 'string' ? given[name].replace(/^=/, '') : undefined;
  const flag = (name: string): boolean | undefined =>
    given[`no-${name}`] ? false : given[name] === undefined ? undefined : given[name] !== 'false';
  const inTarget = positionals.map((word) => /^[^:]+:[^:]+:([^:]+)$/.exec(word)?.[1]).find(Boolean);
  const profile = text('configuration') ?? inTarget ?? (given.prod ? 'production' : undefined);

  const parallel =
    given.parallel === true
      ? args[args.indexOf('--parallel') + 1]
      : (given.parallel ?? env.NX_PARALLEL ?? nxJson.parallel);
  const [, count, percent] = /^(\d+)(%?)$/.exec(String(parallel)) ?? [];
  const jobs =
    given['no-parallel'] || parallel === 'false'
      ? 1
      : count
        ? Math.floor(Number(count) * (percent ? availableParallelism() / 100 : 1)) || 1
        : undefined;
  // What follows the `run` target is for the program.
  const runs = positionals.some((word) => /:run(?::|$)/.test(word)) || (text('targets') ?? text('target')) === 'run';
  const overrides = {
    debug: flag('debug'),
    optimize: flag('optimize'),
    compiler: text('compiler'),
    static: flag('static'),
  };
  return {
    variant: { profile, ...(!runs && overrides) },
    jobs,
    names: positionals.map((word) => word.replace(/:.*/, '')),
  };
}
