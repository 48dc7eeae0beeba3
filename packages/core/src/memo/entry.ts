// The memo's file: one entry, and the additions that later builds have made to it.
import { remember } from '../collections';
import { digest } from '../digest';
import { Log } from '../disk/log';
import type { Observation } from './observation';

export interface MemoEntry<T> {
  answer?: T;
  /** The state of each variable that the answer rests on. */
  variables: Record<string, string>;
  observations: Observation[];
  /** The names of the answer's parts, by their numbers. */
  parts: string[];
}

interface StoredEntry<T> extends MemoEntry<T> {
  question: string;
  /** Names the entry as it is now. An addition names the edition that it `follows`, and no other takes it. */
  edition: string;
  follows?: string;
  /** In an addition: where in the entry each observation goes. */
  places?: number[];
}

export class EntryFile<T> {
  private readonly log: Log;
  private stored?: StoredEntry<T>;
  private places?: Map<string, number>;
  private isLoaded = false;

  constructor(
    file: string,
    private readonly question: string,
  ) {
    this.log = new Log(file);
  }

  /** The entry as this process last read or made it. */
  get entry(): MemoEntry<T> | undefined {
    return this.stored;
  }

  /** Reads the file, unless no other process has written it. */
  catchUp(): void {
    if (this.isLoaded && !this.log.isBehind) return;
    [this.stored, this.places, this.isLoaded] = [undefined, undefined, true];
    this.log.read((text) => {
      const next = JSON.parse(text) as StoredEntry<T>;
      const fits = next.question === this.question && next.follows === this.stored?.edition;
      if (fits) this.take(next);
      return fits;
    });
  }

  observationsOf(paths: Iterable<string>): Observation[] {
    return [...paths]
      .map((path) => this.stored?.observations[this.index.get(path) ?? -1])
      .filter((one) => one !== undefined);
  }

  /** An entry with no answer is not written. It still says what to watch. */
  replace(entry: MemoEntry<T>): void {
    this.stored = { ...entry, question: this.question, edition: digest(String(Math.random())) };
    [this.places, this.isLoaded] = [undefined, true];
    if (entry.answer !== undefined) this.log.replace(JSON.stringify(this.stored));
  }

  /** The answer of `more` replaces the entry's. */
  add(more: MemoEntry<T>): void {
    const { index, question } = this;
    const places = more.observations.map(([path]) => remember(index, path, () => index.size));
    const isNew = more.answer !== this.stored?.answer;
    const addition = {
      ...more,
      question,
      places,
      edition: digest(String(Math.random())),
      follows: this.stored?.edition,
    };
    const entry = Object.assign(this.take(addition), { answer: more.answer });
    if (more.answer === undefined) return;
    // An answer can be most of the file, and is turned into text once.
    const answer = `,"answer":${JSON.stringify(more.answer)}}`;
    const opening = (one: StoredEntry<T>): string => JSON.stringify({ ...one, answer: undefined }).slice(0, -1);
    this.log.add(opening(addition) + (isNew ? answer : '}'), () => opening(entry) + answer);
  }

  private get index(): Map<string, number> {
    if (this.places) return this.places;
    const places = new Map<string, number>();
    this.stored?.observations.forEach((one, place) => places.set(one[0], place));
    return (this.places = places);
  }

  private take(next: StoredEntry<T>): StoredEntry<T> {
    const entry = (this.stored ??= next);
    if (entry === next) return entry;
    next.observations.forEach((one, index) => (entry.observations[next.places?.[index] ?? 0] = one));
    for (const name of next.parts) entry.parts.push(name);
    Object.assign(entry.variables, next.variables);
    return Object.assign(entry, { edition: next.edition, answer: next.answer ?? entry.answer });
  }
}
