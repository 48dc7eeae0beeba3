// Every path inside Lana has forward slashes and no `.` segments, so equal paths are equal strings.
// A path is absolute or relative to a project's folder; commands and records hold the relative form.
import { posix } from 'node:path';
import { host } from './host';

export function slashes(path: string): string {
  return path.replaceAll('\\', '/');
}

/** A path as the system or a tool gave it, in Lana's form. */
export function fromNative(path: string): string {
  return host.fromNative(path);
}

export function isAbsolute(path: string): boolean {
  return path.startsWith('/') || (path[1] === ':' && path[2] === '/');
}

const UNTIDY = /(?:^|\/)\.{0,2}(?:\/|$)/;

export function normalize(path: string): string {
  const root = host.rootOf(path);
  if (root.length > 1)
    return (
      root +
      posix
        .normalize(`/${path.slice(root.length)}`)
        .slice(1)
        .replace(/\/$/, '')
    );
  return posix.normalize(path).replace(/(?<=[^:])\/$/, '');
}

/** `path` as seen from `folder`; an absolute path stays as it is. */
export function join(folder: string, path: string): string {
  if (isAbsolute(path)) return UNTIDY.test(path.slice(1)) ? normalize(path) : path;
  if (UNTIDY.test(path) || folder.endsWith('/')) return normalize(`${folder}/${path}`);
  return folder === '.' ? path : `${folder}/${path}`;
}

export function absolute(path: string): string {
  return fromNative(host.resolve(path));
}

export function relative(folder: string, path: string): string {
  if (path.startsWith(folder) && path[folder.length] === '/') return path.slice(folder.length + 1);
  return fromNative(host.relative(folder, path)) || '.';
}

export function dirname(path: string): string {
  const slash = path.lastIndexOf('/');
  // Only a drive or a share has a root that is longer than a slash.
  const root = path[1] === ':' || path[1] === '/' ? host.rootOf(path) : '';
  if (slash < root.length && root) return root;
  return slash < 0 ? '.' : path.slice(0, slash) || '/';
}

export function basename(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

export function extension(path: string): string {
  const dot = path.lastIndexOf('.');
  return dot > path.lastIndexOf('/') + 1 ? path.slice(dot) : '';
}

export function withoutExtension(path: string): string {
  return path.slice(0, path.length - extension(path).length);
}

/** Whether a normalized path points out of the folder that it is relative to. */
export function escapes(path: string): boolean {
  return path === '..' || path.startsWith('../') || isAbsolute(path);
}

/** Whether `path` is `folder` or lies below it. */
export function isInside(folder: string, path: string): boolean {
  if (folder === '.') return !escapes(path);
  return (
    path.startsWith(folder) && (path.length === folder.length || path[folder.length] === '/' || folder.endsWith('/'))
  );
}

/** An absolute path and the folders above it, the nearest first. */
export function upwards(path: string): string[] {
  const parent = dirname(path);
  return parent === path || parent === '.' ? [path] : [path, ...upwards(parent)];
}

/**
 * The form of an absolute path that still holds when the checkout around `root` moves. Other projects and vendored
 * files, which share its top folder, are named from `root`. The system's files are not, so in /usr only `src` counts.
 */
export function portable(root: string, path: string): string {
  if (isInside(root, path)) return relative(root, path);
  const first = root.slice(0, root.indexOf('/', host.rootOf(root).length) + 1);
  const top = first === '/usr/' ? /^\/usr\/(?:local\/)?src\//.exec(root)?.[0] : first;
  return top && path.startsWith(top) ? relative(root, path) : path;
}

/** Keeps a tool from reading a path as an option or a response file. */
export function asArgument(path: string): string {
  return /^[-@=+]/.test(path) ? `./${path}` : path;
}

/** A path for a command of the user's, as the host's shell takes it. */
export function inShell(path: string): string {
  return host.shell.path(asArgument(path));
}

/** A file as the first word of a command. The shell would look for a plain name on PATH. */
export function asProgram(path: string): string {
  return inShell(path.includes('/') ? path : `./${path}`);
}
