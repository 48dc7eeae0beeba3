import { remember } from '../../../collections';
import type { Disk } from '../../../disk/disk';
import type { Scanner } from '../../../sources/scanner';
import { conflict } from './conflicts';
import type { CodeDeclaration } from './declarations';
import { Footprint } from './footprint';
import { OwnFiles, ownMacros } from './own-files';
import { SystemFiles } from './system-files';

export interface Source {
  /** The absolute path. */
  path: string;
  isCxx: boolean;
  scanner: Scanner;
  /** The compiler's `platformMacros`. */
  platform: string[];
  /** The source's `-D` and `-U` options, each as one word. */
  defines: string[];
}

/** Says which sources can be compiled as one. */
export class Neighbours {
  private readonly files = new Map<string, [OwnFiles, SystemFiles]>();
  private readonly footprints = new Map<Scanner, Map<string, Footprint>>();
  private readonly starting = new Map<Footprint, boolean>();

  constructor(private readonly disk: Disk) {}

  /** Why a source can be in no group, in words. */
  whyAlone(source: Source): string | undefined {
    return this.footprint(source).whyAlone();
  }

  /** Why `b` cannot follow `a` in a group, in words. */
  conflict(a: Source, b: Source): string | undefined {
    return conflict(this.footprint(a), this.footprint(b), a.isCxx);
  }

  /** The macros that must not outlast a source. */
  macrosOf(source: Source): string[] {
    return ownMacros(this.footprint(source).source);
  }

  /** Whether a source may run code before `main`. */
  starts(source: Source): boolean {
    return remember(this.starting, this.footprint(source), () => this.declares(source, ({ startup }) => !!startup));
  }

  /** Whether a program behaves the same with the source's object linked in vain. */
  isQuiet(source: Source): boolean {
    const print = this.footprint(source);
    const isPlain = (name = ''): boolean => print.declarationsOf(name).some(({ declaration }) => declaration.plain);
    return !this.declares(source, ({ startup, constructs }) => startup === 'effects' && !isPlain(constructs));
  }

  /** A file that Lana cannot follow may declare anything. */
  private declares(source: Source, wanted: (declaration: CodeDeclaration) => boolean): boolean {
    const { isUnderstood, visits } = this.footprint(source);
    return !isUnderstood || [...visits.values()].some(({ reading }) => reading.declarations.some(wanted));
  }

  private footprint({ path, isCxx, scanner, platform, defines }: Source): Footprint {
    const macros = isCxx ? [...platform, '__cplusplus'] : platform;
    const [own, system] = remember(this.files, macros.join(), (): [OwnFiles, SystemFiles] => [
      new OwnFiles(this.disk, isCxx, macros),
      new SystemFiles(isCxx, macros),
    ]);
    const known = remember(this.footprints, scanner, () => new Map());
    const key = [...macros, ...defines, path].join('\0');
    return remember(known, key, () => new Footprint(own.outline(path, false), defines, scanner, own, system));
  }
}
