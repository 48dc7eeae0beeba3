import { stripVTControlCharacters } from 'node:util';
import { unique } from '../collections';
import { lagOf, look } from '../disk/entry';
import { Interval } from '../disk/interval';
import { pathWith } from '../disk/programs';
import { moveFile, readText, writeFile } from '../disk/store';
import { host } from '../host';
import type { Exit, ProcessOptions, ToolRunner } from '../host/host';
import { runProcess } from '../host/processes';
import { wroteLine } from '../ownership/traces';
import { basename, dirname, portable, relative, withoutExtension } from '../paths';
import { asProblem, formatProblem, guarded, LanaError } from '../problem';
import { unrestIn } from '../records/basis';
import type { Cached } from '../records/object-cache';
import type { Observed } from '../records/records';
import type { StepRecord } from '../records/store';
import type { Invocation, Setting } from '../steps/kind';
import { kindOf } from '../steps/kinds';
import { spoilCached } from '../steps/launcher';
import { dllFoldersOf, fileIn, filesIn, outputsOfStep, productsOfStep, type Step } from '../steps/step';
import { dialectOf } from '../toolchain/dialects';
import { followUp } from './follow-up';
import { Scratch } from './scratch';
import type { Session } from './session';
import { clearStage, watchSideFiles } from './side-files';

export const MOST_ATTEMPTS = 3;

export interface StepOptions {
  signal: AbortSignal;
  color?: boolean;
  /** Starts the tools. By default a run has its own. */
  tools?: (env: NodeJS.ProcessEnv) => ToolRunner;
  /** Checks that a stored plan still holds. It is called once a tool is at work, and before anything is recorded. */
  confirm?: () => boolean;
  /** Told of each command, and of each shell command after it. */
  onCommand?: (step: Step, command: readonly string[]) => void;
}

/** What other steps have made for a step. */
export type Help = Pick<Setting, 'prepared' | 'detoured'>;

/** The view of the disk is out of date, at this file if that is known. Nothing was recorded. */
export interface Overtaken {
  moved: string | undefined;
}

type Attempt = Exit & Observed & Pick<Invocation, 'env'> & { started: number };

const NOTHING: Observed = { reads: [], writes: [] };

export function keepsChanging(step: Step, file: string): LanaError {
  return new LanaError(
    `${portable(step.project.root, file)} keeps changing while ${step.subject} is built. Build again when it is saved.`,
  );
}

/** Runs single steps so that an output is whole or absent, and is recorded only if its inputs held still. */
export class StepRunner {
  private readonly scratch = new Scratch();
  private readonly env: NodeJS.ProcessEnv;
  private readonly tools: ToolRunner;
  /** The tools that have turned out to write files beside their output, though no flag says so, with their endings. */
  private readonly writeMore = new Map<string, string[]>();
  private isWarm = false;

  constructor(
    private readonly session: Session,
    private readonly options: StepOptions,
  ) {
    // Apple's ar has no flag for leaving out time stamps.
    this.env = { ...session.childEnv(), ZERO_AR_DATE: '1' };
    this.tools = options.tools?.(this.env) ?? host.toolRunner(this.env, options.signal);
  }

  async run(step: Step, slot: number, help: Help): Promise<Exit | Overtaken> {
    const { session } = this;
    const { disk } = session;
    const records = session.records(step.project);
    const program = step.alwaysRuns ? undefined : session.toolchain.locateTool(step.project, step.command[0] ?? '');
    const doubted = new Set<string>();
    for (let attempt = 1, guessed: string[] = []; ; attempt++) {
      const { reads, writes, started, env, ...exit } = await this.attempt(step, slot, help);
      if (!exit.ok) {
        // A tool that fails reports no reads, and a watcher must still see what could mend it.
        guarded([], () => session.predict([step]));
        return this.options.confirm?.() === false ? { moved: undefined } : exit;
      }
      const interval = new Interval(disk, started);
      // A file that an unknown flag names, and that changes each time the step runs, is one that the step writes.
      const written = guessed.filter((path) => interval.hasChanged(path));
      for (const path of written) disk.wrote(path);
      const observed = { reads, writes: [...writes, ...written] };
      const basis = records.basisOf(step, observed);
      const record = records.recordOf(step, observed, records.readFacts(basis), Date.now() - started);
      const { changed, doubts } = unrestIn(disk, step.project, basis, { reads, started });
      if (program && !disk.written.has(program) && interval.hasChanged(program)) changed.push(program);
      guessed = changed.filter((path) => session.mayWrite(step).includes(path) && !disk.reliesOn(path, 'bytes'));
      const moved = changed.find((path) => !guessed.includes(path));
      const isOvertaken = moved !== undefined || this.options.confirm?.() === false;
      // A step that always runs gets no second attempt to dispel a doubt, or to show that it writes a file.
      const [unsure] = step.alwaysRuns ? [] : [...guessed, ...doubts.filter((path) => !doubted.has(path))];
      if (!isOvertaken && unsure === undefined) {
        // A verdict with warnings is not kept, so that they are shown on every run.
        if (!step.alwaysRuns && !(step.judges && exit.output)) this.commit(step, observed, record);
        session.objects.add(step, observed, record, exit.output);
        return exit;
      }
      spoilCached(this.env, env);
      if (moved && step.alwaysRuns && !((look(moved)?.changedAt ?? started) < started - lagOf(1)))
        return { ...exit, ok: false, failure: `${records.facts.portable(moved)} changed while the ${step.kind} ran` };
      if (isOvertaken || !unsure) return { moved };
      if (attempt === MOST_ATTEMPTS) throw keepsChanging(step, unsure);
      for (const path of doubts) doubted.add(path);
      for (const path of guessed) disk.wrote(path);
      // The user may have saved that file, and then earlier steps have seen another.
      disk.sufficient &&= guessed.length === 0;
    }
  }

  /** Leaves what a run would have left, from the user's cache. */
  async restore(step: Step, { reads, facts, files, output, milliseconds }: Cached): Promise<Exit> {
    const records = this.session.records(step.project);
    this.removeOutdated(step);
    for (const [path, bytes] of files) {
      this.session.ownership(step.project).makeWay(path);
      writeFile(fileIn(step, path), bytes);
    }
    const exit = await this.finish(
      step,
      files.map(([path]) => path),
    );
    const observed = { reads, writes: exit.writes };
    this.commit(step, observed, records.recordOf(step, observed, facts, milliseconds));
    return { ok: true, output: this.options.color ? output : stripVTControlCharacters(output) };
  }

  /** Ends what starts the tools, removes the temporary files, and trims the user's cache. */
  close(): void {
    this.session.objects.trim();
    if (!this.options.tools) this.tools.close();
    this.scratch.close();
  }

  /** What was looked at before a run needs no guess, afterwards, at whether it has changed. */
  private lookAhead(step: Step, { reports = false }: Invocation): void {
    const { session } = this;
    const known = filesIn(step, [...step.built, ...step.inputs]);
    for (const path of [...known, ...session.optionalInputs(step)]) session.disk.stat(path);
    session.search(step)?.foresee?.(filesIn(step, step.sources), reports);
  }

  /** After an edit this process idles while the first compile runs, which will most likely read what it read last time. */
  private warmUp(step: Step): void {
    if (this.isWarm) return;
    this.isWarm = true;
    const records = this.session.records(step.project);
    guarded([], () => records.readFacts(records.basisOf(step, records.observedOf(step))));
  }

  private async attempt(step: Step, slot: number, help: Help): Promise<Attempt> {
    const { session } = this;
    const { project } = step;
    const kind = kindOf(step);
    const stub = session.stub(step);
    if (stub) session.disk.write(fileIn(step, stub.path), stub.text);
    const stage = this.scratch.folder(project, slot);
    const tool = `${kind.name} ${session.tool(step)}`;
    const inPlace = step.inPlace || this.writeMore.has(tool);
    // The temporary output has the real one's name, since some formats hold their own name.
    const output = inPlace ? step.output : `${stage}/${basename(step.output)}`;
    const depfile = `${stage}.d`;
    let warnings = inPlace ? this.claim(step) : '';
    this.removeOutdated(step);
    for (const old of [depfile, ...(inPlace ? [output] : [])]) host.fs.rmSync(fileIn(step, old), { force: true });

    const sideFiles = inPlace ? watchSideFiles(step, this.writeMore.get(tool) ?? []) : () => [];
    const invocation = session.invoke(step, { ...help, output, depfile, scratch: stage, color: this.options.color });
    this.lookAhead(step, invocation);
    const started = Date.now() + 1;
    const running = this.start(step, invocation, `${stage}.rsp`);
    if (this.options.confirm?.() && kind.repeats) this.warmUp(step);
    const ended = await running;
    const exit = { ...(kind.review?.(step, ended, session) ?? ended), started };
    if (step.alwaysRuns) {
      clearStage(step, stage);
      return { ...exit, ...NOTHING };
    }
    try {
      for (const path of exit.ok ? [] : (step.outdates ?? []))
        host.fs.rmSync(fileIn(step, path), { force: true, recursive: true });
      // A link that fails may leave its map.
      if (!exit.ok && inPlace) this.noteWritten(step, [...productsOfStep(step), ...step.flagOutputs]);
      if (!exit.ok) return { ...exit, output: warnings + exit.output, ...NOTHING };
      this.checkWritten(step, output);
      if (!inPlace) warnings = this.putInPlace(step, output);
    } finally {
      // Such files are named after the output and may hold its path, so the tool must run again with the real one.
      const stem = withoutExtension(basename(output));
      const endings = clearStage(step, stage).map((name) => name.slice(stem.length));
      if (endings.length > 0 && exit.ok) this.writeMore.set(tool, endings);
    }
    if (!inPlace && this.writeMore.has(tool)) {
      const again = await this.attempt(step, slot, help);
      return { ...again, output: warnings + again.output };
    }

    const reads = this.readsOf(step, depfile, help.prepared?.step);
    const followed = await this.finish(step, sideFiles());
    return { ...followed, output: warnings + exit.output + followed.output, reads, started, env: invocation.env };
  }

  /** Does what follows a step's command. `beside` are the files that its tool wrote unasked. */
  private async finish(step: Step, beside: string[]): Promise<Exit & Pick<Observed, 'writes'>> {
    const followed = await followUp(step, this.session.ownership(step.project), (command) => {
      this.options.onCommand?.(step, host.shell.command(command));
      return runProcess([command], { ...this.processOptions(step), shell: true });
    }).catch((error: unknown) => {
      this.noteWritten(step, productsOfStep(step));
      throw error;
    });
    const declared = followed.ok ? [] : (step.after?.outputs ?? []).map(({ value }) => value);
    const made = unique([...outputsOfStep(step), ...beside, ...followed.writes]).filter(
      (path) => !declared.includes(path),
    );
    this.noteWritten(step, made);
    return { ...followed, writes: filesIn(step, made) };
  }

  private commit(step: Step, observed: Observed, record: StepRecord): void {
    const { project } = step;
    const states = this.session
      .ownership(project)
      .statesOf(observed.writes.map((path) => relative(project.root, path)));
    this.session.records(project).commit(step, observed, record, wroteLine(states));
  }

  private noteWritten(step: Step, paths: string[]): void {
    const { disk } = this.session;
    for (const path of paths) disk.wrote(fileIn(step, path));
    this.session.ownership(step.project).note(paths, disk);
  }

  private removeOutdated(step: Step): void {
    const ownership = this.session.ownership(step.project);
    const beside = this.session.records(step.project).sideFilesOf(step);
    for (const old of [...(step.outdates ?? []), ...beside.filter((path) => ownership.standing(path) === 'own')])
      host.fs.rmSync(fileIn(step, old), { force: true });
  }

  /** Clears the places of a step's outputs, or throws if a file of the user's lies there. Returns warnings. */
  private claim(step: Step, written?: string): string {
    const ownership = this.session.ownership(step.project);
    const products = productsOfStep(step);
    const named = step.flagOutputs.filter((path) => !products.includes(path));
    // Nothing is moved aside before it is sure that all places can be had.
    if (products.length + named.length > 1) for (const path of products) ownership.check(path);
    const warnings = [
      ...named.flatMap((path) => ownership.makeWay(path)),
      ...products.flatMap((path) => ownership.claim(path, path === step.output ? written : undefined)),
    ];
    for (const path of [...products, ...named]) host.fs.mkdirSync(fileIn(step, dirname(path)), { recursive: true });
    return warnings.map((problem) => `${formatProblem(problem, step.project.root)}\n`).join('');
  }

  private checkWritten(step: Step, written: string): void {
    if (step.judges) host.fs.writeFileSync(fileIn(step, written), '');
    if (!host.fs.existsSync(fileIn(step, written))) {
      const mingw = host.fs.existsSync(fileIn(step, `${written}.exe`));
      const hint = mingw ? ' For a MinGW compiler, set platform = windows in config.ini.' : '';
      throw new LanaError(`${step.command[0]} succeeded but did not write ${step.output}.${hint}`);
    }
  }

  /** Returns warnings. In Lana's own folders hardly ever is anything in the way, so there it first just tries. */
  private putInPlace(step: Step, written: string): string {
    const move = (): void => moveFile(fileIn(step, written), fileIn(step, step.output));
    try {
      if (this.session.ownership(step.project).isInOwnFolder(step.output)) return (move(), '');
    } catch (error) {
      asProblem(error);
    }
    const warnings = this.claim(step, written);
    move();
    return warnings;
  }

  /** What the prerequisite read counts in its place: GCC leaves out what it took from a precompiled header. */
  private readsOf(step: Step, depfile: string, prerequisite?: Step): string[] {
    const reads = kindOf(step).reads?.(step, readText(fileIn(step, depfile)), this.session) ?? [];
    const records = this.session.records(step.project);
    const inherited = [...(prerequisite ? [prerequisite] : []), ...this.session.imports(step)].flatMap(
      (one) => records.observedOf(one).reads,
    );
    const derived = [step.stubFile, prerequisite?.stubFile, prerequisite?.output].map(
      (path) => path && fileIn(step, path),
    );
    return unique([...reads, ...inherited]).filter((path) => !derived.includes(path));
  }

  private start(
    step: Step,
    { program, args, env, foreign, cwd, timeout, copies, takesNoFile }: Invocation,
    responseFile: string,
  ): Promise<Exit> {
    const command = [...program, ...args];
    this.options.onCommand?.(step, command);
    if (copies) {
      host.fs.copyFileSync(fileIn(step, args[0] ?? ''), fileIn(step, args[1] ?? ''));
      return Promise.resolve({ ok: true, output: '' });
    }
    if (foreign) return runProcess(command, { ...this.processOptions(step, env, cwd), stopsChildren: true, timeout });
    const more = { ...this.session.toolchain.additions(step.project), ...env };
    if (takesNoFile || command.reduce((length, word) => length + word.length + 1, 0) < host.longestCommand)
      return this.tools.run(command, step.project.root, more);
    writeFile(fileIn(step, responseFile), dialectOf(step.project).responseFile(args));
    return this.tools.run([...program, `@${responseFile}`], step.project.root, more);
  }

  private processOptions(step: Step, env?: NodeJS.ProcessEnv, folder = '.'): ProcessOptions {
    const cwd = fileIn(step, folder);
    const dlls = [...filesIn(step, dllFoldersOf(step)), ...this.session.toolchain.runtimeFolders(step.project)];
    return {
      cwd,
      env: { ...this.env, PWD: cwd, ...(dlls.length > 0 && pathWith(dlls, this.env)), ...env },
      signal: this.options.signal,
    };
  }
}
