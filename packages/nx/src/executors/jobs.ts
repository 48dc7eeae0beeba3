// From Nx's tasks to Lana's.
import { commonRoles, outputsOf, type Session, type Task } from '@lana/core';
import { asProblem, host, LanaError, relative, remember, unique, type Problem } from '@lana/core/base';
import {
  checkProfile,
  isBuiltInProfile,
  ownProfilesOf,
  type Project,
  type Unit,
  type UnitKind,
} from '@lana/core/model';
import type { ExecutorContext, TargetConfiguration } from '@nx/devkit';
import { ARGUMENTS_VARIABLE } from '../keys/inputs';
import { variantOptionsOf, type BuildOptions, type VariantOptions } from '../options';
import { withUnshown, type GraphOutline } from '../project-list';
import { checkInferred } from '../target-defaults';
import { targetsBefore, tasksBefore } from '../task-graph';
import { needsSetup, type Reader } from '../workspace';
import { manualTasks } from './manual';

export type Work = 'compile' | 'link-exe' | 'link-shared' | 'archive' | 'generate' | 'shaders' | 'test' | 'lint';

export interface Order {
  /** Nx's id for the task. */
  id: string;
  projectName: string;
  targetName: string;
  options: BuildOptions;
}

export interface NxJob extends Order {
  /** The last is the goal. None if there is nothing to do, or a problem. */
  tasks: Task[];
  problem?: Problem;
}

const MANUAL_KINDS: Partial<Record<Work, UnitKind | 'objects'>> = {
  compile: 'objects',
  'link-exe': 'executable',
  'link-shared': 'shared',
  archive: 'static',
};

/** Whether the options of one of the targets before a task name this unit or rule. */
function isAmong(
  known: BuildOptions[],
  key: 'unit' | 'rule',
  { name, project }: Pick<Unit, 'name' | 'project'>,
  workspaceRoot: string,
): boolean {
  return known.some((one) => one[key] === name && one.projectDir === relative(workspaceRoot, project.root));
}

/** The graph has every branch of a condition, but only one value of a placeholder. */
function checkEdges({ kind, unit, helpers }: Task, known: BuildOptions[], workspaceRoot: string): void {
  if (kind !== 'link' || !unit?.project.conditions.varies) return;
  const edge = unit.dependencies.find((one) => !isAmong(known, 'unit', one.unit, workspaceRoot));
  const roles = commonRoles(unit).filter((role) => !helpers && !known.some(({ common }) => common === role));
  const needed = edge?.unit.name ?? roles.flatMap((role) => unit.project.common[role])[0];
  if (!needed) return;
  throw new LanaError(
    `With these options ${unit.name} needs ${needed}, which Nx's graph does not show. Name it under a condition, as in link[name=value], or set the options in a profile.`,
    edge?.at ?? unit.at,
  );
}

/** Setup may have brought files that need a rule, which the graph could not see. */
function checkRules({ rules = [], name }: Task, known: BuildOptions[], workspaceRoot: string): void {
  const rule = rules.find((one) => !isAmong(known, 'rule', one, workspaceRoot));
  if (rule)
    throw new LanaError(
      `${name} needs ${rule.folder}, which Nx's graph does not show. Run nx reset, or else nx g lana:init.`,
      rule.at,
    );
}

/** The projects that some orders are planned from, each under every variant that matters. */
export function projectsFor(work: Work, orders: readonly Order[], reader: Reader, flags: VariantOptions): Project[] {
  const own = orders.map(({ options }) => options);
  const plain = work === 'compile' ? [] : own.map((options) => ({ ...options, profile: undefined }));
  const open = (options: BuildOptions): Project[] =>
    [options.projectDir ?? [], options.archiveFor ?? []]
      .flat()
      .map((dir) => reader.project(dir, { ...options, ...flags }));
  return unique([...own, ...plain].flatMap(open));
}

/** Plans the jobs of one executor's run. `flags` are the command line's, which Nx gives to the first task alone. */
export class JobPlanner {
  private readonly units = new Map<Project, Map<string, Unit>>();

  constructor(
    readonly session: Session,
    private readonly work: Work,
    private readonly reader: Reader,
    private readonly flags: VariantOptions,
    private readonly context: ExecutorContext,
    private readonly outline?: GraphOutline,
  ) {}

  plan(order: Order): NxJob {
    try {
      return { ...order, tasks: this.tasksFor(order) };
    } catch (error) {
      return { ...order, tasks: [], problem: asProblem(error) };
    }
  }

  /** An inferred job's task as it would be with no profile, if its own is built in and config.ini adds nothing to it. */
  withoutProfile({ options }: Order): Task | undefined {
    const { profile = '', projectDir = '.' } = options;
    if (!isBuiltInProfile(profile) || ownProfilesOf(this.open(projectDir, options)).includes(profile)) return undefined;
    return this.inferred(this.work, { ...options, profile: undefined }, projectDir);
  }

  private open(dir: string, options: VariantOptions): Project {
    return this.reader.project(dir, { ...options, ...this.flags });
  }

  private targetOf(project: string, target: string): TargetConfiguration | undefined {
    return this.context.projectsConfigurations.projects[project]?.targets?.[target];
  }

  private inferred(work: string, options: BuildOptions, dir: string): Task | undefined {
    const { planner } = this.session;
    const { common } = options;
    const project = this.open(dir, options);
    if (work === 'shaders') return planner.shaders(project);
    if (work === 'generate' || work === 'moc')
      return project.rules.flatMap((rule) => (rule.name === options.rule ? planner.generate(rule) : []))[0];
    if (common) return common === 'all' ? planner.lint(project) : planner.common(project, common);
    const units = remember(
      this.units,
      project,
      () => new Map(project.units.toReversed().map((one) => [one.name, one])),
    );
    const unit = units.get(options.unit ?? '');
    if (unit && work === 'test')
      return planner.test(unit, JSON.parse(host.env[ARGUMENTS_VARIABLE] || '[]') as string[]);
    return unit && planner[work === 'compile' || work === 'lint' ? work : 'link'](unit);
  }

  private tasksFor(order: Order): Task[] {
    const { id, options, projectName, targetName } = order;
    const { disk, workspaceRoot } = this.reader;
    const root = this.context.projectsConfigurations.projects[projectName]?.root ?? '.';
    if (options.error) throw new LanaError(options.error);
    if (this.context.taskGraph?.tasks[id]?.overrides.profile)
      throw new LanaError(`Write -c ${options.profile} in place of --profile, so that it reaches every task.`);
    const kind = MANUAL_KINDS[this.work];
    if (kind && options.projectDir === undefined) {
      const target = { root, name: `${projectName}/${targetName}`, kind, options: { ...this.flags, ...options } };
      return manualTasks(disk, this.session.planner, workspaceRoot, target);
    }
    const project = this.open(options.projectDir ?? root, options);
    const profiles = ownProfilesOf(project);
    if (!profiles.includes(options.profile ?? '')) checkProfile(project.config, options.profile);
    const planned = this.inferred(this.work, options, options.projectDir ?? root);
    const task =
      planned && this.outline ? withUnshown(this.session.planner, planned, workspaceRoot, this.outline) : planned;
    // The graph has the units of every profile and every branch, and this build may leave some out.
    if (!task && profiles.length === 0 && !project.conditions.varies)
      throw new LanaError(`${options.rule ? 'Rule' : 'Unit'} not found: ${options.rule ?? options.unit}`, {
        file: project.config.file,
      });
    const target = this.targetOf(projectName, targetName);
    if (!task || !target || options.projectDir === undefined) return task ? [task] : [];
    const before = targetsBefore(this.context.projectsConfigurations.projects, projectName, targetName).map(
      ([, , one]) => one,
    );
    const known = before.map(({ options = {} }) => options as BuildOptions);
    checkRules(task, known, workspaceRoot);
    checkInferred(task, target, before, needsSetup(project));
    checkEdges(task, known, workspaceRoot);
    this.checkNeeds(order, task);
    return [...(task.helpers ?? []), task];
  }

  /** Nx settles each task's configuration by itself, so the tasks before this one may have built another variant. */
  private checkNeeds({ id, options }: Order, task: Task): void {
    const { tasks = {}, dependencies = {} } = this.context.taskGraph ?? {};
    for (const { target: before, overrides } of tasksBefore(dependencies, id).flatMap((other) => tasks[other] ?? [])) {
      const { executor = '', options: plain, configurations } = this.targetOf(before.project, before.target) ?? {};
      if (tasks[id]?.cache && !executor.startsWith('lana:') && executor !== 'nx:noop')
        throw new LanaError(
          `${id} waits for ${before.project}:${before.target}, whose files no key of Lana's can cover. Give it "cache": false, or run that command under [dependencies] in config.ini.`,
        );
      const theirs = { ...plain, ...configurations?.[before.configuration ?? ''], ...overrides } as BuildOptions;
      const [own, other] = [options, theirs].map((one) => JSON.stringify(variantOptionsOf({ ...one, ...this.flags })));
      if (own === other || !executor.startsWith('lana:') || theirs.projectDir === undefined) continue;
      const work = executor.slice('lana:'.length);
      const made = this.inferred(work, theirs, theirs.projectDir);
      const needed = this.inferred(
        work,
        { ...options, unit: theirs.unit, common: theirs.common, rule: theirs.rule },
        theirs.projectDir,
      );
      const lacking = needed && outputsOf(needed).find((path) => !made || !outputsOf(made).includes(path));
      if (!lacking) continue;
      throw new LanaError(
        `${task.name} needs ${lacking}, but ${before.project}:${before.target} was run with other settings. Give all of Lana's targets the same defaultConfiguration and options, or choose a profile with -c.`,
      );
    }
  }
}
