import { unique } from '../collections';
import type { Disk } from '../disk/disk';
import { lookAt } from '../disk/entry';
import { readText } from '../disk/store';
import { shaderSteps } from '../features/shaders/step';
import { host } from '../host';
import { userFiles } from '../model/files';
import { artifactOf, productsOf } from '../model/outputs';
import type { Project } from '../model/project';
import { COMPILE_COMMANDS, filesAt } from '../ownership/file-state';
import type { Ownership } from '../ownership/ownership';
import { ownershipOf, productFiles } from '../ownership/products';
import { taskFolders } from '../ownership/traces';
import { dirname, escapes, isInside, join, relative, withoutExtension } from '../paths';
import { isProfileData, stateFolder, taskFolderNames } from '../plan/layout';
import { LanaError, throwFirstError, type Problem } from '../problem';
import type { Session } from '../run/session';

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

/** Other tools' folders may end as Lana's do. That of a task which is gone shows itself by a file that only Lana writes. */
function ownTaskFolders(buildDir: string, project: Project): string[] {
  const planned = new Set(taskFolderNames(project));
  const isTelling = (file: string): boolean =>
    /\/\.groups$|\.d\.(?:export|wrote)$/.test(file) || (file.endsWith('.d') && /^# lana /m.test(readText(file) ?? ''));
  return taskFolders(buildDir).filter((folder) => {
    const name = relative(buildDir, folder);
    if (planned.has(name) || planned.has(name.replace(/^[^/]*/, '*')) || /^[^/]*\.configured$/.test(name)) return true;
    const files = filesAt((path) => path, folder);
    return files.length === 0 || files.some(isTelling);
  });
}

/** A folder, or the parts of it that hold no counts for optimisation. Coverage counts go with the notes beside them. */
function withoutProfileData(folder: string): string[] {
  const entries = host.fs.readdirSync(folder, { withFileTypes: true });
  const paths = entries.map(({ name }) => `${folder}/${name}`);
  const parts = paths.flatMap((path, index) => {
    if (entries[index]?.isDirectory()) return withoutProfileData(path);
    return isProfileData(path) && !host.fs.existsSync(`${withoutExtension(path)}.gcno`) ? [] : path;
  });
  return parts.join('\0') === paths.join('\0') ? [folder] : parts;
}

/** Absolute. `changed` are the files that Lana has made, and that are no longer as it left them. */
function madeBy(disk: Disk, project: Project, ownership: Ownership): { made: string[]; changed: string[] } {
  const { root, settings } = project;
  const products = new Set(productFiles(project));
  const own = new Set(userFiles(project));
  const places = [COMPILE_COMMANDS, join(settings.build_dir, COMPILE_COMMANDS), ...products, ...ownership.noted()];
  const [made, changed]: [string[], string[]] = [[], []];
  for (const path of unique(places)) {
    const file = join(root, path);
    const isWithinReach = !own.has(file) && isInside(disk.realPath(root), disk.realPath(dirname(file)));
    if (!isWithinReach || lookAt(file)?.isDirectory() !== false) continue;
    const standing = ownership.standing(path);
    // The next build would replace a damaged product.
    if (standing === 'own' || (standing === 'damaged' && products.has(path))) made.push(file);
    else if (standing !== 'foreign') changed.push(file);
  }
  const state = join(root, stateFolder(project));
  const folders = ownTaskFolders(disk.realPath(join(root, settings.build_dir)), project).flatMap(withoutProfileData);
  return { made: [...made, ...folders, ...(disk.stat(state) ? [state] : [])], changed };
}

/** Warns, once each, of outputs that an earlier build made and no unit makes now. Someone may still be running them. */
export function leftovers(session: Session, project: Project): Problem[] {
  const { root, settings, units } = project;
  const planned = new Set([
    ...units.flatMap((unit) => [artifactOf(unit).file, ...productsOf(unit)]),
    ...shaderSteps(project).map((step) => step.output),
  ]);
  const { store } = session.records(project);
  const gone = store
    .keys()
    .filter((output) => !planned.has(output) && !isInside(settings.build_dir, output) && store.get(output));
  for (const output of gone) store.set(output, undefined);
  const message = 'No unit builds this any more, so it is out of date. lana clean removes it.';
  return gone
    .filter((output) => session.ownership(project).standing(output) === 'own')
    .map((output) => ({ at: { file: join(root, output) }, message, warning: true }));
}

/**
 * Removes what Lana made, and returns its `paths` from the project. `variants` is the project under each profile
 * that may have folders of its own.
 */
export function clean(
  disk: Disk,
  variants: Project[],
  { dryRun, env }: { dryRun: boolean; env: NodeJS.ProcessEnv },
): { paths: string[]; warnings: Problem[] } {
  const root = variants[0]?.root ?? '';
  for (const project of variants) {
    throwFirstError(project.config.problems);
    checkFolders(disk, project);
  }
  const found = variants.map((project) => {
    const ownership = ownershipOf(project, env, () => project);
    return { ownership, ...madeBy(disk, project, ownership) };
  });
  const paths = unique(found.flatMap(({ made }) => made))
    .map((path) => relative(root, path))
    .sort();
  for (const path of dryRun ? [] : paths) {
    host.fs.rmSync(join(root, path), { recursive: true, force: true, maxRetries: 3 });
    for (let folder = dirname(path); folder !== '.' && !escapes(folder); folder = dirname(folder)) {
      const place = join(root, folder);
      if (!lookAt(place)?.isDirectory() || host.fs.readdirSync(place).length > 0) break;
      host.fs.rmdirSync(place);
    }
  }
  for (const { ownership } of dryRun ? [] : found) ownership.forgetRemoved();
  const kept = unique(found.flatMap(({ changed }) => changed)).filter((file) => !paths.includes(relative(root, file)));
  const message = 'This is not as Lana left it, so it stays.';
  return { paths, warnings: kept.map((file) => ({ at: { file }, message, warning: true })) };
}
