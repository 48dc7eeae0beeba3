import { openSettings, runInTerminal, scriptOf, withoutSecrets } from '@lana/core';
import { build, prepare, type CommandCall } from '../build';
import { table } from '../table';

function list({ request, terminal }: CommandCall): number {
  const { scripts } = openSettings(request()).config;
  const rows = [...scripts].flatMap(([name, lines]) =>
    lines.map(({ condition, value }) => [
      condition === undefined ? name : `${name}[${condition}]`,
      withoutSecrets(value),
    ]),
  );
  terminal.line(rows.length > 0 ? table([['SCRIPT', 'COMMAND'], ...rows]).join('\n') : 'config.ini has no [scripts].');
  return 0;
}

export async function scriptCommand(invocation: CommandCall): Promise<number> {
  const {
    args,
    operands: [name],
    terminal,
    request,
  } = invocation;
  if (name === undefined) return list(invocation);
  terminal.out = process.stderr;
  const { session, project } = await prepare(invocation);
  const { line, units, warnings } = scriptOf(project, name, args.rest);
  for (const warning of warnings) terminal.problem(warning);
  if (
    !(await build(
      invocation,
      { session, project },
      units.map((unit) => session.planner.link(unit)),
    ))
  )
    return 1;
  terminal.write(project.settings.verbose ? `${withoutSecrets(line)}\n` : '');
  return runInTerminal([line], { cwd: project.root, env: { ...request().env, PWD: project.root }, shell: true });
}
