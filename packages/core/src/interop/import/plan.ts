// The config.ini that an import is working towards. Paths are as it will have them.
import { postOrder } from '../../collections';
import type { Disk } from '../../disk/disk';
import type { CMakeTarget } from './file-api';

export type Tongue = 'c' | 'c++';

/** The words of one option, with a NUL between them. An include folder is `-I` and the folder; a package, `pkg` and its name. */
export type Flag = string;

export function flagOf(...words: string[]): Flag {
  return words.join('\0');
}

export function isFolderFlag(flag: Flag): boolean {
  return flag.startsWith('-I\0');
}

export function isPackageFlag(flag: Flag): boolean {
  return flag.startsWith('pkg\0');
}

/** The values of the flags that start with this word. */
export function valuesOf(flags: readonly Flag[], first: '-I' | 'pkg'): string[] {
  return flags.flatMap((flag) => (flag.startsWith(`${first}\0`) ? flag.slice(first.length + 1) : []));
}

export interface Link {
  draft: Draft;
  whole?: boolean;
  archive?: boolean;
}

/** A unit. */
export interface Draft {
  /** There is no target for a test that runs another program, or for a library of headers. */
  target?: CMakeTarget;
  /** CMake's name. */
  label: string;
  name: string;
  kind: 'executable' | 'test' | 'static' | 'shared' | 'library' | 'module' | 'headers';
  /** The output's path below `bin/`, with no suffix, if that differs from the unit's name. */
  out?: string;
  sources: string[];
  /** The compile flags for each language that the unit has sources in. */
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

export function isLibrary({ name }: Draft): boolean {
  return name.startsWith('lib/');
}

/** The units and all that they link, each after its libraries. */
export function reachedFrom(drafts: Draft[]): Draft[] {
  return postOrder(drafts, ({ links }) => links.map(({ draft }) => draft));
}

/** The first link to each library. */
export function uniqueLinks(links: Link[]): Link[] {
  return links.filter((link, index) => links.findIndex((one) => one.draft === link.draft) === index);
}

/** The flags of all languages together. */
export function allFlags({ flags }: Pick<Draft, 'flags'>): Flag[] {
  return [...flags.values()].flat();
}

export function dropFlags({ flags }: Draft, isUnwanted: (flag: Flag, tongue: Tongue) => boolean): void {
  for (const [tongue, own] of flags) {
    const kept = own.filter((flag) => !isUnwanted(flag, tongue));
    flags.set(tongue, kept);
  }
}

/** `stem`, or else the first of `stem-2`, `stem-3` and so on that is not taken. */
export function freeName(stem: string, isTaken: (name: string) => boolean, separator = '-'): string {
  let name = stem;
  for (let number = 2; isTaken(name); number++) name = stem + separator + number;
  return name;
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
  /** `lost` says what could not be carried over, and `notes` what was carried over in another form. */
  lost: string[];
  notes: string[];
}
