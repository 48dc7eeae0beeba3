// The places that name a unit: `link`, `depends-units`, `test-program`, `libraries`, scripts, and a rule's `tools` and `command`.
import { host } from '../../host';
import { artifactOf } from '../../model/outputs';
import { hasOutput, isProgram, type Project, type Unit } from '../../model/project';
import { namesTool } from '../../features/rules/section-rules';
import { mayNameUnit } from '../../model/scripts';
import { findUnit } from '../../model/unit-index';
import { join } from '../../paths';
import { guarded } from '../../problem';
import { NAMING_PLACEHOLDER } from '../../text/shell';
import { parseList, parsePath, parseText } from '../../text/values';
import type { Changes } from './lines';
import { sectionsOf, sitesOf, type NamingSite } from './sites';

const FITS: Record<string, (unit: Unit) => boolean> = {
  link: (unit) => !isProgram(unit),
  libraries: (unit) => !isProgram(unit),
  'depends-units': () => true,
  'test-program': isProgram,
  tools: isProgram,
  command: isProgram,
  script: hasOutput,
};

/** The values of these keys are the user's commands and paths, in which a name may mean anything. */
const FREE_TEXT = [
  'script',
  'command',
  'post-link',
  'build-cmds',
  'test-args',
  'test-env',
  'inputs',
  'install-files',
  'ldflags',
];

const ITEM = /"[^"]*"|'[^']*'|[^\s,"'\\]+/g;

export interface Mention {
  site: NamingSite;
  /** The name as written, without `whole:`, a project's name and a library's suffix. */
  name: string;
  /** The unit that the name means now, if any. */
  unit?: Unit;
}

/** Gives the name to write in the place of a mention's: the same to keep it, and nothing to drop it. */
type Mend = (mention: Mention) => string | undefined;

/** The first and last line of each part of config.ini that declares a unit. */
export function declaringLines({ disk }: Changes, unit: Unit): [first: number, last: number][] {
  const { project, at } = unit;
  if (at.file !== project.config.file) return [];
  const entry = [...project.config.shared_libs, ...project.config.tools].find((one) => one.at.line === at.line);
  if (entry) return [[at.line ?? 1, entry.lines.at(-1)?.at.line ?? 1]];
  const sections = sectionsOf(disk, project).filter(({ name }) => name.startsWith('unit.'));
  const nameOf = (written = ''): string => parsePath(written.slice('unit.'.length).trim());
  const own = sections.findLast((section) => (section.at.line ?? 1) <= (at.line ?? 1));
  return sections
    .filter(({ written }) => nameOf(written) === nameOf(own?.written))
    .map((section) => [section.at.line ?? 1, (section.lines.at(-1) ?? section).at.line ?? 1]);
}

/** The sites that lie in the parts of config.ini that declare a unit. */
export function declaringSites(changes: Changes, unit: Unit, sites: NamingSite[]): NamingSite[] {
  const parts = declaringLines(changes, unit);
  return sites.filter(
    ({ file, line }) =>
      file === unit.project.config.file && parts.some(([first, last]) => line >= first && line <= last),
  );
}

type MendItem = (item: string) => string | undefined;

/** `means` says whether a word would name a unit in this place. A new name that would not gets its project's before it. */
function mendBraces(user: Project, word: string, means: (word: string) => boolean, mendItem: MendItem): string {
  if (!means(word)) return `{${word}}`;
  const name = mendItem(word) ?? word;
  return means(name) ? `{${name}}` : `{${user.name}:${name}}`;
}

function mendScript(user: Project, script: string, mendItem: MendItem): string {
  const command = parseText(script);
  const quotes = [...command.matchAll(NAMING_PLACEHOLDER)].map(({ index }) => host.shell.quoteAt(command, index));
  return script.replace(NAMING_PLACEHOLDER, (written) => {
    const quote = quotes.shift() ?? '';
    return mendBraces(user, written.slice(1, -1), (name) => mayNameUnit(user, name, quote), mendItem);
  });
}

function mendCommand(user: Project, site: NamingSite, sites: NamingSite[], mendItem: MendItem): string {
  const listed = sites
    .filter(({ name, section }) => name === 'tools' && section === site.section)
    .flatMap(({ value }) => guarded([], () => parseList(value)) ?? []);
  return site.value.replace(NAMING_PLACEHOLDER, (written) => {
    const word = written.slice(1, -1);
    const means = (name: string): boolean => namesTool(user, name, listed.includes(word));
    return mendBraces(user, word, means, mendItem);
  });
}

function mendList(list: string, mendItem: MendItem): string {
  const DROPPED = '\0';
  const mended = list.replace(ITEM, (item) => {
    const [quote = ''] = /^["']/.exec(item) ?? [];
    const inner = quote ? item.slice(1, -1) : item;
    const whole = mendItem(inner) ?? '';
    // People also put a whole list in quotes.
    const text = quote && whole === inner ? mendList(inner, mendItem) : whole;
    return text || !inner ? quote + text + quote : DROPPED;
  });
  return mended.replace(new RegExp(`(?:[\\s,]*${DROPPED})+\\s*$|${DROPPED}[\\s,]*`, 'g'), '');
}

/** Mends what a project says of the units of `unit`'s project, and returns the sites that change, with their values. */
export function mendMentions(changes: Changes, user: Project, unit: Unit, mend: Mend): [NamingSite, string][] {
  const { project } = unit;
  const sites = sitesOf(changes, user);
  const own = new Set(declaringSites(changes, unit, sites));
  const isOwn = (site: NamingSite): boolean =>
    site.file === project.config.file ? own.has(site) : site.file === join(project.root, unit.file);
  const words = [unit.name, ...(hasOutput(unit) ? [artifactOf(unit).path] : [])];
  return sites.flatMap((site): [NamingSite, string][] => {
    const { file, line, value } = site;
    const text = FREE_TEXT.includes(site.name) && !isOwn(site) ? value.split(/[\s,;="']+/) : [];
    const word = words.find((one) =>
      text.some((part) => part === one || (one !== unit.name && part.endsWith(`/${one}`))),
    );
    if (word) changes.notes.push({ file, line, message: `This still names ${word}.` });
    const fits = Object.hasOwn(FITS, site.name) ? FITS[site.name] : undefined;
    if (!fits) return [];
    const mendItem: MendItem = (item) => {
      const [, head = '', owner, rest = ''] = /^((?:whole:)?(?:([^:]{2,}):)?)(.*)$/s.exec(item) ?? [];
      if ((owner ?? user.name) !== project.name) return item;
      // A library that links its own name means the system's.
      const found = guarded([], () =>
        findUnit(project, rest, (other) => fits(other) && !(other === unit && isOwn(site))),
      );
      const [suffix = ''] = found && found.name !== rest ? (/\.(?:so|a|dylib|dll|node)$/.exec(rest) ?? []) : [];
      const name = mend({ site, name: rest.slice(0, rest.length - suffix.length), unit: found });
      return name === undefined ? undefined : head + name + suffix;
    };
    const mended =
      site.name === 'script'
        ? mendScript(user, value, mendItem)
        : site.name === 'command'
          ? mendCommand(user, site, sites, mendItem)
          : mendList(value, mendItem);
    return mended === value ? [] : [[site, mended]];
  });
}

/** The projects that can name a unit. */
export function usersOf({ project }: Unit, all: readonly Project[]): Project[] {
  return all.filter((one) => one === project || one.uses.includes(project));
}
