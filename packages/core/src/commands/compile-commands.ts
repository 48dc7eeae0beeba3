import type { Project } from '../model/project';
import { join } from '../paths';
import { errorCode } from '../problem';
import { noteOutputs } from '../records/manifest';
import type { Session } from '../run/session';

export const COMPILE_COMMANDS = 'compile_commands.json';

/** Writes the compilation database from the plan, so it is complete whatever was built, restored or broken. */
export function writeCompileCommands(session: Session, project: Project): void {
  const { root, settings } = project;
  const entries = session.planner.compiles(project).flatMap(({ steps }) =>
    steps.map(({ command: [program = '', ...args], subject, output }) => {
      const compiler = session.toolchain.locate(program, root) ?? program;
      return JSON.stringify({ directory: root, file: join(root, subject), arguments: [compiler, ...args], output });
    }),
  );
  const text = `[\n${entries.join(',\n')}\n]\n`;
  try {
    session.disk.write(join(root, COMPILE_COMMANDS), text);
  } catch (error) {
    // The sources may be read-only. clangd looks in build/ too.
    if (!['EACCES', 'EPERM', 'EROFS'].includes(errorCode(error) ?? '')) throw error;
    const file = join(settings.build_dir, COMPILE_COMMANDS);
    session.disk.write(join(root, file), text);
    noteOutputs(project, [file]);
  }
}
