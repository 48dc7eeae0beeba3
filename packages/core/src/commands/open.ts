// From a folder to a project that is ready to plan, outside Nx.
import { postOrder, remember } from '../collections';
import { CONFIG_FILE, readConfig, type Config, type UnitEntry } from '../config/config';
import { profileNames, type Variant } from '../config/settings';
import { Disk } from '../disk/disk';
import { FileCache } from '../disk/file-cache';
import type { Project } from '../model/project';
import { emptyProject, Workspace } from '../model/workspace';
import { dirname, join } from '../paths';
import { stateFolder } from '../plan/layout';
import { LanaError, throwFirstError } from '../problem';
import { Session } from '../run/session';
import { setUp, type SetupOptions } from '../setup/setup';
import { didYouMean } from '../text/nearest';

/** Which project, and how to read it. Paths are absolute. */
export interface Request {
  root: string;
  configFile?: string;
  /** Entries from the command line, added to those of the file. */
  entries?: { shared_libs: UnitEntry[]; tools: UnitEntry[] };
  variant: Variant;
  env: NodeJS.ProcessEnv;
}

/** The nearest folder at or above `start` with Lana's config.ini; else the nearest with any, or none, and a `src/`. */
export function findRoot(start: string): string | undefined {
  const disk = new Disk();
  const folders = postOrder([start], (folder) => (folder.includes('/') ? [dirname(folder)] : [])).reverse();
  const owner = folders.find((folder) => readConfig(disk, join(folder, CONFIG_FILE)).recognized);
  return (
    owner ??
    folders.find(
      (folder) => disk.isFolder(join(folder, 'src')) && (folder === start || !['/usr', '/usr/local'].includes(folder)),
    )
  );
}

export function checkProfile(config: Config, profile: string | undefined): void {
  const names = profileNames(config);
  if (profile === undefined || names.includes(profile)) return;
  throw new LanaError(`Unknown profile: ${profile}${didYouMean(profile, names, `. Choose from ${names.join(', ')}.`)}`);
}

function configOf(disk: Disk, { root, configFile, entries, variant }: Request): Config {
  if (configFile && !disk.isFile(configFile)) throw new LanaError(`File not found: ${configFile}`);
  const config = { ...readConfig(disk, configFile ?? join(root, CONFIG_FILE)) };
  checkProfile(config, variant.profile);
  for (const section of ['shared_libs', 'tools'] as const) {
    const added = entries?.[section] ?? [];
    config[section] = [...config[section].filter(({ name }) => !added.some((entry) => entry.name === name)), ...added];
  }
  return config;
}

/** The project's settings, with no source read. */
export function openSettings(request: Request): Project {
  return emptyProject(request.root, configOf(new Disk(), request), request.variant, request.env);
}

export function fileCacheOf(project: Project): FileCache {
  return new FileCache(join(project.root, `${stateFolder(project)}/files`));
}

/** Sets up a project and those that it uses, the used ones first. */
export async function setUpAll(first: Project, request: Request, options: SetupOptions): Promise<void> {
  const projects = new Map([[first.root, first]]);
  const used = ({ root, settings }: Project): Project[] =>
    settings.uses
      .map((folder) => join(root, folder))
      .map((path) =>
        remember(projects, path, () =>
          emptyProject(path, readConfig(new Disk(), `${path}/${CONFIG_FILE}`), request.variant, request.env),
        ),
      );
  for (const project of postOrder([first], used)) await setUp(project, options);
}

export interface Opened {
  project: Project;
  session: Session;
}

export function openProject(request: Request, disk: Disk): Opened {
  const project = new Workspace(disk, request.variant, request.env).project(request.root, configOf(disk, request));
  return { project, session: new Session(disk, request.env, [project]) };
}

/** Fails for a project that cannot be built at all: one with a broken config.ini, or with nothing in it. */
export function requireBuildable({ project, session }: Opened): void {
  const { units, shaders, config, settings, problems } = project;
  if (units.length + shaders.length > 0) return;
  throwFirstError(problems);
  const at = settings.places.src_dir ?? (session.disk.isFile(config.file) ? { file: config.file, line: 1 } : undefined);
  throw new LanaError(`No source files found in ${settings.src_dir}/. Add one, or set src_dir in config.ini.`, at);
}
