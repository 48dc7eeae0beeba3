// The commands that print what Lana knows.
import type { Opened } from '@lana/core';
import { isError, oneOf } from '@lana/core/base';
import {
  declaredKindOf,
  dependencyNames,
  describeUnits,
  devenvPaths,
  devenvScript,
  enteringCommand,
  outputOf,
  requireBuildable,
  SHELLS,
  usualShell,
} from '@lana/core/commands';
import { read, type CommandCall } from '../build';
import { parsed } from '../request';
import { table } from '../table';

/** Shows what is wrong, and still lets the command print the rest. */
function inspect(invocation: CommandCall, print: (opened: Opened) => string[]): number {
  const opened = read(invocation);
  requireBuildable(opened.project, opened.session.disk);
  const problems = [opened.project, ...opened.project.units].flatMap((owner) => owner.problems);
  problems.forEach((problem) => invocation.terminal.problem(problem));
  invocation.terminal.line(print(opened).join('\n'));
  return problems.some(isError) ? 1 : 0;
}

export function listCommand(invocation: CommandCall): number {
  return inspect(invocation, ({ session, project }) => {
    if (invocation.args.has('json')) {
      const { name, settings, common, shaders } = project;
      return [
        JSON.stringify(
          { name, profile: settings.profile, units: describeUnits(session, project), common, shaders },
          null,
          2,
        ),
      ];
    }
    const rows = project.units.map((unit) => [
      unit.name,
      declaredKindOf(unit),
      outputOf(unit) ?? '-',
      dependencyNames(unit).join(', '),
    ]);
    return table([['UNIT', 'KIND', 'OUTPUT', 'DEPENDS ON'], ...rows]);
  });
}

export function optionsCommand(invocation: CommandCall): number {
  const { args, terminal } = invocation;
  const { project } = read(invocation);
  const { conditions, problems } = project;
  const { options, checks } = conditions.vocabulary;
  const answers = checks.size > 0 ? project.answers() : undefined;
  problems.forEach((problem) => terminal.problem(problem));
  const valueOf = ({ name }: { name: string }): [string, unknown] => [name, conditions.valueOf(name)];
  if (args.has('json')) {
    const [ofOptions, ofChecks] = [options, checks].map((all) => Object.fromEntries([...all.values()].map(valueOf)));
    terminal.line(JSON.stringify({ options: ofOptions, checks: ofChecks }, null, 2));
    return problems.some(isError) ? 1 : 0;
  }
  const rows = [
    ...[...options.values()].map(({ name, value }) => {
      const now = conditions.valueOf(name);
      return [name, String(now), now === value ? 'option' : `option, by default ${value}`];
    }),
    ...[...checks.values()].map(({ name, text }) => [name, String(conditions.valueOf(name)), text]),
  ];
  terminal.line(
    rows.length > 0
      ? table([['NAME', 'VALUE', 'FROM'], ...rows]).join('\n')
      : 'config.ini has no [options] and no [checks].',
  );
  for (const [key, { output }] of args.has('verbose') ? (answers ?? []) : [])
    if (output) terminal.line(`\n${checks.get(key)?.name}:\n${output.trimEnd()}`);
  return problems.some(isError) ? 1 : 0;
}

export function graphCommand(invocation: CommandCall): number {
  return inspect(invocation, ({ project }) => {
    const nodes = project.units.map((unit) => ({ unit, needs: dependencyNames(unit) }));
    if (!invocation.args.has('dot'))
      return nodes.map(({ unit, needs }) => (needs.length > 0 ? `${unit.name} -> ${needs.join(', ')}` : unit.name));
    const quote = JSON.stringify;
    const lines = nodes.flatMap(({ unit, needs }) => [
      `  ${quote(unit.name)} [shape=${unit.kind === 'executable' || unit.kind === 'test' ? 'box' : 'ellipse'}];`,
      ...needs.map((need) => `  ${quote(unit.name)} -> ${quote(need)};`),
    ]);
    return [`digraph ${quote(project.name)} {`, ...lines, '}'];
  });
}

export function devenvCommand(invocation: CommandCall): number {
  const { args, terminal } = invocation;
  const shell = parsed(args, 'shell', oneOf(...SHELLS)) ?? usualShell();
  const { project } = read(invocation);
  if (!args.has('info')) {
    terminal.write(devenvScript(project, shell));
    return 0;
  }
  terminal.line(`Project ${project.name}, in ${project.root}`);
  for (const [name, folders] of devenvPaths(project))
    terminal.line(`${name} gains:\n${folders.map((folder) => `  ${folder}`).join('\n')}`);
  terminal.line(`Enter with: ${enteringCommand(shell)}\nLeave with: lana_deactivate`);
  return 0;
}
