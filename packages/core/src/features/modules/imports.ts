// From a source's `import` lines to the steps that compile those modules for it.
import { remember, unique } from '../../collections';
import { digest } from '../../digest';
import { isGenerated } from '../../model/files';
import { rebase, type Unit } from '../../model/project';
import { isInside, join } from '../../paths';
import type { Context } from '../../plan/context';
import { compileFlags, driverFor, hasModules } from '../../plan/flags';
import { modulesFolder } from '../../plan/layout';
import { rebaseFlags } from '../../plan/passed-flags';
import { rulesOf } from '../../plan/usage';
import { guarded, LanaError, type Problem } from '../../problem';
import { languageOf } from '../../sources/languages';
import { readDeclarations } from '../../sources/read';
import type { CompilePlan } from '../../steps/compile';
import type { Driver } from '../../toolchain/driver';
import { OLDEST_FOR_MODULES } from './compiler';
import { flagsForImporter, flagsForStandard, swapOf } from './flags';
import { isHeaderUnit, isStandardModule, type ModuleFacts } from './lines';
import { fileOf, ModuleScope, placeOfModule, type Exporter } from './scope';
import { importerStep, moduleStep, type ImporterStep, type ModuleStep, type ResolvedImports } from './step';

/** A source's lines as its compile will see them. If that is not `certain`, they are those of every branch. */
interface ModuleLines extends ModuleFacts {
  certain: boolean;
}

/** Lana's own generators write no modules. */
function isWrittenByRule({ project, rules }: Unit, source: string): boolean {
  return rules.some((rule) => !rule.owner && isInside(rebase(rule.project, rule.folder, project), source));
}

export class Modules {
  private readonly scope: ModuleScope;
  private readonly drivers = new Map<Unit, Map<string[] | undefined, Driver>>();
  private readonly lines = new Map<Driver, Map<string, ModuleLines>>();
  private readonly planned = new WeakMap<ImporterStep, ResolvedImports>();
  private readonly steps = new Map<string, ModuleStep>();
  private readonly forImporters = new Map<Driver, Map<Exporter, ModuleStep | undefined>>();
  /** The modules that are being resolved, outermost first. */
  private readonly open: { name: string; key: string }[] = [];

  constructor(private readonly context: Context) {
    this.scope = new ModuleScope(context.toolchain.disk, (unit) =>
      unit.sources.flatMap((source) => {
        const { name, provides } = (languageOf(source) === 'c++' && this.factsOf(unit, source)) || {};
        return name && provides ? { unit, source, name } : [];
      }),
    );
  }

  /** Nothing for a source that has no part in modules. `driver` has its flags. */
  stepFor(unit: Unit, driver: Driver, plan: CompilePlan): ImporterStep | undefined {
    const { project } = unit;
    const { source, object } = plan;
    const { sure, sources } = project.modules ?? {};
    if (!sources?.has(source) && !(sure && isWrittenByRule(unit, source))) return undefined;
    // Many libraries import only if a macro says so.
    if (!sure && !(hasModules(driver.parsed) && this.isModular(driver, source))) return undefined;
    const { family } = this.context.toolchain.release(driver);
    return importerStep(driver, plan, family, `${modulesFolder(project)}/${digest(object)}.map`);
  }

  /** The imports of one of a unit's planned steps. */
  importsOf(unit: Unit, step: ImporterStep): ResolvedImports {
    return remember(this.planned, step, () => {
      const driver = driverFor(this.context, unit.project, 'c++', step.driver.flags);
      return this.resolvePlanned({ unit, source: step.subject }, driver, step.counts !== undefined);
    });
  }

  /** Throws if a link would join two modules of one name. It comes after the compiles, so generated sources are there. */
  checkLink(unit: Unit): void {
    const clash = this.scope.clashIn(unit, (one) => {
      const { certain, name } = this.linesOf(one);
      return certain && name === one.name;
    });
    if (clash) throw new LanaError(clash.message, clash.at);
  }

  private isModular(driver: Driver, source: string): boolean {
    const facts = this.context.toolchain.preprocessedModules(driver, source, { enabled: false });
    return !facts || facts.name !== undefined || facts.imports.length > 0;
  }

  private factsOf(unit: Unit, source: string): ModuleFacts | undefined {
    const { disk } = this.context.toolchain;
    const file = join(unit.project.root, source);
    if (isGenerated(unit.project, source) && (this.isBeforeRules(unit) || !isWrittenByRule(unit, source)))
      return undefined;
    return guarded([], () => readDeclarations(disk, file).modules);
  }

  private isBeforeRules(unit: Unit): boolean {
    const { toolchain, usage } = this.context;
    return (toolchain.hides !== undefined || toolchain.isOffline) && rulesOf(usage, unit).length > 0;
  }

  private driverOf({ unit, source }: Exporter): Driver {
    const own = unit.fileCflags.get(source);
    return remember(
      remember(this.drivers, unit, () => new Map()),
      own,
      () => driverFor(this.context, unit.project, 'c++', compileFlags(this.context, unit, 'c++', [], own)),
    );
  }

  /** The compiler is asked only where the lexer cannot be sure. */
  private readLines(from: Exporter, driver: Driver): ModuleLines {
    const { toolchain } = this.context;
    const { unit, source } = from;
    const own = this.factsOf(unit, source) ?? { imports: [] };
    const file = fileOf(from);
    const { scanner } = toolchain.includeSearch(driver);
    const headers = [...scanner.reach([file], (one) => !scanner.isSystem(one)).files].filter(
      (one) => one !== file && !scanner.isSystem(one),
    );
    const included = headers.flatMap((header) => readDeclarations(toolchain.disk, header).modules?.imports ?? []);
    if (!own.doubtful && included.length === 0) return { ...own, certain: true };
    const asked = this.isBeforeRules(unit)
      ? undefined
      : toolchain.preprocessedModules(driver, rebase(unit.project, source, driver.project));
    return asked
      ? { ...asked, certain: true }
      : { ...own, imports: unique([...own.imports, ...included]), certain: false };
  }

  private linesOf(from: Exporter, driver = this.driverOf(from)): ModuleLines {
    const known = remember(this.lines, driver, () => new Map());
    return remember(known, fileOf(from), () => this.readLines(from, driver));
  }

  /** An interface is compiled once, for its importers and for its unit, unless counts or a flag tie the object to its place. */
  private resolvePlanned(from: Exporter, driver: Driver, isTrained: boolean): ResolvedImports {
    const { name, provides } = this.linesOf(from);
    const own = name && provides ? this.moduleStep(name, from, driver) : undefined;
    if (!name || !own) return this.resolve(from, driver);
    const rivals = this.exportersOf(from.unit, name);
    if (rivals.length > 1)
      return {
        ...own.resolved,
        problem: this.problem(from, name, this.scope.twice(name, rivals, from.unit.project.root)),
      };
    return own.driver === driver && !isTrained ? { ...own.resolved, imports: [own], copies: own } : own.resolved;
  }

  private exportersOf(unit: Unit, name: string): Exporter[] {
    const found = this.scope.find(unit, name);
    return found.length > 1 ? found.filter((one) => this.linesOf(one).name === name) : found;
  }

  private problem(from: Exporter, name: string, message: string): Problem {
    return { at: placeOfModule(this.context.toolchain.disk, fileOf(from), name), message };
  }

  private whyUnsupported(from: Exporter, driver: Driver): string | undefined {
    if (readDeclarations(this.context.toolchain.disk, fileOf(from)).transcoded !== undefined)
      return 'A source that uses modules cannot be UTF-16. Save it as UTF-8.';
    const { family, version, lacksModules } = this.context.toolchain.release(driver);
    if (lacksModules)
      return "This Apple Clang has no C++20 modules. Install LLVM's (brew install llvm), and set compiler.";
    if (version < OLDEST_FOR_MODULES[family])
      return `Modules need GCC 12 or Clang 16, or later, and ${driver.program.join(' ')} is ${family} ${version}. Set compiler in config.ini.`;
    return hasModules(driver.parsed)
      ? undefined
      : `Modules need C++20, and this has -std=${driver.parsed.values('standard').at(-1)}.`;
  }

  /** `importer` is that of the source which the modules are for in the end, and `driver` the one that compiles `from`. */
  private resolve(from: Exporter, importer: Driver, driver = this.driverOf(from)): ResolvedImports {
    const { name: own, provides, imports: names, certain, doubtful = [] } = this.linesOf(from, driver);
    const resolved: ResolvedImports = { provides: provides && own, imports: [] };
    const first = own ?? names[0];
    const unsupported = first !== undefined && this.whyUnsupported(from, importer);
    if (unsupported) return { ...resolved, problem: this.problem(from, first, unsupported) };
    for (const name of names) {
      const found = this.find(from.unit, name, importer);
      if (typeof found !== 'string') resolved.imports.push(found);
      else if (certain || !doubtful.includes(name)) resolved.problem ??= this.problem(from, name, found);
    }
    return resolved;
  }

  /** The step for a module, or why there is none. */
  private find(unit: Unit, name: string, importer: Driver): ModuleStep | string {
    if (isHeaderUnit(name)) return `Lana builds no header units. Write: #include ${name}`;
    const exporters = this.exportersOf(unit, name);
    const [exporter] = exporters;
    if (exporters.length > 1) return this.scope.twice(name, exporters, unit.project.root);
    if (!exporter) return isStandardModule(name) ? this.standardStep(name, importer) : this.scope.unknown(unit, name);
    const known = remember(this.forImporters, importer, () => new Map());
    const step = known.get(exporter) ?? this.moduleStep(name, exporter, importer);
    known.set(exporter, step);
    if (step) return step;
    const members = this.open.map((one) => one.name);
    return `Import cycle: ${[...members.slice(members.indexOf(name)), name].join(' -> ')}. Move what they share into a module of its own.`;
  }

  /** The step runs in the importer's project, with the importer's compiler. There is none for an import that closes a cycle. */
  private moduleStep(name: string, exporter: Exporter, importer: Driver): ModuleStep | undefined {
    const { context } = this;
    const { toolchain } = context;
    const { project } = importer;
    const { unit } = exporter;
    const { family } = toolchain.release(importer);
    const words = rebaseFlags(context, unit.project, this.driverOf(exporter).flags, project);
    const [own, theirs] = [toolchain.flags(project.root, words), toolchain.flags(project.root, importer.flags)];
    const flags = flagsForImporter(family, words, own, theirs);
    const driver = driverFor(context, project, 'c++', flags);
    const [source = '', ...inputs] = [exporter.source, ...unit.inputs].map((path) =>
      rebase(unit.project, path, project),
    );
    const folder = this.folderFor(driver, source, unit.name);
    const key = join(project.root, folder);
    if (this.open.some((one) => one.key === key)) return undefined;
    return remember(this.steps, key, () => {
      this.open.push({ name, key });
      try {
        const swap = swapOf(family, own, theirs);
        const resolved = this.resolve(exporter, importer, swap && driver);
        return moduleStep(driver, { name, source, inputs, family, folder, swap, resolved });
      } finally {
        this.open.pop();
      }
    });
  }

  private standardStep(name: string, importer: Driver): ModuleStep | string {
    const { toolchain } = this.context;
    const { project } = importer;
    const { family, version, standard } = toolchain.release(importer);
    const source = standard[name];
    if (!source)
      return `The standard library of this ${family} ${version} has no module ${name}. GCC 15 has it, and so has Clang with -stdlib=libc++ from version 18.`;
    const driver = driverFor(
      this.context,
      project,
      'c++',
      flagsForStandard(family, toolchain.flags(project.root, importer.flags)),
    );
    const folder = this.folderFor(driver, source, '');
    return remember(this.steps, join(project.root, folder), () => {
      const imports =
        name === 'std' ? [] : [this.standardStep('std', importer)].filter((one) => typeof one !== 'string');
      return moduleStep(driver, { name, source, inputs: [], family, folder, resolved: { provides: name, imports } });
    });
  }

  /** One source may be in two units, and import other modules in each. */
  private folderFor({ project, program, flags }: Driver, source: string, unit: string): string {
    return `${modulesFolder(project)}/${digest(JSON.stringify([program, flags, source, unit]))}`;
  }
}
