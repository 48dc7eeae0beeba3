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
    return { ...exit, failure: exit.failure?.replace(this.command[0] ?? '', 'it') };
  }
}
