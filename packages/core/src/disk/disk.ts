import { remember } from '../collections';
import { digest } from '../digest';
import { host } from '../host';
import { absolute, basename, dirname, isAbsolute, isInside, join } from '../paths';
import { errorCode } from '../problem';
import { hashFile, isSince, lagOf, look, type Entry } from './entry';
import { FileCache, type Known } from './file-cache';
import { writeFile } from './store';

function readFolder(path: string): string[] {
  try {
    return host.fs.readdirSync(path).sort();
  } catch {
    return [];
  }
}

/** A file can go between the look at it and its reading, as in a checkout. */
function unlessGone<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

/** One answer of a view, in a form that another process can check. */
export type Observation = [path: string, state: string, detail?: string];

/** Lets a file count by one fact that was derived from it, so that an edit which keeps the fact is no change. */
export interface Summary {
  fact: string;
  of: (disk: Disk, path: string) => unknown;
  /** Which files are worth it. */
  covers: (path: string) => boolean;
}

const [ABSENT, UNKNOWN] = ['', '?'];

/** A name as a file system that ignores case and normal form would see it. */
function folded(name: string): string {
  return name.normalize().toLowerCase();
}

/**
 * One view of the file system, through which the engine reads everything. Each question is asked once and the
 * answer kept, so a build sees a consistent tree and can tell later whether any answer has changed.
 * Paths are absolute.
 */
export class Disk {
  private readonly entries = new Map<string, Entry | undefined>();
  private readonly listings = new Map<string, string[]>();
  private readonly names = new Map<string, Set<string>>();
  private readonly contents = new Map<string, Known | undefined>();
  /** The files on whose very bytes a result may rest, so that no summary can stand for them. */
  private readonly readWhole = new Set<string>();
  private readonly written = new Set<string>();
  private readonly realPaths = new Map<string, string>();

  private readonly unobserved = new Set<string>();
  /** The paths for which it has given two answers. */
  private readonly revised = new Set<string>();
  private readonly openedAt = Date.now();
  /** How many writes it has taken in. */
  writes = 0;
  /** False once a result has rested on more than its answers, so that no stamp may stand for that. */
  sufficient = true;

  constructor(readonly cache: FileCache = new FileCache()) {}

  stat(path: string): Entry | undefined {
    return remember(this.entries, path, () => look(path));
  }

  isFile(path: string): boolean {
    return this.stat(path)?.folder === false;
  }

  isFolder(path: string): boolean {
    return this.stat(path)?.folder === true;
  }

  /** `stat`, for a path that is probably absent. A folder that is missing, or has been listed, answers for all it lacks. */
  probe(path: string): Entry | undefined {
    if (this.entries.has(path)) return this.entries.get(path);
    const folder = dirname(path);
    if (!this.isFolder(folder)) return undefined;
    const listing = this.listings.get(folder);
    // An empty listing may be that of a folder which can be searched and not read.
    const names = listing?.length ? remember(this.names, folder, () => new Set(listing.map(folded))) : undefined;
    return names && !names.has(folded(basename(path))) ? undefined : this.stat(path);
  }

  /** `isFile`, by `probe`. */
  holds(path: string): boolean {
    return this.probe(path)?.folder === false;
  }

  list(folder: string): string[] {
    return remember(this.listings, folder, () => (this.isFolder(folder) ? readFolder(folder) : []));
  }

  realPath(path: string): string {
    return remember(this.realPaths, path, () => {
      try {
        return absolute(host.realPath(path));
      } catch {
        return path;
      }
    });
  }

  /** Joins as the system does: `..` after a symlink leaves the link's target. Each folder that it leaves goes in `passed`. */
  resolve(folder: string, name: string, passed?: string[]): string {
    if (!name.includes('..')) return join(folder, name);
    let path = isAbsolute(name) ? name.slice(0, name.indexOf('/') + 1) : folder;
    for (const part of name.slice(isAbsolute(name) ? path.length : 0).split('/')) {
      if (part === '..') passed?.push(path);
      if (part === '..' && this.stat(path)?.isLink) path = this.realPath(path);
      if (part) path = join(path, part);
    }
    return path;
  }

  /** Reads a small file anew, and notes its content for `unchanged`. */
  read(path: string): Buffer {
    const entry = this.stat(path);
    const bytes = host.fs.readFileSync(path);
    this.readWhole.add(path);
    this.contents.set(path, { signature: entry?.signature ?? '', hash: digest(bytes) });
    return bytes;
  }

  /** The hash of a file's content; nothing when there is no such file. */
  hash(path: string): string | undefined {
    this.readWhole.add(path);
    return this.versionOf(path);
  }

  /** `hash`, for a caller that follows an edit of the file by itself, as records and keys do. */
  versionOf(path: string): string | undefined {
    return this.known(path)?.hash;
  }

  /** A fact that depends on a file's bytes alone, computed once for each content. `fact` is its name in the cache. */
  derive<T>(path: string, fact: string, compute: (bytes: Buffer) => T): T | undefined {
    this.readWhole.add(path);
    return this.summarize(path, fact, compute);
  }

  /** `derive`, for the fact of a `Summary`, or for a caller that follows an edit of the file by itself. */
  summarize<T>(path: string, fact: string, compute: (bytes: Buffer) => T): T | undefined {
    const known = this.known(path);
    if (!known || known.facts?.[fact] !== undefined) return known?.facts?.[fact] as T | undefined;
    const bytes = unlessGone(() => host.fs.readFileSync(path));
    if (!bytes) return undefined;
    const value = compute(bytes);
    // The file can change between the hash and this read; the fact must not be filed under the old hash then.
    if (look(path)?.signature === this.stat(path)?.signature) {
      known.facts = { ...known.facts, [fact]: value };
      this.cache.set(path, known);
    }
    return value;
  }

  /** Writes a file, unless it has that text already and watchers need not wake. Returns the hash of the text. */
  write(path: string, text: string): string {
    const hash = digest(text);
    if (this.hash(path) === hash) return hash;
    writeFile(path, text);
    this.wrote(path);
    this.cache.set(path, { signature: this.stat(path)?.signature ?? '', hash });
    return hash;
  }

  /** Takes in a file that Lana has just written or removed. No other write is under way, so it is not racy. */
  wrote(path: string): void {
    this.writes++;
    this.written.add(path);
    this.revised.delete(path);
    const entry = look(path);
    this.entries.set(path, entry && { ...entry, racy: false });
    this.contents.delete(path);
    for (let folder = dirname(path); this.entries.has(folder) && !this.isFolder(folder); folder = dirname(folder)) {
      this.entries.delete(folder);
    }
  }

  /** Whether something has changed since this view was opened, so that its answers about that may be of two ages. */
  isLate({ changedAt }: Entry): boolean {
    return isSince(changedAt, this.openedAt - lagOf(changedAt));
  }

  /** Whether a path is now something else than this view saw. */
  isOutdated(path: string): boolean {
    return this.differs(path, this.entries.get(path), look(path));
  }

  /** Takes in all that has changed since it was looked at. The `suspects` count as changed, whatever they are now. */
  refresh(suspects: readonly string[]): void {
    const outdated = [...this.entries.keys()].filter((path) => this.isOutdated(path));
    for (const path of [...outdated, ...suspects]) {
      this.revised.add(path);
      this.entries.set(path, look(path));
      for (const answers of [this.contents, this.listings, this.names]) answers.delete(path);
    }
    this.realPaths.clear();
  }

  /** Whether what was worked out from a path before a `refresh` may be wrong. */
  hasRevised(path: string): boolean {
    return this.revised.has(path);
  }

  /** Whether every answer that this view gave still holds. */
  unchanged(): boolean {
    if (this.revised.size > 0) return false;
    for (const [path, before] of this.entries) {
      const now = look(path);
      if (this.differs(path, before, now)) return false;
      this.entries.set(path, now);
    }
    return true;
  }

  observations(summary?: Summary, paths: Iterable<string> = this.entries.keys()): Observation[] {
    const skipped = [...this.unobserved];
    const counts = (path: string): boolean => !skipped.some((folder) => isInside(folder, path));
    return [...paths].filter(counts).map((path) => {
      const entry = this.entries.get(path);
      if (!entry) return [path, ABSENT];
      if (entry.folder)
        return this.listings.has(path)
          ? [path, entry.identity, digest(this.list(path).join('/'))]
          : [path, entry.identity];
      const facts = summary && this.mayBeSummed(path, summary) && this.contents.get(path)?.facts?.[summary.fact];
      const state = entry.racy ? UNKNOWN : entry.signature;
      // The same facts behind a symlink that leads elsewhere would be another graph.
      return facts && this.realPath(path) === path ? [path, state, JSON.stringify(facts)] : [path, state];
    });
  }

  confirms([path, state, detail]: Observation, summary?: Summary): boolean {
    const entry = this.stat(path);
    if (!entry) return state === ABSENT;
    if (entry.folder)
      return state === entry.identity && (detail === undefined || detail === digest(this.list(path).join('/')));
    if (state === entry.signature) return true;
    return detail !== undefined && this.realPath(path) === path && detail === JSON.stringify(summary?.of(this, path));
  }

  /** Whether nothing but a summary has been asked of a file's content. */
  mayBeSummed(path: string, { covers }: Summary): boolean {
    return !this.readWhole.has(path) && covers(path);
  }

  /** Takes over what another view has seen of some paths, and this one has not. */
  inherit(other: Disk, wanted: (path: string) => boolean): void {
    for (const [path, entry] of other.entries)
      if (!this.entries.has(path) && wanted(path)) this.entries.set(path, entry);
  }

  hasWritten(path: string): boolean {
    return this.written.has(path);
  }

  /** Keeps a folder out of the observations. No result may rest on what is in it. */
  passOver(folder: string): void {
    this.unobserved.add(folder);
  }

  distrust(): void {
    this.sufficient = false;
  }

  /** Every path that was looked at, found or not. */
  seen(): Iterable<string> {
    return this.entries.keys();
  }

  private differs(path: string, before: Entry | undefined, now: Entry | undefined): boolean {
    if (!before || !now) return before !== now;
    const same = before.signature === now.signature;
    if (before.identity !== now.identity || before.folder !== now.folder) return true;
    if (same && !before.racy) return false;
    if (now.folder) return this.listings.has(path) && this.list(path).join('/') !== readFolder(path).join('/');
    const content = this.contents.get(path);
    return !same || (content !== undefined && content.hash !== unlessGone(() => hashFile(path, now.size)));
  }

  private known(path: string): Known | undefined {
    const entry = this.probe(path);
    if (!entry || entry.folder) return undefined;
    return remember(this.contents, path, () => {
      const cached = this.cache.get(path);
      if (cached?.signature === entry.signature) return cached;
      const hash = unlessGone(() => hashFile(path, entry.size));
      if (hash === undefined) return undefined;
      // Its folder may have been swapped since the look, and may be swapped back.
      const isSure = !entry.racy && look(path)?.signature === entry.signature;
      const known = { ...(cached?.hash === hash && cached), hash, signature: isSure ? entry.signature : '' };
      this.cache.set(path, known);
      return known;
    });
  }
}
