// One round of a build. It takes one view of the disk, gets its tasks from the memo or from the planner, and runs them.
import { groupBy, postOrder, remember, unique } from '../collections';
import type { Disk } from '../disk/disk';
import { look } from '../disk/entry';
import { releaseSignals } from '../host/interruption';
import { withUsed, type Project } from '../model/project';
import { upwards } from '../paths';
import { locksOf } from '../plan/layout';
import { withNeeds, type Task } from '../plan/task';
import { guarded, isError } from '../problem';
import type { RecordStore } from '../records/store';
import { outdatedFiles, writeConfigured } from '../run/configured-files';
import { claim, lock, type LockOptions } from '../run/lock';
import { runTasks, type RunOptions, type RunResult } from '../run/runner';
import { Session } from '../run/session';
import { filesIn, outputsOfStep, type Step } from '../steps/step';
import { markOf, SCRIPT_VARIABLE, wouldReplace } from './in-use';
import type { BuildOrder, BuildOutcome, RoundOptions } from './order';
import type { Agenda, Locks, RememberedBuild } from './remembered';

/** What a round has from its `Build`. */
export interface RoundSetting<T> extends Pick<RunOptions, 'signal' | 'tools' | 'earlier'> {
  watches: boolean;
  memory?: RememberedBuild<T>;
  stores: Map<string, RecordStore>;
  /** Takes the release of the mark in a folder, which replaces any earlier one there. */
  onUse: (folder: string, release: () => void) => void;
}

/** The files that a plan was made from and that one of its steps writes, each with its hash. `disk` has seen only planning. */
function feedbackOf(disk: Disk, tasks: readonly Task[]): [path: string, hash: string][] {
  // Of a file that a flag names as an output, a plan knows only that it is no folder.
  const outputs = (step: Step): string[] =>
    outputsOfStep(step).filter((path) => !step.flagOutputs.includes(path) || step.feeds?.includes(path));
  const written = new Set(tasks.flatMap(({ steps }) => steps.flatMap((step) => filesIn(step, outputs(step)))));
  const seen = [...disk.entries.keys()].filter((path) => upwards(path).some((one) => written.has(one)));
  return seen.map((path) => [path, disk.hash(path) ?? '']);
}

export class Round<T> {
  private session: Session;
  private read?: readonly Project[];
  private planned?: Task[];
  /** In a dry run: the configured files that would be written. */
  private unwritten: string[] = [];
  private readonly releases: (() => void)[] = [];

  constructor(
    private readonly order: BuildOrder<T>,
    private readonly options: RoundOptions,
    private readonly setting: RoundSetting<T>,
  ) {
    this.session = this.open();
  }

  /** `overtaken` is set if the view has turned out to be out of date. The memo then gets nothing. It `isReplanned` if the
   * build itself has written a file that the plan was made from. */
  async run(): Promise<BuildOutcome<T> & { overtaken?: Partial<RunResult['overtaken'] & { isReplanned: boolean }> }> {
    const { options, setting } = this;
    const agenda = (await this.recall()) ?? (await this.plan());
    const { session, planned } = this;
    const { summary, order, stored } = agenda;
    if (options.usedBy && planned?.length !== 0)
      for (const [folder, mark] of summary.locks)
        setting.onUse(folder, claim(folder, options.usedBy, session.run, mark));
    session.disk.followsIncludes = true;
    options.onRound?.([...order.keys()], summary.problems);
    const confirm = stored && ((): boolean => stored.recalled.confirm());
    const [jobs, dryRun] = [options.jobs ?? summary.jobs, options.dryRun ? this.unwritten : undefined];
    const { results, overtaken } = await runTasks(session, order, { ...options, ...setting, confirm, jobs, dryRun });
    const isReplanned = !overtaken && summary.feedback.some(([path, hash]) => (session.disk.hash(path) ?? '') !== hash);
    const isWhole = !overtaken && !isReplanned && confirm?.() !== false;
    if (isWhole && !dryRun) {
      const warnings = planned && this.order.finish?.(session, this.projects, planned);
      options.onProblems?.(warnings ?? []);
      setting.memory?.keep(session, agenda, results);
    }
    if (!dryRun) session.save();
    const ok = isWhole && results.every(({ status }) => status === 'success') && !summary.problems.some(isError);
    return {
      ok,
      results,
      session,
      next: summary.next,
      overtaken: isWhole ? undefined : (overtaken ?? { isReplanned }),
    };
  }

  /** After an error there are no results, and a watcher must still learn what could mend it. */
  observe(): void {
    const { session } = this;
    guarded([], () =>
      session.predict(withNeeds(this.order.plan(session, this.projects).tasks).flatMap(({ steps }) => steps)),
    );
    this.setting.memory?.memo.keep(session.disk, undefined);
  }

  private get projects(): readonly Project[] {
    return (this.read ??= this.order.read(this.session.disk));
  }

  private open(): Session {
    return new Session(this.order.view(), () => this.projects, { stores: this.setting.stores });
  }

  /** The outputs are looked at only under the lock, since another build may be writing them. */
  private async recall(): Promise<Agenda<T> | undefined> {
    const { memory } = this.setting;
    const last = memory?.memo.peek();
    // A claim would bring back the folder of a project that is gone.
    if (!last?.locks.every(([folder]) => look(folder))) return undefined;
    const hasWaited = await this.lock(last.locks);
    const agenda = memory?.recall(this.session.disk, hasWaited ? undefined : this.options.suspects);
    if (agenda) return agenda;
    this.unlock();
    // That view has seen paths that may not matter any more.
    this.session = this.open();
    return undefined;
  }

  private async plan(): Promise<Agenda<T>> {
    await releaseSignals();
    const { session, projects } = this;
    const [all, [first]] = [withUsed(...projects), projects];
    const locksFor = (some: readonly Project[]): Locks => [
      ...new Map(some.toReversed().map((one) => [locksOf(one), markOf(one)])),
    ];
    const locks = locksFor(all);
    await this.lock(locks);
    // Where two variants share a folder of configured files, the first is the one that is built.
    for (const [project] of groupBy(all, ({ root, configuredDir }) => `${root}/${configuredDir}`).values() as Iterable<
      [Project]
    >) {
      if (this.options.dryRun) this.unwritten.push(...outdatedFiles(project));
      else writeConfigured(session.disk, project);
    }
    const { tasks, needs = (task: Task): Task[] => task.needs(), next } = this.order.plan(session, projects);
    const needed = new Map<Task, Task[]>();
    const planned = (this.planned = postOrder(tasks, (task) => remember(needed, task, () => needs(task))));
    const owners = unique([...projects, ...planned.map(({ project }) => project)]);
    // A hand-written target of Nx's makes a project of its own.
    await this.lock(locksFor(owners).filter(([folder]) => !locks.some(([taken]) => taken === folder)));
    const problems = unique([...owners, ...planned].flatMap((owner) => owner.problems));
    const summary = {
      locks,
      feedback: feedbackOf(session.disk, planned),
      jobs: first?.settings.jobs,
      problems,
      next: next as T,
    };
    return { summary, order: new Map(planned.map((task) => [task, needed.get(task) ?? []])) };
  }

  /** Returns whether it had to wait. */
  private async lock(locks: Locks): Promise<boolean> {
    const { signal, watches } = this.setting;
    const { run, env } = this.session;
    const marks = new Map(locks);
    let hasWaited = false;
    const onWait = (pid: number, isUse: boolean): void => {
      hasWaited = true;
      this.options.onWait?.(pid, isUse);
    };
    const replaces: LockOptions['replaces'] = (folder, pid, mark) =>
      watches && pid !== Number(env[SCRIPT_VARIABLE]) && wouldReplace(marks.get(folder) ?? '', mark);
    this.releases.push(await lock(this.options.dryRun ? [] : [...marks.keys()], { run, signal, onWait, replaces }));
    return hasWaited;
  }

  /** The caller does this when the build ends, so that no other build comes between two rounds. */
  unlock(): void {
    for (const release of this.releases.splice(0)) release();
  }
}
