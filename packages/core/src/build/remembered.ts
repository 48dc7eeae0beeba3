// What a build leaves for the next one with the same goals: its plan, and which files each task rests on. While the plan
// holds, the next build reads no source but the edited ones, and looks at no task but those that they reach.
import { digest } from '../digest';
import { Disk } from '../disk/disk';
import { host } from '../host';
import { Memo } from '../memo/memo';
import type { Recalled } from '../memo/recalled';
import { dirname } from '../paths';
import type { PlainTask } from '../plan/task';
import { isError, type Problem } from '../problem';
import { ABSENT, type FactGroup } from '../records/facts';
import type { TaskOrder, TaskResult } from '../run/runner';
import type { Session } from '../run/session';
import { fileIn } from '../steps/step';
import { StoredPlan } from './stored-plan';

/** The folders whose locks a build takes, each with the mark of the programs that it makes there. */
export type Locks = [folder: string, mark: string][];

/** The memo's answer. */
export interface BuildSummary<T> {
  locks: Locks;
  /** The files that the plan was made from and that one of its steps writes, each with the hash that it had then. */
  feedback: [path: string, hash: string][];
  jobs?: number;
  /** The mistakes and warnings of the projects and their tasks. */
  problems: Problem[];
  /** What the caller does after the build. */
  next: T;
}

interface StoredBuild<T> extends BuildSummary<T> {
  edition: string;
  /** The tasks that must be looked at even if nothing changes: tests, and those that have not succeeded. */
  unfinished: number[];
}

/** The tasks of one round. */
export interface Agenda<T> {
  summary: BuildSummary<T>;
  order: TaskOrder;
  /** Set if they come from the stored plan. */
  stored?: { recalled: Recalled<StoredBuild<T>>; numbers: Map<PlainTask, number> };
}

/** How many different builds of a project are remembered. */
const MOST_BUILDS = 16;

/** The absolute files that a task's records rest on, and whether one was written after its step had been found current. */
function filesOf(
  session: Session,
  { task, covering }: TaskResult,
  seen: Set<FactGroup>,
): { files: Set<string>; isOutdated: boolean } {
  const { disk } = session;
  const [files, overwritten] = [new Set<string>(), [] as string[]];
  for (const step of covering) {
    const record = session.records(step.project).store.get(step.output);
    if (!record) continue;
    // An output answers for its folder, which saves the next build a look. But a rule's folder is searched too.
    if (task.folder && task.kind !== 'generate')
      disk.forget(fileIn(step, dirname(step.after?.interface ?? step.depfile)));
    for (const [path, aspect, state] of [...record.inputs.facts, ...record.outputs.facts]) {
      if (aspect !== 'content') continue;
      const file = fileIn(step, path);
      files.add(file);
      if (disk.written.has(file) && (disk.versionOf(file) ?? ABSENT) !== state) overwritten.push(file);
    }
    // Nobody edits the system's files, and each would name nearly every task.
    for (const [path] of seen.has(record.system) ? [] : record.system.facts) disk.rely(fileIn(step, path), 'bytes');
    seen.add(record.system);
  }
  return { files, isOutdated: overwritten.length > 0 };
}

export class RememberedBuild<T> {
  readonly memo: Memo<StoredBuild<T>>;
  private plan?: StoredPlan;

  constructor(private readonly file: string) {
    this.memo = new Memo(file, file);
  }

  /** Nothing if the project must be planned anew. */
  recall(disk: Disk, suspects?: readonly string[]): Agenda<T> | undefined {
    const recalled = this.memo.recall(disk, suspects);
    if (!recalled) return undefined;
    const { answer, edited } = recalled;
    if (this.plan?.edition !== answer.edition) this.plan = new StoredPlan(`${this.file}.plan`, answer.edition);
    const loaded = this.plan.load([...answer.unfinished, ...this.memo.partsAt(edited).map(Number)], disk);
    return loaded && { summary: answer, order: loaded.order, stored: { recalled, numbers: loaded.numbers } };
  }

  keep(session: Session, { summary, order, stored }: Agenda<T>, results: readonly TaskResult[]): void {
    const { disk } = session;
    if (stored && order.size === 0 && !stored.recalled.isTouched) return;
    if (summary.problems.some(isError)) disk.sufficient = false;
    if (!disk.sufficient) return this.memo.keep(disk, undefined, undefined, stored?.recalled);
    const plan = stored && this.plan ? this.plan : this.newPlan();
    const numbers = stored?.numbers ?? plan.save(order);
    // A file that one task writes may be read by another that does not wait for it.
    const unfinished = new Set(stored ? this.memo.partsAt(disk.written).map(Number) : []);
    const [parts, seen] = [new Map<string, Set<string>>(), new Set<FactGroup>()];
    for (const result of results) {
      const number = numbers.get(result.task) ?? 0;
      const { files, isOutdated } = filesOf(session, result, seen);
      const isRepeated = result.task.kind === 'test' || result.steps.some(({ step, output }) => step.judges && output);
      if (result.status === 'success' && !isRepeated && !isOutdated) unfinished.delete(number);
      else unfinished.add(number);
      parts.set(String(number), files);
    }
    this.memo.keep(disk, { ...summary, edition: plan.edition, unfinished: [...unfinished] }, parts, stored?.recalled);
  }

  private newPlan(): StoredPlan {
    const [disk, folder] = [new Disk(), dirname(this.file)];
    const age = (name: string): number => disk.stat(`${folder}/${name}`)?.changedAt ?? 0;
    const names = disk.list(folder).filter((name) => !name.includes('.'));
    for (const name of names.sort((a, b) => age(b) - age(a)).slice(MOST_BUILDS))
      for (const ending of ['', '.plan']) host.fs.rmSync(`${folder}/${name}${ending}`, { force: true });
    return new StoredPlan(`${this.file}.plan`, digest(String(Math.random())));
  }
}
