// `nx affected` matches changed paths against inputs, and a file that is gone is in no list. A glob for the common
// sources would also catch every deleted unit. So git says which sources were deleted lately, and what they held.
import { Memo, type Disk } from '@lana/core';
import { host, join } from '@lana/core/base';
import { isHeader, isSource, lexSource, type SourceFacts } from '@lana/core/model';
import { DATA_FOLDER } from '../../data-folder';

/** How far back a deletion can lie and still be found. */
const COMMITS = 1000;

export interface DeletedSource {
  /** From the workspace's root. */
  path: string;
  directives: SourceFacts['directives'];
  main: boolean;
}

function git(cwd: string, args: string[], input?: string | Buffer): Buffer {
  const { status, stdout } = host.ask(['git', '--literal-pathspecs', ...args], { cwd, input });
  return status === 0 ? stdout : Buffer.alloc(0);
}

/** Reads the files that a raw diff deletes, each as it last was. */
function readDeleted(cwd: string, diff: Buffer): DeletedSource[] {
  const blobs = new Map<string, string>();
  for (const [, blob = '', path = ''] of diff.toString().matchAll(/:\d+ \d+ (\w+) \w+ D\0([^\0]+)/g)) {
    if ((isSource(path) || isHeader(path)) && !blobs.has(path)) blobs.set(path, blob);
  }
  if (blobs.size === 0) return [];
  const contents = git(cwd, ['cat-file', '--batch'], [...blobs.values()].join('\n'));
  let offset = 0;
  return [...blobs.keys()].flatMap((path) => {
    const start = contents.indexOf('\n', offset) + 1;
    const size = Number(/ blob (\d+)\n$/.exec(contents.toString('latin1', offset, start))?.[1] ?? -1);
    offset = start + size + 1;
    const { directives, main = false } = lexSource(contents.subarray(start, start + Math.max(size, 0)));
    return isSource(path) || directives ? { path, directives, main } : [];
  });
}

/**
 * The sources deleted below `folders`, in the working tree or in recent commits. None where there is no git.
 * Git is asked for them only when HEAD has moved, or `present`, the files that are there, are others.
 */
export function deletedSources(
  disk: Disk,
  workspaceRoot: string,
  folders: string[],
  present: string[],
): DeletedSource[] {
  if (folders.length === 0) return [];
  const gitFolder = git(workspaceRoot, ['rev-parse', '--git-dir']).toString().trim();
  // Looking is what makes a later `git init` count as a change.
  disk.stat(`${workspaceRoot}/.git`);
  if (!gitFolder) return [];
  const recalled = <T>(name: string, question: unknown, compute: () => T): T =>
    new Memo<T>(`${workspaceRoot}/${DATA_FOLDER}/${name}`, [folders, question]).get(disk, (view) => {
      for (const name of ['HEAD', 'logs/HEAD']) view.stat(join(workspaceRoot, `${gitFolder}/${name}`));
      return compute();
    });
  const deletions = ['-r', '-z', '--relative', '--no-renames', '--diff-filter=D'];
  // With no reflog, nothing shows a commit.
  const hasReflog = disk.isFile(join(workspaceRoot, `${gitFolder}/logs/HEAD`));
  const { head, committed } = recalled(
    'deleted-in-history',
    hasReflog || git(workspaceRoot, ['rev-parse', 'HEAD']).toString(),
    () => {
      const commits = git(workspaceRoot, ['rev-list', `--max-count=${COMMITS}`, 'HEAD']);
      const diff = git(workspaceRoot, ['diff-tree', '--stdin', '-m', ...deletions, '--', ...folders], commits);
      return { head: commits.toString().split('\n')[0] || 'HEAD', committed: readDeleted(workspaceRoot, diff) };
    },
  );
  // Not HEAD: Nx's daemon gets here while the user commits, and what that commit deletes would be in neither list.
  const uncommitted = recalled('deleted', [head, present], () =>
    readDeleted(workspaceRoot, git(workspaceRoot, ['diff-index', ...deletions, head, '--', ...folders])),
  );
  return [...uncommitted, ...committed];
}
