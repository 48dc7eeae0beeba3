// Runs tasks and shows them: what all the commands that build have in common.
import {
  absolute,
  describeFailure,
  describeOrder,
  describeStep,
  Disk,
  fileCacheOf,
  formatProblem,
  host,
  isError,
  junitReport,
  leftovers,
  observeHooks,
  openProject,
  openSettings,
  postOrder,
  releaseSignals,
  reportToHook,
  requireBuildable,
  runTasks,
  setUpAll,
  shellLine,
  testOutcomes,
  unique,
  withUsed,
  writeCompileCommands,
  writeThrough,
  type Opened,
  type Problem,
  type Request,
  type Task,
  type TaskResult,
} from '@lana/core';
import type { Arguments } from './arguments';
import type { Terminal } from './terminal';
import { writeTrace } from './trace';

export interface CommandCall {
  args: Arguments;
  /** The words after the command. */
  operands: string[];
  terminal: Terminal;
  request: () => Request;
  signal: AbortSignal;
}

export async function setUp({ args, terminal, request, signal }: CommandCall, disk?: Disk): Promise<Disk> {
  const settings = openSettings(request());
  const view = disk ?? new Disk(fileCacheOf(settings));
  const write = (text: string): void => terminal.write(text);
  await setUpAll(settings, request(), {
    cache: view.cache,
    env: host.env,
    signal,
    write,
    dryRun: args.has('dry-run'),
  });
  return view;
}

/** Reads the project without changing anything. */
export function read({ request }: CommandCall, everyBranch?: boolean): Opened {
  return openProject(request(), new Disk(fileCacheOf(openSettings(request()))), everyBranch);
}

/** Runs setup, then reads the project, since setup can write sources. */
export async function prepare(invocation: CommandCall, disk?: Disk): Promise<Opened> {
  return readBuildable(invocation, await setUp(invocation, disk));
}

export function readBuildable({ request }: CommandCall, disk: Disk): Opened {
  releaseSignals();
  const opened = openProject(request(), disk);
  requireBuildable(opened);
  return opened;
}

/** Makes a view look at what setup reads, so that watching it covers that too. */
export function observeSetup({ request }: CommandCall, disk: Disk): void {
  const { project } = openProject(request(), disk);
  for (const one of withUsed(project)) observeHooks(disk, one, host.env);
}

/** Whether all went well. With `samePlan`, the units and commands are known to be those of the last build. With `again`, this run has shown the plan's warnings. */
export async function build(
  { args, terminal, request, signal }: CommandCall,
  { session, project }: Opened,
  goals: Task[],
  { again = false, samePlan = again, onWait }: { again?: boolean; samePlan?: boolean; onWait?: () => void } = {},
): Promise<boolean> {
  reportToHook(request(), goals);
  const { paint } = terminal;
  const dryRun = args.has('dry-run');
  const explain = dryRun || args.has('explain');
  const tasks = postOrder(goals, (task) => task.needs());
  const shown = new Set<string>();
  const show = (problems: Problem[]): void => {
    for (const problem of problems) {
      const text = formatProblem(problem, terminal.cwd);
      if (!shown.has(text) && !(again && problem.warning)) terminal.problem(problem);
      shown.add(text);
    }
  };
  const projects = unique([project, ...tasks.map((task) => task.project)]);
  show([...projects, ...tasks].flatMap(({ problems }) => problems));
  if (project.settings.verbose) describeOrder(goals).forEach((line) => terminal.line(line));

  let total = tasks.reduce((sum, task) => sum + task.steps.length, 0);
  let started = 0;
  const results = await runTasks(session, goals, {
    signal,
    dryRun,
    viewer: terminal.cwd,
    color: terminal.color,
    jobs: project.settings.jobs,
    keepGoing: args.has('keep-going'),
    onWait: (pid) => {
      terminal.line(`Waiting for another build of this project (process ${pid})`);
      onWait?.();
    },
    onRecount: (change) => (total += change),
    onStart: (step, reason, restored) => {
      const text = `[${++started}/${total}] ${describeStep(step, restored)}`;
      if (explain) terminal.line(`${dryRun ? describeStep(step, restored) : text}: ${paint.dim(reason)}`);
      else if (step.verbose) terminal.line(text);
      else terminal.progress(text);
    },
    onCommand: (step, command) => step.verbose && terminal.line(shellLine(command)),
    onStep: (result) => {
      const { step, ok, output } = result;
      // A passing test is one line; its output is for when it fails.
      if (!step.alwaysRuns) terminal.complain(output);
      else if (!ok || step.verbose) terminal.write(output && !output.endsWith('\n') ? `${output}\n` : output);
      if (!ok) terminal.complain(paint.red(describeFailure(result)));
      else if (step.alwaysRuns) terminal.line(`${paint.green('PASS')} ${step.subject}`);
    },
    onTask: ({ problems }) => show(problems),
  });
  if (!dryRun && !samePlan)
    for (const one of projects) if (!one.problems.some(isError)) show(writeCompileCommands(session, one));
  if (!dryRun && !samePlan && !project.problems.some(isError)) show(leftovers(session, project));
  if (!dryRun) session.save();
  const trace = args.last('trace');
  if (trace)
    writeTrace(
      absolute(trace),
      results.flatMap((result) => result.steps).filter(({ restored }) => !restored),
      terminal,
    );
  const junit = args.last('junit');
  if (junit) writeThrough(absolute(junit), junitReport(testOutcomes(results, terminal.cwd)));
  const ok = results.every(({ status }) => status === 'success') && !project.problems.some(isError);
  if (dryRun && ok && started === 0)
    terminal.line(
      project.config.dependencies.length > 0 ? 'Nothing to do, unless setup changes a file.' : 'Nothing to do.',
    );
  if (!ok) terminal.complain(paint.red(signal.aborted ? 'Interrupted.' : summary(results)));
  return ok;
}

export function succeed({ terminal }: CommandCall, message = 'Build completed successfully!'): number {
  terminal.line(terminal.paint.green(message));
  return 0;
}

function summary(results: TaskResult[]): string {
  const named = (status: TaskResult['status'], kind?: Task['kind']): string[] =>
    unique(
      results
        .filter((result) => result.status === status && (!kind || result.task.kind === kind))
        .map(({ task }) => task.name),
    );
  const list = (names: string[]): string =>
    names.slice(0, 8).join(', ') + (names.length > 8 ? ` and ${names.length - 8} more` : '');
  const failed = named('failure');
  const skipped = named('skipped', 'link').filter((name) => !failed.includes(name));
  const kinds = unique(results.filter(({ status }) => status === 'failure').map(({ task }) => task.kind));
  const what = kinds.join() === 'test' ? 'Tests' : kinds.join() === 'lint' ? 'Lint' : 'Build';
  return `${what} failed${failed.length > 0 ? `: ${list(failed)}` : ''}.${skipped.length > 0 ? ` Not built: ${list(skipped)}.` : ''}`;
}
