import type { FileSystemAdapter } from 'fast-glob';
import { lazy } from '../lazy';
import { absolute, isInside, join } from '../paths';
import type { Disk } from './disk';
import { isAlias } from './walk';

const fastGlob = lazy<typeof import('fast-glob')>('fast-glob');
const picomatch = lazy<typeof import('picomatch')>('picomatch');

/** Parentheses are plain text: file names hold them far more often than people write extended globs. */
function withPlainParentheses(glob: string): string {
  return glob.replace(/[()]/g, '[$&]');
}

export function isGlob(text: string): boolean {
  return /[*?]|\[.*\]|\{.*,.*\}/.test(text);
}

/** Cuts a glob into the folder that it starts in and the rest. */
export function splitGlob(glob: string): { folder: string; rest: string } {
  const cut = glob.lastIndexOf('/', glob.search(/[*?[{]/));
  return { folder: cut < 0 ? '.' : glob.slice(0, cut) || '/', rest: glob.slice(cut + 1) };
}

/** Tests absolute paths against globs that are relative to `base`. A plain name also stands for all below it. */
export function matcher(base: string, globs: readonly string[]): (path: string) => boolean {
  const tests = globs.map((glob): ((path: string) => boolean) => {
    const literal = join(base, glob);
    if (!isGlob(glob)) return (path) => isInside(literal, path);
    const { folder, rest } = splitGlob(glob);
    const start = join(base, folder);
    const pattern = withPlainParentheses(rest);
    const matches = picomatch()([pattern, `${pattern}/**`], { dot: true });
    return (path) => path === literal || (isInside(start, path) && matches(path.slice(start.length + 1)));
  });
  return (path) => tests.some((test) => test(path));
}

/** Lets fast-glob read through the disk's view, which also keeps it out of symlink loops. */
function adapter(disk: Disk, top: string, skip: (folder: string) => boolean): Partial<FileSystemAdapter> {
  const entered = new Set<string>();
  const readdirSync = (native: string): object[] => {
    const folder = absolute(native);
    if (entered.has(disk.realPath(folder))) return [];
    entered.add(disk.realPath(folder));
    return disk.list(folder).map((name) => {
      const path = join(folder, name);
      const enter = (): boolean => disk.isFolder(path) && !skip(path) && !isAlias(disk, top, path);
      return { name, isFile: () => disk.isFile(path), isDirectory: enter, isSymbolicLink: () => false };
    });
  };
  return { readdirSync } as unknown as Partial<FileSystemAdapter>;
}

/**
 * The files that one glob names, relative to `base`, as absolute paths. A file's own name wins over its reading
 * as a glob, and a folder stands for all below it.
 */
export function expand(
  disk: Disk,
  base: string,
  glob: string,
  skip: (folder: string) => boolean = () => false,
): string[] {
  const literal = disk.resolve(base, glob);
  if (disk.isFile(literal)) return [literal];
  if (!isGlob(glob) && !disk.isFolder(literal)) return [];
  const { folder, rest } = disk.isFolder(literal) ? { folder: glob, rest: '**/*' } : splitGlob(glob);
  const cwd = disk.resolve(base, folder);
  const pattern = withPlainParentheses(rest).replace(/^!/, '\\!');
  // One pattern at a time, since each walk may enter a folder only once.
  const patterns = fastGlob()
    .generateTasks(pattern)
    .flatMap((task) => task.positive);
  const found = patterns.flatMap((one) =>
    fastGlob().sync(one, { cwd, fs: adapter(disk, cwd, skip), suppressErrors: true }),
  );
  return [...new Set(found)].sort().map((path) => join(cwd, path));
}
