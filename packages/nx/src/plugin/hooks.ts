import type { PostTasksExecutionContext, PreTasksExecutionContext } from '@nx/devkit';
import {
  asProblem,
  checkProfile,
  nearest,
  profileNames,
  digest,
  isError,
  loadCache,
  manifestOf,
  noteOutputs,
  outputsOf,
  RUN_VARIABLE,
  saveCache,
  Stamp,
  unique,
  writeCompileCommands,
  type Project,
} from '@lana/core';
import { removeRunFiles, writeRunFile } from '../keys/run-file';
import { survey, type KeyDigests } from '../keys/survey';
import { projectName, shadersName, unitName } from '../names';
import { DATA_FOLDER, needsSetup, readProjects, realRoot, type Reading } from '../workspace';
import { readCommandLine } from './command-line';

/** Hashed by tests. A cached pass would leave no counts behind, so under coverage it differs on every run. */
export const COVERAGE_VARIABLE = 'BUILD_LANA_COVERAGE';

/** What the start of a run has read, which its end can use again. */
let surveyed: { run: string; reading: Reading } | undefined;

/** The hooks may run in another process than the graph did, so the graph leaves them its list of projects. */
export function rememberProjects(workspaceRoot: string, projectDirs: string[]): void {
  if (JSON.stringify(projectDirs) === JSON.stringify(projectDirsOf(workspaceRoot))) return;
  saveCache(`${workspaceRoot}/${DATA_FOLDER}/projects`, projectDirs);
}

function projectDirsOf(workspaceRoot: string): string[] {
  return loadCache<string[]>(`${workspaceRoot}/${DATA_FOLDER}/projects`) ?? [];
}

function nodeNames(project: Project): string[] {
  return [projectName(project), shadersName(project), ...project.units.map(unitName)];
}

/** Nx builds the default when a project lacks a configuration. That suits `production`, but not `relase`. */
function refuseTypo(projects: Project[], named: string[], profile: string): void {
  const known = projects.flatMap(({ config }) => profileNames(config));
  const project = projects.find((one) => nodeNames(one).some((name) => named.includes(name)));
  if (project && !known.includes(profile) && nearest(profile, known)) checkProfile(project.config, profile);
}

/** Writes every task's key, before Nx hashes any. It runs for each command, with the caller's environment. */
export function preTasksExecution(_options: unknown, context: PreTasksExecutionContext): void {
  const started = Date.now();
  const workspaceRoot = realRoot(context.workspaceRoot);
  const projectDirs = projectDirsOf(workspaceRoot);
  const run = digest(context.id);
  process.env[RUN_VARIABLE] = run;
  if (projectDirs.length === 0) return;
  const { variant, jobs, names } = readCommandLine(context.argv, context.nxJsonConfiguration, process.env);
  const stamp = new Stamp<{ keys: KeyDigests; coverage: boolean }>(
    `${workspaceRoot}/${DATA_FOLDER}/surveyed`,
    [workspaceRoot, projectDirs, variant, variant.profile && names],
    process.env,
  );
  let answer = stamp.read();
  if (!answer) {
    surveyed = { run, reading: readProjects(workspaceRoot, projectDirs, variant) };
    const { session, projects } = surveyed.reading;
    if (variant.profile) refuseTypo(projects, names, variant.profile);
    answer = {
      keys: survey(session, workspaceRoot, projects),
      coverage: projects.some(({ root, settings }) =>
        session.toolchain.flags(root, settings.cflags).has('coverage', 'profile-generate'),
      ),
    };
    stamp.write(session.observations(), answer);
    session.save();
  }
  writeRunFile(workspaceRoot, { started, variant, jobs, projectDirs, keys: answer.keys });
  process.env[COVERAGE_VARIABLE] = answer.coverage ? run : '';
}

function finishBuild({ session, projects }: Reading, built: Set<string>): void {
  const wasBuilt = (project: Project): boolean => nodeNames(project).some((name) => built.has(name));
  for (const project of projects.filter((one) => wasBuilt(one) && !one.problems.some(isError))) {
    writeCompileCommands(session, project);
    const links = project.units.filter((unit) => built.has(unitName(unit))).map((unit) => session.planner.link(unit));
    noteOutputs(project, [...links, session.planner.shaders(project)].flatMap(outputsOf));
    session.disk.wrote(manifestOf(project));
  }
}

/** Does what a build must leave behind even when no executor ran, because the cache served it all. */
export function postTasksExecution(_options: unknown, context: PostTasksExecutionContext): void {
  const workspaceRoot = realRoot(context.workspaceRoot);
  const run = digest(context.id);
  const tasks = Object.values(context.taskResults).map(({ task }) => task.target);
  const built = unique(
    tasks.filter(({ target }) => /^(?:compile|build|link)/.test(target)).map(({ project }) => project),
  ).sort();
  try {
    removeRunFiles(workspaceRoot, run);
    const projectDirs = projectDirsOf(workspaceRoot);
    const { variant } = readCommandLine(context.argv, context.nxJsonConfiguration, process.env);
    const stamp = new Stamp<true>(
      `${workspaceRoot}/${DATA_FOLDER}/finished`,
      [workspaceRoot, projectDirs, variant, built],
      process.env,
    );
    const own = surveyed?.run === run ? surveyed.reading : undefined;
    if (built.length === 0 || projectDirs.length === 0 || (!own && stamp.read())) return;
    // Setup may have written sources since the survey.
    const reading = own && !own.projects.some(needsSetup) ? own : readProjects(workspaceRoot, projectDirs, variant);
    finishBuild(reading, new Set(built));
    stamp.write(reading.session.observations(), true);
  } catch (error) {
    console.warn(`lana: ${asProblem(error).message}`);
  }
}
