// CTest's tests.
import { groupBy, unique } from '../../collections';
import { basename, dirname, isAbsolute, isInside, join } from '../../paths';
import { SCRATCH } from '../../model/project';
import { locate } from '../../toolchain/programs';
import type { Reading } from './compiles';
import type { CTest } from './configure';
import { newDraft, programPath, type Draft } from './plan';
import { quoteItem, quoteWord } from './write';

/** Without these a test would pass or fail for the wrong reason. */
const DECISIVE = ['WILL_FAIL', 'PASS_REGULAR_EXPRESSION', 'FIXTURES_REQUIRED', 'FIXTURES_SETUP', 'FIXTURES_CLEANUP'];
const CARRIED = ['WORKING_DIRECTORY', 'ENVIRONMENT', 'TIMEOUT', 'DISABLED', 'LABELS', 'COST'];

function propertyOf<T>({ properties = [] }: CTest, name: string): T | undefined {
  return properties.find((one) => one.name === name)?.value as T | undefined;
}

class Tests {
  private readonly programs: Map<string, Draft>;

  constructor(private readonly reading: Reading) {
    const { cmake, plan } = reading;
    const programs = plan.drafts.filter(({ kind }) => kind === 'executable');
    this.programs = new Map(
      programs.flatMap((draft) => (draft.target?.artifacts ?? []).map(({ path }) => [join(cmake.build, path), draft])),
    );
  }

  add(): void {
    const { cmake, plan } = this.reading;
    // These register each case of a framework as a test. Running the program runs them all.
    const whole = cmake.calls
      .filter(({ command }) => /_(?:discover|add)_tests$/.test(command))
      .flatMap(({ items }) => items.slice(0, 2));
    const isCase = ({ name, command = [] }: CTest): boolean =>
      /_NOT_BUILT/.test(name) || whole.includes(this.programs.get(command[0] ?? '')?.label ?? '');
    const suites = [...this.programs].flatMap(([file, { label }]) =>
      whole.includes(label) ? { name: label, command: [file] } : [],
    );
    const tests = [...suites, ...cmake.tests.filter((test) => !isCase(test) && this.isCarried(test))];
    const uses = groupBy(
      tests.flatMap((test) => [
        ...(test.command ?? []).flatMap((word) => this.programs.get(word) ?? []),
        ...this.startedBy(test),
      ]),
      (draft) => draft,
    );
    // Units are renamed first, since other tests' arguments hold their paths.
    const drafts = tests.map((test) => {
      const program = this.programs.get(test.command?.[0] ?? '');
      const isNeeded = plan.drafts.some(({ depends }) => program && depends.includes(program));
      if (!program || program.target?.install || isNeeded || uses.get(program)?.length !== 1) return undefined;
      return Object.assign(program, {
        kind: 'test',
        name: `tests/${program.label}`,
        out: program.out && `tests/${basename(program.out)}`,
      });
    });
    tests.forEach((test, index) =>
      this.describe(test, drafts[index] ?? this.runner(test), drafts[index] === undefined),
    );
  }

  /** The programs that a test's scripts name. Under CTest all are built before any test runs, so nothing else says. */
  private startedBy({ command = [] }: CTest): Draft[] {
    const { cmake, plan } = this.reading;
    const scripts = this.programs.has(command[0] ?? '')
      ? []
      : command.filter((word) => isInside(cmake.source, word) && plan.disk.isFile(word));
    const words = new Set(
      scripts.flatMap(
        (file) =>
          plan.disk
            .read(file)
            .toString('latin1')
            .match(/[\w+-]+/g) ?? [],
      ),
    );
    return [...this.programs].flatMap(([file, draft]) =>
      words.has(basename(file).replace(/\.exe$/, '')) ? draft : [],
    );
  }

  private isCarried(test: CTest): boolean {
    const { cmake, plan } = this.reading;
    const { name, command = [], properties = [] } = test;
    const decisive = DECISIVE.find((one) => propertyOf(test, one));
    const needsCMake = command.some((word) =>
      ['CMAKE_COMMAND', 'CMAKE_CTEST_COMMAND'].some((key) => cmake.cache.get(key) === word),
    );
    const isMade = !this.programs.has(command[0] ?? '') && this.reading.places.isGenerated(command[0] ?? '');
    const why = propertyOf(test, 'DISABLED')
      ? 'is disabled'
      : decisive
        ? `has ${decisive}`
        : needsCMake || isMade
          ? 'needs CMake'
          : command.length === 0
            ? 'has no program here'
            : undefined;
    const others = properties.map((one) => one.name).filter((one) => !CARRIED.includes(one) && !one.startsWith('_'));
    if (why) plan.lost.push(`The test ${name}, which ${why}.`);
    else if (others.length > 0) plan.lost.push(`The test ${name}: its ${others.join(', ')}.`);
    return !why;
  }

  private runner({ name: label }: CTest): Draft {
    const { drafts } = this.reading.plan;
    const stem = `tests/${label.replace(/[^\w.+-]+/g, '-').replace(/^\./, '_')}`;
    let name = stem;
    for (let n = 2; drafts.some((draft) => draft.name === name); n++) name = `${stem}-${n}`;
    const draft = newDraft({ label, name, kind: 'test' });
    drafts.push(draft);
    return draft;
  }

  /** The user's folder that a test's own is like, because CMake copies files from there. */
  private original(folder: string): string | undefined {
    const { calls, source, build } = this.reading.cmake;
    const copy = calls.find(({ command, args, build: from }) => {
      const target =
        command === 'file' && args[0] === 'COPY'
          ? args[args.indexOf('DESTINATION') + 1]
          : args.includes('COPYONLY') && args[1];
      return target && from === folder && isInside(folder, join(from, target));
    });
    return copy && isInside(source, copy.source) && isInside(build, folder) ? copy.source : undefined;
  }

  private describe(test: CTest, draft: Draft, runsAnother: boolean): void {
    const { cmake, places, plan, generated } = this.reading;
    const [program = '', ...args] = test.command ?? [];
    const env = propertyOf<string[]>(test, 'ENVIRONMENT') ?? [];
    const given = propertyOf<string>(test, 'WORKING_DIRECTORY') ?? cmake.build;
    const owner = this.programs.get(program);
    const hasPath = (text: string): boolean => text.includes(cmake.top) || text.includes(cmake.build);
    // A path in a macro has become relative to the project's folder.
    const macros = (owner?.target?.compileGroups ?? []).flatMap(({ defines = [] }) =>
      defines.map(({ define }) => define),
    );
    const own = places.isGenerated(given) ? this.original(given) : given;
    draft.depends = unique([...draft.depends, ...this.startedBy(test)]);
    const holdsPrograms = (path: string): boolean =>
      [...this.programs].some(([file, one]) => dirname(file) === path && draft.depends.includes(one));
    const usual = holdsPrograms(given) ? plan.binDir : [...args, ...env].some(hasPath) ? '.' : SCRATCH;
    const dir = macros.some(hasPath) ? '.' : own ? places.of(own) : usual;
    if (own && places.of(own) !== dir)
      plan.lost.push(
        `The test ${test.name}: its folder ${places.of(own)}. It runs in the project's, where the paths in its macros hold.`,
      );
    const pathOf = (path: string): string => {
      const tool = this.programs.get(path);
      if (tool && tool !== draft && tool !== owner) draft.depends = unique([...draft.depends, tool]);
      if (holdsPrograms(path)) return plan.binDir;
      // What a test would write in CMake's folder goes to Lana's.
      return tool
        ? programPath(tool, plan)
        : places.isGenerated(path) && !generated.has(path)
          ? join(plan.keys.build_dir ?? 'build', path === cmake.build ? '.' : basename(path))
          : generated.file(path);
    };
    const words = (list: string[]): string | undefined =>
      list.map((word) => quoteWord(places.inText(word, dir, pathOf))).join(' ') || undefined;
    const onPath = isAbsolute(program) && locate(plan.disk, basename(program), cmake.root, cmake.env);
    Object.assign(draft.keys, {
      'test-program': runsAnother
        ? quoteItem(owner?.name ?? (onPath && places.isForeign(program) ? basename(program) : places.of(program)))
        : undefined,
      'test-args': words(args),
      'test-env': words(env),
      'test-dir': dir === '.' ? undefined : dir === SCRATCH ? dir : quoteItem(dir),
      timeout: String(propertyOf<number>(test, 'TIMEOUT') || '') || undefined,
    });
  }
}

export function readTests(reading: Reading): void {
  new Tests(reading).add();
}
