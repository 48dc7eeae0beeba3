// Compiling with C++20 modules. A module's compiled form is tied to its compiler, flags and folder, so like a precompiled
// header it belongs to no task and to no cache. An importer's record rests on what that form was made from.
import { groupBy, postOrder, remember, unique } from '../../collections';
import { digest } from '../../digest';
import { formatResponseFile } from '../../flags/response-file';
import type { Exit } from '../../host/host';
import { asArgument, withoutExtension } from '../../paths';
import { LanaError, type Problem } from '../../problem';
import type { Driver } from '../../toolchain/driver';
import type { IncludeSearch } from '../../toolchain/include-search';
import { ModularSearch } from './search';
import type { Release } from './compiler';
import type { Toolchain } from '../../toolchain/toolchain';
import { CompileStep, type CompilePlan } from '../../steps/compile';
import type { Invocation, Setting, Stub } from '../../steps/step';

/** What a source's `module` and `import` lines come to. */
export interface ResolvedImports {
  /** The name under which others import it. */
  provides?: string;
  imports: ModuleStep[];
  /** For an interface: the one import, whose object is its own too. */
  copies?: ModuleStep;
  problem?: Problem;
  /** Whether the source still has these lines. */
  holds: () => boolean;
}

export interface ModularPlan extends Omit<CompilePlan, 'pch' | 'transcoded'> {
  family: Release['family'];
  /** Where the compiler is told of the modules. So the command need not know them. */
  mapFile: string;
  /** It is called no sooner than needed: the source, or what it imports, may be generated. */
  resolve: () => ResolvedImports;
}

/** Compiles a source that imports modules, or is part of one. */
export class ModularStep extends CompileStep {
  private known?: ResolvedImports;
  private closure?: ModuleStep[];
  private readonly searches = new WeakMap<IncludeSearch, IncludeSearch>();
  private optional?: string[];
  private signed?: string;

  constructor(
    driver: Driver,
    private readonly modular: ModularPlan,
  ) {
    const { family, mapFile } = modular;
    const extra =
      family === 'GCC' ? ['-fmodules-ts', `-fmodule-mapper=${asArgument(mapFile)}`, '-x', 'c++'] : [`@${mapFile}`];
    super(driver, { ...modular, extra });
  }

  get resolved(): ResolvedImports {
    return (this.known ??= this.modular.resolve());
  }

  override get signature(): string {
    return (this.signed ??= digest(
      JSON.stringify(this.resolved.imports.map(({ command, signature }) => [command, signature])) +
        (this.resolved.problem ? '?' : ''),
    ));
  }

  override imports(): ModuleStep[] {
    const { problem, imports } = this.resolved;
    if (problem) throw new LanaError(problem.message, problem.at);
    return imports;
  }

  /** No launcher knows what a compiled module was made from. */
  override invoke(setting: Setting, toolchain: Toolchain): Invocation {
    const { copies } = this.resolved;
    if (copies) return { program: ['cp'], args: [copies.output, setting.output].map(asArgument), copies: true };
    const { program, flags } = this.compilerWords(toolchain);
    const plainDepfile = this.modular.family === 'GCC' ? ['-Mno-modules'] : [];
    const args = [...this.argumentsWith(flags, setting, toolchain), ...plainDepfile];
    return { program, args, reports: true };
  }

  override stub(): Stub {
    const { family, mapFile } = this.modular;
    const { provides, copies } = this.resolved;
    const binaries = this.everyImport().flatMap((one) => (one === copies ? [] : { name: one.name, path: one.binary }));
    if (family === 'GCC') {
      const own = provides ? [{ name: provides, path: this.ownBinary() ?? `${withoutExtension(mapFile)}.gcm` }] : [];
      const lines = [...own, ...binaries].map(({ name, path }) => `${name} ${asArgument(path)}\n`);
      return { path: mapFile, text: `$root .\n${lines.join('')}` };
    }
    const own = this.ownBinary();
    const words = [
      ...['-x', provides ? 'c++-module' : 'c++'],
      // Otherwise a source that was only touched would make its importers fail.
      ...(own ? [`-fmodule-output=${own}`, '-Xclang', '-fno-pch-timestamp'] : []),
      ...binaries.map(({ name, path }) => `-fmodule-file=${name}=${path}`),
    ];
    return { path: mapFile, text: formatResponseFile(words) };
  }

  /** Without its map an exported command cannot run, so it writes that anew. */
  override get exportsStub(): boolean {
    return true;
  }

  override stubFile(): string {
    return this.modular.mapFile;
  }

  override optionalInputs(toolchain: Toolchain): string[] {
    return (this.optional ??= unique([
      ...super.optionalInputs(toolchain),
      ...this.resolved.imports.flatMap((one) => [
        ...one.inputs.map((path) => one.at(path)),
        ...one.optionalInputs(toolchain),
      ]),
    ]));
  }

  override search(toolchain: Toolchain): IncludeSearch {
    const own = super.search(toolchain);
    if (this.resolved.imports.length === 0) return own;
    return remember(this.searches, own, () => {
      const groups = [...groupBy(this.everyImport(), ({ driver }) => toolchain.includeSearch(driver))];
      return new ModularSearch(
        own,
        new Map(groups.map(([search, all]) => [search, all.flatMap((one) => one.sources())])),
      );
    });
  }

  override observe(toolchain: Toolchain, depfile: string | undefined): string[] {
    if (this.resolved.copies) return [];
    const binaries = new Set(this.everyImport().map((one) => one.at(one.binary)));
    return super.observe(toolchain, depfile).filter((path) => !binaries.has(path));
  }

  override outlastsRescan(toolchain: Toolchain): boolean {
    return super.outlastsRescan(toolchain) && this.resolved.holds();
  }

  protected ownBinary(): string | undefined {
    return undefined;
  }

  private everyImport(): ModuleStep[] {
    return (this.closure ??= postOrder(this.resolved.imports, (one) => one.resolved.imports));
  }
}

/** How a module's flags were changed to suit an importer. */
export interface Swap {
  words: string;
  /** Whether its types may then differ from those in its own object. */
  risky: boolean;
}

/** Makes the compiled form of a module, with its object. */
export class ModuleStep extends ModularStep {
  override readonly verb = 'Precompiling';
  override readonly cacheable = false;
  readonly binary: string;
  private readonly swap?: Swap;

  /** A compiled form may name those that it imports by a checksum, so it is made again with any of them. */
  constructor(
    driver: Driver,
    readonly name: string,
    plan: Pick<ModularPlan, 'source' | 'inputs' | 'family' | 'verbose'> & { folder: string; swap?: Swap },
    resolved: ResolvedImports,
  ) {
    const stem = `${plan.folder}/${name.replace(':', '-')}`;
    const built = resolved.imports.map(({ binary }) => binary);
    super(driver, { ...plan, object: `${stem}.o`, mapFile: `${stem}.map`, built, resolve: () => resolved });
    this.binary = `${stem}.${plan.family === 'GCC' ? 'gcm' : 'pcm'}`;
    this.swap = plan.swap;
  }

  override tool(toolchain: Toolchain): string {
    return toolchain.compilerIdentity(this.driver, true);
  }

  override outputs(): string[] {
    return [this.output, this.binary];
  }

  override feeds(): string[] {
    return [this.binary];
  }

  override writesInPlace(): boolean {
    return true;
  }

  override isNamedAfterOutput(): boolean {
    return false;
  }

  override outdates(): string[] {
    return [this.binary];
  }

  override review(exit: Exit): Exit {
    const { swap, subject } = this;
    if (!swap || (exit.ok && !swap.risky)) return exit;
    const done = `To suit an importer, this module was compiled ${swap.words}.`;
    const said = exit.ok ? `warning: ${done} Its types may differ from its library's.` : `note: ${done}`;
    return { ...exit, output: `${exit.output}${subject}: ${said} Give both the same flags.\n` };
  }

  protected override ownBinary(): string {
    return this.binary;
  }
}
