// The executors that run steps. Each can take a batch: one process, and one pool of jobs, for all its tasks.
import { PassThrough } from 'node:stream';
import { Build, type BuildOrder, type Goals, type PlainTask, type Task, type TaskResult } from '@lana/core';
import { asProblem, host, interruption, isError, remember, type Problem } from '@lana/core/base';
import { pruneFolder } from '@lana/core/keys';
import type { ExecutorContext, PromiseExecutor, TaskGraph } from '@nx/devkit';
import { scopeIn, scopeOf } from '../keys/inputs';
import { readRunFile, type RunFile } from '../keys/run-file';
import { checkOutputs, verify } from '../keys/verify';
import { variantOptionsOf, type BuildOptions } from '../options';
import { taskIdOf, tasksBefore } from '../task-graph';
import { Reader, realRoot } from '../workspace';
import { displayFor } from './batch-display';
import { JobPlanner, projectsFor, type NxJob, type Order, type Work } from './jobs';
import { nxProcess, runSettingsOf, type RunSettings } from './run-settings';
import { TaskOutput, type Printing, type Result } from './task-output';

class Batch {
  private readonly workspaceRoot: string;
  private readonly run: RunFile | undefined;
  private readonly runs = new Map<string, RunFile | undefined>();
  private readonly orders: Order[];
  private readonly settings: RunSettings;
  /** The jobs of the current round, and the job of each task. */
  private jobs = new Map<string, NxJob>();
  private readonly owners = new Map<PlainTask, NxJob>();
  private readonly results = new Map<PlainTask, TaskResult>();
  private readonly reported = new Set<string>();
  private readonly output: TaskOutput;

  constructor(
    private readonly work: Work,
    given: Order[],
    private readonly context: ExecutorContext,
    printing: Printing,
    private readonly report: (id: string, result: Result) => void,
  ) {
    this.workspaceRoot = realRoot(context.root);
    this.output = new TaskOutput(this.workspaceRoot, printing);
    this.orders = given.map((order) => ({
      ...order,
      options: { ...order.options, profile: variantOptionsOf(order.options).profile },
    }));
    const inferred = this.orders.find(({ options }) => options.projectDir !== undefined);
    const node = context.projectsConfigurations.projects[inferred?.projectName ?? ''];
    const run = readRunFile(this.workspaceRoot, node && scopeIn(node));
    // Hand-written targets have no guard, so an agent's file may be an old one.
    this.run = run?.hooked || inferred ? run : undefined;
    for (const warning of work === 'compile' ? (this.run?.warnings ?? []) : []) console.warn(warning);
    const settings = runSettingsOf(this.run, context);
    // A test is the user's program, and gets the environment that Nx gives it.
    this.settings = work === 'test' ? { ...settings, env: { ...settings.env, ...host.env }, problems: [] } : settings;
  }

  async execute(dependencies: TaskGraph['dependencies']): Promise<void> {
    const { workspaceRoot, work, orders, settings, output } = this;
    const { signal, release } = interruption();
    let reader: Reader;
    let planner: JobPlanner;
    const order: BuildOrder<undefined> = {
      view: () => (reader = new Reader(workspaceRoot, settings.env)).disk,
      read: () => projectsFor(work, orders, reader, settings.flags),
      plan: (session) =>
        this.plan(
          (planner = new JobPlanner(session, work, reader, settings.flags, this.context, this.run?.request)),
          dependencies,
        ),
    };
    try {
      await new Build(signal).run(order, {
        viewer: workspaceRoot,
        jobs: this.run?.jobs,
        keepGoing: true,
        resultsStand: true,
        // Nx copies a link's outputs into its cache after this process, and later tasks may start them.
        usedBy: /^link|archive/.test(work) && this.run?.hooked ? nxProcess() : undefined,
        approve: (result) => this.approve(planner, result),
        onWait: (pid) => console.log(`Waiting for another build of this project (process ${pid})`),
        onRound: (tasks) => (output.total = tasks.reduce((sum, { steps }) => sum + steps.length, output.started)),
        onRecount: (change) => (output.total += change),
        onStart: (step, _reason, restored) => output.noteStart(step, restored),
        onStep: (result) => output.noteEnd(result),
        onCommand: (step, command) => output.noteCommand(step, command),
        onTask: (result) => {
          const job = this.owners.get(result.task) as NxJob;
          this.results.set(result.task, result);
          if (result.task === job.tasks.at(-1)) this.finish(job, signal.aborted);
        },
      });
      for (const job of this.jobs.values()) this.finish({ ...job, problem: { message: 'Interrupted.' } });
    } catch (error) {
      for (const one of orders) this.finish({ tasks: [], ...one, ...this.jobs.get(one.id), problem: asProblem(error) });
    } finally {
      release();
    }
  }

  private plan(planner: JobPlanner, dependencies: TaskGraph['dependencies']): Goals {
    const problem = this.settings.problems.find(isError);
    const jobs = this.orders.map((order): NxJob => (problem ? { ...order, tasks: [], problem } : planner.plan(order)));
    this.jobs = new Map(jobs.map((job) => [job.id, job]));
    for (const job of jobs) for (const task of job.tasks) this.owners.set(task, job);
    for (const job of jobs) if (job.tasks.length === 0) this.finish(job);
    const needs = (task: Task): Task[] => {
      const { id, tasks } = this.owners.get(task) as NxJob;
      const before = tasksBefore(dependencies, id).flatMap((other) => this.jobs.get(other)?.tasks ?? []);
      return [...tasks.slice(0, tasks.indexOf(task)), ...before];
    };
    return { tasks: jobs.flatMap(({ tasks }) => tasks), needs };
  }

  private approve(planner: JobPlanner, { task: plain, covering: steps }: TaskResult): Problem[] {
    const { workspaceRoot } = this;
    const { session } = planner;
    const [job, task] = [this.owners.get(plain) as NxJob, plain as Task];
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
    if (this.reported.has(job.id)) return;
    this.reported.add(job.id);
    const warnings = job.problem ? [] : this.settings.problems;
    this.report(job.id, this.output.resultOf(job, results, warnings, interrupted));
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
    const { projectName = '', targetName = '' } = context;
    const id = taskIdOf(context);
    let success = false;
    const report = (_id: string, result: Result): unknown => (success = result.success);
    await new Batch(work, [{ id, projectName, targetName, options }], context, 'at once', report).execute({});
    return { success };
  };
}
