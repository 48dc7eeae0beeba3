// What lies below a prefix already, at the paths that an install is about to write.
import { digest } from '../../digest';
import { Disk } from '../../disk/disk';
import { lookAt } from '../../disk/entry';
import { readText } from '../../disk/store';
import type { Project } from '../../model/project';
import { looksBuilt, stateOf } from '../../ownership/file-state';
import { join } from '../../paths';
import { LanaError } from '../../problem';
import { otherReceipts, type Receipt } from './receipt';
import type { Item } from './tree';

export interface Occupants {
  /** Files that no install of Lana's has put there, and that are what it would write. They stay their owner's. */
  present: string[];
  /** Files of an earlier install that may have been changed, as by `strip`. They are moved aside. */
  doubtful: string[];
}

function stateOfItem(item: Item): string | undefined {
  if ('link' in item) return `-> ${item.link}`;
  return 'copy' in item ? new Disk().hash(item.copy) : digest(item.text);
}

/** Format 1 wrote no receipt, but its files for pkg-config start and describe themselves as today's do. */
function isOfFormat1({ name }: Project, prefix: string, paths: string[]): boolean {
  return paths.some((path) => {
    const text = path.endsWith('.pc') ? readText(join(prefix, path)) : undefined;
    return text?.startsWith('prefix=${pcfiledir}/../..\n') && text.includes(` of ${name}\n`);
  });
}

/** Throws, before anything is written, if an install would replace what somebody else has written. */
export function survey(project: Project, prefix: string, items: Map<string, Item>, receipt: Receipt): Occupants {
  const receipts = [receipt, ...otherReceipts(project, prefix)];
  const hasNoList = Object.keys(receipt.files).length === 0 && isOfFormat1(project, prefix, [...items.keys()]);
  const occupants: Occupants = { present: [], doubtful: [] };
  const foreign: string[] = [];
  for (const [path, item] of items) {
    const file = join(prefix, path);
    const state = stateOf(file);
    if (!lookAt(file) || (state !== undefined && receipts.some(({ files }) => files[path] === state))) continue;
    const wasInstalled = receipts.some(({ files }) => path in files);
    if (state === stateOfItem(item)) occupants.present.push(...(path in receipt.files ? [] : [path]));
    else if ((wasInstalled && looksBuilt(file)) || (state && hasNoList)) occupants.doubtful.push(path);
    else foreign.push(path);
  }
  const [first, ...more] = foreign;
  if (first === undefined) return occupants;
  const others = more.length > 0 ? ` The same holds for ${more.join(', ')}.` : '';
  throw new LanaError(
    `Lana did not install this file, or it was changed since, so nothing was installed. Move or delete it.${others}`,
    { file: join(prefix, first) },
  );
}
