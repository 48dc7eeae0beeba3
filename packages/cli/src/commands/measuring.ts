// The commands that build in a profile of their own, and then run what they have built: bench, pgo and coverage.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import {
  artifactOf,
  checkTrainable,
  countingInto,
  join,
  keepCounts,
  LanaError,
  launch,
  openSettings,
  postOrder,
  productCompiles,
  programToRun,
  relative,
  reportCoverage,
  requireGcovr,
  requireUnit,
  resetCounts,
  splitProfiles,
  throwFirstError,
  type Unit,
  type Variant,
} from '@lana/core';
import { build, prepare, succeed, type Invocation } from '../build';
import { runGoals, testsToRun } from './building';

function changed(invocation: Invocation, variant: Variant, env?: NodeJS.ProcessEnv): Invocation {
  const request = invocation.request();
  const other = { ...request, variant: { ...request.variant, ...variant }, env: { ...request.env, ...env } };
  return { ...invocation, request: () => other };
}

/** `release`, with the profiles that were asked for on top. Those stand alone if they optimize, or name `debug`. */
function optimized(invocation: Invocation): Invocation {
  const asked = splitProfiles(invocation.request().variant.profile);
  const { debug, optimize, stack } = openSettings(invocation.request()).settings;
  const isSettled = asked.length > 0 && (optimize || !debug || stack.includes('debug'));
  return isSettled ? invocation : changed(invocation, { profile: ['release', ...asked].join() });
}

export async function benchCommand(given: Invocation): Promise<number> {
  const invocation = optimized(given);
  const { args, operands, terminal, signal } = invocation;
  terminal.out = process.stderr;
  const opened = await prepare(invocation);
  const { project } = opened;
  const isBenchmark = (unit: Unit): boolean => unit.benchmark === true;
  const units =
    operands.length > 0
      ? operands.map((name) => requireUnit(project, name, isBenchmark))
      : project.units.filter(isBenchmark);
  const other = units.find((unit) => !isBenchmark(unit));
  if (other) throw new LanaError(`${other.name} is not a benchmark. Give it kind(benchmark).`);
  if (units.length === 0) {
    throwFirstError([project, ...project.units].flatMap(({ problems }) => problems));
    throw new LanaError(
      'This project has no benchmarks. Put a program with the directive kind(benchmark) under benchmarks/.',
    );
  }
  if (
    !(await build(
      invocation,
      opened,
      units.flatMap((unit) => runGoals(opened, unit)),
    ))
  )
    return 1;
  const failed: string[] = [];
  for (const unit of units) {
    if (signal.aborted) return 1;
    terminal.line(terminal.paint.bold(`Running ${unit.name}`));
    const code = await launch(unit, { args: args.rest, with: args.last('with'), cwd: project.root, env: process.env });
    if (code !== 0) failed.push(`${unit.name} exited with code ${code}.`);
  }
  terminal.complain(failed.map((line) => terminal.paint.red(line)).join('\n'));
  return failed.length > 0 ? 1 : 0;
}

export async function pgoCommand(given: Invocation): Promise<number> {
  const invocation = optimized(given);
  const {
    args,
    operands: [name],
    terminal,
  } = invocation;
  terminal.out = process.stderr;
  const scratch = mkdtempSync(`${tmpdir()}/lana-`);
  let folders: string[];
  try {
    // A generator of the project's is instrumented too, and what it counts during the build is no training.
    const training = changed(invocation, { training: true }, countingInto(`${scratch}/build`));
    const opened = await prepare(training);
    const program = programToRun(opened.project, name);
    checkTrainable(opened.session, program);
    if (!(await build(training, opened, runGoals(opened, program)))) return 1;
    terminal.line(terminal.paint.bold(`Training ${program.name}`));
    const env = { ...process.env, ...countingInto(`${scratch}/run`) };
    const code = await launch(program, { args: args.rest, with: args.last('with'), cwd: terminal.cwd, env });
    if (code !== 0) throw new LanaError(`${program.name} exited with code ${code}, so its counts were not kept.`);
    folders = keepCounts(opened.session, program, `${scratch}/run`);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  const opened = await prepare(invocation);
  const program = programToRun(opened.project, name);
  if (!(await build(invocation, opened, runGoals(opened, program)))) return 1;
  const [built, ...places] = [join(program.project.root, artifactOf(program).path), ...folders].map((path) =>
    relative(terminal.cwd, path),
  );
  const { profile } = invocation.request().variant;
  return succeed(
    invocation,
    `Optimized ${built}. Each build with --profile ${profile} now uses the counts in ${places.join(' and ')}.`,
  );
}

export async function coverageCommand(given: Invocation): Promise<number> {
  const asked = splitProfiles(given.request().variant.profile);
  const counts = openSettings(given.request()).settings.stack.includes('coverage');
  const invocation = counts ? given : changed(given, { profile: [...asked, 'coverage'].join() });
  const { args, operands, terminal, signal } = invocation;
  const opened = await prepare(invocation);
  const { session, project } = opened;
  const tests = testsToRun(project, operands);
  requireGcovr(session, project);
  const goals = [
    ...tests.map((unit) => session.planner.link(unit)),
    ...(operands.length > 0 ? [] : productCompiles(session, project)),
  ];
  if (!(await build(invocation, opened, goals))) return 1;
  const compiles = postOrder(goals, (task) => task.needs()).filter(({ kind }) => kind === 'compile');
  resetCounts(compiles);
  const passed = await build(
    invocation,
    opened,
    tests.map((unit) => session.planner.test(unit, args.rest)),
    { again: true },
  );
  if (signal.aborted) return 1;
  const own = compiles.filter((task) => task.project === project);
  const { table, lcov, html } = await reportCoverage(session, project, own, signal);
  terminal.write(table);
  terminal.line(`Wrote ${relative(terminal.cwd, html)} and ${relative(terminal.cwd, lcov)}`);
  return passed ? 0 : 1;
}
