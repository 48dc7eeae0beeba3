// Brings a dependency's files into its folder. All work happens beside that folder, which changes by renames alone.
import type { DependencyEntry } from '../config/config';
import { digest } from '../digest';
import { host } from '../host';
import { basename, dirname, join, relative } from '../paths';
import { LanaError } from '../problem';
import { clone, isGitUrl } from './clone';
import { download } from './download';
import { snapshot, type Site } from './site';
import type { SetupIo } from './commands';
import { unpack } from './unpack';

function archiveName({ name, values }: DependencyEntry, url: string): string {
  const ending = /\.(?:tar(?:\.\w+)?|tgz|zip)(?=$|[?#])/.exec(url)?.[0] ?? '';
  return values.archive ?? `${basename(name)}${ending}`;
}

async function obtain(io: SetupIo, site: Site, url: string, stage: string): Promise<string> {
  const { ref, checksum, strip, build_cmds, build } = site.entry.values;
  if (isGitUrl(url)) {
    if (checksum) throw new LanaError('a checksum is for an archive. Pin a git repository with ref = <commit>');
    const forScripts = build_cmds !== undefined || build !== undefined;
    await clone(io, { url: url.includes(':') ? url : join(site.project.root, url), ref, forScripts }, stage);
    return stage;
  }
  const archive = join(site.downloads, archiveName(site.entry, url));
  host.fs.mkdirSync(dirname(archive), { recursive: true });
  await download(io, url, archive, checksum);
  return unpack(io, archive, stage, strip);
}

/** Moves the present copy out of the way: for good if it may hold the user's work, else until the new one is built. */
function setAside(io: SetupIo, site: Site): void {
  const { folder, state, project } = site;
  if (!host.fs.existsSync(folder)) return;
  if (!state.edited && state.tree === snapshot(folder)) {
    if (host.fs.existsSync(site.previous)) host.fs.rmSync(folder, { recursive: true });
    else host.fs.renameSync(folder, site.previous);
    return;
  }
  let number = 1;
  while (host.fs.existsSync(`${folder}.saved-${number}`)) number++;
  host.fs.renameSync(folder, `${folder}.saved-${number}`);
  io.write(
    `${site.entry.name} had local changes. They are kept in ${relative(project.root, folder)}.saved-${number}\n`,
  );
}

export async function fetchDependency(io: SetupIo, site: Site, url: string): Promise<void> {
  const { folder, entry } = site;
  const stage = `${site.downloads}/${digest(entry.name)}.unpacking`;
  if (site.state.source === undefined && host.fs.existsSync(folder) && host.fs.readdirSync(folder).length > 0) {
    io.write(`Using ${relative(site.project.root, folder)} as it is. Delete it to fetch ${entry.name} again.\n`);
    site.save({ source: site.source, edited: true });
    return;
  }
  io.write(`Fetching ${entry.name} from ${url}\n`);
  host.fs.rmSync(stage, { recursive: true, force: true });
  host.fs.mkdirSync(stage, { recursive: true });
  try {
    const content = await obtain(io, site, url, stage);
    site.save({ ...site.state, source: 'incomplete', built: undefined });
    setAside(io, site);
    host.fs.mkdirSync(dirname(folder), { recursive: true });
    host.fs.renameSync(content, folder);
    site.save({ source: site.source, tree: snapshot(folder) });
  } finally {
    host.fs.rmSync(stage, { recursive: true, force: true });
  }
}
