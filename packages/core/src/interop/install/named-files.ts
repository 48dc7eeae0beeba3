// What goes into an installed tree because `install-files` names it, or an installed header includes it.

import { Disk } from '../../disk/disk';
import { isGlob, splitGlob } from '../../disk/globs';
import { ProjectFiles } from '../../model/files';
import type { Project, Unit } from '../../model/project';
import { basename, dirname, isInside, join, relative } from '../../paths';
import { offeredCflags } from '../../plan/passed-flags';
import { LanaError, throwFirstError, type Problem } from '../../problem';
import type { Session } from '../../run/session';
import { lexSource } from '../../sources/lexer';
import { readSource } from '../../sources/read';
import type { Item } from './tree';

/** A file keeps its path below the folder that its glob starts in. */
function itemsOf(project: Project, { globs, folder, base, at }: Unit['installFiles'][number]): [string, Item][] {
  // The build may have written them since the project was read. `exclude` says what is no source.
  const disk = new Disk();
  const files = new ProjectFiles(disk, { ...project, settings: { ...project.settings, exclude: [] } });
  const exclusions = globs.filter((glob) => glob.startsWith('!'));
  return globs
    .filter((glob) => !exclusions.includes(glob))
    .flatMap((glob) => {
      const problems: Problem[] = [];
      const found = files.select(
        base,
        [glob, ...exclusions].map((value) => ({ value, at })),
        problems,
      );
      throwFirstError(problems);
      if (found.length === 0) throw new LanaError(`No file to install matches ${glob}.`, at);
      const literal = join(base, glob);
      const top = disk.isFile(literal)
        ? dirname(literal)
        : isGlob(glob) && !disk.stat(literal)
          ? join(base, splitGlob(glob).folder)
          : literal;
      return found.map((path): [string, Item] => {
        const configured = project.configured.find(({ template }) => template === path);
        const copy = join(project.root, path);
        const target = join(folder, isInside(top, copy) ? relative(top, copy) : basename(copy));
        // A template stands for what was filled from it.
        if (configured) return [join(dirname(target), basename(configured.path)), { text: configured.text }];
        return [target, { copy, runs: disk.stat(copy)?.runnable }];
      });
    });
}

export function namedFiles(project: Project, offered: Unit[]): [string, Item][] {
  const { settings, config, root } = project;
  const at = settings.places.install_files ?? { file: config.file };
  return [
    ...settings.install_files.flatMap((files) => itemsOf(project, { ...files, base: root, at })),
    ...offered.flatMap((unit) => unit.installFiles.flatMap((files) => itemsOf(unit.project, files))),
  ];
}

/** Adds the configured files that the tree's headers include. The others are private, as a config.h usually is. */
export function addConfigured(
  { disk, toolchain }: Session,
  owners: Project[],
  offered: Unit[],
  items: Map<string, Item>,
): void {
  const texts = new Map<string, Buffer>(
    owners.flatMap(({ configured, configuredDir = '' }) =>
      configured.map(({ path, text }) => [`include${path.slice(configuredDir.length)}`, text] as const),
    ),
  );
  if (texts.size === 0) return;
  const add = (path: string): unknown =>
    texts.has(path) && !items.has(path) && items.set(path, { text: texts.get(path) ?? '' });
  for (const unit of offered)
    for (const name of toolchain.flags(unit.project.root, offeredCflags(unit)).values('forced-include'))
      add(join('include', name));
  // A map's iterator also visits what is added on the way.
  for (const [path, item] of items) {
    if (!isInside('include', path) || 'link' in item) continue;
    const { includes } = 'copy' in item ? readSource(disk, item.copy) : lexSource(Buffer.from(item.text));
    for (const name of includes) for (const folder of [dirname(path), 'include']) add(join(folder, name.slice(1)));
  }
}
