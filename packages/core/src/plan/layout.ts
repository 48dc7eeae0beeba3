// Where things go inside `build_dir`. Each task has a folder of its own, named by a suffix that `clean` knows.
import { archivePathOf } from '../model/outputs';
import { ROLES, type BareProject, type Project, type Role, type Unit } from '../model/project';
import { join, relative } from '../paths';

export const TASK_FOLDER = /\.(?:objects|common|link|lint|receipts|configured|generated)$|^coverage\.report$/;

export const STATE_FOLDER = '.lana';

function inProfile({ settings }: Project, name: string): string {
  return join(settings.build_dir, `${settings.profile}/${name}`);
}

export function unitFolder(unit: Unit, kind: 'objects' | 'link' | 'lint'): string {
  return inProfile(unit.project, `${unit.name}.${kind}`);
}

export function commonFolder(project: Project, role: Role): string {
  return inProfile(project, `${role}.common`);
}

export function commonLintFolder(project: Project): string {
  return inProfile(project, 'common.sources.lint');
}

export function reportFolder(project: Project): string {
  return inProfile(project, 'coverage.report');
}

/** The folders of a project's tasks, from `build_dir`. A `*` stands for the profile. */
export function taskFolderNames(project: Project): string[] {
  const folders = [
    ...project.units.flatMap((unit) => (['objects', 'link', 'lint'] as const).map((kind) => unitFolder(unit, kind))),
    ...ROLES.map((role) => commonFolder(project, role)),
    ...[commonLintFolder, reportFolder, shadersFolder].map((folderOf) => folderOf(project)),
  ];
  const name = (folder: string): string => relative(project.settings.build_dir, folder);
  return [
    ...folders.map((folder) => name(folder).replace(/^[^/]*/, '*')),
    ...project.rules.map(({ folder }) => name(folder)),
  ];
}

/** For `link_common = needed`: the common objects for the programs of one role, as an archive. */
export function commonArchive(project: Project, role: Role): string {
  return `${stateFolder(project)}/common/${project.settings.profile}/${role}/common${project.settings.platform.suffixes.static}`;
}

export function shadersFolder(project: Project): string {
  return inProfile(project, 'shaders.receipts');
}

/** For what only this checkout can use: records, locks, precompiled headers, temporary files. */
export function stateFolder({ settings }: BareProject): string {
  return join(settings.build_dir, STATE_FOLDER);
}

/** For compiled modules, and the maps that name them. */
export function modulesFolder(project: BareProject): string {
  return `${stateFolder(project)}/modules`;
}

/** Absolute. */
export function locksOf(project: BareProject): string {
  return join(project.root, `${stateFolder(project)}/locks`);
}

/** A source's place inside a task's folder. `..` becomes `_`, so names made of underscores get one more. */
export function mirrored(folder: string, source: string): string {
  if (!/(?:^|\/)(?:_|\.\.)|^\/|:/.test(source)) return `${folder}/${source}`;
  const parts = source
    .split('/')
    .map((part) => (part === '..' ? '_' : /^_*$/.test(part) ? `__${part}` : part.replace(':', '')));
  return `${folder}/${parts.join('/')}`;
}

/** In a compile task's folder: how its sources are grouped. */
export function groupsFile(folder: string): string {
  return `${folder}/.groups`;
}

/** For the objects and the archive of a library's plain twin. */
export function twinFolder({ project, name }: Unit): string {
  return `${stateFolder(project)}/twins/${project.settings.profile}/${name}.objects`;
}

/** The file that a shared library's dependents compare, in place of the library. */
export function interfaceOf(unit: Unit): string {
  return `${unitFolder(unit, 'link')}/exports.interface`;
}

/** A library's objects as an archive. One that is only shared has this for static programs alone. */
export function archiveOf(unit: Unit): string {
  return unit.kind === 'static' || unit.archived
    ? archivePathOf(unit)
    : `${unitFolder(unit, 'link')}/static${unit.project.settings.platform.suffixes.static}`;
}

/** A program that counts what it runs writes the counts beside its objects. They are the user's, and no output. */
export const COUNTS_EXTENSION = '.gcda';

export function isProfileData(path: string): boolean {
  return path.endsWith(COUNTS_EXTENSION);
}
