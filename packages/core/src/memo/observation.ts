// What a view has seen of one path, in a form that another process can check.
import { digest } from '../digest';
import type { Disk, Reliance } from '../disk/disk';
import { look, type Entry } from '../disk/entry';
import { dirname } from '../paths';
import { guarded } from '../problem';
import { readDeclarations } from '../sources/read';

/**
 * `state` is the same for as long as the path is. A file has the next two if some edits to it would leave the answer
 * standing. `firm` sums up what must not change for that. `loose` sums up what the caller follows, and `parts` has the
 * numbers of the answer's parts that a change to it reaches.
 */
export type Observation = [path: string, state: string, firm?: string, loose?: string, parts?: string];

/** `touched`: written to, with no effect. `edited`: changed in a way that the caller follows. */
export type Difference = 'same' | 'touched' | 'edited' | 'changed';

const ABSENT_STATE = '';
/** No path is ever in this state. */
const UNKNOWN_STATE = '?';
/** For `firm`: nothing. For `loose`: nothing, or any byte. */
const [NONE, ANY] = ['', '*'];

// A folder's state is its identity, which starts with a slash, and then a digest of its names if it was listed. A file's
// is its signature, which starts with a digit, or else its content behind a question mark.
const isListing = (state: string): boolean => state.startsWith('/') && state.includes(' ');
const isSignature = (state: string): boolean => /^\d/.test(state);
const isContent = (state: string): boolean => state.startsWith('?/');

/** A digest of a source's declarations behind a `d`, or of all its facts behind an `s`. */
function gistOf(disk: Disk, path: string, kind: string): string {
  const facts = guarded([], () => readDeclarations(disk, path));
  const { directives, misspelt, main, modules, transcoded } = facts ?? {};
  const gist = kind === 'd' ? [directives, misspelt, main, modules, transcoded] : facts;
  return facts ? kind + digest(JSON.stringify(gist)) : UNKNOWN_STATE;
}

/** A file that was read just after a write may be written again with no new signature, so it goes by its content. */
function contentState({ identity, runnable }: Entry, hash: string | undefined): string {
  return `?${identity} ${runnable} ${hash}`;
}

function folderState(disk: Disk, path: string, { identity }: Entry, isListed: boolean): string {
  return isListed ? `${identity} ${digest(disk.list(path).join('/'))}` : identity;
}

/** An `old` observation saves summing up a file that is as it was. */
export function observe(disk: Disk, path: string, old?: Observation): Observation {
  const entry = disk.stat(path);
  if (!entry) return [path, ABSENT_STATE];
  if (entry.folder) return [path, folderState(disk, path, entry, disk.listings.has(path))];
  const hash = entry.racy && disk.hashSeen(path);
  const state = hash ? contentState(entry, hash) : entry.signature;
  const has = (reliance: Reliance): boolean => disk.reliesOn(path, reliance);
  // The same text behind a symlink that leads elsewhere would include other files.
  if (has('bytes') || entry.isLink || !(has('declarations') || has('version'))) return [path, state];
  if (has('declarations')) disk.stat(dirname(path));
  const known = old?.[1] === state ? [old[2], old[3]] : [];
  const gist = (kind: string): string => known.find((one) => one?.startsWith(kind)) ?? gistOf(disk, path, kind);
  const firm = has('declarations') ? gist(has('includes') ? 's' : 'd') : NONE;
  const loose = has('version') ? ANY : has('followed includes') ? gist('s') : NONE;
  return [path, state, firm, loose];
}

/** Whether a path is a file that nothing has written to. Most are, and a view would only grow by them, so this looks past it. */
export function isUntouched([path, state]: Observation): boolean {
  return isSignature(state) && look(path)?.signature === state;
}

export function differenceIn(disk: Disk, [path, state, firm, loose]: Observation): Difference {
  const entry = disk.stat(path);
  if (!entry) return state === ABSENT_STATE ? 'same' : 'changed';
  if (entry.folder) return state === folderState(disk, path, entry, isListing(state)) ? 'same' : 'changed';
  if (state === entry.signature) return 'same';
  if (isContent(state) && state === contentState(entry, disk.versionOf(path))) return 'touched';
  const holds = (gist = NONE): boolean => gist === NONE || gist === gistOf(disk, path, gist.charAt(0));
  if (firm === undefined || firm === UNKNOWN_STATE || entry.isLink || !holds(firm)) return 'changed';
  return loose !== ANY && loose !== UNKNOWN_STATE && holds(loose) ? 'touched' : 'edited';
}

/** One observation for an answer that rests on an `old` one, and on what `disk` has been asked since. */
export function renewed(disk: Disk, old: Observation): Observation {
  const [path, state, firm, loose] = old;
  const entry = disk.stat(path);
  if (entry?.folder && isListing(state)) disk.list(path);
  if (firm === undefined) disk.rely(path, 'bytes');
  if (firm || (loose && loose !== ANY)) disk.rely(path, 'declarations');
  if (firm?.startsWith('s')) disk.rely(path, 'includes');
  if (loose) disk.rely(path, loose === ANY ? 'version' : 'followed includes');
  // An edit that came just now is known by its content.
  if (entry?.racy && state !== entry.signature) disk.hash(path, firm === undefined ? 'bytes' : 'declarations');
  return observe(disk, path, old);
}
