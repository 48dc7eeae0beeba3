// What shows that a file is Lana's, where the ledger does not: it came from Nx's cache, an exported build file or an
// earlier release.
import { remember, unique } from '../collections';
import { look, lookAt } from '../disk/entry';
import { readText } from '../disk/store';
import { host } from '../host';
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

/** What a build says of a file that it wrote: the `state` that it left, or by which time it was done. */
export interface Trace {
  state?: string;
  writtenBy?: number;
}

/** An exported build file lists what a step wrote in a file with this ending, one path to a line. */
export const EXPORTED_LIST = '.wrote';

/** The depfiles of an earlier release name the files alone. */
function tracesOf(file: string): [path: string, Trace][] {
  const text = (/\.(?:d|wrote)$/.test(file) && readText(file)) || '';
  if (file.endsWith(EXPORTED_LIST))
    return text.split('\n').flatMap((path) => (path ? [[path, { writtenBy: lookAt(file)?.ctimeMs }]] : []));
  const line = text.split('\n').find((one) => one.startsWith(WROTE));
  if (!line) return /^# lana /m.test(text) ? parseDepfile(text).targets.map((path) => [path, {}]) : [];
  try {
    return [...new Map(JSON.parse(line.slice(WROTE.length)) as [string, string][])].map(([path, state]) => [
      path,
      { state },
    ]);
  } catch {
    return [];
  }
}

/** The tasks' folders below an absolute one, by their names. */
export function taskFolders(folder: string): string[] {
  if (!look(folder)?.folder) return [];
  return host.fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = `${folder}/${entry.name}`;
    if (!entry.isDirectory() || entry.name === STATE_FOLDER) return [];
    return TASK_FOLDER.test(entry.name) ? path : taskFolders(path);
  });
}

/** The files in the folders of links and shaders, under any profile. */
function linkFiles({ root, buildDir }: OutputPlaces): string[] {
  const folders = taskFolders(join(root, buildDir)).filter((folder) => /\.(?:link|receipts)$/.test(folder));
  return folders.flatMap((folder) => filesAt((path) => path, folder));
}

export function tracesIn(places: OutputPlaces): Map<string, Trace[]> {
  const traces = new Map<string, Trace[]>();
  for (const [path, trace] of linkFiles(places).flatMap(tracesOf)) remember(traces, path, () => []).push(trace);
  return traces;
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
 * The files that an earlier release has left, each with whether it is sure to be unchanged. If `hasLedger` is false and
 * that release's list is gone too, its compilation database or its exported build file still shows that it has built here.
 */
export function earlierOutputs(places: OutputPlaces, hasLedger: boolean): [path: string, isSure: boolean][] {
  const at = (path: string): string => join(places.root, path);
  const listed = readText(earlierList(places))?.split('\n').filter(Boolean);
  if (!listed && hasLedger) return [];
  const isExported = ['Makefile', 'build.ninja'].some((name) =>
    readText(at(name))?.startsWith('# Written by lana export'),
  );
  if (!listed && !isExported && !looksBuilt(at(COMPILE_COMMANDS))) return [];
  const folder = at(`${places.buildDir}/${STATE_FOLDER}`);
  const records = (look(folder)?.folder ? host.fs.readdirSync(folder) : []).flatMap((name) =>
    name.startsWith('records-') ? `${folder}/${name}` : [],
  );
  const recorded = new Map<string, string[]>();
  for (const [path, state] of records.flatMap(outputsInRecords)) remember(recorded, path, () => []).push(state);
  // The records know nothing of what Make has built since, or Nx has restored.
  const newest = (files: string[]): number =>
    files.reduce((time, file) => Math.max(time, lookAt(file)?.mtimeMs ?? 0), 0);
  const isOvertaken = listed !== undefined && (isExported || newest(linkFiles(places)) > newest(records));
  const products = new Set(places.products());
  const isUnchanged = (path: string): boolean => {
    if (recorded.get(path)?.includes(stateOf(at(path)) ?? '')) return true;
    if (!listed) return false;
    if (looksBuilt(at(path))) return isOvertaken || !recorded.has(path) || !lookAt(at(path))?.isFile();
    return !recorded.has(path) && !products.has(path) && !isScript(at(path));
  };
  // The list leaves out what lies in the build folder.
  const unlisted = [...products].filter((path) => !listed || isInside(places.buildDir, path));
  return unique([...(listed ?? []), ...unlisted])
    .filter((path) => lookAt(at(path))?.isDirectory() === false)
    .map((path): [string, boolean] => [path, isUnchanged(path)])
    .filter(([path, isSure]) => isSure || looksBuilt(at(path)));
}
