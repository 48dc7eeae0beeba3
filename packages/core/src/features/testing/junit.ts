// Test results in the XML that CI servers read.
import { stripVTControlCharacters } from 'node:util';
import { groupBy, postOrder } from '../../collections';
import { formatProblem, isError } from '../../problem';
import type { TaskResult } from '../../run/runner';

export interface TestOutcome {
  project: string;
  name: string;
  /** `error`: it could not be built, or not be started. */
  status: 'success' | 'failure' | 'error' | 'skipped';
  seconds: number;
  message?: string;
  output: string;
}

/** XML cannot hold most control characters at all. */
function escape(text: string): string {
  return stripVTControlCharacters(text)
    .replace(/[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd')
    .replace(/[&<>"]/g, (char) => `&#${char.charCodeAt(0)};`);
}

function attributes(values: Record<string, string | number>): string {
  return Object.entries(values)
    .map(([name, value]) => ` ${name}="${escape(String(value))}"`)
    .join('');
}

function totals(outcomes: TestOutcome[]): Record<string, string | number> {
  const count = (status: TestOutcome['status']): number => outcomes.filter((one) => one.status === status).length;
  const time = outcomes.reduce((sum, { seconds }) => sum + seconds, 0).toFixed(3);
  return {
    tests: outcomes.length,
    failures: count('failure'),
    errors: count('error'),
    skipped: count('skipped'),
    time,
  };
}

function testCase({ project, name, status, seconds, message = '', output }: TestOutcome): string[] {
  return [
    `    <testcase${attributes({ name, classname: project, time: seconds.toFixed(3) })}>`,
    ...(status === 'success' ? [] : [`      <${status}${attributes({ message })}>${escape(output)}</${status}>`]),
    ...(output && status === 'success' ? [`      <system-out>${escape(output)}</system-out>`] : []),
    '    </testcase>',
  ];
}

export function junitReport(outcomes: TestOutcome[]): string {
  const suites = [...groupBy(outcomes, ({ project }) => project)].flatMap(([name, own]) => [
    `  <testsuite${attributes({ name, ...totals(own) })}>`,
    ...own.flatMap(testCase),
    '  </testsuite>',
  ]);
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites${attributes(totals(outcomes))}>`,
    ...suites,
    '</testsuites>',
    '',
  ].join('\n');
}

/** The outcomes of the test tasks among a run's results. Problems are shown from the folder `from`. */
export function testOutcomes(results: TaskResult[], from: string): TestOutcome[] {
  const said = ({ problems, steps }: TaskResult): string[] => [
    ...problems.filter(isError).map((problem) => formatProblem(problem, from)),
    ...steps.flatMap(({ ok, output }) => (ok ? [] : output)),
  ];
  return results
    .filter(({ task }) => task.kind === 'test')
    .map((result): TestOutcome => {
      const {
        task,
        status,
        steps: [ran],
      } = result;
      const names = { project: task.project.name, name: task.name };
      if (ran && (!ran.ok || status === 'success'))
        return {
          ...names,
          status,
          seconds: (ran.ended - ran.started) / 1000,
          message: ran.failure,
          output: ran.output,
        };
      const failed = postOrder([result], (one) => one.needs).filter((one) => one.status === 'failure');
      if (failed.length === 0)
        return { ...names, status: 'skipped', seconds: 0, message: 'The build stopped first.', output: '' };
      return {
        ...names,
        status: 'error',
        seconds: 0,
        message: 'It could not be built or started.',
        output: failed.flatMap(said).join('\n'),
      };
    });
}
