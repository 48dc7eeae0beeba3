import { remember } from '../collections';
import type { Disk } from '../disk/disk';
import { Flags } from '../flags/flags';
import { readSource } from '../sources/read';
import { Scanner } from '../sources/scanner';
import { searchPath } from '../sources/search-path';
import { digestOfFiles } from './search';

/** All that one system header reaches when no other folder is searched. */
export interface Closure {
  digest: string;
  /** The first part of each name that is looked up. Another folder matters only if it holds one of these. */
  heads: Set<string>;
  /** Whether a macro names one of the headers. */
  computed: boolean;
}

/** System headers are most of what a source reaches, and the same for all sources. So each is followed only once. */
export class SystemHeaders {
  private readonly scanner: Scanner;
  private readonly closures = new Map<string, Closure>();

  constructor(
    private readonly disk: Disk,
    folders: string[],
  ) {
    this.scanner = new Scanner(disk, searchPath(disk, '/', new Flags([]), { language: 'c', env: {}, system: folders }));
  }

  closure(header: string): Closure {
    return remember(this.closures, header, () => {
      const files = [...this.scanner.reach([header]).files];
      const facts = files.map((file) => readSource(this.disk, file));
      const heads = facts.flatMap(({ includes }) => includes.map((include) => include.slice(1).replace(/\/.*/, '')));
      return {
        digest: digestOfFiles(this.disk, files),
        heads: new Set(heads),
        computed: facts.some(({ computed }) => computed === 'include'),
      };
    });
  }
}
