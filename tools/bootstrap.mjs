// Installs what the demo, a tier of tests or the benchmark lacks, then bundles Lana.
// Plain JavaScript with no packages: it runs before any is installed.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, rmSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { PACKAGES } from './packages.mjs';

/** @param {string} program @returns {boolean} */
function onPath(program) {
  return (process.env.PATH ?? '').split(delimiter).some((folder) => existsSync(join(folder, program)));
}

/** @param {string} name @returns {boolean} */
function installed(name) {
  const { stdout } = spawnSync('dpkg-query', ['-W', '-f=${db:Status-Status}', name], { encoding: 'utf8' });
  return stdout === 'installed';
}

/** @param {string[]} command @returns {boolean} */
function run([program = '', ...args]) {
  return spawnSync(program, args, { stdio: 'inherit', shell: process.platform === 'win32' }).status === 0;
}

/** @param {Record<string, string>} wanted @returns {void} */
function installSystemPackages(wanted) {
  const missing = Object.entries(wanted)
    .filter(([name, program]) => !(program ? onPath(program) : installed(name)))
    .map(([name]) => name);
  if (missing.length === 0) return;
  const sudo = process.getuid?.() === 0 ? [] : ['sudo', '-n'];
  const apt = [...sudo, 'env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq'];
  const install = [...apt, 'install', '-y', '--no-install-recommends', ...missing];
  if (onPath('apt-get') && run([...apt, 'update']) && run(install)) return;
  console.error(`Install these Debian packages, or their equivalents, and run again:\n  ${missing.join(' ')}`);
  process.exit(1);
}

const lock = 'node_modules/.package-lock.json';
if (!existsSync(lock) || statSync(lock).mtimeMs < statSync('package-lock.json').mtimeMs) {
  if (!run(['npm', 'ci', '--include=dev'])) process.exit(1);
}
const [, , purpose = ''] = process.argv;
const wanted = { ...PACKAGES[purpose] };
// For `npm test` any one compiler will do.
if (purpose === 'test' && onPath('clang++')) delete wanted['g++'];
// Elsewhere, Lana's own message says what to install.
if (process.platform === 'linux') installSystemPackages(wanted);
await import('./bundle.mjs');

// This repository is an Nx workspace that uses its own plugin. It gets a copy: behind a link, Nx would load the sources.
rmSync('node_modules/lana', { recursive: true, force: true });
for (const path of [
  'package.json',
  'dist',
  'packages/nx/executors.json',
  'packages/nx/generators.json',
  'packages/nx/schemas',
])
  cpSync(path, `node_modules/lana/${path}`, { recursive: true });
