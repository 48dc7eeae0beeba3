import { pipeline } from 'node:stream/promises';
import { host } from '../host';
import { dirname, escapes, fromNative, isAbsolute, normalize, slashes } from '../paths';
import { LanaError } from '../problem';
import type { ArchiveEntry } from './archive-entry';
import { formatOf, readArchive, unreadable } from './archive-reader';
import type { SetupIo } from './commands';

const MOST_BYTES = 16 * 2 ** 30;
const MOST_ENTRIES = 1_000_000;
const MOST_LINK_HOPS = 40;

function outside(entry: string): LanaError {
  return new LanaError(`the archive's entry ${entry} would land outside its folder`);
}

function checked(written: string): string {
  const path = normalize(fromNative(written));
  if (escapes(slashes(path)) || slashes(written).split('/').includes('..')) throw outside(written);
  return path;
}

/** Follows a link as the system would, through the archive's other links, and says whether it ever leaves `depth`. */
function leaves(link: string, links: Map<string, string>, depth: number): boolean {
  const place = link.split('/');
  const parts = [place.pop() ?? ''];
  for (let hops = 0, part = parts.shift(); part !== undefined; part = parts.shift()) {
    if (part === '' || part === '.') continue;
    if (part === '..' && place.length <= depth) return true;
    if (part === '..') place.pop();
    else place.push(part);
    const target = part === '..' ? undefined : links.get(place.join('/'));
    if (target === undefined) continue;
    if (isAbsolute(target) || ++hops > MOST_LINK_HOPS) return true;
    place.pop();
    parts.unshift(...target.split('/'));
  }
  return false;
}

async function write(entry: ArchiveEntry, folder: string, path: string, signal: AbortSignal): Promise<void> {
  const file = `${folder}/${path}`;
  host.fs.mkdirSync(entry.type === 'folder' ? file : dirname(file), { recursive: true });
  if (entry.type !== 'file' && entry.type !== 'hardlink') return;
  // tar writes a file that it is given twice as a link to itself.
  if (entry.type === 'hardlink' && checked(entry.target) === path) return;
  host.fs.rmSync(file, { force: true });
  if (entry.type === 'hardlink') return host.fs.linkSync(`${folder}/${checked(entry.target)}`, file);
  const sink = host.fs.createWriteStream(file, { mode: (entry.mode & 0o777) | 0o600 });
  await pipeline(
    entry.content,
    sink.on('error', (error) => Object.assign(error, { path: file })),
    { signal },
  );
  // Make and autotools compare modification times.
  if (entry.modified) host.fs.utimesSync(file, entry.modified, entry.modified);
}

/**
 * Unpacks into the empty `folder` and returns the folder to keep: that one, or its sole top folder when `strip`
 * holds, as it does by default for a tar. Symlinks are made last, so nothing is ever written through one.
 */
export async function unpack(
  io: SetupIo,
  archive: string,
  folder: string,
  strip: boolean | undefined,
): Promise<string> {
  const format = formatOf(archive);
  const links = new Map<string, string>();
  let [bytes, count] = [0, 0];
  try {
    for await (const entry of readArchive(io, archive, format)) {
      io.signal.throwIfAborted();
      const path = checked(entry.path);
      if ((bytes += entry.size) > MOST_BYTES || ++count > MOST_ENTRIES) {
        throw new LanaError('the archive unpacks to more than 16 GiB or 1,000,000 entries, the limit');
      }
      // A later entry of the same name replaces an earlier one, and a hard link may name a symlink.
      const target =
        entry.type === 'symlink'
          ? fromNative(entry.target)
          : entry.type === 'hardlink'
            ? links.get(checked(entry.target))
            : undefined;
      if (entry.type === 'file') links.delete(path);
      if (target !== undefined) links.set(path, target);
      await write(target === undefined ? entry : { ...entry, type: 'symlink' }, folder, path, io.signal);
    }
  } catch (error) {
    throw io.signal.aborted ? new LanaError('interrupted') : unreadable(error);
  }
  const [top, ...others] = host.fs.readdirSync(folder);
  const sole =
    top !== undefined &&
    others.length === 0 &&
    host.fs.lstatSync(`${folder}/${top}`).isDirectory() &&
    [...links.keys()].every((link) => link.startsWith(`${top}/`));
  const dropsTop = sole && (strip ?? format !== 'zip');
  for (const [link, target] of links) {
    if (leaves(link, links, dropsTop ? 1 : 0)) throw outside(`${link} -> ${target}`);
    // A link's place is taken only if another entry lies below it, and would go wherever it points.
    if (host.fs.lstatSync(`${folder}/${link}`, { throwIfNoEntry: false }))
      throw new LanaError(`the archive has entries behind its symlink ${link}`);
  }
  for (const [link, target] of links) host.fs.symlinkSync(target, `${folder}/${link}`);
  return dropsTop ? `${folder}/${top}` : folder;
}
