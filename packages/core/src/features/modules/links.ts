// Finds the sources that use C++20 modules, and lets an `import` stand for a `link`.
import { postOrder, remember, unique } from '../../collections';
import type { Disk } from '../../disk/disk';
import type { Examiner } from '../../model/examine';
import { dependOn } from '../../model/links';
import { ownScanner } from '../../model/own-scanner';
import { isProgram, ROLES, type Project, type Unit } from '../../model/project';
import { basename, join, withoutExtension } from '../../paths';
import { guarded, isError } from '../../problem';
import { isModuleFile, languageOf } from '../../sources/languages';
import { readDeclarations } from '../../sources/read';
import type { Scanner } from '../../sources/scanner';
import { outputsOfRule } from '../rules/rule';
import { isHeaderUnit, isStandardModule, surelyModular, type ModuleFacts } from './lines';
import { ModuleScope, placeOfModule, type Exporter } from './scope';

interface Import {
  name: string;
  /** The absolute file that has the line. */
  file: string;
  sure: boolean;
}

export function modulesIn(disk: Disk, { root }: Project, source: string): ModuleFacts | undefined {
  return guarded([], () => readDeclarations(disk, join(root, source)).modules);
}

/** `all` are the lines of the project's sources and headers. */
export function noteModules(project: Project, all: ModuleFacts[]): void {
  if (all.length > 0) project.modules = { sure: all.some(surelyModular), sources: new Set(), commonNeeds: {} };
}

/** What a unit's rules will write is not known yet, so a module's file is taken to have the module's name. */
function generatedModules({ project, wantedRules }: Unit): { name: string; source: string }[] {
  return project.rules
    .filter(({ name }) => wantedRules.some(({ value }) => value.toLowerCase() === name))
    .flatMap(outputsOfRule)
    .filter(isModuleFile)
    .map((source) => ({ source, name: withoutExtension(basename(source)) }));
}

function cxxSourcesOf({ sources }: Unit): string[] {
  return sources.filter((source) => languageOf(source) === 'c++');
}

/** What absolute `sources` include. */
function filesRead(scanner: Scanner, sources: string[]): string[] {
  return guarded([], () => [...scanner.reach(sources).files]) ?? [];
}

class ModuleLinker {
  private readonly scope: ModuleScope;
  private readonly libraries = new Map<Project, Unit[][]>();

  constructor(
    private readonly disk: Disk,
    private readonly examiner: Examiner | undefined,
  ) {
    this.scope = this.newScope();
  }

  /** A scope remembers which libraries a unit had when it was first asked. */
  private newScope(): ModuleScope {
    const { disk } = this;
    return new ModuleScope(disk, (unit) => [
      ...unit.sources.flatMap((source) => {
        const { name, provides, doubtful } = modulesIn(disk, unit.project, source) ?? {};
        return name && provides ? { unit, source, name, doubtful: doubtful?.includes(name) } : [];
      }),
      ...generatedModules(unit).map((one) => ({ ...one, unit })),
    ]);
  }

  link(project: Project, modules: NonNullable<Project['modules']>): void {
    for (const role of ROLES) {
      const standIn = this.scope.common(project, role);
      this.linkUnit(standIn, modules);
      modules.commonNeeds[role] = standIn.dependencies;
      for (const program of project.units.filter((unit) => isProgram(unit) && unit.sources.length > 0))
        for (const { unit, at } of role === 'src' || role === program.role ? standIn.dependencies : [])
          dependOn(program, unit, at);
    }
    for (const unit of project.units) this.linkUnit(unit, modules);
  }

  /** It comes after all projects are linked. Each link looks again, when rules and the compiler can be asked. */
  check({ units }: Project): void {
    const scope = this.newScope();
    for (const unit of units.filter(({ sources, problems }) => sources.length > 0 && !problems.some(isError))) {
      const clash = scope.clashIn(unit, ({ doubtful }) => !doubtful);
      if (clash) unit.problems.push(clash);
    }
  }

  /** The lines of modules in the headers that a project's sources include. */
  linesIncludedBy(project: Project): ModuleFacts[] {
    const units = [...project.units, ...ROLES.map((role) => this.scope.common(project, role))];
    const files = units.flatMap((unit) => {
      const sources = cxxSourcesOf(unit).map((source) => join(project.root, source));
      return filesRead(this.scannerFor(unit), sources);
    });
    return unique(files).flatMap((file) => modulesIn(this.disk, project, file) ?? []);
  }

  private linkUnit(unit: Unit, modules: NonNullable<Project['modules']>): void {
    const { project } = unit;
    const sources = cxxSourcesOf(unit);
    const scanner = modules.sure && sources.length > 0 ? this.scannerFor(unit) : undefined;
    const lines = sources.map((source) => ({ source, imports: this.importsOf(project, source, scanner) }));
    for (const { source, imports } of lines)
      if (imports.length > 0 || modulesIn(this.disk, project, source)) modules.sources.add(source);
    // The sure ones first: their libraries' flags may decide the others.
    for (const sure of [true, false])
      for (const { source, imports } of lines)
        for (const one of imports) if (one.sure === sure) this.follow(unit, source, one);
    // A profile's flags may change the answer.
    if (modules.sure && lines.some(({ imports }) => imports.some(({ sure }) => !sure)))
      project.conditions.namesProfile = true;
  }

  private importsOf({ root }: Project, source: string, scanner: Scanner | undefined): Import[] {
    const own = join(root, source);
    return unique([own, ...(scanner ? filesRead(scanner, [own]) : [])]).flatMap((file) => {
      const { imports = [], doubtful = [] } = guarded([], () => readDeclarations(this.disk, file).modules) ?? {};
      return imports.map((name) => ({ name, file, sure: file === own && !doubtful.includes(name) }));
    });
  }

  private scannerFor(unit: Unit): Scanner {
    return ownScanner(this.disk, unit, this.librariesFor(unit.project).flat());
  }

  private librariesFor(project: Project): Unit[][] {
    const of = ({ units }: Project): Unit[] => units.filter((unit) => !isProgram(unit));
    return remember(this.libraries, project, () => [of(project), project.uses.flatMap(of)]);
  }

  private follow(unit: Unit, source: string, { name, file, sure }: Import): void {
    const { disk, scope } = this;
    const { project } = unit;
    if (isHeaderUnit(name)) return;
    const found = scope.find(unit, name, ...this.librariesFor(project));
    const report = (message: string): unknown => unit.problems.push({ at: placeOfModule(disk, file, name), message });
    // A rule, or setup, may yet write it.
    const mayAppear = (one: Project): boolean => one.rules.length + one.config.dependencies.length > 0;
    if (found.length === 0 && sure && !isStandardModule(name) && ![project, ...project.uses].some(mayAppear))
      report(scope.unknown(unit, name));
    const [stray] = isProgram(unit) || !sure ? [] : found.filter((one) => scope.isCommon(one));
    if (stray) {
      const message = `${name} is in the common source ${stray.source}, which is no part of ${unit.name}. Name it in sources(...).`;
      unit.problems.push({ at: placeOfModule(disk, file, name), warning: true, message });
    }
    const isLibrary = (one: Exporter): boolean => one.unit !== unit && !scope.isCommon(one);
    const [library, rival] = unique(found.filter(isLibrary).map((one) => one.unit));
    if (!library) return;
    if (!sure) {
      const asked = this.examiner?.imports(unit, source);
      const leadsBack = postOrder([library], ({ dependencies }) => dependencies.map((edge) => edge.unit)).includes(
        unit,
      );
      if (asked ? !asked.includes(name) : leadsBack || rival) return;
    }
    if (rival) report(scope.twice(name, found, project.root));
    else dependOn(unit, library, { file });
  }
}

/** It comes after the links that are written out, and after the projects' own rules are read. */
export function linkModules(disk: Disk, projects: Project[], examiner: Examiner | undefined): void {
  const linker = new ModuleLinker(disk, examiner);
  for (const project of postOrder(projects, ({ uses }) => uses).filter((one) => projects.includes(one))) {
    const generates = project.rules.some((rule) => outputsOfRule(rule).some(isModuleFile));
    const usesModules = project.uses.some(({ modules }) => modules?.sure);
    if (generates) project.modules ??= { sure: true, sources: new Set(), commonNeeds: {} };
    if (usesModules && !project.modules) noteModules(project, linker.linesIncludedBy(project));
    if (project.modules) project.modules.sure ||= generates || usesModules;
  }
  for (const project of projects) if (project.modules) linker.link(project, project.modules);
  for (const project of projects) if (project.modules) linker.check(project);
}
