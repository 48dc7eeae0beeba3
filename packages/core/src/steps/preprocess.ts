import { readText } from '../disk/store';
import { asArgument } from '../paths';
import type { Toolchain } from '../toolchain/toolchain';
import { SourceStep } from './source-step';
import type { Invocation, Setting, Stub } from './step';

/** Asks the preprocessor which files a compile will read, where a scan cannot tell. Its output is that list. */
export class PreprocessStep extends SourceStep {
  readonly kind = 'preprocess';
  readonly verb = 'Preprocessing';

  /** `stem` is the path of its files, without their extensions. */
  constructor(
    private readonly compile: SourceStep,
    stem: string,
  ) {
    const { subject, driver, inputs } = compile;
    // A compile's command ends with: -c source -o object.
    const command = compile.command.slice(0, -2).with(-2, '-M');
    super({ subject, command, inputs, output: `${stem}.list`, depfile: `${stem}.d` }, driver);
  }

  override invoke(setting: Setting, toolchain: Toolchain): Invocation {
    const { program, flags } = this.compilerWords(toolchain, 'output', 'side-files');
    return { program, args: [...flags, ...this.operands(setting), '-MF', asArgument(setting.output)] };
  }

  override stub(): Stub | undefined {
    return this.compile.stub();
  }

  override observe(toolchain: Toolchain): string[] {
    return super.observe(toolchain, readText(this.at(this.output)));
  }
}
