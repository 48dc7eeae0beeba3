import { remember } from '../collections';
import type { Disk } from '../disk/disk';
import type { Scanner } from '../sources/scanner';
import { conflict } from './conflicts';
import type { Declaration } from './declarations';
import { Footprint } from './footprint';
import { OwnFiles, ownMacros } from './own-files';
import { SystemMacros } from './system-macros';

export interface Source {
  /** Absolute. */
  path: string;
  isCxx: boolean;
  scanner: Scanner;
  /** The compiler's `platformMacros`. */
  platform: string[];
}

/** Says which sources can be compiled as one. */
export class Neighbours {
  private readonly files = new Map<string, OwnFiles>();
  private readonly systemMacros = new SystemMacros();
  private readonly footprints = new Map<Scanner, Map<string, Footprint>>();

  constructor(private readonly disk: Disk) {}

  /** Why a source can be in no group, in words. */
  whyAlone(source: Source): string | undefined {
    return this.footprint(source).whyAlone();
  }

  /** Why `b` cannot follow `a` in a group, in words. */
  conflict(a: Source, b: Source): string | undefined {
    return conflict(this.filesOf(a), this.systemMacros, this.footprint(a), this.footprint(b));
  }

  /** The macros that must not outlast a source. */
  macrosOf(source: Source): string[] {
    return ownMacros(this.footprint(source).source);
  }

  /** Whether it may run code before `main`. */
  starts(source: Source): boolean {
    return this.declares(source, ({ startup }) => startup !== undefined);
  }

  /** Whether a program behaves the same with the source's object linked in vain. */
  isQuiet(source: Source): boolean {
    const { visits } = this.footprint(source);
    const isPlain = (name = ''): boolean =>
      this.filesOf(source)
        .declared.get(name)
        ?.some(({ file, declaration }) => declaration.plain && visits.has(file)) === true;
    return !this.declares(source, ({ startup, constructs }) => startup === 'effects' && !isPlain(constructs));
  }

  /** A file that Lana cannot follow may declare anything. */
  private declares(source: Source, wanted: (declaration: Declaration) => boolean): boolean {
    return [...this.footprint(source).visits.keys()].some(
      ({ opaque, declarations }) => opaque || declarations.some(wanted),
    );
  }

  private filesOf({ isCxx, platform }: Source): OwnFiles {
    return remember(this.files, `${isCxx} ${platform.join()}`, () => new OwnFiles(this.disk, isCxx, platform));
  }

  private footprint(source: Source): Footprint {
    const { path, scanner, platform } = source;
    const files = this.filesOf(source);
    return remember(
      remember(this.footprints, scanner, () => new Map()),
      `${platform.join()} ${path}`,
      () => new Footprint(files.read(path, false), scanner, files, this.systemMacros),
    );
  }
}
