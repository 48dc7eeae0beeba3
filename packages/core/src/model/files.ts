import { CONFIG_FILE, readConfig } from '../config/config';
import type { Disk } from '../disk/disk';
import { expand, isGlob, matcher } from '../disk/globs';
import { walk } from '../disk/walk';
import { RULE_FOLDER } from '../features/rules/rule';
import { dirname, isInside, join, relative } from '../paths';
import type { Located, Problem } from '../problem';
import type { BareProject, Project } from './project';
import { unquoted } from './quoted';

/** The absolute folders that builds and setup fill. Nothing in them is a source unless it is named. */
export function generatedFolders({ root, settings }: Pick<BareProject, 'root' | 'settings'>): string[] {
  return [settings.build_dir, settings.bin_dir, settings.dependencies_dir, ...(settings.outerFolders ?? [])]
    .map((folder) => join(root, folder))
    .filter((folder) => !isInside(folder, root));
}

/** Whether a path leads among a build's outputs. A command must be the same before they are there as after. */
export function isBuilt(project: BareProject, path: string): boolean {
  const file = join(project.root, path);
  return [project, ...project.uses].some((owner) => {
    const { build_dir, bin_dir } = owner.settings;
    const folders = [build_dir, bin_dir].map((folder) => join(owner.root, folder));
    return folders.some((folder) => isInside(folder, file) && !isInside(folder, owner.root));
  });
}

/** Whether a rule writes it. */
export function isGenerated(project: BareProject, path: string): boolean {
  return path.includes(`${RULE_FOLDER}/`) && isBuilt(project, path);
}

/** The absolute paths of a project's config.ini, sources and shaders. */
export function userFiles(project: Project): string[] {
  const { root, config, units, common, shaders, configured } = project;
  const files = [...units.flatMap((unit) => [unit.file, ...unit.sources]), ...Object.values(common).flat(), ...shaders];
  const own = files.filter((file) => !configured.some(({ path }) => path === file) && !isGenerated(project, file));
  return [
    config.file,
    ...[...own, ...configured.flatMap(({ template }) => template ?? [])].map((file) => join(root, file)),
  ];
}

/** Whether an absolute path lies in something that setup is to fetch or write, and has not yet. */
export function awaitsSetup(disk: Disk, { root, config, settings }: Project, path: string): boolean {
  return config.dependencies.some(({ name, values: { url, extract_to = name, outputs = [] } }) =>
    [...outputs, ...(url ? [join(settings.dependencies_dir, extract_to)] : [])]
      .map((place) => join(root, place))
      .some(
        (place) => (isInside(place, path) || (isInside(dirname(path), place) && isGlob(path))) && !disk.stat(place),
      ),
  );
}

/** Whether an absolute folder is a project of its own. */
export function holdsProject(disk: Disk, folder: string): boolean {
  return disk.list(folder).includes(CONFIG_FILE) && readConfig(disk, `${folder}/${CONFIG_FILE}`).recognized;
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
    return walk(this.disk, join(root, folder), (path) => skipped.includes(path) || holdsProject(this.disk, path))
      .filter((path) => !this.excluded(path))
      .map((path) => relative(root, path));
  }

  /**
   * What a list of names and globs selects from `base`, and what its exclusions have `left` out. `keep` filters the
   * matches of a glob or folder; a file that is named outright always counts, and is reported if it is missing.
   *
   * An exclusion holds wherever it stands. But an item after it takes a file back if it names that outright, or if the
   * exclusion had taken the file from an item before it.
   */
  choose(
    base: string,
    list: Located<string>[],
    problems: Problem[],
    keep: (path: string) => boolean = () => true,
  ): { taken: string[]; left: string[] } {
    const { disk, project } = this;
    const exclusions: ((path: string) => boolean)[] = [];
    const [taken, removed, left] = [new Map<string, string>(), new Set<string>(), new Set<string>()];
    const skip = (folder: string): boolean => this.generated.includes(folder);
    for (const { value, at } of list.flatMap(({ value, at }) =>
      unquoted(disk, base, value).map((one) => ({ value: one, at })),
    )) {
      if (value.startsWith('!')) {
        const excludes = matcher(base, [value.slice(1)]);
        exclusions.push(excludes);
        if (disk.isFile(join(base, value.slice(1)))) left.add(join(base, value.slice(1)));
        for (const path of [...taken.keys()].filter(excludes)) if (taken.delete(path)) removed.add(path);
        continue;
      }
      const literal = disk.resolve(base, value);
      const named = disk.isFile(literal) || !(isGlob(value) || disk.isFolder(literal));
      if (named && !disk.isFile(literal) && !awaitsSetup(disk, project, literal))
        problems.push({ at, message: `File not found: ${value}` });
      for (const path of named ? [literal] : expand(disk, base, value, skip)) {
        if (!named && !(keep(path) && !this.excluded(path))) continue;
        if (named || removed.has(path) || !exclusions.some((excludes) => excludes(path)))
          taken.set(path, path === value ? path : relative(project.root, path));
        else left.add(path);
      }
    }
    const others = [...new Set([...removed, ...left])].filter((path) => !taken.has(path));
    return { taken: [...taken.values()], left: others.map((path) => relative(project.root, path)) };
  }

  select(base: string, list: Located<string>[], problems: Problem[]): string[] {
    return this.choose(base, list, problems).taken;
  }
}
