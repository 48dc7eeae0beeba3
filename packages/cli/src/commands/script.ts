import { openSettings, SCRIPT_VARIABLE, type Goals, type Opened } from '@lana/core';
import { host, withoutSecrets } from '@lana/core/base';
import { findingDlls, runInTerminal } from '@lana/core/commands';
import { scriptOf } from '@lana/core/model';
import { build, order, type CommandCall } from '../build';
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
  const plan = ({ session, project }: Opened): Goals<{ line: string; verbose: boolean; env: NodeJS.ProcessEnv }> => {
    const { line, units, warnings } = scriptOf(project, name, args.rest);
    for (const warning of warnings) terminal.problem(warning);
    return {
      tasks: units.map((unit) => session.planner.link(unit)),
      next: { line, verbose: project.settings.verbose, env: findingDlls(session.planner.context, units) },
    };
  };
  const { ok, next } = await build(invocation, order(invocation, { plan }), { uses: true });
  if (!ok) return 1;
  const { root, env } = request();
  terminal.write(next.verbose ? `${withoutSecrets(next.line)}\n` : '');
  return runInTerminal([next.line], {
    cwd: root,
    env: { ...env, ...next.env, PWD: root, [SCRIPT_VARIABLE]: String(host.pid) },
    shell: true,
  });
}
