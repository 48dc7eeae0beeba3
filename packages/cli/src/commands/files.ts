// The commands that write or remove files without building.
import { chmodSync, existsSync } from 'node:fs';
import {
  clean,
  clearCache,
  CONFIG_FILE,
  describeCache,
  didYouMean,
  Disk,
  EXPORT_FORMATS,
  exportFiles,
  findRoot,
  format,
  importCMake,
  join,
  LanaError,
  openProject,
  openSettings,
  ownProfiles,
  projectFiles,
  relative,
  stagedPrefix,
  uninstall,
  writeFile,
} from '@lana/core';
import { UsageError } from '../arguments';
import { prepare, read, type Invocation } from '../build';

export function initCommand({ args, operands: [name], terminal }: Invocation): number {
  if (!name) throw new UsageError('Give the project a name: lana init <name>');
  const files = Object.entries(projectFiles(name, { shaders: args.has('shaders') }));
  const folder = join(terminal.cwd, name);
  if (existsSync(`${folder}/config.ini`)) throw new LanaError(`${name} already holds a project. Nothing was changed.`);
  for (const [path, text] of files) {
    if (existsSync(`${folder}/${path}`)) terminal.line(`Kept ${name}/${path}`);
    else writeFile(`${folder}/${path}`, text);
  }
  terminal.line(`Created ${name}. Next:\n\n  cd ${name}\n  lana run\n`);
  return 0;
}

export async function importCommand({ args, operands: [from = ''], terminal, signal }: Invocation): Promise<number> {
  if (from !== 'cmake')
    throw new UsageError(`Import from what? Write lana import cmake${from && didYouMean(from, ['cmake'])}`);
  const defines = args.all('define').flat();
  const stray = defines.find((define) => !define.includes('='));
  if (stray) throw new UsageError(`CMake takes -D${stray}=<value>.`);
  if (args.has('dry-run')) terminal.out = process.stderr;
  terminal.progress('Configuring a copy with CMake');
  const { files, units, report } = await importCMake(terminal.cwd, { defines, env: process.env, signal });
  if (args.has('dry-run')) {
    terminal.write(String(files.get(CONFIG_FILE)), process.stdout);
    return 0;
  }
  for (const [path, content] of files) {
    writeFile(join(terminal.cwd, path), content);
    if (content.indexOf('#!') === 0) chmodSync(join(terminal.cwd, path), 0o755);
  }
  terminal.line(
    [
      ...report,
      `Wrote ${CONFIG_FILE}, with ${units.length} ${units.length === 1 ? 'unit' : 'units'}. Next: lana build`,
    ].join('\n'),
  );
  return 0;
}

export function cleanCommand({ args, terminal, request }: Invocation): number {
  const asked = request();
  const disk = new Disk();
  const profiles = [asked.variant.profile, ...ownProfiles(openSettings(asked).config)];
  const variants = profiles.map(
    (profile) => openProject({ ...asked, variant: { ...asked.variant, profile } }, disk, true).project,
  );
  const dryRun = args.has('dry-run');
  const paths = clean(disk, variants, dryRun);
  if (dryRun || args.has('verbose')) {
    for (const path of paths)
      terminal.line(`${dryRun ? 'Would remove' : 'Removed'} ${relative(terminal.cwd, join(asked.root, path))}`);
  }
  if (!dryRun || paths.length === 0)
    terminal.line(paths.length > 0 ? 'Clean completed successfully!' : 'Nothing to clean.');
  return 0;
}

export function cacheCommand({ args, terminal, request }: Invocation): number {
  const settings = findRoot(terminal.cwd) ? openSettings(request()).settings : undefined;
  if (args.has('clear')) clearCache(process.env);
  for (const line of describeCache(process.env, settings)) terminal.line(line);
  return 0;
}

/** The absolute folder that `--prefix` and `DESTDIR` lead to. */
export function prefixOf({ args, terminal }: Invocation, command: string): { prefix: string; shown: string } {
  const given = args.last('prefix');
  if (!given) throw new UsageError(`Say where: lana ${command} --prefix <dir>`);
  const prefix = stagedPrefix(terminal.cwd, given, process.env);
  return { prefix, shown: process.env.DESTDIR ? prefix : given };
}

export function uninstallCommand(invocation: Invocation): number {
  const { args, terminal, request } = invocation;
  const { prefix, shown } = prefixOf(invocation, 'uninstall');
  const dryRun = args.has('dry-run');
  const { removed, changed } = uninstall(openSettings(request()), prefix, dryRun);
  const message = 'This was changed after it was installed, so it stays.';
  for (const path of changed) terminal.problem({ at: { file: join(prefix, path) }, warning: true, message });
  for (const path of dryRun || args.has('verbose') ? removed : [])
    terminal.line(`${dryRun ? 'Would remove' : 'Removed'} ${join(shown, path)}`);
  if (!dryRun) terminal.line(`Removed ${removed.length} files from ${shown}`);
  return 0;
}

export async function formatCommand(invocation: Invocation): Promise<number> {
  const { args, terminal, signal } = invocation;
  const { project, session } = read(invocation, true);
  const check = args.has('check');
  const { ok, output, count } = await format(session.disk, project, {
    check,
    signal,
    viewer: terminal.cwd,
    env: process.env,
  });
  terminal.complain(output);
  if (ok) terminal.line(`${check ? 'Checked' : 'Formatted'} ${count} files.`);
  else if (check) terminal.complain(terminal.paint.red('Some files need formatting. Run: lana format'));
  return ok ? 0 : 1;
}

export async function exportCommand(invocation: Invocation): Promise<number> {
  const {
    args,
    operands: [name = ''],
    terminal,
    request,
  } = invocation;
  const format = EXPORT_FORMATS.find((known) => known === name);
  if (!format)
    throw new UsageError(
      `Export to what? Choose from ${EXPORT_FORMATS.join(', ')}${name && didYouMean(name, EXPORT_FORMATS)}`,
    );
  const dryRun = args.has('dry-run');
  if (dryRun) terminal.out = process.stderr;
  const { session, project } = await prepare(invocation);
  const { profile } = request().variant;
  const flags = [
    ...(profile ? [`--profile=${profile}`] : []),
    ...args.all('define').map(([setting]) => `--define=${setting}`),
  ];
  for (const [path, text] of await exportFiles(session, project, format, { flags, dryRun })) {
    terminal.line(`${dryRun ? 'Would write' : 'Wrote'} ${relative(terminal.cwd, path)}`);
    if (dryRun) terminal.write(text, process.stdout);
  }
  return 0;
}
