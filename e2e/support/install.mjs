// Packs Lana and installs the tarball beside Nx, once. Each test's workspace links to that node_modules.
import { execFileSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { PACKAGES } from '../../tools/packages.mjs';

/** Links to all the programs on PATH, but for those that only the tests of tools may need. Clang may stand in for GCC. */
function linkPlainPrograms(folder) {
  const folders = process.env.PATH.split(delimiter).filter((one) => existsSync(one) && !one.includes('node_modules'));
  const all = new Map(folders.reverse().flatMap((one) => readdirSync(one).map((name) => [name, join(one, name)])));
  for (const [name, other] of Object.entries({ 'g++': 'clang++', gcc: 'clang' }))
    all.set(name, all.get(name) ?? all.get(other));
  const installed = Object.values({ ...PACKAGES.tools, ...PACKAGES.long });
  const plain = [...Object.values(PACKAGES.test), 'ps'];
  mkdirSync(folder);
  for (const [name, path] of all)
    if (path && (plain.includes(name) || !(installed.includes(name) || /^(?:clang|llvm|ld\.(?:lld|mold))/.test(name))))
      symlinkSync(path, join(folder, name));
  process.env.LANA_E2E_COMPILER = all.get('g++');
}

export default function install() {
  const home = realpathSync(mkdtempSync(join(tmpdir(), 'lana-e2e-')));
  // On Windows `npm` is a batch file, so the script behind it is run.
  const [program, ...first] = process.platform === 'win32' ? [process.execPath, process.env.npm_execpath] : ['npm'];
  const npm = (cwd, ...args) =>
    execFileSync(program, [...first, ...args], { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] });
  const pack = () => join(home, npm('.', 'pack', '--silent', '--pack-destination', home).trim().split('\n').at(-1));
  // LANA_TARBALL tries the tests on another build, to see that a new one fails there.
  const tarball = process.env.LANA_TARBALL ?? pack();
  const own = (name) => `${name}@${JSON.parse(readFileSync(`node_modules/${name}/package.json`, 'utf8')).version}`;
  const nx = process.env.LANA_NX ? `nx@${process.env.LANA_NX}` : own('nx');
  writeFileSync(join(home, 'package.json'), '{ "private": true }');
  npm(home, 'install', '--prefer-offline', '--no-audit', tarball, nx, own('typescript'), own('@types/node'));
  if (process.platform === 'linux') linkPlainPrograms(join(home, 'plain'));
  process.env.LANA_E2E_TARBALL = tarball;
  process.env.LANA_E2E_HOME = home;
}
