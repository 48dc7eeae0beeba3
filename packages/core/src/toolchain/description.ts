// What a compiler and a linker are made of, and where they look for files.
import { IN_SYSROOT } from '../flags/options';

export interface Compiler {
  identity: string;
  /** The folders searched for `"name"` alone, then those searched for any name. */
  quote: string[];
  angle: string[];
  /** The folders of `angle` that hold Apple's frameworks. */
  frameworks: string[];
  /** The headers that the compiler reads before any source. */
  implicit: string[];
  /** Whether the compiler adds folders as a user would, as a wrapper script does. They may then come before the user's. */
  addsFolders: boolean;
  isClang: boolean;
}

export const NO_COMPILER: Compiler = {
  identity: '',
  quote: [],
  angle: [],
  frameworks: [],
  implicit: [],
  addsFolders: false,
  isClang: false,
};

export interface Linker {
  identity: string;
  /** The linker's arguments for the start files and libraries that the compiler adds. */
  implicit: string[];
  /** The names of those libraries. */
  libraries: string[];
  /** The folders that are searched for libraries after the user's, whether or not they exist. */
  folders: string[];
  /** The `folders` that the compiler names to the linker. */
  passed: string[];
  /** The `folders` that do not come from `LIBRARY_PATH`. */
  system: string[];
  /** The loader's folders, in which a linker looks for the libraries that other libraries need. */
  loader: string[];
  /** The absolute sysroot; empty if there is none. */
  sysroot: string;
  /** The folders of an SDK, whose files change only with its version. The identity or a variable stands for those. */
  fixed: string[];
  /** Whether the linker lists what it has read. */
  reports: boolean;
  /** Whether it is Apple's, or takes the same options. */
  isApples?: boolean;
  /** What a link must be given to get this linker. */
  flags: string[];
  /** The version of Emscripten. */
  version?: number[];
}

export const NO_LINKER: Linker = {
  identity: '',
  implicit: [],
  libraries: [],
  folders: [],
  passed: [],
  system: [],
  loader: [],
  sysroot: '',
  fixed: [],
  reports: false,
  flags: [],
};

export function inSysroot(sysroot: string, folder: string): string {
  return folder.replace(IN_SYSROOT, () => sysroot);
}
