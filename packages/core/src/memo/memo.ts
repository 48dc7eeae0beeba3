// The one mechanism that decides whether something that Lana has worked out still holds.
//
// An answer is kept with all that its view of the disk was asked: files, folders and variables. So an answer may rest
// on its question and on that view, and on nothing else. A tool's reply counts through the files that the tool reads,
// which whoever asks it must look at. If that cannot be done, the view is marked as not sufficient.
//
// An answer may be made of named parts, each with the files whose edits reach it. After an edit the caller gets the old
// answer with the parts to work out anew, and only the difference is added to the memo's file.
import { remember, unique } from '../collections';
import { digest } from '../digest';
import { Disk } from '../disk/disk';
import { Interval } from '../disk/interval';
import { Log } from '../disk/log';
import { host } from '../host';
import { isInside } from '../paths';
import { observe, renewed, verdictOn, type Observation } from './observation';

interface MemoEntry<T> {
  question: string;
  /** Names this entry. An addition to it names the one that it follows. */
  edition: string;
  follows?: string;
  answer?: T;
  variables: Record<string, string>;
  observations: Observation[];
  /** The names of the parts, by their numbers. */
  parts: string[];
}

export interface Recalled<T> {
  answer: T;
  /** The files whose edits the caller must follow, and the parts that those reach. */
  edited: string[];
  reached: string[];
  /** The files that were written to, those with edits among them. */
  touched: string[];
  /** Checks the paths that were taken on trust. False if more has changed. */
  confirm: () => boolean;
}

export class Memo<T> {
  private readonly log: Log;
  private readonly question: string;
  private entry?: MemoEntry<T>;
  /** The place of each path among the entry's observations. It is made only for an entry that is added to. */
  private places?: Map<string, number>;
  private isLoaded = false;

  constructor(file: string, question: unknown) {
    this.log = new Log(file);
    this.question = digest(JSON.stringify([question, host.node]));
  }

  /** The stored answer, which may not hold. */
  peek(): T | undefined {
    if (!this.isLoaded || this.log.isBehind) this.load();
    return this.entry?.answer;
  }

  /**
   * The stored answer, unless more has changed than its caller follows. With `suspects`, as a watcher has them, all
   * other paths are taken on trust until the result is confirmed.
   */
  recall(disk: Disk, suspects?: readonly string[]): Recalled<T> | undefined {
    const answer = this.peek();
    const { variables = {}, observations = [] } = this.entry ?? {};
    if (answer === undefined) return undefined;
    if (Object.entries(variables).some(([name, state]) => disk.variables.stateOf(name) !== state)) return undefined;
    const [edited, touched]: [Observation[], string[]] = [[], []];
    for (const observation of suspects ? this.observationsOf(suspects) : observations) {
      const verdict = verdictOn(disk, observation);
      if (verdict === 'changed') return undefined;
      if (verdict !== 'same') touched.push(observation[0]);
      if (verdict === 'edited') edited.push(observation);
    }
    const isKnown = (one: Observation): boolean => {
      const verdict = disk.written.has(one[0]) ? 'same' : verdictOn(disk, one);
      return verdict === 'same' || edited.includes(one) || (verdict === 'touched' && touched.push(one[0]) > 0);
    };
    let isConfirmed = suspects ? undefined : true;
    const confirm = (): boolean => (isConfirmed ??= observations.every(isKnown));
    return { answer, edited: edited.map(([path]) => path), reached: this.partsOf(edited), touched, confirm };
  }

  /** The answer, from `compute` unless the stored one holds. Whatever rests on `outer` rests on this answer's basis too. */
  get(outer: Disk, compute: (disk: Disk) => T): T {
    let answer = this.recallFor(outer);
    if (answer !== undefined) return answer;
    const [disk, started] = [innerView(outer), Date.now()];
    answer = compute(disk);
    this.keepFor(outer, disk, answer, started);
    return answer;
  }

  /** The first half of `get`, for a caller that works out several answers at once. */
  recallFor(outer: Disk): T | undefined {
    const found = this.recall(outer);
    if (!found || found.edited.length > 0) return undefined;
    this.passTo(outer);
    return found.answer;
  }

  /** The second half of `get`. A tool that `started` then may have read a file before a save, and `disk` after it. */
  keepFor(outer: Disk, disk: Disk, answer: T, started: number): void {
    const interval = new Interval(outer, started + 1);
    if ([...disk.entries.keys()].some((path) => interval.hasChanged(path))) disk.sufficient = false;
    this.keep(disk, answer);
    this.passTo(outer);
    outer.sufficient &&= disk.sufficient;
  }

  /**
   * Keeps an answer that rests on `disk`. `parts` has the files of each part that was worked out. If the answer was
   * made from an `earlier` one, it rests on that one's basis too.
   */
  keep(disk: Disk, answer: T | undefined, parts: Parts = new Map(), earlier?: Recalled<T>): void {
    const before = earlier && this.entry;
    const numbers = new Map(parts.size > 0 ? before?.parts.map((name, number) => [name, number]) : []);
    const [known, readers] = [numbers.size, new Map<string, number[]>()];
    for (const [name, files] of parts) {
      const number = remember(numbers, name, () => numbers.size);
      for (const file of files) remember(readers, file, () => []).push(number);
    }
    const edition = digest(String(Math.random()));
    const entry: MemoEntry<T> = {
      question: this.question,
      edition,
      follows: before?.edition,
      answer: disk.sufficient && answer !== earlier?.answer ? answer : undefined,
      variables: Object.fromEntries([...disk.variables.read].map((name) => [name, disk.variables.stateOf(name)])),
      observations: this.news(disk, readers, earlier),
      parts: [...numbers.keys()].slice(known),
    };
    if (before) this.take(entry);
    else [this.entry, this.places, this.isLoaded] = [entry, undefined, true];
    const whole = (): string => JSON.stringify({ ...this.entry, follows: undefined });
    // The basis of an answer that cannot be kept still says what to watch.
    if (!disk.sufficient || answer === undefined) Object.assign(this.entry ?? {}, { answer: undefined });
    else if (before) this.log.add(JSON.stringify(entry), whole);
    else this.log.replace(whole());
  }

  /** The parts that edits to some files reach. */
  partsAt(paths: Iterable<string>): string[] {
    return this.partsOf(this.observationsOf(paths));
  }

  /** Whether any path that the last answer rests on, or any of some `suspects`, is not as it was. */
  hasMoved(disk: Disk, suspects?: readonly string[]): boolean {
    const isSame = (one: Observation): boolean =>
      verdictOn(disk, one) === 'same' || (one[1].startsWith('?/') && verdictOn(disk, [one[0], one[1]]) === 'touched');
    return !(suspects ? this.observationsOf(suspects) : (this.entry?.observations ?? [])).every(isSame);
  }

  /** What `disk` has seen, and the entry lacks or has otherwise. */
  private news(disk: Disk, readers: Map<string, number[]>, earlier?: Recalled<T>): Observation[] {
    const touched = new Set(earlier?.touched);
    const skipped = [...disk.passedOver];
    const news: Observation[] = [];
    // Observing a file may add its folder.
    for (const path of disk.entries.keys()) {
      if (skipped.some((folder) => isInside(folder, path))) continue;
      const isNews = disk.written.has(path) || touched.has(path) || readers.has(path) || disk.wasRead(path);
      const [old] = earlier ? this.observationsOf([path]) : [];
      if (old && !isNews) continue;
      const now = old && old[1] !== '' ? renewed(disk, old) : observe(disk, path);
      const numbers = unique([...(old?.[4]?.split(' ') ?? []), ...(readers.get(path) ?? []).map(String)]);
      if (now.length > 2 && numbers.length > 0) now[4] = numbers.join(' ');
      if (now.join() !== old?.join()) news.push(now);
    }
    return news;
  }

  private passTo(outer: Disk): void {
    for (const [path] of this.entry?.observations ?? []) outer.rely(path, 'bytes');
    for (const name of Object.keys(this.entry?.variables ?? {})) outer.variables.read.add(name);
  }

  private partsOf(observations: Observation[]): string[] {
    const numbers = unique(observations.flatMap(([, , , , parts]) => parts?.split(' ') ?? []));
    return numbers.flatMap((number) => this.entry?.parts[Number(number)] ?? []);
  }

  private observationsOf(paths: Iterable<string>): Observation[] {
    const { observations = [] } = this.entry ?? {};
    const places = this.placesIn(observations);
    return [...paths].flatMap((path) => (places.has(path) ? [observations[places.get(path) ?? 0] as Observation] : []));
  }

  private placesIn(observations: Observation[]): Map<string, number> {
    if (this.places) return this.places;
    this.places = new Map();
    for (let place = 0; place < observations.length; place++) this.places.set(observations[place]?.[0] ?? '', place);
    return this.places;
  }

  private load(): void {
    [this.entry, this.places, this.isLoaded] = [undefined, undefined, true];
    this.log.read((text) => {
      const entry = JSON.parse(text) as MemoEntry<T>;
      if (entry.question !== this.question || entry.follows !== this.entry?.edition) return false;
      this.take(entry);
      return true;
    });
  }

  private take(addition: MemoEntry<T>): void {
    const entry = (this.entry ??= addition);
    if (entry === addition) return;
    const places = this.placesIn(entry.observations);
    for (const one of addition.observations)
      entry.observations[remember(places, one[0], () => entry.observations.length)] = one;
    for (const name of addition.parts) entry.parts.push(name);
    Object.assign(entry.variables, addition.variables);
    Object.assign(entry, { edition: addition.edition, answer: addition.answer ?? entry.answer });
  }
}

/** By each part's name: the absolute files whose edits reach it. */
export type Parts = ReadonlyMap<string, Iterable<string>>;

export function innerView(outer: Disk): Disk {
  return new Disk(outer.cache, outer.variables.given, outer);
}
