// The commands that build in a profile of their own, and then run what they have built: bench, pgo and coverage.
import {
  artifactOf,
  asProblem,
  checkTrainable,
  countingInto,
  didYouMean,
  findUnit,
  host,
  isBenchmark,
  isProduct,
  isProgram,
  join,
  keepCounts,
  LanaError,
  launch,
  loadedLibraries,
  openSettings,
  postOrder,
  productCompiles,
  programToRun,
  relative,
  reportCoverage,
  requireGcovr,
  resetCounts,
  splitProfiles,
  temporaryFolder,
  throwFirstError,
  type Opened,
  type Project,
  type Unit,
  type Variant,
} from '@lana/core';
import { build, prepare, succeed, type CommandCall } from '../build';
import { runGoals, testsToRun } from './building';

function changed(invocation: CommandCall, variant: Variant, env?: NodeJS.ProcessEnv): CommandCall {
  const request = invocation.request();
  const other = { ...request, variant: { ...request.variant, ...variant }, env: { ...request.env, ...env } };
  return { ...invocation, request: () => other };
}

/** Puts `release` before the profiles on the command line, unless one of those optimizes already or is `debug`. */
function optimized(invocation: CommandCall): CommandCall {
  const asked = splitProfiles(invocation.request().variant.profile);
  const { debug, optimize, stack } = openSettings(invocation.request()).settings;
  const isSettled = asked.length > 0 && (optimize || !debug || stack.includes('debug'));
  return isSettled ? invocation : changed(invocation, { profile: ['release', ...asked].join() });
}

function benchmarkNamed(project: Project, name: string): Unit {
  const unit = findUnit(project, name, isBenchmark);
  if (unit) return unit;
  const hint = didYouMean(
    name,
    project.units.filter(isBenchmark).map((one) => one.name),
  );
  throw new LanaError(
    `${findUnit(project, name)?.name ?? name} is not a benchmark${hint}. A benchmark has kind(benchmark).`,
  );
}

export async function benchCommand(given: CommandCall): Promise<number> {
  const invocation = optimized(given);
  const { args, operands, terminal, signal } = invocation;
  terminal.out = process.stderr;
  const opened = await prepare(invocation);
  const { project } = opened;

  const units =
    operands.length > 0 ? operands.map((name) => benchmarkNamed(project, name)) : project.units.filter(isBenchmark);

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
    const code = await launch(unit, { args: args.rest, with: args.last('with'), cwd: project.root, env: host.env });
    if (code !== 0) failed.push(`${unit.name} exited with code ${code}.`);
  }
  terminal.complain(failed.map((line) => terminal.paint.red(line)).join('\n'));
  return failed.length > 0 ? 1 : 0;
}

/** Counts for one program can slow another, so none is chosen by guessing. */
function programToTrain(project: Project, name: string | undefined): Unit {
  const programs = project.units.filter((unit) => isProgram(unit) && isProduct(unit));
  if (name !== undefined || programs.length < 2) return programToRun(project, name);
  throw new LanaError(
    `Name the program to train: ${programs
      .slice(0, 8)
      .map((unit) => unit.name)
      .join(', ')}`,
  );
}

/** Runs a program that counts, and returns the folders that got the counts. */
async function train(
  { args, terminal }: CommandCall,
  { session }: Opened,
  program: Unit,
  folder: string,
): Promise<string[]> {
  terminal.line(terminal.paint.bold(`Training ${program.name}`));
  const env = { ...host.env, ...countingInto(folder) };
  const code = await launch(program, { args: args.rest, with: args.last('with'), cwd: terminal.cwd, env });
  if (code !== 0) throw new LanaError(`${program.name} exited with code ${code}, so its counts were not kept.`);
  return keepCounts(session, program, folder);
}

export async function pgoCommand(given: CommandCall): Promise<number> {
  const invocation = optimized(given);
  const { operands, terminal } = invocation;
  terminal.out = process.stderr;
  const scratch = temporaryFolder();
  let folders: string[] | undefined;
  try {
    // A generator of the project's is instrumented too, and what it counts during the build is no training.
    const counting = changed(invocation, { training: true }, countingInto(`${scratch}/build`));
    const opened = await prepare(counting);
    const program = programToTrain(opened.project, operands[0]);
    checkTrainable(opened.session, program);
    if (!(await build(counting, opened, runGoals(opened, program)))) {
      for (const file of loadedLibraries(program).filter((one) => host.fs.existsSync(one)))
        terminal.problem({
          warning: true,
          message: `${relative(terminal.cwd, file)} may now be the slow library that counts. Build it again before you use it.`,
        });
      return 1;
    }
    folders = await train(counting, opened, program, `${scratch}/run`).catch((error: unknown) => {
      terminal.problem(asProblem(error));
      return undefined;
    });
  } finally {
    host.fs.rmSync(scratch, { recursive: true, force: true });
  }
  // Also after a training that has failed, or the slow program that counts would stay.
  const opened = await prepare(invocation);
  const program = programToTrain(opened.project, operands[0]);
  const shown = (path: string): string => relative(terminal.cwd, join(program.project.root, path));
  const file = shown(artifactOf(program).path);
  if (!(await build(invocation, opened, runGoals(opened, program))))
    throw new LanaError(`${file} is still the slow program that counts. Build it again before you use it.`);
  if (!folders) return 1;
  const { profile } = invocation.request().variant;
  const places = folders.map(shown).join(' and ');
  return succeed(
    invocation,
    `Optimized ${file}. Each build with --profile ${profile} now uses the counts in ${places}.`,
  );
}

export async function coverageCommand(given: CommandCall): Promise<number> {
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
  const { table, shortfall, lcov, html } = await reportCoverage(session, project, own, signal);
  terminal.write(table);
  terminal.line(`Wrote ${relative(terminal.cwd, html)} and ${relative(terminal.cwd, lcov)}`);
  terminal.complain(shortfall ? terminal.paint.red(shortfall) : '');
  return passed && !shortfall ? 0 : 1;
}
