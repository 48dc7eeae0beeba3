import { digest } from '../digest';
import { COUNTING } from '../flags/options';
import { mapsFolder } from '../flags/path-maps';
import { host } from '../host';
import { asArgument, basename, dirname, extension, isAbsolute, withoutExtension } from '../paths';
import { isSource } from '../sources/languages';
import { COMPILE_TIME } from '../sources/lexer';
import { readSource } from '../sources/read';
import type { Driver } from '../toolchain/driver';
import type { Toolchain } from '../toolchain/toolchain';
import type { Source } from '../features/unity/fit/neighbours';
import { filesWrittenBy, profileData } from './flag-files';
import { cacheVariables } from './launcher';
import { PreprocessStep } from './preprocess';
import { SourceStep } from './source-step';
import type { Invocation, Need, Setting, Step, Stub } from './step';

/** What an earlier run of the program has counted, for the compiler to optimize with. */
export interface Counts {
  file: string;
  /** These stay out of the step's command: one holds the checkout's path, and clangd would fail on GCC's counts. */
  flags: string[];
}

export interface CompilePlan {
  source: string;
  object: string;
  inputs: string[];
  built?: string[];
  verbose?: boolean;
  /** Words that follow the flags, and that are not parsed as those are. */
  extra?: string[];
  counts?: Counts;
  /** The text of a UTF-16 source. */
  transcoded?: string;
  /** Its precompiled header. If that is not optional, the flags start with `-include` and the header. */
  pch?: (step: CompileStep) => Need | undefined;
}

/** Compilers cannot read UTF-16, so they get a copy that claims to be the original. */
function copyOf({ source, object, transcoded }: CompilePlan): Stub | undefined {
  if (transcoded === undefined) return undefined;
  const path = `${withoutExtension(object)}.utf8${extension(source)}`;
  return { path, text: `#line 1 ${JSON.stringify(source)}\n${transcoded}` };
}

/** Compiles one source to one object. */
export class CompileStep extends SourceStep {
  readonly kind = 'compile';
  readonly verb: string = 'Compiling';
  override readonly cacheable: boolean = true;

  constructor(
    driver: Driver,
    readonly plan: CompilePlan,
    /** For a step that gives the compiler another file than the source. */
    other?: { subject: string; input: string },
  ) {
    const { source, object, inputs, built, verbose, extra = [] } = plan;
    const { subject = source, input: file = source } = other ?? {};
    const copy = copyOf(plan);
    const input = copy
      ? ['-iquote', asArgument(dirname(source)), '-c', asArgument(copy.path)]
      : ['-c', asArgument(file)];
    const command = [...driver.program, ...driver.flags, ...extra, ...input, '-o', asArgument(object)];
    const depfile = `${withoutExtension(object)}.d`;
    const flagOutputs = filesWrittenBy(driver.parsed, object);
    super(
      { subject, command, output: object, depfile, flagOutputs, inputs: [source, ...inputs], built, verbose },
      driver,
    );
  }

  /**
   * An object serves in this folder alone if it holds the absolute path of its counts, or the folder's path as the
   * user's own map spells it.
   */
  override tool(toolchain: Toolchain): string {
    const { parsed } = this.driver;
    const isPinned = parsed.has('coverage', 'profile-generate') || mapsFolder(parsed, this.project.root).length > 0;
    return toolchain.compilerIdentity(this.driver, isPinned);
  }

  override invoke(setting: Setting, toolchain: Toolchain): Invocation {
    const { program, flags } = this.compilerWords(toolchain);
    const pch = setting.prepared ? this.prerequisite() : undefined;
    const given = pch
      ? flags.toSpliced(0, pch.optional ? 0 : 2, '-include', asArgument(pch.step.stubFile() ?? ''))
      : flags;
    return {
      program: [...(this.project.settings.launcher?.words ?? []), ...program],
      args: this.argumentsWith(given, setting, toolchain),
      reports: this.preprocesses,
      env: cacheVariables(this, this.driver, toolchain),
    };
  }

  override stub(): Stub | undefined {
    return copyOf(this.plan);
  }

  override prerequisite(): Need | undefined {
    return this.plan.pch?.(this);
  }

  override optionalInputs(toolchain: Toolchain): string[] {
    const counts = profileData(
      this.driver.parsed,
      isAbsolute(this.output) ? this.output : `${this.project.root}/${this.output}`,
    );
    const trained = this.plan.counts?.file ?? [];
    return [...super.optionalInputs(toolchain), ...[counts, trained].flat().map((path) => this.at(path))];
  }

  /** With LTO the assembler runs in the link, so that reads the files of `.incbin`. The paths are absolute. */
  leftToLink(toolchain: Toolchain): string[] {
    if (!this.driver.parsed.has('lto')) return [];
    const search = this.search(toolchain);
    const { found, missing } = search.scanner.embeddedBy(search.predict(this.sources()).files);
    return [...found, ...missing];
  }

  override unreported(toolchain: Toolchain, reports: boolean): string[] {
    const search = this.search(toolchain);
    return [
      ...super.unreported(toolchain, reports),
      ...search.scanner.embeddedBy(search.predict(this.sources()).files).found,
    ];
  }

  override repeats(toolchain: Toolchain, reads: readonly string[]): boolean {
    const { scanner } = this.search(toolchain);
    const isDated = (file: string): boolean =>
      !scanner.isSystem(file) && readSource(toolchain.disk, file).dated === true;
    return !reads.some(isDated) && !this.driver.parsed.values('define').some((value) => COMPILE_TIME.test(value));
  }

  /** The copy of a UTF-16 source is part of the plan. */
  override outlastsRescan({ disk }: Toolchain): boolean {
    return this.plan.transcoded === undefined || !disk.hasRevised(this.at(this.subject));
  }

  asNeighbour(toolchain: Toolchain): Source {
    const { scanner } = this.search(toolchain);
    const platform = toolchain.platformMacros(this.driver);
    const defines = this.driver.parsed.options.flatMap(({ role, name, value }) =>
      role === 'define' ? `-D${value}` : name === '-U' ? `-U${value}` : [],
    );
    return { path: this.at(this.subject), isCxx: this.driver.language === 'c++', scanner, platform, defines };
  }

  override besides(): string[] {
    const { parsed } = this.driver;
    const splits =
      parsed.options.some(({ name, value }) => name === '-gsplit-dwarf' && !value) && this.driver.flags.includes('-g');
    const endings =
      this.driver.language.startsWith('c') && !parsed.has('lto')
        ? [splits && '.dwo', parsed.has('coverage') && '.gcno']
        : [];
    return endings.flatMap((ending) => (ending ? withoutExtension(this.output) + ending : []));
  }

  override scout(folder: string): Step | undefined {
    return this.preprocesses ? new PreprocessStep(this, `${folder}/${digest(this.output)}`) : undefined;
  }

  /** With these flags a compiler names further files after the object. */
  override writesInPlace(): boolean {
    const { parsed } = this.driver;
    return this.plan.counts !== undefined || parsed.has('output', 'side-files', ...COUNTING);
  }

  /** For `a.c` that is `a.c.dwo`, but not the counts that a program writes, nor the files of a source `a.c.cpp`. */
  override isNamedAfterOutput(name: string): boolean {
    const stem = `${basename(withoutExtension(this.output))}.`;
    if (!name.startsWith(stem)) return false;
    const rest = name.slice(stem.length);
    const next = `${this.at(this.subject)}.${rest.split('.')[0]}`;
    return !/^(?:gcda$|d$|d\.|utf8\.)/.test(rest) && !(isSource(next) && host.fs.existsSync(next));
  }

  /** Coverage counts mean nothing without the notes that they were counted against. Other counts are the user's data. */
  override outdates(): string[] {
    const { parsed } = this.driver;
    return parsed.has('coverage') && !parsed.has('profile-use') ? [`${withoutExtension(this.output)}.gcda`] : [];
  }

  protected override runFlags(setting: Setting): string[] {
    return [...super.runFlags(setting), ...(this.plan.counts?.flags ?? [])];
  }
}
