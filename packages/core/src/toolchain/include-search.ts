import { remember, unique } from '../collections';
import type { Disk } from '../disk/disk';
import type { Lookups, Scanner } from '../sources/scanner';
import type { Dependencies, Paths, Prediction, Search } from './search';
import { digestOfFiles, type SystemHeaders } from './system-headers';

/** A compiler's search for headers, along one search path. */
export class IncludeSearch implements Search {
  private readonly digests = new Map<string, string | undefined>();
  private readonly systemPaths = new Map<string, Paths>();

  constructor(
    private readonly disk: Disk,
    readonly scanner: Scanner,
    private readonly systemHeaders: SystemHeaders,
  ) {}

  /** Every file that the sources can include. */
  reach(sources: readonly string[]): string[] {
    return [...this.scanner.reach(sources).files];
  }

  predict(sources: readonly string[]): Prediction {
    const { scanner } = this;
    const isSystem = (file: string): boolean => scanner.isSystem(file);
    const near = scanner.reach(sources, (file) => !isSystem(file));
    const digests = [...near.files].filter(isSystem).map((header) => this.sharedDigest(header));
    const shared = digests.length === 0 || (near.widened.size === 0 && !digests.includes(undefined));
    const { files, missing, widened } = shared ? near : scanner.reach(sources);
    return {
      files: [...files].filter((file) => !isSystem(file)),
      missing: [...missing],
      folders: [...widened],
      system: shared ? (digests as string[]) : [digestOfFiles(this.disk, [...files].filter(isSystem))],
    };
  }

  explain(sources: readonly string[], reads: readonly string[]): Dependencies {
    const { scanner } = this;
    const system = reads.filter((file) => scanner.isSystem(file));
    const own = unique([...sources, ...reads.filter((file) => !scanner.isSystem(file))]);
    return {
      own: this.pathsOf(own, scanner.forced()),
      system: remember(this.systemPaths, system.join('\0'), () => this.pathsOf(system)),
    };
  }

  /** The files, and the outcome of each look-up in them: a header that appears can shadow one, or answer a probe. */
  private pathsOf(files: string[], ...more: Lookups[]): Paths {
    const probed = new Set<string>();
    for (const { found, missing } of [...more, ...files.map((file) => this.scanner.lookupsOf(file))]) {
      for (const path of found) probed.add(path);
      for (const path of missing) probed.add(path);
    }
    return { read: files, probed: [...probed], listed: files.flatMap((file) => this.scanner.foldersOpenTo(file)) };
  }

  /** The digest of all that a system header reaches; nothing if this search path could change what that is. */
  private sharedDigest(header: string): string | undefined {
    return remember(this.digests, header, () => {
      const { digest, heads, computed } = this.systemHeaders.closure(header);
      const shadows = (folder: string): boolean => this.disk.list(folder).some((name) => heads.has(name));
      return computed || this.scanner.ownFolders(header).some(shadows) ? undefined : digest;
    });
  }
}
