// One build, from an order to its outputs. Every command that builds, and every executor, comes through here.
//
// If a file changes under a step, the round's view is out of date, and so is all that was worked out from it. Nothing is
// mended in place: another round starts afresh.
import { remember } from '../collections';
import { host } from '../host';
import type { ToolRunner } from '../host/host';
import type { Memo } from '../memo/memo';
import type { PlainTask } from '../plan/task';
import { changedDuringBuild } from '../records/check-key';
import type { RecordStore } from '../records/store';
import type { TaskResult } from '../run/runner';
import { keepsChanging, MOST_ATTEMPTS } from '../run/step-runner';
import { fileIn } from '../steps/step';
import type { BuildOrder, BuildOutcome, RoundOptions } from './order';
import { RememberedBuild } from './remembered';
import { Round, type RoundSetting } from './round';

function idOf({ project: { root, settings }, kind, name }: PlainTask): string {
  return [root, settings.build_dir, settings.profile, kind, name].join('\0');
}

/** A `Build` keeps what it has loaded, so a second run of an order costs less. */
export class Build {
  /** The memo of the latest run, which has all that the run looked at. */
  latest?: Memo<unknown>;
  private readonly remembered = new Map<string, RememberedBuild<unknown>>();
  private readonly stores = new Map<string, RecordStore>();
  private readonly uses = new Map<string, () => void>();
  private tools?: ToolRunner;

  /** A build that `watches` waits while another variant's programs are in use, and keeps its shells between runs. */
  constructor(
    private readonly signal: AbortSignal,
    private readonly watches = false,
  ) {}

  async run<T>(order: BuildOrder<T>, options: RoundOptions): Promise<BuildOutcome<T>> {
    const [ended, setbacks] = [new Map<string, TaskResult>(), new Map<string, number>()];
    const setting = this.settingFor(order, ended);
    const rounds: Round<T>[] = [];
    try {
      for (let suspects = (await order.setUp?.()) ? undefined : options.suspects; ; suspects = undefined) {
        const round = new Round(order, { ...options, suspects }, setting);
        rounds.push(round);
        const { overtaken, ...outcome } = await round.run();
        if (!overtaken || this.signal.aborted) return outcome;
        // A test is not run twice, unless it has tested what a wrong plan has made.
        for (const result of outcome.results) {
          const stands =
            options.resultsStand || (!overtaken.isReplanned && result.steps.some(({ step }) => step.alwaysRuns));
          if (stands && !result.isPostponed) ended.set(idOf(result.task), result);
        }
        const { step, moved } = overtaken;
        const place = step ? fileIn(step, step.output) : '';
        const count = (setbacks.get(place) ?? 0) + 1;
        if (count === MOST_ATTEMPTS) throw step && moved ? keepsChanging(step, moved) : changedDuringBuild('A file');
        setbacks.set(place, count);
      }
    } catch (error) {
      if (this.watches) (rounds.at(-1) ?? new Round(order, options, setting)).observe();
      throw error;
    } finally {
      for (const round of rounds) round.unlock();
      if (!this.watches) this.closeTools();
    }
  }

  close(): void {
    this.closeTools();
    for (const release of this.uses.values()) release();
  }

  /** `ended` has the results that stand in later rounds. */
  private settingFor<T>({ file }: BuildOrder<T>, ended: Map<string, TaskResult>): RoundSetting<T> {
    const { signal, watches, stores } = this;
    const memory = file === undefined ? undefined : remember(this.remembered, file, () => new RememberedBuild(file));
    this.latest = memory?.memo;
    return {
      signal,
      watches,
      stores,
      memory: memory as RememberedBuild<T> | undefined,
      tools: (env) => (this.tools ??= host.toolRunner(env, signal)),
      onUse: (folder, release) => {
        this.uses.get(folder)?.();
        this.uses.set(folder, release);
      },
      earlier: (task) => {
        const result = ended.get(idOf(task));
        return result && { ...result, task };
      },
    };
  }

  private closeTools(): void {
    this.tools?.close();
    this.tools = undefined;
  }
}
