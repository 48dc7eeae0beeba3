import type { OptionRole } from '../flags/options';
import { hasPathMaps, pathMaps } from '../flags/path-maps';
import { asArgument } from '../paths';
import { LanaError } from '../problem';
import { parseDepfile } from '../toolchain/depfile';
import type { Driver } from '../toolchain/driver';
import type { IncludeSearch } from '../toolchain/include-search';
import type { Toolchain } from '../toolchain/toolchain';
import { filesGuessedFrom, filesReadBy } from './flag-files';
import { Step, type Setting, type StepPlan } from './step';

/** What the kinds of step that preprocess a source have in common. */
export abstract class SourceStep extends Step {
  constructor(
    plan: Omit<StepPlan, 'project'>,
    readonly driver: Driver,
  ) {
    super({ ...plan, project: driver.project });
  }

  tool(toolchain: Toolchain): string {
    return toolchain.compilerIdentity(this.driver);
  }

  override optionalInputs({ disk }: Toolchain): string[] {
    return filesReadBy(this.driver.parsed).map((path) => disk.resolve(this.project.root, path));
  }

  override mayWrite(): string[] {
    return filesGuessedFrom(this.driver.parsed).map((path) => this.at(path));
  }

  override search(toolchain: Toolchain): IncludeSearch {
    return toolchain.includeSearch(this.driver);
  }

  override sources(): string[] {
    return [this.at(this.subject)];
  }

  override observe({ disk }: Toolchain, depfile: string | undefined): string[] {
    if (!this.preprocesses) return [];
    if (depfile === undefined) throw new LanaError(`${this.command[0]} wrote no depfile for ${this.subject}.`);
    return parseDepfile(depfile).prerequisites.map((path) => disk.resolve(this.project.root, path));
  }

  protected get preprocesses(): boolean {
    return this.driver.language !== 'assembler';
  }

  /** The compiler and its flags, without options of the given roles. The user's own `-M` options would spoil Lana's. */
  protected compilerWords(toolchain: Toolchain, ...roles: OptionRole[]): { program: string[]; flags: string[] } {
    const { program, flags, parsed } = this.driver;
    if (!parsed.has('depfile', ...roles)) return { program, flags };
    const strip = (words: string[]): string[] =>
      toolchain.flags(this.project.root, words).without(({ role }) => role === 'depfile' || roles.includes(role));
    return { program: [...program.slice(0, 1), ...strip(program.slice(1))], flags: strip(flags) };
  }

  /** All the arguments of a run with these `flags`. Lana's path maps stand before any of the user's, so that those win. */
  protected argumentsWith(flags: string[], setting: Setting, toolchain: Toolchain): string[] {
    const { root } = this.project;
    const { parsed } = this.driver;
    const maps = setting.exported ? [] : pathMaps(root, parsed, toolchain.namesakesOf(root));
    const others = [...flags, ...this.operands(setting), ...this.runFlags(setting)];
    return hasPathMaps(parsed) ? [...maps, ...others] : [...others, ...maps];
  }

  /** What follows the flags in its command, writing to where `setting` says. */
  protected operands(setting: Setting): string[] {
    return this.commandIn(setting).slice(this.driver.program.length + this.driver.flags.length);
  }

  /** The flags that make the compiler report what it read. */
  protected runFlags({ depfile, color }: Setting): string[] {
    return [
      ...(color ? ['-fdiagnostics-color=always'] : []),
      ...(this.driver.parsed.has('lto') ? [`-frandom-seed=${this.subject}`] : []),
      ...(this.preprocesses ? ['-MD', '-MF', asArgument(depfile), '-MQ', asArgument(this.output)] : []),
    ];
  }
}
