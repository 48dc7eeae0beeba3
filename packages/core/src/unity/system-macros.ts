import { remember } from '../collections';
import { readText } from '../disk/store';
import type { Scanner } from '../sources/scanner';

type Use = 'defines' | 'tests';

const LINE = /^[ \t]*#[ \t]*(?:(?:el)?if(?:n?def)?\b((?:.*\\\r?\n)*.*)|define[ \t]+(\w+))/gm;

/** Which macros the system's headers define, and which they test, with all that they include. */
export class SystemMacros {
  private readonly reached = new Map<string, Set<string>>();
  private readonly scanners = new Map<string, Scanner>();
  private readonly seen = new Set<string>();
  private readonly files: Record<Use, Map<string, string[]>> = { defines: new Map(), tests: new Map() };

  /** A header is followed along the first search path that leads to it, once it is asked about. */
  add(header: string, scanner: Scanner): void {
    remember(this.scanners, header, () => scanner);
  }

  does(header: string, use: Use, macro: string): boolean {
    const reached = this.reach(header);
    return this.files[use].get(macro)?.some((file) => reached.has(file)) === true;
  }

  /** A quick look at many macros: those that pass may be used so by one of the `headers`, and the others are not. */
  filter(headers: Iterable<string>, use: Use): (macro: string) => boolean {
    for (const header of headers) this.reach(header);
    return (macro) => this.files[use].has(macro);
  }

  private reach(header: string): Set<string> {
    return remember(this.reached, header, () => {
      const files = this.scanners.get(header)?.reach([header]).files ?? new Set();
      for (const file of files) if (!this.seen.has(file)) this.read(file);
      return files;
    });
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
