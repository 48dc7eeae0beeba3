// Where the programs of Lana's own generators are.
import type { Project } from '../../model/project';
import { join } from '../../paths';
import { LanaError } from '../../problem';
import type { Toolchain } from '../../toolchain/toolchain';

/** `qt` is the unit's package of Qt. Its programs go with its version, and are seldom on `PATH`. */
export function builtInProgram(toolchain: Toolchain, project: Project, name: string, qt: string | undefined): string {
  const { root, settings } = project;
  const isThere = (path: string): boolean => toolchain.hasPrebuilt(join(root, path));
  if (!qt || !['moc', 'uic', 'rcc'].includes(name)) {
    const folders = settings.prefix_path.flatMap((prefix) => [`${prefix}/bin`, `${prefix}/tools/protobuf`]);
    return folders.map((folder) => `${folder}/${name}`).find(isThere) ?? name;
  }
  const folders = toolchain.packageProgramFolders(project, qt, `${/Qt[56]/.exec(qt)?.[0]}Core`);
  const found = folders?.map((folder) => `${folder}/${name}`).find(isThere);
  if (folders && !found) throw new LanaError(`${name} not found. Install the development tools of this Qt.`);
  return found ?? name;
}
