import type { Disk } from '@lana/core';
import {
  dirname,
  escapes,
  groupBy,
  isInside,
  join,
  postOrder,
  relative,
  remember,
  unique,
  type Location,
} from '@lana/core/base';
import { outputOf } from '@lana/core/commands';
import {
  isProduct,
  LentProfiles,
  librariesOf,
  linksStatically,
  mainProgram,
  ownProfilesOf,
  userFiles,
  withUsed,
  Workspace,
  type Project,
  type Unit,
  type UnitKind,
} from '@lana/core/model';
import type { ProjectConfiguration, TargetConfiguration } from '@nx/devkit';
import { GUARD, guardInput, scopeOf, SOURCES, type Input } from '../../keys/inputs';
import { projectName, ruleName, shadersName, sharesProjectNode, unitName } from '../../names';
import type { TargetNames } from '../../target-names';
import { findProjects } from '../../workspace';
import { deletedSources } from '../affected/deleted-sources';
import { Inputs } from '../affected/inputs';
import { projectTargets } from '../targets/project-targets';
import { ruleTarget } from '../targets/rule-targets';
import { scriptTargets } from '../targets/script-targets';
import { SETTINGS, TargetWriter, type NxTraits, type View } from '../targets/target-writer';
import { shaderTargets, unitTargets } from '../targets/unit-targets';
import type { KeptNodes } from './stored-graph';

export interface GraphNode {
  project: Project;
  at: Location;
  config: ProjectConfiguration & { name: string };
  /** For a unit's own node: the absolute files whose includes its inputs follow. */
  followed?: string[];
  /** For a whole project's: whether an `#include` can change what its units link, or generate. */
  linksByIncludes?: boolean;
  /** For a whole project's: the nodes of what it builds, and its share of a dependent's inputs. */
  parts?: string[];
  forDependents?: Input[];
  /** For a mixed package's native half: what the package's files say of its targets, and whether no other plugin may be meant. */
  carried?: { owner: string; settings: [string, TargetConfiguration][]; isAlone: boolean };
  /** Whether it comes finished from the last graph. */
  kept?: true;
}

export interface GraphCircumstances {
  kept: KeptNodes;
  nx: NxTraits;
  names: TargetNames;
}

const KINDS: Record<UnitKind, string> = {
  executable: 'Program',
  test: 'Test',
  shared: 'Shared library',
  static: 'Static library',
  module: 'Module',
  headers: 'Header-only library',
};

function nodesOf(
  workspaceRoot: string,
  views: [View, ...View[]],
  archiveFor: Map<string, string[]>,
  { kept, nx, names }: GraphCircumstances,
): GraphNode[] {
  const { project } = views[0];
  const projectDir = relative(workspaceRoot, project.root);
  const writer = new TargetWriter(workspaceRoot, views, nx);
  // Tags are hashed, and the name of the checkout's own folder must not be.
  const tags = ['lana', `lana:${project.settings.project_name ?? (projectDir === '.' ? 'project' : project.name)}`];
  const units = [
    ...groupBy(
      views.flatMap((view) => view.project.units),
      (unit) => unit.name,
    ).values(),
  ].flatMap(([first]) => first ?? []);
  const node = (
    at: Location,
    name: string,
    root: string,
    description: string,
    rest: Partial<ProjectConfiguration>,
  ): GraphNode => ({
    project,
    at,
    config: { name, root, tags, metadata: { description, technologies: ['cpp'] }, ...rest },
  });
  const top = { file: project.config.file, line: 1 };
  const parts = units.filter((unit) => isProduct(unit) && !sharesProjectNode(unit));
  const whole = node(
    project.settings.places.project_name ?? top,
    projectName(project),
    projectDir,
    `C and C++ project in ${projectDir}`,
    {
      projectType: mainProgram(project) ? 'application' : 'library',
      targets: { ...projectTargets(writer, units, mainProgram(project)), ...scriptTargets(writer, names) },
      implicitDependencies: [
        ...(units.some(sharesProjectNode) ? [] : parts.map(unitName)),
        ...(project.settings.shaders_dir ? [shadersName(project)] : []),
      ],
    },
  );
  const owners = views.flatMap((view) => withUsed(view.project));
  whole.linksByIncludes = owners.some(
    ({ settings, rules, modules, units: all }) =>
      settings.auto_link || modules !== undefined || rules.length > 0 || all.some(({ qt }) => qt),
  );
  Object.assign(whole, { parts: parts.map(unitName), forDependents: [] });
  const nodes = [whole];
  const roots = new Set<string>();
  for (const unit of units) {
    const old = kept.get(unitName(unit));
    if (old) {
      if (!unit.inConfig) roots.add(unit.file);
      nodes.push({ project, at: unit.at, config: { ...old, name: unitName(unit) }, followed: [], kept: true });
      continue;
    }
    writer.followed.clear();
    const { targets, namedInputs } = unitTargets(writer, unit, archiveFor.get(`${project.root}\0${unit.name}`));
    const needs = unique(
      writer
        .versionsOf(unit.name)
        .flatMap(([, version]) => [
          ...version.dependencies.map((edge) => unitName(edge.unit)),
          ...version.rules.filter(({ owner }) => !owner).map(ruleName),
        ]),
    );
    if (sharesProjectNode(unit) && !whole.config.namedInputs) {
      const { config } = whole;
      config.namedInputs = { [SOURCES]: namedInputs[SOURCES] ?? [] };
      whole.forDependents = namedInputs.default;
      config.targets = { ...config.targets, ...targets, watch: config.targets?.watch ?? {} };
      config.implicitDependencies?.push(...needs);
      continue;
    }
    // Nx knows a project by its root, so a file that two units share, or one from elsewhere, cannot be that.
    const root = join(
      projectDir,
      unit.inConfig || escapes(unit.file) || roots.has(unit.file) ? `${unit.name}.unit` : unit.file,
    );
    if (!unit.inConfig) roots.add(unit.file);
    const description = `${unit.addon ? 'Node addon' : unit.benchmark ? 'Benchmark' : KINDS[unit.kind]} ${outputOf(unit) ?? unit.file} of ${project.name}`;
    const projectType = unit.kind === 'executable' || unit.kind === 'test' ? 'application' : 'library';
    const rest = { projectType, targets, namedInputs, implicitDependencies: needs } as const;
    nodes.push({ ...node(unit.at, unitName(unit), root, description, rest), followed: [...writer.followed] });
  }
  for (const [name, [first]] of groupBy(
    views.flatMap((view) => view.project.rules.filter(({ owner }) => !owner)),
    (rule) => rule.name,
  )) {
    const made = ruleTarget(writer, (rule) => rule.name === name);
    if (!first || !made) continue;
    const namedInputs = { [SOURCES]: made.sources, default: writer.forDependents() };
    const rest = {
      projectType: 'library',
      targets: { [made.name]: made.target },
      namedInputs,
      implicitDependencies: made.needs,
    } as const;
    nodes.push(
      node(first.at, ruleName(first), join(projectDir, `${name}.generate`), `Generated code of ${project.name}`, rest),
    );
  }
  if (project.settings.shaders_dir) {
    const root = join(projectDir, `${project.settings.src_dir}/shaders`);
    const rest = { projectType: 'library', ...shaderTargets(writer) } as const;
    nodes.push(
      node(project.settings.places.shaders_dir ?? top, shadersName(project), root, `Shaders of ${project.name}`, rest),
    );
  }
  const shared = { [SETTINGS]: [], [GUARD]: [guardInput(scopeOf(workspaceRoot, project))] };
  for (const { config } of nodes) config.namedInputs = { ...config.namedInputs, ...shared };
  return nodes;
}

/** For each shared library that another project links statically: the folders of those projects. */
function staticUsers(workspaceRoot: string, projects: Project[]): Map<string, string[]> {
  const users = new Map<string, string[]>();
  for (const project of projects) {
    const foreign = (unit: Unit): boolean => unit.kind === 'shared' && unit.project !== project;
    for (const library of postOrder(project.units.filter(linksStatically), librariesOf).filter(foreign)) {
      const key = `${library.project.root}\0${library.name}`;
      users.set(key, unique([...(users.get(key) ?? []), relative(workspaceRoot, project.root)]));
    }
  }
  return users;
}

/** Reads the workspace's projects into nodes. It runs no compiler, no hook and no download. */
export function inferNodes(
  disk: Disk,
  workspaceRoot: string,
  configFiles: readonly string[],
  circumstances: GraphCircumstances,
): GraphNode[] {
  // No environment: the graph is the same for every caller, and the keys cover CXX and its kin.
  const lent = new LentProfiles(
    disk,
    configFiles.map((file) => [dirname(join(workspaceRoot, file))]),
  );
  const workspaces = new Map<string | undefined, Workspace>();
  const under = (profile?: string): Workspace =>
    remember(workspaces, profile, () => new Workspace(disk, { profile }, {}, { lent }));
  const projects = findProjects(under(), workspaceRoot, configFiles);
  const folders = projects.flatMap(({ root, settings }) =>
    [settings.src_dir, 'include', 'tests', 'examples'].map((folder) => join(root, folder)),
  );
  const deleted = deletedSources(
    disk,
    workspaceRoot,
    folders.filter((folder) => isInside(workspaceRoot, folder)).map((folder) => relative(workspaceRoot, folder)),
    projects.flatMap(userFiles),
  );
  const viewOf = (root: string, profile?: string): View => {
    const project = under(profile).project(root);
    const units = new Map(project.units.toReversed().map((unit) => [unit.name, unit]));
    const inputs = new Inputs(disk, workspaceRoot, project, deleted);
    return { profile, project, units, inputs, planner: inputs.bench.planner };
  };
  const views = projects.map((project): [View, ...View[]] => [
    viewOf(project.root),
    ...ownProfilesOf(project).map((profile) => viewOf(project.root, profile)),
  ]);
  const archiveFor = staticUsers(
    workspaceRoot,
    views.flat().map((view) => view.project),
  );
  disk.followsIncludes = true;
  return views.flatMap((ofProject) => nodesOf(workspaceRoot, ofProject, archiveFor, circumstances));
}
