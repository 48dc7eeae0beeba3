import { pathWith } from '../toolchain/programs';
import type { Toolchain } from '../toolchain/toolchain';
import { Step, type Exit, type Invocation, type Setting, type StepPlan } from './step';

/** Runs a test program. It passes when it exits with 0. */
export class TestStep extends Step {
  readonly kind = 'test';
  readonly verb = 'Testing';
  override readonly judges = true;
  override readonly alwaysRuns = true;

  /** `dllFolders` are absolute. */
  constructor(
    plan: StepPlan,
    private readonly dllFolders: string[],
    /** The machine that it is built for, if that is another kind than this. */
    private readonly foreign?: string,
  ) {
    super(plan);
  }

  tool(): string {
    return '';
  }

  override invoke(_setting: Setting, { env }: Toolchain): Invocation {
    return {
      program: this.command,
      args: [],
      foreign: true,
      env: pathWith(this.dllFolders, env),
    };
  }

  override outputs(): string[] {
    return [];
  }

  override review(exit: Exit): Exit {
    const hint = this.foreign ? `. It is built for ${this.foreign}, which this machine may not be able to run` : '';
    return { ...exit, failure: exit.failure && exit.failure.replace(this.command[0] ?? '', 'it') + hint };
  }
}
