// The files whose change selects a task in `nx affected`. No compiler is asked, so this works where there is none.
import {
  guarded,
  dirname,
  findLibraries,
  generatedFolders,
  groupBy,
  isError,
  isGlob,
  isInside,
  isSource,
  join,
  linkInputs,
  lintSettings,
  matcher,
  commonRoles,
  postOrder,
  remember,
  Scanner,
  searchPath,
  SHADER_EXTENSIONS,
  SOURCE_EXTENSIONS,
  type Disk,
  type Lookups,
  type Project,
  type Step,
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
  private readonly generated: string[];
  private readonly hooks: Project[];
  private readonly scanners = new Map<string, Scanner>();
  private readonly libraries = new Map<string, Lookups>();
  private readonly deleted: Deleted;

  constructor(
    private readonly disk: Disk,
    private readonly workspaceRoot: string,
    private readonly project: Project,
    deleted: readonly DeletedSource[],
  ) {
    const projects = postOrder([project], (one) => one.uses);
    this.generated = projects.flatMap(generatedFolders);
    this.hooks = projects.filter((one) => one.config.dependencies.length > 0);
    this.deleted = traceDeleted(disk, workspaceRoot, project, deleted);
  }

  newFilesets(): Filesets {
    return new Filesets(this.disk, this.workspaceRoot, this.generated);
  }

  /** For a task that compiles sources or shaders. */
  addSources(sets: Filesets, task: Task): void {
    const { unit, steps, project } = task;
    const { root } = project;
    sets.file(project.config.file);
    const touched: string[] = [];
    if (unit) sets.file(join(root, unit.file));
    for (const group of groupBy(steps, (step) => step.driver).values()) {
      // What cannot be read fails the task when it runs, and must not fail the graph.
      guarded([], () => this.addReach(sets, group, touched));
    }
    for (const path of new Set(steps.flatMap((step) => step.inputs))) {
      sets.file(join(root, path));
      touched.push(join(root, path));
    }
    this.addHooks(sets, touched);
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

  addLink(sets: Filesets, { steps }: Task, unit: Unit): void {
    const { root, config } = this.project;
    sets.file(config.file);
    const searches = steps[0]?.searches ?? [];
    const { found, missing } = remember(
      this.libraries,
      searches.join('\0'),
      () => guarded([], () => findLibraries(this.disk, root, searches, [])) ?? { found: [], missing: [] },
    );
    const read = [...found, ...linkInputs(unit).map((path) => join(root, path))];
    for (const path of read) sets.file(path);
    for (const path of missing) sets.place(path);
    this.addHooks(sets, [...read, ...missing]);
    for (const role of commonRoles(unit)) for (const path of this.deleted.common[role]) sets.place(path);
    // `link(cli)` turns into the system's -lcli when the unit of that name goes.
    for (const { argument } of unit.libraries) {
      for (const path of this.deleted.units.get(argument.replace(/^-l:?|\.\w+$/g, '')) ?? []) sets.place(path);
    }
  }

  addLint(sets: Filesets, { steps, project }: Task, providers: Unit[]): void {
    for (const step of steps) for (const file of lintSettings(join(project.root, step.subject))) sets.place(file);
    for (const provider of providers) sets.file(join(provider.project.root, provider.file));
  }

  private addReach(sets: Filesets, steps: Step[], touched: string[]): void {
    const { root, includeDir } = this.project;
    const own = steps[0]?.driver?.flags ?? steps[0]?.command.filter((word) => word.startsWith('-I')) ?? [];
    // Deleting its last header removes include/ from the flags, and must still select those that needed it.
    const flags = includeDir || !steps[0]?.driver ? own : [...own, '-Iinclude'];
    const isOutput = (path: string): boolean => this.generated.some((folder) => isInside(folder, path));
    const scanner = remember(
      this.scanners,
      flags.join('\0'),
      () => new Scanner(this.disk, searchPath(this.disk, root, flags), isOutput),
    );
    const sources = steps.map((step) => join(root, step.subject));
    const { files, missing, widened } = scanner.reach(
      sources,
      (file) => isInside(this.workspaceRoot, file) && !isOutput(file),
    );
    for (const path of files) sets.file(path);
    for (const path of missing) sets.place(path);
    if (this.hooks.length > 0) {
      const looked = [...files, ...missing];
      for (const path of looked) touched.push(path);
      // A generated file that is not there yet may include any header.
      const awaited = looked.filter(
        (path) =>
          !this.disk.isFile(path) &&
          !isOutput(path) &&
          this.hooks.some((owner) =>
            owner.config.dependencies.some(({ values }) =>
              values.outputs?.some((output) => isInside(join(owner.root, output), path)),
            ),
          ),
      );
      for (const path of awaited)
        for (const folder of scanner.ownFolders(dirname(path)))
          for (const header of scanner.headersIn(folder)) sets.file(header);
    }
    for (const folder of widened) sets.below(folder, '**/*.{h,hh,hpp,hxx,inc,inl,ipp,def}');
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
