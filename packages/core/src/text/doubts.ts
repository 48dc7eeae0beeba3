// Values that Lana can read, but probably not as their writer meant them.
import { unquotedPositions } from './values';

interface Circumstances {
  /** Whether the value's line was not UTF-8. */
  legacy?: boolean;
  /** Whether a shell will read the value. */
  shell?: boolean;
}

/** Each pattern is tried on what stands outside quotes. */
const DOUBTS: [pattern: RegExp, message: string][] = [
  [/\s;(?:\s|$)/, '; starts a comment only at the start of a line. Use #.'],
  [
    /`|\$\((?!ORIGIN)/,
    'No command is run here, and no variable replaced. For a package, use pkg_config or pkg-config(...).',
  ],
  [
    /\$\{(?!ORIGIN|LIB\}|PLATFORM\})\w+\}|\$HOME\b|(?:^|[\s,=]|-[IL])~\//,
    'No variable and no ~ is replaced here. Write the path itself.',
  ],
  [/(?:^|\s)[\u2013\u2014\u2212]+\w/, 'This holds a typographic dash, which starts no flag. Type - in its place.'],
  [/[\u201c\u201d]|(?:^|\s)\u2018/, 'This holds typographic quotes, which are read as text. Type " in their place.'],
  [/\s\\$/, 'A value does not go on in the next line. Repeat its key there.'],
];

export function doubtAbout(value: string, { legacy, shell }: Circumstances): string | undefined {
  if (legacy && /[^\0-\x7f]/.test(value))
    return `This line is not UTF-8, so it is read as Windows-1252: ${value.slice(0, 80)}. If that looks wrong, save the file as UTF-8.`;
  if (shell || !DOUBTS.some(([pattern]) => pattern.test(value))) return undefined;
  const open = [...unquotedPositions(value)].map((i) => value.charAt(i)).join('');
  return DOUBTS.find(([pattern]) => pattern.test(open))?.[1];
}
