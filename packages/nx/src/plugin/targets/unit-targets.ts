// The targets of a unit's node, and of the shaders' node.
import { commonRoles, type Task } from '@lana/core';
import { copiedLibraries, generatedData, postLinkTools } from '@lana/core/keys';
import { hasOutput, isProgram, type Unit, type UnitKind } from '@lana/core/model';
import {
  ARGUMENTS_VARIABLE,
  COVERAGE_VARIABLE,
  keyInput,
  keyPath,
  LINKED,
  SOURCES,
  type Input,
} from '../../keys/inputs';
import { commonTarget, linkTarget, projectName } from '../../names';
import { PACKAGES, packagesTarget } from './npm-packages';
import { afterRules, GENERATED, ruleTarget } from './rule-targets';
import { on, onLinks, type Targets, type TargetWriter, type View } from './target-writer';

interface NodeParts {
  targets: Targets;
  namedInputs: Record<string, Input[]>;
}

const LINK_EXECUTORS: Record<UnitKind, string> = {
  executable: 'lana:link-exe',
  test: 'lana:link-exe',
  shared: 'lana:link-shared',
  module: 'lana:link-shared',
  static: 'lana:archive',
  headers: 'lana:archive',
};

export function unitTargets(writer: TargetWriter, unit: Unit, archiveFor: string[] | undefined): NodeParts {
  const { workspaceRoot, project } = writer;
  const options = { unit: unit.name };
  const versions = writer.versionsOf(unit.name);
  const tasksOf = (kind: 'compile' | 'link' | 'lint' | 'test'): [View, Task][] =>
    versions.map(([view, version]) => [view, view.planner[kind](version)]);
  const [compiles, links] = [tasksOf('compile'), tasksOf('link')];
  const linkKey = keyInput(keyPath(workspaceRoot, project, 'link', unit.name));
  const needed = versions.flatMap(([, version]) => version.dependencies.map((edge) => edge.unit));
  const common = commonRoles(unit).filter((role) => writer.hasCommon(role));
  const onPackages = versions.flatMap(([view, version]) =>
    [version, ...view.planner.providers(version)].filter(({ npmPackages }) => npmPackages.length > 0),
  );
  const generated = afterRules(writer, compiles);
  const before = [...writer.setup, ...(onPackages.length > 0 ? [{ target: PACKAGES }] : []), ...generated.edges];
  const sources = [SOURCES, ...generated.inputs];
  const own = versions.some(([, { rules }]) => rules.length > 0)
    ? ruleTarget(writer, ({ owner }) => typeof owner === 'object' && owner.name === unit.name)
    : undefined;
  const targets: Targets = {
    ...(onPackages.length > 0 && { [PACKAGES]: packagesTarget(workspaceRoot, onPackages) }),
    ...(own && { [own.name]: own.target }),
    compile: writer.cached('lana:compile', options, compiles, sources, before),
    [linkTarget(unit)]: writer.cached(
      LINK_EXECUTORS[unit.kind],
      { ...options, archiveFor },
      links,
      [
        ...writer.filesets(links, (inputs, sets, task) => inputs.addLink(sets, task, task.unit ?? unit)),
        linkKey,
        { dependentTasksOutputFiles: '**/*.{o,obj}' },
        // A shared library counts by its interface alone.
        { dependentTasksOutputFiles: '**/*.{a,lib,interface}', transitive: true },
        ...(versions.some(([, version]) => postLinkTools(version).length + copiedLibraries(version).length > 0)
          ? [LINKED]
          : []),
        ...(versions.some(([, version]) => generatedData(version).length > 0) ? [GENERATED] : []),
      ],
      [
        { target: 'compile' },
        ...common.map((role) => on(projectName(project), commonTarget(role))),
        ...onLinks(needed),
      ],
    ),
  };
  if (hasOutput(unit)) targets.lint = writer.lint(options, tasksOf('lint'), sources, before);
  if (unit.kind === 'test') {
    const inputs = [
      ...writer.filesets(tasksOf('test'), (own, sets, task) => own.addSteps(sets, task)),
      keyInput(keyPath(workspaceRoot, project, 'test', unit.name)),
      // The link's key has the prebuilt libraries which the test loads, also those that no linker has read.
      linkKey,
      LINKED,
      ...['LD_LIBRARY_PATH', COVERAGE_VARIABLE, ARGUMENTS_VARIABLE].map((env) => ({ env })),
    ];
    targets.test = writer.cached('lana:test', options, [], inputs, [{ target: linkTarget(unit) }]);
  }
  if (unit.benchmark) targets.bench = writer.measuring('lana:bench', options, ['default', '^default']);
  if (isProgram(unit) && hasOutput(unit)) Object.assign(targets, writer.running(unit));
  const commonInputs = common.flatMap((role) => writer.common(role));
  return {
    targets,
    namedInputs: {
      [SOURCES]: writer.sources(compiles),
      default: [...writer.forDependents(), linkKey, ...commonInputs, ...(own?.sources ?? [])],
    },
  };
}

export function shaderTargets(writer: TargetWriter): NodeParts {
  const tasks = writer.tasks((planner, project) => planner.shaders(project));
  const build = writer.cached('lana:shaders', {}, tasks, [SOURCES], writer.setup);
  return { targets: { build }, namedInputs: { [SOURCES]: writer.sources(tasks), default: writer.forDependents() } };
}
