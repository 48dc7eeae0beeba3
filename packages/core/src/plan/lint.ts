import { isGenerated } from '../model/files';
import type { CompileStep } from '../steps/compile';
import { LintStep } from '../steps/lint';
import { mirrored } from './layout';

/** Assembly and UTF-16 sources are left out: clang-tidy reads neither. So are generated ones. */
export function lintSteps(compiles: CompileStep[], folder: string): LintStep[] {
  return compiles
    .filter(
      (step) =>
        !step.stub() && !isGenerated(step.project, step.subject) && !step.driver.language.startsWith('assembler'),
    )
    .map((step) => new LintStep(step, mirrored(folder, step.subject)));
}
