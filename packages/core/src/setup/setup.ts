import { digest } from '../digest';
import { host } from '../host';
import { catchSignals } from '../host/interruption';
import type { Project } from '../model/project';
import { escapes, isInside, normalize, slashes } from '../paths';
import { locksOf } from '../plan/layout';
import { asProblem, LanaError, throwFirstError } from '../problem';
import { lock } from '../run/lock';
import { currentRun, RUN_VARIABLE } from '../run/session';
import { withoutSecrets } from '../text/secrets';
import { runHook, type SetupOptions } from './hook';
import { Site } from './site';

const UNDER_WAY = 'BUILD_LANA_SETUP';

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

async function setUpEntry(site: Site, options: SetupOptions): Promise<void> {
  const { url } = site.entry.values;
  if (url && (site.state.source !== site.source || !host.fs.existsSync(site.folder))) {
    if (options.dryRun) return options.write(`Would fetch ${site.entry.name}\n`);
    const { fetchDependency } = await import('./fetch');
    await fetchDependency(options, site, url);
  }
  await runHook(site, options);
  if (site.entry.values.build) await (await import('./build-dependency')).buildDependency(site, options);
  if (url && !options.dryRun) host.fs.rmSync(site.previous, { recursive: true, force: true });
}

/** Brings a project's `[dependencies]` up to date, in the order written. It needs the settings alone. */
export async function setUp(project: Project, options: SetupOptions): Promise<void> {
  const { dependencies, problems } = project.config;
  // A hook may build a tool of its own project, and that build must not start the hook again.
  const underWay = options.env[UNDER_WAY]?.split(' ') ?? [];
  if (dependencies.length === 0 || underWay.includes(digest(project.root))) return;
  throwFirstError(problems);
  catchSignals();
  const run = currentRun(options.env);
  const release = await lock(options.dryRun ? [] : [locksOf(project)], { run, signal: options.signal });
  try {
    const sites = dependencies.map((entry) => new Site(project, entry));
    checkSites(sites);
    const env = { ...options.env, [RUN_VARIABLE]: run, [UNDER_WAY]: [...underWay, digest(project.root)].join(' ') };
    for (const site of sites) {
      await setUpEntry(site, { ...options, env, write: (text) => options.write(withoutSecrets(text)) }).catch(
        (error: unknown) => {
          const { message, at } = asProblem(error, site.entry.at);
          throw new LanaError(`Setup of ${site.entry.name} failed: ${withoutSecrets(message)}`, at);
        },
      );
    }
  } finally {
    release();
  }
}
