import { isGenerated } from '../model/files';
import type { Problem } from '../problem';
import type { CompileStep } from '../steps/compile';
import { LintStep } from '../features/lint/step';
import { ModularStep } from '../features/modules/step';
import { mirrored } from './layout';

/** Assembly and UTF-16 sources are left out: clang-tidy reads neither. So are generated ones. */
export function lintSteps(compiles: CompileStep[], folder: string): LintStep[] {
  return compiles
    .filter(
      (step) =>
        !step.stubFile() && !isGenerated(step.project, step.subject) && !step.driver.language.startsWith('assembler'),
    )
    .map((step) => new LintStep(step, mirrored(folder, step.subject)));
}

/** clang-tidy could read only the compiled modules of a Clang of its very version. */
export function unlinted(compiles: CompileStep[]): Problem[] {
  return compiles
    .filter((step) => step instanceof ModularStep && !isGenerated(step.project, step.subject))
    .slice(0, 1)
    .map((step) => ({
      at: { file: step.at(step.subject) },
      warning: true,
      message: 'Sources that use modules are not linted.',
    }));
}
