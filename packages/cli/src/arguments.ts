import { parseArgs } from 'node:util';
import { didYouMean, LanaError } from '@lana/core/base';
import { isBuiltInProfile } from '@lana/core/model';

interface CommandOption {
  short?: string;
  /** The names of the words that it takes. */
  takes?: string[];
  /** The commands that accept it; all that read a project, when left out. */
  only?: string[];
  /** Has no long form. */
  shortOnly?: boolean;
  help: string;
}

export const OPTIONS = {
  debug: { short: 'd', help: 'the debug profile' },
  optimize: { short: 'O', help: 'the release profile' },
  profile: { takes: ['name'], help: 'asan, ubsan, tsan, coverage, relwithdebinfo, or your own; a,b stacks two' },
  define: { short: 'D', takes: ['name=value'], help: "set an option; for import, one of CMake's variables" },
  static: { short: 's', help: 'link programs statically' },
  verbose: { short: 'v', help: 'print the units and every command' },
  parallel: { short: 'p', help: 'build in parallel, whatever config.ini says' },
  jobs: { short: 'j', takes: ['n'], help: 'run this many steps at once' },
  'keep-going': { short: 'k', help: 'after a failure, build all that does not depend on it' },
  output: { short: 'o', takes: ['name'], help: 'set project_name' },
  I: { short: 'I', shortOnly: true, takes: ['dir'], help: 'add to include_dirs' },
  L: { short: 'L', shortOnly: true, takes: ['dir'], help: 'add to lib_search_paths' },
  l: { short: 'l', shortOnly: true, takes: ['lib'], help: 'add to libraries' },
  compiler: { short: 'c', takes: ['bin'], help: 'the C++ compiler' },
  toolchain: { takes: ['gcc|clang|msvc|zig'], help: 'the family of compilers' },
  config: { takes: ['file'], help: 'read this in place of config.ini' },
  'shared-lib': { takes: ['name', 'source'], help: 'add the shared library lib/<name>' },
  tool: { takes: ['name', 'source'], help: 'add the program tools/<name>' },
  explain: {
    only: ['build', 'run', 'test', 'lint', 'watch', 'script', 'bench', 'pgo', 'coverage'],
    help: 'say why each step runs',
  },
  'dry-run': {
    short: 'n',
    only: ['build', 'clean', 'setup', 'uninstall', 'import', 'export'],
    help: 'say what would be done, and do nothing',
  },
  trace: {
    takes: ['file'],
    only: ['build', 'test', 'lint'],
    help: 'write a Perfetto trace, and name the slowest steps',
  },
  junit: { takes: ['file'], only: ['test', 'coverage'], help: 'write the results as JUnit XML' },
  with: {
    takes: ['command'],
    only: ['run', 'watch', 'bench', 'pgo'],
    help: 'run under a debugger: --with "gdb --args"',
  },
  run: { only: ['watch'], help: 'restart the program after each build' },
  json: { only: ['list', 'options'], help: 'print JSON' },
  dot: { only: ['graph'], help: 'print Graphviz' },
  check: { only: ['format'], help: 'change nothing, and fail if a file needs it' },
  clear: { only: ['cache'], help: 'empty it' },
  prefix: { takes: ['dir'], only: ['install', 'uninstall'], help: 'the top of the installed tree' },
  shell: { takes: ['bash|zsh|fish|sh|powershell'], only: ['devenv'], help: 'the shell to write for' },
  info: { only: ['devenv'], help: 'show the folders in place of the script' },
  shaders: { only: ['init'], help: 'turn on shaders' },
  help: { short: 'h', help: 'this text' },
  version: { help: "Lana's version" },
} satisfies Record<string, CommandOption>;

export type OptionName = keyof typeof OPTIONS;
export const OPTION_LIST = Object.entries(OPTIONS) as [OptionName, CommandOption][];

export class UsageError extends LanaError {}

export class Arguments {
  /** The command, then its operands. */
  readonly words: string[] = [];
  /** What follows `--`. */
  readonly rest: string[] = [];
  private readonly given = new Map<OptionName, string[][]>();

  constructor(argv: string[]) {
    const options = Object.fromEntries(
      OPTION_LIST.map(([name, { short, takes }]) => [
        name,
        { type: takes ? ('string' as const) : ('boolean' as const), ...(short && { short }) },
      ]),
    );
    const { tokens } = parseArgs({ args: argv, options, strict: false, tokens: true });
    for (let token = tokens.shift(); token; token = tokens.shift()) {
      if (token.kind === 'option-terminator') {
        this.rest = argv.slice(token.index + 1);
        break;
      }
      if (token.kind === 'positional') {
        this.words.push(token.value);
        continue;
      }
      const written = argv[token.index] ?? '';
      const [name, { takes = [] } = {}] = OPTION_LIST.find(([known]) => known === token.name) ?? [];
      if (!name) throw unknownOption(/^-\w{3,}$/.test(written) ? written : token.rawName);
      const values =
        token.value === undefined || (!token.inlineValue && token.value.startsWith('-')) ? [] : [token.value];
      const next = tokens[0];
      if (takes.length > 1 && next?.kind === 'positional') {
        values.push(next.value);
        tokens.shift();
      }
      if (values.length !== takes.length || values.includes('')) {
        throw new UsageError(`${token.rawName} takes ${takes.map((word) => `<${word}>`).join(' ') || 'no value'}.`);
      }
      this.given.set(name, [...this.all(name), values]);
    }
  }

  has(name: OptionName): boolean {
    return this.given.has(name);
  }

  /** The words of each use of an option. */
  all(name: OptionName): string[][] {
    return this.given.get(name) ?? [];
  }

  last(name: OptionName): string | undefined {
    return this.all(name).at(-1)?.[0];
  }

  checkFor(command: string): void {
    for (const [name, { only }] of OPTION_LIST) {
      if (this.has(name) && only && !only.includes(command))
        throw new UsageError(`--${name} is for lana ${only.join(', ')}.`);
    }
  }
}

function unknownOption(written: string): UsageError {
  if (isBuiltInProfile(written.slice(2)))
    return new UsageError(`Unknown option: ${written} (did you mean --profile ${written.slice(2)}?)`);
  const names = OPTION_LIST.filter(([, { shortOnly }]) => !shortOnly).map(([name]) => `--${name}`);
  const otherCase =
    written.length === 2 &&
    OPTION_LIST.find(([, { short }]) => short?.toLowerCase() === written.charAt(1).toLowerCase());
  const hint = otherCase
    ? ` (did you mean -${otherCase[1].short}?)`
    : didYouMean(written, written.length > 2 ? names : [], '. lana help lists them.');
  return new UsageError(`Unknown option: ${written}${hint}`);
}
