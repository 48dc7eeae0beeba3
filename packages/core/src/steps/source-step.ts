// What the kinds of step that preprocess a source have in common.
import type { Exit } from '../host/host';
import { LanaError } from '../problem';
import { dialectOf } from '../toolchain/dialects';
import type { CompileRun } from '../toolchain/dialects/dialect';
import type { Driver } from '../toolchain/driver';
import { filesGuessedFrom, filesReadBy } from './flag-files';
import type { Invocation, Setting, StepKind } from './kind';
import { commandWriting, filesIn, type Step } from './step';
import type { Workbench } from './workbench';

export interface SourceStep extends Step {
  driver: Driver;
}

export function preprocesses({ driver }: SourceStep): boolean {
  return driver.language !== 'assembler';
}

export function namedByFlags({ driver, project }: SourceStep, { disk }: Workbench): string[] {
  return filesReadBy(driver.parsed).map((path) => disk.resolve(project.root, path));
}

export function guessedFromFlags(step: SourceStep): string[] {
  return filesIn(step, filesGuessedFrom(step.driver.parsed));
}

export function reportedReads(step: SourceStep, depfile: string | undefined, { disk }: Workbench): string[] {
  if (!preprocesses(step)) return [];
  if (depfile === undefined) throw new LanaError(`${step.command[0]} wrote no depfile for ${step.subject}.`);
  return dialectOf(step.project)
    .compileReads(depfile, step.driver)
    .map((path) => disk.resolve(step.project.root, path));
}

/** A run of the step's compiler. `own` is what its kind adds to the usual one. */
export function compilerRun(
  step: SourceStep,
  { output, depfile, color, exported }: Setting,
  { toolchain }: Workbench,
  own: Pick<CompileRun, 'without' | 'precompiled' | 'more'> = {},
): Invocation {
  const { driver, project, subject } = step;
  const reports = preprocesses(step) && depfile !== '';
  const run: CompileRun = {
    ...own,
    driver,
    subject,
    color,
    exported,
    compiler: toolchain.compiler(driver),
    command: commandWriting(step, output),
    target: step.output,
    depfile: reports ? depfile : undefined,
    namesakes: exported ? undefined : toolchain.namesakesOf(project.root),
  };
  return { ...dialectOf(project).runCompile(run, (words) => toolchain.flags(project.root, words)), reports };
}

export function tidied({ project, subject, stubFile }: SourceStep, exit: Exit): Exit {
  const { withoutChatter } = dialectOf(project);
  return withoutChatter ? { ...exit, output: withoutChatter(exit.output, stubFile ?? subject) } : exit;
}

export const READS_SOURCE = {
  tool: ({ driver }, { toolchain }) => toolchain.compilerIdentity(driver),
  optionalInputs: namedByFlags,
  mayWrite: guessedFromFlags,
  search: ({ driver }, { toolchain }) => toolchain.includeSearch(driver),
  reads: reportedReads,
  review: tidied,
} satisfies Partial<StepKind<SourceStep>>;
