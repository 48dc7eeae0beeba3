// The commands that build.
import {
  affectedUnits,
  archivesToInstall,
  Disk,
  editionOf,
  fileCacheOf,
  host,
  install,
  isCalledByHook,
  isProduct,
  join,
  LanaError,
  launch,
  openSettings,
  pack,
  postOrder,
  programToRun,
  relative,
  requireUnit,
  SOURCE_SUMMARY,
  Stamp,
  stateFolder,
  unitsToInstall,
  unusedRules,
  watch,
  type Opened,
  type Project,
  type Task,
  type Unit,
} from '@lana/core';
import { build, observeSetup, prepare, readBuildable, setUp, succeed, type CommandCall } from '../build';
import { prefixOf } from './files';

/** With `edited`, the same build has succeeded before, and only the text of those files has changed since. */
function buildGoals({ session, project }: Opened, names: string[], edited?: string[]): Task[] {
  const { planner } = session;
  const hasShaders = project.settings.shaders_dir !== undefined && (names.length === 0 || names.includes('shaders'));
  const named = names.filter((name) => !(hasShaders && name === 'shaders')).map((name) => requireUnit(project, name));
  const units = names.length === 0 ? project.units.filter(isProduct) : named;
  const links = (edited ? affectedUnits(session, project, units, edited) : units).map((unit) => planner.link(unit));
  const rules = names.length === 0 ? unusedRules(project).map((rule) => planner.generate(rule)) : [];
  return [...links, ...rules, ...(hasShaders ? [planner.shaders(project)] : [])];
}

/** A program needs its shaders to run, though not to link. */
export function runGoals({ session: { planner }, project }: Opened, program: Unit): Task[] {
  return [planner.link(program), ...(project.settings.shaders_dir ? [planner.shaders(project)] : [])];
}

async function buildForInstall(invocation: CommandCall, opened: Opened): Promise<boolean> {
  const { planner } = opened.session;
  const links = unitsToInstall(opened.project).map((unit) => planner.link(unit));
  if (!(await build(invocation, opened, [...buildGoals(opened, []), ...links]))) return false;
  const twins = archivesToInstall(opened.project).flatMap((unit) => planner.twin(unit) ?? []);
  return twins.length === 0 || build(invocation, opened, twins);
}

export async function buildCommand(invocation: CommandCall): Promise<number> {
  const { args, operands, request } = invocation;
  const disk = await setUp(invocation);
  const settings = openSettings(request());
  const plain = !settings.settings.verbose && !args.has('dry-run') && !args.has('trace') && !isCalledByHook(host.env);
  const { env, ...asked } = request();
  const stamp = new Stamp<string>(join(settings.root, `${stateFolder(settings)}/stamp`), [asked, operands], env);
  const found = plain ? stamp.check(new Disk(disk.cache), SOURCE_SUMMARY) : undefined;
  if (found?.edited.length === 0) return succeed(invocation);
  // The rest needs a second look, since another build may write there until this one has the lock.
  if (found) disk.inherit(found.disk, (path) => !SOURCE_SUMMARY.covers(path));
  const opened = readBuildable(invocation, disk);
  const edition = (): string => editionOf(opened.session, opened.project);
  const base = found && found.answer === edition() ? found : undefined;
  const goals = buildGoals(opened, operands, base?.edited);
  let hasWaited = false;
  const onWait = (): unknown => (hasWaited = true);
  if (!(await build(invocation, opened, goals, { samePlan: base !== undefined, onWait }))) return 1;
  // The stamp spoke of the units that no edit has reached before the other build wrote them.
  if (base && hasWaited) return buildCommand(invocation);
  // A stamped build would not repeat the warnings.
  const warned = postOrder(goals, (task) => task.needs()).some(
    (task) => task.problems.length + task.project.problems.length > 0,
  );
  if (plain && !warned && opened.session.mayBeStamped) {
    if (base) stamp.renew(base, disk, SOURCE_SUMMARY, edition());
    else stamp.write(disk.observations(SOURCE_SUMMARY), edition());
  }
  return args.has('dry-run') ? 0 : succeed(invocation);
}

export async function runCommand(invocation: CommandCall): Promise<number> {
  const { args, operands, terminal } = invocation;
  terminal.out = process.stderr;
  const opened = await prepare(invocation);
  const program = programToRun(opened.project, operands[0]);
  if (!(await build(invocation, opened, runGoals(opened, program)))) return 1;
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
  const opened = await prepare(invocation);
  const { project, session } = opened;
  const tests = testsToRun(project, invocation.operands);
  const ok = await build(
    invocation,
    opened,
    tests.map((unit) => session.planner.test(unit, invocation.args.rest)),
  );
  return ok ? succeed(invocation, `${tests.length} ${tests.length === 1 ? 'test' : 'tests'} passed.`) : 1;
}

export async function lintCommand(invocation: CommandCall): Promise<number> {
  const opened = await prepare(invocation);
  const { project, session } = opened;
  const owners =
    invocation.operands.length > 0
      ? invocation.operands.map((name) => requireUnit(project, name))
      : [...project.units, project];
  const ok = await build(
    invocation,
    opened,
    owners.map((owner) => session.planner.lint(owner)),
  );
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
  const opened = await prepare(invocation);
  if (!(await buildForInstall(invocation, opened))) return 1;
  const { files, warnings } = install(opened.session, opened.project, prefix);
  for (const warning of warnings) invocation.terminal.problem(warning);
  return succeed(invocation, `Installed ${files.length} files in ${shown}`);
}

export async function packCommand(invocation: CommandCall): Promise<number> {
  const opened = await prepare(invocation);
  if (!(await buildForInstall(invocation, opened))) return 1;
  const { file, warnings } = await pack(opened.session, opened.project);
  for (const warning of warnings) invocation.terminal.problem(warning);
  return succeed(invocation, `Wrote ${relative(invocation.terminal.cwd, file)}`);
}

export async function watchCommand(invocation: CommandCall): Promise<number> {
  const { args, operands, terminal, signal, request } = invocation;
  const first = openSettings(request());
  await watch({
    signal,
    cache: fileCacheOf(first),
    launch: { args: args.rest, with: args.last('with'), cwd: terminal.cwd, env: host.env },
    onProblem: (problem) => terminal.problem(problem),
    onIdle: () => terminal.line(terminal.paint.dim('Watching for changes. Ctrl-C stops.')),
    build: async (disk) => {
      let opened: Opened | undefined;
      try {
        opened = await prepare(invocation, disk);
      } finally {
        if (!opened || opened.project.uses.length + opened.project.config.dependencies.length > 0)
          observeSetup(invocation, disk);
      }
      const program = args.has('run') ? programToRun(opened.project, operands[0]) : undefined;
      const ok = await build(invocation, opened, program ? runGoals(opened, program) : buildGoals(opened, operands));
      if (ok) succeed(invocation);
      return ok ? program : undefined;
    },
  });
  return 0;
}
