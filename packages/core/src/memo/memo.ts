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
import { host } from '../host';
import { isInside } from '../paths';
import { EntryFile, type MemoEntry } from './entry';
import { differenceIn, observe, renewed, type Observation } from './observation';
import { Recalled } from './recalled';

/** By each part's name: the absolute files whose edits reach it. */
export type Parts = ReadonlyMap<string, Iterable<string>>;

export class Memo<T> {
  private readonly file: EntryFile<T>;

  constructor(file: string, question: unknown) {
    this.file = new EntryFile(file, digest(JSON.stringify([question, host.node])));
  }

  /** The stored answer, which may not hold. */
  peek(): T | undefined {
    this.file.catchUp();
    return this.file.entry?.answer;
  }

  /**
   * The stored answer, unless more has changed than its caller follows. With `suspects`, as a watcher has them, all
   * other paths are taken on trust until the result is confirmed.
   */
  recall(disk: Disk, suspects?: readonly string[]): Recalled<T> | undefined {
    const answer = this.peek();
    const found = answer === undefined ? undefined : new Recalled(answer, this.file, disk);
    return found?.check(suspects) ? found : undefined;
  }

  /** The stored answer if nothing has changed. Whatever rests on `outer` then rests on this answer's basis too. */
  recallFor(outer: Disk): T | undefined {
    const found = this.recall(outer);
    if (!found || found.edited.size > 0) return undefined;
    this.passTo(outer);
    return found.confirm() ? found.answer : undefined;
  }

  /** `recallFor`, or else the answer from `compute`, which gets a view of its own. */
  get(outer: Disk, compute: (disk: Disk) => T): T {
    const known = this.recallFor(outer);
    if (known !== undefined) return known;
    const disk = new Disk(outer.cache, outer.variables.given, outer);
    const interval = new Interval(outer, Date.now() + 1);
    const answer = compute(disk);
    // A tool may have read a file before a save, and the view after it.
    if ([...disk.entries.keys()].some((path) => interval.hasChanged(path))) disk.sufficient = false;
    this.keep(disk, answer);
    this.passTo(outer);
    outer.sufficient &&= disk.sufficient;
    return answer;
  }

  /**
   * Keeps an answer that rests on `disk`. `parts` has the files of each part that was worked out. If the answer was
   * made from an `earlier` one, it rests on that one's basis too.
   */
  keep(disk: Disk, answer: T | undefined, parts: Parts = new Map(), earlier?: Recalled<T>): void {
    const names = earlier ? (this.file.entry?.parts ?? []) : [];
    const numbers = new Map<string, number>();
    if (parts.size > 0) names.forEach((name, number) => numbers.set(name, number));
    const readers = new Map<string, number[]>();
    for (const [name, files] of parts) {
      const number = remember(numbers, name, () => numbers.size);
      for (const file of files) remember(readers, file, () => []).push(number);
    }
    const isSound = earlier?.confirm() !== false;
    const entry: MemoEntry<T> = {
      answer: disk.sufficient && isSound ? answer : undefined,
      variables: Object.fromEntries([...disk.variables.read].map((name) => [name, disk.variables.stateOf(name)])),
      observations: isSound ? this.news(disk, readers, earlier !== undefined) : [],
      parts: [...numbers.keys()].slice(names.length),
    };
    if (earlier) this.file.add(entry);
    else this.file.replace(entry);
  }

  /** The parts that edits to some files reach. */
  partsAt(paths: Iterable<string>): string[] {
    const numbers = unique(this.file.observationsOf(paths).flatMap(([, , , , parts]) => parts?.split(' ') ?? []));
    return numbers.flatMap((number) => this.file.entry?.parts[Number(number)] ?? []);
  }

  /** Whether any path that the last answer rests on, or any of some `suspects`, has been written to. */
  hasMoved(disk: Disk, suspects?: readonly string[]): boolean {
    const all = suspects ? this.file.observationsOf(suspects) : (this.file.entry?.observations ?? []);
    return all.some(([path, state]) => differenceIn(disk, [path, state]) === 'changed');
  }

  /** What `disk` has seen. If it `adds` to the entry, that is only what the entry lacks or has otherwise. */
  private news(disk: Disk, readers: Map<string, number[]>, adds: boolean): Observation[] {
    const skipped = [...disk.passedOver];
    const news: Observation[] = [];
    // Observing a file may add its folder.
    for (const path of disk.entries.keys()) {
      if (skipped.some((folder) => isInside(folder, path))) continue;
      const [old] = adds ? this.file.observationsOf([path]) : [];
      const now = old?.[1] ? renewed(disk, old) : observe(disk, path);
      const numbers = unique([...(old?.[4]?.split(' ') ?? []), ...(readers.get(path) ?? []).map(String)]);
      if (now.length > 2 && numbers.length > 0) now[4] = numbers.join(' ');
      if (now.join() !== old?.join()) news.push(now);
    }
    return news;
  }

  private passTo(outer: Disk): void {
    const { observations = [], variables = {} } = this.file.entry ?? {};
    for (const [path] of observations) if (outer.isFile(path)) outer.rely(path, 'bytes');
    for (const name of Object.keys(variables)) outer.variables.read.add(name);
  }
}
