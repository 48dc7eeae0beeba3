import { setMaxListeners } from 'node:events';
import { remember } from '../collections';
import { strayWarnings } from '../features/rules/plan';
import { groupTasks, type Grouping } from '../features/unity/grouping';
import { host } from '../host';
import type { Exit } from '../host/host';
import { catchSignals } from '../host/interruption';
import type { PlainTask } from '../plan/task';
import { asProblem, guarded, isError, type Problem } from '../problem';
import type { Cached } from '../records/object-cache';
import { pruneFolder } from '../records/prune';
import { kindOf } from '../steps/kinds';
import { fileIn, filesIn, outputsOfStep, productsOfStep, type Need, type Step } from '../steps/step';
import { relocate } from './diagnostics';
import { JobPool } from './job-pool';
import { lock } from './lock';
import { RUN_VARIABLE, type Session } from './session';
import { StepRunner, type Help, type Overtaken, type StepOptions } from './step-runner';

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
  task: PlainTask;
  /** `skipped`: something that it needs failed, or the build stopped first. */
  status: 'success' | 'failure' | 'skipped';
  problems: Problem[];
  /** The steps that ran. */
  steps: StepResult[];
  /** The steps that do its work, with groups in place of their members. */
  covering: Step[];
  needs: TaskResult[];
  /** Set if the task was left for another round. */
  isPostponed?: true;
}

/** Each task with those that must succeed first, which stand before it. */
export type TaskOrder = ReadonlyMap<PlainTask, readonly PlainTask[]>;

export interface RunResult {
  results: TaskResult[];
  /** Set if a step found the view of the disk out of date. No step was started after that. */
  overtaken?: Overtaken & { step: Step };
}

export interface RunOptions extends StepOptions {
  /** The absolute folder from which messages are read. */
  viewer: string;
  jobs?: number;
  keepGoing?: boolean;
  /** Decide and report, but run and write nothing. The list has the absolute files that would be written first. */
  dryRun?: string[];
  /** The result of a task that has ended in an earlier round, and stands. */
  earlier?: (task: PlainTask) => TaskResult | undefined;
  /** A last word on a task whose steps have succeeded, before any other builds on it. Throws to fail it, and returns warnings. */
  approve?: (result: TaskResult) => Problem[];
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
  /** The time that the longest chain of tasks behind each task is expected to take. */
  private behind?: Map<PlainTask, number>;
  private readonly provided = new Map<string, Promise<Outcome>>();
  /** In a dry run: the absolute files that would have been written. */
  private readonly pending: Set<string>;
  private readonly groupings = new Map<PlainTask, Grouping>();
  private stopped = false;
  private overtaken: RunResult['overtaken'];

  constructor(
    private readonly session: Session,
    private readonly order: TaskOrder,
    private readonly options: RunOptions,
  ) {
    this.jobs = options.jobs ?? [...order.keys()].at(-1)?.project.settings.jobs ?? host.cores();
    this.pool = new JobPool(this.jobs);
    this.steps = new StepRunner(session, options);
    this.pending = new Set(options.dryRun);
    setMaxListeners(0, options.signal);
  }

  async run(): Promise<RunResult> {
    try {
      this.group([...this.order.keys()].filter(({ isBehindRules }) => !isBehindRules));
      const results = new Map<PlainTask, Promise<TaskResult>>();
      for (const [task, needs] of this.order) {
        const before = Promise.all(needs.flatMap((need) => results.get(need) ?? []));
        results.set(
          task,
          before.then((done) => this.options.earlier?.(task) ?? this.runTask(task, done)),
        );
      }
      return { results: await Promise.all(results.values()), overtaken: this.overtaken };
    } finally {
      // What follows a build saves its records, and may start a program.
      catchSignals();
      this.steps.close();
    }
  }

  private get halted(): boolean {
    return this.stopped || this.overtaken !== undefined || this.options.signal.aborted;
  }

  /** Ends the round if its plan was taken on trust, and does not hold. */
  private isConfirmed(step: Step): boolean {
    if (this.options.confirm?.() !== false) return true;
    this.overtaken ??= { step, moved: undefined };
    return false;
  }

  private group(tasks: PlainTask[]): void {
    const sound = tasks.filter((task) => task.mayGroup && ![...task.project.problems, ...task.problems].some(isError));
    const parallel = sound.some(({ project }) => project.settings.parallel_compilation);
    for (const [task, grouping] of groupTasks(this.session, sound, parallel ? this.jobs : 1)) {
      this.groupings.set(task, grouping);
      this.options.onRecount?.(grouping.steps.length - task.steps.length);
    }
  }

  /** A rule's folder is on include paths, so it must hold what the rule declares and nothing else. */
  private tidy(task: PlainTask): string[] {
    if (task.kind !== 'generate' || this.options.dryRun) return [];
    const removed = pruneFolder(this.session.records(task.project), task);
    for (const path of removed) this.session.disk.wrote(path);
    return removed;
  }

  private async runTask(task: PlainTask, needs: TaskResult[]): Promise<TaskResult> {
    const result: TaskResult = { task, needs, status: 'skipped', problems: [], steps: [], covering: task.steps };
    if (needs.every(({ status }) => status === 'success')) {
      const { problems } = result;
      problems.push(...task.project.problems, ...task.problems);
      // Its sources could not be read before now.
      if (task.isBehindRules && this.pending.size === 0) this.group([task]);
      const sound = !problems.some(isError);
      if (sound) this.tidy(task);
      const grouping = this.groupings.get(task);
      const save = (): unknown => this.options.dryRun ?? grouping?.save();
      // Before the steps too, so that a build that is killed keeps the groups that it has finished.
      save();
      const done = sound
        ? await Promise.all((grouping?.steps ?? task.steps).map((step) => this.runStep(step, result)))
        : [];
      save();
      result.covering = grouping?.steps ?? task.steps;
      const strays = result.steps.length > 0 ? this.tidy(task) : [];
      if (done.every(Boolean)) problems.push(...strayWarnings(task, strays));
      if (done.every(Boolean) && !problems.some(isError))
        problems.push(...(guarded(problems, () => this.options.approve?.(result)) ?? []));
      const failed = problems.some(isError) || result.steps.some(({ ok }) => !ok);
      result.status = failed ? 'failure' : done.every(Boolean) ? 'success' : 'skipped';
    }
    const isDoomed = needs.some(({ status, isPostponed }) => status !== 'success' && !isPostponed);
    if (this.overtaken && result.status === 'skipped' && !isDoomed) result.isPostponed = true;
    else this.options.onTask?.(result);
    return result;
  }

  /** Whether the step's output is now current. `isPart` is set for what is left of a group that has failed. */
  private async runStep(step: Step, into: TaskResult, isPart = false): Promise<boolean> {
    try {
      const grouping = this.groupings.get(into.task);
      const result = await this.update(step, into);
      if (result === DONE || !result) return result === DONE;
      if (!result.ok && result.step.members && grouping) {
        const parts = grouping.split(step, result.output, isPart);
        this.options.onRecount?.(parts.length);
        const done = await Promise.all(parts.map((part) => this.runStep(part, into, true)));
        if (done.every(Boolean)) grouping.keepApart(parts);
        return done.every(Boolean);
      }
      into.steps.push(result);
      if (!result.ok) into.problems.push(...(kindOf(step).advise?.(step, result.output, this.session) ?? []));
      return result.ok;
    } catch (error) {
      const problem = asProblem(error);
      if (!this.isConfirmed(step)) return false;
      into.problems.push(problem);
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
    const kind = kindOf(step);
    const why = this.whyRun(step);
    // The count starts with the tasks' steps.
    if (Boolean(why) === Boolean(need)) options.onRecount?.(need ? 1 : -1);
    if (!why) return DONE;
    // Before the step has taken its time, and in a dry run too.
    const ownership = session.ownership(step.project);
    for (const path of productsOfStep(step)) if (!ownership.isInOwnFolder(path)) ownership.check(path);
    const reason = (!need && this.groupings.get(into.task)?.explain(step, why)) || why;
    const cached = this.pending.size > 0 && this.readsPending(step) ? undefined : session.objects.find(step);
    if (options.dryRun) {
      for (const output of outputsOfStep(step)) this.pending.add(fileIn(step, output));
      options.onStart?.(step, reason, cached !== undefined);
      return DONE;
    }
    if (cached) return this.restore(step, reason, cached);

    const lacking = await this.provideAll(session.imports(step), into);
    if (lacking) return lacking;
    const prerequisite = kind.prerequisite?.(step, session);
    const unprepared = prerequisite && failureIn([await this.provide(prerequisite, into)]);
    if (unprepared && !prerequisite.optional) return unprepared;
    const priority = need ? Number.MAX_SAFE_INTEGER : this.expectedTime(step) + this.timeBehind(into.task);
    const help: Help = { prepared: unprepared ? undefined : prerequisite };
    const detour = (failed: boolean): Step[][] => kind.detour?.(step, failed, session) ?? [];
    let stages = detour(false);
    if (stages.length === 0) {
      const isMended = (): boolean =>
        need?.optional || step.members !== undefined || (stages = detour(true)).length > 0;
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
    return remember(this.provided, fileIn(step, step.output), async () => {
      // Whether it is current rests on the outputs of its imports.
      const lacking = await this.provideAll(this.session.imports(step), into);
      if (lacking || this.halted || !this.whyRun(step)) return lacking;
      // Nx's tasks share the project's lock, and several may need this step at once.
      const claim = { run: `p${host.pid}`, signal: this.options.signal };
      const release = env[RUN_VARIABLE] ? await lock([fileIn(step, `${step.output}.lock`)], claim) : undefined;
      try {
        for (const path of release ? outputsOfStep(step) : []) disk.wrote(fileIn(step, path));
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
    if (!this.isConfirmed(step) || this.halted) return undefined;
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
    return [...step.built, ...recorded].find((input) => this.pending.has(fileIn(step, input)));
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
    return this.pool.run(priority, project.settings.parallel_compilation ? undefined : project.root, async (slot) => {
      if (this.halted) return undefined;
      onStart?.(step, reason);
      const started = Date.now();
      const exit = await this.steps.run(step, slot, help);
      if ('moved' in exit) return void (this.overtaken ??= { ...exit, step });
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
    const guess = filesIn(step, step.sources).reduce(
      (sum, source) => sum + 200 + (this.session.disk.stat(source)?.size ?? 0) / 30,
      0,
    );
    // The last run at a group's place may have been that of one source.
    return (step.members ? Math.max(last ?? 0, guess) : last) || guess || 50;
  }

  private timeBehind(task: PlainTask): number {
    if (!this.behind) {
      this.behind = new Map();
      for (const [later, needs] of [...this.order].reverse()) {
        const own = later.steps.reduce((longest, step) => Math.max(longest, this.expectedTime(step)), 0);
        const total = own + (this.behind.get(later) ?? 0);
        for (const need of needs) this.behind.set(need, Math.max(total, this.behind.get(need) ?? 0));
      }
    }
    return this.behind.get(task) ?? 0;
  }
}

/** The caller holds the locks of the tasks' projects. */
export function runTasks(session: Session, order: TaskOrder, options: RunOptions): Promise<RunResult> {
  return new Runner(session, order, options).run();
}
