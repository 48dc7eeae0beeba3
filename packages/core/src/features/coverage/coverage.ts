// The report of `lana coverage`. gcovr reads the counts and writes the table and the pages.
import { unique } from '../../collections';
import { matcher } from '../../disk/globs';
import { readText, writeFile } from '../../disk/store';
import { host } from '../../host';
import type { Exit } from '../../host/host';
import { runProcess } from '../../host/processes';
import { generatedFolders } from '../../model/files';
import { isProduct, type Project, type Unit } from '../../model/project';
import { escapes, join } from '../../paths';
import { reportFolder } from '../../plan/layout';
import type { Task } from '../../plan/task';
import { requireFeature } from '../../platforms/features';
import { LanaError } from '../../problem';
import { removeBelow } from '../../records/prune';
import type { Session } from '../../run/session';
import type { CompileStep } from '../../steps/compile';
import { filesIn } from '../../steps/step';
import { shellLine } from '../../text/shell';
import { gcovCommand } from '../../toolchain/companions';
import { lcovOf, type Measured } from './lcov';

export interface CoverageReport {
  table: string;
  /** What gcovr says if the coverage is below a threshold of the user's. */
  shortfall?: string;
  /** Absolute. */
  lcov: string;
  html: string;
}

/** Throws unless gcovr is there, so that nobody waits for the tests in vain. */
export function requireGcovr({ toolchain }: Session, project: Project): void {
  requireFeature(project.settings.platform, 'coverage');
  toolchain.programIdentity(project, 'gcovr', `lana coverage needs it. Install it (${host.packages.gcovr}).`);
}

/** The compiles of all that the project ships, so that a source which no test links is reported too. */
export function productCompiles({ planner }: Session, project: Project): Task[] {
  return [...project.units.filter(isProduct).map((unit) => planner.compile(unit)), planner.common(project, 'src')];
}

/** Removes the counts of earlier runs from the folders of these compiles, and the notes of sources that are gone. */
export function resetCounts(compiles: Task[]): void {
  for (const { project, folder = '', steps } of compiles) {
    const notes = new Set(steps.flatMap((step) => filesIn(step, step.besides)));
    const place = join(project.root, folder);
    if (host.fs.existsSync(place)) removeBelow(place, (path) => notes.has(path) || !/\.gc(?:da|no)$/.test(path));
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

/** Some flags exist only in newer versions, so the help says which to pass. */
function flagsOf(help: string): { always: string[]; noThresholds: string[] } {
  return {
    // One function may stand on two lines, under #if and #else.
    always: ['--root', '.', ...(help.includes('--merge-mode-functions') ? ['--merge-mode-functions=separate'] : [])],
    noThresholds: unique(help.match(/--fail-under-[a-z]+/g) ?? []).map((flag) => `${flag}=0`),
  };
}

function gcovrFailure({ output, failure }: Exit): LanaError {
  if (!output.includes('Traceback')) return new LanaError(`${output}${failure}`);
  const cause = output.includes('merge_function')
    ? 'one function is defined on two lines, as under #if and #else. gcovr 6 and later can merge those'
    : output.trim().split('\n').at(-1);
  return new LanaError(`gcovr could not read the counts: ${cause}`);
}

/** `compiles` are the project's tasks whose objects have counted. */
export async function reportCoverage(
  { toolchain, env }: Session,
  project: Project,
  compiles: Task[],
  signal: AbortSignal,
): Promise<CoverageReport> {
  const { root } = project;
  const measured = compiles.filter(({ steps }) => steps.length > 0);
  const [first] = measured.flatMap(({ steps }) => steps as CompileStep[]);
  if (!first) throw new LanaError('These tests run none of the C or C++ of this project.');
  const folder = join(root, reportFolder(project));
  host.fs.rmSync(folder, { recursive: true, force: true });
  host.fs.mkdirSync(folder, { recursive: true });
  const [json, table, html, lcov] = [
    `${folder}/gcovr.json`,
    `${folder}/table.txt`,
    `${folder}/index.html`,
    `${folder}/lcov.info`,
  ];
  const gcovr = (...args: string[]): Promise<Exit> => runProcess(['gcovr', ...args], { cwd: root, env, signal });
  const { always, noThresholds } = flagsOf((await gcovr('--help')).output);

  // gcovr runs twice, so that Lana can choose the files in between. A threshold in gcovr.cfg is for those alone.
  const gcov = ['--gcov-executable', shellLine(gcovCommand(toolchain, first.driver))];
  const objects = measured.map((task) => join(root, task.folder ?? ''));
  const reading = await gcovr(
    ...always,
    ...noThresholds,
    ...gcov,
    '--exclude-throw-branches',
    '--json',
    json,
    ...objects,
  );
  if (!reading.ok) throw gcovrFailure(reading);
  const data = JSON.parse(readText(json) ?? '') as Measured;
  const isWanted = isReported(project);
  data.files = data.files.filter(({ file }) => isWanted(file));
  writeFile(json, JSON.stringify(data));
  writeFile(lcov, lcovOf(root, data));

  const asGlob = json.replace(/[*?[]/g, '[$&]');
  const writing = await gcovr(
    ...always,
    '--add-tracefile',
    asGlob,
    '--txt',
    table,
    '--html-details',
    html,
    `--html-title=${project.name}`,
  );
  const shortfall = writing.ok ? undefined : writing.output.match(/failed minimum.*/gi)?.join('\n');
  if (!writing.ok && !shortfall) throw gcovrFailure(writing);
  return { table: readText(table) ?? '', shortfall, lcov, html };
}
