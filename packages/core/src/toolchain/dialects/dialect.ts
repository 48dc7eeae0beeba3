// How one kind of compiler is spoken to. Each dialect has its files in this folder, and other code says what it wants
// done, never to which dialect.
//
// Flags have one language inside Lana: that of GCC and Clang, in which users write them. A dialect gets them parsed, in
// a `Driver`, and spells them for its compiler.
import type { Release } from '../../features/modules/compiler';
import type { Flags } from '../../flags/flags';
import type { OptionRole } from '../../flags/options';
import type { BareProject } from '../../model/project';
import type { Platform } from '../../platforms/platform';
import type { Compiler, Linker } from '../description';
import type { Driver } from '../driver';
import type { Inquiry } from '../inquiry';

export interface CompileOrder {
  driver: Driver;
  input: string;
  output: string;
  /** For a copy of a source: the folder of the original, in which its `"names"` are looked for first. */
  origin?: string;
  /** Words of the dialect's own that follow the flags. */
  extra?: string[];
}

export interface LinkOrder {
  driver: Driver;
  output: string;
  objects: string[];
  /** The flags before the objects, and the libraries and flags after them. */
  leading: string[];
  trailing: string[];
}

/** One run of a planned command. It writes `depfile` if there is one. */
export interface ToolRun {
  driver: Driver;
  /** The planned command, with the place that this run writes to. */
  command: string[];
  depfile?: string;
  color?: boolean;
}

export interface LinkRun extends ToolRun {
  linker: Linker;
  /** The `.def` file that Lana has written for it. */
  exportList?: string;
}

/** A check's compile of one source. The driver has the usual flags, and `probe` are the check's own. */
export interface TrialOrder {
  driver: Driver;
  source: string;
  output: string;
  probe: string[];
  /** Set if it is linked too, with these words. */
  linking?: { words: string[]; linker: Linker };
}

export interface CompileRun extends ToolRun {
  compiler: Compiler;
  /** Whether Ninja or Make will read the depfile. */
  exported?: boolean;
  /** The source and the planned output, as the depfile and link-time optimization are to know them. */
  subject: string;
  target: string;
  /** The roles of the user's flags that this run goes without. */
  without?: OptionRole[];
  /** A precompiled header's stub, which takes the place of the `forced` header if the flags start with one. */
  precompiled?: { stub: string; forced: boolean };
  /** If the checkout's path is to be kept out of the output: the starts of the paths that only resemble it. */
  namesakes?: string[];
  /** Words of the dialect's own that stay out of the planned command. */
  more?: string[];
}

export interface Spelt {
  /** The program, with what must stand before a response file. */
  program: string[];
  args: string[];
}

export interface Dialect {
  /** A user's flags in GCC's words, as far as Lana must know their meaning. */
  readFlags(words: string[], use: 'compile' | 'link'): string[];
  /** What a compile asks for and the compiler lacks, in one line. */
  refusal?(driver: Driver): string | undefined;

  // Planned commands.
  compile(order: CompileOrder): string[];
  /** The command that precompiles the header `stub`, and the file that it writes. */
  precompile?(driver: Driver, stub: string, release: Release): { command: string[]; output: string };
  link(order: LinkOrder): string[];
  archive(project: BareProject, archiver: string[], output: string, objects: string[]): string[];
  trial(order: TrialOrder): string[];
  /** Whether a compiler that succeeded has said that it does not know a flag. */
  ignoredFlag?(output: string): boolean;
  /** The command that prints the macros of C++, given an empty source. */
  listMacros?(driver: Driver, source: string): string[];

  // Their runs.
  /** A planned command, with another place for its output. */
  writingTo(command: string[], planned: string, output: string): string[];
  runCompile(run: CompileRun, flagsOf: (words: string[]) => Flags): Spelt;
  /** A run of a compile's command that only lists in `depfile` what the compile would read. */
  runScan(run: CompileRun, flagsOf: (words: string[]) => Flags): Spelt;
  runLink(run: LinkRun): Spelt;
  /** What a compile of `source` printed, less what its compiler always prints. */
  withoutChatter?(output: string, source: string): string;
  responseFile(args: readonly string[]): string;
  /** The files in the depfile of a compile. */
  compileReads(depfile: string, driver: Driver): string[];
  /** The files in the depfile of a link, each by the spellings that its name may have. */
  linkReads(depfile: string): string[][];

  // Questions. Each inquiry's command has the compiler and the flags that matter.
  questionFlags(flags: Flags): string[];
  describeCompiler(inquiry: Inquiry, language: string): Compiler;
  describeLinker(inquiry: Inquiry, platform: Platform): Linker;
  /** The names of the macros that the compiler defines by itself. */
  predefinedMacros(inquiry: Inquiry): string[];
  /** The flags in the question that are for other languages. */
  misplacedFlags(inquiry: Inquiry, language: string): string[];
  /** Whether the question's command makes a program. `linker` is the one that it chooses. */
  linksProgram(inquiry: Inquiry, linker: string): boolean;
}
