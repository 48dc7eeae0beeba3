// Failed system calls, in words: the path, the cause, and what to do.
import { getSystemErrorMap } from 'node:util';
import { host } from './host';
import { dirname, fromNative } from './paths';

export interface SystemError extends NodeJS.ErrnoException {
  dest?: string;
}

const VERBS: Record<string, string> = {
  mkdir: 'make the folder',
  scandir: 'list',
  read: 'read',
  unlink: 'remove',
  rmdir: 'remove',
  rm: 'remove',
  write: 'write',
  rename: 'write',
  copyfile: 'write',
  symlink: 'write',
  link: 'write',
};

const MAKE_ROOM = 'Make room there, and run this again.';
const RAISE_LIMIT = 'Raise the limit with ulimit -n.';

const REMEDIES: Record<string, string> = {
  EROFS: 'Choose a place that can be written; build_dir and bin_dir move the outputs.',
  ENOSPC: MAKE_ROOM,
  EDQUOT: MAKE_ROOM,
  EFBIG: 'Raise the limit with ulimit -f.',
  EISDIR: 'Move that folder away.',
  ENOTEMPTY: 'Move that folder away.',
  ELOOP: 'Mend the symlinks on the way to it.',
  ENAMETOOLONG: 'Choose a shorter name.',
  ENOENT: 'Check the path and its symlinks, and run this again.',
  EMFILE: RAISE_LIMIT,
  ENFILE: RAISE_LIMIT,
};

/** The file that stands where a path needs a folder. */
function fileInTheWay(path: string): string | undefined {
  for (let folder = path; folder !== dirname(folder); folder = dirname(folder)) {
    try {
      return host.fs.statSync(folder).isDirectory() ? undefined : folder;
    } catch {
      continue;
    }
  }
  return undefined;
}

export function describeSystemError({
  code = '',
  errno,
  syscall = '',
  path: source,
  dest,
  message,
}: SystemError): string {
  const path = fromNative(dest ?? source ?? '');
  const cause = getSystemErrorMap().get(-Math.abs(errno ?? 0))?.[1] ?? message;
  const obstacle = ['ENOTDIR', 'EEXIST'].includes(code) && path ? fileInTheWay(path) : undefined;
  const failed = `Cannot ${VERBS[syscall] ?? 'use'} ${path || 'a file'}`;
  if (obstacle) return `${failed}: ${obstacle} is a file, where a folder is needed. Move it away.`;
  const remedy = ['EACCES', 'EPERM', 'EBUSY'].includes(code) ? host.refusalAdvice : REMEDIES[code];
  return `${failed}: ${cause}. ${remedy ?? 'Check the disk, and run this again.'}`;
}

/** Runs `work`, whose failure is to be told as one in writing `path`. Node names no path then, or a temporary one. */
export function writing<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const { syscall } = error as SystemError;
    throw syscall && syscall !== 'mkdir' ? Object.assign(error as Error, { syscall: 'write', dest: path }) : error;
  }
}
