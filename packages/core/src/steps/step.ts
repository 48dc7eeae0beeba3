// A step is one command. Each kind of step is a subclass, in a file of its own, and nothing else tells kinds apart.
// Paths are relative to the project's folder, where every command runs, unless they are said to be absolute.
import type { Exit } from '../host/host';
import type { Project } from '../model/project';
import { asArgument, join } from '../paths';
import type { Located, Problem } from '../problem';
import type { Search } from '../toolchain/search';
import type { Toolchain } from '../toolchain/toolchain';

export interface StepPlan {
  project: Project;
  /** What progress lines call it. */
  subject: string;
  /** All that decides the result. `invoke` adds what does not: a launcher, a depfile, a temporary name. */
  command: string[];
  output: string;
  /** Where the list of what it read is kept. */
  depfile: string;
  /** The user's files that it is known to read. */
  inputs?: string[];
  /** The outputs of other steps that it reads. */
  built?: string[];
  /** Files that its flags tell the tool to write. A tool may leave one out, and other steps may write the same. */
  flagOutputs?: string[];
  verbose?: boolean;
}

/** Where one run of a step writes, and under what conditions. */
export interface Setting {
  output: string;
  depfile: string;
  /** An empty folder, for a program of the user's that wants one. */
  scratch?: string;
  /** Whether the command goes into an exported build file. */
  exported?: boolean;
  color?: boolean;
  /** Whether the step's prerequisite is there to be used. */
  prepared?: boolean;
  /** Whether it is to read what its detour has made. */
  detoured?: boolean;
}

export interface Invocation {
  /** The program, with what must stand before a response file. */
  program: string[];
  args: string[];
  /** Whether it writes the depfile. */
  reports?: boolean;
  /** Whether it only copies the file of its first argument to the second. That needs no process. */
  copies?: boolean;

  /** Additions to the environment. */
  env?: NodeJS.ProcessEnv;
  /** Set for a program of the user's. It may start others, so it gets a process group, which ends with it. */
  foreign?: boolean;
  /** For such a program: where it runs if not in the project's folder, and for how many seconds at most. */
  cwd?: string;
  timeout?: number;
}

/** A file that Lana writes for the command to read. It is derived from the inputs, so it is no input itself. */
export interface Stub {
  path: string;
  text: string;
}

/** A step that belongs to no task, and is built when another is about to run. An optional one only saves time. */
export interface Need {
  step: Step;
  optional: boolean;
}

/** What is done, in this order, once the output is in place. */
export interface FollowUp {
  /** Symlinks to the output, beside it. */
  symlinks: string[];
  /** Empty files, in place of the outputs of the steps whose work it has done. */
  blanks?: string[];
  /** The user's shell commands, and the files and folders that they must write. */
  commands: string[];
  outputs: Located<string>[];
  /** A file that sums up the output, for other steps to compare in its place. */
  summary?: { path: string; of: (output: Buffer) => string };
}

/** Where an exported build file has a step's tool list what it read. */
export function exportedDepfile({ depfile }: Step): string {
  return `${depfile}.export`;
}

export abstract class Step {
  /** Names the kind in traces and exported files. */
  abstract readonly kind: string;
  /** Starts its progress line. */
  abstract readonly verb: string;
  /** Whether it passes a verdict and builds nothing. Its failure stops no other step, and its output is Lana's note. */
  readonly judges: boolean = false;
  /** Whether it runs each time that it is asked for. Its success is then news, and what it printed is not. */
  readonly alwaysRuns: boolean = false;
  /** Whether the user's cache keeps what it writes. */
  readonly cacheable: boolean = false;
  /** Why it runs when its `signature` is another. */
  readonly signatureChange: string = 'the modules that it imports, or their flags, are not the same';
  /** The planned steps whose work it does in one command, if it is a group. */
  readonly members: readonly Step[] = [];

  readonly project: Project;
  readonly subject: string;
  readonly command: string[];
  readonly output: string;
  readonly depfile: string;
  readonly inputs: string[];
  readonly built: string[];
  readonly flagOutputs: string[];
  readonly verbose: boolean;

  constructor(plan: StepPlan) {
    const {
      project,
      subject,
      command,
      output,
      depfile,
      inputs = [],
      built = [],
      flagOutputs = [],
      verbose = false,
    } = plan;
    this.project = project;
    this.subject = subject;
    this.command = command;
    this.output = output;
    this.depfile = depfile;
    this.inputs = inputs;
    this.built = built;
    this.flagOutputs = flagOutputs;
    this.verbose = verbose || project.settings.verbose;
  }

  /** The absolute form of one of its paths. */
  at(path: string): string {
    return join(this.project.root, path);
  }

  /** Its subject, with the paths in it as `shown` writes them. */
  subjectWith(shown: (path: string) => string): string {
    return (this.members.length > 0 ? this.members : [this]).map(({ subject }) => shown(subject)).join(', ');
  }

  // How it is invoked.

  /** Stands for the programs that it runs and the variables that they read. Throws if a program is missing. */
  abstract tool(toolchain: Toolchain): string;

  invoke(setting: Setting, _toolchain: Toolchain): Invocation {
    const words = this.commandIn(setting);
    return { program: words.splice(0, 1), args: words };
  }

  stub(): Stub | undefined {
    return undefined;
  }

  /** Whether an exported file writes the stub too. */
  get exportsStub(): boolean {
    return false;
  }

  /** The stub's path, which may take less to know than its text. */
  stubFile(): string | undefined {
    return this.stub()?.path;
  }

  prerequisite(): Need | undefined {
    return undefined;
  }

  /** Steps that belong to no task, and that it cannot run without. What they read counts in place of their outputs. */
  imports(): Step[] {
    return [];
  }

  /** Sums up those steps' commands. */
  get signature(): string {
    return '';
  }

  /**
   * Steps that belong to no task and make stand-ins for some of its inputs, in stages. It is asked before it runs, and
   * again if it has failed without them.
   */
  detour(_toolchain: Toolchain, _failed: boolean): Step[][] {
    return [];
  }

  // What it is expected to read, besides `inputs` and `built`.

  /** Absolute paths of files that it reads if they are there. */
  optionalInputs(_toolchain: Toolchain): string[] {
    return [];
  }

  /** The absolute folders whose every file is among those. */
  readsFolders(): string[] {
    return [];
  }

  /** The absolute files that it reads and other steps make, under any name. They are never part of a prediction. */
  provided(): string[] {
    return this.built.map((path) => this.at(path));
  }

  /** How its tool looks for further files. */
  search(_toolchain: Toolchain): Search | undefined {
    return undefined;
  }

  /** The further searches that it would make under one of the built-in profiles. One key serves for them all. */
  searchesUnderProfiles(_toolchain: Toolchain): Search[] {
    return [];
  }

  /** A step that finds out what this one will read, for when its search is not sure. `folder` is for its files. */
  scout(_folder: string): Step | undefined {
    return undefined;
  }

  /** The absolute paths at which that search starts. */
  sources(): string[] {
    return [];
  }

  // What it did read.

  /** The absolute paths of the files that a run read. `depfile` is what the tool wrote, if it did. */
  observe(_toolchain: Toolchain, _depfile: string | undefined): string[] {
    return [];
  }

  /** For an exported file: the absolute files that it reads, less those that it `reports` in a depfile. */
  unreported(toolchain: Toolchain, _reports: boolean): string[] {
    return [
      ...this.inputs.map((path) => this.at(path)),
      ...this.optionalInputs(toolchain).filter((path) => toolchain.disk.holds(path)),
    ];
  }

  /** Whether a second run that read the same absolute files would write the same. */
  repeats(_toolchain: Toolchain, _reads: readonly string[]): boolean {
    return true;
  }

  /** Whether it can run as it was planned, now that a file has turned out to have changed. */
  outlastsRescan(_toolchain: Toolchain): boolean {
    return true;
  }

  // What it writes.

  /** Files that its tool is sure to write beside the output, for an exported file to remake. */
  besides(): string[] {
    return [];
  }

  /** Those of its further outputs that other steps read. */
  feeds(): string[] {
    return [];
  }

  /** Every file that it is planned to leave, apart from its depfile. */
  outputs(): string[] {
    const { symlinks, blanks = [], outputs, summary } = this.followUp();
    const following = [
      ...symlinks,
      ...blanks,
      ...outputs.map(({ value }) => value),
      ...(summary ? [summary.path] : []),
    ];
    return [this.output, ...this.flagOutputs, ...following];
  }

  /** Those of its outputs whose places Lana has chosen. The user has named the others, in a flag or a directive. */
  products(): string[] {
    return [this.output, ...this.followUp().symlinks];
  }

  /** Whether the tool must be given the output's real name, and no temporary one. */
  writesInPlace(): boolean {
    return false;
  }

  /** Whether a file of this name, beside the output, would be one that its tool wrote. */
  isNamedAfterOutput(_name: string): boolean {
    return false;
  }

  /** Those of its optional inputs that may be outputs instead, since an unknown flag names them. */
  mayWrite(): string[] {
    return [];
  }

  /** Files that go with the old output: they are removed before it runs, and after it has failed. */
  outdates(): string[] {
    return [];
  }

  // What follows it.

  followUp(): FollowUp {
    return { symlinks: [], commands: [], outputs: [] };
  }

  /** The end of its command, as the user is to see it. */
  review(exit: Exit): Exit {
    return exit;
  }

  /** Traces a failure to the line of the user's that caused it. */
  advise(_output: string, _toolchain: Toolchain): Problem[] {
    return [];
  }

  /** The command, writing to where `setting` says. */
  protected commandIn({ output }: Setting): string[] {
    const planned = asArgument(this.output);
    return this.command.map((word) => (word === planned ? asArgument(output) : word));
  }
}
