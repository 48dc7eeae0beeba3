// Nx tells a hook nothing of the tasks to come, and forwards a flag to no task that another depends on. So the flags
// are read from its command line, together with the targets that they are meant for.
import { host } from '@lana/core/base';
import type { NxJsonConfiguration } from '@nx/devkit';
import { flagsOf, type VariantOptions } from '../../options';

export interface CommandLine {
  targets: string[];
  /** The names and patterns that choose projects: `*` for all. None if the current folder chooses. */
  projects?: string[];
  excluded: string[];
  configuration?: string;
  flags: VariantOptions;
  /** The number that `--parallel` gives. */
  jobs?: number;
  /** What follows `--`. */
  rest: string[];
  /** The options for a program's target that stand before `--`. Nx hands none of those to a task. */
  beforeRest?: { with?: string; unit?: string };
  junit?: string;
  /** The value of `--output-style`. */
  style?: string;
}

/** Nx's own options that take one value, and those that take all the words up to the next option. */
const SINGLE =
  /^(?:c|configuration|project|compiler|profile|parallel|base|head|output-?[sS]tyle|graph|runner|with|unit|prefix|junit|define|D)$/;
const LISTS = /^(?:t|targets?|p|projects|exclude|files)$/;
const REPEATED = ['define', 'D'];
const MANY = ['run-many', 'affected'];

function split(words: readonly string[]): { options: Map<string, string[]>; operands: string[] } {
  const options = new Map<string, string[]>();
  const operands: string[] = [];
  for (let i = 0; i < words.length; i++) {
    const [, name, joined] = /^--?([\w-]+)(?:=(.*))?$/s.exec(words[i] ?? '') ?? [];
    if (name === undefined) {
      if (words[i] !== '--') operands.push(words[i] ?? '');
      continue;
    }
    const values = joined === undefined ? [] : [joined];
    const takes = (word: string): boolean =>
      !word.startsWith('-') &&
      (LISTS.test(name) || (values.length === 0 && (SINGLE.test(name) || /^(?:true|false)$/.test(word))));
    while (i + 1 < words.length && takes(words[i + 1] ?? '')) values.push(words[++i] ?? '');
    options.set(name, LISTS.test(name) || REPEATED.includes(name) ? [...(options.get(name) ?? []), ...values] : values);
  }
  return { options, operands };
}

function jobsOf(parallel: string | number | undefined): number | undefined {
  const [, count, percent] = /^(\d+)(%?)$/.exec(String(parallel)) ?? [];
  if (parallel === 'false') return 1;
  return count ? Math.floor(Number(count) * (percent ? host.cores() / 100 : 1)) || 1 : undefined;
}

export function readCommandLine(argv: string[], nxJson: NxJsonConfiguration, env: NodeJS.ProcessEnv): CommandLine {
  const words = argv.slice(2).flatMap((word) => (/^-D[\w-]+=/.test(word) ? ['-D', word.slice('-D'.length)] : word));
  // What follows `--` goes to the tasks as well, but none of it is Nx's own.
  const { options, operands } = split(words.slice(0, words.includes('--') ? words.indexOf('--') : undefined));
  const all = split(words).options;
  const values = (names: string[]): string[] => names.flatMap((name) => options.get(name) ?? []);
  const text = (...names: string[]): string | undefined => values(names).at(-1);
  const list = (...names: string[]): string[] => values(names).flatMap((item) => item.split(/[, ]/));
  const flag = (name: string): boolean | undefined =>
    all.has(`no-${name}`) ? false : all.has(name) ? all.get(name)?.[0] !== 'false' : undefined;
  const parallel = options.has('parallel') ? text('parallel') : (env.NX_PARALLEL ?? nxJson.parallel);
  const common = {
    excluded: list('exclude'),
    configuration: text('c', 'configuration') ?? (options.has('prod') ? 'production' : undefined),
    flags: flagsOf({
      debug: flag('debug'),
      optimize: flag('optimize'),
      static: flag('static'),
      compiler: all.get('compiler')?.[0],
      define: REPEATED.flatMap((name) => all.get(name) ?? []),
    }),
    rest: argv.includes('--') ? argv.slice(argv.indexOf('--') + 1) : [],
    beforeRest: argv.includes('--') ? { with: text('with'), unit: text('unit') } : undefined,
    junit: text('junit'),
    style: text('output-style', 'outputStyle'),
    jobs: options.has('no-parallel') ? 1 : jobsOf(parallel),
  };
  const [command = '', operand] = operands;
  if (MANY.includes(command)) {
    const projects = list('p', 'projects');
    return { ...common, targets: list('t', 'target', 'targets'), projects: projects.length > 0 ? projects : ['*'] };
  }
  // `nx run app:build:release`, `nx app:build`, `nx build app`, and the last two with no project.
  const task = command === 'run' ? (operand ?? '') : command;
  const [first = '', second, third] = task.split(':');
  const project = text('project', 'p') ?? (second === undefined ? (command === 'run' ? undefined : operand) : first);
  return {
    ...common,
    targets: [second ?? text('target', 't') ?? first],
    projects: project === undefined ? undefined : [project],
    configuration: common.configuration ?? third,
  };
}
