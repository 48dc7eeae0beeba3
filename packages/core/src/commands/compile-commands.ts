import { digest } from '../digest';
import type { Project } from '../model/project';
import { COMPILE_COMMANDS } from '../ownership/file-state';
import { join } from '../paths';
import { errorCode, type Problem } from '../problem';
import type { Session } from '../run/session';

/**
 * Writes the compilation database from the plan, so it is complete whatever was built, restored or broken. Returns
 * warnings.
 */
export function writeCompileCommands(session: Session, project: Project): Problem[] {
  const { disk, planner, toolchain } = session;
  const { root, settings } = project;
  const entries = planner.compiles(project).flatMap(({ steps }) =>
    steps
      .filter(({ kind }) => kind !== 'resource' && kind !== 'node imports')
      .map(({ command: [program = '', ...args], subject, output }) => {
        const compiler = toolchain.locateTool(project, program) ?? program;
        return JSON.stringify({ directory: root, file: join(root, subject), arguments: [compiler, ...args], output });
      }),
  );
  const text = `[\n${entries.join(',\n')}\n]\n`;
  const ownership = session.ownership(project);
  const warnings: Problem[] = [];
  const write = (path: string): boolean => {
    if (disk.hash(join(root, path)) === digest(text)) return true;
    if (ownership.filesInTheWay(path).some((file) => ownership.standing(file) === 'foreign')) return false;
    try {
      warnings.push(...ownership.claim(path));
      disk.write(join(root, path), text);
    } catch (error) {
      // The sources may be read-only.
      if (path !== COMPILE_COMMANDS || !['EACCES', 'EPERM', 'EROFS'].includes(errorCode(error) ?? '')) throw error;
      return write(second);
    }
    ownership.note([path], disk);
    return true;
  };
  // clangd looks in build/ too.
  const second = join(settings.build_dir, COMPILE_COMMANDS);
  if (write(COMPILE_COMMANDS)) return warnings;
  const file = join(root, COMPILE_COMMANDS);
  const hasSecond = write(second);
  if (hasSecond && disk.realPath(file) === disk.realPath(join(root, second))) return warnings;
  const message = `Lana did not write this, so it is not kept current. Delete it to get Lana's${hasSecond ? `, which is ${second} until then` : ''}.`;
  return [...warnings, { at: { file }, message, warning: true }];
}
