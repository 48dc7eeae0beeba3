import { OPTION_LIST } from '../arguments';
import type { Invocation } from '../build';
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
import {
  cacheCommand,
  cleanCommand,
  exportCommand,
  formatCommand,
  importCommand,
  initCommand,
  uninstallCommand,
} from './files';
import { devenvCommand, graphCommand, listCommand, optionsCommand } from './inspecting';

export interface Command {
  /** Its operands, for the help. It also says how many it takes, and whether words may follow `--`. */
  usage: string;
  help: string;
  run: (invocation: Invocation) => number | Promise<number>;
}

export const COMMANDS = new Map<string, Command>(
  Object.entries({
    init: { usage: '<name>', help: 'start a project in a new folder', run: initCommand },
    import: { usage: 'cmake', help: 'write a config.ini for the CMake project in this folder', run: importCommand },
    build: {
      usage: '[unit...]',
      help: 'build everything but tests and examples, or the units named',
      run: buildCommand,
    },
    run: { usage: '[unit] [-- args]', help: 'build a program and run it', run: runCommand },
    test: { usage: '[unit...] [-- args]', help: 'build the tests and run them', run: testCommand },
    watch: { usage: '[unit] [-- args]', help: 'build on every save', run: watchCommand },
    clean: { usage: '', help: 'remove what Lana made', run: cleanCommand },
    cache: { usage: '', help: 'show the cache of objects that all your projects share', run: cacheCommand },
    setup: { usage: '', help: 'fetch and build [dependencies]; every build does this first', run: setupCommand },
    list: { usage: '', help: 'show the units', run: listCommand },
    options: { usage: '', help: 'show the options and checks, with their values', run: optionsCommand },
    graph: { usage: '', help: 'show what depends on what', run: graphCommand },
    lint: { usage: '[unit...]', help: 'run clang-tidy', run: lintCommand },
    format: { usage: '', help: 'run clang-format', run: formatCommand },
    export: { usage: '<ninja|make>', help: 'write a build file that works without Lana', run: exportCommand },
    install: { usage: '', help: 'copy programs, libraries and headers below --prefix', run: installCommand },
    uninstall: { usage: '', help: 'remove what install put below --prefix', run: uninstallCommand },
    pack: { usage: '', help: 'write the installed files as one archive', run: packCommand },
    devenv: { usage: '', help: "print a script that puts the project's programs on PATH", run: devenvCommand },
  }),
);

export function helpText(): string {
  const row = (left: string, right: string): string => `  ${left.padEnd(32)}${right}`;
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
