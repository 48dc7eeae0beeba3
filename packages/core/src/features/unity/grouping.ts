// Turns a task's compiles into groups, for `unity = auto`. What is current stays as it is, and so does what the user's
// cache can restore. Only the sources that must be compiled anyway are grouped anew.
import { stripVTControlCharacters } from 'node:util';
import { groupBy, unique } from '../../collections';
import type { PlainTask } from '../../plan/task';
import { guarded } from '../../problem';
import type { Session } from '../../run/session';
import { readDeclarations } from '../../sources/read';
import type { CompileStep } from '../../steps/compile';
import { fileIn, type Step } from '../../steps/step';
import { mayJoin } from './archives';
import { loadMemory, saveMemory, type GroupMemory } from './group-memory';
import { Partitioner } from './partition';
import { asNeighbour, groupStep } from './step';

/** A heavier group saves little more, and makes the first edit of a member slow. */
const HEAVIEST_GROUP = 240_000;
/** More changes than this at once are a checkout or a replace, and no editing. */
const MOST_EDITED = 3;
const EDITS_REMEMBERED = 6;

function sourcesOf(step: Step): string[] {
  return (step.members ?? [step]).map(({ subject }) => subject);
}

export class Grouping {
  /** The step that covers each source. */
  private readonly covering = new Map<string, CompileStep>();
  /** Why the sources of a group that is no more must be compiled. */
  private readonly reasons = new Map<string, string>();
  private readonly partitioner: Partitioner;
  private readonly planned: CompileStep[];
  private readonly bySource: Map<string, CompileStep>;
  private readonly memory: GroupMemory;
  private readonly apart: Set<string>;
  private saved: string;
  /** Those that no step covers yet. */
  private readonly open: Set<CompileStep>;

  constructor(
    private readonly session: Session,
    private readonly task: PlainTask,
  ) {
    this.planned = task.steps as CompileStep[];
    this.partitioner = new Partitioner(session.toolchain, this.planned);
    this.bySource = new Map(this.planned.map((step) => [step.subject, step]));
    this.open = new Set(this.planned);
    this.memory = loadMemory(task);
    this.apart = new Set(this.memory.apart);
    this.saved = JSON.stringify(this.memory);
    this.keepCurrent();
    this.noteEdits();
    for (const step of this.open) this.takeCached(step);
  }

  /** The steps that cover the task's sources, each once. */
  get steps(): CompileStep[] {
    return unique(this.covering.values());
  }

  /** The weight of the sources that are left to compile. */
  get weight(): number {
    return this.partitioner.weightOf([...this.open]);
  }

  /** Covers the open sources, with groups that weigh about `target`. */
  form(target: number): void {
    const pays = this.open.size > 1 && this.session.planner.gainsFromGroups(this.planned[0] as Step);
    const mayBeGrouped = (step: CompileStep): boolean => {
      const obstacle = pays ? this.whyAlone(step) : 'a link may need only some of this archive';
      if (obstacle) this.partitioner.obstacles.set(step.subject, obstacle);
      return !obstacle;
    };
    const open = this.planned.filter((step) => this.open.has(step));
    for (const sameFlags of groupBy(open, (step) => step.driver).values()) {
      const alike = sameFlags.length > 1 ? sameFlags.filter(mayBeGrouped) : [];
      const weight = this.partitioner.weightOf(alike);
      for (const members of this.partitioner.partition(alike, weight / Math.max(1, Math.round(weight / target))))
        this.take(this.stepFor(members));
    }
    for (const step of this.open) this.take(step);
  }

  /** Why a step runs, for which its record gives `recorded`. */
  explain(step: Step, recorded: string): string {
    const reason = sourcesOf(step).flatMap((source) => this.reasons.get(source) ?? [])[0] ?? recorded;
    const obstacle = this.partitioner.obstacles.get(step.subject);
    return obstacle ? `${reason}; in no group, since ${obstacle}` : reason;
  }

  /**
   * The steps that replace a group which has failed and printed `output`: alone the sources that it names, and the
   * rest as one again. If it is itself such a rest, or names none, all go alone.
   */
  split(group: Step, output: string, again: boolean): CompileStep[] {
    const members = sourcesOf(group).flatMap((source) => this.bySource.get(source) ?? []);
    const errors = stripVTControlCharacters(output).replace(/^.*\b(?:note|warning): .*/gm, '');
    const named = members.filter(({ subject }) => errors.includes(`${subject}:`));
    const rest = again || named.length === 0 ? [] : members.filter((member) => !named.includes(member));
    const alone = members.filter((member) => !rest.includes(member));
    const steps = [...alone, ...this.partitioner.partition(rest, Infinity).map((others) => this.stepFor(others))];
    for (const { subject } of members) this.reasons.set(subject, 'its group has been split');
    for (const step of steps) this.take(step);
    return steps;
  }

  /** For the parts of a split that have compiled. One that fails alone has an error of its own. */
  keepApart(steps: Step[]): void {
    for (const { members, subject } of steps) if (!members) this.apart.add(subject);
  }

  save(): void {
    const { memory } = this;
    memory.groups = this.steps.filter(({ members }) => members).map(sourcesOf);
    memory.apart = [...this.apart].filter((source) => this.bySource.has(source));
    const text = JSON.stringify(memory);
    if (text !== this.saved) saveMemory(this.task, memory);
    this.saved = text;
  }

  private keepCurrent(): void {
    const { memory, planned } = this;
    const records = this.session.records(this.task.project);
    const dissolve = (sources: string[], reason: string): void =>
      sources.forEach((source) => this.reasons.set(source, reason));
    for (const sources of memory.groups) {
      const group = this.groupOf(sources);
      const reason = group ? records.whyRun(group) : 'its group has changed';
      if (reason) dissolve(sources, reason);
      else if (group) this.take(group);
    }
    for (const step of this.open) if (!records.whyRun(step)) this.take(step);
    // A source between a group's members may have gained an initialiser, or have come to stand there.
    const isSameOrder = Object.keys(memory.hashes).join('\0') === planned.map(({ subject }) => subject).join('\0');
    const doubtful = new Set(isSameOrder ? this.open : planned);
    for (const group of this.steps.filter((step) => !this.partitioner.isInOrder(step, doubtful))) {
      dissolve(sourcesOf(group), 'its group would start up too early');
      for (const source of sourcesOf(group)) this.covering.delete(source);
      for (const member of group.members ?? []) this.open.add(member as CompileStep);
    }
  }

  private noteEdits(): void {
    const { memory, planned, session } = this;
    const hashes = Object.fromEntries(
      planned.map((step) => [step.subject, session.disk.versionOf(fileIn(step, step.subject))]),
    );
    const changed = Object.keys(hashes).filter((source) => hashes[source] !== memory.hashes[source]);
    if (changed.length <= MOST_EDITED && Object.keys(memory.hashes).length > 0)
      memory.edited = unique([...changed, ...memory.edited]).slice(0, EDITS_REMEMBERED);
    memory.hashes = hashes;
  }

  /** A group from the cache may also replace current steps, if it covers all their sources. */
  private takeCached(step: CompileStep): void {
    const { objects } = this.session;
    for (const sources of objects.groupsOf(step)) {
      const replaced = unique(sources.flatMap((source) => this.covering.get(source) ?? []));
      const group = replaced.flatMap(sourcesOf).every((source) => sources.includes(source)) && this.groupOf(sources);
      if (!group || !objects.find(group) || !this.partitioner.isInOrder(group)) continue;

      this.take(group);
      return;
    }
    if (objects.find(step)) this.take(step);
  }

  private take(step: CompileStep): void {
    for (const source of sourcesOf(step)) this.covering.set(source, step);
    for (const member of [step, ...(step.members ?? [])]) this.open.delete(member as CompileStep);
  }

  /** A group that was sound when it was compiled, if the task still allows it. */
  private groupOf(sources: string[]): CompileStep | undefined {
    const members = sources.flatMap((source) => this.bySource.get(source) ?? []);
    const place = (index: number): number => this.partitioner.placeOf(members[index]);
    const fits = (member: CompileStep, index: number): boolean =>
      place(index - 1) < place(index) && member.driver === members[0]?.driver && !member.counts;
    return members.length === sources.length && members.every(fits) ? this.stepFor(members) : undefined;
  }

  private stepFor([leader, ...others]: CompileStep[]): CompileStep {
    if (!leader) throw new Error('A group has no members.');
    return others.length > 0 ? groupStep(leader, others) : leader;
  }

  private whyAlone(step: CompileStep): string | undefined {
    const { toolchain, disk } = this.session;
    if (this.memory.edited.includes(step.subject)) return 'it is being edited';
    if (this.apart.has(step.subject)) return 'it has failed to compile in one';
    if (!mayJoin(step)) return 'its language, name or flags do not allow it';
    const isLibrary = ['static', 'shared'].includes(this.session.planner.unitOf(step).kind);
    if (isLibrary && readDeclarations(disk, fileIn(step, step.subject)).main)
      return 'a program may have a main of its own';
    return toolchain.neighbours.whyAlone(asNeighbour(step, toolchain));
  }
}

/** Groups the tasks that allow it, so that all `jobs` have the same to do. A task that cannot be read stays as planned. */
export function groupTasks(session: Session, tasks: readonly PlainTask[], jobs: number): Map<PlainTask, Grouping> {
  const groupings = new Map<PlainTask, Grouping>();
  for (const task of tasks.filter(({ mayGroup, steps }) => mayGroup && steps.length > 1))
    guarded([], () => groupings.set(task, new Grouping(session, task)));
  const weight = [...groupings.values()].reduce((sum, grouping) => sum + grouping.weight, 0);
  const count = jobs * Math.ceil(weight / jobs / HEAVIEST_GROUP);
  for (const [task, grouping] of groupings)
    if (!guarded([], () => [grouping.form(weight / count)])) groupings.delete(task);
  return groupings;
}
