import {
  describeFailure,
  describeOrder,
  describeStep,
  formatProblem,
  remember,
  shellLine,
  unique,
  type Problem,
  type Step,
  type TaskResult,
} from '@lana/core';
import type { Job } from './jobs';

/** What a task says whose unit the graph has, and this build does not. */
export const LEFT_OUT = 'This unit is left out, by a condition or a profile.';

export interface Result {
  success: boolean;
  status: TaskResult['status'];
  terminalOutput: string;
  startTime: number;
  endTime: number;
}

/** Turns what happened in a job into the result that Nx takes. */
export class TaskOutput {
  private readonly commands = new Map<Step, string[]>();
  private readonly warned = new Set<string>();

  constructor(private readonly workspaceRoot: string) {}

  noteCommand(step: Step, command: readonly string[]): void {
    if (step.verbose) remember(this.commands, step, () => []).push(shellLine(command));
  }

  /** `general` are the problems of the whole run. */
  resultOf(job: Job, results: TaskResult[], general: Problem[], interrupted: boolean): Result {
    const steps = results.flatMap((result) => result.steps);
    // A link's task has the warnings of its unit and of config.ini again, which its compile has shown.
    const planned = new Set(
      job.tasks.flatMap((task) => (task.kind === 'link' ? [...task.project.problems, ...task.problems] : [])),
    );
    const all = [...general, ...(job.problem ? [job.problem] : []), ...results.flatMap((result) => result.problems)];
    const problems = all.flatMap((problem) => {
      const text = formatProblem(problem, this.workspaceRoot);
      const repeated = problem.warning && (this.warned.has(text) || planned.has(problem));
      this.warned.add(text);
      return repeated ? [] : text;
    });
    const lines = [
      ...unique(problems),
      job.tasks.length === 0 && !job.problem ? LEFT_OUT : '',
      ...job.tasks.flatMap((task) => (task.project.settings.verbose ? describeOrder([task]).slice(-2) : [])),
      ...steps.flatMap((result) => [
        describeStep(result.step, result.restored),
        ...(this.commands.get(result.step) ?? []),
        result.output.trimEnd(),
        result.ok ? '' : describeFailure(result),
      ]),
    ];
    const statuses = results.map((result) => result.status);
    const incomplete = statuses.includes('skipped');
    const failed = job.problem !== undefined || statuses.includes('failure') || (incomplete && interrupted);
    const status = failed ? 'failure' : incomplete ? 'skipped' : 'success';
    const now = Date.now();
    return {
      success: status === 'success',
      status,
      terminalOutput: lines.map((line) => line && `${line}\n`).join(''),
      startTime: steps.reduce((first, step) => Math.min(first, step.started), now),
      endTime: now,
    };
  }
}
