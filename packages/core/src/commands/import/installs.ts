// What CMake's install rules name. Lana installs headers, and writes its own .pc and CMake files, by itself.
import { groupBy } from '../../collections';
import { walk } from '../../disk/walk';
import { basename, dirname, escapes, isInside, join, relative } from '../../paths';
import { isHeader } from '../../sources/languages';
import type { Reading } from './compiles';
import type { Installer } from './file-api';
import { valuesOf } from './plan';

/** The absolute files of a rule, each with its place below the prefix. */
function filesOf(
  { cmake, plan }: Reading,
  { type, destination = '', paths = [] }: Installer,
): [from: string, to: string][] {
  const prefix = cmake.cache.get('CMAKE_INSTALL_PREFIX') ?? '/usr/local';
  const folder = isInside(prefix, destination) ? relative(prefix, destination) : destination;
  return paths.flatMap((entry) => {
    const from = join(cmake.source, typeof entry === 'string' ? entry : entry.from);
    const to = join(folder, typeof entry === 'string' ? basename(entry) : entry.to);
    if (type !== 'directory') return [[from, to] as [string, string]];
    // The File API does not give a rule's patterns. For headers they nearly always say just that.
    const files = walk(plan.disk, from).filter((file) => !isInside('include', to) || isHeader(file));
    return files.map((file): [string, string] => [file, join(to, relative(from, file))]);
  });
}

export function installedFiles(reading: Reading): [from: string, to: string][] {
  return reading.cmake.installers
    .flatMap((installer) =>
      ['file', 'directory', 'fileSet'].includes(installer.type) ? filesOf(reading, installer) : [],
    )
    .filter(([from]) => !/[<>]/.test(from));
}

/** Whether a file is installed where Lana puts it by itself, if `folder` is a public include folder. */
export function comesFrom({ cmake, places }: Reading, folder: string, [from, to]: [string, string]): boolean {
  return (
    !places.isForeign(from) &&
    join('include', relative(join(cmake.root, folder), join(cmake.root, places.of(from)))) === to
  );
}

export function readInstalls(reading: Reading): void {
  const { cmake, plan, places, generated, packages } = reading;
  const hasRules = cmake.installers.length > 0;
  const isInstalled = ({ target, kind }: (typeof plan.drafts)[number]): boolean =>
    !hasRules || kind === 'headers' || target?.install !== undefined;
  for (const draft of plan.drafts) if (draft.kind !== 'test' && !isInstalled(draft)) draft.keys.install = 'false';
  const libraries = plan.drafts.filter((draft) => draft.name.startsWith('lib/') && isInstalled(draft));
  const folders =
    libraries.length > 0
      ? ['include', ...libraries.flatMap((draft) => valuesOf([...draft.publics, ...draft.interfaces], '-I'))]
      : [];
  if (cmake.installers.some(({ type }) => type === 'script' || type === 'code'))
    plan.lost.push('A script that CMake runs when it installs.');
  const wanted = installedFiles(reading).filter(([from, to]) => {
    if (/\.(?:pc|cmake)$/.test(to) || packages.covers(from)) return false;
    if (folders.some((folder) => comesFrom(reading, folder, [from, to]))) return false;
    const isThere = generated.has(from) || plan.disk.isFile(join(cmake.root, places.of(from)));
    const fault = !isThere
      ? 'which CMake makes'
      : escapes(to)
        ? `to ${to}, outside the prefix`
        : basename(from) !== basename(to)
          ? `as ${basename(to)}`
          : undefined;
    if (fault) plan.lost.push(`Installing ${basename(from)}, ${fault}.`);
    return !fault;
  });
  for (const [folder, own] of groupBy(wanted, ([, to]) => dirname(to)))
    plan.installFiles.push({ folder, globs: [...new Set(own.map(([from]) => generated.file(from)))] });
}
