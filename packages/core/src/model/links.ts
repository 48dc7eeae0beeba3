// Turns the names in `depends-units`, `link` and `libraries` into units, files and system libraries.
import type { Disk } from '../disk/disk';
import { Flags } from '../flags/flags';
import { responseFilesIn } from '../flags/response-file';
import { dirname, isAbsolute, join, relative, withoutExtension } from '../paths';
import { hasDlls } from '../platforms';
import { guarded, LanaError, type Located, type Location } from '../problem';
import { didYouMean } from '../text/nearest';
import { awaitsSetup } from './files';
import { hasOutput, isProgram, type ExternalLibrary, type Project, type TestSettings, type Unit } from './project';
import { findUnit, suggestUnit } from './unit-index';

const LIBRARY_FILE = /\.(?:a|o|obj|lib|dll|dylib|so(?:\.\d+)*)$/;

export function dependenciesOf({ dependencies }: Unit): Unit[] {
  return dependencies.map(({ unit }) => unit);
}

export function dependOn(unit: Unit, other: Unit, at: Location, whole = false, archive = false): void {
  const known = unit.dependencies.find((dependency) => dependency.unit === other);
  if (known) Object.assign(known, { whole: known.whole || whole, archive: known.archive || archive });
  else unit.dependencies.push({ unit: other, at, whole, archive });
}

/** Splits `core:lib/json` into the used project and the name in it. */
export function qualify(own: Project, reference: string): { project: Project; name: string; qualified: boolean } {
  const [, owner, name] = /^(?!-l:)([^:]{2,}):(.+)$/.exec(reference) ?? [];
  if (!owner || !name) return { project: own, name: reference, qualified: false };
  const projects = [own, ...own.uses];
  const project = projects.find((candidate) => candidate.name === owner);
  if (project) return { project, name, qualified: true };
  const names = projects.map((candidate) => candidate.name);
  const hint = didYouMean(owner, names, '. Add its folder to uses in config.ini');
  throw new LanaError(`Dependency not found: ${reference}: no project is named ${owner}${hint}`);
}

function notFound(project: Project, reference: string, name: string): LanaError {
  return new LanaError(`Dependency not found: ${reference}${suggestUnit(project, name)}`);
}

function external(disk: Disk, unit: Unit, name: string): Omit<ExternalLibrary, 'whole'> {
  const { root, settings } = unit.project;
  if (isAbsolute(name)) return { argument: name, isFile: true };
  const isPath = name.includes('/');
  if (isPath || LIBRARY_FILE.test(name)) {
    const file = [root, dirname(join(root, unit.file))]
      .map((base) => disk.resolve(base, name))
      .find((path) => disk.isFile(path) || (isPath && awaitsSetup(disk, unit.project, path)));
    if (file) return { argument: relative(root, file), isFile: true };
  }
  if (name.endsWith('.framework') && !isPath)
    return { argument: `-framework ${withoutExtension(name)}`, isFile: false };
  if (name.startsWith('-')) return { argument: name, isFile: false };
  if (!isPath && !LIBRARY_FILE.test(name)) return { argument: `-l${name}`, isFile: false };
  const ldflags = new Flags([...settings.ldflags, ...unit.ldflags], responseFilesIn(disk, root));
  const searches = settings.lib_search_paths.length > 0 || ldflags.has('library-dir');
  // Windows's own libraries are written so, and lie in the linker's folders.
  if (!isPath && name.endsWith('.lib') && hasDlls(settings.platform) && !searches)
    return { argument: `-l${withoutExtension(name)}`, isFile: false };
  if (!isPath && (searches || name.startsWith('lib'))) return { argument: `-l:${name}`, isFile: false };
  throw notFound(unit.project, name, name);
}

export function link(disk: Disk, unit: Unit, { value, at }: Located<string>): void {
  const reference = value.replace(/^whole:/, '');
  const whole = reference !== value;
  const { project, name, qualified } = qualify(unit.project, reference);
  const library = findUnit(project, name, (other) => other !== unit && !isProgram(other));
  if (library) dependOn(unit, library, at, whole, library.archived && (whole || name.endsWith('.a')));
  else if (qualified) throw notFound(project, reference, name);
  else unit.libraries.push({ ...external(disk, unit, name), whole });
}

function depend(unit: Unit, { value, at }: Located<string>): void {
  const { project, name } = qualify(unit.project, value);
  const other = findUnit(project, name, (candidate) => candidate !== unit) ?? findUnit(project, name);
  if (!other) throw notFound(project, value, name);
  dependOn(unit, other, at);
}

/** A test's program is a unit if one has that name. */
function findProgram(unit: Unit, program: NonNullable<TestSettings['program']>): void {
  const { project, name, qualified } = qualify(unit.project, program.value);
  program.unit = findUnit(project, name, (other) => isProgram(other) && hasOutput(other));
  if (program.unit) dependOn(unit, program.unit, program.at);
  else if (qualified || (name.includes('/') && !program.script && !isAbsolute(name)))
    throw notFound(project, program.value, name);
}

/** Splits a list that stood in quotes as a whole, and joins `-framework Cocoa`, which was split at its space. */
function asNames(disk: Disk, project: Project, list: Located<string>[]): Located<string>[] {
  const isOne = (name: string): boolean =>
    (LIBRARY_FILE.test(name) && !name.includes(', ')) ||
    disk.holds(join(project.root, name)) ||
    guarded([], () => findUnit(project, name.replace(/^whole:/, ''))) !== undefined;
  const items = list.flatMap(({ value, at }) =>
    (/[\s,]/.test(value) && !/^-W|^[^,]*:[^,]*$/.test(value) && !isOne(value)
      ? value.split(/[\s,]+/).filter(Boolean)
      : [value]
    ).map((one) => ({ value: one, at })),
  );
  return items.flatMap((item, index) => {
    const takesNext = (one?: Located<string>): boolean => /^-(?:weak_)?framework$/.test(one?.value ?? '');
    if (takesNext(items[index - 1])) return [];
    return takesNext(item) ? { ...item, value: `${item.value} ${items[index + 1]?.value ?? ''}` } : item;
  });
}

export function resolveLinks(disk: Disk, project: Project): void {
  const { settings, config } = project;
  const at = settings.places.libraries ?? { file: config.file };
  const libraries = settings.libraries.map((value) => ({ value, at }));
  const everywhere = asNames(disk, project, libraries);
  for (const unit of project.units) {
    unit.wanted = {
      depends: asNames(disk, project, unit.wanted.depends),
      link: asNames(disk, project, unit.wanted.link),
    };
    for (const wanted of unit.wanted.depends) guarded(unit.problems, () => depend(unit, wanted), wanted.at);
    for (const wanted of unit.wanted.link) guarded(unit.problems, () => link(disk, unit, wanted), wanted.at);
    const program = unit.test?.program;
    if (program) guarded(unit.problems, () => findProgram(unit, program), program.at);
    for (const wanted of program ? [] : everywhere) {
      // One of the project's own libraries goes into its programs alone; it cannot link itself.
      const own = (): boolean => findUnit(project, wanted.value, (other) => !isProgram(other)) !== undefined;
      guarded(unit.problems, () => (isProgram(unit) || !own()) && link(disk, unit, wanted), wanted.at);
    }
  }
}
