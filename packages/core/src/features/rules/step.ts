import { unique } from '../../collections';
import { digest } from '../../digest';
import type { Disk } from '../../disk/disk';
import { readText } from '../../disk/store';
import { walk } from '../../disk/walk';
import { host } from '../../host';
import type { Exit } from '../../host/host';
import { generatedFolders, isBuilt } from '../../model/files';
import { titleOf, type Job, type Rule } from './rule';
import { asArgument, dirname, extension } from '../../paths';
import type { Located, Problem } from '../../problem';
import { shellLine } from '../../text/shell';
import { parseDepfile } from '../../toolchain/depfile';
import type { Driver } from '../../toolchain/driver';
import { NO_PATHS, type Search } from '../../toolchain/search';
import { startedBy, type Started } from '../../toolchain/started-programs';
import type { Toolchain } from '../../toolchain/toolchain';
import { Step, type Invocation, type Setting } from '../../steps/step';

export interface GeneratePlan {
  rule: Rule;
  job: Job;
  /** For the shell. */
  line: string;
  /** The files of the project's own tools, with the libraries that they load. */
  builtTools: string[];
  /** The other tools. Each must be there. */
  programs: Located<string>[];
  /** For a tool that follows the includes of its first input, as a compile with these flags would. */
  driver?: Driver;
}

/** Runs a rule's command once. It writes in place, since generated code often holds its own path. */
export class GenerateStep extends Step {
  readonly kind = 'generate';
  readonly verb = 'Generating';
  private found?: Started;

  constructor(private readonly plan: GeneratePlan) {
    const { rule, job, line, builtTools } = plan;
    const [output = '', ...others] = unique([...job.outputs, ...(job.depfile ? [job.depfile] : [])]);
    super({
      project: rule.project,
      subject: output,
      command: ['sh', '-c', line],
      output,
      flagOutputs: others,
      depfile: `${rule.folder}/.steps/${digest(output)}.d`,
      inputs: job.inputs,
      built: [...builtTools, ...(job.built ?? [])],
    });
  }

  /** The programs that the command starts by name count too, whether or not the rule lists them. */
  tool(toolchain: Toolchain): string {
    const { disk } = toolchain;
    const { project, plan } = this;
    const advice = `Install it: ${titleOf(plan.rule)} needs it.`;
    const listed = plan.programs.map(({ value, at }) => toolchain.programIdentity(project, value, advice, at));
    const started = this.started(toolchain).names.map((name) => disk.hash(toolchain.locate(name, project.root) ?? ''));
    const runnable = this.scripts(toolchain).map((file) => disk.stat(file)?.runnable);
    return digest(JSON.stringify([listed, started, runnable, plan.driver && toolchain.compilerIdentity(plan.driver)]));
  }

  override invoke({ exported, depfile }: Setting): Invocation {
    const { line, job } = this.plan;
    if (!exported || !job.depfile) return { program: ['sh'], args: ['-c', line], foreign: true };
    const copy = shellLine(['cp', asArgument(job.depfile), asArgument(depfile)]);
    return { program: ['sh'], args: ['-c', `(${line}) && ${copy}`], reports: true };
  }

  override optionalInputs(toolchain: Toolchain): string[] {
    return [...this.scripts(toolchain), ...(this.plan.job.missing ?? []).map((path) => this.at(path))];
  }

  override search(toolchain: Toolchain): Search | undefined {
    const { driver, job } = this.plan;
    if (driver) return toolchain.includeSearch(driver);
    if (!job.depfile) return undefined;
    return {
      order: '',
      predict: () => ({ files: this.likelyReads(toolchain.disk), missing: [], folders: [], system: [], sure: true }),
      explain: (_, reads) => ({ own: { ...NO_PATHS, read: reads }, system: NO_PATHS, unforeseen: reads }),
    };
  }

  override sources(): string[] {
    return this.plan.driver ? this.inputs.slice(0, 1).map((path) => this.at(path)) : [];
  }

  override observe(toolchain: Toolchain): string[] {
    const { driver, job } = this.plan;
    if (driver) return toolchain.includeSearch(driver).reach(this.sources());
    const { prerequisites } = parseDepfile((job.depfile && readText(this.at(job.depfile))) || '');
    return prerequisites.map((path) => toolchain.disk.resolve(this.project.root, path));
  }

  override unreported(toolchain: Toolchain, reports: boolean): string[] {
    return [...super.unreported(toolchain, reports), ...(this.plan.driver ? this.observe(toolchain) : [])];
  }

  override feeds(): string[] {
    return this.flagOutputs;
  }

  override writesInPlace(): boolean {
    return true;
  }

  override outdates(): string[] {
    return this.outputs();
  }

  override review(exit: Exit): Exit {
    const title = titleOf(this.plan.rule);
    if (!exit.ok)
      return {
        ...exit,
        failure: exit.failure?.replace(
          /^.*?(?= (?:exited|was killed))/s,
          this.plan.job.generator?.value ?? `the command of ${title}`,
        ),
      };
    const lacking = this.outputs().find((path) => !host.fs.existsSync(this.at(path)));
    return lacking ? { ...exit, ok: false, failure: `the command of ${title} did not write ${lacking}` } : exit;
  }

  override advise(): Problem[] {
    const { rule, job } = this.plan;
    return job.generator ? [] : [{ at: rule.at, message: `${titleOf(rule)} failed. It ran: ${this.plan.line}` }];
  }

  /** Nothing tells what a depfile will name. Most likely it is files beside the inputs, or of their kinds. */
  private likelyReads(disk: Disk): string[] {
    const { root } = this.project;
    const outputs = generatedFolders(this.project);
    const folders = unique(this.inputs.map((path) => dirname(this.at(path)))).filter((folder) => folder !== root);
    const kinds = new Set(this.inputs.map(extension));
    const filesIn = (folder: string): string[] => walk(disk, folder, (path) => outputs.includes(path));
    return [
      ...folders.flatMap(filesIn),
      ...filesIn(root).filter((file) => kinds.has(extension(file)) && !file.endsWith('/compile_commands.json')),
    ];
  }

  private scripts(toolchain: Toolchain): string[] {
    const { disk } = toolchain;
    const listed = this.plan.programs.flatMap(({ value }) =>
      value.includes('/') ? disk.resolve(this.project.root, value) : [],
    );
    return [...this.started(toolchain).files, ...listed].filter((file) => !isBuilt(this.project, file));
  }

  /** Lana's own commands start nothing but their `programs`. */
  private started({ disk, env }: Toolchain): Started {
    const lines = this.plan.job.generator ? [] : [this.plan.line];
    return (this.found ??= startedBy(disk, lines, this.project.root, env));
  }
}
