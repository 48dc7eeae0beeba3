// `nx affected` matches changed paths against inputs, and a file that is gone is in no list. A glob for the common
// sources would also catch every deleted unit. So git says which sources were deleted lately, and what they held.
import {
  digest,
  host,
  isHeader,
  isSource,
  join,
  lexSource,
  loadCache,
  saveCache,
  type Disk,
  type SourceFacts,
} from '@lana/core';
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

interface StoredDeletions {
  gitFolder: string;
  /** What `committed` and `uncommitted` were found for. */
  history: string;
  tree: string;
  /** The commit at which `committed` ends and `uncommitted` begins. */
  head: string;
  committed: DeletedSource[];
  uncommitted: DeletedSource[];
}

/**
 * The sources deleted below `folders`, in the working tree or in recent commits. None where there is no git.
 * Git is asked only when HEAD has moved, or `present`, the files that are there, are others.
 */
export function deletedSources(
  disk: Disk,
  workspaceRoot: string,
  folders: string[],
  present: string[],
): DeletedSource[] {
  if (folders.length === 0) return [];
  const file = `${workspaceRoot}/${DATA_FOLDER}/deleted`;
  const stored = loadCache<StoredDeletions>(file);
  const known = stored && disk.isFolder(join(workspaceRoot, stored.gitFolder)) ? stored.gitFolder : undefined;
  const gitFolder = known ?? git(workspaceRoot, ['rev-parse', '--git-dir']).toString().trim();
  // Looking is what makes a later `git init` count as a change.
  disk.stat(`${workspaceRoot}/.git`);
  if (!gitFolder) return [];
  const moves = ['HEAD', 'logs/HEAD'].map((name) => disk.stat(join(workspaceRoot, `${gitFolder}/${name}`))?.signature);
  // With no reflog, nothing shows a commit.
  const history = digest(
    JSON.stringify([folders, moves, moves[1] ?? git(workspaceRoot, ['rev-parse', 'HEAD']).toString()]),
  );
  const tree = digest(present.join('\0'));
  if (stored?.history === history && stored.tree === tree) return [...stored.uncommitted, ...stored.committed];

  const deletions = ['-r', '-z', '--relative', '--no-renames', '--diff-filter=D'];
  const inHistory = (): Pick<StoredDeletions, 'head' | 'committed'> => {
    const commits = git(workspaceRoot, ['rev-list', `--max-count=${COMMITS}`, 'HEAD']);
    const diff = git(workspaceRoot, ['diff-tree', '--stdin', '-m', ...deletions, '--', ...folders], commits);
    return { head: commits.toString().split('\n')[0] || 'HEAD', committed: readDeleted(workspaceRoot, diff) };
  };
  const { head, committed } = stored?.history === history ? stored : inHistory();
  // Not HEAD: Nx's daemon gets here while the user commits, and what that commit deletes would be in neither list.
  const uncommitted = readDeleted(
    workspaceRoot,
    git(workspaceRoot, ['diff-index', ...deletions, head, '--', ...folders]),
  );
  saveCache(file, { gitFolder, history, tree, head, committed, uncommitted } satisfies StoredDeletions);
  return [...uncommitted, ...committed];
}
