// The config.ini that an import is working towards. Paths are as it will have them.
import type { Disk } from '../../disk/disk';
import type { CMakeTarget } from './file-api';

export type Tongue = 'c' | 'c++';

/** The words of one option, with a NUL between them. An include folder is `-I` and the folder; a package, `pkg` and its name. */
export type Flag = string;

export function flagOf(...words: string[]): Flag {
  return words.join('\0');
}

/** The values of the flags that start with this word. */
export function valuesOf(flags: readonly Flag[], first: '-I' | 'pkg'): string[] {
  return flags.flatMap((flag) => (flag.startsWith(`${first}\0`) ? flag.slice(first.length + 1) : []));
}

export function wordsOf(flags: readonly Flag[]): string[] {
  return flags.flatMap((flag) => (/^(?:-I|pkg)\0/.test(flag) ? [] : flag.split('\0')));
}

export interface Link {
  draft: Draft;
  whole?: boolean;
  archive?: boolean;
}

/** A unit. */
export interface Draft {
  /** None for a test that runs another program, and for a library of headers. */
  target?: CMakeTarget;
  /** CMake's name. */
  label: string;
  name: string;
  kind: 'executable' | 'test' | 'static' | 'shared' | 'library' | 'module' | 'headers';
  /** Below `bin/`, with no suffix, if that is not its name. */
  out?: string;
  sources: string[];
  /** For each language that it has sources in. */
  flags: Map<Tongue, Flag[]>;
  fileFlags: Map<string, Flag[]>;
  publics: Flag[];
  interfaces: Flag[];
  links: Link[];
  depends: Draft[];
  externals: string[];
  ldflags: string[];
  /** Further keys, with their text. */
  keys: Record<string, string | undefined>;
}

export function newDraft(fields: Pick<Draft, 'label' | 'name' | 'kind'> & Partial<Draft>): Draft {
  return {
    sources: [],
    flags: new Map(),
    fileFlags: new Map(),
    publics: [],
    interfaces: [],
    links: [],
    depends: [],
    externals: [],
    ldflags: [],
    keys: {},
    ...fields,
  };
}

/** Names for a note. */
export function listed(names: string[]): string {
  return names.slice(0, 8).join(', ') + (names.length > 8 ? ` and ${names.length - 8} more` : '');
}

/** The file that a program is built as. */
export function programPath({ out, name }: Draft, { binDir }: Plan): string {
  return `${binDir}/${out ?? name}`;
}

export interface Plan {
  disk: Disk;
  binDir: string;
  /** Global keys, with their text. */
  keys: Record<string, string | undefined>;
  flags: Map<Tongue, Flag[]>;
  ldflags: string[];
  options: Map<string, string | boolean>;
  checks: Map<string, string>;
  configure: string[];
  installFiles: { globs: string[]; folder: string }[];
  entries: Record<string, string | string[] | undefined>[];
  drafts: Draft[];
  /** Further files to write, by path. */
  files: Map<string, Buffer>;
  /** What could not be carried over, and what was in another form. */
  lost: string[];
  notes: string[];
}
