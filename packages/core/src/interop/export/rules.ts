// The plan as the rules of a build file for Ninja or Make. A used project is built by a call to its own file.
import { postOrder, unique } from '../../collections';
import { outputsOfRule, type Rule } from '../../features/rules/rule';
import { host } from '../../host';
import { artifactOf } from '../../model/outputs';
import { isBenchmark, rebase, type Project } from '../../model/project';
import { EXPORTED_LIST } from '../../ownership/traces';
import { asArgument, dirname, inShell, portable, relative } from '../../paths';
import { stateFolder } from '../../plan/layout';
import { withNeeds, type Task } from '../../plan/task';
import { modulesOf } from '../../plan/usage';
import { requireFeature } from '../../platforms/features';
import { throwFirstError } from '../../problem';
import type { Session } from '../../run/session';
import { kindOf } from '../../steps/kinds';
import {
  dllFoldersOf,
  exportedDepfile,
  fileIn,
  filesIn,
  outputsOfStep,
  productsOfStep,
  type Step,
} from '../../steps/step';
import { shellLine } from '../../text/shell';
import { dialectOf } from '../../toolchain/dialects';
import type { ExportRequest } from './request';

/** Leaves room on a command line for what stands around the tool's own arguments. */
function longestRecipe(): number {
  return host.longestCommand * 0.6;
}

interface Recipe {
  target: string;
  subject: string;
  /** What else it writes. */
  others: string[];
  /** Those of them that other rules read. */
  feeds: string[];
  /** What it cannot do without, and what else it read here. Another machine may lack those. */
  inputs: string[];
  found: string[];
  /** The aliases of the generated files that must be there first. */
  after: string[];
  recipe: string;
  depfile?: string;
}

export interface BuildFile {
  rules: Recipe[];
  /** By name: `all`, and `all-tests`, `all-examples` and `all-benchmarks` if there are any. */
  goals: [name: string, targets: string[]][];
  /** For each rule of generated code: a name for all its files. */
  aliases: [name: string, targets: string[]][];
  /** The used projects' folders, each with the files that this project takes from it. */
  used: [folder: string, files: string[]][];
}

/** The commands that write a file of text, also after the build folder has been removed. */
function writing({ path, text }: { path: string; text: string }): string[] {
  const { shell } = host;
  if (text.length > longestRecipe()) return [];
  return [shell.makeFolders([asArgument(dirname(path))]), shell.write(asArgument(path), text.trimEnd().split('\n'))];
}

/** These tools compare times, so a dependent waits for the library itself and not for its interface. */
function ruleFor(
  session: Session,
  step: Step,
  libraries: Map<string, string>,
  after: string[],
  { dryRun }: ExportRequest,
): Recipe {
  const { disk, toolchain, planner } = session;
  const { project, output } = step;
  const depfile = exportedDepfile(step);
  const { program, args, reports, foreign, takesNoFile } = session.invoke(step, { output, depfile, exported: true });
  const stub = session.stub(step);
  if (stub && !dryRun) disk.write(fileIn(step, stub.path), stub.text);
  const responseFile = `${stateFolder(project)}/export/${output.replaceAll('/', '+')}.rsp`;
  const long = !foreign && !takesNoFile && shellLine(args).length > longestRecipe();
  if (long && !dryRun) disk.write(fileIn(step, responseFile), dialectOf(project).responseFile(args));
  const programs = step.command.slice(0, 1).flatMap((name) => toolchain.locate(name, project.root) ?? []);
  const others = [...outputsOfStep(step), ...(step.besides ?? [])].filter(
    (path) => path !== output && path !== step.after?.interface && !planner.isWrittenBySeveral(project, path),
  );
  const written = new Set(filesIn(step, [output, ...others]));
  const read = [
    ...filesIn(step, step.inputs),
    ...session.optionalInputs(step).filter((path) => disk.holds(path)),
    ...(kindOf(step).unreported?.(step, reports === true, session) ?? []),
    ...programs,
  ].filter((path) => !written.has(path));
  const built = [...step.built, ...session.imports(step).map((one) => one.output)]
    .map((path) => fileIn(step, path))
    .map((path) => relative(project.root, libraries.get(path) ?? path));
  const { symlinks = [], copies = [], commands = [] } = step.after ?? {};
  // By this list Lana knows the files as its own, in any checkout.
  const left = outputsOfStep(step).filter((path) => !session.ownership(project).isInOwnFolder(path));
  const list = {
    path: step.depfile + EXPORTED_LIST,
    text: left.map((path) => relative(project.root, fileIn(step, path))).join('\n'),
  };
  const { shell } = host;
  const quoted = (path: string): string => shell.word(inShell(path));
  const lines = [
    shell.makeFolders(
      unique([output, ...others, ...(reports ? [depfile] : [])].map((path) => asArgument(dirname(path)))),
    ),
    shell.remove(quoted(output)),
    ...shell.findingDlls(dllFoldersOf(step)),
    // Without its map of modules a command cannot run, so it writes that anew.
    ...(stub && kindOf(step).resolve ? writing(stub) : []),
    foreign ? shell.nested(args.at(-1) ?? '') : shell.line([...program, ...(long ? [`@${responseFile}`] : args)]),
    ...symlinks.map((link) => shell.link(asArgument(output), asArgument(link))),
    ...copies.map(([from, to]) => shell.copy(quoted(from), quoted(to))),
    ...commands.map(shell.nested),
    ...(left.length > 0 ? writing(list) : []),
  ];
  return {
    target: output,
    subject: `${kindOf(step).name} ${step.subject}`,
    others: unique(others),
    feeds: (step.feeds ?? []).filter((path) => others.includes(path)),
    inputs: unique([...built, ...step.inputs]),
    found: unique(read.map((path) => portable(project.root, path))),
    after,
    recipe: lines.join(' && '),
    depfile: reports ? depfile : undefined,
  };
}

/** No rule reads a module, so a goal must name those that its programs load. */
function withModules(goal: readonly Task[]): Task[] {
  const isOwnModule = ({ kind, unit, project }: Task): boolean =>
    kind === 'link' && unit?.kind === 'module' && project === goal[0]?.project;
  return [...goal, ...withNeeds(goal).filter(isOwnModule)];
}

/** Unless this is a dry run, it also writes the stubs and response files that the rules read. */
export function buildFileOf(session: Session, project: Project, all: Project[], request: ExportRequest): BuildFile {
  const { planner } = session;
  requireFeature(project.settings.platform, 'export');
  const stepsOf = (owner: Project): Step[] =>
    [...owner.units.map((unit) => planner.link(unit)), ...owner.rules.map((rule) => planner.generate(rule))].flatMap(
      ({ steps }) => steps,
    );
  const helpers = project.rules.flatMap((rule) => planner.generate(rule).helpers ?? []);
  const libraries = new Map(
    [...all.flatMap(stepsOf), ...helpers.flatMap(({ steps }) => steps)].flatMap((step) => {
      const summary = step.after?.interface;
      return summary ? [[fileIn(step, summary), fileIn(step, step.output)] as const] : [];
    }),
  );
  const goals = [
    ['all', planner.whole(project)] as const,
    ...(['tests', 'examples', 'benchmarks'] as const).map(
      (role) =>
        [
          `all-${role}`,
          project.units
            .filter((unit) => (isBenchmark(unit) ? 'benchmarks' : unit.kind === 'test' ? 'tests' : unit.role) === role)
            .map((unit) => planner.link(unit)),
        ] as const,
    ),
  ].filter(([name, tasks]) => name === 'all' || tasks.length > 0);
  const tasks = postOrder(
    goals.flatMap(([, goal]) => goal),
    (task) => task.needs(),
  ).filter((task) => task.project.root === project.root);
  throwFirstError([...project.problems, ...tasks.flatMap((task) => task.problems)]);
  const products = tasks.flatMap(({ steps }) => steps.flatMap(productsOfStep));
  for (const path of request.dryRun ? [] : products) session.ownership(project).check(path);
  const aliasOf = (rule: Rule): string => `${rebase(rule.project, rule.folder, project)}/.all`;
  const exported = new Set<Step>();
  const rules = tasks.flatMap(({ steps, rules: before = [] }) =>
    postOrder(steps, (step) => session.imports(step))
      .filter((step) => !exported.has(step) && exported.add(step))
      .map((step) => ruleFor(session, step, libraries, before.map(aliasOf), request)),
  );
  const aliases = unique(tasks.flatMap(({ rules: before = [] }) => before)).map(
    (rule): BuildFile['aliases'][number] => [
      aliasOf(rule),
      outputsOfRule(rule).map((path) => rebase(rule.project, path, project)),
    ],
  );
  const read = new Set([...rules.flatMap((rule) => rule.inputs), ...aliases.flatMap(([, files]) => files)]);
  const modules = project.units
    .flatMap(modulesOf)
    .filter((one) => one.project !== project)
    .map((one) => rebase(one.project, artifactOf(one).file, project));
  const used = all
    .filter((other) => other !== project)
    .map((other): BuildFile['used'][number] => [
      relative(project.root, other.root),
      stepsOf(other)
        .flatMap((step) => [step.output, ...step.flagOutputs].map((path) => relative(project.root, fileIn(step, path))))
        .filter((file) => read.has(file) || modules.includes(file)),
    ]);
  return {
    rules,
    aliases,
    used: used.filter(([, files]) => files.length > 0),
    goals: goals.map(([name, goal]) => [
      name,
      unique([...withModules(goal).flatMap((task) => task.steps.map((step) => step.output)), ...modules]),
    ]),
  };
}
