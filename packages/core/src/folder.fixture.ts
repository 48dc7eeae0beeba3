// For tests: an empty folder for each, on the real disk.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';

export let root: string;
beforeEach(() => (root = realpathSync(mkdtempSync(join(tmpdir(), 'lana-unit-')))));
afterEach(() => rmSync(root, { recursive: true }));

export const at = (name: string) => join(root, name);

export function write(files: Record<string, string>) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(at(name)), { recursive: true });
    writeFileSync(at(name), text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  }
}

export const sh = (script: string) => execFileSync('sh', ['-ec', script], { cwd: root, encoding: 'utf8' });

/** Those of `paths` that lie in the folder, by their names in it, each once and sorted. */
export function names(paths: Iterable<string>) {
  const inside = [...paths].filter((path) => path.startsWith(`${root}/`));
  return [...new Set(inside.map((path) => relative(root, path)))].sort();
}

/** The first tier of tests needs one compiler, and takes either. */
export const TOOLCHAIN = spawnSync('g++', ['--version']).status === 0 ? 'gcc' : 'clang';
