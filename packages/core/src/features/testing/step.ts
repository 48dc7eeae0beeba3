import { digest } from '../../digest';
import type { Exit } from '../../host/host';
import { SCRATCH, type TestSettings } from '../../model/project';
import { isBuilt } from '../../model/files';
import { isInside, join } from '../../paths';
import type { Toolchain } from '../../toolchain/toolchain';
import { Step, type Invocation, type Setting, type StepPlan } from '../../steps/step';

export interface TestPlan extends Omit<StepPlan, 'command'> {
  /** A file if it has a `start` or is among the inputs. Otherwise it is looked for on `PATH`. */
  program: string;
  /** For a program that Lana has built. */
  start?: { before: string[]; guard: string[]; env: () => NodeJS.ProcessEnv; hint?: string };
  settings: TestSettings;
  /** Arguments from the command line. They are no part of its command, and so of no key. */
  more: string[];
}

/** Runs a test program. It passes when it exits with 0, unless its settings expect something else. */
export class TestStep extends Step {
  readonly kind = 'test';
  readonly verb = 'Testing';
  override readonly judges = true;
  override readonly alwaysRuns = true;

  constructor(private readonly plan: TestPlan) {
    super({ ...plan, command: [...(plan.start?.before ?? []), plan.program, ...plan.settings.args] });
  }

  override subjectWith(): string {
    return this.subject;
  }

  tool(toolchain: Toolchain): string {
    const { project, plan } = this;
    const { env, dir, timeout, program, fails, prints, neverPrints } = plan.settings;
    const [emulator] = plan.start?.before ?? [];
    const identity = (): string | undefined => {
      if (emulator)
        return toolchain.programIdentity(
          project,
          emulator,
          'Install it, or change emulator.',
          project.settings.places.emulator,
        );
      const advice = 'A test-program is a unit, a script, or a program on PATH.';
      return this.isFile ? undefined : toolchain.programIdentity(project, plan.program, advice, program?.at);
    };
    const runnable = plan.start ? undefined : toolchain.disk.stat(this.at(plan.program))?.runnable;
    return digest(JSON.stringify([identity(), runnable, env, dir?.value, timeout, fails, prints, neverPrints]));
  }

  override invoke({ scratch = '.' }: Setting, toolchain: Toolchain): Invocation {
    const { program, start, settings, more } = this.plan;
    // It runs in its own folder, from which a relative path would lead elsewhere.
    const located = (name: string): string => toolchain.locate(name, this.project.root) ?? name;
    const before = start?.before.map((word, index) => (index === 0 ? located(word) : word)) ?? [];
    const own = settings.env.map((setting) => [
      setting.slice(0, setting.indexOf('=')),
      setting.slice(setting.indexOf('=') + 1),
    ]);
    return {
      program: [...before, ...(start?.guard ?? []), this.isFile ? this.at(program) : located(program)],
      args: [...settings.args, ...more],
      foreign: true,
      env: { ...start?.env(), ...(Object.fromEntries(own) as NodeJS.ProcessEnv) },
      cwd: settings.dir?.value === SCRATCH ? scratch : settings.dir?.value,
      timeout: settings.timeout,
    };
  }

  /** The project's files that its arguments and variables name. */
  override optionalInputs(): string[] {
    const { project, plan } = this;
    const { args, env, dir } = plan.settings;
    const folder = this.at(dir?.value ?? '.');
    return [...args, ...env]
      .map((word) => join(folder, word.slice(word.indexOf('=') + 1) || '.'))
      .filter(
        (path) => dir?.value !== SCRATCH && path !== folder && isInside(project.root, path) && !isBuilt(project, path),
      );
  }

  override mayWrite(): string[] {
    return this.optionalInputs();
  }

  override outputs(): string[] {
    return [];
  }

  override products(): string[] {
    return [];
  }

  override review(ended: Exit): Exit {
    const exit = this.judged(ended);
    const hint = this.plan.start?.hint;
    const failure = exit.failure?.replace(/^.*?(?= (?:exited with|was killed|timed out|could not start))/s, 'it');
    return { ...exit, failure: failure && (hint ? `${failure}. ${hint}` : failure) };
  }

  /** A test that was killed, or never started, has failed whatever was expected of it. */
  private judged(exit: Exit): Exit {
    const { fails, prints, neverPrints } = this.plan.settings;
    if (!exit.ok && !/ exited with code \d+$/.test(exit.failure ?? '')) return exit;
    const says = (pattern: string): boolean => new RegExp(pattern, 's').test(exit.output);
    const usual = prints === undefined ? exit.failure : says(prints) ? undefined : `it did not print ${prints}`;
    const fault = neverPrints !== undefined && says(neverPrints) ? `it printed ${neverPrints}` : usual;
    const failure = fails ? (fault ? undefined : 'it was to fail, and did not') : fault;
    return { ...exit, ok: !failure, failure };
  }

  private get isFile(): boolean {
    return this.plan.start !== undefined || this.inputs.includes(this.plan.program);
  }
}
