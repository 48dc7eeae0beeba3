// What a kind of step does with a step's data. Each kind is one file, and has one line in `kinds.ts`.
import type { Exit } from '../host/host';
import type { Problem } from '../problem';
import type { Spelt } from '../toolchain/dialects/dialect';
import type { Search } from '../toolchain/search';
import type { Need, Step } from './step';
import type { Workbench } from './workbench';

/** Where one run of a step writes, and under what conditions. */
export interface Setting {
  output: string;
  depfile: string;
  /** An empty folder, for a program of the user's that wants one. */
  scratch?: string;
  /** Whether the command goes into an exported build file. */
  exported?: boolean;
  color?: boolean;
  /** The step's prerequisite, if that is there to be used. */
  prepared?: Need;
  /** Whether the step is to read what its detour has made. */
  detoured?: boolean;
}

export interface Invocation extends Spelt {
  /** Whether the tool writes the depfile. */
  reports?: boolean;
  /** Whether the command only copies the file of its first argument to the second. That needs no process. */
  copies?: boolean;
  /** Whether the tool reads no response file, however long its command is. */
  takesNoFile?: boolean;
  /** Additions to the environment. */
  env?: NodeJS.ProcessEnv;
  /** Set for a program of the user's. It may start others, so it gets a process group, which ends with it. */
  foreign?: boolean;
  /** For such a program: where it runs if not in the project's folder, and for how many seconds at most. */
  cwd?: string;
  timeout?: number;
}

/** Paths are absolute. */
export interface StepKind<S extends Step = Step> {
  /** Names the kind in traces and exported files. */
  name: string;
  /** Starts a step's progress line. */
  verb: string;

  // How a step is run.
  /** Stands for the programs that the step runs and the variables that they read. Throws if a program is missing. */
  tool(step: S, bench: Workbench): string;
  invoke(step: S, setting: Setting, bench: Workbench): Invocation;
  /** The text of a stub that is not part of the plan. */
  stubText?(step: S, bench: Workbench): string;

  // The steps that a step needs, which are known only once the tasks before it are done.
  prerequisite?(step: S, bench: Workbench): Need | undefined;
  /** In place of the step's `imports`. */
  resolve?(step: S, bench: Workbench): { imports: Step[]; problem?: Problem };
  /** Steps that make stand-ins for some inputs, in stages. This is asked before a run, and again if that has `failed`. */
  detour?(step: S, failed: boolean, bench: Workbench): Step[][];

  // What a step is expected to read, besides `inputs` and `built`.
  /** The files that it reads if they are there. */
  optionalInputs?(step: S, bench: Workbench): string[];
  /** The optional inputs that may be outputs instead, since nothing says what the flag or word that names them does. */
  mayWrite?(step: S, bench: Workbench): string[];
  /** How its tool looks for further files. */
  search?(step: S, bench: Workbench): Search | undefined;
  /** The further searches that it would make under one of the built-in profiles. One key serves for them all. */
  searchesUnderProfiles?(step: S, bench: Workbench): Search[];
  /** The files that an exported build file must list, since the tool `reports` none, or not these. */
  unreported?(step: S, reports: boolean, bench: Workbench): string[];

  // What came of a run.
  /** The files that were read. `depfile` is what the tool wrote, if it did. */
  reads?(step: S, depfile: string | undefined, bench: Workbench): string[];
  /** Whether a file of this name, beside the output, would be one that the tool wrote. */
  isNamedAfterOutput?(step: S, name: string): boolean;
  /** Set if the user's cache keeps the results. Says whether a second run with the same `reads` would write the same. */
  repeats?(step: S, reads: readonly string[], bench: Workbench): boolean;
  /** The end of the command, as the user is to see it. */
  review?(step: S, exit: Exit, bench: Workbench): Exit;
  /** Traces a failure to the line of the user's that caused it. */
  advise?(step: S, output: string, bench: Workbench): Problem[];
}
