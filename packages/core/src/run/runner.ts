import { availableParallelism } from 'node:os';
import { setMaxListeners } from 'node:events';
import { postOrder, remember, unique } from '../collections';
import { locksOf } from '../plan/layout';
import type { Task } from '../plan/task';
import { asProblem, guarded, isError, type Problem } from '../problem';
import type { Prerequisite, Step } from '../steps/step';
import { outdatedFiles, writeConfigured } from './configured-files';
import { relocate } from './diagnostics';
import { JobPool } from './job-pool';
import { lock } from './lock';
import type { Session } from './session';
import { StepRunner, type StepOptions } from './step-runner';

export interface StepResult {
  step: Step;
  ok: boolean;
  /** What the tool printed, with paths that open from the viewer's folder. */
  output: string;
  failure?: string;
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
  /** A last word on a task whose steps have succeeded, before any other builds on it. Throws to fail it, and returns warnings. */
  approve?: (task: Task) => Problem[];
  onWait?: (pid: number) => void;
  /** A step is current, and will not run. */
  onCurrent?: (step: Step) => void;
  /** A step that belongs to no task is about to be run for another. */
  onPrerequisite?: (step: Step) => void;
  onStart?: (step: Step, reason: string) => void;
  onStep?: (result: StepResult) => void;
  onTask?: (result: TaskResult) => void;
}

/** Runs tasks of every kind in the order of their needs, each step only if it is not current. */
class Runner {
  private readonly pool: JobPool;
  private readonly steps: StepRunner;
  private readonly order: Task[];
  private readonly needs = new Map<Task, Task[]>();
  /** The time that the longest chain of tasks behind each task is expected to take. */
  private behind?: Map<Task, number>;
  private readonly prerequisites = new Map<string, Promise<StepResult | undefined>>();
  /** In a dry run: the absolute files that would have been written. */
  private readonly pending = new Set<string>();
  private stopped = false;

  constructor(
    private readonly session: Session,
    goals: readonly Task[],
    private readonly options: RunOptions,
  ) {
    this.order = postOrder(goals, (task) => remember(this.needs, task, () => options.needs?.(task) ?? task.needs()));
    this.pool = new JobPool(options.jobs ?? goals[0]?.project.settings.jobs ?? availableParallelism());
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
      const configured = postOrder(projects, ({ uses }) => uses).filter(({ configuredDir }) => configuredDir);
      for (const folder of dryRun ? [] : unique([...projects, ...configured].map(locksOf)).sort())
        releases.push(await lock(folder, { run: this.session.run, signal, onWait }));
      for (const project of configured) {
        if (dryRun) for (const path of outdatedFiles(project)) this.pending.add(path);
        else writeConfigured(this.session, project);
      }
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
      this.steps.close();
      for (const release of releases) release();
    }
  }

  private get halted(): boolean {
    return this.stopped || this.options.signal.aborted;
  }

  private async runTask(task: Task, needs: TaskResult[]): Promise<TaskResult> {
    const result: TaskResult = { task, status: 'skipped', problems: [], steps: [] };
    if (needs.every(({ status }) => status === 'success')) {
      result.problems = [...task.project.problems, ...task.problems];
      const done = result.problems.some(isError)
        ? []
        : await Promise.all(task.steps.map((step) => this.runStep(step, result)));
      if (done.every(Boolean) && !result.problems.some(isError))
        result.problems.push(...(guarded(result.problems, () => this.options.approve?.(task)) ?? []));
      const failed = result.problems.some(isError) || result.steps.some(({ ok }) => !ok);
      result.status = failed ? 'failure' : done.every(Boolean) ? 'success' : 'skipped';
    }
    this.options.onTask?.(result);
    return result;
  }

  /** Whether the step's output is now current. */
  private async runStep(step: Step, into: TaskResult): Promise<boolean> {
    try {
      const reason = this.whyRun(step);
      if (!reason) {
        this.options.onCurrent?.(step);
        return true;
      }
      if (this.options.dryRun) {
        for (const output of step.outputs()) this.pending.add(step.at(output));
        this.options.onStart?.(step, reason);
        return true;
      }
      const prerequisite = step.prerequisite();
      const prepared = prerequisite && (await this.prepare(prerequisite));
      // A required prerequisite that fails is the failure of all who need it, shown once. An optional one is done without.
      if (prepared?.ok === false && !prerequisite?.optional) {
        into.steps.push(prepared);
        return false;
      }
      const priority = this.expectedTime(step) + this.timeBehind(into.task);
      const result = await this.execute(
        step,
        reason,
        priority,
        prepared?.ok === false ? undefined : prerequisite?.step,
      );
      if (result) into.steps.push(result);
      if (result?.ok === false) into.problems.push(...step.advise(result.output));
      return result?.ok === true;
    } catch (error) {
      into.problems.push(asProblem(error));
      this.stopped ||= !this.options.keepGoing;
      return false;
    }
  }

  private whyRun(step: Step): string | undefined {
    const records = this.session.records(step.project);
    const reason = records.whyRun(step);
    if (reason || this.pending.size === 0) return reason;
    const recorded = records.store.get(step.output)?.inputs.facts.map(([path]) => path) ?? [];
    const rebuilt = [...step.built, ...recorded].find((input) => this.pending.has(step.at(input)));
    return rebuilt && `${rebuilt} may change`;
  }

  /** Builds a prerequisite if it is not current, once for all the steps that need it. */
  private prepare({ step, optional }: Prerequisite): Promise<StepResult | undefined> {
    return remember(this.prerequisites, step.at(step.output), async () => {
      const reason = this.whyRun(step);
      if (!reason) return undefined;
      this.options.onPrerequisite?.(step);
      return this.execute(step, reason, Number.MAX_SAFE_INTEGER, undefined, optional);
    });
  }

  private execute(
    step: Step,
    reason: string,
    priority: number,
    prerequisite?: Step,
    mayFail = false,
  ): Promise<StepResult | undefined> {
    const { project } = step;
    const { signal, viewer, onStart, onStep, keepGoing } = this.options;
    return this.pool.run(priority, project.settings.parallel_compilation ? undefined : project, async (slot) => {
      if (this.halted) return undefined;
      onStart?.(step, reason);
      const started = Date.now();
      const exit = await this.steps.run(step, slot, prerequisite);
      if (!exit.ok && signal.aborted) return undefined;
      const output = relocate(exit.output, project.root, viewer, (path) => this.session.disk.isFile(path));
      const result = { ...exit, step, output, started, ended: Date.now(), slot };
      onStep?.(mayFail ? { ...result, ok: true, output: '' } : result);
      this.stopped ||= !exit.ok && !keepGoing && !mayFail && !step.judges;
      return result;
    });
  }

  /** In milliseconds: as long as it took last time, else a guess from the size of its source. */
  private expectedTime(step: Step): number {
    const last = this.session.records(step.project).store.get(step.output)?.milliseconds;
    const [source] = step.sources();
    return last || (source ? 200 + (this.session.disk.stat(source)?.size ?? 0) / 30 : 50);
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
