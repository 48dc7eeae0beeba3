import { CONFIG_FILE, readConfig } from '../config/config';
import type { Disk } from '../disk/disk';
import { expand, isGlob, matcher } from '../disk/globs';
import { walk } from '../disk/walk';
import { isInside, join, relative } from '../paths';
import type { Located, Problem } from '../problem';
import type { Project } from './project';

/** The absolute folders that builds and setup fill. Nothing in them is a source unless it is named. */
export function generatedFolders({ root, settings }: Pick<Project, 'root' | 'settings'>): string[] {
  return [settings.build_dir, settings.bin_dir, settings.dependencies_dir]
    .map((folder) => join(root, folder))
    .filter((folder) => !isInside(folder, root));
}

/** The absolute paths of a project's config.ini, sources and shaders. */
export function userFiles({ root, config, units, common, shaders }: Project): string[] {
  const files = [...units.flatMap((unit) => [unit.file, ...unit.sources]), ...Object.values(common).flat(), ...shaders];
  return [config.file, ...files.map((file) => join(root, file))];
}

/** Finds a project's files, by folder or by glob. Results are relative to the project. */
export class ProjectFiles {
  private readonly generated: string[];
  private readonly excluded: (path: string) => boolean;

  constructor(
    readonly disk: Disk,
    readonly project: Project,
  ) {
    this.generated = generatedFolders(project);
    this.excluded = matcher(project.root, project.settings.exclude);
  }

  /** The files below a folder, less the excluded ones, other projects and the folders in `except`. */
  below(folder: string, except: string[] = []): string[] {
    const { root } = this.project;
    const skipped = [...this.generated, ...except.map((path) => join(root, path))];
    const isProject = (path: string): boolean =>
      this.disk.list(path).includes(CONFIG_FILE) && readConfig(this.disk, `${path}/${CONFIG_FILE}`).recognized;
    return walk(this.disk, join(root, folder), (path) => skipped.includes(path) || isProject(path))
      .filter((path) => !this.excluded(path))
      .map((path) => relative(root, path));
  }

  /**
   * What a list of names and globs selects from `base`. `keep` filters the matches of a glob or folder; a file
   * that is named outright always counts, and is reported if it is missing.
   */
  select(
    base: string,
    globs: Located<string>[],
    problems: Problem[],
    keep: (path: string) => boolean = () => true,
  ): string[] {
    const { root } = this.project;
    const negated = globs.filter(({ value }) => value.startsWith('!'));
    const unwanted = matcher(
      base,
      negated.map(({ value }) => value.slice(1)),
    );
    const selected = new Set<string>();
    for (const { value, at } of globs.filter((glob) => !negated.includes(glob))) {
      const literal = this.disk.resolve(base, value);
      const named = this.disk.isFile(literal) || !(isGlob(value) || this.disk.isFolder(literal));
      if (named && !this.disk.isFile(literal)) problems.push({ at, message: `File not found: ${value}` });
      const skip = (folder: string): boolean => this.generated.includes(folder);
      for (const path of named ? [literal] : expand(this.disk, base, value, skip)) {
        const wanted = named || (keep(path) && !this.excluded(path));
        if (wanted && !unwanted(path)) selected.add(path === value ? path : relative(root, path));
      }
    }
    return [...selected];
  }
}
