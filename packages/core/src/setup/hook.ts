// The `build_cmds` of a `[dependencies]` entry, and when they must run.
import type { DependencyEntry } from '../config/config';
import { digest } from '../digest';
import { Disk } from '../disk/disk';
import type { FileCache } from '../disk/file-cache';
import { Interval } from '../disk/interval';
import { locate } from '../disk/programs';
import { walk } from '../disk/walk';
import { host } from '../host';
import { generatedFolders, ProjectFiles } from '../model/files';
import type { Project } from '../model/project';
import { dirname, isInside, join, relative } from '../paths';
import { stateFolder } from '../plan/layout';
import { LanaError, throwFirstError, type Problem } from '../problem';
import { startedBy, type Started } from '../toolchain/started-programs';
import { builtUnits, REPORT_VARIABLE, reportedBuilds, type ReportedBuild } from './built-units';
import { OUTER_REPOSITORY } from './clone';
import { runShell, type SetupIo } from './commands';
import { Site, snapshot } from './site';

export interface SetupOptions extends SetupIo {
  cache: FileCache;
  /** Say what would be done, and do nothing. */
  dryRun?: boolean;
}

/** The files that an entry says its commands read, as absolute paths. */
export function inputsOf(disk: Disk, { project, entry }: Site, problems: Problem[] = []): string[] {
  const { values, places, at } = entry;
  const globs = (values.inputs ?? []).map((value) => ({ value, at: places.inputs ?? at }));
  // `exclude` says what is no source, which a generator's inputs often are not.
  const files = new ProjectFiles(disk, { ...project, settings: { ...project.settings, exclude: [] } });
  const isOutput = (path: string): boolean => values.outputs?.some((output) => isInside(output, path)) === true;
  return files
    .select(project.root, globs, problems)
    .filter((path) => !isOutput(path))
    .map((path) => join(project.root, path));
}

/** What an entry's commands start by name. */
export function startedByHook(
  disk: Disk,
  project: Project,
  { values }: DependencyEntry,
  env: NodeJS.ProcessEnv,
): Started {
  const { root, settings } = project;
  const cwd = values.extract_to ? join(join(root, settings.dependencies_dir), values.extract_to) : root;
  return startedBy(disk, values.build_cmds ?? [], cwd, env);
}

/** What the commands depend on without saying so: the programs that they start, and the units that they build. */
function toolsOf(
  disk: Disk,
  { project, entry }: Site,
  builds: readonly ReportedBuild[],
  env: NodeJS.ProcessEnv,
): { digest?: string; files: string[] } {
  const units = builtUnits(disk, builds, env);
  const started = startedByHook(disk, project, entry, env);
  const scripts = started.files.filter((file) => !units.outputs.includes(file));
  // Which Lana answers to that name depends on how this one was started, and the units stand for its work.
  const programs = started.names.map((name) => name !== 'lana' && locate(disk, name, project.root, env));
  // The builds name their project by its folder, so in a copy of the checkout they would stand for the original.
  const place = builds.length > 0 && project.root;
  const hashes = [...scripts, ...programs].map((file) => file && [disk.hash(file), disk.stat(file)?.runnable]);
  return {
    digest: units.digest && digest(JSON.stringify([units.digest, place, hashes])),
    files: [...scripts, ...units.inputs],
  };
}

/** Makes a view look at all that a project's hooks depend on, so that watching it covers them. */
export function observeHooks(disk: Disk, project: Project, env: NodeJS.ProcessEnv): void {
  for (const site of project.config.dependencies.map((entry) => new Site(project, entry))) {
    for (const input of inputsOf(disk, site)) disk.hash(input);
    toolsOf(disk, site, site.state.builds ?? [], env);
  }
}

function toolsAreCurrent(disk: Disk, site: Site, options: SetupOptions): boolean {
  const { tools, builds = [] } = site.state;
  const now = toolsOf(disk, site, builds, options.env).digest;
  if (tools !== undefined || !site.entry.values.url) return now !== undefined && now === tools;
  // Format 1 did not note the tools. Commands such as `patch` fail on a folder that they have had, so they stay done.
  if (!options.dryRun) site.save({ ...site.state, tools: now });
  return true;
}

/** Returns the builds that the commands started. */
async function runAll(site: Site, options: SetupOptions): Promise<ReportedBuild[]> {
  const { project, entry, folder } = site;
  const { url, build_cmds = [], extract_to } = entry.values;
  const report = join(project.root, `${stateFolder(project)}/hooks/${host.pid}.report`);
  for (const path of [dirname(report), ...(extract_to ? [folder] : [])]) host.fs.mkdirSync(path, { recursive: true });
  try {
    for (const command of build_cmds) {
      if (project.settings.verbose) options.write(`${command}\n`);
      const cwd = extract_to ? folder : project.root;
      await runShell(options, command, { cwd, env: { ...(url && OUTER_REPOSITORY), [REPORT_VARIABLE]: report } });
    }
    return reportedBuilds(report);
  } finally {
    host.fs.rmSync(report, { force: true });
    if (url && host.fs.existsSync(folder)) site.save({ ...site.state, tree: snapshot(folder) });
  }
}

/** Runs an entry's commands, unless they have run with all that they depend on as it is now. */
export async function runHook(site: Site, options: SetupOptions): Promise<void> {
  const { project, entry, folder } = site;
  const { url, build_cmds = [], outputs = [], extract_to } = entry.values;
  const before = new Disk(options.cache, options.env);
  const problems: Problem[] = [];
  const inputs = inputsOf(before, site, problems);
  if (!options.dryRun) throwFirstError(problems);
  const read = inputs.map((path) => [path.slice(project.root.length), before.hash(path)]);
  const written = outputs.map((output) => join(project.root, output));
  const declared = (disk: Disk): string => {
    // What is built in a fetched folder is too much to hash, and its commands may not bear a second run.
    const contents = (folder: string): unknown =>
      url !== undefined || walk(disk, folder).map((file) => [relative(folder, file), disk.hash(file)]);
    const made = written.map((path) => disk.hash(path) ?? (disk.isFolder(path) && contents(path)));
    return digest(JSON.stringify([build_cmds, extract_to, outputs, read, made]));
  };
  const always = !url && !entry.values.inputs;
  if (build_cmds.length === 0) return;
  if (!always && site.state.built === declared(before) && toolsAreCurrent(before, site, options)) return;
  options.write(`${options.dryRun ? 'Would run' : 'Running'} ${entry.name}\n`);
  if (options.dryRun) return;

  const edited = url ? site.state.edited || site.state.tree !== snapshot(folder) : undefined;
  site.save({ ...site.state, edited, built: undefined });
  const existed = startedByHook(before, project, entry, options.env).files.filter((file) => before.isFile(file));
  const started = Date.now() + 1;
  const builds = await runAll(site, options);
  const after = new Disk(options.cache, options.env);
  const missing = outputs.find((output) => !after.stat(join(project.root, output)));
  if (missing)
    throw new LanaError(`its commands did not write ${missing}. Outputs are relative to the project's folder`);
  if (always) return;
  const tools = toolsOf(after, site, builds, options.env);
  // The commands are done for good only if nothing of the user's was saved while they ran.
  const theirs = [...written, ...generatedFolders(project)];
  const scripts = startedByHook(after, project, entry, options.env).files;
  const isUsers = (file: string): boolean =>
    !theirs.some((place) => isInside(place, file)) && (existed.includes(file) || !scripts.includes(file));
  const interval = new Interval(after, started);
  const saved =
    inputs.some((path) => before.isOutdated(path)) ||
    [...inputs, ...tools.files.filter(isUsers)].some((path) => interval.isNew(path));
  site.save({ ...site.state, builds, tools: tools.digest ?? 'unknown', built: saved ? undefined : declared(after) });
}
