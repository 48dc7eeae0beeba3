// CTest's tests.
import { groupBy, unique } from '../../collections';
import { locate } from '../../disk/programs';
import { SCRATCH } from '../../model/project';
import { basename, dirname, isAbsolute, isInside, join, normalize, relative, withoutExtension } from '../../paths';
import type { ImportReading } from './compiles';
import type { CTest } from './configure';
import { artifactsOf } from './file-api';
import { freeName, listed, newDraft, programPath, type Draft } from './plan';
import { byKeyword, type Call } from './trace';
import { quoteItem, quoteWord } from './write';

/** Without these properties a test would pass or fail for the wrong reason. */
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

/** A program that does not look like a test stays one that `lana build` makes, and gets a test that runs it. */
function looksLikeTest({ label, sources }: Draft): boolean {
  return [label, ...sources].some((name) => /test|spec|check/i.test(name));
}

class Tests {
  /** The units that can be run or loaded, by their absolute files in CMake's build. */
  private readonly built = new Map<string, Draft>();
  private readonly programs: Map<string, Draft>;
  private readonly lost: { name: string; why: string }[] = [];

  constructor(private readonly reading: ImportReading) {
    const { cmake, plan } = reading;
    for (const draft of plan.drafts) {
      const [file] = draft.target && draft.kind !== 'static' ? artifactsOf(cmake.build, draft.target) : [];
      if (file) this.built.set(file, draft);
    }
    this.programs = new Map([...this.built].filter(([, { kind }]) => kind === 'executable'));
  }

  add(): void {
    const { cmake, plan } = this.reading;
    const calls = cmake.calls.filter(({ command }) => /_(?:discover|add)_tests$/.test(command));
    const suites = [...this.programs].flatMap(([file, { label }]) => {
      const call = calls.find(({ items }) => items.slice(0, 2).includes(label));
      return call ? suiteOf(call, label, file) : [];
    });
    const isCase = ({ name, command = [] }: CTest): boolean =>
      /_NOT_BUILT/.test(name) || suites.some((suite) => suite.command?.[0] === command[0]);
    const tests = [...suites, ...cmake.tests.filter((test) => !isCase(test) && this.isCarried(test))];
    const found = new Map(tests.map((test) => [test, this.foundBy(test)]));
    const uses = tests.flatMap((test) => [...this.namedBy(test), ...(found.get(test) ?? [])]);
    // Units are renamed and moved first, since other tests' arguments hold their paths.
    for (const [file, draft] of this.built) {
      const suffix = draft.kind === 'shared' || draft.kind === 'library' ? /\.(?:so|dylib|dll)$/ : /\.exe$/;
      const out = relative(cmake.build, file).replace(suffix, '');
      if ([...found.values()].some((all) => all.includes(draft)) && isInside(cmake.build, file))
        draft.out = out === draft.name ? undefined : out;
    }
    const drafts = tests.map((test) => {
      const program = this.programs.get(test.command?.[0] ?? '');
      if (!program || !looksLikeTest(program) || program.target?.install) return undefined;
      const isNeeded = plan.drafts.some(({ depends }) => depends.includes(program));
      if (isNeeded || uses.filter((one) => one === program).length !== 1) return undefined;
      program.kind = 'test';
      program.name = `tests/${program.label}`;
      program.out &&= `tests/${basename(program.out)}`;
      return program;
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
    const texts = scripts.flatMap((file) => {
      const text = plan.disk.read(file).toString('latin1');
      return [withoutExtension(basename(file)), ...(text.match(/[\w+-]+/g) ?? [])];
    });
    const words = new Set([name, ...texts]);
    const given = [...command, ...(propertyOf<string[]>(test, 'ENVIRONMENT') ?? [])]
      .flatMap((word) => word.split(/[=:]/))
      .map(normalize);
    const named = [...this.programs].flatMap(([file, draft]) =>
      words.has(basename(file).replace(/\.exe$/, '')) ? draft : [],
    );
    const isWanted = (draft: Draft): boolean => draft.kind !== 'executable' || named.length === 0;
    return unique([
      ...named,
      ...[...this.built].flatMap(([file, draft]) => (given.includes(dirname(file)) && isWanted(draft) ? draft : [])),
    ]);
  }

  /** Why a test cannot be carried over, if it cannot. The words follow "The tests that". */
  private obstacleTo(test: CTest): string | undefined {
    const { cmake, plan, places } = this.reading;
    const { command = [] } = test;
    const [program] = command;
    if (propertyOf(test, 'DISABLED')) return 'are disabled';
    const decisive = DECISIVE.find((one) => propertyOf(test, one));
    if (decisive) return `have ${decisive}`;
    const tools = ['CMAKE_COMMAND', 'CMAKE_CTEST_COMMAND'].map((key) => cmake.cache.get(key));
    if (command.some((word) => tools.includes(word))) return 'run CMake';
    return !program || (places.isGenerated(program) && !plan.disk.isFile(program)) ? 'have no program here' : undefined;
  }

  private isCarried(test: CTest): boolean {
    const { name, properties = [] } = test;
    const obstacle = this.obstacleTo(test);
    if (obstacle) this.lost.push({ name, why: `The tests that ${obstacle}` });
    else
      for (const one of properties)
        if (!CARRIED.test(one.name)) this.lost.push({ name, why: `The ${one.name} of the tests` });
    return !obstacle;
  }

  private runner({ name: label }: CTest): Draft {
    const { drafts } = this.reading.plan;
    const stem = `tests/${label.replace(/[^\w.+-]+/g, '-').replace(/^\./, '_')}`;
    const name = freeName(stem, (one) => drafts.some((draft) => draft.name === one));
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
