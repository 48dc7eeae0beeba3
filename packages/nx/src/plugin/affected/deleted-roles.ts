import type { Disk } from '@lana/core';
import { basename, dirname, isInside, join, matcher, remember, withoutExtension } from '@lana/core/base';
import { isProgram, parseDirectives, type Project, type Role } from '@lana/core/model';
import type { DeletedSource } from './deleted-sources';

export interface Deleted {
  common: Record<Role, string[]>;
  /** The files of units that are gone or renamed, by the name that `link` would have used. */
  units: Map<string, string[]>;
}

/** Sorts a project's deleted sources by what they were. */
export function traceDeleted(
  disk: Disk,
  workspaceRoot: string,
  project: Project,
  sources: readonly DeletedSource[],
): Deleted {
  const { root, settings, units } = project;
  const deleted: Deleted = { common: { src: [], tests: [], examples: [] }, units: new Map() };
  const note = (name: string, path: string): unknown => remember(deleted.units, basename(name), () => []).push(path);
  for (const unit of units) {
    const stem = withoutExtension(basename(unit.file));
    if (!isProgram(unit) && stem !== basename(unit.name)) note(stem, join(root, unit.file));
  }
  const gone = sources
    .map((source) => ({ ...source, path: join(workspaceRoot, source.path) }))
    .filter(({ path }) => isInside(root, path) && !disk.stat(path));
  if (gone.length === 0) return deleted;
  const claims = [{ base: root, globs: settings.exclude }, ...units.map((unit) => unit.sourceGlobs)];
  for (const { path, directives: lines } of gone.filter((source) => source.directives)) {
    const directives = parseDirectives(path, lines, project.conditions, []);
    note(directives['unit-name']?.value ?? withoutExtension(path), path);
    claims.push({ base: dirname(path), globs: directives.sources?.map(({ value }) => value) ?? [] });
  }
  const claimers = claims
    .filter(({ globs }) => globs.length > 0)
    .map(({ base, globs }) => {
      const [takes, leaves] = [false, true].map((negated) =>
        matcher(
          base,
          globs.filter((glob) => glob.startsWith('!') === negated).map((glob) => glob.replace(/^!/, '')),
        ),
      );
      return (path: string): boolean => takes?.(path) === true && !leaves?.(path);
    });
  for (const { path } of gone.filter(
    ({ path, directives, main }) => !directives && !main && !claimers.some((claims) => claims(path)),
  )) {
    const role = (['tests', 'examples'] as const).find((folder) => isInside(join(root, folder), path)) ?? 'src';
    deleted.common[role].push(path);
  }
  return deleted;
}
