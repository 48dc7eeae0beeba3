// What planning produces. Paths are relative to the project's folder, where every command runs.
import type { Project, Unit } from '../model/project';
import type { Location, Problem } from '../problem';
import type { Language } from '../sources/languages';

export type StepKind = 'compile' | 'precompile' | 'link' | 'archive' | 'shader' | 'lint' | 'test';

/** A compiler with the flags and language that decide its search folders and helper programs. */
export interface Driver {
  program: string[];
  flags: string[];
  language: Language;
  /** Where the compiler was chosen, and the key that changes it. */
  at?: Location;
  key: 'compiler' | 'c_compiler';
}

/** One command. */
export interface Step {
  kind: StepKind;
  project: Project;
  /** What progress lines call it. */
  subject: string;
  /** All that decides the result. How to run it (launcher, depfile, temporary name) is added by `invocation`. */
  command: string[];
  output: string;
  /** A depfile, written last, that lists what the step read and seals it together with the output. */
  receipt: string;
  /** The files that it is known to read. */
  inputs: string[];
  /** For a step that follows includes: where they start. */
  source?: string;
  driver?: Driver;
  /** For a link: the arguments that make the linker look for further files. */
  searches?: string[];
  /** A file that Lana writes for the command to read. It is derived from `inputs`, so it is no input itself. */
  stub?: { path: string; text: string };
  /** A precompiled header, built on demand. An optional one changes nothing but the speed. */
  pch?: { step: Step; optional: boolean };
  /** Symlinks to the output, beside it. */
  links?: string[];
  /** Where a shared library's exported interface is summed up, for its dependents to compare. */
  interface?: string;
  /** Shell commands that run once the output is in place. */
  postLink?: string[];
  /** Folders with the DLLs that a test loads. */
  libraryPath?: string[];
  verbose?: boolean;
}

/** The steps that one Nx target stands for. They do not depend on each other. */
export interface Task {
  kind: 'compile' | 'link' | 'shaders' | 'lint' | 'test';
  project: Project;
  unit?: Unit;
  /** The unit's name, or what else it builds. */
  name: string;
  steps: Step[];
  /** The tasks that must succeed first. A function, because planning those can wait. */
  needs: () => Task[];
  /** An error among these fails the task. */
  problems: Problem[];
  /** A folder in `build_dir` that holds this task's files and no others. */
  folder?: string;
}

/** Every file that a step leaves behind, apart from its receipt. */
export function productsOf(step: Step): string[] {
  return [step.output, ...(step.links ?? []), ...(step.interface ? [step.interface] : [])];
}
