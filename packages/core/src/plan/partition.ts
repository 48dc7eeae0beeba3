import type { CompileStep } from '../steps/compile';
import type { Step } from '../steps/step';
import type { Toolchain } from '../toolchain/toolchain';

/** A source's weight is its size, and this for its headers. */
const HEADERS_WEIGHT = 8000;
/** Keeps the time linear where few sources fit each other. */
const MOST_TRIED = 8;

/** Divides a task's compiles into groups whose sources mean and do what they would alone. */
export class Partitioner {
  /** Why sources are compiled by themselves. */
  readonly obstacles = new Map<string, string>();

  /** `planned` are all the task's steps, in the order of their objects. */
  constructor(
    private readonly toolchain: Toolchain,
    private readonly planned: readonly CompileStep[],
  ) {}

  /** Each source joins the first group that has room for it, and whose members it fits. */
  partition(steps: CompileStep[], limit: number): CompileStep[][] {
    const { toolchain } = this;
    const groups: CompileStep[][] = [];
    for (const step of steps) {
      const fits = (member: CompileStep): boolean => {
        const conflict = toolchain.neighbours.conflict(member.asNeighbour(toolchain), step.asNeighbour(toolchain));
        if (conflict) this.obstacles.set(step.subject, `${conflict} keeps it from ${member.subject}`);
        return !conflict;
      };
      const hasRoom = (members: CompileStep[]): boolean => this.weightOf(members) + this.weightOf([step]) / 2 <= limit;
      const recent = groups.filter(hasRoom).slice(-MOST_TRIED);
      const group = recent.find((members) => this.keepsOrder(members, step) && members.every(fits));
      if (group) group.push(step);
      else groups.push([step]);
    }
    return groups;
  }

  isInOrder({ members }: Step, doubtful?: Set<CompileStep>): boolean {
    const steps = members as CompileStep[];
    return steps.every((member, index) => this.keepsOrder(steps.slice(0, index), member, doubtful));
  }

  /**
   * A group starts up at its first source's place. No source may thereby overtake another that runs code then. All but
   * the `doubtful` ones are known not to.
   */
  private keepsOrder(members: CompileStep[], step: CompileStep, doubtful?: Set<CompileStep>): boolean {
    const { planned, toolchain } = this;
    const between = planned.slice(planned.indexOf(members[0] ?? step), planned.indexOf(step));
    const passed = between.filter((other) => !members.includes(other) && doubtful?.has(other) !== false);
    const starts = (one: CompileStep): boolean =>
      !one.driver.language.startsWith('c') || toolchain.neighbours.starts(one.asNeighbour(toolchain));
    return !passed.some(starts) || !starts(step);
  }

  weightOf(steps: CompileStep[]): number {
    return steps.reduce(
      (sum, step) => sum + HEADERS_WEIGHT + (this.toolchain.disk.stat(step.at(step.subject))?.size ?? 0),
      0,
    );
  }
}
