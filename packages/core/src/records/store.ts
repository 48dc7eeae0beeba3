import { Journal, type Codec } from '../disk/journal';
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

type StoredRecord = [
  command: string,
  tool: string,
  signature: string,
  order: string,
  milliseconds: number,
  ...groups: number[],
];

/** Most facts, and most groups of the system's, are shared by many steps. */
const CODEC: Codec<StepRecord, StoredRecord> = {
  pack({ command, tool, signature, order, milliseconds, outputs, inputs, system }, share) {
    const groups = [outputs, inputs, system].map((group) =>
      share(group, () => [group.digest, ...group.facts.map((fact) => share(fact))]),
    );
    return [command, tool, signature, order, milliseconds, ...groups];
  },
  unpack([command, tool, signature, order, milliseconds, ...places], shared) {
    const [outputs, inputs, system] = places.map((place) =>
      shared(place, ([digest, ...facts]: [string, ...number[]]) => ({
        digest,
        facts: facts.map((fact) => shared<Fact>(fact)),
      })),
    ) as [FactGroup, FactGroup, FactGroup];
    return { command, tool, signature, order, milliseconds, outputs, inputs, system };
  },
};

/** The records of one project and profile, by output. Losing them costs time only: each step also has a depfile. */
export type RecordStore = Journal<StepRecord, StoredRecord>;

/** In another `root` the same relative paths may be other files than the compiler would read. */
export function openRecords(root: string, file: string): RecordStore {
  return new Journal(file, JSON.stringify(root), CODEC);
}
