// `--junit`. Only the end of a run knows all its tests, and those that came from the cache too.
import { absolute, join, slashes, writeThrough } from '@lana/core/base';
import { junitReport, type TestOutcome } from '@lana/core/commands';
import type { PostTasksExecutionContext } from '@nx/devkit';
import { LEFT_OUT } from '../../executors/task-output';
import type { InferredOptions } from '../../options';
import { cachedGraph } from '../../project-list';
import { readCommandLine } from './command-line';

function statusOf(status: string, leftOut: boolean): TestOutcome['status'] {
  if (status === 'skipped' || status === 'stopped') return 'error';
  if (status === 'failure') return status;
  return leftOut ? 'skipped' : 'success';
}

/** The report's file is relative to the workspace's root, as paths in Nx's options are. */
export function writeTestReport(context: PostTasksExecutionContext): void {
  const { argv, nxJsonConfiguration, taskResults, workspaceRoot } = context;
  const { junit } = readCommandLine(argv, nxJsonConfiguration, {});
  if (!junit) return;
  const nodes = cachedGraph()?.nodes ?? {};
  const outcomes = Object.values(taskResults).flatMap(({ task, status, terminalOutput = '' }): TestOutcome | [] => {
    const node = nodes[task.target.project]?.data;
    const target = node?.targets?.[task.target.target];
    const leftOut = terminalOutput.includes(LEFT_OUT);
    const isTest = target?.executor === 'lana:test';
    // Nx does not report the tests that a failed build has kept from running, so that build stands for them.
    if (!isTest && !(status === 'failure' && target?.executor?.startsWith('lana:'))) return [];
    return {
      project: node?.tags?.find((tag) => tag.startsWith('lana:'))?.slice('lana:'.length) ?? task.target.project,
      name: (target?.options as InferredOptions).unit ?? task.target.project,
      status: isTest ? statusOf(status, leftOut) : 'error',
      seconds: ((task.endTime ?? 0) - (task.startTime ?? task.endTime ?? 0)) / 1000,
      message:
        /^Testing .* failed: (.*)/m.exec(terminalOutput)?.[1] ??
        (leftOut ? LEFT_OUT : 'It could not be built or started.'),
      output: terminalOutput.replace(/^Testing .*\n/, ''),
    };
  });
  if (outcomes.length > 0) writeThrough(join(absolute(workspaceRoot), slashes(junit)), junitReport(outcomes));
}
