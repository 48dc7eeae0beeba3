// One round of a build. It takes one view of the disk, gets its tasks from the memo or from the planner, and runs them.
import { groupBy, postOrder, remember, unique } from '../collections';
import { digest } from '../digest';
import { releaseSignals } from '../host/interruption';
import { withUsed, type Project } from '../model/project';
import { locksOf } from '../plan/layout';
import { withNeeds, type Task } from '../plan/task';
import { guarded, isError } from '../problem';
import type { RecordStore } from '../records/store';
import { outdatedFiles, writeConfigured } from '../run/configured-files';
import { lock, markInUse } from '../run/lock';
import { runTasks, type RunOptions, type RunResult } from '../run/runner';
import { Session } from '../run/session';
import type { BuildOrder, BuildOutcome, RoundOptions } from './order';
import type { Agenda, BuildSummary, RememberedBuild } from './remembered';

/** What a round has from its `Build`. */
export interface RoundSetting<T> extends Pick<RunOptions, 'signal' | 'tools' | 'earlier'> {
  watches: boolean;
  memory?: RememberedBuild<T>;
  stores: Map<string, RecordStore>;
  /** Takes the release of a mark that programs are in use. */
  onUse: (release: () => void) => void;
}

type Claim = Pick<BuildSummary<unknown>, 'locks' | 'variant'>;

/** Two builds with the same text here write the same programs, as far as the command line decides that. */
function variantOf({ settings }: Project): string {
  const { profile, options, compiler, c_compiler, static_link, training, debug, optimize } = settings;
  return digest(JSON.stringify([profile, options, compiler, c_compiler, static_link, training, debug, optimize]));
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

  /** `overtaken` is set if the view has turned out to be out of date. The memo then gets nothing. */
  async run(): Promise<BuildOutcome<T> & { overtaken?: Partial<RunResult['overtaken']> }> {
    const { options, setting } = this;
    try {
      const agenda = (await this.recall()) ?? (await this.plan());
      const { session, planned } = this;
      const { summary, order, stored } = agenda;
      if (options.usedBy && planned?.length !== 0)
        for (const folder of summary.locks)
          setting.onUse(markInUse(folder, options.usedBy, session.run, summary.variant));
      session.disk.followsIncludes = true;
      options.onRound?.([...order.keys()], summary.problems);
      const confirm = stored?.recalled.confirm;
      const [jobs, dryRun] = [options.jobs ?? summary.jobs, options.dryRun ? this.unwritten : undefined];
      const { results, overtaken } = await runTasks(session, order, { ...options, ...setting, confirm, jobs, dryRun });
      const isWhole = !overtaken && confirm?.() !== false;
      if (isWhole && !dryRun) {
        const warnings = planned && this.order.finish?.(session, this.projects, planned);
        options.onProblems?.(warnings ?? []);
        setting.memory?.keep(session, agenda, results);
      }
      if (!dryRun) session.save();
      const ok = isWhole && results.every(({ status }) => status === 'success') && !summary.problems.some(isError);
      return { ok, results, session, next: summary.next, overtaken: isWhole ? undefined : (overtaken ?? {}) };
    } finally {
      this.unlock();
    }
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
    if (!last) return undefined;
    const hasWaited = await this.lock(last);
    const agenda = memory?.recall(this.session.disk, hasWaited ? undefined : this.options.suspects);
    if (agenda) return agenda;
    this.unlock();
    // That view has seen paths that may not matter any more.
    this.session = this.open();
    return undefined;
  }

  private async plan(): Promise<Agenda<T>> {
    releaseSignals();
    const { session, projects } = this;
    const [all, [first]] = [withUsed(...projects), projects];
    const claim = { locks: all.map(locksOf), variant: first ? variantOf(first) : '' };
    await this.lock(claim);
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
    await this.lock({ ...claim, locks: owners.map(locksOf).filter((one) => !claim.locks.includes(one)) });
    const problems = unique([...owners, ...planned].flatMap((owner) => owner.problems));
    const summary = { ...claim, jobs: first?.settings.jobs, problems, next: next as T };
    return { summary, order: new Map(planned.map((task) => [task, needed.get(task) ?? []])) };
  }

  /** Returns whether it had to wait. */
  private async lock({ locks, variant }: Claim): Promise<boolean> {
    const { signal, watches } = this.setting;
    let hasWaited = false;
    const onWait = (pid: number): void => {
      hasWaited = true;
      this.options.onWait?.(pid);
    };
    const claimant = { run: this.session.run, signal, onWait, variant: watches ? variant : undefined };
    this.releases.push(await lock(this.options.dryRun ? [] : locks, claimant));
    return hasWaited;
  }

  private unlock(): void {
    for (const release of this.releases.splice(0)) release();
  }
}
