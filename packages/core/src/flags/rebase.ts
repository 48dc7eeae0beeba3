import type { Flags } from './flags';
import { isAbsolute } from '../paths';
import { HEADER_FOLDERS, IN_SYSROOT, type OptionRole } from './options';

const FOLDERS: OptionRole[] = [...HEADER_FOLDERS, 'library-dir', 'sysroot'];
/** These may also be names that a tool looks for along its own search path. */
const FILES: OptionRole[] = ['forced-include', 'input', 'script', 'operand'];

/** Flags with each relative path in them `moved`, for a command that runs in another folder. */
export function withPathsMoved(
  { options }: Flags,
  isFile: (path: string) => boolean,
  moved: (path: string) => string,
): string[] {
  return options.flatMap(({ role, value, words }) => {
    const isPath = FOLDERS.includes(role) || (FILES.includes(role) && isFile(value));
    if (!isPath || !value || isAbsolute(value) || IN_SYSROOT.test(value)) return words;
    return words.with(-1, (words.at(-1) ?? '').slice(0, -value.length) + moved(value));
  });
}
