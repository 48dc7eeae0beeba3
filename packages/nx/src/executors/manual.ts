// A target that is written by hand, as a project of one unit whose folder is the workspace's root.
import type { Disk, Planner, Task } from '@lana/core';
import { guarded, host, join, LanaError, normalize, slashes } from '@lana/core/base';
import {
  emptyProject,
  isSource,
  link,
  newUnit,
  parseConfig,
  ProjectFiles,
  type Unit,
  type UnitKind,
} from '@lana/core/model';
import { variantOf, type ManualOptions } from '../options';

export interface ManualTarget {
  /** The Nx project's root, from the workspace's. */
  root: string;
  name: string;
  kind: UnitKind | 'objects';
  options: ManualOptions;
}

/** The tasks to run, the last one being the goal. */
export function manualTasks(
  disk: Disk,
  planner: Planner,
  workspaceRoot: string,
  { root, name, kind, options }: ManualTarget,
): Task[] {
  const at = { file: join(workspaceRoot, `${root}/project.json`) };
  const paths = (list: string[] = []): string[] => list.map((path) => normalize(slashes(path)));
  const [output] = paths(options.output ? [options.output] : []);
  if (!output) throw new LanaError(`The target ${name} needs the option "output".`, at);
  const { profile, overrides } = variantOf(options);
  const own = {
    build_dir: join(root, 'build'),
    include_dirs: paths(options.includeDirs),
    lib_search_paths: paths(options.libSearchPaths),
  };
  const project = emptyProject(
    workspaceRoot,
    parseConfig(Buffer.alloc(0), at.file),
    { profile, overrides: { ...overrides, ...own } },
    host.env,
  );
  const unit: Unit = newUnit(project, {
    name,
    at,
    kind: kind === 'objects' ? 'static' : kind,
    file: join(root, 'project.json'),
    out: output,
    cflags: options.cflags ?? [],
    ldflags: options.ldflags ?? [],
  });
  project.units = [unit];
  const files = new ProjectFiles(disk, project);
  const select = (globs: string[] | undefined, keep: (path: string) => boolean): string[] =>
    files.choose(
      workspaceRoot,
      paths(globs).map((value) => ({ value, at })),
      unit.problems,
      keep,
    ).taken;
  unit.sources = select(options.sources, isSource);
  const objects = select(options.objects, (path) => /\.o(?:bj)?$/.test(path));
  if (unit.sources.length + objects.length === 0)
    unit.problems.push({ at, message: `No source files found for ${name}. Give it "sources" or "objects".` });
  for (const value of options.libraries ?? []) guarded(unit.problems, () => link(disk, unit, { value, at }), at);
  return kind === 'objects' ? [planner.compile(unit, output)] : [planner.compile(unit), planner.link(unit, objects)];
}
