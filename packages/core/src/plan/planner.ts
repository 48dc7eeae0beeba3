import { groupBy, postOrder, remember, unique } from '../collections';
import { lintSteps, unlinted } from '../features/lint/step';
import { Modules } from '../features/modules/imports';
import type { ImporterStep, ResolvedImports } from '../features/modules/step';
import { automaticHeaders } from '../features/pch/choice';
import { generateSteps, toolUnit } from '../features/rules/plan';
import { titleOf, type Rule } from '../features/rules/rule';
import { shaderSteps } from '../features/shaders/step';
import { testStep } from '../features/testing/step';
import { allowsGroups, groupsPay, holdsGroups } from '../features/unity/archives';
import {
  commonUnit,
  hasOutput,
  isProduct,
  isProgram,
  ROLES,
  withUsed,
  type BareProject,
  type Project,
  type Role,
  type Unit,
} from '../model/project';
import { basename, dirname, join } from '../paths';
import { guarded, isError, LanaError, type Problem } from '../problem';
import type { CompileStep } from '../steps/compile';
import type { LinkStep } from '../steps/link';
import type { Need, Step } from '../steps/step';
import type { Toolchain } from '../toolchain/toolchain';
import { compileSteps, objectsOf } from './compile';
import { newContext, type Context } from './context';
import { globalCflags } from './flags';
import {
  archiveOf,
  commonArchive,
  commonFolder,
  commonLintFolder,
  shadersFolder,
  twinFolder,
  unitFolder,
} from './layout';
import { archiveStep, linkStep, userLdflags, type OtherSteps } from './link';
import { linkLibraries, type LinkLibraries } from './link-libraries';
import { everyCflag, offeredCflags } from './passed-flags';
import { withNeeds, type Task } from './task';
import { librariesOf, linksStatically, rulesOf } from './usage';

/** The roles whose common sources are linked into a unit. */
export function commonRoles(unit: Unit): Role[] {
  return isProgram(unit) && hasOutput(unit) ? unique<Role>(['src', unit.role]) : [];
}

function commonObjects(project: Project, role: Role): string[] {
  return objectsOf(commonUnit(project, role), commonFolder(project, role));
}

/** The rules that no unit names. Only a whole-project build runs those for their own sake. */
export function unusedRules({ rules, units }: Project): Rule[] {
  const named = rules.some(({ owner }) => !owner) ? units.flatMap((unit) => unit.rules) : [];
  return rules.filter((rule) => !rule.owner && !named.includes(rule));
}

/** The model is read after a stored plan has been checked, and a save may come between the two. */
function lost(what: string): never {
  throw new LanaError(`The settings for ${what} changed during the build. Run it again.`);
}

/** Turns the model into tasks, each when it is first asked for. */
export class Planner {
  readonly context: Context;
  /** Each project stands after those that it uses. */
  readonly projects: readonly Project[];
  private readonly modules: Modules;
  private readonly tasks = new Map<Unit | Project, Map<string, Task>>();
  private readonly headers = new Map<Project, Map<string, Map<string, Need>>>();
  private readonly generating = new Map<Rule, Task>();
  private readonly writers = new Map<Project, Map<string, string[]>>();
  private readonly archived = new Map<Project, Set<Unit>>();
  private readonly grouping = new Map<Project, boolean>();
  private readonly commonArchives = new Map<string, Step>();
  private readonly names = new Map<Project, Map<string, Unit>>();
  private lto?: boolean;

  /** `projects` are all whose programs could need a library as an archive. */
  constructor(toolchain: Toolchain, projects: readonly Project[]) {
    this.projects = withUsed(...projects);
    this.context = newContext(toolchain);
    this.modules = new Modules(this.context);
  }

  compile(unit: Unit, folder: string = unitFolder(unit, 'objects')): Task<CompileStep> {
    return this.task(unit, 'compile', (problems) => {
      const rules = rulesOf(this.context.usage, unit);
      const steps = compileSteps(this.context, this.modules, unit, folder, true, problems);
      const { project } = unit;
      // A post-link command may do anything with an archive's members.
      const isReworked = unit.kind === 'static' && unit.postLink.length > 0;
      const mayGroup =
        remember(this.grouping, project, () => allowsGroups(this.context.toolchain, project)) && !isReworked;
      return {
        kind: 'compile',
        steps,
        folder,
        problems: [...unit.problems, ...problems],
        mayGroup,
        ...this.after(rules),
      };
    });
  }

  /** Compiles the sources that no unit claims, once, with the project's flags alone. */
  common(project: Project, role: Role): Task<CompileStep> {
    return this.task(project, role, () => {
      const task = { ...this.compile(commonUnit(project, role), commonFolder(project, role)), unit: undefined };
      // A group would bring along sources that a program does not need.
      return project.settings.link_common === 'needed' ? { ...task, mayGroup: false } : task;
    });
  }

  generate(rule: Rule): Task {
    return remember(this.generating, rule, () => {
      const { project, name, folder } = rule;
      const problems = [...rule.problems];
      const found = rule.tools.flatMap((tool) => {
        const unit = guarded(problems, () => toolUnit(this.context, tool), tool.at);
        return unit ? [[tool, unit] as const] : [];
      });
      const links = found.map(([, unit]) => this.link(unit));
      const isForHost = ({ project: owner }: Task): boolean => !owner.forHost && project.forHost !== undefined;
      const helpers = withNeeds(links.filter(isForHost));
      const steps = generateSteps(this.context, rule, new Map(found), problems);
      const needs = (): Task[] => [...links, ...rule.after.map((other) => this.generate(other))];
      return {
        kind: 'generate',
        project,
        name,
        folder,
        steps,
        problems,
        helpers,
        needs,
        // moc follows includes, as a compile does.
        ...(rule.owner && rule.after.length > 0 && { rules: rule.after, isBehindRules: true }),
        author: rule.owner ? undefined : { at: rule.at, title: titleOf(rule) },
      };
    });
  }

  link(unit: Unit, moreObjects: string[] = []): Task {
    return this.task(unit, 'link', (problems) => {
      const { project } = unit;
      const roles = commonRoles(unit).filter((role) => project.common[role].length > 0);
      const own = [...objectsOf(unit, unitFolder(unit, 'objects')), ...moreObjects];
      const picksCommon = project.settings.link_common === 'needed';
      const common = picksCommon ? [] : roles.flatMap((role) => commonObjects(project, role));
      const others: OtherSteps = {
        commonArchive: picksCommon && roles.length > 0 ? this.commonArchive(unit, roles) : undefined,
        linkOf: (library) => this.link(library).steps[0] as LinkStep,
        ltoCompilesOf: (archives) =>
          this.mayUseLto()
            ? [
                ...[unit, ...archives].map((one) => this.compile(one)),
                ...roles.map((role) => this.common(project, role)),
              ].flatMap(({ steps }) => steps)
            : [],
      };
      const steps: Step[] = [];
      if (unit.kind === 'static') steps.push(archiveStep(this.context, unit, own, archiveOf(unit)));
      else if (hasOutput(unit)) steps.push(linkStep(this.context, unit, [...own, ...common], others, problems));
      if (unit.kind === 'shared' && this.needsArchive(unit))
        steps.push(archiveStep(this.context, unit, own, archiveOf(unit)));
      return {
        kind: 'link',
        steps,
        folder: unitFolder(unit, 'link'),
        problems: [...unit.problems.filter(isError), ...problems],
        needs: () => [
          this.compile(unit),
          ...roles.map((role) => this.common(project, role)),
          ...unit.dependencies.map((edge) => this.link(edge.unit)),
        ],
      };
    });
  }

  /** A library's archive without groups, if the one that was built has any. */
  twin(library: Unit): Task | undefined {
    const { context } = this;
    if (!holdsGroups(context.toolchain, library, () => this.compile(library).steps)) return undefined;
    return this.task(library, 'twin', () => {
      const folder = twinFolder(library);
      const compile = this.task(library, 'twin compile', (problems) => ({
        kind: 'compile',
        steps: compileSteps(context, this.modules, library, folder, false, problems),
      }));
      const objects = compile.steps.map(({ output }) => output);
      const archive = archiveStep(context, library, objects, `${folder}/${basename(archiveOf(library))}`, folder);
      return { kind: 'link', steps: [archive], needs: () => [compile] };
    });
  }

  shaders(project: Project): Task {
    return this.task(project, 'shaders', () => ({
      kind: 'shaders',
      name: 'shaders',
      steps: shaderSteps(project),
      folder: shadersFolder(project),
    }));
  }

  /** `args` follow the test's own. */
  test(unit: Unit, args: string[] = []): Task {
    return this.task(unit, 'test', (problems) => ({
      kind: 'test',
      steps: [testStep(this.context, unit, args, problems)],
      needs: () => [this.link(unit)],
    }));
  }

  /** Lints a unit's sources, or a project's common ones. */
  lint(owner: Unit | Project): Task {
    return this.task(owner, 'lint', () => {
      const isUnit = 'project' in owner;
      const compiles = isUnit ? [this.compile(owner)] : ROLES.map((role) => this.common(owner, role));
      const folder = isUnit ? unitFolder(owner, 'lint') : commonLintFolder(owner);
      return {
        kind: 'lint',
        folder,
        steps: lintSteps(
          compiles.flatMap((task) => task.steps),
          folder,
        ),
        problems: compiles.flatMap((task) => [...task.problems, ...unlinted(task.steps)]),
        ...this.after(unique(compiles.flatMap(({ rules = [] }) => rules))),
      };
    });
  }

  /** What a whole-project build is made of: all but tests and examples. */
  whole(project: Project): Task[] {
    const links = project.units.filter(isProduct).map((unit) => this.link(unit));
    const unused = unusedRules(project).map((rule) => this.generate(rule));
    return [...links, ...unused, ...(project.settings.shaders_dir ? [this.shaders(project)] : [])];
  }

  compiles(project: Project): Task<CompileStep>[] {
    return [...project.units.map((unit) => this.compile(unit)), ...ROLES.map((role) => this.common(project, role))];
  }

  /** Whether the flags of more than one of a project's steps name a file for writing. */
  isWrittenBySeveral(bare: BareProject, path: string): boolean {
    const project = this.projectOf(bare);
    const writers = remember(this.writers, project, () => {
      const tasks = [...this.compiles(project), ...project.units.map((unit) => this.link(unit))];
      return groupBy(
        tasks.flatMap(({ steps }) => steps.flatMap((step) => step.flagOutputs)),
        (output) => output,
      );
    });
    return (writers.get(path)?.length ?? 0) > 1;
  }

  /** The libraries whose public settings reach a unit. */
  providers(unit: Unit): Unit[] {
    return this.context.usage.providers(unit);
  }

  // What the kinds of step ask while a build runs. The step may come from a stored plan.

  projectOf(bare: BareProject): Project {
    if ('units' in bare) return bare as Project;
    const { outerFolders } = bare.settings;
    const all = outerFolders ? withUsed(...this.projects.flatMap((one) => one.forHost?.() ?? [])) : this.projects;
    return all.find(({ root }) => root === bare.root) ?? lost(bare.name);
  }

  unitOf(step: Step): Unit {
    const project = this.projectOf(step.project);
    const all = (): Unit[] => [...ROLES.map((role) => commonUnit(project, role)), ...project.units.toReversed()];
    const units = remember(this.names, project, () => new Map(all().map((unit) => [unit.name, unit])));
    return units.get(step.unit ?? '') ?? lost(step.subject);
  }

  librariesOf(link: Step): LinkLibraries {
    const unit = this.unitOf(link);
    return linkLibraries(unit, userLdflags(this.context, unit), []);
  }

  importsOf(step: ImporterStep): ResolvedImports {
    return this.modules.importsOf(this.unitOf(step), step);
  }

  checkModules(link: Step): void {
    this.modules.checkLink(this.unitOf(link));
  }

  /** Whether it would save time to compile the unit of a step in groups. */
  gainsFromGroups(step: Step): boolean {
    return groupsPay(
      this.context.toolchain,
      this.unitOf(step),
      this.projects,
      (library) => this.compile(library).steps,
    );
  }

  /** For `pch = auto`. The choice changes no command and no record, so it is made only when a step is about to run. */
  automaticHeader(step: CompileStep): Need | undefined {
    // A launcher would send or hash the large file, or give up on caching.
    if (step.project.settings.launcher) return undefined;
    const unit = this.unitOf(step);
    // Only the sources that wait for the same rules can be read by now.
    const nameOf = (some: Rule[] = []): string => some.map(({ project, folder }) => project.root + folder).join();
    const rules = nameOf(rulesOf(this.context.usage, unit));
    const alike = (): Task<CompileStep>[] => this.compiles(unit.project).filter((task) => nameOf(task.rules) === rules);
    const known = remember(this.headers, unit.project, () => new Map());
    return remember(known, rules, () => automaticHeaders(this.context, alike())).get(step.output);
  }

  /** The archive belongs to no task: the first link that needs it makes it. */
  private commonArchive({ project, role }: Unit, roles: Role[]): Step {
    const archive = commonArchive(project, role);
    return remember(this.commonArchives, join(project.root, archive), () => {
      const objects = roles.flatMap((one) => commonObjects(project, one));
      return archiveStep(this.context, commonUnit(project, role), objects, archive, dirname(archive));
    });
  }

  private after(rules: Rule[]): Partial<Task<never>> {
    return rules.length > 0
      ? { rules, isBehindRules: true, needs: () => rules.map((rule) => this.generate(rule)) }
      : {};
  }

  private mayUseLto(): boolean {
    return (this.lto ??= this.projects.some((project) => {
      const { root, settings, units } = project;
      const { compiler, c_compiler } = settings;
      const global = [
        ...compiler.words,
        ...c_compiler.words,
        ...globalCflags(project, 'c'),
        ...globalCflags(project, 'c++'),
      ];
      const own = units.flatMap((unit) => [...everyCflag(unit), ...offeredCflags(unit)]);
      return this.context.toolchain.flags(root, [...global, ...own]).has('lto');
    }));
  }

  private needsArchive(library: Unit): boolean {
    const { project } = library;
    const linked = remember(this.archived, project, () => {
      const programs = this.projects.flatMap((owner) => owner.units.filter(linksStatically));
      return new Set(postOrder(programs, librariesOf));
    });
    return library.archived === true || project.settings.static_link || linked.has(library);
  }

  private task<S extends Step>(
    owner: Unit | Project,
    key: string,
    plan: (problems: Problem[]) => Pick<Task<S>, 'kind' | 'steps'> & Partial<Task<S>>,
  ): Task<S> {
    return remember(
      remember(this.tasks, owner, () => new Map()),
      key,
      () => {
        const unit = 'project' in owner ? owner : undefined;
        const project = 'project' in owner ? owner.project : owner;
        const problems: Problem[] = [];
        return { project, unit, name: owner.name, needs: () => [], problems, ...plan(problems) };
      },
    ) as Task<S>;
  }
}
