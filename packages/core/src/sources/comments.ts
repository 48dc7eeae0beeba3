// The first phases of translation: joins continued lines, and tells code from comments and literals.

export interface Stripped {
  /** The source with no comments and no raw strings. */
  code: string;
  /** The text after `build-directive:` in each such comment, with its line. */
  directives: [line: number, text: string][];
  /** The lines of comments that look meant as directives, and are none. */
  misspelt: number[];
}

const TOKEN =
  /\/[/*]|\b(?:u8|[uUL])?R"([^\s()\\]{0,16})\(|["']|\b\d\w*'[\w']*|\binclude(?:_next)?[ \t(]{0,40}<[^<>\n]{1,500}>/g;
const DIRECTIVE = /^\/{2,3}[ \t\u00a0]*build-directive[ \t\u00a0]*:/i;

const NEAR_DIRECTIVE = /^\/\/\s{0,9}build[-_ ]?directives?\W{1,4}[\w-]{1,30} ?[([]/i;

/** Where the literal that opens at `start` ends. As in a compiler, an unclosed one ends with its line. */
export function literalEnd(text: string, start: number): number {
  for (let i = start + 1; i < text.length; i++) {
    if (text[i] === '\n') return i;
    if (text[i] === text[start]) return i + 1;
    if (text[i] === '\\' && text[i + 1] !== '\n') i++;
  }
  return text.length;
}

export function stripComments(source: string): Stripped {
  const pieces = source.split('\\\n');
  const text = pieces.length === 1 ? source : pieces.join('');
  const lineAt = lineCounter(text, pieces);
  const after = (needle: string, from: number): number => {
    const index = text.indexOf(needle, from);
    return index < 0 ? text.length : index + needle.length;
  };
  const directives: Stripped['directives'] = [];
  const misspelt: number[] = [];
  let code = '';
  let kept = 0;
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(text); match; match = TOKEN.exec(text)) {
    const [token, delimiter] = match;
    let replacement: string | undefined;
    if (token === '//') {
      TOKEN.lastIndex = after('\n', match.index);
      replacement = '\n';
      const comment = text.slice(match.index, TOKEN.lastIndex);
      const prefix = DIRECTIVE.exec(comment)?.[0];
      if (prefix) directives.push([lineAt(match.index), comment.slice(prefix.length).trim()]);
      else if (NEAR_DIRECTIVE.test(comment)) misspelt.push(lineAt(match.index));
    } else if (token === '/*') {
      TOKEN.lastIndex = after('*/', match.index + 2);
      replacement = ' ';
    } else if (delimiter !== undefined) {
      TOKEN.lastIndex = after(`)${delimiter}"`, TOKEN.lastIndex);
      replacement = '""';
    } else if (token.length === 1) {
      TOKEN.lastIndex = literalEnd(text, match.index);
    }
    if (replacement === undefined) continue;
    code += text.slice(kept, match.index) + replacement;
    kept = TOKEN.lastIndex;
  }
  return { code: code + text.slice(kept), directives, misspelt };
}

/** Maps rising offsets in the joined text to lines of the file. */
function lineCounter(text: string, pieces: string[]): (offset: number) => number {
  let line = 1;
  let newline = text.indexOf('\n');
  let piece = 0;
  let pieceEnd = pieces[0]?.length ?? 0;
  return (offset) => {
    for (; newline >= 0 && newline < offset; newline = text.indexOf('\n', newline + 1)) line++;
    for (; pieceEnd <= offset; pieceEnd += pieces[++piece]?.length ?? Infinity) line++;
    return line;
  };
}
