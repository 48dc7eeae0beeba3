// Steps that judge and build nothing: tests and lint.
import { unique } from '../collections';
import { artifactOf } from '../model/outputs';
import type { Unit } from '../model/project';
import { asArgument, dirname, join, relative } from '../paths';
import { mirrored, unitFolder } from './layout';
import type { Step } from './task';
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

export function testStep(unit: Unit): Step {
  const { project } = unit;
  const { file } = artifactOf(unit);
  return {
    kind: 'test',
    project,
    subject: unit.name,
    command: [join(project.root, file)],
    output: `${unitFolder(unit, 'link')}/test`,
    receipt: '',
    inputs: [file, ...loadedLibraries(unit).map((path) => relative(project.root, path)), ...unit.inputs],
    libraryPath: dllFolders(unit),
    verbose: unit.verbose,
  };
}

export function lintSteps(compiles: Step[], folder: string): Step[] {
  return compiles.flatMap(({ project, subject, driver, stub, verbose }): Step[] => {
    if (!driver || stub || driver.language.startsWith('assembler')) return [];
    const stem = mirrored(folder, subject);
    // The flags may be GCC's, and Clang does not know all of its warnings.
    const command = [
      'clang-tidy',
      '--quiet',
      asArgument(subject),
      '--',
      ...driver.flags,
      '-Wno-unknown-warning-option',
    ];
    return [
      {
        kind: 'lint',
        project,
        subject,
        source: subject,
        driver,
        command,
        inputs: [subject],
        output: `${stem}.ok`,
        receipt: `${stem}.d`,
        verbose,
      },
    ];
  });
}
