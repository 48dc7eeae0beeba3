// What a source does before `main`. The order of that follows the order of the objects, and an archive's member does
// it only if it is linked.
import type { Disk } from '../disk/disk';
import { decodeText } from '../text/decode';
import { declarationsOf, type Declaration } from './declarations';
import { binds, type Footprint, type Footprints } from './footprint';
import { outlineOf } from './outline';
import { statementsOf } from './statements';

export type Startup = NonNullable<Declaration['startup']> | 'nothing';

/** By the source alone, where any macro outside a function may do anything. */
export function startupOf(disk: Disk, source: string, isCxx: boolean): Startup {
  const read = (bytes: Buffer): Startup => {
    const statements = statementsOf(outlineOf(decodeText(bytes), false).tokens, new Map());
    if (!statements || statements.some(binds)) return 'effects';
    const all = declarationsOf(statements, isCxx).map(({ startup }) => startup);
    return all.includes('effects') ? 'effects' : all.includes('value') ? 'value' : 'nothing';
  };
  return disk.summarize(source, isCxx ? 'C++ startup' : 'C startup', read) ?? 'effects';
}

/** The second look at a source that seems to have effects: its headers may show that it has none. */
export function isQuiet(all: Footprints, print: Footprint): boolean {
  const isPlain = (name = ''): boolean =>
    all.declared.get(name)?.some(({ file, declaration }) => declaration.plain && print.visits.has(file)) === true;
  const acts = ({ startup, constructs }: Declaration): boolean => startup === 'effects' && !isPlain(constructs);
  return !print.source.opaque && !print.source.declarations.some(acts);
}
