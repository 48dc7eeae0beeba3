import { dirname, join, lintSettings, ROLES, unique, type Project, type Session } from '@lana/core';
import { keyName, keyOf, keyPath, keyPathOf } from './key';

/** The digest of each key's text, by the key's path. */
export type KeyDigests = Record<string, string>;

/** What lint depends on beyond what the compile does. One key serves a whole project. */
function lintKey({ disk, toolchain }: Session, workspaceRoot: string, { root, units, common }: Project): unknown {
  const sources = [...units.flatMap((unit) => unit.sources), ...Object.values(common).flat()];
  const folders = unique(sources.map(dirname)).map((folder) => join(root, `${folder}/source`));
  const settings = unique(folders.flatMap(lintSettings)).filter((file) => disk.isFile(file));
  const tool = toolchain.locate('clang-tidy', root);
  return [tool && disk.hash(tool), settings.map((file) => [keyName(workspaceRoot, file), disk.hash(file)])];
}

/** Brings the keys of all the projects' tasks up to date. */
export function survey(session: Session, workspaceRoot: string, projects: readonly Project[]): KeyDigests {
  const { planner, disk } = session;
  const digests: KeyDigests = {};
  const store = (path: string, key: unknown): void => {
    digests[path] = disk.write(`${workspaceRoot}/${path}`, JSON.stringify(key));
  };
  for (const project of projects) {
    const tasks = [
      ...project.units.flatMap((unit) => [planner.compile(unit), planner.link(unit)]),
      ...ROLES.map((role) => planner.common(project, role)),
      planner.shaders(project),
    ];
    for (const task of tasks) store(keyPathOf(workspaceRoot, task), keyOf(session, workspaceRoot, task));
    store(keyPath(workspaceRoot, project, 'lint', ''), lintKey(session, workspaceRoot, project));
  }
  return digests;
}
