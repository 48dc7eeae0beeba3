// Packs Lana and installs the tarball beside Nx, once. Each test's workspace links to that node_modules.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export default function install() {
  const home = realpathSync(mkdtempSync(join(tmpdir(), 'lana-e2e-')));
  const npm = (cwd, ...args) => execFileSync('npm', args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] });
  const pack = () => join(home, npm('.', 'pack', '--silent', '--pack-destination', home).trim().split('\n').at(-1));
  // LANA_TARBALL tries the tests on another build, to see that a new one fails there.
  const tarball = process.env.LANA_TARBALL ?? pack();
  const own = (name) => `${name}@${JSON.parse(readFileSync(`node_modules/${name}/package.json`, 'utf8')).version}`;
  const nx = process.env.LANA_NX ? `nx@${process.env.LANA_NX}` : own('nx');
  writeFileSync(join(home, 'package.json'), '{ "private": true }');
  npm(home, 'install', '--prefer-offline', '--no-audit', tarball, nx, own('typescript'), own('@types/node'));
  process.env.LANA_E2E_TARBALL = tarball;
  process.env.LANA_E2E_HOME = home;
}
