// Compiles one source to one object.
import type { Counts } from '../features/pgo/training-data';
import { isUniversal } from '../flags/architectures';
import { COUNTING } from '../flags/options';
import { mapsFolder } from '../flags/path-maps';
import { host } from '../host';
import { basename, dirname, extension, isAbsolute, withoutExtension } from '../paths';
import { isSource } from '../sources/languages';
import { COMPILE_TIME } from '../sources/lexer';
import { readSource } from '../sources/read';
import type { Lookups } from '../sources/scanner';
import { dialectOf } from '../toolchain/dialects';
import type { Driver } from '../toolchain/driver';
import type { IncludeSearch } from '../toolchain/include-search';
import { filesWrittenBy, profileData } from './flag-files';
import type { Invocation, StepKind } from './kind';
import { cacheVariables } from './launcher';
import { compilerRun, namedByFlags, READS_SOURCE, type SourceStep } from './source-step';
import { fileIn, filesIn, newStep, type Need } from './step';

export interface CompileStep extends SourceStep {
  /** What an earlier run of the program has counted, for the compiler to optimize with. */
  counts?: Counts;
  /** The source's precompiled header. If that is not optional, the flags start by including the header. */
  pch?: Need | 'auto';
}

export interface CompilePlan extends Pick<CompileStep, 'unit' | 'verbose' | 'counts' | 'pch'> {
  source: string;
  object: string;
  inputs: string[];
  /** For a step that gives the compiler another file than the source. */
  input?: string;
  extra?: string[];
  /** The text of a UTF-16 source. Compilers cannot read that, so they get a copy that claims to be the original. */
  transcoded?: string;
}

export function compileStep(driver: Driver, plan: CompilePlan): CompileStep {
  const { source, object, inputs, extra, transcoded, unit, verbose, counts, pch } = plan;
  const { project, parsed, language } = driver;
  const stem = withoutExtension(object);
  const copy = transcoded === undefined ? undefined : `${stem}.utf8${extension(source)}`;
  const input = copy ?? plan.input ?? source;
  const splits =
    driver.flags.includes('-g') && parsed.options.some(({ name, value }) => name === '-gsplit-dwarf' && !value);
  const endings =
    language.startsWith('c') && !parsed.has('lto') ? [splits && '.dwo', parsed.has('coverage') && '.gcno'] : [];
  return newStep<CompileStep>({
    kind: 'compile',
    project,
    driver,
    unit,
    verbose,
    counts,
    pch,
    subject: source,
    command: dialectOf(project).compile({ driver, input, output: object, extra, origin: copy && dirname(source) }),
    sources: [source],
    inputs: [source, ...inputs],
    stubFile: copy,
    stubText: copy && `#line 1 ${JSON.stringify(source)}\n${transcoded}`,
    output: object,
    depfile: `${stem}.d`,
    flagOutputs: filesWrittenBy(parsed, object),
    besides: endings.flatMap((ending) => (ending ? stem + ending : [])),
    // With these flags a compiler names further files after the object.
    inPlace: counts !== undefined || parsed.has('output', 'side-files', ...COUNTING),
    // Coverage counts mean nothing without the notes that they were counted against. Other counts are the user's data.
    outdates: parsed.has('coverage') && !parsed.has('profile-use') ? [`${stem}.gcda`] : undefined,
  });
}

/** The absolute files that the sources take in with `.incbin`, and the places where one is missing. */
export function embeddedBy(search: IncludeSearch, sources: string[]): Lookups {
  return search.scanner.embeddedBy(search.predict(sources).files);
}

export const COMPILE = {
  ...READS_SOURCE,
  name: 'compile',
  verb: 'Compiling',

  // An object serves in this folder alone if it holds the absolute path of its counts, or the folder's path as the
  // user's own map spells it.
  tool({ driver, project }, { toolchain }): string {
    const isPinned =
      driver.parsed.has('coverage', 'profile-generate') || mapsFolder(driver.parsed, project.root).length > 0;
    return toolchain.compilerIdentity(driver, isPinned);
  },

  invoke(step, setting, bench): Invocation {
    const { prepared } = setting;
    const precompiled = prepared && { stub: prepared.step.stubFile ?? '', forced: !prepared.optional };
    const { program, ...run } = compilerRun(step, setting, bench, { precompiled, more: step.counts?.flags });
    const launcher = step.project.settings.launcher?.words ?? [];
    return { ...run, program: [...launcher, ...program], env: cacheVariables(step, bench) };
  },

  prerequisite: (step, bench) => (step.pch === 'auto' ? bench.planner.automaticHeader(step) : step.pch),

  optionalInputs(step, bench): string[] {
    const { driver, output, project, counts } = step;
    const data = profileData(driver.parsed, isAbsolute(output) ? output : `${project.root}/${output}`);
    return [...namedByFlags(step, bench), ...filesIn(step, [...data, ...(counts ? [counts.file] : [])])];
  },

  // In a universal build, the depfile is that of the last architecture.
  unreported(step, _reports, bench): string[] {
    const [search, sources] = [bench.search(step) as IncludeSearch, filesIn(step, step.sources)];
    return [
      ...embeddedBy(search, sources).found,
      ...(isUniversal(step.driver.parsed) ? search.predict(sources).files : []),
    ];
  },

  // For `a.c` that is `a.c.dwo`, but not the counts that a program writes, nor the files of a source `a.c.cpp`.
  isNamedAfterOutput(step, name): boolean {
    const stem = `${basename(withoutExtension(step.output))}.`;
    if (!name.startsWith(stem)) return false;
    const rest = name.slice(stem.length);
    const next = `${fileIn(step, step.subject)}.${rest.split('.')[0]}`;
    return !/^(?:gcda$|d$|d\.|utf8\.)/.test(rest) && !(isSource(next) && host.fs.existsSync(next));
  },

  repeats({ driver }, reads, { toolchain, disk }): boolean {
    const { scanner } = toolchain.includeSearch(driver);
    const isDated = (file: string): boolean => !scanner.isSystem(file) && readSource(disk, file).dated === true;
    return !reads.some(isDated) && !driver.parsed.values('define').some((value) => COMPILE_TIME.test(value));
  },
} satisfies StepKind<CompileStep>;
