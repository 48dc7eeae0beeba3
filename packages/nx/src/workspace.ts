// Lana's projects and Lana's own files in an Nx workspace.
import { Disk } from '@lana/core';
import { absolute, dirname, FileCache, isError, isInside, join, remember } from '@lana/core/base';
import {
  CompilerExaminer,
  CONFIG_FILE,
  emptyProject,
  generatedFolders,
  hasOutput,
  LentProfiles,
  readConfig,
  withUsed,
  Workspace,
  type Project,
  type Variant,
} from '@lana/core/model';
import { DATA_FOLDER } from './data-folder';
import { variantOf, type VariantOptions } from './options';
import { currentOutline, rememberedProjects } from './project-list';

const caches = new Map<string, FileCache>();

/** A fresh view of the disk. The cache behind it lasts as long as the process. */
export function openDisk(workspaceRoot: string, env?: NodeJS.ProcessEnv): Disk {
  return new Disk(
    remember(caches, workspaceRoot, () => new FileCache(`${workspaceRoot}/${DATA_FOLDER}/files`)),
    { ...env },
  );
}

/** The workspace's root as compilers will see it, with no symlink in it. */
export function realRoot(workspaceRoot: string): string {
  return new Disk().realPath(absolute(workspaceRoot));
}

/** Reads a workspace's projects as a run sees them, under any variants, through one view of the disk. */
export class Reader {
  readonly disk: Disk;
  readonly env: NodeJS.ProcessEnv;
  private readonly workspaces = new Map<string, Workspace>();
  private readonly examiner: CompilerExaminer;
  private readonly lent: LentProfiles;

  constructor(
    readonly workspaceRoot: string,
    env: NodeJS.ProcessEnv,
  ) {
    this.disk = openDisk(workspaceRoot, env);
    this.env = this.disk.env;
    this.examiner = new CompilerExaminer(this.disk, this.env);
    const dirs = currentOutline(rememberedProjects(workspaceRoot)).projectDirs;
    this.lent = new LentProfiles(
      this.disk,
      dirs.map((dir) => [join(workspaceRoot, dir)]),
    );
  }

  /** A project with no source read, and no compiler asked. */
  settings(dir: string, options: VariantOptions): Project {
    const root = join(this.workspaceRoot, dir);
    const config = this.lent.complete(root, readConfig(this.disk, `${root}/${CONFIG_FILE}`), []);
    return emptyProject(root, config, variantOf(options), this.env);
  }

  project(dir: string, options: VariantOptions): Project {
    const variant = variantOf(options);
    const { disk, env, workspaceRoot } = this;
    const workspace = remember(
      this.workspaces,
      JSON.stringify(variant),
      () => new Workspace(disk, variant, env, { examiner: this.examiner, lent: this.lent }),
    );
    const project = workspace.project(join(workspaceRoot, dir));
    if (project.settings.platform.dialect !== 'gnu') this.checkPlatform(project, variant);
    return project;
  }

  /** The graph names the outputs for the platform of config.ini, which a compiler from elsewhere must not change. */
  private checkPlatform({ root, config, settings, problems }: Project, { profile, stack }: Variant): void {
    const message = `Under Nx, ${settings.compiler.words[0]} needs platform = ${settings.platform.name} in config.ini.`;
    const usual = emptyProject(root, config, { profile, stack }, {}).settings.platform;
    if (usual.name !== settings.platform.name && !problems.some((one) => one.message === message))
      problems.push({ at: { file: config.file }, message });
  }
}

function hasSources({ units, shaders, common, problems, config, absentSources }: Project): boolean {
  const declared = units.some((unit) => unit.sources.length > 0 || !hasOutput(unit) || config.dependencies.length > 0);
  // A source that cannot be read is still a source.
  const unreadable = problems.some((problem) => isError(problem) && problem.at && problem.at.file !== config.file);
  return declared || unreadable || shaders.length + common.src.length + absentSources.length + config.rules.size > 0;
}

/** The projects among `configFiles`. Another program's config.ini, and one in a project's output, are passed over. */
export function findProjects(workspace: Workspace, workspaceRoot: string, configFiles: readonly string[]): Project[] {
  const { disk } = workspace;
  const generated: string[] = [];
  const projects: Project[] = [];
  for (const root of configFiles.map((file) => dirname(join(workspaceRoot, file))).sort()) {
    if (generated.some((folder) => isInside(folder, root))) continue;
    const config = readConfig(disk, `${root}/${CONFIG_FILE}`);
    if (!config.recognized) continue;
    const project = workspace.project(root, config);
    if (!hasSources(project)) continue;
    projects.push(project);
    generated.push(...generatedFolders(project).filter((folder) => isInside(root, folder)));
  }
  return projects;
}

/** Whether setup must run before a project's sources can be trusted to be there. */
export function needsSetup(project: Project): boolean {
  return withUsed(project).some((one) => one.config.dependencies.length > 0);
}
