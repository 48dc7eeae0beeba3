// The report of `lana coverage`. gcovr reads the counts and writes the table and the pages.
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { groupBy } from '../collections';
import { matcher } from '../disk/globs';
import { readText, writeFile } from '../disk/store';
import { generatedFolders } from '../model/files';
import { isProduct, type Project, type Unit } from '../model/project';
import { escapes, join } from '../paths';
import { reportFolder } from '../plan/layout';
import type { Task } from '../plan/task';
import { LanaError } from '../problem';
import { removeBelow } from '../records/prune';
import { runProcess } from '../run/processes';
import type { Session } from '../run/session';
import type { CompileStep } from '../steps/compile';
import { shellLine } from '../text/shell';
import { gcovCommand } from '../toolchain/companions';

/** The parts of gcovr's JSON that Lana reads. Paths are from the project's folder. */
interface Measured {
  files: {
    file: string;
    lines: { line_number: number; count: number; branches?: { count: number }[]; [mark: `gcovr/${string}`]: boolean }[];
    functions?: { name?: string; demangled_name?: string; lineno: number; execution_count: number }[];
  }[];
}

export interface CoverageReport {
  table: string;
  /** Absolute. */
  lcov: string;
  html: string;
}

/** Throws unless gcovr is there, so that nobody waits for the tests in vain. */
export function requireGcovr({ toolchain }: Session, project: Project): void {
  toolchain.programIdentity(
    project,
    'gcovr',
    'lana coverage needs it. Install it (Debian: gcovr, or pip install gcovr).',
  );
}

/** The compiles of all that the project ships, so that a source which no test links is reported too. */
export function productCompiles({ planner }: Session, project: Project): Task[] {
  return [...project.units.filter(isProduct).map((unit) => planner.compile(unit)), planner.common(project, 'src')];
}

/** Removes the counts of earlier runs from the folders of these compiles, and the notes of sources that are gone. */
export function resetCounts(compiles: Task[]): void {
  for (const { project, folder = '', steps } of compiles) {
    const notes = new Set(steps.flatMap((step) => step.besides().map((path) => step.at(path))));
    const place = join(project.root, folder);
    if (existsSync(place)) removeBelow(place, (path) => notes.has(path) || !/\.gc(?:da|no)$/.test(path));
  }
}

/** Tests, examples, generated code and other people's sources are not what a report is about. */
function isReported(project: Project): (file: string) => boolean {
  const { root, settings, units } = project;
  const isOthers = matcher(root, [
    ...settings.exclude,
    ...generatedFolders(project),
    'tests',
    'examples',
    'node_modules',
  ]);
  const sourcesOf = (some: Unit[]): Set<string> => new Set(some.flatMap(({ sources }) => sources));
  const [shipped, all] = [sourcesOf(units.filter(isProduct)), sourcesOf(units)];
  return (file) => !escapes(file) && !isOthers(join(root, file)) && (shipped.has(file) || !all.has(file));
}

/** gcovr writes this format itself only from version 7 on. */
function lcovRecord(root: string, { file, lines: all, functions = [] }: Measured['files'][number]): string[] {
  const counted = all.filter((line) => !line['gcovr/noncode'] && !line['gcovr/excluded']);
  // Newer versions list a line once for each function that has code in it.
  const lines = [...groupBy(counted, (line) => line.line_number)].map(([number, parts]) => ({
    number,
    count: parts.reduce((sum, { count }) => sum + count, 0),
    branches: parts.flatMap(({ branches = [] }) => branches),
  }));
  const branches = lines.flatMap((line) => line.branches);
  const nameOf = ({ name, demangled_name }: (typeof functions)[number]): string => name ?? demangled_name ?? '';
  return [
    `SF:${join(root, file)}`,
    ...functions.map((one) => `FN:${one.lineno},${nameOf(one)}`),
    ...functions.map((one) => `FNDA:${one.execution_count},${nameOf(one)}`),
    `FNF:${functions.length}`,
    `FNH:${functions.filter((one) => one.execution_count > 0).length}`,
    ...lines.flatMap((line) =>
      line.branches.map(({ count }, index) => `BRDA:${line.number},0,${index},${line.count > 0 ? count : '-'}`),
    ),
    `BRF:${branches.length}`,
    `BRH:${branches.filter(({ count }) => count > 0).length}`,
    ...lines.map(({ number, count }) => `DA:${number},${count}`),
    `LF:${lines.length}`,
    `LH:${lines.filter(({ count }) => count > 0).length}`,
    'end_of_record',
  ];
}

/** `compiles` are the project's tasks whose objects have counted. */
export async function reportCoverage(
  { toolchain, env }: Session,
  project: Project,
  compiles: Task[],
  signal: AbortSignal,
): Promise<CoverageReport> {
  const { root } = project;
  const folder = join(root, reportFolder(project));
  const gcovr = async (...args: string[]): Promise<void> => {
    const { ok, output, failure } = await runProcess(['gcovr', '--root', '.', ...args], { cwd: root, env, signal });
    if (!ok) throw new LanaError(`${output}${failure}`);
  };
  const measured = compiles.filter(({ steps }) => steps.length > 0);
  const [first] = measured.flatMap(({ steps }) => steps as CompileStep[]);
  if (!first) throw new LanaError('These tests run none of the C or C++ of this project.');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const [json, table, html, lcov] = ['gcovr.json', 'table.txt', 'index.html', 'lcov.info'].map(
    (name) => `${folder}/${name}`,
  ) as [string, string, string, string];
  const objects = measured.map((task) => join(root, task.folder ?? ''));
  const gcov = shellLine(gcovCommand(toolchain, first.driver));
  await gcovr('--gcov-executable', gcov, '--exclude-throw-branches', '--json', json, ...objects);

  const data = JSON.parse(readText(json) ?? '') as Measured;
  const counts = isReported(project);
  data.files = data.files.filter(({ file }) => counts(file));
  writeFile(json, JSON.stringify(data));
  writeFile(lcov, data.files.flatMap((file) => lcovRecord(root, file).map((line) => `${line}\n`)).join(''));
  await gcovr(
    '--add-tracefile',
    json.replace(/[*?[]/g, '[$&]'),
    '--txt',
    table,
    '--html-details',
    html,
    `--html-title=${project.name}`,
  );
  return { table: readText(table) ?? '', lcov, html };
}
