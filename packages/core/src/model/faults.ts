import { groupBy, unique } from '../collections';
import type { Disk } from '../disk/disk';
import { isGlob } from '../disk/globs';
import { basename, dirname, escapes, isInside, join, relative } from '../paths';
import { lackOf } from '../platforms/features';
import { isError } from '../problem';
import { awaitsSetup } from './files';
import { archivePathOf, artifactOf, linkedFileOf, postLinkOutputs, productsOf } from './outputs';
import { hasOutput, type Project, type Unit } from './project';

function placeOf({ at, project }: Unit): string {
  return `${relative(project.root, at.file)}:${at.line ?? 1}`;
}

function report({ problems, at }: Unit, message: string): void {
  problems.push({ at, message });
}

function reportClashes(units: Unit[], keyOf: (unit: Unit) => string, what: string, remedy: string): Set<Unit> {
  const clashing = new Set<Unit>();
  for (const [key, [first, ...others]] of groupBy(units, keyOf)) {
    if (!first || !others[0]) continue;
    for (const [unit, other] of [[first, others[0]], ...others.map((unit) => [unit, first])] as [Unit, Unit][]) {
      const places = [unit, other].map(placeOf).join(' and ');
      report(unit, `Two units have the ${what} ${key}: ${places}. ${remedy}`);
      clashing.add(unit);
    }
  }
  return clashing;
}

/** Whether the disk takes a file's name in another case for the same file. */
function ignoresCase(disk: Disk, file: string): boolean {
  const name = basename(file);
  const other = join(dirname(file), name === name.toUpperCase() ? name.toLowerCase() : name.toUpperCase());
  return disk.isFile(file) && disk.stat(other)?.identity === disk.stat(file)?.identity;
}

/** On such a disk, names that differ only in case would share their objects or their output. */
function reportCaseClashes(disk: Disk, units: Unit[]): void {
  const reported = new Set<Unit>();
  for (const [what, keyOf] of [
    ['unit-name', (unit: Unit): string => unit.name],
    ['out', (unit: Unit): string => artifactOf(unit).path],
  ] as const) {
    for (const twins of groupBy(units, (unit) => keyOf(unit).normalize().toLowerCase()).values()) {
      const names = twins.length > 1 ? unique(twins.map(keyOf)) : [];
      if (names.length < 2 || !twins.some(({ project, at }) => ignoresCase(disk, join(project.root, at.file))))
        continue;
      const message = `${names.join(' and ')} differ only in case, which this disk ignores. Change one with ${what}(...).`;
      for (const unit of twins) if (!reported.has(unit) && reported.add(unit)) report(unit, message);
    }
  }
}

/** Post-link outputs are replaced by a link, by Nx's cache and by `clean`, so each must be its unit's alone. */
function checkPostLinkOutputs({ units, settings }: Project, userFiles: Set<string>, owners: Map<string, Unit>): void {
  const claimed = new Map(owners);
  const kept = [...userFiles, ...units.flatMap((unit) => unit.inputs), settings.src_dir, 'include', settings.build_dir];
  const faultOf = (path: string, written: string): string | undefined => {
    if (isGlob(written)) return 'is a glob. Name each file, or their folder';
    if (escapes(path) && !isInside(settings.bin_dir, path)) return "leaves the project's folder";
    const [held, owner] = [...claimed].find(([other]) => isInside(path, other) || isInside(other, path)) ?? [];
    if (owner) return `would replace ${held}, an output of ${owner.name}`;
    const own = kept.find((file) => isInside(path, file));
    return own && `would replace ${own}`;
  };
  for (const unit of units.filter((one) => one.postLinkOutputs.length > 0)) {
    const paths = postLinkOutputs(unit);
    unit.postLinkOutputs = unit.postLinkOutputs.filter(({ value, at }, index) => {
      const path = paths[index]?.value ?? '';
      const fault = faultOf(path, value);
      if (fault) unit.problems.push({ at, message: `post-link-outputs(${value}) ${fault}.` });
      else claimed.set(path, unit);
      return !fault;
    });
  }
}

/** Finds what is wrong with a project's units, apart from their dependencies. */
export function checkUnits(disk: Disk, project: Project): void {
  const { root, settings, units } = project;
  const twins = reportClashes(units, (unit) => unit.name, 'name', 'Give one its own with unit-name(...).');
  const built = units.filter(hasOutput);
  const distinct = built.filter((unit) => !twins.has(unit));
  const remedy = 'Give one its own with out(...).';
  reportClashes(distinct, (unit) => artifactOf(unit).path, 'output', remedy);
  const archives = distinct.filter(({ kind, archived }) => archived || kind === 'static');
  if (archives.some(({ archived }) => archived)) reportClashes(archives, archivePathOf, 'output', remedy);

  const linked = distinct.filter(({ kind }) => kind === 'shared' || kind === 'static');
  if (settings.platform.linking.importLibrary)
    reportClashes(
      linked,
      (unit) => (unit.kind === 'shared' ? linkedFileOf(unit) : archivePathOf(unit)),
      'output',
      remedy,
    );
  reportCaseClashes(disk, distinct);

  const owners = new Map(built.flatMap((unit) => productsOf(unit).map((path) => [path, unit] as const)));
  const userFiles = new Set([
    relative(root, project.config.file),
    ...units.flatMap((unit) => [unit.file, ...unit.sources]),
  ]);
  for (const [path, unit] of owners) {
    if (userFiles.has(path)) report(unit, `The output ${path} would overwrite a file of yours. Change out(...).`);
    for (let folder = dirname(path); folder !== dirname(folder); folder = dirname(folder)) {
      const owner = owners.get(folder);
      const message = `The output ${folder} is also the folder of ${path}. Give one another with out(...).`;
      if (owner) for (const one of [owner, unit]) report(one, message);
    }
  }
  checkPostLinkOutputs(project, userFiles, owners);
  for (const unit of built) {
    const { base, globs } = unit.sourceGlobs;
    if (unit.sources.length + unit.generatorInputs.length + unit.wantedRules.length > 0 || unit.problems.some(isError))
      continue;
    if (globs.some((glob) => awaitsSetup(disk, project, join(base, glob)))) continue;
    report(unit, `No source files found for ${unit.name}. List them in its sources.`);
  }
  for (const key of ['unity', 'pch'] as const) {
    const message = settings[key] && lackOf(settings.platform, key);
    if (message) project.problems.push({ at: settings.places[key], warning: true, message });
  }
  const { pch } = settings;
  if (pch && pch !== 'auto' && !disk.isFile(join(root, pch)) && !awaitsSetup(disk, project, join(root, pch))) {
    const message = `File not found: ${pch}. pch takes auto, or a path from the project's folder.`;
    project.problems.push({ at: settings.places.pch, message });
  }
  if (isInside(join(root, settings.build_dir), join(root, settings.src_dir))) {
    const message = `build_dir ${settings.build_dir} holds the sources. Give it a folder of its own.`;
    project.problems.push({ at: settings.places.build_dir, message });
  }
}
