import type { TargetConfiguration, TargetDependencyConfig } from '@nx/devkit';
import {
  commonRoles,
  isInside,
  isProgram,
  join,
  productsOf,
  profileNames,
  relative,
  ROLES,
  unique,
  type Planner,
  type Project,
  type Role,
  type Task,
  type Unit,
  type UnitKind,
} from '@lana/core';
import { keyPath, keyPathOf, SOURCES } from '../keys/key';
import { commonTarget, linkTarget, projectName, shadersName, unitName } from '../names';
import type { InferredOptions } from '../options';
import { needsSetup } from '../workspace';
import { escapeGlob, type Filesets } from './filesets';
import { COVERAGE_VARIABLE } from './hooks';
import type { Inputs } from './inputs';

/** A project under one of its profiles. */
export interface View {
  /** None for the plain settings. */
  profile?: string;
  project: Project;
  units: Map<string, Unit>;
  planner: Planner;
  inputs: Inputs;
}

export type Targets = Record<string, TargetConfiguration>;
type Input = NonNullable<TargetConfiguration['inputs']>[number];

interface NodeParts {
  targets: Targets;
  namedInputs: Record<string, Input[]>;
}

const LINK_EXECUTORS: Record<UnitKind, string> = {
  executable: 'lana:link-exe',
  test: 'lana:link-exe',
  shared: 'lana:link-shared',
  static: 'lana:archive',
  headers: 'lana:archive',
};

/** Matches no file. With it, Nx hashes a task after those that it depends on: after setup has renewed the keys. */
const AFTER_SETUP: Input = { dependentTasksOutputFiles: 'lana-setup' };

/**
 * No edge forwards parameters. Nx would forward them from any depth, so a program's own arguments would reach its
 * compiles. `--optimize` and its kin travel in the run file, and are hashed with the keys.
 */
function on(project: string, target: string): TargetDependencyConfig {
  return { projects: [project], target };
}

/**
 * Writes the targets of one project's nodes. Inputs and dependencies cannot vary with the configuration, so they are
 * the union over `views`: the plain settings, then each profile that config.ini defines.
 */
export class TargetWriter {
  private readonly project: Project;
  private readonly projectDir: string;
  private readonly configurations: Record<string, { profile: string }>;
  private readonly setup: TargetDependencyConfig[];

  constructor(
    private readonly workspaceRoot: string,
    private readonly views: [View, ...View[]],
  ) {
    this.project = views[0].project;
    this.projectDir = relative(workspaceRoot, this.project.root);
    this.configurations = Object.fromEntries(
      profileNames(this.project.config).map((profile) => [profile, { profile }]),
    );
    this.setup = needsSetup(this.project) ? [on(projectName(this.project), 'setup')] : [];
  }

  /** Each view that has the unit, with the unit as it is there. */
  versionsOf(name: string): [View, Unit][] {
    return this.views.flatMap((view) => {
      const unit = view.units.get(name);
      return unit ? [[view, unit] satisfies [View, Unit]] : [];
    });
  }

  forUnit(unit: Unit, archiveFor: string[] | undefined): NodeParts {
    const name = unitName(unit);
    const options = { unit: unit.name };
    const versions = this.versionsOf(unit.name);
    const compiles = versions.map(([view, version]): [View, Task] => [view, view.planner.compile(version)]);
    const links = versions.map(([view, version]): [View, Task] => [view, view.planner.link(version)]);
    const linkKey = this.key(keyPath(this.workspaceRoot, this.project, 'link', unit.name));
    const needed = versions.flatMap(([, version]) => version.dependencies.map((edge) => edge.unit));
    const common = commonRoles(unit).filter((role) => this.hasCommon(role));
    const targets: Targets = {
      compile: this.cached('lana:compile', options, compiles, [SOURCES], this.setup),
      [linkTarget(unit)]: this.cached(
        LINK_EXECUTORS[unit.kind],
        { ...options, archiveFor },
        links,
        [
          ...this.filesets(links, (inputs, sets, task) => inputs.addLink(sets, task, task.unit ?? unit)),
          linkKey,
          { dependentTasksOutputFiles: '**/*.o' },
          // A shared library counts by its interface alone.
          { dependentTasksOutputFiles: '**/*.{a,interface}', transitive: true },
        ],
        [
          { target: 'compile' },
          ...common.map((role) => on(projectName(this.project), commonTarget(role))),
          ...new Map(needed.map((other) => [unitName(other), on(unitName(other), linkTarget(other))])).values(),
        ],
      ),
    };
    const built = { target: linkTarget(unit) };
    if (unit.kind !== 'headers') {
      targets.lint = this.lint(
        options,
        versions.map(([view, version]) => [view, view.planner.lint(version)]),
        [SOURCES],
      );
    }
    if (unit.kind === 'test') {
      const loaded = { dependentTasksOutputFiles: '**/{link.d,archive.d}', transitive: true };
      const inputs = [linkKey, loaded, { env: 'LD_LIBRARY_PATH' }, { env: COVERAGE_VARIABLE }];
      targets.test = this.cached('lana:test', options, [], inputs, [built]);
    }
    if (isProgram(unit)) Object.assign(targets, this.running(unit, name));
    const commonKeys = common.map((role) =>
      this.key(keyPathOf(this.workspaceRoot, this.views[0].planner.common(this.project, role))),
    );
    return { targets, namedInputs: { [SOURCES]: this.sources(compiles), default: [SOURCES, linkKey, ...commonKeys] } };
  }

  forShaders(): NodeParts {
    const tasks = this.views.map((view): [View, Task] => [view, view.planner.shaders(view.project)]);
    const build = this.cached('lana:shaders', {}, tasks, [SOURCES], this.setup);
    return { targets: { build }, namedInputs: { [SOURCES]: this.sources(tasks), default: [SOURCES] } };
  }

  forProject(units: Unit[], program: Unit | undefined): Targets {
    const name = projectName(this.project);
    const own = units.find((unit) => unitName(unit) === name);
    const parts = [
      ...units.filter((unit) => unit.role === 'src').map((unit) => on(unitName(unit), linkTarget(unit))),
      ...this.shaders(),
    ];
    const afterBuild = { dependsOn: [{ target: 'build' }] };
    const targets: Targets = {
      // With no inputs, `nx affected` selects the units and not this, which would bring in all of them.
      build: {
        executor: 'nx:noop',
        cache: true,
        inputs: own ? [{ dependentTasksOutputFiles: '**/link.d' }] : [],
        outputs: [],
        dependsOn: parts,
      },
      ...(program && this.running(program, unitName(program))),
      watch: { ...this.plain('lana:watch'), continuous: true },
      clean: { ...this.plain('lana:clean'), configurations: undefined },
      setup: {
        ...this.plain('lana:setup'),
        dependsOn: this.project.uses
          .filter(
            (used) => isInside(this.workspaceRoot, used.root) && needsSetup(used) && !used.uses.includes(this.project),
          )
          .map((used) => on(projectName(used), 'setup')),
      },
      format: { ...this.plain('lana:format'), configurations: undefined },
      install: { ...this.plain('lana:install'), ...afterBuild },
      pack: { ...this.plain('lana:pack'), ...afterBuild },
    };
    const roles = ROLES.filter((role) => this.hasCommon(role));
    const linted = roles.flatMap((role) => {
      const tasks = this.views.map((view): [View, Task] => [view, view.planner.common(view.project, role)]);
      const inputs = this.sources(tasks);
      targets[commonTarget(role)] = this.cached('lana:compile', { common: role }, tasks, inputs, this.setup);
      return inputs;
    });
    if (roles.length > 0) {
      const tasks = this.views.map((view): [View, Task] => [view, view.planner.lint(view.project)]);
      targets[own ? 'lint-common' : 'lint'] = this.lint({ common: 'all' }, tasks, linted);
    }
    return targets;
  }

  /** Setup may write common sources that the graph has not seen. */
  private hasCommon(role: Role): boolean {
    return (
      this.views.some(({ project }) => project.common[role].length > 0) || (role === 'src' && this.setup.length > 0)
    );
  }

  private shaders(): TargetDependencyConfig[] {
    return this.project.settings.shaders_dir ? [on(shadersName(this.project), 'build')] : [];
  }

  private running(unit: Unit, name: string): Targets {
    const dependsOn = [on(name, linkTarget(unit)), ...this.shaders()];
    return {
      run: {
        ...this.plain('lana:run', { unit: unit.name }),
        dependsOn,
        inputs: [{ dependentTasksOutputFiles: '**/link.d' }],
      },
      watch: { ...this.plain('lana:watch', { unit: unit.name }), continuous: true },
    };
  }

  private lint(options: Partial<InferredOptions>, tasks: [View, Task][], sources: Input[]): TargetConfiguration {
    const settings = this.filesets(tasks, (inputs, sets, task, { planner }) =>
      inputs.addLint(sets, task, task.unit ? planner.providers(task.unit) : []),
    );
    const inputs = [...sources, ...settings, this.key(keyPath(this.workspaceRoot, this.project, 'lint', ''))];
    return this.cached('lana:lint', options, [], inputs, this.setup);
  }

  private sources(tasks: [View, Task][]): Input[] {
    const keys = unique(tasks.map(([, task]) => keyPathOf(this.workspaceRoot, task))).map((path) => this.key(path));
    return [...this.filesets(tasks, (inputs, sets, task) => inputs.addSources(sets, task)), ...keys];
  }

  private filesets(
    tasks: [View, Task][],
    add: (inputs: Inputs, sets: Filesets, task: Task, view: View) => void,
  ): string[] {
    const sets = this.views[0].inputs.newFilesets();
    for (const [view, task] of tasks) add(view.inputs, sets, task, view);
    return sets.list();
  }

  private key(path: string): Input {
    return { fileset: `{workspaceRoot}/${path}`, includeIgnored: true };
  }

  private plain(executor: string, options: Partial<InferredOptions> = {}): TargetConfiguration {
    return {
      executor,
      options: { projectDir: this.projectDir, ...options },
      configurations: this.configurations,
      continuous: false,
      inputs: [],
    };
  }

  private cached(
    executor: string,
    options: Partial<InferredOptions>,
    makers: [View, Task][],
    inputs: Input[],
    dependsOn: TargetDependencyConfig[],
  ): TargetConfiguration {
    const afterSetup = dependsOn === this.setup && dependsOn.length > 0 ? [AFTER_SETUP] : [];
    // Lana's version is in the key. Without this, Nx would count every npm package as an input.
    const all = [...inputs, ...afterSetup, { externalDependencies: [] }];
    const target = { ...this.plain(executor, options), cache: true, inputs: all, dependsOn };
    const byView = makers.map(([view, task]) => ({ profile: view.profile, outputs: this.outputs(task) }));
    const [plain] = byView;
    if (byView.every(({ outputs }) => outputs.join() === plain?.outputs.join())) {
      const fallback = `{options.profile ?? ${this.project.settings.profile}}`;
      return {
        ...target,
        outputs: (plain?.outputs ?? []).map((path) => `{workspaceRoot}/${path.replace('\0', fallback)}`),
      };
    }
    // A profile moves or renames the outputs, so each configuration names its own.
    const produces = (profile: string | undefined): string[] =>
      (byView.find((view) => view.profile === profile) ?? plain)?.outputs.map((path) =>
        path.replace('\0', profile ?? this.project.settings.profile),
      ) ?? [];
    return {
      ...target,
      outputs: Array.from(
        { length: Math.max(...byView.map(({ outputs }) => outputs.length)) },
        (_, index) => `{options.produces.${index}}`,
      ),
      options: { ...target.options, produces: produces(undefined) },
      configurations: Object.fromEntries(
        Object.keys(this.configurations).map((profile) => [profile, { profile, produces: produces(profile) }]),
      ),
    };
  }

  /** A task's outputs as escaped paths from the workspace's root, with a NUL for the profile's folder. */
  private outputs({ project: { root, settings }, folder = '', steps }: Task): string[] {
    const fromRoot = (path: string): string => escapeGlob(relative(this.workspaceRoot, join(root, path)));
    const inProfile = folder.slice(join(settings.build_dir, settings.profile).length);
    const products = steps.flatMap(productsOf).filter((path) => !isInside(folder, path));
    return [`${fromRoot(settings.build_dir)}/\0${escapeGlob(inProfile)}`, ...products.map(fromRoot)];
  }
}
