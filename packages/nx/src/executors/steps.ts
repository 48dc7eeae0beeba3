// The executors that run steps. Each can take a batch: one process, and one pool of jobs, for all its tasks.
import { PassThrough } from 'node:stream';
import type { ExecutorContext, PromiseExecutor, TaskGraph } from '@nx/devkit';
import {
  asProblem,
  describeFailure,
  describeOrder,
  describeStep,
  formatProblem,
  interruption,
  isInside,
  join,
  LanaError,
  outputsOf,
  pruneFolder,
  relative,
  remember,
  runTasks,
  shellLine,
  unique,
  type Project,
  type Session,
  type Step,
  type Task,
  type TaskResult,
} from '@lana/core';
import { readRunFile, type RunFile } from '../keys/run-file';
import { verify } from '../keys/verify';
import type { BuildOptions } from '../options';
import { realRoot } from '../workspace';
import { planJobs, type Job, type Order, type Work } from './jobs';

interface Result {
  success: boolean;
  status: TaskResult['status'];
  terminalOutput: string;
  startTime: number;
  endTime: number;
}

/** A cache entry without one of the task's files would restore a wrong build. */
function checkOutputs(workspaceRoot: string, task: Task, declared: string[] | undefined): void {
  const outputs = new Set(declared?.map((output) => output.replace(/\\(.)/g, '$1')));
  const fromRoot = (path: string): string => relative(workspaceRoot, join(task.project.root, path));
  const products = outputsOf(task).filter((path) => !isInside(task.folder ?? '', path));
  const stray =
    declared &&
    [task.folder ?? [], products]
      .flat()
      .map(fromRoot)
      .find((path) => !outputs.has(path));
  if (stray)
    throw new LanaError(
      `${stray} is not among the outputs that Nx expects. Choose a profile with -c, or run nx reset if the file is new.`,
    );
}

class Batch {
  private readonly session: Session;
  private readonly jobs: Map<string, Job>;
  private readonly owners = new Map<Task, Job>();
  private readonly results = new Map<Task, TaskResult>();
  private readonly commands = new Map<Step, string[]>();
  private readonly warned = new Set<string>();
  private readonly run: RunFile | undefined;
  private readonly runs = new Map<Project, RunFile | undefined>();
  private readonly workspaceRoot: string;

  constructor(
    work: Work,
    orders: Order[],
    private readonly context: ExecutorContext,
    private readonly report: (id: string, result: Result) => void,
  ) {
    this.workspaceRoot = realRoot(context.root);
    this.run = readRunFile(this.workspaceRoot);
    // Nx gives the command line's overrides to the first task alone. It applies -c to each task itself.
    const overrides = { ...this.run?.variant, profile: undefined };
    const overridden = orders.map((order) => ({ ...order, options: { ...overrides, ...order.options } }));
    const { session, jobs } = planJobs(work, overridden, this.workspaceRoot, context);
    this.session = session;
    this.jobs = new Map(jobs.map((job) => [job.id, job]));
    for (const job of jobs) for (const task of job.tasks) this.owners.set(task, job);
  }

  async execute(dependencies: TaskGraph['dependencies']): Promise<void> {
    const { signal, release } = interruption();
    const goals = [...this.owners.keys()];
    const needsOf = (job: Job): Job[] => (dependencies[job.id] ?? []).flatMap(({ id }) => this.jobs.get(id) ?? []);
    for (const job of this.jobs.values()) if (job.tasks.length === 0) this.finish(job);
    try {
      await runTasks(this.session, goals, {
        signal,
        viewer: this.workspaceRoot,
        jobs: this.run?.jobs,
        keepGoing: true,
        needs: (task) => {
          const job = this.owners.get(task) as Job;
          return [...job.tasks.slice(0, job.tasks.indexOf(task)), ...needsOf(job).flatMap((need) => need.tasks)];
        },
        approve: (task) => this.approve(task),
        onWait: (pid) => console.log(`Waiting for another build of this project (process ${pid})`),
        onCommand: (step, command) => step.verbose && remember(this.commands, step, () => []).push(shellLine(command)),
        onTask: (result) => {
          const job = this.owners.get(result.task) as Job;
          this.results.set(result.task, result);
          if (result.task === job.tasks.at(-1)) this.finish(job, signal.aborted);
        },
      });
    } catch (error) {
      const problem = asProblem(error);
      for (const job of this.jobs.values())
        if (job.tasks.some((task) => !this.results.has(task))) this.finish({ ...job, problem });
    } finally {
      this.session.save();
      release();
    }
  }

  private approve(task: Task): void {
    const { options, id } = this.owners.get(task) as Job;
    if (options.projectDir === undefined) return;
    const run = remember(
      this.runs,
      task.project,
      () => readRunFile(this.workspaceRoot, options.projectDir) ?? this.run,
    );
    const nxTask = this.context.taskGraph?.tasks[id];
    if (task.kind !== 'test' && task.kind !== 'lint') pruneFolder(this.session.records(task.project), task);
    if (!run || nxTask?.cache === false) return;
    if (task.kind !== 'test' && task.kind !== 'lint') checkOutputs(this.workspaceRoot, task, nxTask?.outputs);
    verify(this.session, this.workspaceRoot, run, task);
  }

  private finish(job: Job, interrupted = false): void {
    const results = job.tasks.flatMap((task) => this.results.get(task) ?? []);
    const steps = results.flatMap((result) => result.steps);
    const problems = [...(job.problem ? [job.problem] : []), ...results.flatMap((result) => result.problems)].flatMap(
      (problem) => {
        const text = formatProblem(problem, this.workspaceRoot);
        // Every task of a project has its config.ini's warnings, and once is enough.
        const repeated = problem.warning && (this.warned.has(text) || job.tasks.at(-1)?.kind === 'link');
        this.warned.add(text);
        return repeated ? [] : text;
      },
    );
    const order = job.tasks.flatMap((task) => (task.project.settings.verbose ? describeOrder([task]).slice(-2) : []));
    const lines = [
      ...unique(problems),
      ...order,
      ...steps.flatMap((result) => [
        describeStep(result.step),
        ...(this.commands.get(result.step) ?? []),
        result.output.trimEnd(),
        result.ok ? '' : describeFailure(result),
      ]),
    ];
    const statuses = results.map((result) => result.status);
    const incomplete = statuses.includes('skipped');
    const status =
      job.problem || statuses.includes('failure') || (incomplete && interrupted)
        ? 'failure'
        : incomplete
          ? 'skipped'
          : 'success';
    const now = Date.now();
    this.report(job.id, {
      success: status === 'success',
      status,
      terminalOutput: lines
        .filter(Boolean)
        .map((line) => `${line}\n`)
        .join(''),
      startTime: steps.reduce((first, step) => Math.min(first, step.started), now),
      endTime: now,
    });
  }
}

type BatchExecutor = (
  graph: TaskGraph,
  options: Record<string, BuildOptions>,
  overrides: unknown,
  context: ExecutorContext,
) => AsyncIterator<{ task: string; result: Result }>;

export function batchExecutor(work: Work): BatchExecutor {
  return (graph, options, _overrides, context) => {
    const stream = new PassThrough({ objectMode: true });
    const orders = Object.values(graph.tasks).map(({ id, target }) => ({
      id,
      projectName: target.project,
      targetName: target.target,
      options: options[id] ?? {},
    }));
    const batch = new Batch(work, orders, context, (task, result) => stream.write({ task, result }));
    batch.execute(graph.dependencies).then(
      () => stream.end(),
      (error: Error) => stream.destroy(error),
    );
    return stream[Symbol.asyncIterator]();
  };
}

export function taskExecutor(work: Work): PromiseExecutor<BuildOptions> {
  return async (options, context) => {
    const { projectName = '', targetName = '', configurationName } = context;
    const id = [projectName, targetName, configurationName].filter(Boolean).join(':');
    let success = false;
    const report = (_id: string, result: Result): void => {
      process.stdout.write(result.terminalOutput);
      success = result.success;
    };
    await new Batch(work, [{ id, projectName, targetName, options }], context, report).execute({});
    return { success };
  };
}
