// Asks the preprocessor which files a compile will read, where a scan cannot tell. The step's output is that list.
import { digest } from '../digest';
import { readText } from '../disk/store';
import { dialectOf } from '../toolchain/dialects';
import type { CompileRun } from '../toolchain/dialects/dialect';
import type { StepKind } from './kind';
import { preprocesses, READS_SOURCE, reportedReads, type SourceStep } from './source-step';
import { fileIn, newStep, type Step } from './step';

interface PreprocessStep extends SourceStep {
  compile: Step;
}

/** Nothing for a step that is no such compile. `folder` is for the step's files. */
export function preprocessStep(compile: Step, folder: string): Step | undefined {
  const { project, driver, subject, command, inputs, sources, stubFile } = compile;
  if (!driver || !['compile', 'importer'].includes(compile.kind) || !preprocesses({ ...compile, driver }))
    return undefined;
  const stem = `${folder}/${digest(compile.output)}`;
  const same = { project, driver, subject, command, inputs, sources, stubFile };
  return newStep<PreprocessStep>({
    ...same,
    kind: 'preprocess',
    compile,
    output: `${stem}.list`,
    depfile: `${stem}.d`,
  });
}

export const PREPROCESS: StepKind<PreprocessStep> = {
  ...READS_SOURCE,
  name: 'preprocess',
  verb: 'Preprocessing',

  invoke({ project, driver, command, subject }, { output }, { toolchain }) {
    const run: CompileRun = {
      driver,
      command,
      subject,
      compiler: toolchain.compiler(driver),
      target: output,
      depfile: output,
      without: ['output', 'side-files'],
    };
    return dialectOf(project).runScan(run, (words) => toolchain.flags(project.root, words));
  },

  stubText: ({ compile }, bench) => bench.stub(compile)?.text ?? '',
  reads: (step, _depfile, bench) => reportedReads(step, readText(fileIn(step, step.output)), bench),
};
