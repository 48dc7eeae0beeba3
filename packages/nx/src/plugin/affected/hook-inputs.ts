// What the hooks of a project read, as far as `nx affected` can be told.
import { withNeeds, Workbench } from '@lana/core';
import { basename, guarded, isInside, join, remember, splitGlob } from '@lana/core/base';
import { startedByHook, type Toolchain } from '@lana/core/keys';
import { findUnit, withUsed, type DependencyEntry, type Project } from '@lana/core/model';
import type { Filesets } from './filesets';

interface Hook {
  project: Project;
  entry: DependencyEntry;
  /** Absolute. None if it does not say what it writes. */
  outputs?: string[];
}

/** Absolute paths: of what is read, and of where more could appear. */
interface Reads {
  files: string[];
  places: string[];
}

export function hooksOf(project: Project): Hook[] {
  return withUsed(project).flatMap((owner) =>
    owner.config.dependencies.map((entry) => ({
      project: owner,
      entry,
      outputs: entry.values.outputs?.map((output) => join(owner.root, output)),
    })),
  );
}

export class HookInputs {
  private readonly hooks: Hook[];
  private readonly reads = new Map<Hook, Reads>();

  constructor(
    private readonly toolchain: Toolchain,
    private readonly project: Project,
  ) {
    this.hooks = hooksOf(project);
  }

  /** A hook counts for a task that has `touched` one of its outputs; for all, if it does not say what those are. */
  add(sets: Filesets, touched: string[]): void {
    const reached = [...touched];
    // A hook may read what one before it writes.
    for (const hook of this.hooks.toReversed()) {
      const { project, entry, outputs } = hook;
      if (
        outputs &&
        !outputs.some((output) => reached.some((path) => isInside(output, path) || isInside(path, output)))
      )
        continue;
      const globs = entry.values.inputs ?? [];
      const { files, places } = remember(this.reads, hook, () => this.readsOf(hook));
      if (project !== this.project) sets.file(project.config.file);
      const { url, build, extract_to = entry.name } = entry.values;
      if (build && !url) sets.own(join(join(project.root, project.settings.dependencies_dir), extract_to));
      sets.globs({ base: project.root, globs }, '*');
      for (const path of files) sets.file(path);
      for (const path of places) sets.place(path);
      const starts = globs.map((glob) => join(project.root, /[*?[{]/.test(glob) ? splitGlob(glob).folder : glob));
      reached.push(...files, ...places, ...starts.filter((path) => path !== project.root));
    }
  }

  /** The scripts that it starts, and all that the units which it builds are made from. */
  private readsOf({ project, entry }: Hook): Reads {
    const started = guarded([], () => startedByHook(this.toolchain.disk, project, entry, {}));
    const bench = new Workbench(this.toolchain, () => [project]);
    const units = (started?.commands ?? []).flatMap(({ words: [program = '', ...words] }) => {
      if (basename(program) !== 'lana') return [];
      const named = words.flatMap((word) => guarded([], () => findUnit(project, word)) ?? []);
      return named.length > 0 ? named : project.units.filter((unit) => unit.role === 'src');
    });
    const tasks = withNeeds(units.map((unit) => bench.planner.link(unit)));
    const built = guarded([], () => bench.predict(tasks.flatMap((task) => task.steps)));
    const own = tasks.flatMap(({ unit }) => (unit ? join(unit.project.root, unit.file) : []));
    return { files: [...(started?.files ?? []), ...own, ...(built?.files ?? [])], places: built?.missing ?? [] };
  }
}
