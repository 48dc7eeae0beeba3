import {
  describeFailure,
  describeOrder,
  describeStep,
  withNeeds,
  type Step,
  type StepResult,
  type TaskResult,
} from '@lana/core';
import { formatProblem, remember, shellLine, unique, type Problem } from '@lana/core/base';
import type { NxJob } from './jobs';

/** What a task says whose unit the graph has, and this build does not. */
export const LEFT_OUT = 'This unit is left out, by a condition or a profile.';

export interface Result {
  success: boolean;
  status: TaskResult['status'];
  terminalOutput: string;
  startTime: number;
  endTime: number;
}

/** When the executor itself prints what happens. With `counting`, each step's line says how far the build is. */
export type Printing = 'never' | 'at the end' | 'at once' | 'counting';

function textOf(lines: string[]): string {
  return lines.map((line) => line && `${line}\n`).join('');
}

/** Prints what happens in a job, and turns it into the result that Nx takes. Paths are from the workspace's root. */
export class TaskOutput {
  /** How many steps will start. */
  total = 0;
  started = 0;
  private readonly commands = new Map<Step, string[]>();
  private readonly warned = new Set<string>();
  private readonly live: boolean;

  constructor(
    private readonly workspaceRoot: string,
    private readonly printing: Printing,
  ) {
    this.live = printing === 'at once' || printing === 'counting';
  }

  noteStart(step: Step, restored?: boolean): void {
    const count = this.printing === 'counting' ? `[${++this.started}/${this.total}] ` : '';
    this.show([count + describeStep(step, restored, this.workspaceRoot)]);
  }

  noteCommand(step: Step, command: readonly string[]): void {
    if (!step.verbose) return;
    remember(this.commands, step, () => []).push(shellLine(command));
    this.show([shellLine(command)]);
  }

  noteEnd(result: StepResult): void {
    this.show(this.endOf(result));
  }

  /** `general` are the problems of the whole run. */
  resultOf(job: NxJob, results: TaskResult[], general: Problem[], interrupted: boolean): Result {
    const steps = results.flatMap((result) => result.steps);
    const remarks = [
      ...this.problemsOf(job, results, general),
      job.tasks.length === 0 && !job.problem ? LEFT_OUT : '',
      ...job.tasks.flatMap((task) => (task.project.settings.verbose ? describeOrder(withNeeds([task])).slice(-2) : [])),
    ];
    const terminalOutput = textOf([
      ...remarks,
      ...steps.flatMap((result) => [
        describeStep(result.step, result.restored, this.workspaceRoot),
        ...(this.commands.get(result.step) ?? []),
        ...this.endOf(result),
      ]),
    ]);
    this.show(remarks);
    if (this.printing === 'at the end') process.stdout.write(terminalOutput);
    const statuses = results.map((result) => result.status);
    const incomplete = statuses.includes('skipped');
    const failed = job.problem !== undefined || statuses.includes('failure') || (incomplete && interrupted);
    const status = failed ? 'failure' : incomplete ? 'skipped' : 'success';
    const now = Date.now();
    return {
      success: status === 'success',
      status,
      terminalOutput,
      startTime: steps.reduce((first, step) => Math.min(first, step.started), now),
      endTime: now,
    };
  }

  private show(lines: string[]): void {
    if (this.live) process.stdout.write(textOf(lines));
  }

  private endOf(result: StepResult): string[] {
    return [result.output.trimEnd(), result.ok ? '' : describeFailure(result, this.workspaceRoot)];
  }

  private problemsOf(job: NxJob, results: TaskResult[], general: Problem[]): string[] {
    // A link's task has the warnings of its unit and of config.ini again, which its compile has shown.
    const planned = new Set(
      job.tasks.flatMap((task) => (task.kind === 'link' ? [...task.project.problems, ...task.problems] : [])),
    );
    const all = [...general, ...(job.problem ? [job.problem] : []), ...results.flatMap((result) => result.problems)];
    return unique(
      all.flatMap((problem) => {
        const text = formatProblem(problem, this.workspaceRoot);
        const repeated = problem.warning && (this.warned.has(text) || planned.has(problem));
        this.warned.add(text);
        return repeated ? [] : text;
      }),
    );
  }
}
