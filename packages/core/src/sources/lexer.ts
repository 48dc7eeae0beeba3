import { unique } from '../collections';
import { decodeText, legacyLines, utf16Encoding } from '../text/decode';
import { stripComments, type Stripped } from './comments';
import { definesMain } from './main-function';
import { readModules, type ModuleFacts } from '../features/modules/lines';

/** A name to look up, after its form: `"name`, `<name`, or `+name` for `#include_next`. */
export type Include = string;

/** All that Lana needs from one source or header. No `#if` is evaluated, so every branch counts. */
export interface SourceFacts {
  /** Includes, embeds and `__has_include` probes. */
  includes: Include[];
  /** The probes among those. */
  probes?: Include[];
  /** Set when a file is included, or only probed, by a name that comes from a macro. */
  computed?: 'include' | 'probe';
  /** Macro values that look like file names: what a computed include most likely means. */
  literals?: Include[];
  /** The files that assembly takes in with `.incbin` or `.include`, also from a string in C. */
  embeds?: string[];
  /** The includes that stand before any code or macro. */
  leading?: Include[];
  /** Each with its line, and whether that was not UTF-8. */
  directives?: [line: number, text: string, legacy?: true][];
  misspelt?: Stripped['misspelt'];
  main?: true;
  modules?: ModuleFacts;
  /** Whether Qt's moc has work in it. */
  qt?: true;
  /** Whether it names the time of its compile. */
  dated?: true;
  /** The text of a UTF-16 file, which no compiler reads as it is. */
  transcoded?: string;
}

const LINE = /^[ \t\f\v]*(?:#|%:)[ \t]*(\w+)([^\n]*)/gm;
const HEADER_NAME = /^\s*(?:("[^"\0]+)"|(<[^>\0]+)>)/;
const PROBE = /__has_(?:include|embed)(_next)?(?:__)?\s*\(/g;
const EMBED = /(?<=\.(?:incbin|include)[ \t]{1,40}\\?")[^"\\\n\0]{1,1000}(?=\\?")/g;
export const COMPILE_TIME = /__(?:DATE|TIME|TIMESTAMP)__/;
const MOC_MACRO = /(?:^|[{;])[ \t]*Q_(?:OBJECT|GADGET|NAMESPACE)(?:_EXPORT)?\b/m;
const INCLUDING = new Set(['include', 'include_next', 'import', 'embed']);

export function headerName(text: string, next = false): Include | undefined {
  const match = HEADER_NAME.exec(text.slice(0, 4096));
  const name = match?.[1] ?? match?.[2];
  return name && next ? `+${name.slice(1)}` : name;
}

/** The file that a macro's value names, if it looks like one. */
export function fileLiteral(value: string): Include | undefined {
  const name = headerName(value);
  return name && /^.[^%*?]{1,300}\.[A-Za-z+]{1,4}$/.test(name) ? name : undefined;
}

function leadingIncludes(code: string): Include[] {
  const opening = /\s*(?:#\s*pragma\s+once\b|#\s*ifndef\s+(?=\w{0,200}(?:_H|INCLUDED))(\w+)\s+#\s*define\s+\1\b)?/y;
  const line = /\s*#[ \t]*include[ \t]*(?:("[^"\n]+)"|(<[^>\n]+)>)/y;
  line.lastIndex = opening.exec(code)?.[0].length ?? 0;
  const names: Include[] = [];
  for (let match = line.exec(code); match; match = line.exec(code)) names.push(match[1] ?? match[2] ?? '');
  return names;
}

export function lexSource(bytes: Buffer): SourceFacts {
  const text = decodeText(bytes);
  const { code, directives, misspelt } = stripComments(text);
  const includes: Include[] = [];
  const probes: Include[] = [];
  const literals: Include[] = [];
  let computed: SourceFacts['computed'];
  for (const [, keyword = '', rest = ''] of code.matchAll(LINE)) {
    if (INCLUDING.has(keyword)) {
      const name = headerName(rest, keyword === 'include_next');
      if (name) includes.push(name);
      // In assembly, `# include the header` can be a comment; a macro is one word, or a call.
      else if (/^\s+[A-Za-z_]\w*\s*(?:\(|$)/.test(rest)) computed = 'include';
    }
    const literal = keyword === 'define' && fileLiteral(rest.replace(/^\s*\w+/, ''));
    if (literal) literals.push(literal);
    if (!rest.includes('__has_')) continue;
    for (const probe of rest.matchAll(PROBE)) {
      const name = headerName(rest.slice(probe.index + probe[0].length), probe[1] !== undefined);
      if (name) for (const list of [includes, probes]) list.push(name);
      else computed ??= 'probe';
    }
  }
  const legacy = directives.length > 0 ? legacyLines(bytes) : undefined;
  const leading = leadingIncludes(code);
  const embeds = text.includes('.inc') ? text.match(EMBED) : null;
  const modules = readModules(code);
  return {
    includes: unique(includes),
    ...(probes.length > 0 && { probes: unique(probes) }),
    ...(computed && { computed }),
    ...(literals.length > 0 && { literals: unique(literals) }),
    ...(embeds && { embeds: unique(embeds) }),
    ...(leading.length > 0 && { leading }),
    ...(directives.length > 0 && { directives: directives.map((one) => (legacy?.has(one[0]) ? [...one, true] : one)) }),
    ...(misspelt.length > 0 && { misspelt }),
    ...(modules && { modules }),
    ...(definesMain(code) && { main: true }),
    ...(code.includes('Q_') && MOC_MACRO.test(code) && { qt: true }),
    ...(COMPILE_TIME.test(code) && { dated: true }),
    ...(utf16Encoding(bytes) && { transcoded: text }),
  };
}
