import { setMaxListeners } from 'node:events';
import { postOrder, remember, unique } from '../collections';
import { host } from '../host';
import type { Exit } from '../host/host';
import { catchSignals } from '../host/interruption';
import { withUsed } from '../model/project';
import { locksOf } from '../plan/layout';
import type { Task } from '../plan/task';
import { asProblem, guarded, isError, type Problem } from '../problem';
import type { Cached } from '../records/object-cache';
import { pruneFolder } from '../records/prune';
import type { Need, Step } from '../steps/step';
import { outdatedFiles, writeConfigured } from './configured-files';
import { relocate } from './diagnostics';
import { groupTasks, type Grouping } from '../features/unity/grouping';
import { JobPool } from './job-pool';
import { lock } from './lock';
import { RUN_VARIABLE, type Session } from './session';
import { StepRunner, type Help, type StepOptions } from './step-runner';

export interface StepResult {
  step: Step;
  ok: boolean;
  /** What the tool printed, with paths that open from the viewer's folder. */
  output: string;
  failure?: string;
  /** Whether it came from the user's cache, and did not run. */
  restored?: boolean;
  started: number;
  ended: number;
  slot: number;
}

export interface TaskResult {
  task: Task;
  /** `skipped`: something that it needs failed, or the build stopped first. */
  status: 'success' | 'failure' | 'skipped';
  problems: Problem[];
  /** Those that ran. */
  steps: StepResult[];
}

export interface RunOptions extends StepOptions {
  /** The absolute folder from which messages are read. */
  viewer: string;
  jobs?: number;
  keepGoing?: boolean;
  /** Decide and report, but run and write nothing. */
  dryRun?: boolean;
  /** Replaces the tasks' own `needs`, when Nx has already run the rest. */
  needs?: (task: Task) => Task[];
  /**
   * A last word on a task whose steps have succeeded, before any other builds on it. `steps` are those that did its
   * work, with groups in place of their members. Throws to fail it, and returns warnings.
   */
  approve?: (task: Task, steps: Step[]) => Problem[];
  onWait?: (pid: number) => void;
  /** The number of steps that will start is not that of the tasks': some are current or grouped, and others are added. */
  onRecount?: (change: number) => void;
  onStart?: (step: Step, reason: string, restored?: boolean) => void;
  onStep?: (result: StepResult) => void;
  onTask?: (result: TaskResult) => void;
}

/** A step is current, or a dry run has said that it would run. */
const DONE = 'done';

/** What came of a step. There is none if the build stopped first. */
type Outcome = StepResult | typeof DONE | undefined;

function failureIn(outcomes: Outcome[]): StepResult | undefined {
  return outcomes.filter((outcome) => outcome !== DONE).find((result) => result?.ok === false);
}

/** Runs tasks of every kind in the order of their needs, each step only if it is not current. */
class Runner {
  private readonly jobs: number;
  private readonly pool: JobPool;
  private readonly steps: StepRunner;
  private readonly order: Task[];
  private readonly needs = new Map<Task, Task[]>();
  /** The time that the longest chain of tasks behind each task is expected to take. */
  private behind?: Map<Task, number>;
  private readonly provided = new Map<string, Promise<Outcome>>();
  /** In a dry run: the absolute files that would have been written. */
  private readonly pending = new Set<string>();
  private readonly groupings = new Map<Task, Grouping>();
  private stopped = false;

  constructor(
    private readonly session: Session,
    goals: readonly Task[],
    private readonly options: RunOptions,
  ) {
    this.order = postOrder(goals, (task) => remember(this.needs, task, () => options.needs?.(task) ?? task.needs()));
    this.jobs = options.jobs ?? goals[0]?.project.settings.jobs ?? host.cores();
    this.pool = new JobPool(this.jobs);
    this.steps = new StepRunner(session, options);
    setMaxListeners(0, options.signal);
  }

  async run(): Promise<TaskResult[]> {
    const { signal, onWait, dryRun } = this.options;
    const releases: (() => void)[] = [];
    try {
      // Always in one order, so that two runs cannot each hold what the other waits for.
      const projects = unique(this.order.map(({ project }) => project));
      // A compile also reads the configured files of the projects that its own uses.
      const configured = withUsed(...projects).filter(({ configuredDir }) => configuredDir);
      for (const folder of dryRun ? [] : unique([...projects, ...configured].map(locksOf)).sort())
        releases.push(await lock(folder, { run: this.session.run, signal, onWait }));
      for (const project of configured) {
        if (dryRun) for (const path of outdatedFiles(project)) this.pending.add(path);
        else writeConfigured(this.session, project);
      }
      this.group(this.order.filter(({ rules }) => !rules));
      const results = new Map<Task, Promise<TaskResult>>();
      for (const task of this.order) {
        const before = (this.needs.get(task) ?? []).flatMap((need) => results.get(need) ?? []);
        results.set(
          task,
          Promise.all(before).then((needs) => this.runTask(task, needs)),
        );
      }
      return await Promise.all(results.values());
    } finally {
      // What follows a build saves its records, and may start a program.
      catchSignals();
      this.steps.close();
      for (const release of releases) release();
    }
  }

  private get halted(): boolean {
    return this.stopped || this.options.signal.aborted;
  }

  private group(tasks: Task[]): void {
    const sound = tasks.filter(
      (task) => task.gainsFromGroups && ![...task.project.problems, ...task.problems].some(isError),
    );
    const parallel = sound.some(({ project }) => project.settings.parallel_compilation);
    for (const [task, grouping] of groupTasks(this.session, sound, parallel ? this.jobs : 1)) {
      this.groupings.set(task, grouping);
      this.options.onRecount?.(grouping.steps.length - task.steps.length);
    }
  }

  /** A rule's folder is on include paths, so it must hold what the rule declares and nothing else. */
  private tidy(task: Task): string[] {
    if (task.kind !== 'generate' || this.options.dryRun) return [];
    const removed = pruneFolder(this.session.records(task.project), task);
    for (const path of removed) this.session.disk.wrote(path);
    return removed;
  }

  private async runTask(task: Task, needs: TaskResult[]): Promise<TaskResult> {
    const result: TaskResult = { task, status: 'skipped', problems: [], steps: [] };
    if (needs.every(({ status }) => status === 'success')) {
      result.problems = [...task.project.problems, ...task.problems];
      // Its sources could not be read before now.
      if (task.rules && this.pending.size === 0) this.group([task]);
      const sound = !result.problems.some(isError);
      if (sound) this.tidy(task);
      const grouping = this.groupings.get(task);
      const steps = (): Step[] => grouping?.steps ?? task.steps;
      const save = (): unknown => this.options.dryRun || grouping?.save();
      // Before the steps too, so that a build that is killed keeps the groups that it has finished.
      save();
      const done = sound ? await Promise.all(steps().map((step) => this.runStep(step, result))) : [];
      save();
      const strays = result.steps.length > 0 ? this.tidy(task) : [];
      if (done.every(Boolean)) result.problems.push(...(task.onStrays?.(strays) ?? []));
      if (done.every(Boolean) && !result.problems.some(isError))
        result.problems.push(...(guarded(result.problems, () => this.options.approve?.(task, steps())) ?? []));
      const failed = result.problems.some(isError) || result.steps.some(({ ok }) => !ok);
      result.status = failed ? 'failure' : done.every(Boolean) ? 'success' : 'skipped';
    }
    this.options.onTask?.(result);
    return result;
  }

  /** Whether the step's output is now current. `isPart` is set for what is left of a group that has failed. */
  private async runStep(step: Step, into: TaskResult, isPart = false): Promise<boolean> {
    try {
      const grouping = this.groupings.get(into.task);
      const result = await this.update(step, into);
      if (result === DONE || !result) return result === DONE;
      if (!result.ok && result.step.members.length > 0 && grouping) {
        const parts = grouping.split(step, result.output, isPart);
        this.options.onRecount?.(parts.length);
        const done = await Promise.all(parts.map((part) => this.runStep(part, into, true)));
        // A group that failed without a word was overtaken by an edit.
        if (done.every(Boolean) && result.output) grouping.keepApart(parts);
        return done.every(Boolean);
      }
      into.steps.push(result);
      if (!result.ok) into.problems.push(...step.advise(result.output, this.session.toolchain));
      return result.ok;
    } catch (error) {
      into.problems.push(asProblem(error));
      this.stopped ||= !this.options.keepGoing;
      return false;
    }
  }

  /**
   * The one way by which any step is brought up to date. `need` is set for a step that belongs to no task. If such a
   * step fails, its failure is the result of all that need it, and has been shown once.
   */
  private async update(step: Step, into: TaskResult, need?: Need): Promise<Outcome> {
    const { session, options } = this;
    const why = this.whyRun(step);
    // The count starts with the tasks' steps.
    if (Boolean(why) === Boolean(need)) options.onRecount?.(need ? 1 : -1);
    if (!why) return DONE;
    // Before the step has taken its time, and in a dry run too.
    const ownership = session.ownership(step.project);
    for (const path of step.products()) if (!ownership.isInOwnFolder(path)) ownership.check(path);
    const reason = (!need && this.groupings.get(into.task)?.explain(step, why)) || why;
    const cached = this.pending.size > 0 && this.readsPending(step) ? undefined : session.objects.find(step);
    if (options.dryRun) {
      for (const output of step.outputs()) this.pending.add(step.at(output));
      options.onStart?.(step, reason, cached !== undefined);
      return DONE;
    }
    if (cached) return this.restore(step, reason, cached);

    const lacking = await this.provideAll(step.imports(), into);
    if (lacking) return lacking;
    const prerequisite = step.prerequisite();
    const unprepared = prerequisite && failureIn([await this.provide(prerequisite, into)]);
    if (unprepared && !prerequisite.optional) return unprepared;
    const priority = need ? Number.MAX_SAFE_INTEGER : this.expectedTime(step) + this.timeBehind(into.task);
    const help: Help = { prerequisite: unprepared ? undefined : prerequisite?.step };
    let stages = step.detour(session.toolchain, false);
    if (stages.length === 0) {
      const isMended = (): boolean =>
        need?.optional || step.members.length > 0 || (stages = step.detour(session.toolchain, true)).length > 0;
      const result = await this.execute(step, reason, priority, help, isMended);
      if (stages.length === 0) return result;
      options.onRecount?.(1);
    }
    for (const stage of stages) {
      const failure = await this.provideAll(stage, into);
      if (failure) return failure;
    }
    return this.execute(step, reason, priority, { ...help, detoured: true });
  }

  /** Returns the failure, if one of the steps has failed. */
  private async provideAll(steps: readonly Step[], into: TaskResult): Promise<StepResult | undefined> {
    return failureIn(await Promise.all(steps.map((step) => this.provide({ step, optional: false }, into))));
  }

  /** Updates a step that belongs to no task, once for all that need it. */
  private provide(need: Need, into: TaskResult): Promise<Outcome> {
    const { step } = need;
    const { env, disk } = this.session;
    return remember(this.provided, step.at(step.output), async () => {
      // Whether it is current rests on the outputs of its imports.
      const lacking = await this.provideAll(step.imports(), into);
      if (lacking || this.halted || !this.whyRun(step)) return lacking;
      // Nx's tasks share the project's lock, and several may need this step at once.
      const claim = { run: `p${host.pid}`, signal: this.options.signal };
      const release = env[RUN_VARIABLE] ? await lock(step.at(`${step.output}.lock`), claim) : undefined;
      try {
        for (const path of release ? step.outputs() : []) disk.wrote(step.at(path));
        const result = await this.update(step, into, need);
        // The first task to need it shows its warnings.
        if (result !== DONE && result?.ok) into.steps.push(result);
        return result;
      } finally {
        release?.();
      }
    });
  }

  private async restore(step: Step, reason: string, cached: Cached): Promise<StepResult | undefined> {
    if (this.halted) return undefined;
    this.options.onStart?.(step, reason, true);
    const started = Date.now();
    const result = { ...this.resultOf(step, await this.steps.restore(step, cached), started, 0), restored: true };
    this.options.onStep?.(result);
    return result;
  }

  private whyRun(step: Step): string | undefined {
    const reason = this.session.records(step.project).whyRun(step);
    const rebuilt = reason || this.pending.size === 0 ? undefined : this.readsPending(step);
    return reason ?? (rebuilt && `${rebuilt} may change`);
  }

  /** In a dry run: an input that would have been written by now. */
  private readsPending(step: Step): string | undefined {
    const recorded =
      this.session
        .records(step.project)
        .store.get(step.output)
        ?.inputs.facts.map(([path]) => path) ?? [];
    return [...step.built, ...recorded].find((input) => this.pending.has(step.at(input)));
  }

  /** A failure that `isMended` is not shown, and stops nothing. */
  private execute(
    step: Step,
    reason: string,
    priority: number,
    help: Help,
    isMended: () => boolean = () => false,
  ): Promise<StepResult | undefined> {
    const { project } = step;
    const { signal, onStart, onStep, keepGoing } = this.options;
    return this.pool.run(priority, project.settings.parallel_compilation ? undefined : project, async (slot) => {
      if (this.halted) return undefined;
      onStart?.(step, reason);
      const started = Date.now();
      const exit = await this.steps.run(step, slot, help);
      if (!exit.ok && signal.aborted) return undefined;
      const result = this.resultOf(step, exit, started, slot);
      if (!exit.ok && isMended()) return result;
      onStep?.(result);
      this.stopped ||= !exit.ok && !keepGoing && !step.judges;
      return result;
    });
  }

  private resultOf(step: Step, exit: Exit, started: number, slot: number): StepResult {
    const isFile = (path: string): boolean => this.session.disk.isFile(path);
    const output = relocate(exit.output, step.project.root, this.options.viewer, isFile);
    return { ...exit, step, output, started, ended: Date.now(), slot };
  }

  /** In milliseconds: as long as it took last time, else a guess from the size of its source. */
  private expectedTime(step: Step): number {
    const last = this.session.records(step.project).store.get(step.output)?.milliseconds;
    const guess = step
      .sources()
      .reduce((sum, source) => sum + 200 + (this.session.disk.stat(source)?.size ?? 0) / 30, 0);
    // The last run at a group's place may have been that of one source.
    return (step.members.length > 0 ? Math.max(last ?? 0, guess) : last) || guess || 50;
  }

  private timeBehind(task: Task): number {
    if (!this.behind) {
      this.behind = new Map();
      for (const later of this.order.toReversed()) {
        const own = later.steps.reduce((longest, step) => Math.max(longest, this.expectedTime(step)), 0);
        const total = own + (this.behind.get(later) ?? 0);
        for (const need of this.needs.get(later) ?? [])
          this.behind.set(need, Math.max(total, this.behind.get(need) ?? 0));
      }
    }
    return this.behind.get(task) ?? 0;
  }
}

export function runTasks(session: Session, goals: readonly Task[], options: RunOptions): Promise<TaskResult[]> {
  return new Runner(session, goals, options).run();
}
