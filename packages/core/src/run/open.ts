// From a request to a project that is ready to plan.
import { CompilerExaminer } from '../features/checks/examiner';
import { CONFIG_FILE, readConfig, type Config, type UnitEntry } from '../config/config';
import { nameKey, parseSetting, unknownOption } from '../config/declared';
import { checkProfile } from '../config/profiles';
import type { Variant } from '../config/settings';
import { Disk } from '../disk/disk';
import { emptyProject } from '../model/examine';
import { withUsed, type Project } from '../model/project';
import { Workspace } from '../model/workspace';
import { join } from '../paths';
import { LanaError } from '../problem';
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

/** Throws unless each of the options that a run sets is declared by one of the projects, or one that they use. */
export function checkOptions(projects: readonly Project[], { overrides }: Variant): void {
  const declared = withUsed(...projects).map(({ config }) => config.vocabulary);
  for (const [name] of overrides?.options?.map(parseSetting) ?? [])
    if (!declared.some(({ options }) => options.has(nameKey(name)))) throw new LanaError(unknownOption(name, declared));
}

/** With `everyBranch`, no compiler is asked, and the project has all that it can have under any. `disk` has the request's variables. */
export function readProject(request: Request, disk: Disk, everyBranch = false): Project {
  const { root, variant } = request;
  const examiner = everyBranch ? undefined : new CompilerExaminer(disk, disk.env);
  const project = new Workspace(disk, variant, disk.env, { examiner }).project(root, configOf(disk, request));
  checkOptions([project], variant);
  return project;
}

export function openProject(request: Request, disk: Disk, everyBranch = false): Opened {
  const project = readProject(request, disk, everyBranch);
  return { project, session: new Session(disk, () => [project]) };
}
