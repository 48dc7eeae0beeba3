// The files whose change selects a task in `nx affected`. No compiler is asked, so this works where there is none.
import { commonRoles, filesIn, Workbench, type Disk, type Task } from '@lana/core';
import { guarded, isError, isGlob, isInside, join, matcher, remember, splitGlob, unique } from '@lana/core/base';
import { startedBy, Toolchain } from '@lana/core/keys';
import {
  generatedFolders,
  generatorOf,
  isSource,
  SHADER_EXTENSIONS,
  SOURCE_EXTENSIONS,
  TRAINING_FOLDER,
  withUsed,
  type Project,
  type Rule,
  type Unit,
} from '@lana/core/model';
import { ConfiguredInputs } from './configured-inputs';
import { traceDeleted, type Deleted } from './deleted-roles';
import type { DeletedSource } from './deleted-sources';
import { Filesets } from './filesets';
import { HookInputs, hooksOf } from './hook-inputs';

function anyOf(extensions: readonly string[]): string {
  return `*.{${extensions.map((extension) => extension.slice(1)).join(',')}}`;
}

const ANY_SOURCE = anyOf(SOURCE_EXTENSIONS);

/** Also those inside a string. */
function includesIn(text: string): string[] {
  return [...text.matchAll(/#[ \t]*include[ \t]*\\?(["<][\w./+-]+)/g)].map(([, name = '']) => name);
}

/** Where the files of a unit's `sources` lie: the folder of each glob, and each plain name. */
function sourcePlaces({ sourceGlobs: { base, globs } }: Unit): string[] {
  return globs
    .filter((glob) => !glob.startsWith('!'))
    .map((glob) => join(base, isGlob(glob) ? splitGlob(glob).folder : glob));
}

/**
 * Works out inputs for the tasks of one project under one profile. Nx hashes them, so they must be the same on every
 * machine, and before setup as after it. So what lies outside the workspace, and what setup writes, counts as absent.
 */
export class Inputs {
  readonly bench: Workbench;
  private readonly generated: string[];
  /** What hooks write outside those folders. */
  private readonly written: string[];
  private readonly configured: ConfiguredInputs;
  private readonly hooks?: HookInputs;
  private readonly deleted: Deleted;
  private readonly included = new Map<Rule, string[]>();
  private readonly gateways = new Map<string, string[]>();

  constructor(
    private readonly disk: Disk,
    private readonly workspaceRoot: string,
    project: Project,
    deleted: readonly DeletedSource[],
  ) {
    const hooks = hooksOf(project);
    this.generated = withUsed(project).flatMap(generatedFolders);
    this.written = hooks
      .flatMap(({ outputs = [] }) => outputs)
      .filter((path) => !this.generated.some((folder) => isInside(folder, path)));
    const awaits = (path: string): boolean => this.written.some((output) => isInside(output, path));
    const everyCandidate = withUsed(project).some(({ conditions }) => conditions.anyOpen);
    const toolchain = new Toolchain(
      disk,
      {},
      { hides: (path) => this.ignores(path), awaits: this.written.length > 0 ? awaits : undefined, everyCandidate },
    );
    this.bench = new Workbench(toolchain, () => [project]);
    this.configured = new ConfiguredInputs(this.bench, project);
    if (hooks.length > 0) this.hooks = new HookInputs(toolchain, project);
    this.deleted = traceDeleted(disk, workspaceRoot, project, deleted);
  }

  newFilesets(): Filesets {
    return new Filesets(this.disk, this.workspaceRoot, (path) => this.ignores(path), this.gateways);
  }

  /** For a task that compiles sources or shaders. */
  addSources(sets: Filesets, task: Task): void {
    const { unit, project } = task;
    const { root } = project;
    if (unit) sets.file(join(root, unit.file));
    const awaited = unit && this.hooks ? sourcePlaces(unit).filter((path) => this.ignores(path)) : [];
    this.addSteps(sets, task, awaited);
    this.configured.addChecks(sets, task.steps);
    for (const rule of task.rules ?? [])
      this.configured.addIncluded(sets, task.steps, this.includedBy(rule), join(rule.project.root, rule.folder));
    if (project.trained) sets.below(join(root, TRAINING_FOLDER), '**/*');
    if (task.kind === 'shaders')
      sets.below(join(root, `${project.settings.src_dir}/shaders`), `**/${anyOf(SHADER_EXTENSIONS)}`);
    if (!unit) return;
    sets.globs(unit.sourceGlobs, ANY_SOURCE);
    sets.globs(unit.inputGlobs, '*');
    // Sources that setup has yet to write are an error too, and one that goes by itself.
    if (unit.problems.some(isError) && awaited.length === 0) {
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

  addRule(sets: Filesets, task: Task, rule: Rule): void {
    for (const one of [task, ...(task.helpers ?? [])]) this.addSteps(sets, one);
    sets.globs(rule.globs, '*');
    if (typeof rule.owner === 'object')
      sets.globs({ ...rule.owner.sourceGlobs, globs: rule.owner.sourceGlobs.globs.filter(generatorOf) }, '*');
  }

  addLink(sets: Filesets, task: Task, unit: Unit): void {
    this.addSteps(sets, task);
    for (const folder of task.steps.flatMap((step) => filesIn(step, step.folders))) sets.below(folder, '**/*');
    for (const role of commonRoles(unit)) for (const path of this.deleted.common[role]) sets.place(path);
    // `link(cli)` turns into the system's -lcli when the unit of that name goes.
    for (const { argument } of unit.libraries) {
      for (const path of this.deleted.units.get(argument.replace(/^-l:?|\.\w+$/g, '')) ?? []) sets.place(path);
    }
  }

  addLint(sets: Filesets, { steps }: Task, providers: Unit[]): void {
    for (const step of steps) for (const file of this.bench.optionalInputs(step)) sets.place(file);
    for (const provider of providers) sets.file(join(provider.project.root, provider.file));
  }

  /** Generated code takes its `#include` lines from its inputs, or from the text of its tools. */
  private includedBy(rule: Rule): string[] {
    return remember(this.included, rule, () => {
      const { disk } = this;
      const { project, jobs, tools, owner } = rule;
      const commands = unique(jobs.map(({ command }) => command));
      const files = [
        ...jobs
          .flatMap(({ inputs, generator }) => (!owner || /flex|bison/.test(generator?.value ?? '') ? inputs : []))
          .map((path) => join(project.root, path)),
        ...(owner ? [] : startedBy(disk, commands, project.root, {}).files),
        ...tools.flatMap(({ unit, value }) =>
          unit ? unit.sources.map((path) => join(unit.project.root, path)) : join(project.root, value),
        ),
      ];
      const texts = unique(files).filter((file) => !this.ignores(file) && disk.isFile(file));
      return unique([
        ...commands.flatMap(includesIn),
        ...texts.flatMap(
          (file) => disk.derive(file, 'quoted includes', (bytes) => includesIn(bytes.toString('latin1'))) ?? [],
        ),
      ]);
    });
  }

  private ignores(path: string): boolean {
    const holds = (place: string): boolean => isInside(place, path);
    return !holds(this.workspaceRoot) || this.generated.some(holds) || this.written.some(holds);
  }

  addSteps(sets: Filesets, { steps }: Task, awaited: string[] = []): void {
    const named = steps.flatMap((step) => filesIn(step, step.inputs));
    // What cannot be read fails the task when it runs, and must not fail the graph.
    const { files = named, missing = [], folders = [] } = guarded([], () => this.bench.predict(steps)) ?? {};
    for (const path of files) sets.file(path);
    for (const path of missing) sets.place(path);
    for (const folder of folders) sets.below(folder, '**/*.{h,hh,hpp,hxx,inc,inl,ipp,def}');
    for (const path of folders.length > 0 ? this.written : []) sets.exclude(path);
    const configured = this.configured.add(sets, steps, [...named, ...missing]);
    this.hooks?.add(sets, [...files, ...missing, ...configured, ...awaited]);
  }
}
