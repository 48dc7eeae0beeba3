import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { unique } from '../collections';
import { moveFile, readText, writeFile } from '../disk/store';
import { formatResponseFile } from '../flags/response-file';
import { basename, dirname } from '../paths';
import { LanaError } from '../problem';
import { ABSENT } from '../records/facts';
import { noteOutputs } from '../records/manifest';
import type { StepRecord } from '../records/store';
import type { Exit, Invocation, Step } from '../steps/step';
import { runProcess, type ProcessOptions } from './processes';
import { Scratch } from './scratch';
import type { Session } from './session';
import { ShellPool } from './shell-pool';

const MOST_ATTEMPTS = 3;
/** Below every system's limit for a command line. */
const LONGEST_COMMAND = process.platform === 'win32' ? 30_000 : 100_000;

export interface StepOptions {
  signal: AbortSignal;
  color?: boolean;
  /** Told of each command, and of each shell command after it. */
  onCommand?: (step: Step, command: readonly string[]) => void;
}

/** Runs single steps so that an output is whole or absent, and is recorded only if its inputs held still. */
export class StepRunner {
  private readonly scratch = new Scratch();
  private readonly env: NodeJS.ProcessEnv;
  private readonly shells: ShellPool;

  constructor(
    private readonly session: Session,
    private readonly options: StepOptions,
  ) {
    // Apple's ar has no flag for leaving out time stamps.
    this.env = { ...session.childEnv(), ZERO_AR_DATE: '1' };
    this.shells = new ShellPool(this.env, options.signal);
  }

  /** `prerequisite` is the step's own, if that is current. */
  async run(step: Step, slot: number, prerequisite?: Step): Promise<Exit> {
    const records = this.session.records(step.project);
    for (let attempt = 1; ; attempt++) {
      const started = Date.now() + 1;
      const { reads, ...exit } = await this.attempt(step, slot, attempt === 1 ? prerequisite : undefined);
      if (!exit.ok) return exit;
      const record = records.recordOf(step, reads, Date.now() - started);
      const [moved] = this.changedInputs(step, record, started);
      if (moved === undefined) {
        // A verdict with warnings is not kept, so that they are shown on every run.
        if (!step.alwaysRuns && !(step.judges && exit.output)) records.commit(step, reads, record);
        return exit;
      }
      this.session.rescan();
      if (step.alwaysRuns) return { ...exit, ok: false, failure: `${moved} changed while the ${step.kind} ran` };
      if (attempt === MOST_ATTEMPTS)
        throw new LanaError(`${moved} keeps changing while ${step.subject} is built. Build again when it is saved.`);
    }
  }

  /** Ends the shells and removes the temporary files. */
  close(): void {
    this.shells.close();
    this.scratch.close();
  }

  /** System files are left out: they are many, and the next build notices a change in them. */
  private changedInputs(step: Step, { inputs }: StepRecord, since: number): string[] {
    return inputs.facts
      .filter(([, aspect, state]) => aspect !== 'listing' && state !== ABSENT)
      .map(([path]) => path)
      .filter((path) => this.session.disk.changedSince(step.at(path), since));
  }

  private async attempt(step: Step, slot: number, prerequisite?: Step): Promise<Exit & { reads: string[] }> {
    const { disk, toolchain } = this.session;
    const stub = step.stub();
    if (stub) disk.write(step.at(stub.path), stub.text);
    const stage = this.scratch.folder(step.project, slot);
    const inPlace = step.writesInPlace();
    // The temporary output has the real one's name, since some formats hold their own name.
    const output = inPlace ? step.output : `${stage}/${basename(step.output)}`;
    const depfile = `${stage}.d`;
    if (inPlace) mkdirSync(step.at(dirname(output)), { recursive: true });
    for (const old of [output, depfile, ...step.outdates()]) rmSync(step.at(old), { force: true });

    const setting = { output, depfile, color: this.options.color, prepared: prerequisite !== undefined };
    const exit = step.review(await this.start(step, step.invoke(setting, toolchain), `${stage}.rsp`));
    if (!exit.ok || step.alwaysRuns) return { ...exit, reads: [] };
    if (step.judges) writeFileSync(step.at(output), '');
    if (!existsSync(step.at(output))) {
      const mingw = existsSync(step.at(`${output}.exe`));
      const hint = mingw ? ' For a MinGW compiler, set platform = windows in config.ini.' : '';
      throw new LanaError(`${step.command[0]} succeeded but did not write ${step.output}.${hint}`);
    }
    const reads = this.readsOf(step, depfile, prerequisite);
    if (!inPlace) moveFile(step.at(output), step.at(step.output));
    noteOutputs(step.project, step.outputs());
    const followed = await this.followUp(step);
    for (const path of step.outputs()) disk.wrote(step.at(path));
    return { ...followed, output: exit.output + followed.output, reads };
  }

  /** What the prerequisite read counts in its place: GCC leaves out what it took from a precompiled header. */
  private readsOf(step: Step, depfile: string, prerequisite?: Step): string[] {
    const reads = step.observe(this.session.toolchain, readText(step.at(depfile)));
    const inherited = prerequisite ? this.session.records(step.project).readsOf(prerequisite) : [];
    const derived = [step.stub()?.path, prerequisite?.stub()?.path, prerequisite?.output].map(
      (path) => path && step.at(path),
    );
    return unique([...reads, ...inherited]).filter((path) => !derived.includes(path));
  }

  private async followUp(step: Step): Promise<Exit> {
    const { symlinks, commands, summary } = step.followUp();
    for (const link of symlinks) {
      rmSync(step.at(link), { force: true });
      symlinkSync(basename(step.output), step.at(link));
    }
    let output = '';
    for (const command of commands) {
      this.options.onCommand?.(step, ['sh', '-c', command]);
      const exit = await runProcess([command], { ...this.processOptions(step), shell: true });
      output += exit.output;
      if (exit.ok) continue;
      rmSync(step.at(step.output), { force: true });
      return { ...exit, output };
    }
    if (summary) writeFile(step.at(summary.path), summary.of(readFileSync(step.at(step.output))));
    return { ok: true, output };
  }

  private start(step: Step, { program, args, userEnv }: Invocation, responseFile: string): Promise<Exit> {
    const command = [...program, ...args];
    this.options.onCommand?.(step, command);
    if (userEnv) return runProcess(command, this.processOptions(step, userEnv));
    if (command.reduce((length, word) => length + word.length + 1, 0) < LONGEST_COMMAND)
      return this.shells.run(command, step.project.root);
    writeFileSync(step.at(responseFile), formatResponseFile(args));
    return this.shells.run([...program, `@${responseFile}`], step.project.root);
  }

  private processOptions({ project }: Step, env?: NodeJS.ProcessEnv): ProcessOptions {
    return { cwd: project.root, env: { ...this.env, PWD: project.root, ...env }, signal: this.options.signal };
  }
}
