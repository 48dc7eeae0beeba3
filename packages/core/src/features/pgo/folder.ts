// A project's folder of counts. It is the user's, so Lana replaces and removes only the files that its list has.

import { digest } from '../../digest';
import { readText, writeFile } from '../../disk/store';
import { host } from '../../host';
import { TRAINING_FOLDER, TRAINING_LIST, type Project } from '../../model/project';
import { isInside, join, normalize } from '../../paths';
import { LanaError } from '../../problem';

/** The stored form of `TRAINING_LIST`. Later versions must keep reading it. */
interface TrainingList {
  version: 1;
  /** The digest of each file that Lana wrote, by its path from the project's folder. */
  files: Record<string, string>;
}

export function bytesOf(path: string): Buffer | undefined {
  return host.fs.existsSync(path) ? host.fs.readFileSync(path) : undefined;
}

function readList({ root }: Project): TrainingList['files'] {
  const file = join(root, TRAINING_LIST);
  try {
    const { version, files } = JSON.parse(readText(file) ?? '{"version":1,"files":{}}') as TrainingList;
    if (version === 1 && files.constructor === Object) return files;
  } catch {
    // It gets the same message as a list of another shape.
  }
  throw new LanaError(`This is not the list that lana pgo writes. Move ${TRAINING_FOLDER}/ away, and run it again.`, {
    file,
  });
}

function isForeign({ root }: Project, listed: TrainingList['files'], path: string): boolean {
  const bytes = bytesOf(join(root, path));
  return bytes !== undefined && digest(bytes) !== listed[path];
}

/** Throws if one of these paths has a file that Lana did not write, or that was changed since. */
export function checkReplaceable(project: Project, paths: string[]): void {
  const listed = readList(project);
  const foreign = paths.find((path) => isForeign(project, listed, path));
  if (!foreign) return;
  const message = 'Lana did not make this file, or it was changed since, so it is not replaced. Move it away first.';
  throw new LanaError(message, { file: join(project.root, foreign) });
}

/** `counts` are by path. Lana's older counts go if they have one of the `outdated` paths, or lie below one. */
export function replaceCounts(project: Project, counts: Map<string, Buffer>, outdated: string[]): void {
  checkReplaceable(project, [...counts.keys()]);
  const files = readList(project);
  const isOutdated = (path: string): boolean =>
    normalize(path) === path && outdated.some((place) => isInside(place, path));
  for (const path of Object.keys(files).filter(isOutdated)) {
    if (!isForeign(project, files, path)) host.fs.rmSync(join(project.root, path), { force: true });
    delete files[path];
  }
  for (const [path, bytes] of counts) files[path] = digest(bytes);
  const list: TrainingList = { version: 1, files: Object.fromEntries(Object.entries(files).sort()) };
  writeFile(join(project.root, TRAINING_LIST), `${JSON.stringify(list, null, 2)}\n`);
  for (const [path, bytes] of counts) writeFile(join(project.root, path), bytes);
}
