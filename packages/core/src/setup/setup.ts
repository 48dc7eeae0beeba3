import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { digest } from '../digest';
import { Disk } from '../disk/disk';
import type { FileCache } from '../disk/file-cache';
import { ProjectFiles } from '../model/files';
import type { Project } from '../model/project';
import { escapes, isInside, join, normalize, slashes } from '../paths';
import { stateFolder } from '../plan/layout';
import { asProblem, LanaError, throwFirstError, type Problem } from '../problem';
import { lock } from '../run/lock';
import { currentRun, RUN_VARIABLE } from '../run/session';
import { run, type SetupIo } from './commands';
import { Site, snapshot } from './site';

const UNDER_WAY = 'BUILD_LANA_SETUP';

export interface SetupOptions extends SetupIo {
  cache: FileCache;
  /** Say what would be done, and do nothing. */
  dryRun?: boolean;
}

function checkSites(sites: Site[]): void {
  const names = new Set<string>();
  const fetched: Site[] = [];
  for (const site of sites) {
    const { name, values, at } = site.entry;
    if (names.has(name)) throw new LanaError(`Two dependencies are named ${name}. Rename one.`, at);
    names.add(name);
    if (!values.url) continue;
    const folder = normalize(slashes(values.extract_to ?? name));
    if (escapes(folder) || /^(?:\.|tmp|\.lana)(?:\/|$)/.test(folder)) {
      throw new LanaError(
        `${folder} cannot be a dependency's folder. Set extract_to to another, below dependencies_dir.`,
        at,
      );
    }
    const other = fetched.find((earlier) => isInside(site.folder, earlier.folder));
    if (other)
      throw new LanaError(`${name} would replace the folder of ${other.entry.name}. Give it its own extract_to.`, at);
    fetched.push(site);
  }
}

/** The files that an entry's commands read, as absolute paths. */
export function inputsOf(
  disk: Disk,
  project: Project,
  { values, places, at }: Site['entry'],
  problems: Problem[] = [],
): string[] {
  const globs = (values.inputs ?? []).map((value) => ({ value, at: places.inputs ?? at }));
  // `exclude` says what is no source, which a generator's inputs often are not.
  const files = new ProjectFiles(disk, { ...project, settings: { ...project.settings, exclude: [] } });
  const isOutput = (path: string): boolean => values.outputs?.some((output) => isInside(output, path)) === true;
  return files
    .select(project.root, globs, problems)
    .filter((path) => !isOutput(path))
    .map((path) => join(project.root, path));
}

async function runCommands(site: Site, options: SetupOptions): Promise<void> {
  const { project, entry, folder } = site;
  const { url, build_cmds = [], outputs = [], extract_to } = entry.values;
  const before = new Disk(options.cache);
  const problems: Problem[] = [];
  const inputs = inputsOf(before, project, entry, problems);
  if (!options.dryRun) throwFirstError(problems);
  const read = inputs.map((path) => [path.slice(project.root.length), before.hash(path)]);
  const state = (disk: Disk): string => {
    const made = outputs
      .map((output) => join(project.root, output))
      .map((path) => disk.hash(path) ?? disk.isFolder(path));
    return digest(JSON.stringify([build_cmds, extract_to, outputs, read, made]));
  };
  const always = !url && !entry.values.inputs;
  if (build_cmds.length === 0 || (!always && site.state.built === state(before))) return;
  options.write(`${options.dryRun ? 'Would run' : 'Running'} ${entry.name}\n`);
  if (options.dryRun) return;

  const edited = url ? site.state.edited || site.state.tree !== snapshot(folder) : undefined;
  site.save({ ...site.state, edited, built: undefined });
  if (extract_to) mkdirSync(folder, { recursive: true });
  const started = Date.now() + 1;
  try {
    for (const command of build_cmds) {
      if (project.settings.verbose) options.write(`${command}\n`);
      await run(options, [command], { shell: true, cwd: extract_to ? folder : project.root });
    }
  } finally {
    if (url && existsSync(folder)) site.save({ ...site.state, tree: snapshot(folder) });
  }
  const after = new Disk(options.cache);
  const missing = outputs.find((output) => !after.stat(join(project.root, output)));
  if (missing)
    throw new LanaError(`its commands did not write ${missing}. Outputs are relative to the project's folder`);
  if (!inputs.some((path) => before.changedSince(path, started))) site.save({ ...site.state, built: state(after) });
}

async function setUpEntry(site: Site, options: SetupOptions): Promise<void> {
  const { url } = site.entry.values;
  if (url && (site.state.source !== site.source || !existsSync(site.folder))) {
    if (options.dryRun) return options.write(`Would fetch ${site.entry.name}\n`);
    const { fetchDependency } = await import('./fetch');
    await fetchDependency(options, site, url);
  }
  await runCommands(site, options);
  if (url && !options.dryRun) rmSync(site.previous, { recursive: true, force: true });
}

/** Brings a project's `[dependencies]` up to date, in the order written. It needs the settings alone. */
export async function setUp(project: Project, options: SetupOptions): Promise<void> {
  const { dependencies, problems } = project.config;
  // A hook may build a tool of its own project, and that build must not start the hook again.
  const underWay = options.env[UNDER_WAY]?.split(' ') ?? [];
  if (dependencies.length === 0 || underWay.includes(digest(project.root))) return;
  throwFirstError(problems);
  const runId = currentRun(options.env);
  const locks = join(project.root, `${stateFolder(project)}/locks`);
  const release = options.dryRun ? undefined : await lock(locks, { run: runId, signal: options.signal });
  try {
    const sites = dependencies.map((entry) => new Site(project, entry));
    checkSites(sites);
    const env = { ...options.env, [RUN_VARIABLE]: runId, [UNDER_WAY]: [...underWay, digest(project.root)].join(' ') };
    for (const site of sites) {
      await setUpEntry(site, { ...options, env }).catch((error: unknown) => {
        const { message, at } = asProblem(error, site.entry.at);
        throw new LanaError(`Setup of ${site.entry.name} failed: ${message}`, at);
      });
    }
  } finally {
    release?.();
  }
}
