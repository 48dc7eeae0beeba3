// Runs a rule's command once. It writes in place, since generated code often holds its own path.
import { unique } from '../../collections';
import { digest } from '../../digest';
import type { Disk } from '../../disk/disk';
import { readText } from '../../disk/store';
import { walk } from '../../disk/walk';
import { host } from '../../host';
import { generatedFolders, isBuilt } from '../../model/files';
import { dirname, extension, inShell } from '../../paths';
import type { Located, Location } from '../../problem';
import type { StepKind } from '../../steps/kind';
import { fileIn, filesIn, newStep, outputsOfStep, type Step } from '../../steps/step';
import type { Workbench } from '../../steps/workbench';
import { parseDepfile } from '../../toolchain/depfile';
import { NO_PATHS } from '../../toolchain/search';
import { startedBy, type Started } from '../../toolchain/started-programs';
import { titleOf, type Job, type Rule } from './rule';

export interface GenerateStep extends Step {
  /** The command, for the shell. */
  line: string;
  /** The rule as messages call it, and where it stands. */
  title: string;
  at: Location;
  job: Pick<Job, 'depfile' | 'missing' | 'generator'>;
  /** The tools that Lana does not build. Each must be there. */
  programs: Located<string>[];
}

/** `tools.built` are the files of the project's own tools. With a `driver`, the tool follows includes as a compile would. */
export function generateStep(
  rule: Rule,
  job: Job,
  line: string,
  { built, programs, driver }: Pick<GenerateStep, 'built' | 'programs' | 'driver'>,
): GenerateStep {
  const { depfile, missing, generator, inputs } = job;
  const [output = '', ...others] = unique([...job.outputs, ...(depfile ? [depfile] : [])]);
  return newStep<GenerateStep>({
    kind: 'generate',
    project: rule.project,
    title: titleOf(rule),
    at: rule.at,
    line,
    programs,
    driver,
    job: { depfile, missing, generator },
    subject: output,
    command: host.shell.command(line),
    inputs,
    sources: driver && inputs.slice(0, 1),
    built: [...built, ...(job.built ?? [])],
    output,
    flagOutputs: others,
    feeds: others,
    outdates: [output, ...others],
    inPlace: true,
    depfile: `${rule.folder}/.steps/${digest(output)}.d`,
  });
}

/** Lana's own commands start nothing but their `programs`. */
function started({ job, line, project }: GenerateStep, { toolchain: { disk, env } }: Workbench): Started {
  return startedBy(disk, job.generator ? [] : [line], project.root, env);
}

function scriptsOf(step: GenerateStep, bench: Workbench): string[] {
  const { project, programs } = step;
  const listed = programs.flatMap(({ value }) => (value.includes('/') ? bench.disk.resolve(project.root, value) : []));
  return [...started(step, bench).files, ...listed].filter((file) => !isBuilt(project, file));
}

/** Nothing tells what a depfile will name. Most likely it is files beside the inputs, or of their kinds. */
function likelyReads(step: GenerateStep, disk: Disk): string[] {
  const { root } = step.project;
  const outputs = generatedFolders(step.project);
  const folders = unique(filesIn(step, step.inputs).map(dirname)).filter((folder) => folder !== root);
  const kinds = new Set(step.inputs.map(extension));
  const below = (folder: string): string[] => walk(disk, folder, (path) => outputs.includes(path));
  return [
    ...folders.flatMap(below),
    ...below(root).filter((file) => kinds.has(extension(file)) && !file.endsWith('/compile_commands.json')),
  ];
}

function included(step: GenerateStep, { toolchain }: Workbench): string[] | undefined {
  return step.driver && toolchain.includeSearch(step.driver).reach(filesIn(step, step.sources));
}

export const GENERATE: StepKind<GenerateStep> = {
  name: 'generate',
  verb: 'Generating',

  // The programs that the command starts by name count too, whether or not the rule lists them.
  tool(step, bench) {
    const { toolchain, disk } = bench;
    const { project, programs, driver, title } = step;
    const listed = programs.map(({ value, at }) =>
      toolchain.programIdentity(project, value, `Install it: ${title} needs it.`, at),
    );
    const named = started(step, bench).names.map((name) => disk.hash(toolchain.locate(name, project.root) ?? ''));
    const runnable = scriptsOf(step, bench).map((file) => disk.stat(file)?.runnable);
    return digest(JSON.stringify([listed, named, runnable, driver && toolchain.compilerIdentity(driver)]));
  },

  invoke({ line, job }, { exported, depfile }) {
    const { shell } = host;
    const reports = exported && job.depfile !== undefined;
    const [from = '', to = ''] = [job.depfile ?? '', depfile].map((path) => shell.word(inShell(path)));
    const [program = '', ...args] = shell.command(reports ? shell.inTurn([line, shell.copy(from, to)]) : line);
    return { program: [program], args, foreign: true, reports };
  },

  optionalInputs: (step, bench) => [...scriptsOf(step, bench), ...filesIn(step, step.job.missing)],

  search(step, { toolchain, disk }) {
    if (step.driver) return toolchain.includeSearch(step.driver);
    if (!step.job.depfile) return undefined;
    return {
      order: '',
      predict: () => ({ files: likelyReads(step, disk), missing: [], folders: [], system: [], sure: true }),
      explain: (_, reads) => ({ own: { ...NO_PATHS, read: reads }, system: NO_PATHS, unforeseen: reads }),
    };
  },

  unreported: (step, _reports, bench) => included(step, bench) ?? [],

  reads(step, _depfile, bench) {
    const { prerequisites } = parseDepfile((step.job.depfile && readText(fileIn(step, step.job.depfile))) || '');
    return included(step, bench) ?? prerequisites.map((path) => bench.disk.resolve(step.project.root, path));
  },

  review(step, exit) {
    const name = `the command of ${step.title}`;
    if (!exit.ok)
      return {
        ...exit,
        failure: exit.failure?.replace(/^.*?(?= (?:exited|was killed))/s, step.job.generator?.value ?? name),
      };
    const lacking = outputsOfStep(step).find((path) => !host.fs.existsSync(fileIn(step, path)));
    return lacking ? { ...exit, ok: false, failure: `${name} did not write ${lacking}` } : exit;
  },

  advise: ({ job, at, title, line }) => (job.generator ? [] : [{ at, message: `${title} failed. It ran: ${line}` }]),
};
