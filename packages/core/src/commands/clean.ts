import { existsSync, lstatSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { unique } from '../collections';
import type { Disk } from '../disk/disk';
import { userFiles } from '../model/files';
import { isHandWritten } from '../model/hand-written';
import { artifactOf, productsOf } from '../model/outputs';
import { hasOutput, type Project } from '../model/project';
import { dirname, escapes, isInside, join, relative, withoutExtension } from '../paths';
import { isProfileData, stateFolder, TASK_FOLDER } from '../plan/layout';
import { shaderSteps } from '../plan/shaders';
import { LanaError, throwFirstError, type Problem } from '../problem';
import { notedOutputs } from '../records/manifest';
import type { Session } from '../run/session';
import { COMPILE_COMMANDS } from './compile-commands';

/** Refuses settings under which cleaning could reach what is not Lana's. Symlinks count as where they lead. */
function checkFolders(disk: Disk, project: Project): void {
  const { root, settings } = project;
  const realRoot = disk.realPath(root);
  const precious = [settings.src_dir, 'include', 'tests', 'examples', '.git'].map((folder) => join(root, folder));
  const kept = [...precious.filter((folder) => disk.stat(folder)), ...userFiles(project)].map((path) =>
    disk.realPath(path),
  );
  for (const key of ['build_dir', 'bin_dir'] as const) {
    const folder = disk.realPath(disk.resolve(realRoot, settings[key]));
    const refuse = (why: string): never => {
      throw new LanaError(
        `Refusing to clean: ${key} = ${settings[key]} ${why}. Give it a folder of its own inside the project.`,
        settings.places[key],
      );
    };
    if (!isInside(realRoot, folder)) refuse('is outside the project');
    const held = kept.find((path) => isInside(folder, path));
    if (held) refuse(`holds ${relative(realRoot, held)}`);
    // Sources in there would not be among the project's, since they are taken for outputs.
    const around = kept.find((path) => path !== realRoot && isInside(path, folder));
    if (around) refuse(`lies in ${relative(realRoot, around)}`);
  }
}

function taskFolders(folder: string): string[] {
  if (!lstatSync(folder, { throwIfNoEntry: false })?.isDirectory()) return [];
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = `${folder}/${entry.name}`;
    return !entry.isDirectory() ? [] : TASK_FOLDER.test(entry.name) ? path : taskFolders(path);
  });
}

/** A folder, or the parts of it that hold no counts for optimisation. Coverage counts go with the notes beside them. */
function withoutProfileData(folder: string): string[] {
  const entries = readdirSync(folder, { withFileTypes: true });
  const paths = entries.map(({ name }) => `${folder}/${name}`);
  const parts = paths.flatMap((path, index) => {
    if (entries[index]?.isDirectory()) return withoutProfileData(path);
    return isProfileData(path) && !existsSync(`${withoutExtension(path)}.gcno`) ? [] : path;
  });
  return parts.join('\0') === paths.join('\0') ? [folder] : parts;
}

function madeBy(disk: Disk, project: Project): string[] {
  const { root, settings } = project;
  const artifacts = project.units.filter(hasOutput).map(artifactOf);
  const files = [
    ...artifacts.flatMap(({ file, links }) => [file, ...links]),
    ...project.units.flatMap(productsOf),
    ...shaderSteps(project).map((step) => step.output),
    ...notedOutputs(project),
    COMPILE_COMMANDS,
  ].map((file) => join(root, file));
  const scripts = project.units.flatMap((unit) => productsOf(unit).filter((path) => isHandWritten(disk, unit, path)));
  const own = new Set([...userFiles(project), ...scripts.map((path) => join(root, path))]);
  const removable = (path: string): boolean =>
    lstatSync(path, { throwIfNoEntry: false })?.isDirectory() === false &&
    !own.has(path) &&
    isInside(disk.realPath(root), disk.realPath(dirname(path)));
  const state = join(root, stateFolder(project));
  return [
    ...files.filter(removable),
    ...taskFolders(disk.realPath(join(root, settings.build_dir))).flatMap(withoutProfileData),
    ...(disk.stat(state) ? [state] : []),
  ];
}

/** Warns, once each, of outputs that an earlier build made and no unit makes now. Someone may still be running them. */
export function leftovers(session: Session, project: Project): Problem[] {
  const { root, settings, units } = project;
  const planned = new Set([
    ...units.flatMap((unit) => [artifactOf(unit).file, ...productsOf(unit)]),
    ...shaderSteps(project).map((step) => step.output),
  ]);
  const gone = session
    .records(project)
    .store.dropOthers((output) => planned.has(output) || isInside(settings.build_dir, output));
  const message = 'No unit builds this any more, so it is out of date. lana clean removes it.';
  return gone
    .map((output) => join(root, output))
    .filter((file) => session.disk.isFile(file))
    .map((file) => ({ at: { file }, message, warning: true }));
}

/**
 * Removes what Lana made, and returns it relative to the project. `variants` is the project under each profile
 * that may have folders of its own.
 */
export function clean(disk: Disk, variants: Project[], dryRun: boolean): string[] {
  const root = variants[0]?.root ?? '';
  for (const project of variants) {
    throwFirstError(project.config.problems);
    checkFolders(disk, project);
  }
  const paths = unique(variants.flatMap((project) => madeBy(disk, project)))
    .map((path) => relative(root, path))
    .sort();
  for (const path of dryRun ? [] : paths) {
    rmSync(join(root, path), { recursive: true, force: true });
    for (let folder = dirname(path); folder !== '.' && !escapes(folder); folder = dirname(folder)) {
      const place = join(root, folder);
      if (!lstatSync(place, { throwIfNoEntry: false })?.isDirectory() || readdirSync(place).length > 0) break;
      rmdirSync(place);
    }
  }
  return paths;
}
