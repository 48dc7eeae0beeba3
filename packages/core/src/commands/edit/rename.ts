import type { Disk } from '../../disk/disk';
import { hasOutput, isProgram, type Project, type Unit } from '../../model/project';
import { basename, isInside, join } from '../../paths';
import { LanaError } from '../../problem';
import { checkName } from '../templates';
import { Changes } from './lines';
import { declaringLines, declaringSites, mendMentions, usersOf, type Mention } from './mentions';
import { setValue, sitesOf, type NamingSite } from './sites';

function renameInSource(changes: Changes, { project, file }: Unit, sites: NamingSite[], name: string): void {
  const path = join(project.root, file);
  const own = sites.filter((site) => site.file === path);
  const naming = own.filter((site) => site.name === 'unit-name');
  for (const site of naming) setValue(changes, site, name);
  const [lines, line] = [changes.open(path), own[0]?.line ?? 1];
  if (naming.length === 0) lines.set(line, `// build-directive: unit-name(${name})`, lines.get(line));
}

/** A name in config.ini also decides where the sources are, and whether the unit is a test. Both stay as they were. */
function renameInConfig(changes: Changes, unit: Unit, sites: NamingSite[], name: string): void {
  const { config, settings } = unit.project;
  const parts = declaringLines(changes, unit);
  const own = declaringSites(changes, unit, sites);
  const all = (key: string): NamingSite[] => own.filter((site) => site.name === key);
  if (all('each').length > 0)
    throw new LanaError(`${unit.name} is named after its file, by each. Rename ${unit.file}.`, unit.at);
  if (!unit.inConfig && !isInside(unit.name.split('/')[0] ?? '', name))
    throw new LanaError(`This entry's name starts with ${unit.name.split('/')[0]}/, so it cannot be ${name}.`, unit.at);
  for (const site of all('unit-name')) setValue(changes, site, name);
  if (all('unit-name').length > 0) return;
  const lines = changes.open(config.file);
  const [entry] = all('name');
  if (entry) setValue(changes, entry, name.slice(name.indexOf('/') + 1));
  for (const [first] of entry ? [] : parts) {
    const header = lines.get(first).replace(/(?<=\[\s*unit\.)[^\]]*/i, () => name);
    lines.set(first, header);
  }
  const movesKind = isProgram(unit) && isInside('tests', name) !== isInside('tests', unit.name);
  const kept = [
    ...(all('sources').length === 0 && unit.sources.length > 0
      ? [`sources = ${quoted(join(settings.src_dir, unit.name))}`]
      : []),
    ...(all('kind').length === 0 && !entry && movesKind ? [`kind = ${unit.kind}`] : []),
  ];
  const line = entry?.line ?? parts[0]?.[0] ?? 1;
  if (kept.length > 0) lines.set(line, lines.get(line), ...kept);
}

function quoted(text: string): string {
  return /^[\w/.+-]+$/.test(text) ? text : JSON.stringify(text);
}

/** No file moves, so no `#include` has to change. `all` are the projects that may use the unit's. */
export function renameUnit(disk: Disk, unit: Unit, name: string, all: readonly Project[]): Changes {
  const { project } = unit;
  checkName(name, true);
  if (unit.sole) throw new LanaError(`${unit.name} is named after its project. Change project_name in config.ini.`);
  if (project.units.some((other) => other.name === name) || project.absent.has(name))
    throw new LanaError(`${project.name} has a unit named ${name} already.`);
  const short = basename(name);
  const isShortTaken = project.units.some(
    (other) => other !== unit && [other.name, other.out].map(basename).includes(short),
  );
  const changes = new Changes(disk);
  const mend = (mention: Mention): string => {
    if (mention.unit === unit) return mention.name === unit.name || isShortTaken ? name : short;
    if (![name, short, name.replaceAll('/', '-')].includes(mention.name)) return mention.name;
    // The new name would take over what this means.
    const { file, line } = mention.site;
    if (!mention.unit && mention.site.name === 'script' && hasOutput(unit))
      changes.notes.push({ file, line, message: `{${mention.name}} now stands for ${name}.` });
    const isLinked =
      ['link', 'libraries'].includes(mention.site.name) && !isProgram(unit) && !mention.name.includes('/');
    return mention.unit?.name ?? (isLinked ? `-l${mention.name}` : mention.name);
  };
  const sites = sitesOf(changes, project);
  for (const user of usersOf(unit, all))
    for (const [site, value] of mendMentions(changes, user, unit, mend)) setValue(changes, site, value);
  (unit.at.file === project.config.file ? renameInConfig : renameInSource)(changes, unit, sites, name);
  return changes;
}
