import { copyFileSync, existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import { remember, unique } from '../collections';
import { moveFile, readText, writeFile } from '../disk/store';
import { formatResponseFile } from '../flags/response-file';
import { basename, dirname, withoutExtension } from '../paths';
import { LanaError } from '../problem';
import { isFile, type FactGroup } from '../records/facts';
import { makeWay } from '../records/make-way';
import { noteOutputs } from '../records/manifest';
import type { Cached } from '../records/object-cache';
import type { Observed } from '../records/records';
import type { StepRecord } from '../records/store';
import type { Exit, Invocation, Step } from '../steps/step';
import { followUp } from './follow-up';
import { runProcess, type ProcessOptions } from './processes';
import { Scratch } from './scratch';
import type { Session } from './session';
import { ShellPool } from './shell-pool';
import { clearStage, watchSideFiles } from './side-files';

const MOST_ATTEMPTS = 3;
/** Below every system's limit for a command line. */
const LONGEST_COMMAND = process.platform === 'win32' ? 30_000 : 100_000;

export interface StepOptions {
  signal: AbortSignal;
  color?: boolean;
  /** Told of each command, and of each shell command after it. */
  onCommand?: (step: Step, command: readonly string[]) => void;
}

/** What other steps have made for a step. */
export interface Help {
  /** Its own, if that is current. */
  prerequisite?: Step;
  detoured?: boolean;
}

type Attempt = Exit & Observed;

const NOTHING: Observed = { reads: [], writes: [] };

/** Runs single steps so that an output is whole or absent, and is recorded only if its inputs held still. */
export class StepRunner {
  private readonly scratch = new Scratch();
  private readonly env: NodeJS.ProcessEnv;
  private readonly shells: ShellPool;
  /** The tools that have turned out to write files beside their output, though no flag says so, with their endings. */
  private readonly writeMore = new Map<string, string[]>();
  private readonly newest = new WeakMap<FactGroup, number>();

  constructor(
    private readonly session: Session,
    private readonly options: StepOptions,
  ) {
    // Apple's ar has no flag for leaving out time stamps.
    this.env = { ...session.childEnv(), ZERO_AR_DATE: '1' };
    this.shells = new ShellPool(this.env, options.signal);
  }

  async run(step: Step, slot: number, help: Help): Promise<Exit> {
    const { disk, toolchain, objects } = this.session;
    const records = this.session.records(step.project);
    const optional = step.optionalInputs(toolchain);
    for (const path of optional) disk.stat(path);
    for (let attempt = 1, before: string[] = []; ; attempt++) {
      const started = Date.now() + 1;
      const { reads, writes, ...exit } = await this.attempt(
        step,
        slot,
        attempt === 1 ? help : { ...help, prerequisite: undefined },
      );
      if (!exit.ok) return exit;
      // A file that an unknown flag names, and that changes each time the step runs, is one that the step writes.
      const written = before.filter((path) => step.mayWrite().includes(path) && disk.changedSince(path, started));
      const observed = { reads, writes: [...writes, ...written] };
      const record = records.recordOf(step, observed, Date.now() - started);
      before = [...this.changedInputs(step, record, optional, started), ...this.changedSystem(step, record, started)];
      // A step that always runs gets no second attempt to show that.
      if (step.alwaysRuns) before = before.filter((path) => !step.mayWrite().includes(path));
      if (before[0] !== undefined) this.session.rescan();
      // After a rescan, the record would stand for other files than those that its imports were made from.
      const isBehind = toolchain.rescans > 0 && step.imports().some((one) => records.whyRun(one));
      if (isBehind || !step.outlastsRescan(toolchain))
        return { ok: false, output: '', failure: 'a file changed during the build' };
      if (before[0] === undefined) {
        // A verdict with warnings is not kept, so that they are shown on every run.
        if (!step.alwaysRuns && !(step.judges && exit.output)) records.commit(step, observed, record);
        objects.add(step, observed, record, exit.output);
        return exit;
      }
      const moved = records.facts.portable(before[0]);
      if (step.alwaysRuns) return { ...exit, ok: false, failure: `${moved} changed while the ${step.kind} ran` };
      if (attempt === MOST_ATTEMPTS)
        throw new LanaError(`${moved} keeps changing while ${step.subject} is built. Build again when it is saved.`);
    }
  }

  /** Leaves what a run would have left, from the user's cache. */
  async restore(step: Step, { reads, files, output, milliseconds }: Cached): Promise<Exit> {
    const records = this.session.records(step.project);
    for (const old of [...step.outdates(), ...records.sideFilesOf(step)]) rmSync(step.at(old), { force: true });
    for (const [path, bytes] of files) {
      makeWay(step.project, path);
      writeFile(step.at(path), bytes);
    }
    const exit = await this.finish(
      step,
      files.map(([path]) => path),
    );
    const observed = { reads, writes: exit.writes };
    records.commit(step, observed, records.recordOf(step, observed, milliseconds));
    return { ok: true, output: this.options.color ? output : stripVTControlCharacters(output) };
  }

  /** Ends the shells, removes the temporary files, and hands what was compiled to the user's cache. */
  close(): void {
    if (!this.session.objects.publish()) this.session.rescan();
    this.shells.close();
    this.scratch.close();
  }

  private changedInputs(step: Step, { inputs }: StepRecord, optional: string[], since: number): string[] {
    return inputs.facts
      .filter((fact) => isFile(fact) || (optional.length > 0 && optional.includes(step.at(fact[0]))))
      .map(([path]) => step.at(path))
      .filter((path) => this.session.disk.changedSince(path, since));
  }

  /** System files are many, so they get no second look. The next build notices a change that came after the first. */
  private changedSystem(step: Step, { system }: StepRecord, since: number): string[] {
    const { disk } = this.session;
    const files = (): string[] => system.facts.filter(isFile).map(([path]) => step.at(path));
    // A time in the future comes from another machine's clock.
    const changedAt = (path: string): number =>
      [disk.stat(path)?.changedAt ?? 0].find((time) => time <= Date.now() + 1) ?? 0;
    const newest = remember(this.newest, system, () =>
      files().reduce((time, path) => Math.max(time, changedAt(path)), 0),
    );
    return newest < since ? [] : files().filter((path) => changedAt(path) >= since);
  }

  private async attempt(step: Step, slot: number, help: Help): Promise<Attempt> {
    const { prerequisite, detoured } = help;
    const { disk, toolchain } = this.session;
    const { project } = step;
    const records = this.session.records(project);
    const stub = step.stub();
    if (stub) disk.write(step.at(stub.path), stub.text);
    const stage = this.scratch.folder(project, slot);
    const tool = `${step.kind} ${step.tool(toolchain)}`;
    const inPlace = step.writesInPlace() || this.writeMore.has(tool);
    // The temporary output has the real one's name, since some formats hold their own name.
    const output = inPlace ? step.output : `${stage}/${basename(step.output)}`;
    const depfile = `${stage}.d`;
    for (const path of inPlace ? [step.output, ...step.flagOutputs] : []) this.prepareFolder(step, path);
    const outdated = [...step.outdates(), ...records.sideFilesOf(step), ...(inPlace ? [output] : [])];
    for (const old of [depfile, ...outdated]) rmSync(step.at(old), { force: true });

    const sideFiles = inPlace ? watchSideFiles(step, this.writeMore.get(tool) ?? []) : () => [];
    const setting = {
      output,
      depfile,
      scratch: stage,
      color: this.options.color,
      prepared: prerequisite !== undefined,
      detoured,
    };
    const exit = step.review(await this.start(step, step.invoke(setting, toolchain), `${stage}.rsp`));
    if (step.alwaysRuns) {
      clearStage(step, stage);
      return { ...exit, ...NOTHING };
    }
    try {
      for (const path of exit.ok ? [] : step.outdates()) rmSync(step.at(path), { force: true, recursive: true });
      // A link that fails may leave its map.
      if (!exit.ok && inPlace) this.noteWritten(step, [step.output, ...step.flagOutputs]);
      if (!exit.ok) return { ...exit, ...NOTHING };
      this.putInPlace(step, output);
    } finally {
      // Such files are named after the output and may hold its path, so the tool must run again with the real one.
      const stem = withoutExtension(basename(output));
      const endings = clearStage(step, stage).map((name) => name.slice(stem.length));
      if (endings.length > 0 && exit.ok) this.writeMore.set(tool, endings);
    }
    if (!inPlace && this.writeMore.has(tool)) return this.attempt(step, slot, help);

    const reads = this.readsOf(step, depfile, prerequisite);
    const followed = await this.finish(step, sideFiles());
    return { ...followed, output: exit.output + followed.output, reads };
  }

  /** Does what follows a step's command. `beside` are the files that its tool wrote unasked. */
  private async finish(step: Step, beside: string[]): Promise<Omit<Attempt, 'reads'>> {
    const followed = await followUp(step, (command) => {
      this.options.onCommand?.(step, ['sh', '-c', command]);
      return runProcess([command], { ...this.processOptions(step), shell: true });
    });
    const declared = followed.ok ? [] : step.followUp().outputs.map(({ value }) => value);
    const made = unique([...step.outputs(), ...beside, ...followed.writes]).filter((path) => !declared.includes(path));
    this.noteWritten(step, made);
    return { ...followed, writes: made.map((path) => step.at(path)) };
  }

  private noteWritten(step: Step, paths: string[]): void {
    noteOutputs(step.project, paths);
    for (const path of paths) this.session.disk.wrote(step.at(path));
  }

  private prepareFolder(step: Step, output: string): void {
    makeWay(step.project, output);
    mkdirSync(step.at(dirname(output)), { recursive: true });
  }

  private putInPlace(step: Step, written: string): void {
    if (step.judges) writeFileSync(step.at(written), '');
    if (!existsSync(step.at(written))) {
      const mingw = existsSync(step.at(`${written}.exe`));
      const hint = mingw ? ' For a MinGW compiler, set platform = windows in config.ini.' : '';
      throw new LanaError(`${step.command[0]} succeeded but did not write ${step.output}.${hint}`);
    }
    if (written === step.output) return;
    try {
      moveFile(step.at(written), step.at(step.output));
    } catch {
      this.prepareFolder(step, step.output);
      moveFile(step.at(written), step.at(step.output));
    }
  }

  /** What the prerequisite read counts in its place: GCC leaves out what it took from a precompiled header. */
  private readsOf(step: Step, depfile: string, prerequisite?: Step): string[] {
    const reads = step.observe(this.session.toolchain, readText(step.at(depfile)));
    const records = this.session.records(step.project);
    const inherited = [...(prerequisite ? [prerequisite] : []), ...step.imports()].flatMap(
      (one) => records.observedOf(one).reads,
    );
    const derived = [step.stubFile(), prerequisite?.stubFile(), prerequisite?.output].map(
      (path) => path && step.at(path),
    );
    return unique([...reads, ...inherited]).filter((path) => !derived.includes(path));
  }

  private start(
    step: Step,
    { program, args, env, foreign, cwd, timeout, copies }: Invocation,
    responseFile: string,
  ): Promise<Exit> {
    const command = [...program, ...args];
    this.options.onCommand?.(step, command);
    if (copies) {
      copyFileSync(step.at(args[0] ?? ''), step.at(args[1] ?? ''));
      return Promise.resolve({ ok: true, output: '' });
    }
    if (foreign) return runProcess(command, { ...this.processOptions(step, env, cwd), stopsChildren: true, timeout });
    if (command.reduce((length, word) => length + word.length + 1, 0) < LONGEST_COMMAND)
      return this.shells.run(command, step.project.root, env);
    writeFile(step.at(responseFile), formatResponseFile(args));
    return this.shells.run([...program, `@${responseFile}`], step.project.root, env);
  }

  private processOptions(step: Step, env?: NodeJS.ProcessEnv, folder = '.'): ProcessOptions {
    const cwd = step.at(folder);
    return { cwd, env: { ...this.env, PWD: cwd, ...env }, signal: this.options.signal };
  }
}
