// Cuts config.ini into sections and lines. A general INI parser would merge repeated sections, lose the line
// numbers, and cut `make; make install` and `-DC="#fff"` short.
import type { Location, Problem } from '../problem';
import { withoutSecrets } from '../text/secrets';
import { unquotedPositions } from '../text/values';

export interface Line {
  key: string;
  /** What stands in brackets after the key. */
  condition?: string;
  value: string;
  at: Location;
}

export interface Section {
  /** The name in lower case; `global` for the lines before the first header. */
  name: string;
  written: string;
  at: Location;
  lines: Line[];
}

function withoutComment(line: string): string {
  if (line.startsWith(';')) return '';
  if (!line.includes('#')) return line;
  for (const i of unquotedPositions(line)) {
    if (line[i] === '#' && (i === 0 || /\s/.test(line.charAt(i - 1)))) return line.slice(0, i).trim();
  }
  return line;
}

export function parseSections(text: string, file: string, problems: Problem[]): Section[] {
  let section: Section = { name: 'global', written: 'global', at: { file, line: 1 }, lines: [] };
  const sections = [section];
  text.split('\n').forEach((raw, index) => {
    const at = { file, line: index + 1 };
    const line = withoutComment(raw.trim());
    const header = /^\[([^\]]*)\]\s*(?:#.*)?$/.exec(line)?.[1];
    const [head = '', key, condition] = /^([\w.:+-]+)\s*\[([^\]]*)\]\s*=/.exec(line) ?? [];
    const equals = line.indexOf('=');
    if (header !== undefined) {
      section = { name: header.trim().toLowerCase(), written: header.trim(), at, lines: [] };
      sections.push(section);
    } else if (line.includes('\0')) {
      problems.push({ at, message: 'This line holds a NUL character. Save the file as UTF-8.' });
    } else if (key) {
      section.lines.push({ key, condition: condition?.trim(), value: line.slice(head.length).trim(), at });
    } else if (equals > 0 && !/^(?:[\w-]+\s*)?\[/.test(line)) {
      section.lines.push({ key: line.slice(0, equals).trim(), value: line.slice(equals + 1).trim(), at });
    } else if (line) {
      const shown = withoutSecrets(line).slice(0, 80);
      problems.push({ at, message: `Expected key = value or [section], but found "${shown}"` });
    }
  });
  return sections;
}
