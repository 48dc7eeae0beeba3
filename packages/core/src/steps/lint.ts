import { readText } from '../disk/store';
import { asArgument, dirname, join } from '../paths';
import type { Toolchain } from '../toolchain/toolchain';
import type { CompileStep } from './compile';
import { SourceStep } from './source-step';
import type { Exit, Invocation, Setting } from './step';

export const LINTER = 'clang-tidy';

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
    // The flags may be GCC's, and Clang does not know all of its warnings.
    const command = [LINTER, '--quiet', asArgument(subject), '--', ...driver.flags, '-Wno-unknown-warning-option'];
    super({ subject, command, inputs: [subject], output: `${stem}.ok`, depfile: `${stem}.d`, verbose }, driver);
  }

  override tool(toolchain: Toolchain): string {
    const linter = toolchain.programIdentity(this.project, LINTER, 'Install it (Debian: clang-tidy).');
    return linter + toolchain.compileVariables(this.driver);
  }

  /** A finding fails the lint, unless a .clang-tidy says itself which ones do. */
  override invoke(setting: Setting, toolchain: Toolchain): Invocation {
    const { program, args } = super.invoke(setting, toolchain);
    const decides = (file: string): boolean => /^\s*WarningsAsErrors\s*:/m.test(readText(file) ?? '');
    return {
      program,
      args: lintSettings(this.at(this.subject)).some(decides) ? args : ['--warnings-as-errors=*', ...args],
    };
  }

  override optionalInputs(toolchain: Toolchain): string[] {
    return [...super.optionalInputs(toolchain), ...lintSettings(this.at(this.subject))];
  }

  /** clang-tidy writes no depfile, so all that the source can include counts. */
  override observe(toolchain: Toolchain): string[] {
    return this.search(toolchain).reach(this.sources());
  }

  override review(exit: Exit): Exit {
    return { ...exit, output: exit.output.replace(/^\d+ warnings?(?: and \d+ errors?)? generated\.\n/gm, '') };
  }
}
