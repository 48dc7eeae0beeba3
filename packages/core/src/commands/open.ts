// What the lana command does before it builds: finds the project, sets it up, and checks that it has sources.
import { postOrder, remember } from '../collections';
import { CONFIG_FILE, readConfig, type Config } from '../config/config';
import { Disk } from '../disk/disk';
import { FileCache } from '../disk/file-cache';
import { emptyProject } from '../model/examine';
import { LentProfiles } from '../model/lent-profiles';
import type { Project } from '../model/project';
import { join, upwards } from '../paths';
import { stateFolder } from '../plan/layout';
import { LanaError, throwFirstError } from '../problem';
import type { Request } from '../run/open';
import type { SetupOptions } from '../setup/hook';
import { setUp } from '../setup/setup';

/** The nearest folder at or above `start` with Lana's config.ini; else the nearest with any, or none, and a `src/`. */
export function findRoot(start: string): string | undefined {
  const disk = new Disk();
  const folders = upwards(start);
  const owner = folders.find((folder) => readConfig(disk, join(folder, CONFIG_FILE)).recognized);
  return (
    owner ??
    folders.find(
      (folder) => disk.isFolder(join(folder, 'src')) && (folder === start || !['/usr', '/usr/local'].includes(folder)),
    )
  );
}

export function fileCacheOf(project: Project): FileCache {
  return new FileCache(join(project.root, `${stateFolder(project)}/files`));
}

/** Sets up a project and those that it uses, the used ones first. Returns whether any has `[dependencies]`. */
export async function setUpAll(first: Project, request: Request, options: SetupOptions): Promise<boolean> {
  const projects = new Map([[first.root, first]]);
  const disk = new Disk();
  const lent = first.settings.uses.length > 0 ? new LentProfiles(disk, [[first.root, first.config]]) : undefined;
  const configOf = (root: string): Config => {
    const own = readConfig(disk, `${root}/${CONFIG_FILE}`);
    return lent?.complete(root, own, []) ?? own;
  };
  const used = ({ root, settings }: Project): Project[] =>
    settings.uses
      .map((folder) => join(root, folder))
      .map((path) => remember(projects, path, () => emptyProject(path, configOf(path), request.variant, request.env)));
  for (const project of postOrder([first], used)) await setUp(project, options);
  return [...projects.values()].some(({ config }) => config.dependencies.length > 0);
}

/** Fails for a project that cannot be built at all: one with a broken config.ini, or with nothing in it. */
export function requireBuildable(project: Project, disk: Disk): void {
  const { units, shaders, config, settings, problems } = project;
  if (units.length + shaders.length > 0) return;
  throwFirstError(problems);
  const at = settings.places.src_dir ?? (disk.isFile(config.file) ? { file: config.file, line: 1 } : undefined);
  throw new LanaError(`No source files found in ${settings.src_dir}/. Add one, or set src_dir in config.ini.`, at);
}
