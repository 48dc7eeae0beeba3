import { commonRoles, outputsOf, type Planner, type Task } from '@lana/core';
import { isInside, join, relative, remember, unique } from '@lana/core/base';
import { COUNTS_EXTENSION } from '@lana/core/keys';
import { profileNamesOf, type Project, type Role, type Unit } from '@lana/core/model';
import type { TargetConfiguration, TargetDependencyConfig } from '@nx/devkit';
import { CONFIGURATION_VARIABLE, GUARD, keyInput, keyPath, keyPathOf, SOURCES, type Input } from '../../keys/inputs';
import { linkTarget, projectName, shadersName, unitName } from '../../names';
import { NO_PROFILE, type InferredOptions } from '../../options';
import { needsSetup } from '../../workspace';
import { escapeGlob, type Filesets } from '../affected/filesets';
import type { Inputs } from '../affected/inputs';

/** A project under one of its profiles. */
export interface View {
  /** The plain settings have no profile. */
  profile?: string;
  project: Project;
  units: Map<string, Unit>;
  planner: Planner;
  inputs: Inputs;
}

/** What differs between the versions and settings of Nx. */
export interface NxTraits {
  /** Whether an option in `outputs` can have a default. */
  hasDefaultsInOutputs: boolean;
  /** Whether `nx affected` selects whole projects, and not tasks. */
  selectsProjects: boolean;
}

export type Targets = Record<string, TargetConfiguration>;

/**
 * An empty named input of every node. A task that asks for the whole project's depends on that node's configuration.
 * So `nx affected` selects it when config.ini changes, though the file is not hashed and a comment is no cache miss.
 */
export const SETTINGS = 'lanaSettings';

/**
 * An input that matches no file. With it, a task is affected when those before it are, and is hashed after setup has
 * renewed the keys.
 */
const AFTER_OTHERS: Input = { dependentTasksOutputFiles: 'lana-setup' };

/**
 * No edge forwards parameters. Nx would forward them from any depth, so a program's own arguments would reach its
 * compiles. `--optimize` and its kin travel in the run file, and are hashed with the keys.
 */
export function on(project: string, target: string): TargetDependencyConfig {
  return { projects: [project], target };
}

/** The edges to the links of some units, each once. */
export function onLinks(units: Unit[]): TargetDependencyConfig[] {
  return [...new Map(units.map((unit) => [unitName(unit), on(unitName(unit), linkTarget(unit))])).values()];
}

/**
 * Writes the targets of one project's nodes. Inputs and dependencies cannot vary with the configuration, so they are
 * the union over `views`: the plain settings, then each profile that config.ini defines.
 */
export class TargetWriter {
  readonly project: Project;
  private readonly projectDir: string;
  private readonly configInput: string;
  private readonly configurations: Record<string, { profile: string }>;
  private readonly commonInputs = new Map<Role, { inputs: Input[]; followed: string[] }>();
  readonly setup: TargetDependencyConfig[];
  /** The absolute files that the inputs so far were found by reading. */
  readonly followed = new Set<string>();

  constructor(
    readonly workspaceRoot: string,
    readonly views: [View, ...View[]],
    private readonly nx: NxTraits,
  ) {
    this.project = views[0].project;
    this.projectDir = relative(workspaceRoot, this.project.root);
    this.configInput = `{workspaceRoot}/${escapeGlob(relative(workspaceRoot, this.project.config.file))}`;
    this.configurations = Object.fromEntries(profileNamesOf(this.project).map((profile) => [profile, { profile }]));
    this.setup = needsSetup(this.project) ? [on(projectName(this.project), 'setup')] : [];
  }

  /** Each view that has the unit, with the unit as it is there. */
  versionsOf(name: string): [View, Unit][] {
    return this.views.flatMap((view) => {
      const unit = view.units.get(name);
      return unit ? [[view, unit] satisfies [View, Unit]] : [];
    });
  }

  /** Each view, with the task that `plan` gives for its project. */
  tasks(plan: (planner: Planner, project: Project) => Task): [View, Task][] {
    return this.views.map((view) => [view, plan(view.planner, view.project)]);
  }

  /** Setup may write common sources that the graph has not seen. */
  hasCommon(role: Role): boolean {
    return (
      this.views.some(({ project }) => project.common[role].length > 0) || (role === 'src' && this.setup.length > 0)
    );
  }

  shaders(): TargetDependencyConfig[] {
    return this.project.settings.shaders_dir ? [on(shadersName(this.project), 'build')] : [];
  }

  running(unit: Unit): Targets {
    const dependsOn = [...onLinks([unit]), ...this.shaders()];
    // Where Nx selects projects, it goes by the inputs of their targets. `run` is not cached.
    const roles = this.nx.selectsProjects ? commonRoles(unit).filter((role) => this.hasCommon(role)) : [];
    const common = roles.flatMap((role) => this.common(role)).filter((input) => typeof input === 'string');
    return {
      run: {
        ...this.plain('lana:run', { unit: unit.name }),
        dependsOn,
        inputs: [{ dependentTasksOutputFiles: '**/link.d' }, ...common],
      },
      watch: { ...this.plain('lana:watch', { unit: unit.name }), continuous: true },
    };
  }

  /**
   * A target that builds in a profile of its own. Nx cannot hand a profile to the tasks before it, so the target builds
   * them. It runs alone: other tasks would disturb what it measures, and write other programs to the same files.
   */
  measuring(executor: string, options: Partial<InferredOptions>, inputs: Input[]): TargetConfiguration {
    return { ...this.plain(executor, options), inputs, cache: false, parallelism: false };
  }

  lint(
    options: Partial<InferredOptions>,
    tasks: [View, Task][],
    sources: Input[],
    before: TargetDependencyConfig[] = this.setup,
  ): TargetConfiguration {
    const settings = this.filesets(tasks, (inputs, sets, task, { planner }) =>
      inputs.addLint(sets, task, task.unit ? planner.providers(task.unit) : []),
    );
    const inputs = [...sources, ...settings, keyInput(keyPath(this.workspaceRoot, this.project, 'lint', ''))];
    return this.cached('lana:lint', options, [], inputs, before);
  }

  sources(tasks: [View, Task][]): Input[] {
    const keys = unique(tasks.map(([, task]) => keyPathOf(this.workspaceRoot, task))).map((path) => keyInput(path));
    return [...this.filesets(tasks, (inputs, sets, task) => inputs.addSources(sets, task)), ...keys];
  }

  /** What another plugin's target gets when it asks for `^default`. Its inputs cannot name other projects. */
  forDependents(): Input[] {
    return [SOURCES, this.configInput, GUARD, { env: CONFIGURATION_VARIABLE }];
  }

  /** The files and the key of the common sources. Their negations would hide a unit's own files. */
  common(role: Role): Input[] {
    const { inputs, followed } = remember(this.commonInputs, role, () => {
      const tasks = this.tasks((planner, project) => planner.common(project, role));
      const sets = this.views[0].inputs.newFilesets();
      for (const [view, task] of tasks) view.inputs.addSources(sets, task);
      const key = keyInput(keyPathOf(this.workspaceRoot, this.views[0].planner.common(this.project, role)));
      return { inputs: [...sets.list().filter((glob) => !glob.startsWith('!')), key], followed: [...sets.files] };
    });
    for (const path of followed) this.followed.add(path);
    return inputs;
  }

  filesets(tasks: [View, Task][], add: (inputs: Inputs, sets: Filesets, task: Task, view: View) => void): string[] {
    const sets = this.views[0].inputs.newFilesets();
    for (const [view, task] of tasks) add(view.inputs, sets, task, view);
    for (const path of sets.files) this.followed.add(path);
    return sets.list();
  }

  plain(executor: string, options: Partial<InferredOptions> = {}): TargetConfiguration {
    return {
      executor,
      options: { projectDir: this.projectDir, ...options },
      configurations: this.configurations,
      continuous: false,
      inputs: [],
    };
  }

  cached(
    executor: string,
    options: Partial<InferredOptions>,
    makers: [View, Task][],
    inputs: Input[],
    dependsOn: TargetDependencyConfig[],
  ): TargetConfiguration {
    const isFirst = ['lana:compile', 'lana:lint', 'lana:shaders', 'lana:generate', 'lana:moc'].includes(executor);
    const after = isFirst && dependsOn.length > 0 ? [AFTER_OTHERS] : [];
    // Where Nx selects projects, it goes by the first of this pair. The second keeps the file out of the hash.
    const named = isFirst && this.nx.selectsProjects ? [this.configInput, `!${this.configInput}`] : [];
    const settings = [{ input: SETTINGS, projects: [projectName(this.project)] }, ...named];
    // Lana's version is in the key. Without the last input, Nx would count every npm package as one.
    const all = [...inputs, GUARD, ...settings, ...after, { externalDependencies: [] }];
    const target = { ...this.plain(executor, options), cache: true, inputs: all, dependsOn };
    const byView = makers.map(([view, task]) => ({ profile: view.profile, outputs: this.outputs(task, view) }));
    const [plain] = byView;
    // Nx would otherwise cache a program's counts with the objects beside them, and remove them when it restores those.
    // Beside a negation, a folder whose name has escapes matches only with the `/**`.
    const withoutCounts = (outputs: string[]): string[] =>
      executor === 'lana:compile'
        ? [`${outputs[0]}/**`, ...outputs.slice(1), `!${outputs[0]}/**/*${COUNTS_EXTENSION}`]
        : outputs;
    if (byView.every(({ outputs }) => outputs.join() === plain?.outputs.join())) {
      const { profile } = this.project.settings;
      const { hasDefaultsInOutputs } = this.nx;
      const fallback = hasDefaultsInOutputs ? `{options.profile ?? ${profile}}` : '{options.profile}';
      return {
        ...target,
        ...(plain && !hasDefaultsInOutputs && { options: { ...target.options, profile: profile + NO_PROFILE } }),
        outputs: withoutCounts((plain?.outputs ?? []).map((path) => `{workspaceRoot}/${path.replace('\0', fallback)}`)),
      };
    }
    // A profile moves or renames the outputs, so each configuration names its own.
    const produces = (profile: string | undefined): string[] =>
      (byView.find((view) => view.profile === profile) ?? plain)?.outputs.map((path) =>
        path.replace('\0', profile ?? this.project.settings.profile),
      ) ?? [];
    const length = Math.max(...byView.map(({ outputs }) => outputs.length));
    return {
      ...target,
      outputs: withoutCounts(Array.from({ length }, (_, index) => `{options.produces.${index}}`)),
      options: { ...target.options, produces: produces(undefined) },
      configurations: Object.fromEntries(
        Object.keys(this.configurations).map((profile) => [profile, { profile, produces: produces(profile) }]),
      ),
    };
  }

  /** A task's outputs as escaped paths from the workspace's root, its own folder first. A NUL stands for the profile. */
  private outputs(task: Task, { profile }: View): string[] {
    const { folder = '' } = task;
    const { root, settings } = task.project;
    const fromRoot = (path: string): string => escapeGlob(relative(this.workspaceRoot, join(root, path)));
    if (task.kind === 'generate') return [fromRoot(folder)];
    const inProfile = folder.slice(join(settings.build_dir, settings.profile).length);
    // Under a profile that only a used project defines, this one keeps its usual folder.
    const named = profile === undefined || profile === settings.profile ? '\0' : settings.profile;
    const kin =
      task.kind === 'link'
        ? task.steps.flatMap(({ output }) => settings.platform.withOtherCompilers?.(output) ?? [])
        : [];
    const others = unique([...outputsOf(task), ...kin]).filter(
      (path) => !isInside(folder, path) && isInside(this.workspaceRoot, join(root, path)),
    );
    return [`${fromRoot(settings.build_dir)}/${named}${escapeGlob(inProfile)}`, ...others.map(fromRoot)];
  }
}
