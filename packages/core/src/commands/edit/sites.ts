// The directives and the lines of config.ini in a project, whether or not their conditions hold.
import { unique } from '../../collections';
import { directiveName } from '../../config/directives';
import { parseSections, type Section } from '../../config/sections';
import type { Disk } from '../../disk/disk';
import { ProjectFiles } from '../../model/files';
import type { Project } from '../../model/project';
import { join } from '../../paths';
import { isHeader, isSource } from '../../sources/languages';
import { readSource } from '../../sources/read';
import { decodeText } from '../../text/decode';
import { unquotedPositions } from '../../text/values';
import type { Changes } from './lines';

export interface NamingSite {
  /** The path is absolute. */
  file: string;
  line: number;
  /** The key, spelt as a directive is. */
  name: string;
  /** The section, for a line of config.ini. */
  section?: string;
  /** The line is these three together. */
  before: string;
  value: string;
  after: string;
}

const DIRECTIVE = /^(.*?build-directive\s*:\s*([\w-]+)\s*(?:\[[^\]]*\]\s*)?\()(.*)$/is;

export function sectionsOf(disk: Disk, { config }: Project): Section[] {
  return parseSections(decodeText(disk.read(config.file)), config.file, []);
}

/** The absolute files in a project's folders for code, and its units' sources. */
export function filesOf(disk: Disk, project: Project): string[] {
  const files = new ProjectFiles(disk, project);
  const found = [project.settings.src_dir, 'include', 'tests', 'examples'].flatMap((folder) => files.below(folder));
  return unique([...found, ...project.units.flatMap(({ sources }) => sources)])
    .map((file) => join(project.root, file))
    .filter((file) => disk.isFile(file));
}

export function codeOf(disk: Disk, project: Project): string[] {
  return filesOf(disk, project).filter((file) => isSource(file) || isHeader(file));
}

function directivesIn(changes: Changes, file: string): NamingSite[] {
  return (readSource(changes.disk, file).directives ?? []).flatMap(([line]) => {
    changes.open(file).join(line);
    const [, before = '', name = '', rest = ''] = DIRECTIVE.exec(changes.open(file).get(line)) ?? [];
    let depth = 1;
    const end = [...unquotedPositions(rest)].find(
      (i) => (depth += Number(rest[i] === '(') - Number(rest[i] === ')')) === 0,
    );
    return end === undefined
      ? []
      : { file, line, name: directiveName(name), before, value: rest.slice(0, end), after: rest.slice(end) };
  });
}

export function sitesOf(changes: Changes, project: Project): NamingSite[] {
  const { file } = project.config;
  const settings = sectionsOf(changes.disk, project)
    .filter(({ name }) => !['options', 'checks', 'headers'].includes(name))
    .flatMap(({ name: section, lines }) =>
      lines.map(({ key, value, at: { line = 1 } }): NamingSite => {
        const name = directiveName(section === 'scripts' ? 'script' : key);
        const text = changes.open(file).get(line);
        const [before = ''] = /^[^=[]*(?:\[[^\]]*\]\s*)?=\s*/.exec(text) ?? [];
        const end = before.length + value.length;
        return { file, line, name, section, before, value: text.slice(before.length, end), after: text.slice(end) };
      }),
    );
  return [...settings, ...codeOf(changes.disk, project).flatMap((source) => directivesIn(changes, source))];
}

export function setValue(changes: Changes, { file, line, before, after }: NamingSite, value: string): void {
  changes.open(file).set(line, before + value + after);
}
