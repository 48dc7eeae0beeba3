import { remember } from '../collections';
import { readText } from '../disk/store';
import type { Scanner } from '../sources/scanner';

type Use = 'defines' | 'tests';

const LINE = /^[ \t]*#[ \t]*(?:(?:el)?if(?:n?def)?\b((?:.*\\\r?\n)*.*)|define[ \t]+(\w+))/gm;

/** Which macros the system's headers define, and which they test, with all that they include. */
export class SystemMacros {
  private readonly reached = new Map<string, Set<string>>();
  private readonly seen = new Set<string>();
  private readonly files: Record<Use, Map<string, string[]>> = { defines: new Map(), tests: new Map() };

  /** A header is followed along the first search path that leads to it. */
  add(header: string, scanner: Scanner): void {
    remember(this.reached, header, () => {
      const { files } = scanner.reach([header]);
      for (const file of files) if (!this.seen.has(file)) this.read(file);
      return files;
    });
  }

  does(header: string, use: Use, macro: string): boolean {
    const reached = this.reached.get(header);
    return this.files[use].get(macro)?.some((file) => reached?.has(file)) === true;
  }

  private read(file: string): void {
    this.seen.add(file);
    for (const [, condition, defined] of readText(file)?.matchAll(LINE) ?? []) {
      const names = defined ? [defined] : (condition?.replace(/\/[/*].*/, '').match(/\b[A-Za-z_]\w*/g) ?? []);
      for (const name of names) {
        const files = remember(this.files[defined ? 'defines' : 'tests'], name, () => []);
        if (files.at(-1) !== file) files.push(file);
      }
    }
  }
}
