import type { Disk } from '../disk/disk';
import { Flags } from '../flags/flags';
import { responseFilesIn } from '../flags/response-file';
import { unique } from '../collections';
import { asArgument } from '../paths';
import { Scanner } from '../sources/scanner';
import { searchPath } from '../sources/search-path';
import { generatedFolders } from './files';
import { rebase, type Unit } from './project';

/** Follows a unit's includes among the authors' own files, before there is a plan or a compiler. */
export function ownScanner(disk: Disk, { project, includeDirs, cflags, cxxflags }: Unit, libraries: Unit[]): Scanner {
  const { root, settings } = project;
  const offered = libraries.flatMap((one) =>
    one.publicIncludeDirs.map((folder) => rebase(one.project, folder, project)),
  );
  const last = unique([project, ...libraries.map((one) => one.project)]).map((one) => rebase(one, 'include', project));
  const folders = [...includeDirs, ...offered, ...settings.include_dirs, ...last].map((one) => `-I${asArgument(one)}`);
  const flags = new Flags(
    [...folders, ...settings.cflags, ...settings.cxxflags, ...cflags, ...cxxflags],
    responseFilesIn(disk, root),
  );
  const outputs = generatedFolders(project);
  return new Scanner(disk, searchPath(disk, root, flags), { isOutput: (folder) => outputs.includes(folder) });
}
