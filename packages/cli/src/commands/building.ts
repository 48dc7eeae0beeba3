// The commands that build.
import { openSettings, type Goals, type Opened, type Task } from '@lana/core';
import { host, LanaError, relative } from '@lana/core/base';
import {
  archivesToInstall,
  install,
  launch,
  launchable,
  pack,
  programToRun,
  unitsToInstall,
  watch,
  type Launchable,
} from '@lana/core/commands';
import { requireUnit, type Project, type Unit } from '@lana/core/model';
import { build, buildAgain, order, setUp, succeed, type CommandCall } from '../build';
import { prefixOf } from './files';

function buildGoals({ session: { planner }, project }: Opened, names: string[]): Task[] {
  const isShaders = (name: string): boolean => name === 'shaders' && project.settings.shaders_dir !== undefined;
  if (names.length === 0) return planner.whole(project);
  return names.map((name) => (isShaders(name) ? planner.shaders(project) : planner.link(requireUnit(project, name))));
}

/** The build of some programs, and how to start each. A program needs its shaders to run, though not to link. */
export function runGoals({ session: { planner }, project }: Opened, programs: Unit[]): Goals<Launchable[]> {
  const shaders = project.settings.shaders_dir ? [planner.shaders(project)] : [];
  return {
    tasks: [...programs.map((unit) => planner.link(unit)), ...shaders],
    next: programs.map((unit) => launchable(planner, unit)),
  };
}

/** Returns the project, once all that is installed of it is built. */
async function buildForInstall(invocation: CommandCall): Promise<Opened | undefined> {
  const plan = (opened: Opened): Goals<Opened> => {
    const links = unitsToInstall(opened.project).map((unit) => opened.session.planner.link(unit));
    return { tasks: [...buildGoals(opened, []), ...links], next: opened };
  };
  const twinsOf = ({ session, project }: Opened): Task[] =>
    archivesToInstall(project).flatMap((unit) => session.planner.twin(unit) ?? []);
  let { ok, next } = await build(invocation, order(invocation, { plan }), { uses: true });
  if (ok && twinsOf(next).length > 0)
    ({ ok, next } = await buildAgain(invocation, (opened) => ({ tasks: twinsOf(opened), next: opened })));
  return ok ? next : undefined;
}

export async function buildCommand(invocation: CommandCall): Promise<number> {
  const { args, operands } = invocation;
  const plan = (opened: Opened): Goals => ({ tasks: buildGoals(opened, operands) });
  const { ok } = await build(invocation, order(invocation, { question: ['build', operands], plan }));
  return !ok ? 1 : args.has('dry-run') ? 0 : succeed(invocation);
}

export async function runCommand(invocation: CommandCall): Promise<number> {
  const { args, operands, terminal } = invocation;
  terminal.out = process.stderr;
  const plan = (opened: Opened): Goals<Launchable[]> => runGoals(opened, [programToRun(opened.project, operands[0])]);
  const {
    ok,
    next: [program],
  } = await build(invocation, order(invocation, { question: ['run', operands], plan }), { uses: true });
  if (!ok || !program) return 1;
  terminal.write('');
  return launch(program, { args: args.rest, with: args.last('with'), cwd: terminal.cwd, env: host.env });
}

/** The tests with these names, and by default all. */
export function testsToRun(project: Project, names: string[]): Unit[] {
  const isTest = (unit: Unit): boolean => unit.kind === 'test';
  const tests =
    names.length > 0 ? names.map((name) => requireUnit(project, name, isTest)) : project.units.filter(isTest);
  const other = tests.find((unit) => !isTest(unit));
  if (other) throw new LanaError(`${other.name} is not a test. Put it under tests/, or give it kind(test).`);
  if (tests.length === 0)
    throw new LanaError('This project has no tests. Add a file with a main under tests/, or a unit of the kind test.');
  return tests;
}

export async function testCommand(invocation: CommandCall): Promise<number> {
  const { operands, args } = invocation;
  const plan = ({ project, session }: Opened): Goals<number> => {
    const tests = testsToRun(project, operands);
    return { tasks: tests.map((unit) => session.planner.test(unit, args.rest)), next: tests.length };
  };
  const { ok, next: count } = await build(
    invocation,
    order(invocation, { question: ['test', operands, args.rest], plan }),
  );
  return ok ? succeed(invocation, `${count} ${count === 1 ? 'test' : 'tests'} passed.`) : 1;
}

export async function lintCommand(invocation: CommandCall): Promise<number> {
  const { operands } = invocation;
  const plan = ({ project, session }: Opened): Goals => {
    const owners =
      operands.length > 0 ? operands.map((name) => requireUnit(project, name)) : [...project.units, project];
    return { tasks: owners.map((owner) => session.planner.lint(owner)) };
  };
  const { ok } = await build(invocation, order(invocation, { question: ['lint', operands], plan }));
  return ok ? succeed(invocation, 'Lint passed.') : 1;
}

export async function setupCommand(invocation: CommandCall): Promise<number> {
  const { problems, config } = openSettings(invocation.request());
  problems.forEach((problem) => invocation.terminal.problem(problem));
  if (problems.some((problem) => !problem.warning)) return 1;
  await setUp(invocation);
  if (invocation.args.has('dry-run')) return 0;
  return succeed(
    invocation,
    config.dependencies.length > 0 ? 'Setup completed successfully!' : 'config.ini has no [dependencies].',
  );
}

export async function installCommand(invocation: CommandCall): Promise<number> {
  const { prefix, shown } = prefixOf(invocation, 'install');
  const opened = await buildForInstall(invocation);
  if (!opened) return 1;
  const { files, warnings } = install(opened.session, opened.project, prefix);
  for (const warning of warnings) invocation.terminal.problem(warning);
  return succeed(invocation, `Installed ${files.length} files in ${shown}`);
}

export async function packCommand(invocation: CommandCall): Promise<number> {
  const opened = await buildForInstall(invocation);
  if (!opened) return 1;
  const { file, warnings } = await pack(opened.session, opened.project);
  for (const warning of warnings) invocation.terminal.problem(warning);
  return succeed(invocation, `Wrote ${relative(invocation.terminal.cwd, file)}`);
}

export async function watchCommand(invocation: CommandCall): Promise<number> {
  const { args, operands, terminal, signal } = invocation;
  const plan = (opened: Opened): Goals<Launchable[]> =>
    args.has('run')
      ? runGoals(opened, [programToRun(opened.project, operands[0])])
      : { tasks: buildGoals(opened, operands), next: [] };
  const ordered = order(invocation, { question: ['watch', operands, args.has('run')], plan }, true);
  await watch({
    signal,
    launch: { args: args.rest, with: args.last('with'), cwd: terminal.cwd, env: host.env },
    onProblem: (problem) => terminal.problem(problem),
    onIdle: () => terminal.line(terminal.paint.dim('Watching for changes. Ctrl-C stops.')),
    run: async (builder, suspects) => {
      const { ok, next } = await build({ ...invocation, builder }, ordered, { suspects, uses: true });
      if (ok) succeed(invocation);
      return ok ? next[0] : undefined;
    },
  });
  return 0;
}
