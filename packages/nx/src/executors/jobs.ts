// From Nx's tasks to Lana's.
import type { ExecutorContext } from '@nx/devkit';
import {
  asProblem,
  checkProfile,
  join,
  LanaError,
  ownProfiles,
  remember,
  Session,
  Workspace,
  type Planner,
  type Problem,
  type Project,
  type Task,
  type Unit,
  type UnitKind,
} from '@lana/core';
import { variantOf, type BuildOptions } from '../options';
import { checkInferred } from '../target-defaults';
import { needsSetup, openDisk } from '../workspace';
import { manualTasks } from './manual';

export type Work = 'compile' | 'link-exe' | 'link-shared' | 'archive' | 'shaders' | 'test' | 'lint';

export interface Order {
  /** Nx's id for the task. */
  id: string;
  projectName: string;
  targetName: string;
  options: BuildOptions;
}

export interface Job extends Order {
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

function inferredTask(
  planner: Planner,
  work: Work,
  project: Project,
  unit: Unit | undefined,
  { common }: BuildOptions,
): Task | undefined {
  if (work === 'shaders') return planner.shaders(project);
  if (common) return common === 'all' ? planner.lint(project) : planner.common(project, common);
  return unit && planner[work === 'compile' || work === 'test' || work === 'lint' ? work : 'link'](unit);
}

export function planJobs(
  work: Work,
  orders: Order[],
  workspaceRoot: string,
  context: ExecutorContext,
): { session: Session; jobs: Job[] } {
  const disk = openDisk(workspaceRoot);
  const workspaces = new Map<string, Workspace>();
  const open = (options: BuildOptions, dir: string): Project => {
    const variant = variantOf(options);
    return remember(workspaces, JSON.stringify(variant), () => new Workspace(disk, variant, process.env)).project(
      join(workspaceRoot, dir),
    );
  };
  const projects = orders.flatMap(({ options }) =>
    [options.projectDir ?? [], options.archiveFor ?? []].flat().map((dir) => open(options, dir)),
  );
  const session = new Session(disk, process.env, [...new Set(projects)]);
  const units = new Map<Project, Map<string, Unit>>();

  const tasksFor = ({ id, options, projectName, targetName }: Order): Task[] => {
    const root = context.projectsConfigurations.projects[projectName]?.root ?? '.';
    if (options.error) throw new LanaError(options.error);
    if (context.taskGraph?.tasks[id]?.overrides.profile) {
      throw new LanaError(`Write -c ${options.profile} in place of --profile, so that it reaches every task.`);
    }
    const kind = MANUAL_KINDS[work];
    if (kind && options.projectDir === undefined) {
      return manualTasks(disk, session.planner, workspaceRoot, {
        root,
        name: `${projectName}/${targetName}`,
        kind,
        options,
      });
    }
    const project = open(options, options.projectDir ?? root);
    checkProfile(project.config, options.profile);
    const unit = remember(units, project, () => new Map(project.units.toReversed().map((one) => [one.name, one]))).get(
      options.unit ?? '',
    );
    const task = inferredTask(session.planner, work, project, unit, options);
    // The graph has the units of every profile, and this one may leave some out.
    const profiles = ownProfiles(project.config).length > 0;
    if (!task && !profiles) throw new LanaError(`Unit not found: ${options.unit}`, { file: project.config.file });
    const target = context.projectsConfigurations.projects[projectName]?.targets?.[targetName];
    if (task && target && options.projectDir !== undefined) checkInferred(task, target, needsSetup(project));
    return task ? [task] : [];
  };
  const jobs = orders.map((order): Job => {
    try {
      return { ...order, tasks: tasksFor(order) };
    } catch (error) {
      return { ...order, tasks: [], problem: asProblem(error) };
    }
  });
  return { session, jobs };
}
