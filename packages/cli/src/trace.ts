import { describeStep, kindOf, type StepResult } from '@lana/core';
import { writeThrough } from '@lana/core/base';
import type { Terminal } from './terminal';

const SLOWEST_SHOWN = 5;

/** Writes the steps in Chrome's trace format, one row a job, and names the slowest. */
export function writeTrace(file: string, steps: StepResult[], terminal: Terminal): void {
  const origin = steps.reduce((first, { started }) => Math.min(first, started), Infinity);
  const traceEvents = steps.map(({ step, started, ended, slot }) => ({
    name: step.subject,
    cat: kindOf(step).name,
    ph: 'X',
    ts: (started - origin) * 1000,
    dur: (ended - started) * 1000,
    pid: 1,
    tid: slot + 1,
    args: { command: step.command.join(' ') },
  }));
  writeThrough(file, JSON.stringify({ traceEvents, displayTimeUnit: 'ms' }));
  const slowest = steps.toSorted((a, b) => b.ended - b.started - (a.ended - a.started)).slice(0, SLOWEST_SHOWN);
  if (slowest.length > 0) terminal.line('Slowest steps:');
  for (const { step, started, ended } of slowest)
    terminal.line(`${String(ended - started).padStart(8)} ms  ${describeStep(step)}`);
}
