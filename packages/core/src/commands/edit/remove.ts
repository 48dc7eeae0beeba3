import { unique } from '../../collections';
import type { Disk } from '../../disk/disk';
import { generatedFolders } from '../../model/files';
import type { Project, Unit } from '../../model/project';
import { basename, isInside, join, relative, withoutExtension } from '../../paths';
import { LanaError } from '../../problem';
import { isHeader } from '../../sources/languages';
import { readSource } from '../../sources/read';
import { UNIT_TEMPLATES } from '../templates';
import { Changes } from './lines';
import { declaringLines, declaringSites, mendMentions, usersOf, type Mention } from './mentions';
import { codeOf, filesOf, setValue, sitesOf, type NamingSite } from './sites';

/** The absolute files that the project's authors wrote for this unit and no other. */
function ownFiles(disk: Disk, unit: Unit, all: readonly Project[]): string[] {
  const { project } = unit;
  const sourcesOf = ({ project: { root }, file, sources, elsewhere, generatorInputs }: Unit): string[] =>
    [file, ...sources, ...elsewhere, ...generatorInputs.map(({ value }) => value)].map((path) => join(root, path));
  const others = new Set([
    ...all.flatMap(({ units }) => units.flatMap((other) => (other === unit ? [] : sourcesOf(other)))),
    ...all.flatMap(({ root, absentSources, common }) =>
      [...absentSources, ...Object.values(common).flat()].map((path) => join(root, path)),
    ),
  ]);
  const isOurs = (file: string): boolean =>
    isInside(disk.realPath(project.root), disk.realPath(file)) &&
    !generatedFolders(project).some((folder) => isInside(folder, file));
  return unique(sourcesOf(unit)).filter((file) => disk.isFile(file) && isOurs(file) && !others.has(file));
}

function includes(disk: Disk, file: string, other: string): boolean {
  return readSource(disk, file).includes.some((name) => basename(name.slice(1)) === basename(other));
}

/** Refuses to delete a source that another file includes. Such a file may have any extension. */
function checkSources({ disk, removed }: Changes, staying: string[]): void {
  for (const source of [...removed].filter((file) => !isHeader(file))) {
    const hasNamesake = staying.some((file) => basename(file) === basename(source));
    const file = staying.find((one) => !hasNamesake && includes(disk, one, source));
    if (file)
      throw new LanaError(`This includes ${basename(source)}, which would be deleted. Change that first.`, { file });
  }
}

/** Whether a header is, to the byte, the one that `lana:lib` writes. */
function isFromTemplate(disk: Disk, { root, settings }: Project, header: string): boolean {
  const name = withoutExtension(relative(join(root, 'include'), header));
  const files = UNIT_TEMPLATES.lib(name, { srcDir: settings.src_dir, depends: [] });
  return files[relative(root, header)] === disk.read(header).toString();
}

/**
 * A header that shares a source's name may be anybody's: that of a library which the unit only tests, say. So it goes
 * only if Lana wrote it, and no file that stays includes or names one of that name.
 */
function removeHeaders(changes: Changes, project: Project, staying: string[], sites: NamingSite[]): void {
  const { disk, removed } = changes;
  const stemOf = (file: string): string => withoutExtension(basename(file));
  const headers = codeOf(disk, project).filter(
    (file) => isHeader(file) && !removed.has(file) && !readSource(disk, file).directives,
  );
  const namesakes = headers.filter((header) =>
    [...removed].some((file) => stemOf(file) === stemOf(header) && includes(disk, file, header)),
  );
  for (const header of [...namesakes, ...[...removed].filter(isHeader)]) {
    const names = ({ value }: NamingSite): boolean =>
      value.split(/[\s,="'/]+|-include|-imacros/).includes(basename(header));
    const forcing = sites.filter((site) => site.name !== 'sources' && names(site)).map(({ file }) => file);
    const users = unique([...staying.filter((file) => includes(disk, file, header)), ...forcing]);
    if (users.length === 0 && isFromTemplate(disk, project, header)) removed.add(header);
    else if (users.length === 0)
      changes.notes.push({ file: header, message: 'No file includes this any more. Delete it if nobody needs it.' });
    for (const file of users) changes.notes.push({ file, message: `This still includes ${basename(header)}.` });
  }
}

/** A source with no directive left would be read in another way, so it gets one that says what it was. */
function dropSites(changes: Changes, user: Project, dropped: NamingSite[]): void {
  for (const { file, line, before } of dropped) {
    const directives = file === user.config.file ? [] : (readSource(changes.disk, file).directives ?? []);
    const isLast = directives.every(([at]) => dropped.some((site) => site.file === file && site.line === at));
    const owner =
      isLast && directives[0]?.[0] === line && user.units.find((unit) => join(user.root, unit.file) === file);
    const code = directives.length > 0 ? before.replace(/\s*\/{2,3}\s*build-directive.*/is, '') : '';
    changes
      .open(file)
      .set(line, ...[owner ? `// build-directive: unit-name(${owner.name})` : '', code].filter(Boolean));
  }
}

/** Removes a unit with its sources, and its name wherever that stands. `all` are the projects that may use the unit's. */
export function removeUnit(disk: Disk, unit: Unit, all: readonly Project[]): Changes {
  const { project } = unit;
  if (unit.sole) throw new LanaError(`${unit.name} is the whole of its project. Delete that project's folder.`);
  const changes = new Changes(disk);
  const mend = ({ site, name, unit: meant }: Mention): string | undefined => {
    if (meant !== unit) return name;
    if (site.name === 'test-program')
      throw new LanaError(`This test runs ${unit.name}. Remove it first, or give it another test-program.`, site);
    if (['tools', 'command'].includes(site.name))
      throw new LanaError(`This rule runs ${unit.name}. Remove it first, or give it another tool.`, site);
    if (site.name === 'script') throw new LanaError(`This script names ${unit.name}. Change it first.`, site);
    return undefined;
  };
  const parts = declaringLines(changes, unit);
  const isEach = declaringSites(changes, unit, sitesOf(changes, project)).some(({ name }) => name === 'each');
  for (const user of usersOf(unit, all)) {
    const mended = mendMentions(changes, user, unit, mend);
    for (const [site, value] of mended) if (value.trim()) setValue(changes, site, value);
    const emptied = mended.flatMap(([site, value]) => (value.trim() ? [] : site));
    dropSites(changes, user, emptied);
  }
  const lines = changes.open(project.config.file);
  for (const [first, last] of isEach ? [] : parts) {
    const blank = lines.get(last + 1).trim() === '' && last < lines.count ? 1 : 0;
    for (let line = first; line <= last + blank; line++) lines.set(line);
  }
  const files = ownFiles(disk, unit, all);
  const own = join(project.root, unit.file);
  if ((isEach || parts.length === 0) && !files.includes(own))
    throw new LanaError(
      `${unit.name} is declared by ${unit.file}, which is not its alone. Remove it by hand.`,
      unit.at,
    );
  for (const file of isEach ? [own] : files) changes.removed.add(file);
  const stays = (file: string): boolean => !changes.removed.has(file);
  const staying = all.flatMap((one) => filesOf(disk, one)).filter(stays);
  checkSources(changes, staying);
  const sites = all.flatMap((one) => sitesOf(changes, one)).filter(({ file, value }) => stays(file) && value);
  removeHeaders(changes, project, staying, sites);
  return changes;
}
