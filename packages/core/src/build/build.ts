// One build, from a request to its outputs. Every command that builds, and every executor, comes through here.
//
// A round takes one view of the disk, gets its tasks from the memo or from the planner, and runs them. If a file changes
// under a step, that view is out of date, and so is all that was worked out from it. Then another round starts afresh.
import { postOrder, remember, unique } from '../collections';
import { digest } from '../digest';
import type { Disk } from '../disk/disk';
import { host } from '../host';
import type { ToolRunner } from '../host/host';
import { releaseSignals } from '../host/interruption';
import type { Memo } from '../memo/memo';
import { withUsed, type Project } from '../model/project';
import { locksOf } from '../plan/layout';
import { withNeeds, type PlainTask, type Task } from '../plan/task';
import { guarded, isError, type Problem } from '../problem';
import { changedDuringBuild } from '../records/check-key';
import type { RecordStore } from '../records/store';
import { outdatedFiles, writeConfigured } from '../run/configured-files';
import { lock, markInUse } from '../run/lock';
import { runTasks, type Round, type RunOptions, type TaskResult } from '../run/runner';
import { Session } from '../run/session';
import { keepsChanging, MOST_ATTEMPTS } from '../run/step-runner';
import { fileIn } from '../steps/step';
import { RememberedBuild, type BuildSummary } from './remembered';

export interface Goals<T = undefined> {
  tasks: Task[];
  /** Replaces the tasks' own `needs`, when Nx runs the rest. */
  needs?: (task: Task) => Task[];
  /** Plain data for what the caller does afterwards, such as how to start a program. */
  next?: T;
}

export interface BuildOrder<T> {
  /** The absolute file in which this build is remembered. Its name stands for all that the order's functions do. */
  file?: string;
  /** Brings what the projects are read from up to date. Says whether it may have written anything. */
  setUp?: () => Promise<boolean>;
  view: () => Disk;
  /** The first project gives the number of jobs and the variant. */
  read: (disk: Disk) => readonly Project[];
  plan: (session: Session, projects: readonly Project[]) => Goals<T>;
  /** Called after the tasks of a new plan have run. Returns warnings. */
  finish?: (session: Session, projects: readonly Project[], tasks: Task[]) => Problem[];
}

export interface RoundOptions extends Omit<RunOptions, 'signal' | 'dryRun' | 'earlier' | 'tools' | 'confirm'> {
  dryRun?: boolean;
  /** The only paths that have changed since this object's last run, as far as a watcher knows. */
  suspects?: readonly string[];
  /** The process that goes on to use the programs. Until that ends, a watcher builds no other variant over them. */
  usedBy?: number;
  /** Whether a task that has ended is left as it is in later rounds, since others have been told of it. */
  resultsStand?: boolean;
  onWait?: (pid: number) => void;
  /** Told at the start of each round, with the problems of the whole plan. */
  onRound?: (tasks: PlainTask[], problems: Problem[]) => void;
  onProblems?: (problems: Problem[]) => void;
}

export interface BuildOutcome<T> {
  ok: boolean;
  /** The tasks that were looked at. */
  results: TaskResult[];
  next: T;
  session: Session;
}

interface OpenView {
  session: Session;
  /** Reads them on first use. */
  projects: () => readonly Project[];
}

/** Two builds with the same text here write the same programs, as far as the command line decides that. */
function variantOf({ settings }: Project): string {
  const { profile, options, compiler, c_compiler, static_link, training, debug, optimize } = settings;
  return digest(JSON.stringify([profile, options, compiler, c_compiler, static_link, training, debug, optimize]));
}

function idOf({ project: { root, settings }, kind, name }: PlainTask): string {
  return [root, settings.build_dir, settings.profile, kind, name].join('\0');
}

/** It keeps what it has loaded, so a second run of an order costs less. */
export class Build {
  /** The memo of the latest run. It knows all that the run looked at. */
  latest?: Memo<unknown>;
  private readonly remembered = new Map<string, RememberedBuild<unknown>>();
  private readonly stores = new Map<string, RecordStore>();
  private readonly uses: (() => void)[] = [];
  private tools?: ToolRunner;
  private opened?: OpenView;

  /** A build that `watches` waits while another variant's programs are in use, and keeps its shells between runs. */
  constructor(
    private readonly signal: AbortSignal,
    private readonly watches = false,
  ) {}

  async run<T>(order: BuildOrder<T>, options: RoundOptions): Promise<BuildOutcome<T>> {
    const { file } = order;
    const memory = file === undefined ? undefined : remember(this.remembered, file, () => new RememberedBuild(file));
    [this.latest, this.opened] = [memory?.memo, undefined];
    const [ended, setbacks] = [new Map<string, TaskResult>(), new Map<string, number>()];
    const earlier = (task: PlainTask): TaskResult | undefined => {
      const result = ended.get(idOf(task));
      return result && { ...result, task };
    };
    try {
      let suspects = (await order.setUp?.()) ? undefined : options.suspects;
      for (; ; suspects = undefined) {
        const { overtaken, ...outcome } = await this.round(
          order,
          memory as RememberedBuild<T>,
          { ...options, suspects },
          earlier,
        );
        if (!overtaken || this.signal.aborted) return outcome;
        for (const result of outcome.results)
          if (!result.isPostponed && (options.resultsStand || result.steps.some(({ step }) => step.alwaysRuns)))
            ended.set(idOf(result.task), result);
        const { step, moved } = overtaken;
        const place = step ? fileIn(step, step.output) : '';
        setbacks.set(place, (setbacks.get(place) ?? 0) + 1);
        if ((setbacks.get(place) ?? 0) < MOST_ATTEMPTS) continue;
        throw step && moved ? keepsChanging(step, moved) : changedDuringBuild('A file');
      }
    } catch (error) {
      if (this.watches) this.observe(order, memory, this.opened ?? this.open(order));
      throw error;
    } finally {
      if (!this.watches) this.closeTools();
    }
  }

  close(): void {
    this.closeTools();
    for (const release of this.uses.splice(0)) release();
  }

  private async round<T>(
    order: BuildOrder<T>,
    memory: RememberedBuild<T> | undefined,
    options: RoundOptions,
    earlier: RunOptions['earlier'],
  ): Promise<BuildOutcome<T> & { overtaken?: Partial<Round['overtaken']> }> {
    const { signal } = this;
    let { suspects } = options;
    const releases: (() => void)[] = [];
    const release = (): void => releases.splice(0).forEach((one) => one());
    const take = async ({ locks, variant }: Pick<BuildSummary<T>, 'locks' | 'variant'>, run: string): Promise<void> => {
      const onWait = (pid: number): void => ((suspects = undefined), options.onWait?.(pid));
      releases.push(
        await lock(options.dryRun ? [] : locks, { run, signal, onWait, variant: this.watches ? variant : undefined }),
      );
    };
    try {
      // The outputs are looked at only under the lock, since another build may be writing them.
      let { session, projects } = this.open(order);
      const last = memory?.memo.peek();
      if (last) await take(last, session.run);
      let agenda = last && memory?.recall(session.disk, suspects);
      let planned: Task[] | undefined;
      let unwritten: string[] = [];
      if (!agenda) {
        release();
        if (last) ({ session, projects } = this.open(order));
        releaseSignals();
        const [all, [first]] = [withUsed(...projects()), projects()];
        const claim = { locks: all.map(locksOf), variant: first ? variantOf(first) : '' };
        await take(claim, session.run);
        // Where two variants share a folder of configured files, the first is the one that is built.
        const configured = [
          ...new Map(all.toReversed().map((one) => [fileIn({ project: one }, one.configuredDir ?? '.'), one])).values(),
        ];
        if (options.dryRun) unwritten = configured.flatMap(outdatedFiles);
        else for (const project of configured) writeConfigured(session.disk, project);
        const { tasks, needs = (task: Task): Task[] => task.needs(), next } = order.plan(session, projects());
        const needed = new Map<Task, Task[]>();
        planned = postOrder(tasks, (task) => remember(needed, task, () => needs(task)));
        const owners = unique([...projects(), ...planned.map(({ project }) => project)]);
        // A hand-written target of Nx's makes a project of its own.
        await take({ ...claim, locks: owners.map(locksOf).filter((one) => !claim.locks.includes(one)) }, session.run);
        const problems = unique([...owners, ...planned].flatMap((owner) => owner.problems));
        const summary = { ...claim, jobs: first?.settings.jobs, problems, next: next as T };
        agenda = { summary, order: new Map(planned.map((task) => [task, needed.get(task) ?? []])) };
      }
      const { summary, stored } = agenda;
      if (options.usedBy && (stored || planned?.length))
        for (const folder of summary.locks)
          this.uses.push(markInUse(folder, options.usedBy, session.run, summary.variant));
      session.disk.followsIncludes = true;
      options.onRound?.([...agenda.order.keys()], summary.problems);
      const { results, overtaken } = await runTasks(session, agenda.order, {
        ...options,
        ...{ signal, earlier, confirm: stored?.recalled.confirm, jobs: options.jobs ?? summary.jobs },
        dryRun: options.dryRun ? unwritten : undefined,
        tools: (env) => (this.tools ??= host.toolRunner(env, signal)),
      });
      const isWhole = !overtaken && stored?.recalled.confirm() !== false;
      if (!options.dryRun) {
        if (isWhole && planned) options.onProblems?.(order.finish?.(session, projects(), planned) ?? []);
        if (isWhole) memory?.keep(session, agenda, results);
        session.save();
      }
      const ok = isWhole && results.every(({ status }) => status === 'success') && !summary.problems.some(isError);
      return { ok, results, session, next: summary.next, overtaken: isWhole ? undefined : (overtaken ?? {}) };
    } finally {
      release();
    }
  }

  private open<T>(order: BuildOrder<T>): OpenView {
    const disk = order.view();
    let known: readonly Project[] | undefined;
    const projects = (): readonly Project[] => (known ??= order.read(disk));
    return (this.opened = { session: new Session(disk, projects, { stores: this.stores }), projects });
  }

  /** After an error there are no results, and a watcher must still learn what could mend it. */
  private observe<T>(
    order: BuildOrder<T>,
    memory: RememberedBuild<unknown> | undefined,
    { session, projects }: OpenView,
  ): void {
    guarded([], () => session.predict(withNeeds(order.plan(session, projects()).tasks).flatMap(({ steps }) => steps)));
    memory?.memo.keep(session.disk, undefined);
  }

  private closeTools(): void {
    this.tools?.close();
    this.tools = undefined;
  }
}
