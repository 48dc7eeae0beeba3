// Values by key, in a log. A save adds only what has changed, and a value is parsed only when it is asked for, so an
// edit costs little in a large project. Processes may lose each other's additions: an older value must do no harm.
//
// Each text of the log is a tag, and then one line for each value: its key, a tab, and JSON. A part that several values
// share has a line with no key, and they refer to it by that line's number.
import { remember } from '../collections';
import { Log } from './log';

/** Stores a part once, and returns its number. */
export type Share = <P extends object>(part: P, pack?: (part: P) => unknown) => number;
/** The part with a number, as one object for all that refer to it. */
export type Shared = <P, S = P>(line: number, unpack?: (stored: S) => P) => P;

export interface Codec<T, S> {
  pack(value: T, share: Share): S;
  unpack(stored: S, shared: Shared): T;
}

interface Page {
  lines: string[];
  shared: Shared;
}

function pageOf(text: string): Page {
  const lines = text.split('\n');
  const parts = new Map<number, unknown>();
  const shared = <P, S>(line: number, unpack = (stored: S): P => stored as unknown as P): P =>
    remember(parts, line, () => unpack(JSON.parse(lines[line] ?? '') as S)) as P;
  return { lines, shared };
}

export class Journal<T, S = T> {
  private readonly log: Log;
  /** By each key as JSON: the value, or where it stands. */
  private loaded?: Map<string, { value?: T; page?: Page; line?: string }>;
  private readonly changed = new Set<string>();

  /** A file with another `tag` counts as empty. */
  constructor(
    file: string,
    private readonly tag: string,
    private readonly codec?: Codec<T, S>,
  ) {
    this.log = new Log(file);
  }

  get(key: string): T | undefined {
    const slot = this.slots.get(JSON.stringify(key));
    if (slot?.value !== undefined || !slot?.page || !slot.line) return slot?.value;
    const stored = JSON.parse(slot.line.slice(slot.line.indexOf('\t'))) as S | null;
    if (stored === null) return undefined;
    return (slot.value = this.codec ? this.codec.unpack(stored, slot.page.shared) : (stored as T));
  }

  /** Nothing as the value removes the key. */
  set(key: string, value: T | undefined): void {
    this.slots.set(JSON.stringify(key), { value });
    this.changed.add(key);
  }

  /** Some of these may have been removed. */
  keys(): string[] {
    return [...this.slots.keys()].map((key) => JSON.parse(key) as string);
  }

  /** Takes in what other processes have saved. */
  catchUp(): void {
    if (this.changed.size === 0 && this.log.isBehind) this.loaded = undefined;
  }

  /** Now and then the whole file is written anew, with the keys that are still `wanted`. */
  save(wanted: (key: string) => boolean = () => true): void {
    if (this.changed.size === 0) return;
    const text = this.textOf(this.changed);
    const all = (): string[] => this.keys().filter((key) => wanted(key) && this.get(key) !== undefined);
    this.log.add(text, () => (this.changed.size === this.slots.size ? text : this.textOf(all())));
    this.changed.clear();
  }

  private get slots(): NonNullable<typeof this.loaded> {
    if (this.loaded) return this.loaded;
    this.loaded = new Map();
    for (const page of this.log.read((text) => text.startsWith(`${this.tag}\n`)).map(pageOf))
      for (const line of page.lines) {
        const tab = line.indexOf('\t');
        if (tab > 0) this.loaded.set(line.slice(0, tab), { page, line });
      }
    return this.loaded;
  }

  private textOf(keys: Iterable<string>): string {
    const lines = [this.tag];
    const numbers = new Map<object | string, number>();
    const share: Share = (part, pack) =>
      remember(numbers, part, () => {
        const line = `\t${JSON.stringify(pack ? pack(part) : part)}`;
        return remember(numbers, line, () => lines.push(line) - 1);
      });
    for (const key of keys) {
      const value = this.get(key);
      const stored = value === undefined ? null : (this.codec?.pack(value, share) ?? value);
      lines.push(`${JSON.stringify(key)}\t${JSON.stringify(stored)}`);
    }
    return lines.join('\n');
  }
}
