// Nx restores a task's outputs over whatever lies there, and asks nobody. So while a file that is not Lana's to replace
// lies in an output's place, the guard says so. No task is then in the cache, and the executors deal with that file.
import { outputsOf, productsOfStep, type Session, type Task } from '@lana/core';
import { groupBy, join, look, unique } from '@lana/core/base';
import { keyName, Ownership } from '@lana/core/keys';

/** The files of one project that Nx may restore, outside Lana's own folders. Paths are relative to the absolute `root`. */
export interface Restorable {
  root: string;
  buildDir: string;
  products: string[];
  /** Those that the user has named as outputs. A file at such a path is there to be replaced. */
  named: string[];
}

export function restorableBy(session: Session, tasks: readonly Task[]): Restorable[] {
  const leaving = tasks.filter(({ kind }) => kind === 'link' || kind === 'shaders');
  const byFolder = groupBy(leaving, ({ project }) => `${project.root}\0${project.settings.build_dir}`);
  return [...byFolder.values()].map((own) => {
    const { project } = own[0] as Task;
    const ownership = session.ownership(project);
    const outside = (paths: string[]): string[] => unique(paths).filter((path) => !ownership.isInOwnFolder(path));
    const products = new Set(own.flatMap(({ steps }) => steps.flatMap(productsOfStep)));
    return {
      root: project.root,
      buildDir: project.settings.build_dir,
      products: outside([...products]),
      named: outside(own.flatMap(outputsOf).filter((path) => !products.has(path))),
    };
  });
}

/** Describes the files that a restoring would destroy. It is empty if there is none. */
export function obstaclesTo(workspaceRoot: string, all: readonly Restorable[], env: NodeJS.ProcessEnv): string {
  const lines = all.flatMap(({ root, buildDir, products, named }) => {
    const ownership = new Ownership({ root, buildDir, products: () => products }, env);
    const files = unique([
      ...products.flatMap((path) => ownership.filesInTheWay(path)),
      ...named.flatMap((path) => ownership.filesInTheWay(path).filter((file) => file !== path)),
    ]);
    return ownership.confirm(files).flatMap(([path, standing]) => {
      const file = join(root, path);
      if (standing === 'damaged') return [];
      // A task that moves an altered file aside succeeds, and its entry in the cache must not stand for the next one.
      return `${keyName(workspaceRoot, file)} ${standing === 'altered' ? look(file)?.signature : standing}\n`;
    });
  });
  return lines.sort().join('');
}
