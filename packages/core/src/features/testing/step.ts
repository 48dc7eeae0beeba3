// Runs a test program. It passes when it exits with 0, unless its settings expect something else.
import { digest } from '../../digest';
import type { Exit } from '../../host/host';
import { isBuilt } from '../../model/files';
import { artifactOf } from '../../model/outputs';
import { rebase, SCRATCH, type TestSettings, type Unit } from '../../model/project';
import { isInside, join, relative } from '../../paths';
import type { Context } from '../../plan/context';
import { unitFolder } from '../../plan/layout';
import { loadedLibraries, startOf, type Start } from '../../plan/start';
import type { Location, Problem } from '../../problem';
import type { StepKind } from '../../steps/kind';
import { fileIn, newStep, type Step } from '../../steps/step';

interface TestStep extends Step {
  /** A file if the step has a `start`, or if it is among the inputs. Otherwise it is looked for on `PATH`. */
  program: string;
  programAt?: Location;
  /** For a program that Lana has built. */
  start?: Start;
  settings: Omit<TestSettings, 'program'>;
  /** Arguments from the command line. They are no part of the command, and so of no key. */
  more: string[];
}

export function testStep(context: Context, unit: Unit, more: string[], problems: Problem[]): Step {
  const { project, name: subject, verbose } = unit;
  const { program: given, ...settings } = unit.test ?? { args: [], env: [] };
  const { dir } = settings;
  const own = given ? given.unit : unit;
  const file = own && rebase(own.project, artifactOf(own).file, project);
  const loaded = own ? loadedLibraries(own).map((path) => relative(project.root, path)) : [];
  if (
    dir &&
    dir.value !== SCRATCH &&
    !isBuilt(project, dir.value) &&
    !context.toolchain.disk.isFolder(fileIn(unit, dir.value))
  )
    problems.push({ at: dir.at, message: `Folder not found: ${dir.value}` });
  const output = `${unitFolder(unit, 'link')}/test`;
  const program = file ?? given?.script ?? given?.value ?? '';
  const start = own && startOf(context, own);
  return newStep<TestStep>({
    kind: 'test',
    judges: true,
    alwaysRuns: true,
    project,
    subject,
    verbose,
    program,
    programAt: given?.at,
    start,
    settings,
    more,
    output,
    command: [...(start?.before ?? []), program, ...settings.args],
    depfile: `${output}.d`,
    built: [...(file ? [file] : []), ...loaded],
    inputs: [...unit.inputs, ...(given?.script && !own ? [given.script] : [])],
  });
}

function runsFile({ start, inputs, program }: TestStep): boolean {
  return start !== undefined || inputs.includes(program);
}

/** The project's files that a test's arguments and variables name. */
function namedFiles({ project, settings: { args, env, dir } }: TestStep): string[] {
  const folder = join(project.root, dir?.value ?? '.');
  return [...args, ...env]
    .map((word) => join(folder, word.slice(word.indexOf('=') + 1) || '.'))
    .filter(
      (path) => dir?.value !== SCRATCH && path !== folder && isInside(project.root, path) && !isBuilt(project, path),
    );
}

/** A test that was killed, or never started, has failed whatever was expected of it. */
function judged({ fails, prints, neverPrints }: TestSettings, exit: Exit): Exit {
  if (!exit.ok && !/ exited with code \d+$/.test(exit.failure ?? '')) return exit;
  const says = (pattern: string): boolean => new RegExp(pattern, 's').test(exit.output);
  const usual = prints === undefined ? exit.failure : says(prints) ? undefined : `it did not print ${prints}`;
  const fault = neverPrints !== undefined && says(neverPrints) ? `it printed ${neverPrints}` : usual;
  const failure = fails ? (fault ? undefined : 'it was to fail, and did not') : fault;
  return { ...exit, ok: !failure, failure };
}

export const TEST: StepKind<TestStep> = {
  name: 'test',
  verb: 'Testing',
  optionalInputs: namedFiles,
  mayWrite: namedFiles,

  tool(step, { toolchain, disk }) {
    const { project, program, start } = step;
    const { env, dir, timeout, fails, prints, neverPrints } = step.settings;
    const [emulator] = start?.before ?? [];
    const identity = (): string | undefined => {
      if (emulator)
        return toolchain.programIdentity(
          project,
          emulator,
          'Install it, or change emulator.',
          project.settings.places.emulator,
        );
      const advice = 'A test-program is a unit, a script, or a program on PATH.';
      return runsFile(step) ? undefined : toolchain.programIdentity(project, program, advice, step.programAt);
    };
    const runnable = start ? undefined : disk.stat(fileIn(step, program))?.runnable;
    return digest(JSON.stringify([identity(), runnable, env, dir?.value, timeout, fails, prints, neverPrints]));
  },

  invoke(step, { scratch = '.' }, { toolchain }) {
    const { program, start, settings, more } = step;
    // A test runs in its own folder, from which a relative path would lead elsewhere.
    const located = (name: string): string => toolchain.locate(name, step.project.root) ?? name;
    const before = start?.before.map((word, index) => (index === 0 ? located(word) : word)) ?? [];
    const own = settings.env.map((setting) => setting.split(/=(.*)/s, 2));
    return {
      program: [...before, ...(start?.guard ?? []), runsFile(step) ? fileIn(step, program) : located(program)],
      args: [...settings.args, ...more],
      foreign: true,
      env: { ...start?.env, ...(Object.fromEntries(own) as NodeJS.ProcessEnv) },
      cwd: settings.dir?.value === SCRATCH ? scratch : settings.dir?.value,
      timeout: settings.timeout,
    };
  },

  review({ settings, start }, ended) {
    const exit = judged(settings, ended);
    const failure = exit.failure?.replace(/^.*?(?= (?:exited with|was killed|timed out|could not start))/s, 'it');
    return { ...exit, failure: failure && (start?.hint ? `${failure}. ${start.hint}` : failure) };
  },
};
