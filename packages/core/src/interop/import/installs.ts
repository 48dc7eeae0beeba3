// What CMake's install rules name. Lana installs headers, and writes its own .pc and CMake files, by itself.
import { groupBy, unique } from '../../collections';
import { walk } from '../../disk/walk';
import { basename, dirname, escapes, isInside, join, relative, upwards } from '../../paths';
import { isHeader } from '../../sources/languages';
import type { ImportReading } from './compiles';
import type { Installer } from './file-api';
import { isLibrary, listed, valuesOf, type Draft } from './plan';
import { callsTo } from './trace';

/** An absolute file, and its place below the prefix. */
type InstalledFile = [from: string, to: string];

/** The File API does not give the patterns of an `install(DIRECTORY)`, so they come from the call's items. */
function filterOf(items: string[]): (file: string) => boolean {
  const rules = items.flatMap((item, index) => {
    if (item !== 'PATTERN' && item !== 'REGEX') return [];
    const given = items[index + 1] ?? '';
    const glob = given
      .replace(/[^\w*?[\]-]/g, '\\$&')
      .replace(/\*/g, '[^/]*')
      .replace(/\?/g, '[^/]');
    return { pattern: new RegExp(item === 'PATTERN' ? `/${glob}$` : given), excludes: items[index + 2] === 'EXCLUDE' };
  });
  const above = (path: string): string[] => upwards(path).slice(0, -1);
  return (file) =>
    !rules.some(({ pattern, excludes }) => excludes && above(file).some((path) => pattern.test(path))) &&
    (!items.includes('FILES_MATCHING') || rules.some(({ pattern, excludes }) => !excludes && pattern.test(file)));
}

function filesOf({ cmake, plan }: ImportReading, { type, destination = '', paths = [] }: Installer): InstalledFile[] {
  const prefix = cmake.cache.get('CMAKE_INSTALL_PREFIX') ?? '/usr/local';
  const folder = isInside(prefix, destination) ? relative(prefix, destination) : destination;
  return paths.flatMap((entry): InstalledFile[] => {
    const from = join(cmake.source, typeof entry === 'string' ? entry : entry.from);
    const to = join(folder, typeof entry === 'string' ? basename(entry) : entry.to);
    if (type !== 'directory') return [[from, to]];
    const call = callsTo(cmake.calls, 'install').find(
      ({ items, source }) => items[0] === 'DIRECTORY' && items.some((item) => join(source, item) === from),
    );
    const files = walk(plan.disk, from).filter(filterOf(call?.items ?? []));
    return files.map((file) => [file, join(to, relative(from, file))]);
  });
}

function installedFiles(reading: ImportReading): InstalledFile[] {
  return reading.cmake.installers
    .filter(({ type }) => ['file', 'directory', 'fileSet'].includes(type))
    .flatMap((installer) => filesOf(reading, installer))
    .filter(([from]) => !/[<>]/.test(from));
}

/** Whether a file is installed where Lana puts it by itself, if `folder` is a public include folder. */
function comesFrom({ cmake, places }: ImportReading, folder: string, [from, to]: InstalledFile): boolean {
  return (
    !places.isForeign(from) &&
    join('include', relative(join(cmake.root, folder), join(cmake.root, places.of(from)))) === to
  );
}

/** The headers below a folder that CMake does not install where Lana would. */
function privateHeaders(reading: ImportReading, folder: string): string[] {
  const { cmake, plan, places } = reading;
  const named = new Set(
    installedFiles(reading).flatMap((file) => (comesFrom(reading, folder, file) ? places.of(file[0]) : [])),
  );
  const present = walk(plan.disk, join(cmake.root, folder)).map((file) => relative(cmake.root, file));
  const toBeWritten = [...plan.files.keys()].filter((file) => isInside(folder, file));
  return [...present, ...toBeWritten].filter((file) => isHeader(file) && !named.has(file));
}

/** Lana installs `include/` in any case. */
export function keepsHeadersBack(reading: ImportReading, folder: string): boolean {
  return folder !== 'include' && privateHeaders(reading, folder).length > 0;
}

/** Lana installs the headers in `folders`. */
function noteDifferences(reading: ImportReading, folders: string[]): void {
  const { cmake, plan, places } = reading;
  const extra = cmake.installers.length > 0 ? unique(folders).flatMap((folder) => privateHeaders(reading, folder)) : [];
  if (extra.length > 0) plan.lost.push(`Which headers are private. Lana installs ${listed(extra)} too.`);
  const isUsual = (path: string): boolean => /(?:^|\/)(?:bin|lib(?:64)?(?:\/\w+-\w+-\w+)?)\/?$/.test(path);
  const moved = cmake.targets.filter(({ install }) => install?.destinations.some(({ path }) => !isUsual(path)));
  if (moved.length > 0)
    plan.lost.push(
      `The DESTINATION of ${listed(moved.map(({ name }) => name))}. Programs go to bin/ and libraries to lib/.`,
    );
  for (const call of callsTo(cmake.calls, 'install'))
    if (call.items[0] === 'PROGRAMS' || call.items.includes('PERMISSIONS'))
      plan.lost.push(`${places.at(call)}: the permissions of installed files. One is executable if its source is.`);
}

/** Why Lana cannot install a file as CMake does, if it cannot. */
function obstacleTo({ cmake, plan, places, generated }: ImportReading, [from, to]: InstalledFile): string | undefined {
  if (!generated.has(from) && !plan.disk.isFile(join(cmake.root, places.of(from)))) return 'which CMake makes';
  if (escapes(to)) return `to ${to}, outside the prefix`;
  return basename(from) === basename(to) ? undefined : `as ${basename(to)}`;
}

export function readInstalls(reading: ImportReading): void {
  const { cmake, plan, generated, packages } = reading;
  const hasRules = cmake.installers.length > 0;
  const isInstalled = ({ target, kind }: Draft): boolean =>
    !hasRules || kind === 'headers' || target?.install !== undefined;
  for (const draft of plan.drafts) if (draft.kind !== 'test' && !isInstalled(draft)) draft.keys.install = 'false';
  const libraries = plan.drafts.filter((draft) => isLibrary(draft) && isInstalled(draft));
  const publics = libraries.flatMap((draft) => [...draft.publics, ...draft.interfaces]);
  const folders = libraries.length > 0 ? ['include', ...valuesOf(publics, '-I')] : [];
  if (cmake.installers.some(({ type }) => type === 'script' || type === 'code'))
    plan.lost.push('A script that CMake runs when it installs.');
  noteDifferences(reading, folders);
  const wanted = installedFiles(reading).filter(([from, to]) => {
    if (/\.(?:pc|cmake)$/.test(to) || packages.covers(from)) return false;
    if (folders.some((folder) => comesFrom(reading, folder, [from, to]))) return false;
    const fault = obstacleTo(reading, [from, to]);
    if (fault) plan.lost.push(`Installing ${basename(from)}, ${fault}.`);
    return !fault;
  });
  for (const [folder, own] of groupBy(wanted, ([, to]) => dirname(to)))
    plan.installFiles.push({ folder, globs: unique(own.map(([from]) => generated.file(from))) });
}
