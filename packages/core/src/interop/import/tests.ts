// CTest's tests.
import { groupBy, unique } from '../../collections';
import { SCRATCH } from '../../model/project';
import { basename, dirname, isAbsolute, isInside, join, normalize, relative, withoutExtension } from '../../paths';
import { locate } from '../../toolchain/programs';
import type { ImportReading } from './compiles';
import type { CTest } from './configure';
import { listed, newDraft, programPath, type Draft } from './plan';
import { byKeyword, type Call } from './trace';
import { quoteItem, quoteWord } from './write';

/** Without these a test would pass or fail for the wrong reason. */
const DECISIVE = ['FIXTURES_REQUIRED', 'FIXTURES_SETUP', 'FIXTURES_CLEANUP', 'ENVIRONMENT_MODIFICATION'];
const CARRIED =
  /^(?:WORKING_DIRECTORY|ENVIRONMENT|TIMEOUT|DISABLED|LABELS|COST|WILL_FAIL|(?:PASS|FAIL)_REGULAR_EXPRESSION|_.*)$/;

function propertyOf<T>({ properties = [] }: CTest, name: string): T | undefined {
  return properties.find((one) => one.name === name)?.value as T | undefined;
}

/** A call such as `gtest_discover_tests` registers each case of a program. Running the program runs them all. */
function suiteOf(call: Call, name: string, file: string): CTest {
  const of = (keyword: string): string[] => byKeyword(call, /^[A-Z][A-Z_]+$/)(keyword).flat();
  const values = {
    WORKING_DIRECTORY: join(call.build, of('WORKING_DIRECTORY')[0] ?? '.'),
    ENVIRONMENT: of('ENVIRONMENT'),
    TIMEOUT: Number(of('TIMEOUT')[0]),
  };
  return {
    name,
    command: [file, ...of('EXTRA_ARGS')],
    properties: Object.entries(values).map(([key, value]) => ({ name: key, value })),
  };
}

/** Any other program stays one that `lana build` makes, and gets a test that runs it. */
function looksLikeTest({ label, sources }: Draft): boolean {
  return [label, ...sources].some((name) => /test|spec|check/i.test(name));
}

class Tests {
  /** By their absolute files in CMake's build. */
  private readonly built: Map<string, Draft>;
  private readonly programs: Map<string, Draft>;
  private readonly lost: { name: string; why: string }[] = [];

  constructor(private readonly reading: ImportReading) {
    const { cmake, plan } = reading;
    const loadable = plan.drafts.filter(({ kind }) => kind !== 'static');
    this.built = new Map(
      loadable.flatMap((draft) =>
        (draft.target?.artifacts ?? []).slice(0, 1).map(({ path }) => [join(cmake.build, path), draft]),
      ),
    );
    this.programs = new Map([...this.built].filter(([, { kind }]) => kind === 'executable'));
  }

  add(): void {
    const { cmake, plan } = this.reading;
    const calls = cmake.calls.filter(({ command }) => /_(?:discover|add)_tests$/.test(command));
    const suites = [...this.programs].flatMap(([file, { label }]) =>
      calls
        .filter(({ items }) => items.slice(0, 2).includes(label))
        .slice(0, 1)
        .map((call) => suiteOf(call, label, file)),
    );
    const isCase = ({ name, command = [] }: CTest): boolean =>
      /_NOT_BUILT/.test(name) || suites.some((suite) => suite.command?.[0] === command[0]);
    const tests = [...suites, ...cmake.tests.filter((test) => !isCase(test) && this.isCarried(test))];
    const found = new Map(tests.map((test) => [test, this.foundBy(test)]));
    const uses = groupBy(
      tests.flatMap((test) => [...this.namedBy(test), ...(found.get(test) ?? [])]),
      (draft) => draft,
    );
    // Units are renamed and moved first, since other tests' arguments hold their paths.
    for (const [file, draft] of this.built) {
      const out = relative(cmake.build, file).replace(
        draft.kind === 'shared' || draft.kind === 'library' ? /\.(?:so|dylib|dll)$/ : /\.exe$/,
        '',
      );
      if ([...found.values()].some((all) => all.includes(draft)) && isInside(cmake.build, file))
        draft.out = out === draft.name ? undefined : out;
    }
    const drafts = tests.map((test) => {
      const program = this.programs.get(test.command?.[0] ?? '');
      const isNeeded = plan.drafts.some(({ depends }) => program && depends.includes(program));
      if (!program || !looksLikeTest(program) || program.target?.install || isNeeded || uses.get(program)?.length !== 1)
        return undefined;
      return Object.assign(program, {
        kind: 'test',
        name: `tests/${program.label}`,
        out: program.out && `tests/${basename(program.out)}`,
      });
    });
    tests.forEach((test, index) => this.describe(test, drafts[index] ?? this.runner(test), found.get(test) ?? []));
    for (const [why, all] of groupBy(this.lost, (one) => one.why))
      plan.lost.push(`${why}: ${listed(all.map(({ name }) => name))}.`);
  }

  /** The programs whose paths stand in a test's command. */
  private namedBy({ command = [] }: CTest): Draft[] {
    const holds = (word: string, file: string): boolean =>
      word.includes(file) && !/^[\w./+-]/.test(word.slice(word.indexOf(file) + file.length));
    return command.flatMap(
      (word) =>
        this.programs.get(word) ?? [...this.programs].flatMap(([file, draft]) => (holds(word, file) ? draft : [])),
    );
  }

  /**
   * What a script looks for by itself in CMake's build, and so must find in the same place below `bin/`. Under CTest all
   * is built before any test runs, so only the names in the script and the folders that it is given can tell.
   */
  private foundBy(test: CTest): Draft[] {
    const { cmake, plan } = this.reading;
    const { name, command = [] } = test;
    if (this.programs.has(command[0] ?? '')) return [];
    const scripts = command.filter((word) => isInside(cmake.source, word) && plan.disk.isFile(word));
    const texts = scripts.flatMap((file) => [
      withoutExtension(basename(file)),
      ...(plan.disk
        .read(file)
        .toString('latin1')
        .match(/[\w+-]+/g) ?? []),
    ]);
    const words = new Set([name, ...texts]);
    const given = [...command, ...(propertyOf<string[]>(test, 'ENVIRONMENT') ?? [])]
      .flatMap((word) => word.split(/[=:]/))
      .map((word) => normalize(word));
    const named = [...this.programs].flatMap(([file, draft]) =>
      words.has(basename(file).replace(/\.exe$/, '')) ? draft : [],
    );
    const isWanted = (draft: Draft): boolean => draft.kind !== 'executable' || named.length === 0;
    return unique([
      ...named,
      ...[...this.built].flatMap(([file, draft]) => (given.includes(dirname(file)) && isWanted(draft) ? draft : [])),
    ]);
  }

  private isCarried(test: CTest): boolean {
    const { cmake, plan, places } = this.reading;
    const { name, command = [], properties = [] } = test;
    const [program = ''] = command;
    const decisive = DECISIVE.find((one) => propertyOf(test, one));
    const needsCMake = command.some((word) =>
      ['CMAKE_COMMAND', 'CMAKE_CTEST_COMMAND'].some((key) => cmake.cache.get(key) === word),
    );
    const isMissing = !program || (places.isGenerated(program) && !plan.disk.isFile(program));
    const why = propertyOf(test, 'DISABLED')
      ? 'are disabled'
      : decisive
        ? `have ${decisive}`
        : needsCMake
          ? 'run CMake'
          : isMissing && 'have no program here';
    if (why) this.lost.push({ name, why: `The tests that ${why}` });
    else
      for (const one of properties)
        if (!CARRIED.test(one.name)) this.lost.push({ name, why: `The ${one.name} of the tests` });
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

  /** What stands for a folder of CMake's build that a test reads files in: where they are copied from, or copies of them. */
  private withData(folder: string, program: Draft | undefined): string | undefined {
    const { cmake, places, plan, generated } = this.reading;
    const here = cmake.calls.filter(({ build }) => build === folder);
    const texts = (program?.sources ?? [])
      .map((source) => join(cmake.root, source))
      .filter((file) => plan.disk.isFile(file))
      .map((file) => plan.disk.read(file));
    const filled = here
      .flatMap(({ command, args }) =>
        command === 'configure_file' && !args.includes('COPYONLY') ? join(folder, args[1] ?? '') : [],
      )
      .filter(
        (file) =>
          dirname(file) === folder &&
          !generated.has(file) &&
          texts.some((text) => text.includes(`"${basename(file)}"`)),
      );
    const [kept] = filled.map((file) => generated.keep(file));
    if (kept) return dirname(kept);
    const copy = here.find(({ command, args }) => {
      const target =
        command === 'file' && args[0] === 'COPY'
          ? args[args.indexOf('DESTINATION') + 1]
          : args.includes('COPYONLY') && args[1];
      return target && isInside(folder, join(folder, target));
    });
    return copy && isInside(cmake.source, copy.source) ? places.of(copy.source) : undefined;
  }

  private describe(test: CTest, draft: Draft, found: Draft[]): void {
    const { cmake, places, plan, generated } = this.reading;
    const [program = '', ...args] = test.command ?? [];
    const env = propertyOf<string[]>(test, 'ENVIRONMENT') ?? [];
    const given = join(cmake.build, propertyOf<string>(test, 'WORKING_DIRECTORY') ?? '.');
    const owner = this.programs.get(program);
    draft.depends = unique([...draft.depends, ...this.namedBy(test), ...found]).filter(
      (one) => one !== draft && one !== owner,
    );
    const inBin = (folder: string): string | undefined =>
      [...this.built].some(([file, one]) => found.includes(one) && isInside(folder, file))
        ? join(plan.binDir, relative(cmake.build, folder))
        : undefined;
    const hasPath = (text: string): boolean => text.includes(cmake.top) || text.includes(cmake.build);
    const own = places.isGenerated(given) ? (inBin(given) ?? this.withData(given, owner)) : places.of(given);
    // A path in a macro has become relative to the project's folder.
    const macros = (owner?.target?.compileGroups ?? []).flatMap(({ defines = [] }) =>
      defines.map(({ define }) => define),
    );
    const dir = macros.some(hasPath) ? '.' : (own ?? ([...args, ...env].some(hasPath) ? '.' : SCRATCH));
    if (own && own !== dir)
      this.lost.push({ name: test.name, why: "The folder of these tests, whose macros hold paths from the project's" });
    const pathOf = (path: string): string => {
      const tool = this.programs.get(path);
      if (tool) return programPath(tool, plan);
      if (!places.isGenerated(path) || generated.has(path)) return generated.file(path);
      if (plan.disk.isFile(path)) return generated.keep(path);
      // What a test would write in CMake's folder goes to Lana's.
      return inBin(path) ?? join(plan.keys.build_dir ?? 'build', plan.disk.isFolder(path) ? '.' : basename(path));
    };
    const words = (list: string[]): string | undefined =>
      list.map((word) => quoteWord(places.inText(word, dir, pathOf))).join(' ') || undefined;
    const pattern = (name: string): string | undefined => {
      const patterns = propertyOf<string[]>(test, name);
      return patterns && JSON.stringify(patterns.join('|'));
    };
    const onPath =
      isAbsolute(program) && places.isForeign(program) && locate(plan.disk, basename(program), cmake.root, cmake.env);
    Object.assign(draft.keys, {
      'test-program':
        draft === owner ? undefined : quoteItem(owner?.name ?? (onPath ? basename(program) : pathOf(program))),
      'test-args': words(args),
      'test-env': words(env),
      'test-dir': dir === '.' ? undefined : dir === SCRATCH ? dir : quoteItem(dir),
      'test-fails': propertyOf(test, 'WILL_FAIL') ? 'true' : undefined,
      'test-prints': pattern('PASS_REGULAR_EXPRESSION'),
      'test-never-prints': pattern('FAIL_REGULAR_EXPRESSION'),
      timeout: String(propertyOf<number>(test, 'TIMEOUT') || '') || undefined,
    });
  }
}

export function readTests(reading: ImportReading): void {
  new Tests(reading).add();
}
