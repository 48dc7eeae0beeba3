import type { Disk, Summary } from '../disk/disk';
import { LanaError } from '../problem';
import { lexSource, type SourceFacts } from './lexer';

const LARGEST_SOURCE = 256 * 2 ** 20;

/** What a source or header says. A file is lexed once for each content that it has. */
export function readSource(disk: Disk, path: string): SourceFacts {
  if ((disk.stat(path)?.size ?? 0) > LARGEST_SOURCE)
    throw new LanaError('This file is over 256 MiB, the limit for a source. Split it, or exclude it.', { file: path });
  return disk.summarize(path, 'source', lexSource) ?? { includes: [] };
}

/** For a stamp to which an edit is no change while the file keeps its includes and directives. */
export const SOURCE_SUMMARY: Summary = {
  fact: 'source',
  of: (disk, path) => ((disk.stat(path)?.size ?? 0) > LARGEST_SOURCE ? undefined : readSource(disk, path)),
  // Nobody edits these, and they are many.
  covers: (path) => !/^\/usr\/(?:include|lib)\//.test(path),
};
