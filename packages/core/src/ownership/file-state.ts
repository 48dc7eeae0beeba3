// What can be told of a file from the file alone. Paths are absolute.
import { digest } from '../digest';
import { hashFile, lookAt } from '../disk/entry';
import { host } from '../host';
import { basename } from '../paths';

export const COMPILE_COMMANDS = 'compile_commands.json';

/** How every release has started a compilation database. Other tools order and indent theirs differently. */
const OWN_DATABASE = /^\[\n(?:\n\]\n$|\{"directory":.*,"arguments":\[.*,"output":".*\.(?:objects|common)\/.*"\},?\n)/;

/** A file's hash, or `-> target` for a symlink. Nothing if there is neither. */
export function stateOf(path: string): string | undefined {
  const stats = lookAt(path);
  if (stats?.isSymbolicLink()) return `-> ${host.fs.readlinkSync(path)}`;
  return stats?.isFile() ? hashFile(path, stats.size) : undefined;
}

/** A file, or all the files below a folder, with symlinks as files. `at` makes a path absolute. */
export function filesAt(at: (path: string) => string, path: string): string[] {
  const stats = lookAt(at(path));
  if (!stats?.isDirectory()) return stats ? [path] : [];
  return host.fs.readdirSync(at(path)).flatMap((name) => filesAt(at, `${path}/${name}`));
}

function startOf(path: string): Buffer {
  const [start, descriptor] = [Buffer.alloc(8192), host.fs.openSync(path, 'r')];
  try {
    return start.subarray(0, host.fs.readSync(descriptor, start));
  } finally {
    host.fs.closeSync(descriptor);
  }
}

/** Programs and libraries say early on where their parts lie, so this many bytes tell most apart. */
export const HEAD = 256;

export function headOf(path: string): string {
  return digest(startOf(path).subarray(0, HEAD));
}

export function isScript(path: string): boolean {
  return lookAt(path)?.isFile() === true && startOf(path).toString('latin1', 0, 2) === '#!';
}

/** Whether a file is what is left of a program or a library, at the least, and so nothing that a person has typed. */
export function isBinary(path: string): boolean {
  if (!lookAt(path)?.isFile()) return false;
  const start = startOf(path);
  const text = start.toString('latin1');
  return !text.startsWith('#!') && (start.length === 0 || start.includes(0) || text.startsWith('!<arch>\n'));
}

/** Whether a file is of a kind that builds write. That alone never shows that Lana did. */
export function looksBuilt(path: string): boolean {
  const stats = lookAt(path);
  if (stats?.isSymbolicLink()) return /^[^/]+\.(?:so|dylib)(?:\.[^/]+)?$/.test(host.fs.readlinkSync(path));
  if (!stats?.isFile()) return false;
  if (basename(path) === COMPILE_COMMANDS) return OWN_DATABASE.test(host.fs.readFileSync(path, 'utf8'));
  // Every script of Emscripten's loads its code in one of these ways.
  if (/\.[cm]?js$/.test(path))
    return /wasmBinaryFile|application\/octet-stream;base64/.test(host.fs.readFileSync(path, 'latin1'));
  return isBinary(path);
}
