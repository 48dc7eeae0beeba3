import type { Disk } from '../disk/disk';
import type { EntryFile } from './entry';
import { differenceIn, isUntouched, type Observation } from './observation';

/** A stored answer, and how it compares with one view of the disk. */
export class Recalled<T> {
  /** The files whose edits the caller must follow. */
  readonly edited = new Set<string>();
  /** Whether any file was written to, with or without an effect. */
  isTouched = false;
  private isSound = true;
  /** Whether some paths have been taken on trust, and how many of the view's have been compared. */
  private isTrusting = false;
  private compared = 0;

  constructor(
    readonly answer: T,
    private readonly file: EntryFile<T>,
    private readonly disk: Disk,
  ) {}

  /** Whether no more has changed than the caller follows. With `suspects`, all other paths are taken on trust. */
  check(suspects?: readonly string[]): boolean {
    const { file, disk } = this;
    const { variables = {}, observations = [] } = file.entry ?? {};
    const holds =
      Object.entries(variables).every(([name, state]) => disk.variables.stateOf(name) === state) &&
      (suspects ? file.observationsOf(suspects) : observations).every(
        (one) => isUntouched(one) || this.allows(one, true),
      );
    [this.isTrusting, this.compared] = [suspects !== undefined, disk.entries.size];
    return holds;
  }

  /** Checks the paths that were taken on trust, and that all which the view has seen since is as the answer has it. */
  confirm(): boolean {
    const { file, disk } = this;
    const trusted = this.isTrusting ? (file.entry?.observations.filter((one) => !isUntouched(one)) ?? []) : [];
    const seen = disk.entries.size > this.compared ? [...disk.entries.keys()].slice(this.compared) : [];
    this.isSound &&= [...trusted, ...file.observationsOf(seen)].every((one) => this.allows(one, false));
    [this.isTrusting, this.compared] = [false, disk.entries.size];
    return this.isSound;
  }

  /** What the caller has written itself is its own to answer for. */
  private allows(observation: Observation, mayBeEdited: boolean): boolean {
    const [path] = observation;
    const difference =
      this.disk.written.has(path) || this.edited.has(path) ? 'same' : differenceIn(this.disk, observation);
    this.isTouched ||= difference !== 'same';
    if (difference === 'edited' && mayBeEdited) this.edited.add(path);
    return difference === 'edited' ? mayBeEdited : difference !== 'changed';
  }
}
