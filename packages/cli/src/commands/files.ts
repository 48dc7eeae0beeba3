// The commands that tidy or remove files without building.
import { Disk, openSettings, readProject } from '@lana/core';
import { host, join, relative } from '@lana/core/base';
import { clean, clearCache, describeCache, findRoot, format, stagedPrefix, uninstall } from '@lana/core/commands';
import { ownProfiles } from '@lana/core/model';
import { UsageError } from '../arguments';
import { read, type CommandCall } from '../build';

export function cleanCommand({ args, terminal, request }: CommandCall): number {
  const asked = request();
  const disk = new Disk(undefined, asked.env);
  const profiles = [asked.variant.profile, ...ownProfiles(openSettings(asked).config)];
  const variants = profiles.map((profile) =>
    readProject({ ...asked, variant: { ...asked.variant, profile } }, disk, true),
  );
  const dryRun = args.has('dry-run');
  const { paths, warnings } = clean(disk, variants, { dryRun, env: host.env });
  for (const warning of warnings) terminal.problem(warning);
  if (dryRun || args.has('verbose')) {
    for (const path of paths)
      terminal.line(`${dryRun ? 'Would remove' : 'Removed'} ${relative(terminal.cwd, join(asked.root, path))}`);
  }
  if (!dryRun || paths.length === 0)
    terminal.line(paths.length > 0 ? 'Clean completed successfully!' : 'Nothing to clean.');
  return 0;
}

export function cacheCommand({ args, terminal, request }: CommandCall): number {
  const settings = findRoot(terminal.cwd) ? openSettings(request()).settings : undefined;
  if (args.has('clear')) clearCache(host.env);
  for (const line of describeCache(host.env, settings)) terminal.line(line);
  return 0;
}

/** The absolute folder that `--prefix` and `DESTDIR` lead to. */
export function prefixOf({ args, terminal }: CommandCall, command: string): { prefix: string; shown: string } {
  const given = args.last('prefix');
  if (!given) throw new UsageError(`Say where: lana ${command} --prefix <dir>`);
  const prefix = stagedPrefix(terminal.cwd, given, host.env);
  return { prefix, shown: host.env.DESTDIR ? prefix : given };
}

export function uninstallCommand(invocation: CommandCall): number {
  const { args, terminal, request } = invocation;
  const { prefix, shown } = prefixOf(invocation, 'uninstall');
  const dryRun = args.has('dry-run');
  const { removed, warnings } = uninstall(openSettings(request()), prefix, dryRun);
  for (const warning of warnings) terminal.problem(warning);
  for (const path of dryRun || args.has('verbose') ? removed : [])
    terminal.line(`${dryRun ? 'Would remove' : 'Removed'} ${join(shown, path)}`);
  if (!dryRun) terminal.line(`Removed ${removed.length} files from ${shown}`);
  return 0;
}

export async function formatCommand(invocation: CommandCall): Promise<number> {
  const { args, terminal, signal } = invocation;
  const { project, session } = read(invocation, true);
  const check = args.has('check');
  const { ok, output, count } = await format(session.disk, project, {
    check,
    signal,
    viewer: terminal.cwd,
    env: host.env,
  });
  terminal.complain(output);
  if (ok) terminal.line(`${check ? 'Checked' : 'Formatted'} ${count} files.`);
  else if (check) terminal.complain(terminal.paint.red('Some files need formatting. Run: lana format'));
  return ok ? 0 : 1;
}
