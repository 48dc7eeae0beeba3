import type { Disk } from '../disk/disk';
import { LanaError } from '../problem';
import { lexSource, type SourceFacts } from './lexer';

const LARGEST_SOURCE = 256 * 2 ** 20;

/** The facts that make units. */
export type Declarations = Pick<SourceFacts, 'directives' | 'misspelt' | 'main' | 'modules' | 'transcoded'>;

/** What a source or header declares. A file is lexed once for each content that it has. */
export function readDeclarations(disk: Disk, path: string): Declarations {
  if ((disk.stat(path)?.size ?? 0) > LARGEST_SOURCE)
    throw new LanaError('This file is over 256 MiB, the limit for a source. Split it, or exclude it.', { file: path });
  return disk.derive(path, 'source', lexSource, 'declarations') ?? ({ includes: [] } as Declarations);
}

/** All that a source or header says. What rests on this is worked out anew after more kinds of edit. */
export function readSource(disk: Disk, path: string): SourceFacts {
  disk.rely(path, disk.followsIncludes ? 'followed includes' : 'includes');
  return readDeclarations(disk, path) as SourceFacts;
}
