// Runs tasks and shows them: what all the commands that build have in common.
import {
  describeFailure,
  describeOrder,
  describeStep,
  Disk,
  openProject,
  openSettings,
  orderOf,
  type Build,
  type BuildOrder,
  type BuildOutcome,
  type Opened,
  type Request,
  type StepResult,
  type Task,
  type TaskResult,
  type Wish,
} from '@lana/core';
import { absolute, formatProblem, host, shellLine, unique, writeThrough, type Problem } from '@lana/core/base';
import { fileCacheOf, junitReport, setUpAll, testOutcomes } from '@lana/core/commands';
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
  /** One `Build` serves all the builds of a command. */
  builder: Build;
}

function setupOptions({ args, terminal, signal }: CommandCall): {
  signal: AbortSignal;
  write: (text: string) => void;
  dryRun: boolean;
} {
  return { signal, write: (text) => terminal.write(text), dryRun: args.has('dry-run') };
}

export async function setUp(invocation: CommandCall): Promise<void> {
  const settings = openSettings(invocation.request());
  await setUpAll(settings, invocation.request(), {
    ...setupOptions(invocation),
    cache: fileCacheOf(settings),
    env: host.env,
  });
}

/** Reads the project without changing anything. */
export function read({ request }: CommandCall, everyBranch?: boolean): Opened {
  return openProject(request(), new Disk(fileCacheOf(openSettings(request())), request().env), everyBranch);
}

export function order<T>(invocation: CommandCall, wish: Wish<T>, watches?: boolean): BuildOrder<T> {
  return orderOf(invocation.request(), wish, setupOptions(invocation), watches);
}

/** A later build of one command, which needs no setup again. */
export function buildAgain<T>(invocation: CommandCall, plan: Wish<T>['plan']): Promise<BuildOutcome<T>> {
  return build(invocation, { ...order(invocation, { plan }), setUp: undefined, finish: undefined }, { again: true });
}

/** The warnings that a command has shown, which its later builds do not repeat. */
const warned = new WeakMap<Build, Set<string>>();

/** Runs a build and shows it. With `uses`, the command goes on to use the programs. With `again`, it has built before. */
export async function build<T>(
  { args, terminal, signal, builder }: CommandCall,
  ordered: BuildOrder<T>,
  { uses = false, again = false, suspects }: { uses?: boolean; again?: boolean; suspects?: string[] } = {},
): Promise<BuildOutcome<T>> {
  const { paint } = terminal;
  const dryRun = args.has('dry-run');
  const explain = dryRun || args.has('explain');
  const [shown, before] = [new Set<string>(), again ? warned.get(builder) : undefined];
  warned.set(builder, shown);
  const show = (problems: Problem[]): void => {
    for (const problem of problems) {
      const text = formatProblem(problem, terminal.cwd);
      if (!shown.has(text) && !(problem.warning && before?.has(text))) terminal.problem(problem);
      shown.add(text);
    }
  };
  const ran: StepResult[] = [];
  let [total, started] = [0, 0];
  const outcome = await builder.run(ordered, {
    dryRun,
    suspects,
    usedBy: uses ? host.pid : undefined,
    viewer: terminal.cwd,
    color: terminal.color,
    keepGoing: args.has('keep-going'),
    onWait: (pid, isUse) =>
      terminal.line(
        `Waiting for ${isUse ? 'a command that uses the programs of another profile' : 'another build of this project'} (process ${pid})`,
      ),
    onRound: (tasks, problems) => {
      show(problems);
      if (tasks.at(-1)?.project.settings.verbose) describeOrder(tasks as Task[]).forEach((line) => terminal.line(line));
      total = tasks.reduce((sum, task) => sum + task.steps.length, started);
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
      const { step, ok, output, restored } = result;
      if (!restored) ran.push(result);
      // A passing test is one line; its output is for when it fails.
      if (!step.alwaysRuns) terminal.complain(output);
      else if (!ok || step.verbose) terminal.write(output && !output.endsWith('\n') ? `${output}\n` : output);
      if (!ok) terminal.complain(paint.red(describeFailure(result)));
      else if (step.alwaysRuns) terminal.line(`${paint.green('PASS')} ${step.subject}`);
    },
    onTask: ({ problems }) => show(problems),
    onProblems: show,
  });
  const { ok, results, session } = outcome;
  const [trace, junit] = [args.last('trace'), args.last('junit')];
  if (trace) writeTrace(absolute(trace), ran, terminal);
  if (junit) writeThrough(absolute(junit), junitReport(testOutcomes(results, terminal.cwd)));
  if (dryRun && ok && started === 0)
    terminal.line(
      session.planner.projects.at(-1)?.config.dependencies.length
        ? 'Nothing to do, unless setup changes a file.'
        : 'Nothing to do.',
    );
  if (!ok) terminal.complain(paint.red(signal.aborted ? 'Interrupted.' : summary(results)));
  return outcome;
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
