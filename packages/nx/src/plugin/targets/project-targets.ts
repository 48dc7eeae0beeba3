// The targets of the node that stands for a whole project.
import { unusedRules } from '@lana/core';
import { isInside } from '@lana/core/base';
import { isBenchmark, isProduct, isProgram, ROLES, type Unit } from '@lana/core/model';
import { SOURCES } from '../../keys/inputs';
import { commonTarget, linkTarget, projectName, sharesProjectNode, unitName } from '../../names';
import { needsSetup } from '../../workspace';
import { afterRules, edgesTo, ruleTarget } from './rule-targets';
import { on, type Targets, type TargetWriter } from './target-writer';

function measuringTargets(writer: TargetWriter, units: Unit[]): Targets {
  const benchmarks = units
    .filter(isBenchmark)
    .map((unit) => ({ ...on(unitName(unit), 'bench'), params: 'forward' as const }));
  const names = units.filter((unit) => !sharesProjectNode(unit)).map(unitName);
  const sources = [{ input: 'default', projects: names }, ...(units.some(sharesProjectNode) ? [SOURCES] : [])];
  return {
    ...(benchmarks.length > 0 && { bench: { executor: 'nx:noop', inputs: [], dependsOn: benchmarks } }),
    ...(units.some(({ kind }) => kind === 'test') && { coverage: writer.measuring('lana:coverage', {}, sources) }),
    ...(units.some(isProgram) && { pgo: writer.measuring('lana:pgo', {}, []) }),
  };
}

export function projectTargets(writer: TargetWriter, units: Unit[], program: Unit | undefined): Targets {
  const { workspaceRoot, project } = writer;
  const name = projectName(project);
  const own = units.find((unit) => unitName(unit) === name);
  const parts = [
    ...units.filter(isProduct).map((unit) => on(unitName(unit), linkTarget(unit))),
    ...edgesTo(writer.views.flatMap((view) => unusedRules(view.project))),
    ...writer.shaders(),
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
    ...(program && writer.running(program)),
    watch: { ...writer.plain('lana:watch'), continuous: true },
    clean: { ...writer.plain('lana:clean'), configurations: undefined },
    setup: {
      ...writer.plain('lana:setup'),
      dependsOn: project.uses
        .filter((used) => isInside(workspaceRoot, used.root) && needsSetup(used) && !used.uses.includes(project))
        .map((used) => on(projectName(used), 'setup')),
    },
    format: { ...writer.plain('lana:format'), configurations: undefined },
    install: { ...writer.plain('lana:install'), ...afterBuild },
    uninstall: { ...writer.plain('lana:uninstall'), configurations: undefined },
    pack: { ...writer.plain('lana:pack'), ...afterBuild },
    ...measuringTargets(writer, units),
  };
  const roles = ROLES.filter((role) => writer.hasCommon(role));
  const before = [...writer.setup];
  const linted = roles.flatMap((role) => {
    const tasks = writer.tasks((planner, version) => planner.common(version, role));
    const generated = afterRules(writer, tasks);
    const rule = ruleTarget(writer, ({ owner }) => owner === role);
    if (rule) targets[rule.name] = rule.target;
    before.push(...generated.edges);
    const inputs = [...writer.sources(tasks), ...generated.inputs];
    const edges = [...writer.setup, ...generated.edges];
    targets[commonTarget(role)] = writer.cached('lana:compile', { common: role }, tasks, inputs, edges);
    return inputs;
  });
  if (roles.length > 0) {
    const tasks = writer.tasks((planner, version) => planner.lint(version));
    targets[own ? 'lint-common' : 'lint'] = writer.lint({ common: 'all' }, tasks, linted, before);
  }
  return targets;
}
