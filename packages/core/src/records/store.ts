import { remember } from '../collections';
import { loadCache, saveCache } from '../disk/store';
import type { Fact, FactGroup } from './facts';

/** How a step last ran. */
export interface StepRecord {
  command: string;
  tool: string;
  /** Sums up the commands of its imports. */
  signature: string;
  /** A digest of the folders that it searched. It holds for this checkout alone. */
  order: string;
  outputs: FactGroup;
  /** What it read and looked for outside the toolchain's own folders, and what inside them. */
  inputs: FactGroup;
  system: FactGroup;
  milliseconds: number;
}

export type ReadFacts = Pick<StepRecord, 'inputs' | 'system'>;

/** Facts and groups are written once and referred to by number: most are shared by many steps. */
interface StoredRecords {
  /** In another folder the same relative paths may be other files than the compiler would read. */
  root: string;
  edition: number;
  facts: Fact[];
  groups: [digest: string, facts: number[]][];
  steps: [
    output: string,
    command: string,
    tool: string,
    signature: string,
    order: string,
    outputs: number,
    inputs: number,
    system: number,
    milliseconds: number,
  ][];
}

/** The records of one project and profile, by output. Losing them costs time only: each step also has a depfile. */
export class RecordStore {
  private readonly steps = new Map<string, StepRecord>();
  /** Differs each time that they are saved. */
  edition?: number;
  private dirty = false;

  constructor(
    private readonly root: string,
    private readonly file: string,
  ) {
    const stored = loadCache<StoredRecords>(file);
    if (stored?.root !== root) return;
    this.edition = stored.edition;
    const groups = stored.groups.map(([digest, facts]) => ({
      digest,
      facts: facts.map((index) => stored.facts[index] as Fact),
    }));
    const group = (index: number): FactGroup => groups[index] as FactGroup;
    for (const [output, command, tool, signature, order, outputs, inputs, system, milliseconds] of stored.steps) {
      const facts = { outputs: group(outputs), inputs: group(inputs), system: group(system) };
      this.steps.set(output, { command, tool, signature, order, ...facts, milliseconds });
    }
  }

  get(output: string): StepRecord | undefined {
    return this.steps.get(output);
  }

  all(): Iterable<[output: string, record: StepRecord]> {
    return this.steps;
  }

  set(output: string, record: StepRecord): void {
    this.steps.set(output, record);
    this.dirty = true;
  }

  /** Drops the records of outputs that are no longer planned, and returns those outputs. */
  dropOthers(isPlanned: (output: string) => boolean): string[] {
    const others = [...this.steps.keys()].filter((output) => !isPlanned(output));
    for (const output of others) this.steps.delete(output);
    this.dirty ||= others.length > 0;
    return others;
  }

  save(): void {
    if (!this.dirty) return;
    this.dirty = false;
    this.edition = Math.random();
    const stored: StoredRecords = { root: this.root, edition: this.edition, facts: [], groups: [], steps: [] };
    const byText = new Map<string, number>();
    const byObject = new Map<Fact | FactGroup, number>();
    const factIndex = (fact: Fact): number =>
      remember(byObject, fact, () => remember(byText, fact.join('\0'), () => stored.facts.push(fact) - 1));
    const groupIndex = (group: FactGroup): number =>
      remember(byObject, group, () => {
        const facts = group.facts.map(factIndex);
        return remember(byText, facts.join(), () => stored.groups.push([group.digest, facts]) - 1);
      });
    for (const [output, { command, tool, signature, order, outputs, inputs, system, milliseconds }] of this.steps) {
      stored.steps.push([
        output,
        command,
        tool,
        signature,
        order,
        groupIndex(outputs),
        groupIndex(inputs),
        groupIndex(system),
        milliseconds,
      ]);
    }
    saveCache(this.file, stored);
  }
}
