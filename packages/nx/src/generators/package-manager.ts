// The package manager's list of the workspace's packages.
import { matcher } from '@lana/core/base';
import { readJson, updateJson, type Tree } from '@nx/devkit';

const PNPM_FILE = 'pnpm-workspace.yaml';
const LOCK_FILES = ['package-lock.json', 'pnpm-lock.yaml', 'yarn.lock', 'bun.lock', 'bun.lockb'];

/** The value of `packages:`, as a block or in brackets. */
const PNPM_LIST = /^packages:[ \t]*(\[[^\]]*\]|(?:#.*)?(?:\r?\n(?:[ \t]*[-#].*|[ \t]*(?=\r?\n)))*)/m;

interface Manifest {
  workspaces?: string[] | { packages?: string[] };
}

export function hasLockFile(tree: Tree): boolean {
  return LOCK_FILES.some((file) => tree.exists(file));
}

function usesPnpm(tree: Tree): boolean {
  return tree.exists(PNPM_FILE) || tree.exists('pnpm-lock.yaml');
}

function globsOf(tree: Tree): string[] {
  if (usesPnpm(tree)) {
    const list = PNPM_LIST.exec(tree.read(PNPM_FILE, 'utf8') ?? '')?.[1]?.replace(/(?:^|\s)#.*/g, '') ?? '';
    return (list.match(/(?:\{[^}]*\}|[^\s,'"[\]])+/g) ?? []).filter((word) => word !== '-');
  }
  const { workspaces = [] } = tree.exists('package.json') ? readJson<Manifest>(tree, 'package.json') : {};
  return Array.isArray(workspaces) ? workspaces : (workspaces.packages ?? []);
}

/** Where new packages belong. */
export function packagesFolder(tree: Tree): string {
  const folders = globsOf(tree).flatMap((glob) => /^(?:\.\/)?([\w/-]+)\/\*\*?$/.exec(glob)?.[1] ?? []);
  return ['packages', 'libs'].find((name) => folders.includes(name)) ?? folders[0] ?? 'packages';
}

function withPnpmEntry(text: string, folder: string): string {
  const entry = JSON.stringify(folder);
  const list = PNPM_LIST.exec(text)?.[1];
  if (list === undefined) return `${text.replace(/(?<=[^\n])$/, '\n')}packages:\n  - ${entry}\n`;
  if (list.startsWith('['))
    return text.replace(/^packages:[ \t]*\[/m, (head) => head + entry + (/\w/.test(list) ? ', ' : ''));
  const [, end = '\n', indent = '  '] = /(\r?\n)([ \t]*)-/.exec(list) ?? [];
  return text.replace(/^packages:.*/m, (head) => `${head}${end}${indent}- ${entry}`);
}

/** Nx takes a package.json for a project only if the package manager's list covers it. */
export function addToWorkspaces(tree: Tree, folder: string): void {
  const globs = globsOf(tree).filter((glob) => !glob.startsWith('!'));
  const manifests = globs.map((glob) => `${glob.replace(/\/$/, '')}/package.json`);
  if (matcher('/', manifests)(`/${folder}/package.json`)) return;
  if (usesPnpm(tree)) return tree.write(PNPM_FILE, withPnpmEntry(tree.read(PNPM_FILE, 'utf8') ?? '', folder));
  if (!tree.exists('package.json')) tree.write('package.json', '{ "private": true }\n');
  updateJson<Manifest>(tree, 'package.json', (json) => {
    const packages = [...globsOf(tree), folder];
    const { workspaces = [] } = json;
    return { ...json, workspaces: Array.isArray(workspaces) ? packages : { ...workspaces, packages } };
  });
}
