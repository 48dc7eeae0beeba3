import type { Project } from '../model/project';
import { join } from '../paths';
import type { Session } from '../run/session';

export const COMPILE_COMMANDS = 'compile_commands.json';

/** Writes the compilation database from the plan, so it is complete whatever was built, restored or broken. */
export function writeCompileCommands(session: Session, project: Project): void {
  const { root } = project;
  const entries = session.planner.compiles(project).flatMap(({ steps }) =>
    steps.map(({ command: [program = '', ...args], subject, output }) => {
      const compiler = session.toolchain.locate(program, root) ?? program;
      return JSON.stringify({ directory: root, file: join(root, subject), arguments: [compiler, ...args], output });
    }),
  );
  const file = join(root, COMPILE_COMMANDS);
  session.disk.write(file, `[\n${entries.join(',\n')}\n]\n`);
}
