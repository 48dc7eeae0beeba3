// The commands that build in a profile of their own, and then run what they have built: bench, pgo and coverage.
import { openSettings, withNeeds, type Goals, type Opened, type Session, type Task } from '@lana/core';
import {
  asProblem,
  didYouMean,
  host,
  join,
  LanaError,
  relative,
  temporaryFolder,
  throwFirstError,
} from '@lana/core/base';
import {
  checkTrainable,
  countingInto,
  keepCounts,
  launch,
  launchable,
  productCompiles,
  programToRun,
  reportCoverage,
  requireGcovr,
  resetCounts,
  type Launchable,
} from '@lana/core/commands';
import {
  artifactOf,
  findUnit,
  isBenchmark,
  isProduct,
  isProgram,
  loadedLibraries,
  splitProfiles,
  type Project,
  type Unit,
  type Variant,
} from '@lana/core/model';
import { build, buildAgain, order, succeed, type CommandCall } from '../build';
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

function benchmarksToRun(project: Project, names: string[]): Unit[] {
  const units =
    names.length > 0 ? names.map((name) => benchmarkNamed(project, name)) : project.units.filter(isBenchmark);
  if (units.length > 0) return units;
  throwFirstError([project, ...project.units].flatMap(({ problems }) => problems));
  throw new LanaError(
    'This project has no benchmarks. Put a program with the directive kind(benchmark) under benchmarks/.',
  );
}

export async function benchCommand(given: CommandCall): Promise<number> {
  const invocation = optimized(given);
  const { args, operands, terminal, signal } = invocation;
  terminal.out = process.stderr;
  const plan = (opened: Opened): Goals<Launchable[]> => runGoals(opened, benchmarksToRun(opened.project, operands));
  const { ok, next: units } = await build(invocation, order(invocation, { question: ['bench', operands], plan }), {
    uses: true,
  });
  if (!ok) return 1;
  const failed: string[] = [];
  for (const unit of units) {
    if (signal.aborted) return 1;
    terminal.line(terminal.paint.bold(`Running ${unit.name}`));
    const code = await launch(unit, {
      args: args.rest,
      with: args.last('with'),
      cwd: invocation.request().root,
      env: host.env,
    });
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
  session: Session,
  program: Unit,
  folder: string,
): Promise<string[]> {
  terminal.line(terminal.paint.bold(`Training ${program.name}`));
  const env = { ...host.env, ...countingInto(folder) };
  const code = await launch(launchable(session.planner, program), {
    args: args.rest,
    with: args.last('with'),
    cwd: terminal.cwd,
    env,
  });
  if (code !== 0) throw new LanaError(`${program.name} exited with code ${code}, so its counts were not kept.`);
  return keepCounts(session, program, folder);
}

export async function pgoCommand(given: CommandCall): Promise<number> {
  const invocation = optimized(given);
  const { operands, terminal } = invocation;
  terminal.out = process.stderr;
  const planFor =
    (check?: typeof checkTrainable) =>
    (opened: Opened): Goals<Unit> => {
      const program = programToTrain(opened.project, operands[0]);
      check?.(opened.session, program);
      return { tasks: runGoals(opened, [program]).tasks, next: program };
    };
  const scratch = temporaryFolder();
  let folders: string[] | undefined;
  try {
    // A generator of the project's is instrumented too, and what it counts during the build is no training.
    const counting = changed(invocation, { training: true }, countingInto(`${scratch}/build`));
    const {
      ok,
      session,
      next: program,
    } = await build(counting, order(counting, { plan: planFor(checkTrainable) }), { uses: true });
    if (!ok) {
      for (const file of loadedLibraries(program).filter((one) => host.fs.existsSync(one)))
        terminal.problem({
          warning: true,
          message: `${relative(terminal.cwd, file)} may now be the slow library that counts. Build it again before you use it.`,
        });
      return 1;
    }
    folders = await train(counting, session, program, `${scratch}/run`).catch((error: unknown) => {
      terminal.problem(asProblem(error));
      return undefined;
    });
  } finally {
    host.fs.rmSync(scratch, { recursive: true, force: true });
  }
  // Also after a training that has failed, or the slow program that counts would stay.
  const { ok, next: program } = await build(invocation, order(invocation, { plan: planFor() }));
  const shown = (path: string): string => relative(terminal.cwd, join(program.project.root, path));
  const file = shown(artifactOf(program).path);
  if (!ok) throw new LanaError(`${file} is still the slow program that counts. Build it again before you use it.`);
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
  const planPrograms = ({ session, project }: Opened): Goals<Task[]> => {
    const links = testsToRun(project, operands).map((unit) => session.planner.link(unit));
    requireGcovr(session, project);
    const tasks = [...links, ...(operands.length > 0 ? [] : productCompiles(session, project))];
    return { tasks, next: withNeeds(tasks).filter(({ kind }) => kind === 'compile') };
  };
  const {
    ok,
    session,
    next: compiles,
  } = await build(invocation, order(invocation, { plan: planPrograms }), { uses: true });
  if (!ok) return 1;
  resetCounts(compiles);
  const plan = (opened: Opened): Goals => ({
    tasks: testsToRun(opened.project, operands).map((unit) => opened.session.planner.test(unit, args.rest)),
  });
  const { ok: passed } = await buildAgain(invocation, plan);
  if (signal.aborted) return 1;
  const project = session.planner.projects.at(-1) as Project;
  const own = compiles.filter((task) => task.project === project);
  const { table, shortfall, lcov, html } = await reportCoverage(session, project, own, signal);
  terminal.write(table);
  terminal.line(`Wrote ${relative(terminal.cwd, html)} and ${relative(terminal.cwd, lcov)}`);
  terminal.complain(shortfall ? terminal.paint.red(shortfall) : '');
  return passed && !shortfall ? 0 : 1;
}
