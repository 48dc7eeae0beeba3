import { remember } from '../../collections';
import type { CompileStep } from '../../steps/compile';
import { fileIn, type Step } from '../../steps/step';
import type { Toolchain } from '../../toolchain/toolchain';
import { asNeighbour } from './step';

/** A source's weight is its size, and this for its headers. */
const HEADERS_WEIGHT = 8000;
/** A source tries only the latest groups, which keeps the time linear where few sources fit each other. */
const MOST_TRIED = 8;

interface Group {
  members: CompileStep[];
  weight: number;
}

/** Divides a task's compiles into groups whose sources mean and do what they would alone. */
export class Partitioner {
  /** Why sources are compiled by themselves. */
  readonly obstacles = new Map<string, string>();
  private readonly places: Map<Step | undefined, number>;
  /** For each set of doubtful sources: from a place, the next one down whose source may run code at the start. */
  private readonly shortcuts = new Map<Set<CompileStep> | undefined, Map<number, number>>();

  /** `planned` are all the task's steps, in the order of their objects. */
  constructor(
    private readonly toolchain: Toolchain,
    private readonly planned: readonly CompileStep[],
  ) {
    this.places = new Map(planned.map((step, index) => [step, index]));
  }

  placeOf(step: Step | undefined): number {
    return this.places.get(step) ?? -1;
  }

  /** Each source joins the first group that has room for it, and whose members it fits. */
  partition(steps: CompileStep[], limit: number): CompileStep[][] {
    const { toolchain } = this;
    const groups: Group[] = [];
    /** Those that have room for the lightest source. */
    const open: Group[] = [];
    for (const step of steps) {
      const weight = this.weightOf([step]);
      const fits = (member: CompileStep): boolean => {
        const conflict = toolchain.neighbours.conflict(asNeighbour(member, toolchain), asNeighbour(step, toolchain));
        if (conflict) this.obstacles.set(step.subject, `${conflict} keeps it from ${member.subject}`);
        return !conflict;
      };
      const takes = ({ members, weight: taken }: Group): boolean =>
        taken + weight / 2 <= limit && this.keepsOrder(members, step) && members.every(fits);
      const group = open.slice(-MOST_TRIED).find(takes) ?? { members: [], weight: 0 };
      if (group.members.length === 0) for (const list of [groups, open]) list.push(group);
      group.members.push(step);
      group.weight += weight;
      if (group.weight + HEADERS_WEIGHT / 2 > limit) open.splice(open.lastIndexOf(group), 1);
    }
    return groups.map(({ members }) => members);
  }

  isInOrder({ members = [] }: Step, doubtful?: Set<CompileStep>): boolean {
    const steps = members as CompileStep[];
    return steps.every((member, index) => this.keepsOrder(steps.slice(0, index), member, doubtful));
  }

  weightOf(steps: CompileStep[]): number {
    return steps.reduce(
      (sum, step) => sum + HEADERS_WEIGHT + (this.toolchain.disk.stat(fileIn(step, step.subject))?.size ?? 0),
      0,
    );
  }

  /**
   * A group starts up at its first source's place. No source may thereby overtake another that runs code then. All but
   * the `doubtful` ones are known not to.
   */
  private keepsOrder(members: CompileStep[], step: CompileStep, doubtful?: Set<CompileStep>): boolean {
    const shortcuts = remember(this.shortcuts, doubtful, () => new Map());
    const first = this.placeOf(members[0] ?? step);
    let place = this.placeOf(step) - 1;
    while (place > first) {
      const passed: number[] = [];
      for (let other = this.planned[place]; other && place > first; other = this.planned[place]) {
        const next = shortcuts.get(place);
        if (next === undefined && members.includes(other)) break;
        if (next === undefined && doubtful?.has(other) !== false && this.starts(other)) break;
        passed.push(place);
        place = next ?? place - 1;
      }
      for (const from of passed) shortcuts.set(from, place);
      if (place > first && !members.includes(this.planned[place--] ?? step)) return !this.starts(step);
    }
    return true;
  }

  private starts(step: CompileStep): boolean {
    return !step.driver.language.startsWith('c') || this.toolchain.neighbours.starts(asNeighbour(step, this.toolchain));
  }
}
