import { remember } from '../collections';
import type { Disk } from '../disk/disk';
import type { Scanner } from '../sources/scanner';
import { conflict } from './conflicts';
import { Footprints, ownMacros, type Footprint } from './footprint';
import { isQuiet, startupOf } from './startup';

export interface Source {
  /** Absolute. */
  path: string;
  isCxx: boolean;
  scanner: () => Scanner;
  /** The compiler's `platformMacros`. */
  platform: () => string[];
}

/** Says which sources can be compiled as one. It reads a source's headers only when an answer takes that. */
export class Neighbours {
  private readonly footprints = new Map<string, Footprints>();

  constructor(private readonly disk: Disk) {}

  /** Why a source can be in no group, in words. */
  whyAlone(source: Source): string | undefined {
    return this.footprint(source).alone;
  }

  /** Why `b` cannot follow `a` in a group, in words. */
  conflict(a: Source, b: Source): string | undefined {
    return conflict(this.all(a), this.footprint(a), this.footprint(b));
  }

  /** The macros that must not outlast a source. */
  macrosOf(source: Source): string[] {
    return ownMacros(this.footprint(source).source);
  }

  /** Whether it may run code before `main`. */
  starts({ path, isCxx }: Source): boolean {
    return startupOf(this.disk, path, isCxx) !== 'nothing';
  }

  /** Whether a program behaves the same with the source's object linked in vain. */
  isQuiet(source: Source): boolean {
    if (startupOf(this.disk, source.path, source.isCxx) !== 'effects') return true;
    return isQuiet(this.all(source), this.footprint(source));
  }

  private all({ isCxx, platform }: Source): Footprints {
    const macros = platform();
    return remember(this.footprints, `${isCxx} ${macros.join()}`, () => new Footprints(this.disk, isCxx, macros));
  }

  private footprint(source: Source): Footprint {
    return this.all(source).of(source.path, source.scanner());
  }
}
