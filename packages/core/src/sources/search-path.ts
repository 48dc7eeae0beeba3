import { unique } from '../collections';
import type { Disk } from '../disk/disk';
import { pathList } from '../disk/programs';
import type { Flags } from '../flags/flags';
import { IN_SYSROOT, type OptionRole } from '../flags/options';
import type { Language } from './languages';
import { fileLiteral, type Include } from './lexer';

/** Where a compiler looks for headers, in order. All paths are absolute. */
export interface SearchPath {
  /** The folder that the compiler runs in, where a forced include is looked for first. */
  cwd: string;
  /** Searched for `"name"` only. */
  quote: string[];
  /** Those of `quote` that are system folders too. Clang searches them there, and GCC does not. */
  disputed: string[];
  angle: string[];
  /** Those of `angle` that are built into the compiler. */
  system: string[];
  /** Those of `angle` that hold Apple's frameworks. */
  frameworks: string[];
  /** Where the assembler looks for the files of `.incbin` and `.include`. */
  assembler: string[];
  /** What is read before any source: by the compiler itself, and because of a flag. */
  implicit: Include[];
  forced: Include[];
  /** File names among the `-D` values. */
  literals: Include[];
  /** Set if a `"name"` is also looked for beside the files that include its file. */
  inherits?: boolean;
  /** Set if a flag makes the compiler search in a way that the scanner does not follow. */
  unsure: boolean;
}

export interface SearchSurroundings {
  language: Language;
  env: NodeJS.ProcessEnv;
  system: string[];
}

export function searchPath(disk: Disk, cwd: string, flags: Flags, around?: SearchSurroundings): SearchPath {
  const inSysroot = (path: string): string => path.replace(IN_SYSROOT, () => flags.values('sysroot').at(-1) ?? '');
  const given = (role: OptionRole): string[] =>
    flags.all(role).flatMap(({ reader, value }) => (reader === 'assembler' ? [] : value));
  const resolve = (folders: string[]): string[] =>
    unique(folders.map((folder) => disk.resolve(cwd, inSysroot(folder))));
  const { env = {}, language, system = [] } = around ?? {};
  const byLanguage = pathList(language === 'c++' ? env.CPLUS_INCLUDE_PATH : env.C_INCLUDE_PATH);
  const late = resolve([...given('system-dir'), ...byLanguage, ...system, ...given('after-dir')]);
  const identityOf = (folder: string): string => disk.stat(folder)?.identity ?? folder;
  const isLate = (folder: string): boolean => late.some((other) => identityOf(other) === identityOf(folder));
  // Compilers ignore an -I that leads to a system folder, which keeps its later place.
  const early = resolve([...given('include-dir'), ...pathList(env.CPATH)]).filter((folder) => !isLate(folder));
  const quote = resolve(given('quote-dir'));
  return {
    cwd,
    quote,
    disputed: quote.filter(isLate),
    angle: [...early, ...late],
    system,
    frameworks: [],
    assembler: resolve(['.', ...flags.values('include-dir')]),
    implicit: [],
    unsure: flags.has('special-dir', 'hidden-include'),
    forced: given('forced-include').map((name) => `"${name}`),
    literals: given('define').flatMap((define) => fileLiteral(define.slice(define.indexOf('=') + 1)) ?? []),
  };
}
