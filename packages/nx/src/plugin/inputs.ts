// The files whose change selects a task in `nx affected`. No compiler is asked, so this works where there is none.
import {
  guarded,
  generatedFolders,
  isError,
  isGlob,
  isInside,
  isSource,
  join,
  matcher,
  commonRoles,
  postOrder,
  predict,
  Toolchain,
  SHADER_EXTENSIONS,
  SOURCE_EXTENSIONS,
  type Disk,
  type Project,
  type Task,
  type Unit,
} from '@lana/core';
import type { DeletedSource } from './deleted-sources';
import { traceDeleted, type Deleted } from './deleted-roles';
import { Filesets } from './filesets';

function anyOf(extensions: readonly string[]): string {
  return `*.{${extensions.map((extension) => extension.slice(1)).join(',')}}`;
}

const ANY_SOURCE = anyOf(SOURCE_EXTENSIONS);

/** Works out inputs for the tasks of one project under one profile. */
export class Inputs {
  readonly toolchain: Toolchain;
  private readonly generated: string[];
  private readonly hooks: Project[];
  private readonly deleted: Deleted;

  constructor(
    private readonly disk: Disk,
    private readonly workspaceRoot: string,
    project: Project,
    deleted: readonly DeletedSource[],
  ) {
    const projects = postOrder([project], (one) => one.uses);
    this.generated = projects.flatMap(generatedFolders);
    this.hooks = projects.filter((one) => one.config.dependencies.length > 0);
    const isGenerated = (path: string): boolean => this.generated.some((folder) => isInside(folder, path));
    const written = this.hooks.flatMap(({ root, config }) =>
      config.dependencies.flatMap(({ values }) => values.outputs ?? []).map((output) => join(root, output)),
    );
    const isAwaited = (path: string): boolean =>
      written.some((output) => isInside(output, path)) && !isGenerated(path) && !disk.isFile(path);
    const hides = (path: string): boolean => !isInside(workspaceRoot, path) || isGenerated(path);
    this.toolchain = new Toolchain(disk, {}, { hides, awaits: written.length > 0 ? isAwaited : undefined });
    this.deleted = traceDeleted(disk, workspaceRoot, project, deleted);
  }

  newFilesets(): Filesets {
    return new Filesets(this.disk, this.workspaceRoot, this.generated);
  }

  /** For a task that compiles sources or shaders. */
  addSources(sets: Filesets, task: Task): void {
    const { unit, project } = task;
    const { root } = project;
    if (unit) sets.file(join(root, unit.file));
    this.addSteps(sets, task);
    if (task.kind === 'shaders')
      sets.below(join(root, `${project.settings.src_dir}/shaders`), `**/${anyOf(SHADER_EXTENSIONS)}`);
    if (!unit) return;
    sets.globs(unit.sourceGlobs, ANY_SOURCE);
    sets.globs(unit.inputGlobs, '*');
    if (unit.problems.some(isError)) {
      // What broke it may be any file that is gone or says something else now.
      for (const owner of [project, ...project.uses]) sets.below(owner.root, `**/${ANY_SOURCE}`);
      for (const path of [...this.deleted.units.values()].flat()) sets.place(path);
    } else if (unit.sourceGlobs.globs.some((glob) => isGlob(glob) || !isSource(glob))) {
      const matches = matcher(
        unit.sourceGlobs.base,
        unit.sourceGlobs.globs.filter((glob) => !glob.startsWith('!')),
      );
      const others = [
        ...project.units.flatMap((other) => (other === unit ? [] : other.sources)),
        ...Object.values(project.common).flat(),
      ];
      for (const path of others.map((source) => join(root, source)).filter(matches)) sets.except(path);
    }
  }

  addLink(sets: Filesets, task: Task, unit: Unit): void {
    this.addSteps(sets, task);
    for (const role of commonRoles(unit)) for (const path of this.deleted.common[role]) sets.place(path);
    // `link(cli)` turns into the system's -lcli when the unit of that name goes.
    for (const { argument } of unit.libraries) {
      for (const path of this.deleted.units.get(argument.replace(/^-l:?|\.\w+$/g, '')) ?? []) sets.place(path);
    }
  }

  addLint(sets: Filesets, { steps }: Task, providers: Unit[]): void {
    for (const step of steps) for (const file of step.optionalInputs(this.toolchain)) sets.place(file);
    for (const provider of providers) sets.file(join(provider.project.root, provider.file));
  }

  private addSteps(sets: Filesets, { steps, project }: Task): void {
    sets.file(project.config.file);
    // What cannot be read fails the task when it runs, and must not fail the graph.
    const named = steps.flatMap((step) => step.inputs.map((path) => step.at(path)));
    const { files = named, missing = [], folders = [] } = guarded([], () => predict(this.toolchain, steps)) ?? {};
    for (const path of files) sets.file(path);
    for (const path of missing) sets.place(path);
    for (const folder of folders) sets.below(folder, '**/*.{h,hh,hpp,hxx,inc,inl,ipp,def}');
    if (this.hooks.length > 0) this.addHooks(sets, [...files, ...missing]);
  }

  /** A hook's inputs count for those that use its outputs; for all, if it does not say what those are. */
  private addHooks(sets: Filesets, touched: string[]): void {
    for (const { root, config } of this.hooks) {
      for (const { values } of config.dependencies) {
        const used =
          values.outputs?.some((output) => touched.some((path) => isInside(join(root, output), path))) ?? true;
        if (!used) continue;
        sets.file(config.file);
        sets.globs({ base: root, globs: values.inputs ?? [] }, '*');
      }
    }
  }
}
