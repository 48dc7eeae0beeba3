import { remember, unique } from '../collections';
import type { Disk } from '../disk/disk';
import { dirname, escapes, join, relative } from '../paths';
import { readSource } from '../sources/read';
import type { Lookups, Scanner } from '../sources/scanner';
import { digestOfFiles, type Dependencies, type Paths, type Prediction, type Search } from './search';
import type { SystemHeaders } from './system-headers';

/** A compiler's search for headers, along one search path. */
export class IncludeSearch implements Search {
  readonly order: string;
  readonly builtIn: readonly string[];
  private readonly digests = new Map<string, string | undefined>();
  private readonly systemPaths = new Map<string, Paths>();

  constructor(
    readonly disk: Disk,
    readonly scanner: Scanner,
    readonly systemHeaders: SystemHeaders,
  ) {
    const { quote, angle, assembler, system } = scanner.search;
    this.builtIn = system;
    this.order = [...quote, ...angle, ...assembler].join('\0');
  }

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
    const { files, missing, widened, computed } = shared ? near : scanner.reach(sources);
    const own = [...files].filter((file) => !isSystem(file));
    const embedded = scanner.embeddedBy(own);
    const precompiled = this.precompiled(sources).filter((path) => this.disk.holds(path));
    return {
      files: [...own, ...embedded.found, ...precompiled],
      missing: [...missing, ...embedded.missing],
      folders: [...widened],
      system: shared ? (digests as string[]) : [digestOfFiles(this.disk, [...files].filter(isSystem))],
      sure: !computed && !scanner.search.unsure && !this.namesFramework(own),
    };
  }

  foresee(sources: readonly string[], reports: boolean): void {
    this.precompiled(sources);
    if (!reports) this.reach(sources);
  }

  explain(sources: readonly string[], reported: readonly string[]): Dependencies {
    const { scanner } = this;
    const { reads, unforeseen } = this.trace(sources, reported);
    const system = reads.filter((file) => scanner.isSystem(file));
    const own = reads.filter((file) => !scanner.isSystem(file));
    const guesses = (files: string[]): Lookups[] =>
      unforeseen.filter((file) => files.includes(file)).flatMap((file) => this.lookupsThatFind(file, files));
    const embedded = scanner.embeddedBy(own);
    const read = [...own, ...embedded.found, ...this.precompiled(sources)];
    const unreported = [...embedded.missing, ...own.flatMap((file) => scanner.probedInVain(file))];
    return {
      own: {
        ...this.pathsOf(own, [scanner.forced(), scanner.inherited(own), embedded, ...guesses(own)]),
        read,
        unreported,
      },
      system: remember(this.systemPaths, [...system, ...unforeseen].join('\0'), () => {
        const implicit = scanner.implicit();
        const paths = this.pathsOf(system, [implicit, ...guesses(system)]);
        return {
          ...paths,
          read: [...system, ...[...implicit.missing, ...implicit.found].map((path) => `${path}.gch`)],
        };
      }),
      unforeseen,
    };
  }

  /**
   * Matches what a compiler reported with the look-ups that led to it. GCC names a system header by where its symlinks
   * lead, so each such file is added under the name by which it was found: a link may be pointed elsewhere.
   */
  private trace(sources: readonly string[], reported: readonly string[]): { reads: string[]; unforeseen: string[] } {
    const { scanner, disk } = this;
    const signatureOf = (path: string): string | undefined => disk.stat(path)?.signature;
    const reads = new Set([...sources, ...reported]);
    const wasRead = new Set([...reads].map(signatureOf));
    const foreseen = new Set(sources.map(signatureOf));
    const folders = new Set<string>();
    const follow = ({ found }: Lookups): void => {
      for (const file of found) {
        const signature = signatureOf(file);
        foreseen.add(signature);
        // In a symlink loop a file has endless names, and a second adds nothing once its folder has been seen.
        if (reads.has(file) || !wasRead.has(signature)) continue;
        const place = `${disk.stat(dirname(file))?.identity} ${signature}`;
        if (!folders.has(place)) reads.add(file);
        folders.add(place);
      }
    };
    [scanner.implicit(), scanner.forced(), scanner.inherited([...reads])].forEach(follow);
    for (const file of reads) follow(scanner.lookupsOf(file));
    const unforeseen = reported.filter((file) => !foreseen.has(signatureOf(file)));
    const traced = new Set(reads);
    for (const file of unforeseen) this.lookupsThatFind(file, [...traced]).forEach(follow);
    for (const file of reads) if (!traced.has(file)) follow(scanner.lookupsOf(file));
    return { reads: [...reads], unforeseen };
  }

  /** For a file that a macro in one of `includers` named: the look-ups of the names that it can have had. */
  private lookupsThatFind(file: string, includers: readonly string[]): Lookups[] {
    const { scanner, disk } = this;
    const from = unique(includers.filter((one) => readSource(disk, one).computed).map(dirname));
    const folders = [...from, ...scanner.search.quote, ...scanner.search.angle];
    const all = unique(folders.flatMap((folder) => [relative(folder, file), relative(disk.realPath(folder), file)]));
    const names = all.every(escapes) ? all : all.filter((name) => !escapes(name));
    return names.flatMap((name) => [
      scanner.lookUp(`<${name}`, ''),
      ...from.map((folder) => scanner.lookUp(`"${name}`, folder)),
    ]);
  }

  /** The files, and the outcome of each look-up in them: a header that appears can shadow one, or answer a probe. */
  private pathsOf(files: string[], more: Lookups[]): Paths {
    const probed = new Set<string>();
    for (const { found, missing, passed = [] } of [...more, ...files.map((file) => this.scanner.lookupsOf(file))])
      for (const list of [found, missing, passed]) for (const path of list) probed.add(path);
    return { read: files, probed: [...probed], listed: files.flatMap((file) => this.scanner.foldersOpenTo(file)) };
  }

  /** The places of precompiled headers that a compiler takes for a source's first header, without reporting them. */
  private precompiled(sources: readonly string[]): string[] {
    const { scanner, disk } = this;
    const forced = scanner.forced();
    const first = sources.flatMap((source) => {
      const { leading, includes } = readSource(disk, source);
      return (leading?.slice(0, 1) ?? includes).map((include) => scanner.lookUp(include, dirname(source)));
    });
    const places = [forced, ...first].flatMap(({ missing, found }) => [...missing, ...found]);
    const names = [
      ...[...sources, ...places].map((path) => `${path}.gch`),
      ...[...forced.missing, ...forced.found].map((path) => `${path}.pch`),
    ];
    // GCC also takes a folder of them, made with different flags.
    return unique(names).flatMap((path) =>
      disk.probe(path)?.folder ? disk.list(path).map((name) => join(path, name)) : path,
    );
  }

  /** Lana does not follow the rules by which Apple's frameworks are searched. */
  private namesFramework(files: readonly string[]): boolean {
    const { frameworks } = this.scanner.search;
    if (frameworks.length === 0) return false;
    const heads = files.flatMap((file) =>
      readSource(this.disk, file).includes.map((name) => name.slice(1).split('/')[0]),
    );
    return unique(heads).some((head) => frameworks.some((folder) => this.disk.isFolder(`${folder}/${head}.framework`)));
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
