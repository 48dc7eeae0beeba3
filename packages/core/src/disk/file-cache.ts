import { look } from './entry';
import { Journal } from './journal';

/** What is known of a file's content. It holds for as long as the file's signature stays the same. */
export interface Known {
  signature: string;
  hash: string;
  /** What was derived from the content, by name. */
  facts?: Record<string, unknown>;
}

/** Keeps unchanged files from being read again, within a process and between runs. */
export class FileCache {
  private readonly entries: Journal<Known> | Map<string, Known>;

  constructor(file?: string) {
    this.entries = file ? new Journal(file, 'files') : new Map();
  }

  get(path: string): Known | undefined {
    return this.entries.get(path);
  }

  set(path: string, known: Known): void {
    this.entries.set(path, known);
  }

  save(): void {
    if (this.entries instanceof Journal) this.entries.save((path) => look(path) !== undefined);
  }
}
