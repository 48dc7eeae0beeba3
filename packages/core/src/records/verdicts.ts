import { remember } from '../collections';
import type { Fact, FactGroup, Facts } from './facts';

/** Which recorded facts still hold. Many steps share a fact, and it is checked once. */
export class Verdicts {
  private readonly groups = new Map<FactGroup, Fact | undefined>();
  private readonly holds = new Map<Fact, boolean>();
  private moment = 0;

  constructor(private readonly facts: Facts) {}

  firstFalse(group: FactGroup): Fact | undefined {
    const isTrue = (fact: Fact): boolean =>
      remember(this.holds, fact, () => this.facts.state(fact[0], fact[1]) === fact[2]);
    return remember(this.groups, group, () => group.facts.find((fact) => !isTrue(fact)));
  }

  /** Forgets all verdicts, unless they were reached at this `moment`. */
  keepSince(moment: number): void {
    if (moment === this.moment) return;
    this.moment = moment;
    this.groups.clear();
    this.holds.clear();
  }
}
