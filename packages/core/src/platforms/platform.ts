// What differs between the machines that Lana builds for. Each platform is one file in this folder, and other code asks
// what a platform can do, never which one it is.
import type { Flags } from '../flags/flags';
import type { Feature } from './features';

export const PLATFORM_NAMES = ['linux', 'macos', 'windows', 'wasm'] as const;
export type PlatformName = (typeof PLATFORM_NAMES)[number];

/** Compilers that bring their own runtime and linker change what a platform can do. */
export type PlatformVariant = 'msvc' | 'cl' | 'zig';

export type UnitKind = 'executable' | 'test' | 'shared' | 'static' | 'module' | 'headers';

export interface CompileSpec {
  /** Whether the object may end up in a shared library or a module. */
  isForLibrary: boolean;
  usesQt: boolean;
  isCxx: boolean;
  /** The user's flags. */
  given: Flags;
}

export interface LinkSpec {
  kind: UnitKind;
  isAddon: boolean;
  output: string;
  /** A folder in `build_dir` for the link's other files. */
  folder: string;
  version?: string;
  usesLto: boolean;
  /** The name that a loader looks for. */
  soname: string;
  /** The flag that makes a program static, if it is to be. */
  staticFlag?: string;
  isCxx: boolean;
  /** The flags for debugging and optimizing. */
  mode: string[];
  /** The user's flags for the unit's compiles and for its link. */
  given: () => Flags;
}

/** The programs that build for a platform. */
export interface PlatformTools {
  /** The C++ compiler that is taken if nobody names one. `isCross` is set if the host is another platform. */
  compiler(choice: { clang: boolean; isCross: boolean }): string;
  /** Set if the compilers are scripts of a kit that brings its own target, linker, archiver and headers. */
  kit?: {
    name: 'emscripten';
    triple: string;
    /** Whether the name of a program is one of the kit's. Those that were chosen for native builds are passed over. */
    has(program: string): boolean;
    /** What stands before `cmake`, and chooses the compilers. */
    cmakeWrapper: string;
    /** For a check that links. */
    checkFlags: string[];
  };
  /** The environment variables that these tools read, besides the usual ones. */
  variables?: string[];
  /** Set if the compiler runs no assembler or linker of this machine's. */
  isSelfContained?: true;
  /** Set if a `"name"` is also looked for beside each of the files that led to its `#include`. */
  inheritsFolders?: true;
  /** Set if the tools need the variables of Visual Studio's developer prompt. */
  usesVisualStudio?: true;
  /** The commands of the archivers that go with a compiler, the best first, in place of `ar`. */
  archivers?(compiler: readonly string[]): string[][];
  /** What `ar` is told to do. */
  archiving: string;
  archiverReadsNoFile?: true;
  /** The same for the programs that compile `.rc` files. */
  resourceCompilers?(compiler: readonly string[]): string[][];
  debugger: 'gdb' | 'lldb' | 'cppvsdbg';
  /** The program that runs what was built for a `triple` on another machine. */
  emulator(triple?: string): string;
  /** The platform's name for CMake and for Meson. */
  system: { cmake: string; meson: string };
}

/** How a platform's linker takes libraries. */
export interface PlatformLinking {
  /** The files that `-lx` can mean, with `*` for the `x`. A link that is not static takes the first before any other. */
  libraryFiles: string[];
  /** Whether it takes `-l:file`, `--whole-archive` and `--start-group`. */
  takesGnuOptions: boolean;
  /** The words that link all of an archive. */
  keepWhole(archive: string): string[];
  /** Whether archives that need each other must be given as a group. Other linkers search them again by themselves. */
  needsGroups: boolean;
  /** Whether a shared library may leave symbols to be found when it is loaded. */
  allowsOpenSymbols: boolean;
  /** Whether a program can do without the system's shared libraries. */
  canBeStatic: boolean;
  /** Whether Lana can read the symbols of objects and archives. */
  hasReadableSymbols: boolean;
  /** For `linker = auto`: the linkers by name, the fastest first, with the flags that each needs. */
  fastLinkers: Record<string, string[]>;
  /** The option for the C++ library. Empty if it needs none. */
  cxxLibrary: string;
  /** The names of libraries that other platforms have, and whose functions this one's runtime holds. */
  inRuntime?: string[];
  /** Set if a DLL is linked through another file, and exports only what is listed. */
  importLibrary?(dll: string): string;
  /** Set if a debugger finds an archive's members by their names, which must therefore differ. */
  namesMembers?: true;
  /** For `auto_link`: by header, the names of the libraries that it needs. */
  wellKnown: Record<string, string>;
}

/** How a program finds its shared libraries. */
export interface PlatformLoading {
  /** The variable with more folders for them. Where that is `PATH`, they lie beside the programs. */
  variable: string;
  /** In a run path: the folder of the file that has it. None if there are no run paths. */
  origin?: string;
  /** Whether a run path can also serve the libraries that a program's libraries need. */
  hasInheritedPaths: boolean;
  /** The name of a library's file for a version. None if libraries have no versions and no names to be loaded under. */
  versioned?(name: string, version: string): string;
}

export interface Platform {
  name: PlatformName;
  variant?: PlatformVariant;
  /** As messages call it. */
  title: string;
  /** Whether the condition `[unix]` holds. */
  isUnix: boolean;
  dialect: 'gnu' | 'microsoft';
  suffixes: Record<UnitKind, string>;
  objectSuffix: string;
  /** The extensions of the sources that only this platform has. Such a file is compiled if a unit names it. */
  namedSources: string[];
  lacks?: Feature[];
  /**
   * Set if a program is a script, which a `runner` starts and which loads its `code` from a file beside it. There is then
   * no shared library, no addon and no training for PGO.
   */
  scripted?: { runner: string[]; code(script: string): string };
  /** The flags that follow Lana's usual ones in a compile, and that lead a link. */
  compileFlags(spec: CompileSpec): string[];
  linkFlags(spec: LinkSpec): string[];
  /** The flags that end a link, and the files that it may write though no flag names them. */
  lastLinkFlags?(spec: LinkSpec): string[];
  besideLink?(spec: LinkSpec): string[];
  /** The files that the platform's other variants may write for an output. Nx's graph cannot know which one a machine has. */
  withOtherCompilers?(output: string): string[];
  /** For a dependency that its own build system builds. A shared library may take its archives in. */
  dependencyFlags: string[];
  tools: PlatformTools;
  linking: PlatformLinking;
  loading: PlatformLoading;
}
