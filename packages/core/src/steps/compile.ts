import { asArgument, dirname, extension, withoutExtension } from '../paths';
import type { Driver } from '../toolchain/driver';
import type { Toolchain } from '../toolchain/toolchain';
import { SourceStep } from './source-step';
import type { Invocation, Prerequisite, Setting, Stub } from './step';

export interface CompilePlan {
  source: string;
  object: string;
  inputs: string[];
  verbose?: boolean;
  /** The text of a UTF-16 source. */
  transcoded?: string;
  /** Its precompiled header. If that is not optional, the flags start with `-include` and the header. */
  pch?: (step: CompileStep) => Prerequisite | undefined;
}

/** Compilers cannot read UTF-16, so they get a copy that claims to be the original. */
function copyOf({ source, object, transcoded }: CompilePlan): Stub | undefined {
  if (transcoded === undefined) return undefined;
  const path = `${withoutExtension(object)}.utf8${extension(source)}`;
  return { path, text: `#line 1 ${JSON.stringify(source)}\n${transcoded}` };
}

/** Compiles one source to one object. */
export class CompileStep extends SourceStep {
  readonly kind = 'compile';
  readonly verb = 'Compiling';

  constructor(
    driver: Driver,
    private readonly plan: CompilePlan,
  ) {
    const { source, object, inputs, verbose } = plan;
    const copy = copyOf(plan);
    const input = copy
      ? ['-iquote', asArgument(dirname(source)), '-c', asArgument(copy.path)]
      : ['-c', asArgument(source)];
    const command = [...driver.program, ...driver.flags, ...input, '-o', asArgument(object)];
    const depfile = `${withoutExtension(object)}.d`;
    super({ subject: source, command, output: object, depfile, inputs: [source, ...inputs], verbose }, driver);
  }

  /** An object that counts what it runs holds the absolute path of its counts, so it serves in this folder alone. */
  override tool(toolchain: Toolchain): string {
    return toolchain.compilerIdentity(this.driver, this.driver.parsed.has('coverage', 'profile-generate'));
  }

  override invoke(setting: Setting): Invocation {
    const args = this.commandIn(setting);
    const compiler = args.splice(0, this.driver.program.length);
    const pch = setting.prepared ? this.prerequisite() : undefined;
    if (pch) args.splice(0, pch.optional ? 0 : 2, '-include', asArgument(pch.step.stub()?.path ?? ''));
    return {
      program: [...(this.project.settings.launcher?.words ?? []), ...compiler],
      args: [...args, ...this.runFlags(setting)],
      reports: this.preprocesses,
    };
  }

  override stub(): Stub | undefined {
    return copyOf(this.plan);
  }

  override prerequisite(): Prerequisite | undefined {
    return this.plan.pch?.(this);
  }

  /** With these flags a compiler names further files after the object. */
  override writesInPlace(): boolean {
    return this.driver.parsed.has('side-files', 'coverage', 'profile-generate', 'profile-use');
  }

  override outdates(): string[] {
    return this.writesInPlace() ? [`${withoutExtension(this.output)}.gcda`] : [];
  }
}
