import { delimiter } from 'node:path';
import { unique } from '../collections';
import type { Disk } from '../disk/disk';
import { slashes } from '../paths';
import { decodeText } from '../text/decode';
import { parseFlags } from '../text/values';
import type { Language } from './languages';
import { fileLiteral, type Include } from './lexer';

/** Where a compiler looks for headers, in order. All paths are absolute. */
export interface SearchPath {
  /** The folder that the compiler runs in, where a forced include is looked for first. */
  cwd: string;
  /** Searched for `"name"` only. */
  quote: string[];
  angle: string[];
  /** Those of `angle` that are built into the compiler. */
  system: string[];
  forced: Include[];
  /** File names among the `-D` values. */
  literals: Include[];
  /** Files that flags name: response files, plugins, profiles, ignore lists. */
  files: string[];
}

type Slot = 'quote' | 'angle' | 'isystem' | 'after' | 'forced' | 'define';

/** Longer spellings come before their prefixes. */
const OPTIONS: [spelling: string, slot: Slot][] = [
  ['-iquote', 'quote'],
  ['-isystem', 'isystem'],
  ['-idirafter', 'after'],
  ['--include-directory-after', 'after'],
  ['--include-directory', 'angle'],
  ['-I', 'angle'],
  ['--include', 'forced'],
  ['-include', 'forced'],
  ['--imacros', 'forced'],
  ['-imacros', 'forced'],
  ['-D', 'define'],
];

/** The flags with each `@file` replaced by its content. The files are added to `files`. */
export function expandResponseFiles(disk: Disk, cwd: string, flags: readonly string[], files: string[]): string[] {
  return flags.flatMap((flag) => {
    const file = flag.startsWith('@') && disk.resolve(cwd, flag.slice(1));
    if (!file) return flag;
    if (files.includes(file)) return [];
    files.push(file);
    return disk.isFile(file) ? expandResponseFiles(disk, cwd, parseFlags(decodeText(disk.read(file))), files) : [];
  });
}

/** The folders of a variable such as `CPATH`, where an empty item is the current folder. */
export function pathList(value: string | undefined): string[] {
  return value ? value.split(delimiter).map((folder) => slashes(folder) || '.') : [];
}

export interface Surroundings {
  language: Language;
  env: NodeJS.ProcessEnv;
  system: string[];
}

export function searchPath(disk: Disk, cwd: string, flags: readonly string[], around?: Surroundings): SearchPath {
  const files: string[] = [];
  const slots: Record<Slot, string[]> = { quote: [], angle: [], isystem: [], after: [], forced: [], define: [] };
  const words = expandResponseFiles(disk, cwd, flags, files)
    .flatMap((flag) => (flag.startsWith('-Wp,') ? flag.split(',').slice(1) : flag))
    .filter((flag) => flag !== '-Xpreprocessor' && flag !== '-Xclang');
  for (let i = 0; i < words.length; i++) {
    const word = words[i] ?? '';
    const [spelling, slot] = OPTIONS.find(([prefix]) => word.startsWith(prefix)) ?? [];
    if (spelling && slot) slots[slot].push(word.slice(spelling.length).replace(/^=/, '') || (words[++i] ?? ''));
    const named = /^--?(?:f(?![\w-]*prefix-map)[\w-]+|specs|config)=(.*\.\w*[A-Za-z]\w*)$/.exec(word)?.[1];
    if (named) files.push(disk.resolve(cwd, named));
  }
  const resolve = (folders: string[]): string[] => unique(folders.map((folder) => disk.resolve(cwd, folder)));
  const { env = {}, language, system = [] } = around ?? {};
  const byLanguage = pathList(language === 'c++' ? env.CPLUS_INCLUDE_PATH : env.C_INCLUDE_PATH);
  const late = resolve([...slots.isystem, ...byLanguage, ...system, ...slots.after]);
  // Compilers ignore an -I that names a system folder, which keeps its later place.
  const early = resolve([...slots.angle, ...pathList(env.CPATH)]).filter((folder) => !late.includes(folder));
  return {
    cwd,
    quote: resolve(slots.quote),
    angle: [...early, ...late],
    system,
    forced: slots.forced.map((name) => `"${name}`),
    literals: slots.define.flatMap((define) => fileLiteral(define.slice(define.indexOf('=') + 1)) ?? []),
    files,
  };
}
