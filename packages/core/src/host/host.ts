// All that Lana asks of the machine that it runs on. No code outside this folder touches the disk, a process or the
// environment in another way, or asks which system this is. So a test can put a fake in its place.
import type * as fs from 'node:fs';
import type { Readable } from 'node:stream';
import type { InstallAdvice } from './packages';
import type { Shell } from './shells';

export type { Dirent, FSWatcher, Stats } from 'node:fs';

export type FileSystem = Pick<
  typeof fs,
  | 'appendFileSync'
  | 'chmodSync'
  | 'closeSync'
  | 'constants'
  | 'copyFileSync'
  | 'cpSync'
  | 'createReadStream'
  | 'createWriteStream'
  | 'existsSync'
  | 'linkSync'
  | 'lstatSync'
  | 'mkdirSync'
  | 'mkdtempSync'
  | 'openSync'
  | 'readdirSync'
  | 'readFileSync'
  | 'readlinkSync'
  | 'readSync'
  | 'renameSync'
  | 'rmdirSync'
  | 'rmSync'
  | 'statSync'
  | 'symlinkSync'
  | 'utimesSync'
  | 'watch'
  | 'writeFileSync'
>;

/** Where a short question is put to a program. */
export interface Asking {
  cwd: string;
  env?: NodeJS.ProcessEnv;
  input?: string | Buffer;
  /** How many times the usual patience it gets. */
  times?: number;
}

export interface Reply {
  /** None if the program is missing, or did not end by itself. */
  status?: number;
  missing: boolean;
  stdout: Buffer;
  stderr: string;
}

/** Where several questions are put, `jobs` at a time. `folder` is for what the programs print. */
export interface AskingAll {
  cwd: string;
  env: NodeJS.ProcessEnv;
  jobs: number;
  folder: string;
}

export interface ProcessOptions {
  cwd?: string;
  env: NodeJS.ProcessEnv;
  signal: AbortSignal;
  /** Whether the command is one line for the system's shell. */
  shell?: boolean;
  /** Whether what it started and left running is stopped when it exits. */
  stopsChildren?: boolean;
}

/** How a process ended. */
export interface Ending {
  /** How it failed, in words. */
  failure?: string;
  /** Whether there is no such program. */
  missing: boolean;
  /** Whether it had been told to stop. */
  stopped?: boolean;
}

/** How a command ended, with what it printed. */
export interface Exit {
  ok: boolean;
  /** Standard output and error, as they came. */
  output: string;
  /** How it failed, in words. */
  failure?: string;
}

/** A program whose output is data. `stdout` may go on after `ended`, which gives the end of its other output. */
export interface Filter {
  stdout: Readable;
  ended: Promise<Ending & { stderr: string }>;
}

/** Starts the many short commands of a build, as cheaply as the system allows. */
export interface ToolRunner {
  /** `more` is added to the environment. */
  run(command: readonly string[], cwd: string, more?: NodeJS.ProcessEnv): Promise<Exit>;
  close(): void;
}

export interface Host {
  /** The platform whose programs it runs. */
  readonly platform: 'linux' | 'macos' | 'windows';
  /** Its processor, as Node calls that: `x64` or `arm64`. */
  readonly architecture: string;
  /** Whether it runs the programs of a target such as `x86_64-linux-gnu`. */
  runs(triple: string): boolean;
  cores(): number;
  /** The processor's model. */
  processor(): string | undefined;

  readonly fs: FileSystem;
  /** Where a path leads after its symlinks, in the system's own form. Throws if it leads nowhere. */
  realPath(path: string): string;
  /** A path as the system or a tool gave it, with forward slashes. */
  fromNative(path: string): string;
  /** The start of a path that no `..` leaves: `/`, a drive or a share. Empty for a relative path. */
  rootOf(path: string): string;
  /** A path from this process's folder, and the way from one absolute path to another. Both are in the system's form. */
  resolve(path: string): string;
  relative(from: string, to: string): string;
  /** What to try if the system refuses to write or remove a file. */
  readonly refusalAdvice: string;
  home(): string;
  temporaryFiles(): string;
  readonly nullDevice: string;

  readonly env: NodeJS.ProcessEnv;
  /** What stands between the folders of a variable such as `PATH`. */
  readonly listSeparator: string;
  /** The spelling under which `env` has a variable, on a system that ignores their case. */
  variable(env: NodeJS.ProcessEnv, name: string): string;
  /** The files that a program's name can mean in one folder, the best first. */
  programFiles(name: string): string[];
  /** The command that prints the path of a developer's tool which is not on `PATH`. Empty if there is none. */
  readonly toolFinder: readonly string[];
  /** The paths that decide which compiler the usual names start. */
  readonly toolSwitches: readonly string[];
  /** How its users install the programs that Lana may ask for. */
  readonly packages: InstallAdvice;
  /** The Node that runs Lana. */
  readonly node: string;
  readonly pid: number;
  /** Tells a process from a later one with its number, where the system can. Nothing if it has ended. */
  startOf(pid: number): string | undefined;

  /** How many characters a command line is sure to hold. */
  readonly longestCommand: number;
  /** What must stand before a program that may be for another machine, so that it fails as such. */
  readonly startGuard: readonly string[];
  readonly shell: Shell;

  /**
   * A line for the system's shell that prints the file `<folder>/<value of variable>.<ending>`, or else has Node run
   * `script`, which has no space, and nothing that a shell heeds in double quotes.
   * If that fails too, it prints what no other run will.
   */
  printOrElse(file: { folder: string; variable: string; ending: string }, script: string): string;

  /** The text of what a program has printed, where that may be other than UTF-8. */
  readonly decodeOutput?: (bytes: Buffer) => string;

  /** Puts a short question to a program, while a project is read or planned, and waits for the reply. */
  ask(command: readonly string[], asking: Asking): Reply;
  askAll(commands: readonly string[][], asking: AskingAll): { status?: number; output: string }[];
  toolRunner(env: NodeJS.ProcessEnv, signal: AbortSignal): ToolRunner;
  /** Runs a command until it exits, and hands on both its outputs as they come. */
  stream(command: readonly string[], options: ProcessOptions, onData: (chunk: Buffer) => void): Promise<Ending>;
  filter(command: readonly string[], options: ProcessOptions, input?: Readable): Promise<Filter>;
  /**
   * Gives a command this process's terminal, and returns its exit code as a shell would, or why it did not start.
   * Without a `signal`, the signals that this process gets are passed on.
   */
  runInTerminal(
    command: readonly string[],
    options: Omit<ProcessOptions, 'signal'> & { signal?: AbortSignal },
  ): Promise<number | string>;
}
