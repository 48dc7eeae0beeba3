import { unique } from '../../collections';
import { digest } from '../../digest';
import { matcher } from '../../disk/globs';
import { readText } from '../../disk/store';
import { host } from '../../host';
import { generatedFolders, isGenerated } from '../../model/files';
import { asArgument, basename, dirname, isInside, join, relative, upwards } from '../../paths';
import { mirrored } from '../../plan/layout';
import type { Problem } from '../../problem';
import type { CompileStep } from '../../steps/compile';
import type { StepKind } from '../../steps/kind';
import { namedByFlags, READS_SOURCE, type SourceStep } from '../../steps/source-step';
import { fileIn, filesIn, newStep, type Step } from '../../steps/step';
import type { Toolchain } from '../../toolchain/toolchain';
import { flagsForLinter, LINTER } from './flags';

/** The `.clang-tidy` files that apply to a source, found or not. */
export function lintSettings(source: string): string[] {
  return upwards(dirname(source)).map((folder) => join(folder, '.clang-tidy'));
}

/** Assembly and UTF-16 sources are left out: clang-tidy reads neither. So are generated ones. */
export function lintSteps(compiles: CompileStep[], folder: string): Step[] {
  return compiles.flatMap(({ project, driver, subject, stubFile, sources, verbose }) => {
    if (stubFile || isGenerated(project, subject) || driver.language.startsWith('assembler')) return [];
    const leading = driver.program.slice(1).filter((word) => word.startsWith('-'));
    const command = [LINTER, '--quiet', asArgument(subject), '--', ...leading, ...driver.flags];
    const stem = mirrored(folder, subject);
    const [inputs, output, depfile] = [[subject], `${stem}.ok`, `${stem}.d`];
    return newStep({
      kind: 'lint',
      judges: true,
      project,
      driver,
      subject,
      command,
      verbose,
      sources,
      inputs,
      output,
      depfile,
    });
  });
}

/** clang-tidy could read only the compiled modules of a Clang of its very version. */
export function unlinted(compiles: CompileStep[]): Problem[] {
  const step = compiles.find(({ kind, project, subject }) => kind === 'importer' && !isGenerated(project, subject));
  const message = 'Sources that use modules are not linted.';
  return step ? [{ at: { file: fileIn(step, step.subject) }, warning: true, message }] : [];
}

/** A pattern for the headers that the project's authors wrote, by any path that an include may take to them. */
function ownHeaders(step: SourceStep, toolchain: Toolchain): string {
  const { root, settings } = step.project;
  const isOthers = matcher(root, [...settings.exclude, ...generatedFolders(step.project)]);
  const own = toolchain
    .includeSearch(step.driver)
    .predict(filesIn(step, step.sources))
    .files.filter((file) => isInside(root, file) && !isOthers(file))
    .map((file) => relative(root, file));
  const anyOf = (names: string[]): string =>
    `(${unique(names)
      .map((name) => name.replace(/[^\w/ -]/gu, (char) => (char < '\x80' ? `\\${char}` : char)))
      .join('|')})`;
  const tops = own.map((file) => file.split('/')[0] ?? '');
  return `^(${anyOf([root, toolchain.disk.realPath(root)])}/)?(\\./)*(${anyOf(tops)}/(.*/)?)?${anyOf(own.map(basename))}$`;
}

/** Runs clang-tidy on one source, with the flags of its compile. */
export const LINT: StepKind<SourceStep> = {
  ...READS_SOURCE,
  name: 'lint',
  verb: 'Linting',

  tool({ project, driver }, { toolchain }) {
    const linter = toolchain.programIdentity(project, LINTER, `Install it (${host.packages['clang-tidy']}).`);
    const { exclude, compiler } = project.settings;
    return digest(JSON.stringify([linter, exclude, compiler])) + toolchain.compileVariables(driver);
  },

  // A finding fails the lint, also in the project's own headers, unless a .clang-tidy says itself which ones do.
  invoke(step, _setting, { toolchain }) {
    const { project, command } = step;
    const settings = lintSettings(fileIn(step, step.subject)).map((file) => readText(file) ?? '');
    const says = (pattern: RegExp): boolean => settings.some((text) => pattern.test(text));
    const cut = command.indexOf('--') + 1;
    const { triple } = toolchain.target(project);
    const given = toolchain.flags(project.root, [
      ...(triple?.includes('-') ? [`--target=${triple}`] : []),
      ...command.slice(cut),
    ]);
    const args = [
      ...(says(/^\s*WarningsAsErrors\s*:/m) ? [] : ['--warnings-as-errors=*']),
      ...(says(/^\s*HeaderFilterRegex\s*:\s*(?!''|"")\S/m) ? [] : [`--header-filter=${ownHeaders(step, toolchain)}`]),
      ...command.slice(1, cut),
      ...flagsForLinter(toolchain, step.driver, given),
    ];
    return { program: [LINTER], args };
  },

  optionalInputs: (step, bench) => [...namedByFlags(step, bench), ...lintSettings(fileIn(step, step.subject))],
  // clang-tidy writes no depfile, so all that the source can include counts.
  reads: (step, _depfile, { toolchain }) => toolchain.includeSearch(step.driver).reach(filesIn(step, step.sources)),
  review: (_step, exit) => ({
    ...exit,
    output: exit.output.replace(/^\d+ warnings?(?: and \d+ errors?)? generated\.\n/gm, ''),
  }),
};
