import { loadCache, saveCache } from './store';

/** What is known of a file's content. It holds for as long as the file's signature stays the same. */
export interface Known {
  signature: string;
  hash: string;
  /** What was derived from the content, by name. */
  facts?: Record<string, unknown>;
}

/** Keeps unchanged files from being read again, within a process and between runs. */
export class FileCache {
  private loaded?: Map<string, Known>;
  private readonly used = new Set<string>();
  private dirty = false;

  constructor(private readonly file?: string) {}

  private get entries(): Map<string, Known> {
    return (this.loaded ??= new Map(this.file ? loadCache<[string, Known][]>(this.file) : []));
  }

  get(path: string): Known | undefined {
    this.used.add(path);
    return this.entries.get(path);
  }

  set(path: string, known: Known): void {
    this.entries.set(path, known);
    this.dirty = true;
  }

  save(): void {
    if (!this.dirty || !this.file) return;
    this.dirty = false;
    // A partial build uses few entries, so unused ones go only when they far outnumber the rest.
    const crowded = this.entries.size > 20_000 + 4 * this.used.size;
    saveCache(
      this.file,
      [...this.entries].filter(([path]) => !crowded || this.used.has(path)),
    );
  }
}
