// Values by key, in a log. A save adds only what has changed, and a value is parsed only when it is asked for, so an
// edit costs little in a large project. Processes may lose each other's additions: an older value must do no harm.
//
// Each text of the log is a tag, and then one line for each value: its key, a tab, and JSON. A part that several values
// share has a line with no key, and they refer to it by that line's place in the text.
import { remember, unique } from '../collections';
import { Log } from './log';

/** Stores a part once, and returns its place. */
export type Share = <P extends object>(part: P, pack?: (part: P) => unknown) => number;
/** The part at a place, as one object for all that refer to it. */
export type Shared = <P, S = P>(place: number, unpack?: (stored: S) => P) => P;

export interface Codec<T, S> {
  pack(value: T, share: Share): S;
  unpack(stored: S, shared: Shared): T;
}

interface Page {
  text: string;
  shared: Shared;
}

/** The first few keys are searched for in the text. For more, an index pays. */
const MOST_SEARCHED = 12;

/** The JSON behind the next tab. */
function valueAt(text: string, place: number): unknown {
  return JSON.parse(text.slice(text.indexOf('\t', place), text.indexOf('\n', place)));
}

function pageOf(text: string): Page {
  const parts = new Map<number, unknown>();
  const shared = <P, S>(place: number, unpack = (stored: S): P => stored as unknown as P): P =>
    remember(parts, place, () => unpack(valueAt(text, place) as S)) as P;
  return { text, shared };
}

export class Journal<T, S = T> {
  private readonly log: Log;
  private loaded?: Page[];
  /** By each key as JSON: where its latest value stands. */
  private indexed?: Map<string, [Page, number]>;
  private readonly values = new Map<string, T | undefined>();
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
    return remember(this.values, key, () => {
      const [page, place = 0] = this.find(JSON.stringify(key)) ?? [];
      const stored = page ? (valueAt(page.text, place) as S | null) : null;
      return !page || stored === null ? undefined : (this.codec?.unpack(stored, page.shared) ?? (stored as T));
    });
  }

  /** Nothing as the value removes the key. */
  set(key: string, value: T | undefined): void {
    this.values.set(key, value);
    this.changed.add(key);
  }

  /** The list may have keys whose values were removed. */
  keys(): string[] {
    return unique([...[...this.index.keys()].map((key) => JSON.parse(key) as string), ...this.values.keys()]);
  }

  /** Takes in what other processes have saved. */
  catchUp(): void {
    if (this.changed.size > 0 || !this.log.isBehind) return;
    this.loaded = this.indexed = undefined;
    this.values.clear();
  }

  /** Now and then the whole file is written anew, with the keys that are still `wanted`. */
  save(wanted: (key: string) => boolean = () => true): void {
    if (this.changed.size === 0) return;
    const text = this.textOf(this.changed);
    const isFirst = this.pages.length === 0 && this.changed.size === this.values.size;
    this.log.add(text, () => (isFirst ? text : this.textOf(this.keys().filter((key) => this.get(key) && wanted(key)))));
    this.changed.clear();
  }

  private get pages(): Page[] {
    return (this.loaded ??= this.log.read((text) => text.startsWith(`${this.tag}\n`)).map(pageOf));
  }

  private get index(): Map<string, [Page, number]> {
    if (this.indexed) return this.indexed;
    this.indexed = new Map();
    for (const page of this.pages)
      for (let place = page.text.indexOf('\n"') + 1; place > 0; place = page.text.indexOf('\n"', place) + 1)
        this.indexed.set(page.text.slice(place, page.text.indexOf('\t', place)), [page, place]);
    return this.indexed;
  }

  private find(key: string): [Page, number] | undefined {
    if (this.indexed || this.values.size >= MOST_SEARCHED) return this.index.get(key);
    for (const page of this.pages.toReversed()) {
      const place = page.text.indexOf(`\n${key}\t`) + 1;
      if (place > 0) return [page, place];
    }
    return undefined;
  }

  private textOf(keys: Iterable<string>): string {
    let text = `${this.tag}\n`;
    const add = (line: string): number => (text += `${line}\n`).length - line.length - 1;
    const places = new Map<object | string, number>();
    const share: Share = (part, pack) =>
      remember(places, part, () => {
        const line = `\t${JSON.stringify(pack ? pack(part) : part)}`;
        return remember(places, line, () => add(line));
      });
    for (const key of keys) {
      const value = this.get(key);
      add(
        `${JSON.stringify(key)}\t${JSON.stringify(value === undefined ? null : (this.codec?.pack(value, share) ?? value))}`,
      );
    }
    return text;
  }
}
