import type { PostTasksExecutionContext, PreTasksExecutionContext } from '@nx/devkit';
import {
  asProblem,
  countsCoverage,
  digest,
  isError,
  join,
  loadCache,
  noteOutputs,
  productsOf,
  relative,
  RUN_VARIABLE,
  saveCache,
  Session,
  Workspace,
  writeCompileCommands,
  type Project,
} from '@lana/core';
import { removeRunFiles, writeRunFile } from '../keys/run-file';
import { survey, type KeyDigests } from '../keys/survey';
import { projectName, shadersName, unitName } from '../names';
import { variantOf, type VariantOptions } from '../options';
import { DATA_FOLDER, needsSetup, openDisk, realRoot } from '../workspace';
import { readCommandLine } from './command-line';

/** Hashed by tests. A cached pass would leave no counts behind, so under coverage it differs on every run. */
export const COVERAGE_VARIABLE = 'BUILD_LANA_COVERAGE';

interface Reading {
  /** What it was made for. */
  question: string;
  session: Session;
  projects: Project[];
  keys?: KeyDigests;
}

let lastReading: Reading | undefined;

/** The hooks may run in another process than the graph did, so the graph leaves them its list of projects. */
export function rememberProjects(workspaceRoot: string, projects: Project[]): void {
  const dirs = projects.map((project) => relative(workspaceRoot, project.root));
  if (JSON.stringify(dirs) !== JSON.stringify(projectDirsOf(workspaceRoot)))
    saveCache(`${workspaceRoot}/${DATA_FOLDER}/projects`, dirs);
}

function projectDirsOf(workspaceRoot: string): string[] {
  return loadCache<string[]>(`${workspaceRoot}/${DATA_FOLDER}/projects`) ?? [];
}

function questionOf(projectDirs: string[], variant: VariantOptions): string {
  const env = Object.entries(process.env).filter(([name]) => !name.startsWith('BUILD_LANA_'));
  return JSON.stringify([projectDirs, variant, env.sort()]);
}

function read(workspaceRoot: string, projectDirs: string[], variant: VariantOptions): Reading {
  const env = { ...process.env };
  const workspace = new Workspace(openDisk(workspaceRoot), variantOf(variant), env);
  const projects = projectDirs.map((dir) => workspace.project(join(workspaceRoot, dir)));
  return { question: questionOf(projectDirs, variant), projects, session: new Session(workspace.disk, env, projects) };
}

function stillHolds({ question, session }: Reading, asked: string): boolean {
  return question === asked && !session.pkgConfig.used && session.disk.unchanged();
}

/** Writes every task's key, before Nx hashes any. It runs for each command, with the caller's environment. */
export function preTasksExecution(_options: unknown, context: PreTasksExecutionContext): void {
  const started = Date.now();
  const workspaceRoot = realRoot(context.workspaceRoot);
  const projectDirs = projectDirsOf(workspaceRoot);
  const run = digest(context.id);
  process.env[RUN_VARIABLE] = run;
  if (projectDirs.length === 0) return;
  const { variant, jobs } = readCommandLine(context.argv, context.nxJsonConfiguration, process.env);
  const reusable = lastReading && stillHolds(lastReading, questionOf(projectDirs, variant)) ? lastReading : undefined;
  const reading = (lastReading = reusable ?? read(workspaceRoot, projectDirs, variant));
  reading.keys ??= survey(reading.session, workspaceRoot, reading.projects);
  reading.session.disk.cache.save();
  writeRunFile(workspaceRoot, { started, variant, jobs, projectDirs, keys: reading.keys });
  process.env[COVERAGE_VARIABLE] = reading.projects.some(({ settings }) => countsCoverage(settings.cflags)) ? run : '';
}

/** Does what a build must leave behind even when no executor ran, because the cache served it all. */
export function postTasksExecution(_options: unknown, context: PostTasksExecutionContext): void {
  const workspaceRoot = realRoot(context.workspaceRoot);
  const tasks = Object.values(context.taskResults).map(({ task }) => task.target);
  const built = new Set(
    tasks.filter(({ target }) => /^(?:compile|build|link)/.test(target)).map(({ project }) => project),
  );
  const wasBuilt = (project: Project): boolean =>
    [projectName(project), shadersName(project), ...project.units.map(unitName)].some((name) => built.has(name));
  try {
    removeRunFiles(workspaceRoot, digest(context.id));
    const projectDirs = projectDirsOf(workspaceRoot);
    const { variant } = readCommandLine(context.argv, context.nxJsonConfiguration, process.env);
    const current =
      lastReading?.question === questionOf(projectDirs, variant) &&
      !lastReading.projects.some((project) => needsSetup(project) && wasBuilt(project));
    const { session, projects } = current && lastReading ? lastReading : read(workspaceRoot, projectDirs, variant);
    for (const project of projects.filter((one) => wasBuilt(one) && !one.problems.some(isError))) {
      writeCompileCommands(session, project);
      const made = [
        ...project.units.filter((unit) => built.has(unitName(unit))).map((unit) => session.planner.link(unit)),
        session.planner.shaders(project),
      ];
      noteOutputs(
        project,
        made.flatMap((task) => task.steps.flatMap(productsOf)),
      );
    }
  } catch (error) {
    console.warn(`lana: ${asProblem(error).message}`);
  }
}
