import type { Flags } from '../flags/flags';
import type { BareProject } from '../model/project';
import type { Location } from '../problem';
import type { Language } from '../sources/languages';

/** A compiler, with the flags and language that decide its search folders and helper programs. */
export interface Driver {
  project: BareProject;
  program: string[];
  flags: string[];
  /** The arguments in `program`, then `flags`. */
  parsed: Flags;
  language: Language;
  /** Where the compiler was chosen, and the key that changes it. */
  at?: Location;
  key: 'compiler' | 'c_compiler';
}
