import { remember } from '../collections';
import { digest } from '../digest';
import { host } from '../host';
import { absolute, basename, dirname, join } from '../paths';
import { errorCode } from '../problem';
import { hashFile, isSince, lagOf, look, type Entry } from './entry';
import { FileCache, type Known } from './file-cache';
import { writeFile } from './store';
import { Variables } from './variables';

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

/**
 * How much of a file's content a result rests on:
 *
 * - `bytes`: any of it.
 * - `version`: any of it, but whoever asked can follow an edit by itself, as records and keys do.
 * - `declarations`, `includes`: what the lexer takes from a source for the model, and all else that it takes.
 * - `followed includes`: the same, for one who can follow a change.
 */
export type Reliance = 'bytes' | 'version' | 'declarations' | 'includes' | 'followed includes';

/** A name as a file system that ignores case and normal form would see it. */
function folded(name: string): string {
  return name.normalize().toLowerCase();
}

/**
 * One view of the file system and the environment, through which the engine reads everything. Each question is asked
 * once and the answer kept. So a build sees a consistent tree, and the memo can tell what a result rests on. Paths are
 * absolute.
 */
export class Disk {
  /** Every path that was looked at, found or not. */
  readonly entries = new Map<string, Entry | undefined>();
  readonly listings = new Map<string, string[]>();
  readonly written = new Set<string>();
  /** No result rests on what is in these folders. */
  readonly passedOver = new Set<string>();
  readonly variables: Variables;
  /** How many writes it has taken in. */
  writes = 0;
  /** Set once the caller can follow a change to the includes that it reads from here on. */
  followsIncludes = false;
  /** False once a result has rested on more than this view's answers, so that the memo must not keep it. */
  sufficient = true;
  private readonly reliances = new Map<Reliance, Set<string>>();
  private readonly names = new Map<string, Set<string>>();
  private readonly contents = new Map<string, Known | undefined>();
  private readonly realPaths = new Map<string, string>();
  private readonly openedAt = Date.now();

  /** A view with an `outer` one gives the same answers, and tells which of them one piece of work has used. */
  constructor(
    readonly cache: FileCache = new FileCache(),
    env: NodeJS.ProcessEnv = {},
    private readonly outer?: Disk,
  ) {
    this.variables = new Variables(env);
  }

  get env(): NodeJS.ProcessEnv {
    return this.variables.env;
  }

  stat(path: string): Entry | undefined {
    return remember(this.entries, path, () => (this.outer ? this.outer.stat(path) : look(path)));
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
    return remember(this.listings, folder, () =>
      this.isFolder(folder) ? (this.outer?.list(folder) ?? readFolder(folder)) : [],
    );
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
    const root = host.rootOf(name);
    let path = root || folder;
    for (const part of name.slice(root.length).split('/')) {
      if (part === '..') passed?.push(path);
      if (part === '..' && this.stat(path)?.isLink) path = this.realPath(path);
      if (part) path = join(path, part);
    }
    return path;
  }

  /** Reads a small file anew, and notes its content for `isOutdated`. */
  read(path: string): Buffer {
    const entry = this.stat(path);
    const bytes = host.fs.readFileSync(path);
    this.rely(path, 'bytes');
    this.contents.set(path, { signature: entry?.signature ?? '', hash: digest(bytes) });
    return bytes;
  }

  /** The hash of a file's content; nothing when there is no such file. */
  hash(path: string, reliance: Reliance = 'bytes'): string | undefined {
    this.rely(path, reliance);
    return this.known(path)?.hash;
  }

  versionOf(path: string): string | undefined {
    return this.hash(path, 'version');
  }

  /** A fact that depends on a file's bytes alone, computed once for each content. `fact` is its name in the cache. */
  derive<T>(path: string, fact: string, compute: (bytes: Buffer) => T, reliance: Reliance = 'bytes'): T | undefined {
    this.rely(path, reliance);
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
    const [before, now] = [this.entries.get(path), look(path)];
    if (!before || !now) return before !== now;
    const same = before.signature === now.signature;
    if (before.identity !== now.identity || before.folder !== now.folder) return true;
    if (same && !before.racy) return false;
    if (now.folder) return this.listings.has(path) && this.list(path).join('/') !== readFolder(path).join('/');
    const hash = this.hashSeen(path);
    return !same || (hash !== undefined && hash !== unlessGone(() => hashFile(path, now.size)));
  }

  /** The hash of a file's content, if this view has read it. */
  hashSeen(path: string): string | undefined {
    return this.contents.get(path)?.hash;
  }

  /** Drops a path on which nothing rests. */
  forget(path: string): void {
    this.entries.delete(path);
  }

  rely(path: string, reliance: Reliance): void {
    remember(this.reliances, reliance, () => new Set()).add(path);
  }

  reliesOn(path: string, reliance: Reliance): boolean {
    return this.reliances.get(reliance)?.has(path) === true;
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
