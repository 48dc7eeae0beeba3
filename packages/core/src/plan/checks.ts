// Steps that judge and build nothing: tests and lint.
import { unique } from '../collections';
import { artifactOf } from '../model/outputs';
import type { Unit } from '../model/project';
import { dirname, join, relative } from '../paths';
import type { CompileStep } from '../steps/compile';
import { LintStep } from '../steps/lint';
import { TestStep } from '../steps/test';
import type { Context } from './context';
import { mirrored, unitFolder } from './layout';
import { linkOrder } from './usage';

/** The absolute files of the shared libraries that a program loads. */
export function loadedLibraries(unit: Unit): string[] {
  return linkOrder(unit).flatMap((library) =>
    library.kind === 'shared' ? join(library.project.root, artifactOf(library).file) : [],
  );
}

/** Windows has no run path, so a program finds the project's DLLs through `PATH`. */
export function dllFolders(unit: Unit): string[] {
  return unit.project.settings.platform === 'windows' ? unique(loadedLibraries(unit).map(dirname)) : [];
}

export function testStep({ toolchain }: Context, unit: Unit): TestStep {
  const { project, name: subject, inputs, verbose } = unit;
  const { file } = artifactOf(unit);
  const built = [file, ...loadedLibraries(unit).map((path) => relative(project.root, path))];
  const output = `${unitFolder(unit, 'link')}/test`;
  const command = [join(project.root, file)];
  const { foreign, triple } = toolchain.target(project);
  return new TestStep(
    { project, subject, command, output, depfile: `${output}.d`, built, inputs, verbose },
    dllFolders(unit),
    foreign ? triple : undefined,
  );
}

/** Assembly and UTF-16 sources are left out: clang-tidy reads neither. */
export function lintSteps(compiles: CompileStep[], folder: string): LintStep[] {
  return compiles
    .filter((step) => !step.stub() && !step.driver.language.startsWith('assembler'))
    .map((step) => new LintStep(step, mirrored(folder, step.subject)));
}
