// From a rule to its steps, and what a unit's compiles get from rules.
import { remember, unique } from '../../collections';
import { HEADER_FOLDERS } from '../../flags/options';
import { host } from '../../host';
import { substitute } from '../../host/processes';
import { artifactOf } from '../../model/outputs';
import { commonUnit, rebase, type Unit } from '../../model/project';
import { requireUnit } from '../../model/unit-index';
import { asProgram, inShell, isAbsolute, isInside, join, relative, slashes } from '../../paths';
import type { Context } from '../../plan/context';
import { compileFlags, driverFor } from '../../plan/flags';
import { loadedUnits } from '../../plan/start';
import type { PlainTask } from '../../plan/task';
import { rulesOf } from '../../plan/usage';
import { isNative } from '../../platforms';
import { requireFeature } from '../../platforms/features';
import { guarded, LanaError, type Located, type Problem } from '../../problem';
import { fileIn } from '../../steps/step';
import { NAMING_PLACEHOLDER } from '../../text/shell';
import { dialectOf } from '../../toolchain/dialects';
import { builtInProgram } from './programs';
import type { Job, Rule, Tool } from './rule';
import { generateStep, type GenerateStep } from './step';

/** The unit that a tool stands for. In a cross build it is another, which is built for this machine. */
export function toolUnit({ toolchain }: Context, { of, unit }: Tool): Unit | undefined {
  if (!of) return undefined;
  const { project, name } = of;
  const isCross = !isNative(project.settings.platform) || toolchain.target(project).foreign;
  if (!isCross) return unit ?? requireUnit(project, name);
  if (!project.forHost)
    throw new LanaError(`${name} must be built for this machine. Choose a compiler for that under [profile.host].`);
  return requireUnit(project.forHost(), name);
}

type Additions = Pick<GenerateStep, 'programs' | 'driver'> & { words: Job['words'] };

/** moc reads a header as the compiler would, with its macros. What else the rule writes may not be there yet. */
function forMoc(context: Context, unit: Unit, { after }: Rule, problems: Problem[]): Omit<Additions, 'programs'> {
  const { project } = unit;
  const folders = rulesOf(context.usage, unit)
    .filter((rule) => !after.includes(rule))
    .map((rule) => rebase(rule.project, rule.folder, project));
  const all = context.toolchain.flags(project.root, compileFlags(context, unit, 'c++', problems));
  const kept = all.without(
    ({ role, value }) =>
      ['depfile', 'output', 'side-files'].includes(role) ||
      (role === 'include-dir' && folders.some((folder) => isInside(folder, value))),
  );
  const driver = driverFor(context, project, 'c++', kept);
  const cflags = driver.parsed.all(...HEADER_FOLDERS).map(({ value }) => `-I${value}`);
  guarded(problems, () => requireFeature(project.settings.platform, 'moc'), unit.at);
  const [program = '', ...args] = dialectOf(project).listMacros?.(driver, host.shell.nullDevice) ?? [];
  return { driver, words: { cflags, predefine: [host.shell.path(program), ...args] } };
}

function forGenerator(
  context: Context,
  rule: Rule,
  { value: name, at }: Located<string>,
  problems: Problem[],
): Additions {
  const { project, owner } = rule;
  const unit = typeof owner === 'object' ? owner : commonUnit(project, owner ?? 'src');
  const program = guarded(problems, () => builtInProgram(context.toolchain, project, name, unit.qt?.value), at) ?? name;
  const { driver, words } = name === 'moc' ? forMoc(context, unit, rule, problems) : { driver: undefined, words: {} };
  return { driver, programs: [{ value: program, at }], words: { ...words, [name]: [host.shell.path(program)] } };
}

/** `units` are those of the rule's tools that Lana builds. */
export function generateSteps(
  context: Context,
  rule: Rule,
  units: Map<Tool, Unit>,
  problems: Problem[],
): GenerateStep[] {
  const { project, tools } = rule;
  const fileOf = (unit: Unit): string => rebase(unit.project, artifactOf(unit).file, project);
  const built = unique([...units.values()].flatMap((unit) => [unit, ...loadedUnits(unit)]).map(fileOf));
  const wordOf = (tool: Tool): string => {
    const unit = units.get(tool);
    return unit ? asProgram(fileOf(unit)) : host.shell.path(tool.value);
  };
  const listed: Additions = {
    programs: tools.filter(({ of }) => !of),
    words: Object.fromEntries(tools.map((tool) => [tool.value, [wordOf(tool)]])),
  };
  const generators = new Map<string, Additions>();
  return rule.jobs.map((job) => {
    const { generator } = job;
    const { words: more, ...rest } = generator
      ? remember(generators, generator.value, () => forGenerator(context, rule, generator, problems))
      : listed;
    const words = new Map(Object.entries({ ...more, ...job.words }));
    const [program = ''] = (job.runsInside && generator && words.get(generator.value)) || [];
    if (generator && /[/\\]/.test(program) && !isAbsolute(slashes(program)))
      words.set(generator.value, [
        inShell(relative(join(project.root, rule.folder), join(project.root, slashes(program)))),
      ]);
    const line = substitute(job.command, NAMING_PLACEHOLDER, (written) => words.get(written.slice(1, -1)));
    return generateStep(rule, job, line, { ...rest, built });
  });
}

/** `files` are the absolute files that a rule's task left in its folder unasked, and that were removed. */
export function strayWarnings(task: PlainTask, [file]: string[]): Problem[] {
  const { author, folder = '' } = task;
  if (file === undefined || !author) return [];
  const message = `${author.title} wrote ${relative(fileIn(task, folder), file)}, which was removed. Add it to outputs.`;
  return [{ at: author.at, warning: true, message }];
}
