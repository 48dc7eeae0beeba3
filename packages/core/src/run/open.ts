// From a request to a project that is ready to plan.
import { CONFIG_FILE, readConfig, type Config, type UnitEntry } from '../config/config';
import { profileNames, type Variant } from '../config/settings';
import { Disk } from '../disk/disk';
import type { Project } from '../model/project';
import { emptyProject, Workspace } from '../model/workspace';
import { join } from '../paths';
import { LanaError } from '../problem';
import { didYouMean } from '../text/nearest';
import { Session } from './session';

/** Which project, and how to read it. Paths are absolute. */
export interface Request {
  root: string;
  configFile?: string;
  /** Entries from the command line, added to those of the file. */
  entries?: { shared_libs: UnitEntry[]; tools: UnitEntry[] };
  variant: Variant;
  env: NodeJS.ProcessEnv;
}

export function checkProfile(config: Config, profile: string | undefined): void {
  const names = profileNames(config);
  if (profile === undefined || names.includes(profile)) return;
  throw new LanaError(`Unknown profile: ${profile}${didYouMean(profile, names, `. Choose from ${names.join(', ')}.`)}`);
}

function configOf(disk: Disk, { root, configFile, entries, variant }: Request): Config {
  if (configFile && !disk.isFile(configFile))
    throw new LanaError(
      disk.isFolder(configFile) ? `${configFile} is a folder. Name the file in it.` : `File not found: ${configFile}`,
    );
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

export interface Opened {
  project: Project;
  session: Session;
}

export function openProject(request: Request, disk: Disk): Opened {
  const project = new Workspace(disk, request.variant, request.env).project(request.root, configOf(disk, request));
  return { project, session: new Session(disk, request.env, [project]) };
}
