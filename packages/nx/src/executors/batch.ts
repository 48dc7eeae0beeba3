// The executors that run steps. Each can take a batch: one process, and one pool of jobs, for all its tasks.
import { PassThrough } from 'node:stream';
import type { ExecutorContext, PromiseExecutor, TaskGraph } from '@nx/devkit';
import {
  asProblem,
  host,
  interruption,
  isError,
  pruneFolder,
  remember,
  runTasks,
  type Problem,
  type Step,
  type Task,
  type TaskResult,
} from '@lana/core';
import { scopeIn, scopeOf } from '../keys/inputs';
import { readRunFile, type RunFile } from '../keys/run-file';
import { checkOutputs, verify } from '../keys/verify';
import { variantOptionsOf, type BuildOptions } from '../options';
import { tasksBefore } from '../task-graph';
import { Reader, realRoot } from '../workspace';
import { displayFor } from './batch-display';
import { JobPlanner, type NxJob, type Order, type Work } from './jobs';
import { runSettingsOf } from './run-settings';
import { TaskOutput, type Printing, type Result } from './task-output';

class Batch {
  private readonly workspaceRoot: string;
  private readonly run: RunFile | undefined;
  private readonly runs = new Map<string, RunFile | undefined>();
  /** Warnings about the whole run. */
  private readonly warnings: Problem[];
  private readonly planner: JobPlanner;
  private readonly jobs: Map<string, NxJob>;
  private readonly owners = new Map<Task, NxJob>();
  private readonly results = new Map<Task, TaskResult>();
  private readonly output: TaskOutput;

  constructor(
    work: Work,
    given: Order[],
    private readonly context: ExecutorContext,
    printing: Printing,
    private readonly report: (id: string, result: Result) => void,
  ) {
    this.workspaceRoot = realRoot(context.root);
    this.output = new TaskOutput(this.workspaceRoot, printing);
    const orders = given.map((order) => ({
      ...order,
      options: { ...order.options, profile: variantOptionsOf(order.options).profile },
    }));
    const inferred = orders.find(({ options }) => options.projectDir !== undefined);
    const node = context.projectsConfigurations.projects[inferred?.projectName ?? ''];
    const run = readRunFile(this.workspaceRoot, node && scopeIn(node));
    // Hand-written targets have no guard, so an agent's file may be an old one.
    this.run = run?.hooked || inferred ? run : undefined;
    for (const warning of work === 'compile' ? (this.run?.warnings ?? []) : []) console.warn(warning);
    const settings = runSettingsOf(this.run, context);
    // A test is the user's program, and gets the environment that Nx gives it.
    const { env, problems } = work === 'test' ? { env: { ...settings.env, ...host.env }, problems: [] } : settings;
    const problem = problems.find(isError);
    this.warnings = problem ? [] : problems;
    this.planner = new JobPlanner(work, orders, new Reader(this.workspaceRoot, env), settings.flags, context);
    const jobs = orders.map((order): NxJob => (problem ? { ...order, tasks: [], problem } : this.planner.plan(order)));
    this.jobs = new Map(jobs.map((job) => [job.id, job]));
    for (const job of jobs) for (const task of job.tasks) this.owners.set(task, job);
  }

  async execute(dependencies: TaskGraph['dependencies']): Promise<void> {
    const { session } = this.planner;
    const { signal, release } = interruption();
    const goals = [...this.owners.keys()];
    const needsOf = (job: NxJob): NxJob[] => tasksBefore(dependencies, job.id).flatMap((id) => this.jobs.get(id) ?? []);
    this.output.total = goals.reduce((sum, { steps }) => sum + steps.length, 0);
    for (const job of this.jobs.values()) if (job.tasks.length === 0) this.finish(job);
    try {
      await runTasks(session, goals, {
        signal,
        viewer: this.workspaceRoot,
        jobs: this.run?.jobs,
        keepGoing: true,
        needs: (task) => {
          const job = this.owners.get(task) as NxJob;
          return [...job.tasks.slice(0, job.tasks.indexOf(task)), ...needsOf(job).flatMap((need) => need.tasks)];
        },
        approve: (task, steps) => this.approve(task, steps),
        onWait: (pid) => console.log(`Waiting for another build of this project (process ${pid})`),
        onRecount: (change) => (this.output.total += change),
        onStart: (step, _reason, restored) => this.output.noteStart(step, restored),
        onStep: (result) => this.output.noteEnd(result),
        onCommand: (step, command) => this.output.noteCommand(step, command),
        onTask: (result) => {
          const job = this.owners.get(result.task) as NxJob;
          this.results.set(result.task, result);
          if (result.task === job.tasks.at(-1)) this.finish(job, signal.aborted);
        },
      });
    } catch (error) {
      const problem = asProblem(error);
      for (const job of this.jobs.values())
        if (job.tasks.some((task) => !this.results.has(task))) this.finish({ ...job, problem });
    } finally {
      session.save();
      release();
    }
  }

  private approve(task: Task, steps: Step[]): Problem[] {
    const { workspaceRoot, planner } = this;
    const { session } = planner;
    const job = this.owners.get(task) as NxJob;
    if (job.options.projectDir === undefined || task !== job.tasks.at(-1)) return [];
    const builds = task.kind !== 'test' && task.kind !== 'lint';
    if (builds) pruneFolder(session.records(task.project), { ...task, steps });
    const scope = scopeOf(workspaceRoot, task.project);
    const run = remember(this.runs, scope, () => readRunFile(workspaceRoot, scope));
    const nxTask = this.context.taskGraph?.tasks[job.id];
    // With no run file, the guard has printed what no other run will, so this result is never taken from the cache.
    if (!run || !nxTask?.cache) return [];
    const verification = {
      session,
      workspaceRoot,
      run,
      task,
      steps,
      withoutProfile: () => planner.withoutProfile(job),
    };
    const warnings = builds ? checkOutputs(verification, nxTask.outputs) : [];
    verify(verification);
    return warnings;
  }

  private finish(job: NxJob, interrupted = false): void {
    const results = job.tasks.flatMap((task) => this.results.get(task) ?? []);
    this.report(job.id, this.output.resultOf(job, results, this.warnings, interrupted));
  }
}

type BatchExecutor = (
  graph: TaskGraph,
  options: Record<string, BuildOptions>,
  overrides: unknown,
  context: ExecutorContext,
) => AsyncIterator<{ task: string; result: Result }> | Promise<Record<string, Result>>;

export function batchExecutor(work: Work): BatchExecutor {
  return (graph, options, _overrides, context) => {
    const orders = Object.values(graph.tasks).map(({ id, target }) => ({
      id,
      projectName: target.project,
      targetName: target.target,
      options: options[id] ?? {},
    }));
    const { printing, oneByOne } = displayFor(
      orders.length,
      host.env,
      () => readRunFile(realRoot(context.root))?.style,
    );
    if (!oneByOne) {
      const results: Record<string, Result> = {};
      const batch = new Batch(work, orders, context, printing, (task, result) => (results[task] = result));
      return batch.execute(graph.dependencies).then(() => results);
    }
    const stream = new PassThrough({ objectMode: true });
    const batch = new Batch(work, orders, context, printing, (task, result) => stream.write({ task, result }));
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
    const report = (_id: string, result: Result): unknown => (success = result.success);
    await new Batch(work, [{ id, projectName, targetName, options }], context, 'at once', report).execute({});
    return { success };
  };
}
