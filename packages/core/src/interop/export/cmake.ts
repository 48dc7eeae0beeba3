// The plan as a CMakeLists.txt with real targets, so that an IDE knows each source and its flags.
import { groupBy, unique } from '../../collections';
import { artifactOf } from '../../model/outputs';
import { commonUnit, isProduct, isProgram, ROLES, withUsed, type Project, type Unit } from '../../model/project';
import { basename, dirname, extension, join } from '../../paths';
import { mirrored } from '../../plan/layout';
import { commonRoles } from '../../plan/planner';
import { withNeeds, type Task } from '../../plan/task';
import { LanaError, throwFirstError, type Problem } from '../../problem';
import type { Session } from '../../run/session';
import type { CompileStep } from '../../steps/compile';
import type { LinkStep } from '../../steps/link';
import { fileIn, type Step } from '../../steps/step';
import { CustomCommands } from './cmake-commands';
import { TargetFlags } from './cmake-flags';
import { cmakeHead, PRELUDE } from './cmake-head';
import { CMakeNames, RESERVED } from './cmake-names';
import { ExportPlaces, strayOutputs } from './cmake-places';
import { CTests } from './cmake-tests';
import { BUILD_FOLDER, call, quoted, verbatim } from './cmake-text';
import type { ExportRequest } from './request';

class CMakeWriter {
  private readonly places: ExportPlaces;
  private readonly flags: TargetFlags;
  private readonly names: CMakeNames;
  private readonly commands: CustomCommands;
  private readonly tests: CTests;
  /** The object libraries of the common sources. */
  private readonly commonParts = new Map<Task, string[]>();

  /** `tasks` stand after those that they need. */
  constructor(
    private readonly session: Session,
    private readonly project: Project,
    private readonly tasks: Task[],
    warnings: Problem[],
  ) {
    this.places = new ExportPlaces(project.root, withUsed(project));
    this.flags = new TargetFlags(session.toolchain, this.places);
    this.names = new CMakeNames(project, tasks);
    this.commands = new CustomCommands(session, project, this.places, this.names);
    this.tests = new CTests(this.places, this.names, this.commands, warnings);
  }

  /** One for each configured file, and one for each task. */
  paragraphs(): string[] {
    const { tasks } = this;
    const owners = unique(tasks.map(({ project }) => project));
    const configured = owners.flatMap(({ root, configured: files }) =>
      files.map(
        ({ path, text }) =>
          `lana_write(${quoted(this.places.of(join(root, path)))} ${verbatim(text.toString().replaceAll('\r\n', '\n'))})`,
      ),
    );
    return [...configured, ...tasks.map((task) => this.linesOf(task).join('\n'))].filter(Boolean);
  }

  private linesOf(task: Task): string[] {
    const { kind, unit } = task;
    if (kind === 'compile') return unit ? [] : this.common(task);
    if (kind !== 'link' || !unit) return this.commands.ofTask(task);
    const test = unit.project === this.project ? this.tests.of(unit) : [];
    return [...(task.steps.length > 0 ? this.unit(task, unit) : []), ...test];
  }

  private sourcesOf(steps: CompileStep[]): string[] {
    return steps.map((step) =>
      quoted(
        step.kind === 'node imports'
          ? mirrored(BUILD_FOLDER, step.stubFile ?? '')
          : this.places.of(fileIn(step, step.subject)),
      ),
    );
  }

  /** A target has one set of flags, so sources with others get an object library for each set. */
  private part(target: string, steps: CompileStep[], task: Task, unit: Unit): string[] {
    return [
      ...steps.flatMap((step) =>
        step.kind === 'node imports'
          ? `lana_write(${this.sourcesOf([step]).join()} ${verbatim(this.session.stub(step)?.text ?? '')})`
          : [],
      ),
      ...call('add_library', [target, 'OBJECT', 'EXCLUDE_FROM_ALL'], this.sourcesOf(steps)),
      ...this.flags.ofCompile(target, steps[0] as CompileStep, unit),
      ...this.names.waits(target, task),
    ];
  }

  private setsOf({ steps }: Task): CompileStep[][] {
    return [...groupBy(steps as CompileStep[], (step) => (step.kind === 'resource' ? step : step.driver)).values()];
  }

  private common(task: Task): string[] {
    const { project } = task;
    const role = ROLES.find((one) => this.session.planner.common(project, one) === task) ?? 'src';
    const sets = this.setsOf(task);
    const names = sets.map((steps, index) =>
      this.names.nameOf(steps, project, `${role}-common${index > 0 ? `.${index}` : ''}`),
    );
    this.commonParts.set(task, names);
    return sets.flatMap((steps, index) => this.part(names[index] ?? '', steps, task, commonUnit(project, role)));
  }

  /** For `link_common = needed`. The first program that links the archive declares it. */
  private commonArchive(archive: Step, { project, role }: Unit, parts: string[]): string[] {
    if (this.names.has(archive)) return [];
    const target = this.names.nameOf(archive, project, `${role}-common.a`);
    this.names.byFile.set(fileIn(archive, archive.output), target);
    return call('add_library', [target, 'STATIC', 'EXCLUDE_FROM_ALL'], parts.map(objectsOf));
  }

  private unit(task: Task, unit: Unit): string[] {
    const { planner } = this.session;
    const { names, flags } = this;
    const { project, kind } = unit;
    const target = names.targetOf(unit);
    const [step, archive] = task.steps as [Step, Step?];
    const link = step.kind === 'link' ? (step as LinkStep) : undefined;
    const compile = planner.compile(unit);
    const sets = this.setsOf(compile);
    // A library that is an archive too is compiled once for both.
    const own = archive ? [] : (sets.shift() ?? []);
    const parts = sets.map((steps, index) => names.nameOf(steps, project, `${unit.name}.${index + 1}`));
    const common = commonRoles(unit).flatMap((role) => this.commonParts.get(planner.common(project, role)) ?? []);
    const commonArchive = link?.imports?.[0];
    const objects = [...parts, ...(commonArchive ? [] : common)].map(objectsOf);
    const isWanted = project === this.project && (isProduct(unit) || kind === 'test');
    const head = [target, ...(isProgram(unit) ? [] : [kind.toUpperCase()]), ...(isWanted ? [] : ['EXCLUDE_FROM_ALL'])];
    return [
      ...(commonArchive ? this.commonArchive(commonArchive, unit, common) : []),
      ...sets.flatMap((steps, index) => this.part(parts[index] ?? '', steps, compile, unit)),
      ...call(isProgram(unit) ? 'add_executable' : 'add_library', head, [...this.sourcesOf(own), ...objects]),
      ...(own[0] ? [...flags.ofCompile(target, own[0], unit), ...names.waits(target, compile)] : []),
      ...this.output(target, unit, step),
      ...(link ? flags.ofLink(target, link, names.byFile) : []),
      ...names.waits(target, task),
      ...this.commands.postLink(target, step),
      ...(archive ? this.archiveBeside(archive, unit, objects, isWanted) : []),
    ];
  }

  /** The archive of a shared library. Unless that is a `kind(library)`, only static programs want it. */
  private archiveBeside(archive: Step, unit: Unit, objects: string[], isWanted: boolean): string[] {
    const target = this.names.byFile.get(fileIn(archive, archive.output)) ?? '';
    const head = [target, 'STATIC', ...(isWanted && unit.archived ? [] : ['EXCLUDE_FROM_ALL'])];
    return [...call('add_library', head, objects), ...this.output(target, unit, archive)];
  }

  /** The file gets the name and the place that Lana gives it, but in CMake's build folder. */
  private output(target: string, unit: Unit, step: Step): string[] {
    const isLink = step.kind === 'link';
    const { soname, path } = artifactOf(unit);
    const major = unit.kind === 'shared' && isLink ? unit.version?.split('.')[0] : undefined;
    const loaded = major ? soname.replace(/\.\d+(?=(?:\.dylib)?$)/, '') : soname;
    const file = !isLink ? basename(step.output) : unit.kind === 'shared' ? loaded : basename(path);
    const suffix = isProgram(unit) && !file.endsWith('.exe') ? '' : extension(file);
    const folder = `"$<1:${quoted(this.places.ofOutput(fileIn(step, dirname(step.output)))).slice(1, -1)}>"`;
    const kinds = !isLink ? ['ARCHIVE'] : isProgram(unit) ? ['RUNTIME'] : ['LIBRARY', 'RUNTIME'];
    // Ninja makes a goal of each file's name, so a program called `test` is linked under another and then copied.
    const isReserved = RESERVED.test(file);
    const copy = `COMMAND "\${CMAKE_COMMAND}" -E copy "$<TARGET_FILE:${target}>" "$<TARGET_FILE_DIR:${target}>/${file}"`;
    const properties = [
      `OUTPUT_NAME ${quoted(isReserved ? target : file.slice(0, file.length - suffix.length))} PREFIX ""`,
      ...(unit.kind === 'module' ? [`SUFFIX ${quoted(suffix)}`] : []),
      ...kinds.map((kind) => `${kind}_OUTPUT_DIRECTORY ${folder}`),
      ...(major ? [`VERSION ${unit.version} SOVERSION ${major}`] : []),
      ...(isLink && !isProgram(unit) ? ['DEFINE_SYMBOL ""'] : []),
      ...(isLink && step.stubFile ? ['WINDOWS_EXPORT_ALL_SYMBOLS ON'] : []),
      ...(isLink ? [`LINKER_LANGUAGE ${step.driver?.language === 'c++' ? 'CXX' : 'C'}`] : []),
    ];
    return [
      ...call('set_target_properties', [target, 'PROPERTIES'], properties),
      ...call('add_custom_command', ['TARGET', target, 'POST_BUILD'], isReserved ? [copy] : []),
    ];
  }
}

function objectsOf(target: string): string {
  return `$<TARGET_OBJECTS:${target}>`;
}

function checkExportable(project: Project, tasks: Task[]): void {
  const refuse = (what: string): never => {
    throw new LanaError(
      `lana export cmake cannot describe ${what}. lana export ninja can, and editors read compile_commands.json.`,
    );
  };
  if (project.settings.platform.tools.kit) refuse(`a build for ${project.settings.platform.title}`);
  if (tasks.some(({ helpers = [] }) => helpers.length > 0)) refuse("a cross build that runs the project's own tools");
  const steps = tasks.flatMap((task) => task.steps);
  if (steps.some((step) => step.kind === 'importer')) refuse('C++20 modules');
  const listLike = steps.find(({ subject }) => subject.includes(';'));
  if (listLike) refuse(`${listLike.subject}, since it takes ; for the end of a name`);
}

export function cmakeLists(session: Session, project: Project, { warnings }: ExportRequest): [string, string][] {
  const { planner } = session;
  const goals = [...project.units.map((unit) => planner.link(unit)), ...planner.whole(project)];
  const tasks = withNeeds(goals);
  throwFirstError([project, ...tasks].flatMap(({ problems }) => problems));
  checkExportable(project, tasks);
  warnings.push(...unique(tasks.flatMap(({ unit }) => unit ?? [])).flatMap(strayOutputs));
  const paragraphs = [
    cmakeHead(session, project, tasks),
    PRELUDE,
    ...new CMakeWriter(session, project, tasks, warnings).paragraphs(),
  ];
  return [[`${project.root}/CMakeLists.txt`, `${paragraphs.join('\n\n')}\n`]];
}
