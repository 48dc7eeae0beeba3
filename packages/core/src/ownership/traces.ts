// What shows that a file is Lana's, where the ledger does not: it came from Nx's cache, or from an earlier release.
import { readdirSync } from 'node:fs';
import { remember, unique } from '../collections';
import { look, lookAt } from '../disk/entry';
import { readText } from '../disk/store';
import { isInside, join } from '../paths';
import { STATE_FOLDER, TASK_FOLDER } from '../plan/layout';
import { parseDepfile } from '../toolchain/depfile';
import { COMPILE_COMMANDS, filesAt, isScript, looksBuilt, stateOf } from './file-state';

/** Where a project's builds write. Paths are relative to the absolute `root`. */
export interface OutputPlaces {
  root: string;
  buildDir: string;
  /** The files that its units and shaders are built to. */
  products: () => string[];
}

const WROTE = '# wrote ';

/** For a depfile, which travels with a step's outputs through Nx's cache: the state of each. */
export function wroteLine(states: [path: string, state: string][]): string {
  return states.length > 0 ? `${WROTE}${JSON.stringify(states)}\n` : '';
}

/** The states that a depfile gives. An earlier release named the files alone. */
function statesIn(depfile: string): [path: string, state?: string][] {
  const line = depfile.split('\n').find((one) => one.startsWith(WROTE));
  if (!line) return /^# lana /m.test(depfile) ? parseDepfile(depfile).targets.map((path) => [path]) : [];
  try {
    return [...new Map(JSON.parse(line.slice(WROTE.length)) as [string, string][])];
  } catch {
    return [];
  }
}

/** The tasks' folders below an absolute one, by their names. */
export function taskFolders(folder: string): string[] {
  if (!look(folder)?.folder) return [];
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = `${folder}/${entry.name}`;
    if (!entry.isDirectory() || entry.name === STATE_FOLDER) return [];
    return TASK_FOLDER.test(entry.name) ? path : taskFolders(path);
  });
}

/** By path, the states in which links and shaders have left their outputs, under any profile. */
export function statesInDepfiles({ root, buildDir }: OutputPlaces): Map<string, (string | undefined)[]> {
  const states = new Map<string, (string | undefined)[]>();
  const folders = taskFolders(join(root, buildDir)).filter((folder) => /\.(?:link|receipts)$/.test(folder));
  for (const file of folders.flatMap((folder) => filesAt((path) => path, folder)))
    for (const [path, state] of file.endsWith('.d') ? statesIn(readText(file) ?? '') : [])
      remember(states, path, () => []).push(state);
  return states;
}

/** Formats 1 and 2 list the paths of their outputs here, one to a line. */
export function earlierList({ root, buildDir }: OutputPlaces): string {
  return join(root, `${buildDir}/${STATE_FOLDER}/outputs`);
}

/** The records of formats 1 and 2. A step's outputs are its first group in the one, and its sixth field in the other. */
interface EarlierRecords {
  facts: [path: string, aspect: string, state: string][];
  groups: [digest: string, facts: number[]][];
  steps: unknown[][];
}

function outputsInRecords(file: string): [path: string, state: string][] {
  try {
    const { facts, groups, steps } = JSON.parse(readText(file)?.replace(/^.*/, '') ?? '') as EarlierRecords;
    return steps
      .flatMap((step) => groups[Number(Array.isArray(step[3]) ? step[3][0] : step[5])]?.[1] ?? [])
      .flatMap((index) => (facts[index]?.[1] === 'content' ? [[facts[index][0], facts[index][2]] as const] : []))
      .map(([path, state]) => [path, state]);
  } catch {
    return [];
  }
}

/**
 * The files that an earlier release has left as they are now. If `hasLedger` is false and its list is gone too, its
 * compilation database still shows that it has built here.
 */
export function earlierOutputs(places: OutputPlaces, hasLedger: boolean): string[] {
  const at = (path: string): string => join(places.root, path);
  const listed = readText(earlierList(places))?.split('\n').filter(Boolean);
  if (!listed && (hasLedger || !looksBuilt(at(COMPILE_COMMANDS)))) return [];
  const folder = at(`${places.buildDir}/${STATE_FOLDER}`);
  const recorded = new Map<string, string[]>();
  for (const name of look(folder)?.folder ? readdirSync(folder) : [])
    for (const [path, state] of name.startsWith('records-') ? outputsInRecords(`${folder}/${name}`) : [])
      remember(recorded, path, () => []).push(state);
  const products = new Set(places.products());
  const isUnchanged = (path: string): boolean =>
    looksBuilt(at(path)) ||
    (recorded.get(path)?.includes(stateOf(at(path)) ?? '') ?? (!products.has(path) && !isScript(at(path))));
  // The list leaves out what lies in the build folder.
  const unlisted = [...products].filter((path) => !listed || isInside(places.buildDir, path));
  return unique([...(listed ?? []), ...unlisted]).filter(
    (path) => lookAt(at(path))?.isDirectory() === false && isUnchanged(path),
  );
}
