// Absolute paths and users' globs, as Nx inputs.
import type { Disk } from '@lana/core';
import {
  basename,
  dirname,
  groupBy,
  isGlob,
  isInside,
  join,
  relative,
  remember,
  splitGlob,
  unique,
} from '@lana/core/base';
import type { Globs } from '@lana/core/model';

/** The same as `escapeGlob` in `@nx/devkit`, which takes longer to load than the whole graph takes to compute. */
export function escapeGlob(path: string): string {
  return path.replace(/[\\*?[\]{}()!]/g, '\\$&');
}

/** A folder with this many inputs gets one pattern for them all. */
const FEWEST_TO_FOLD = 4;

/** Collects the inputs of one task. The `ignored` paths are left to its key. `gateways` is a cache that collections share. */
export class Filesets {
  readonly files = new Set<string>();
  private readonly paths = new Set<string>();
  private readonly patterns = new Set<string>();

  constructor(
    private readonly disk: Disk,
    private readonly workspaceRoot: string,
    private readonly ignored: (path: string) => boolean,
    private readonly gateways: Map<string, string[]>,
  ) {}

  /** A file that is read. Git reports a change under the real name, so a symlink's target counts too. */
  file(path: string): void {
    this.files.add(path);
    this.place(path);
    this.place(this.disk.realPath(path));
  }

  /** A path where a file would matter, if there were one. */
  place(path: string): void {
    if (this.covers(path)) this.paths.add(path);
  }

  /** A folder of the user's own, though it lies among ignored ones. */
  own(folder: string): void {
    if (isInside(this.workspaceRoot, folder)) this.patterns.add(this.token(folder));
  }

  /** `pattern` is Nx's syntax, below `folder`. */
  below(folder: string, pattern: string, negated = false): void {
    if (this.covers(folder)) this.patterns.add(`${negated ? '!' : ''}${this.token(folder)}/${pattern}`);
  }

  /** Lets a user's globs select files that no longer exist. What Nx might read otherwise becomes the whole folder. */
  globs({ base, globs }: Globs, anyFile: string): void {
    for (const glob of globs.filter((one) => !one.startsWith('!'))) {
      const literal = join(base, glob);
      if (!isGlob(glob) || this.disk.stat(literal)) {
        this.place(literal);
        if (!this.disk.isFile(literal)) this.below(literal, `**/${anyFile}`);
        continue;
      }
      const { folder, rest } = splitGlob(glob);
      const simple = /^[\w./* -]+$/.test(rest) && !/[^/]\*\*|\*\*[^/]/.test(rest);
      this.below(
        join(base, folder),
        simple ? rest.replace(/\*\*$/, '**/*').replace(/(?<=^|\/)\*$/, anyFile) : `**/${anyFile}`,
      );
    }
  }

  /** Takes a file out of what the patterns match, unless it was named. */
  except(path: string): void {
    if (this.covers(path) && !this.paths.has(path)) this.patterns.add(`!${this.token(path)}`);
  }

  /** Takes an ignored path out of what the patterns match. */
  exclude(path: string): void {
    if (isInside(this.workspaceRoot, path)) this.patterns.add(`!${this.token(path)}`);
  }

  list(): string[] {
    const inputs = [...groupBy(this.paths, dirname)].flatMap(([folder, paths]) => {
      const plain = paths.map(basename).filter((name) => /^[\w.+-]+$/.test(name));
      if (plain.length < FEWEST_TO_FOLD) return paths.map((path) => this.token(path));
      const others = paths.filter((path) => !/^[\w.+-]+$/.test(basename(path)));
      return [`${this.token(folder)}/{${plain.sort().join(',')}}`, ...others.map((path) => this.token(path))];
    });
    const gateways = unique(unique([...this.paths].map(dirname)).flatMap((folder) => this.gatewaysTo(folder)));
    return [...inputs.sort(), ...gateways.sort(), ...this.patterns];
  }

  /** The submodules and symlinks on the way to a folder. When one is moved, git reports its own path and none below it. */
  private gatewaysTo(folder: string): string[] {
    if (folder === this.workspaceRoot || !isInside(this.workspaceRoot, folder)) return [];
    return remember(this.gateways, folder, () => {
      const { disk } = this;
      const parent = dirname(folder);
      const isLink = disk.isFolder(folder) && disk.realPath(folder) !== join(disk.realPath(parent), basename(folder));
      // To Nx a plain path also stands for all below it, and a pattern does not.
      const own =
        isLink || disk.probe(`${folder}/.git`) ? [this.token(folder).replace(/[a-z\d](?=[^/]*$)/i, '[$&]')] : [];
      return [...this.gatewaysTo(parent), ...own];
    });
  }

  private covers(path: string): boolean {
    return !this.ignored(path);
  }

  private token(path: string): string {
    return path === this.workspaceRoot
      ? '{workspaceRoot}'
      : `{workspaceRoot}/${escapeGlob(relative(this.workspaceRoot, path))}`;
  }
}
