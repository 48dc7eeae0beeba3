// What one input of a link makes the linker read besides.
import { unique } from '../collections';
import type { Disk } from '../disk/disk';
import { isAbsolute } from '../paths';
import { readDynamic } from './formats/elf';
import { readReexports } from './formats/mach-o';
import { readDefaultLibraries } from './formats/pe';

export interface References {
  /** For a shared library: the libraries that it needs, and its own folders for them, and its own name, if any. */
  needed?: string[];
  runPath?: string[];
  soname?: string[];
  /** For an object or archive: whether it is one for GCC's LTO, which not every linker reads. */
  lto?: boolean;
  /** For one of Microsoft's: the names of the libraries that it asks for. */
  defaults?: string[];
  /** For a thin archive: its members, relative to it. */
  members?: string[];
  /** For a linker script: the files and `-l` names in it, and the folders that it adds to the search. */
  inputs?: string[];
  folders?: string[];
  /** Whether it picks sections by the names of their files. */
  namesObjects?: boolean;
}

const LARGEST_READ = 2 ** 30;
const LARGEST_SCRIPT = 16 * 2 ** 20;
const NAME_TABLE = /\/\/ {46}(\d+) *`\n/;

function thinMembers(bytes: Buffer): string[] {
  const table = NAME_TABLE.exec(bytes.toString('latin1'));
  const start = table ? table.index + table[0].length : 0;
  return bytes
    .toString('utf8', start, start + Number(table?.[1] ?? 0))
    .split('/\n')
    .filter((name) => name.trim());
}

/**
 * Whether a script has a pattern that could match the path of an object, other than `*` and the compiler's start files.
 * The patterns for sections, and those for symbols in a version script, look the same, and are taken out first.
 */
function namesObjects(script: string): boolean {
  const rest = script
    .replace(/\b(?:INPUT|GROUP|STARTUP|SEARCH_DIR|OUTPUT\w*)\s*\((?:[^()]|\([^()]*\))*\)|\bINCLUDE\s+\S+/g, ' ')
    .replace(/\bASSERT\s*\([^"]*"[^"]*"|\/DISCARD\/|(?<![^\s(])[^\s(]*\bcrt[\w?*]*\.o\b/g, ' ');
  const excluded = [...rest.matchAll(/\bEXCLUDE_FILE\s*\(([^()]*)\)/g)].some(([, files = '']) => files.trim() !== '');
  const outside = rest
    .replace(/(?<![^\s({;])\*\s*\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)/g, ' ')
    .replace(/(?<=[\s(])\.[\w.]*[*?[][^\s()]*|=[^;{}=]*;|(?<![^\s{;])[\w:*?]+\s*;/g, ' ');
  const words = outside.match(/[^\s(){},;"]+/g) ?? [];
  return excluded || words.some((word) => /[a-z]/i.test(word) && /[*?[/]|\.(?:o|obj)$|\.a\b/.test(word));
}

function scriptReferences(text: string): References {
  const script = text.replace(/\/\*[^]*?(?:\*\/|$)/g, ' ');
  const tokens = script.match(/"[^"]*"|[()]|[^\s,;()"{}]+/g) ?? [];
  const [inputs, folders]: [string[], string[]] = [[], []];
  /** The keyword before each parenthesis that is open. */
  const open: string[] = [];
  tokens.forEach((token, i) => {
    const word = token.replaceAll('"', '');
    const inside = open.at(-1) ?? '';
    if (token === '(') open.push(tokens[i - 1] ?? '');
    else if (token === ')') open.pop();
    else if (inside === 'SEARCH_DIR') folders.push(word);
    else if (
      ['INPUT', 'GROUP', 'AS_NEEDED', 'STARTUP'].includes(inside) ? word !== 'AS_NEEDED' : tokens[i - 1] === 'INCLUDE'
    )
      inputs.push(word);
    // An object that is named for a section is opened if it is not on the command line.
    else if (/^[^*?:[]+\.[oa]$/.test(word) && (isAbsolute(word) || !word.startsWith('.') || word.includes('/')))
      inputs.push(word);
  });
  // In a pattern such as `src/*.o`, the slash and the star start no comment.
  return { inputs, folders, namesObjects: namesObjects(text.replace(/(?<![\w*])\/\*[^]*?(?:\*\/|$)/g, ' ')) };
}

function referencesOf(bytes: Buffer): References {
  const dynamic = readDynamic(bytes);
  if (dynamic && !bytes.includes('__gnu_lto_slim'))
    return {
      needed: dynamic.needed,
      soname: dynamic.soname,
      runPath: dynamic.runpath.flatMap((path) => path.split(':')),
    };
  if (bytes.toString('latin1', 0, 8) === '!<thin>\n') return { members: thinMembers(bytes) };
  if (bytes.includes('__gnu_lto_slim')) return { lto: true };
  const reexports = readReexports(bytes);
  if (reexports)
    return { needed: unique(reexports.map((name) => name.replace(/^@\w+\/(?:.*\/)?/, ''))), runPath: ['$ORIGIN'] };
  if (bytes.includes(0)) return { defaults: readDefaultLibraries(bytes) };
  // Apple's stubs of libraries are text too.
  return bytes.length > LARGEST_SCRIPT || bytes.toString('latin1', 0, 9) === '--- !tapi'
    ? {}
    : scriptReferences(bytes.toString());
}

export function readReferences(disk: Disk, path: string): References {
  return ((disk.stat(path)?.size ?? 0) <= LARGEST_READ && disk.derive(path, 'references', referencesOf)) || {};
}
