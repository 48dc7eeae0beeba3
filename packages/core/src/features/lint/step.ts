import { unique } from '../../collections';
import { digest } from '../../digest';
import { matcher } from '../../disk/globs';
import { readText } from '../../disk/store';
import type { Exit } from '../../host/host';
import { generatedFolders } from '../../model/files';
import { asArgument, basename, dirname, isInside, join, relative } from '../../paths';
import { flagsForLinter, LINTER } from './flags';
import type { Toolchain } from '../../toolchain/toolchain';
import type { CompileStep } from '../../steps/compile';
import { SourceStep } from '../../steps/source-step';
import type { Invocation, Setting } from '../../steps/step';

/** The `.clang-tidy` files that apply to a source, found or not. */
export function lintSettings(source: string): string[] {
  const files: string[] = [];
  for (let folder = dirname(source); ; folder = dirname(folder)) {
    files.push(join(folder, '.clang-tidy'));
    if (!folder.includes('/') || folder === '/') return files;
  }
}

/** Runs clang-tidy on one source, with the flags of its compile. */
export class LintStep extends SourceStep {
  readonly kind = 'lint';
  readonly verb = 'Linting';
  override readonly judges = true;

  /** `stem` is the path of its files, without their extensions. */
  constructor({ subject, driver, verbose }: CompileStep, stem: string) {
    const command = [
      LINTER,
      '--quiet',
      asArgument(subject),
      '--',
      ...driver.program.slice(1).filter((word) => word.startsWith('-')),
      ...driver.flags,
    ];
    super({ subject, command, inputs: [subject], output: `${stem}.ok`, depfile: `${stem}.d`, verbose }, driver);
  }

  override tool(toolchain: Toolchain): string {
    const linter = toolchain.programIdentity(this.project, LINTER, 'Install it (Debian: clang-tidy).');
    const { exclude, compiler } = this.project.settings;
    return digest(JSON.stringify([linter, exclude, compiler])) + toolchain.compileVariables(this.driver);
  }

  /** A finding fails the lint, also in the project's own headers, unless a .clang-tidy says itself which ones do. */
  override invoke(_setting: Setting, toolchain: Toolchain): Invocation {
    const settings = lintSettings(this.at(this.subject)).map((file) => readText(file) ?? '');
    const decides = (key: string): boolean =>
      settings.some((text) => new RegExp(`^\\s*${key}\\s*:\\s*(?!''|"")\\S`, 'm').test(text));
    const cut = this.command.indexOf('--') + 1;
    const { triple } = toolchain.target(this.project);
    const given = toolchain.flags(this.project.root, [
      ...(triple?.includes('-') ? [`--target=${triple}`] : []),
      ...this.command.slice(cut),
    ]);
    const args = [
      ...(settings.some((text) => /^\s*WarningsAsErrors\s*:/m.test(text)) ? [] : ['--warnings-as-errors=*']),
      ...(decides('HeaderFilterRegex') ? [] : [`--header-filter=${this.ownHeaders(toolchain)}`]),
      ...this.command.slice(1, cut),
      ...flagsForLinter(toolchain, this.driver, given),
    ];
    return { program: [LINTER], args };
  }

  override optionalInputs(toolchain: Toolchain): string[] {
    return [...super.optionalInputs(toolchain), ...lintSettings(this.at(this.subject))];
  }

  /** clang-tidy writes no depfile, so all that the source can include counts. */
  override observe(toolchain: Toolchain): string[] {
    return this.search(toolchain).reach(this.sources());
  }

  /** A pattern for the headers that the project's authors wrote, by any path that an include may take to them. */
  private ownHeaders(toolchain: Toolchain): string {
    const { root, settings } = this.project;
    const isOthers = matcher(root, [...settings.exclude, ...generatedFolders(this.project)]);
    const own = this.search(toolchain)
      .predict(this.sources())
      .files.filter((file) => isInside(root, file) && !isOthers(file))
      .map((file) => relative(root, file));
    const anyOf = (names: string[]): string =>
      `(${unique(names)
        .map((name) => name.replace(/[^\w/ -]/gu, (char) => (char < '\x80' ? `\\${char}` : char)))
        .join('|')})`;
    const tops = own.map((file) => file.split('/')[0] ?? '');
    return `^(${anyOf([root, toolchain.disk.realPath(root)])}/)?(\\./)*(${anyOf(tops)}/(.*/)?)?${anyOf(own.map(basename))}$`;
  }

  override review(exit: Exit): Exit {
    return { ...exit, output: exit.output.replace(/^\d+ warnings?(?: and \d+ errors?)? generated\.\n/gm, '') };
  }
}
