import { EXPORT_FORMATS } from '@lana/core/commands';
import { hasOutput, isBenchmark, isProgram, type Unit } from '@lana/core/model';
import { OPTION_LIST, UsageError } from '../arguments';
import type { CommandCall } from '../build';
import { complete, COMPLETING_SHELLS, completionScript, type Completable } from '../completion';
import {
  buildCommand,
  installCommand,
  lintCommand,
  packCommand,
  runCommand,
  setupCommand,
  testCommand,
  watchCommand,
} from './building';
import { exportCommand } from './export';
import { cacheCommand, cleanCommand, formatCommand, uninstallCommand } from './files';
import { devenvCommand, graphCommand, listCommand, optionsCommand } from './inspecting';
import { benchCommand, coverageCommand, pgoCommand } from './measuring';
import { scriptCommand } from './script';
import { importCommand, initCommand } from './starting';

export interface Command extends Completable {
  /** Its operands, for the help. It also says how many it takes, and whether words may follow `--`. */
  usage: string;
  help: string;
  /** Set if words may follow `--`, though the usage does not say so. */
  takesRest?: true;
  run: (invocation: CommandCall) => number | Promise<number>;
}

function units(fits: (unit: Unit) => boolean = () => true): Completable['operands'] {
  return (project) => project().units.flatMap((unit) => (fits(unit) ? unit.name : []));
}

const programs = units((unit) => isProgram(unit) && hasOutput(unit));
const tests = units(({ kind }) => kind === 'test');

function completionCommand({ args, operands: [name = ''], terminal }: CommandCall): number {
  const shell = COMPLETING_SHELLS.find((known) => known === name);
  if (!shell) throw new UsageError(`For which shell? Choose from ${COMPLETING_SHELLS.join(', ')}.`);
  const lines = args.rest.length > 0 ? complete(COMMANDS, shell, args.rest, terminal.cwd) : [completionScript(shell)];
  for (const line of lines) terminal.line(line);
  return 0;
}

export const COMMANDS: Map<string, Command> = new Map(
  Object.entries<Command>({
    init: { usage: '<name>', help: 'start a project in a new folder', run: initCommand },
    import: {
      usage: 'cmake',
      help: 'write a config.ini for the CMake project in this folder',
      run: importCommand,
      operands: () => ['cmake'],
    },
    build: {
      usage: '[unit...]',
      help: 'build everything but tests, examples and benchmarks, or the units named',
      run: buildCommand,
      operands: units(),
    },
    run: { usage: '[unit] [-- args]', help: 'build a program and run it', run: runCommand, operands: programs },
    test: { usage: '[unit...] [-- args]', help: 'build the tests and run them', run: testCommand, operands: tests },
    watch: { usage: '[unit] [-- args]', help: 'build on every save', run: watchCommand, operands: units() },
    script: {
      usage: '[name] [-- args]',
      help: 'build what an entry of [scripts] names, and run it',
      run: scriptCommand,
      operands: (project) => [...project().config.scripts.keys()],
    },
    bench: {
      usage: '[unit...] [-- args]',
      help: 'build the benchmarks optimized, and run one at a time',
      run: benchCommand,
      operands: units(isBenchmark),
    },
    coverage: {
      usage: '[unit...] [-- args]',
      help: 'run the tests, and report the lines that they reach',
      run: coverageCommand,
      operands: tests,
    },
    pgo: {
      usage: '[unit] [-- args]',
      help: 'run a program, and optimize it for what it did',
      run: pgoCommand,
      operands: programs,
    },
    clean: { usage: '', help: 'remove what Lana made', run: cleanCommand },
    cache: { usage: '', help: 'show the cache of objects that all your projects share', run: cacheCommand },
    setup: { usage: '', help: 'fetch and build [dependencies]; every build does this first', run: setupCommand },
    list: { usage: '', help: 'show the units', run: listCommand },
    options: { usage: '', help: 'show the options and checks, with their values', run: optionsCommand },
    graph: { usage: '', help: 'show what depends on what', run: graphCommand },
    lint: { usage: '[unit...]', help: 'run clang-tidy', run: lintCommand, operands: units() },
    format: { usage: '', help: 'run clang-format', run: formatCommand },
    export: {
      usage: `<${EXPORT_FORMATS.join('|')}>`,
      help: "write a build file, or an editor's settings",
      run: exportCommand,
      operands: () => EXPORT_FORMATS,
    },
    install: { usage: '', help: 'copy programs, libraries and headers below --prefix', run: installCommand },
    uninstall: { usage: '', help: 'remove what install put below --prefix', run: uninstallCommand },
    pack: { usage: '', help: 'write the installed files as one archive', run: packCommand },
    devenv: { usage: '', help: "print a script that puts the project's programs on PATH", run: devenvCommand },
    completion: {
      usage: `<${COMPLETING_SHELLS.join('|')}>`,
      help: 'print a script that completes commands, units and profiles',
      run: completionCommand,
      operands: () => COMPLETING_SHELLS,
      takesRest: true,
    },
  }),
);

export function helpText(): string {
  const row = (left: string, right: string): string => `  ${left.padEnd(34)}${right}`;
  const options = OPTION_LIST.map(([name, { short, shortOnly, takes = [], only, help }]) => {
    const spellings = [short && `-${short}`, !shortOnly && `--${name}`].filter(Boolean).join(', ');
    return row([spellings, ...takes.map((word) => `<${word}>`)].join(' '), only ? `${only.join(', ')}: ${help}` : help);
  });
  const commands = [...COMMANDS].map(([name, { usage, help }]) => row(`${name} ${usage}`, help));
  return [
    'Lana builds C and C++ with no build files.',
    '',
    'Usage: lana <command> [options]',
    '',
    'Commands:',
    ...commands,
    '',
    'Options:',
    ...options,
  ].join('\n');
}
