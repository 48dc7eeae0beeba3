// The targets that generate code.
import type { Task } from '@lana/core';
import { unique } from '@lana/core/base';
import { RULE_FOLDER, type Rule } from '@lana/core/model';
import type { TargetConfiguration, TargetDependencyConfig } from '@nx/devkit';
import { keyInput, keyPathOf, lateInput, LINKED, type Input } from '../../keys/inputs';
import { projectName, ruleName, unitName } from '../../names';
import { on, onLinks, type TargetWriter, type View } from './target-writer';

/** All that the rules before a task have written. */
export const GENERATED: Input = { dependentTasksOutputFiles: `**/*${RULE_FOLDER}/**`, transitive: true };

/** A rule from config.ini has a node. Lana's own belong to the node of their sources. */
function placeOf(rule: Rule): { node: string; target: string } {
  const { owner, project } = rule;
  if (typeof owner === 'string')
    return { node: projectName(project), target: owner === 'src' ? 'generate-common' : `generate-common-${owner}` };
  return { node: owner ? unitName(owner) : ruleName(rule), target: 'generate' };
}

export function edgesTo(rules: Rule[]): TargetDependencyConfig[] {
  const places = new Map(rules.map(placeOf).map((place) => [JSON.stringify(place), place]));
  return [...places.values()].map(({ node, target }) => on(node, target));
}

/** What a compile or a lint gets for the generated code that these compiles read. */
export function afterRules(
  writer: TargetWriter,
  compiles: [View, Task][],
): { inputs: Input[]; edges: TargetDependencyConfig[] } {
  const waiting = compiles.map(([, task]) => task).filter(({ rules }) => rules);
  return {
    inputs: unique(waiting.map((task) => keyPathOf(writer.workspaceRoot, task))).map(lateInput),
    edges: edgesTo(waiting.flatMap(({ rules = [] }) => rules)),
  };
}

interface RuleTarget {
  name: string;
  target: TargetConfiguration;
  /** The rule's files and its key, which a dependent's inputs should have too. */
  sources: Input[];
  /** The nodes that the rule needs. */
  needs: string[];
}

/** `isOne` picks a rule in each view. Nothing if none has it. */
export function ruleTarget(writer: TargetWriter, isOne: (rule: Rule) => boolean): RuleTarget | undefined {
  const versions = writer.views.flatMap((view) =>
    view.project.rules.filter(isOne).map((rule) => ({ view, rule, task: view.planner.generate(rule) })),
  );
  const [first] = versions;
  if (!first) return undefined;
  const tasks = versions.map(({ view, task }): [View, Task] => [view, task]);
  const ruleOf = new Map(versions.map(({ task, rule }) => [task, rule]));
  const sources = [
    ...writer.filesets(tasks, (inputs, sets, task) => inputs.addRule(sets, task, ruleOf.get(task) ?? first.rule)),
    keyInput(keyPathOf(writer.workspaceRoot, first.task)),
  ];
  const tools = versions.flatMap(({ rule }) => rule.tools.flatMap(({ unit }) => unit ?? []));
  const after = versions.flatMap(({ rule }) => rule.after);
  const inputs = [
    ...sources,
    ...(tools.length > 0 ? [LINKED] : []),
    ...(after.length > 0 ? [GENERATED] : []),
    ...afterRules(writer, tasks).inputs,
  ];
  const edges = [...writer.setup, ...onLinks(tools), ...edgesTo(after)];
  // Nx would make a second key too early, if the task were in one batch with the rules that it waits for.
  const executor = tasks.some(([, task]) => task.rules) ? 'lana:moc' : 'lana:generate';
  return {
    name: placeOf(first.rule).target,
    target: writer.cached(executor, { rule: first.rule.name }, tasks, inputs, edges),
    sources,
    needs: unique([...tools.map(unitName), ...after.map(ruleName)]),
  };
}
