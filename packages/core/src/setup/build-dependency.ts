// The `build` of a `[dependencies]` entry, and when it must run.
import { digest } from '../digest';
import { Disk } from '../disk/disk';
import { readText, writeFile } from '../disk/store';
import { pathMaps } from '../flags/path-maps';
import { withPathsMoved } from '../flags/rebase';
import { host } from '../host';
import { builtPrefix } from '../model/built-dependencies';
import { commonUnit, type Project } from '../model/project';
import { dirname, isInside, join, relative } from '../paths';
import { newContext } from '../plan/context';
import { driverFor, globalCflags, modeFlags } from '../plan/flags';
import { requireFeature } from '../platforms/features';
import { LanaError } from '../problem';
import { shellLine } from '../text/shell';
import { prefixesOf } from '../features/packages/cmake';
import { pkgConfigPath, compilersOf } from '../features/packages/packages';
import { pkgConfigVariables } from '../toolchain/target';
import { Toolchain } from '../toolchain/toolchain';
import { BUILD_SYSTEMS, variablesFor, type ForeignBuild } from './build-systems';
import { OUTER_REPOSITORY } from './clone';
import { inputsOf, type SetupOptions } from './hook';
import { snapshot, type Site } from './site';

const SHOWN_LINES = 40;

/** The project's flags that say how code is built. The project's warnings, standard and headers are not passed on. */
function sharedFlags(toolchain: Toolchain, project: Project, words: string[], only: string): string[] {
  const { root } = project;
  const kept = toolchain
    .flags(root, words)
    .select(
      ({ role, name, reader, only: own = only }) =>
        own === only &&
        (['define', 'sysroot', 'target', 'linker', 'unknown'].includes(role) ||
          (role === 'plain' && reader === 'compiler')) &&
        !/^-(?:W|w$|pedantic|fvisibility|fno-(?:exceptions|rtti))/.test(name),
    );
  return withPathsMoved(
    toolchain.flags(root, kept),
    (path) => toolchain.disk.holds(join(root, path)),
    (path) => join(root, path),
  );
}

/** The commands run in another folder. A path has a slash or an extension, which keeps `-DMODE=tests` as it is. */
function withAbsolutePath(disk: Disk, root: string, word: string): string {
  return word.replace(/(?<=^|=)[^-=][^=]*$/, (value) =>
    /[./]/.test(value) && disk.stat(join(root, value)) ? join(root, value) : value,
  );
}

function orderFor(toolchain: Toolchain, { project, entry, folder }: Site): ForeignBuild {
  const { root, settings, config } = project;
  requireFeature(settings.platform, 'foreign builds');
  const prefix = join(root, builtPrefix(project, entry));
  const earlier = config.dependencies.slice(0, config.dependencies.indexOf(entry)).filter(({ values }) => values.build);
  const own = [...modeFlags(commonUnit(project, 'src')), ...settings.platform.dependencyFlags];
  const tools = compilersOf(toolchain, project, (language) => {
    const given = sharedFlags(toolchain, project, globalCflags(project, language), language);
    // A change in these flags rebuilds the dependency, so a folder that merely lies beside the project must not count.
    const isNamed = (start: string): boolean => [...given, ...prefixesOf(project)].some((word) => word.includes(start));
    const namesakes = toolchain.namesakesOf(root).filter(isNamed);
    return [...own, ...pathMaps(root, toolchain.flags(root, given), namesakes), ...given];
  });
  const prefixes = [...earlier.map((one) => join(root, builtPrefix(project, one))), ...prefixesOf(project)];
  return {
    project,
    tools: { ...tools, prefixes },
    archiver: toolchain.archiver(project),
    ldflags: sharedFlags(toolchain, project, settings.ldflags, 'link'),
    source: folder,
    work: `${dirname(prefix)}/work`,
    prefix,
    args: (entry.values.build_args ?? []).map((word) => withAbsolutePath(toolchain.disk, root, word)),
    jobs: settings.parallel_compilation ? (settings.jobs ?? host.cores()) : 1,
  };
}

/** Every file below a folder, also through symlinks. Git rewrites most of its own whenever it is asked anything. */
function sourcesIn(disk: Disk, top: string): string[] {
  const entered = new Set<string>();
  const below = (path: string): string[] => {
    if (!disk.isFolder(path)) return [path];
    const real = disk.realPath(path);
    if (entered.has(real) || (path !== top && isInside(real, top))) return [];
    entered.add(real);
    return disk.list(path).flatMap((name) => (name === '.git' ? [] : below(`${path}/${name}`)));
  };
  return below(top);
}

/** A digest of all that a build rests on. Another build's prefix counts by its files; the user's prefixes do not. */
function stateOf(toolchain: Toolchain, site: Site, order: ForeignBuild, sources: string[]): string {
  const { disk } = toolchain;
  const { project, tools, archiver, ldflags, args, prefix } = order;
  const context = newContext(toolchain);
  const compilers = (['c', 'c++'] as const).map((language) =>
    toolchain.compilerIdentity(driverFor(context, project, language, [])),
  );
  const built = tools.prefixes
    .filter((one) => one.includes('/.lana/built/') && host.fs.existsSync(one))
    .map((one) => snapshot(one));
  const { platform, static_link } = project.settings;
  return digest(
    JSON.stringify([
      site.entry.values.build,
      platform.name,
      static_link,
      tools,
      archiver,
      ldflags,
      args,
      prefix,
      compilers,
      built,
      [...sources, ...inputsOf(disk, site)].map((file) => [file, disk.hash(file)]),
    ]),
  );
}

/** What the commands print goes to a log, whose end is shown if one fails. */
async function runAll(
  commands: string[][],
  order: ForeignBuild,
  env: NodeJS.ProcessEnv,
  options: SetupOptions,
): Promise<void> {
  const { root, settings } = order.project;
  const log = `${dirname(order.prefix)}/log`;
  const chunks: Buffer[] = [];
  const note = (chunk: Buffer): void => {
    chunks.push(chunk);
    if (settings.verbose) options.write(chunk.toString());
  };
  for (const command of commands) {
    note(Buffer.from(`${shellLine(command)}\n`));
    const { failure, missing } = await host.stream(command, { cwd: order.work, env, signal: options.signal }, note);
    writeFile(log, Buffer.concat(chunks));
    if (options.signal.aborted) throw new LanaError('interrupted');
    if (missing) throw new LanaError(`${command[0]} not found. Install it.`);
    if (!failure) continue;
    if (!settings.verbose)
      options.write(`${Buffer.concat(chunks).toString().trimEnd().split('\n').slice(-SHOWN_LINES).join('\n')}\n`);
    throw new LanaError(`${failure}. All that it printed is in ${relative(root, log)}`);
  }
}

/** Other build systems go by time stamps, so after any change the build starts from nothing. */
export async function buildDependency(site: Site, options: SetupOptions): Promise<void> {
  const { project, entry, folder } = site;
  const { build } = entry.values;
  if (!build) return;
  if (!host.fs.existsSync(folder) && !options.dryRun)
    throw new LanaError(
      `there is no ${relative(project.root, folder)} to build. Give the entry a url, or put the sources there.`,
    );
  const toolchain = new Toolchain(new Disk(options.cache), options.env);
  const order = orderFor(toolchain, site);
  const { prefix, work, tools } = order;
  const file = `${dirname(prefix)}/state`;
  const sources = sourcesIn(toolchain.disk, folder);
  const state = host.fs.existsSync(folder) ? stateOf(toolchain, site, order, sources) : '';
  if (host.fs.existsSync(prefix) && readText(file) === `${state} ${snapshot(prefix)}`) return;
  options.write(`${options.dryRun ? 'Would build' : 'Building'} ${entry.name} with ${build}\n`);
  if (options.dryRun) return;
  for (const path of [file, prefix, work]) host.fs.rmSync(path, { recursive: true, force: true });
  host.fs.mkdirSync(work, { recursive: true });
  const env = {
    ...options.env,
    ...OUTER_REPOSITORY,
    ...pkgConfigVariables(toolchain.disk, tools.target, options.env),
    ...pkgConfigPath(toolchain, tools.prefixes),
    ...variablesFor(build, order),
    DESTDIR: undefined,
  };
  try {
    await runAll(BUILD_SYSTEMS[build](order), order, env, options);
  } catch (error) {
    host.fs.rmSync(prefix, { recursive: true, force: true });
    throw error;
  }
  if (!host.fs.existsSync(prefix)) throw new LanaError(`its build installed nothing. Turn that on with build_args.`);
  host.fs.rmSync(work, { recursive: true, force: true });
  // What the build has added to its own sources is no reason to build again.
  const after = new Toolchain(new Disk(options.cache), options.env);
  const isSame = stateOf(after, site, order, sources) === state;
  writeFile(file, `${isSame ? stateOf(after, site, order, sourcesIn(after.disk, folder)) : state} ${snapshot(prefix)}`);
}
