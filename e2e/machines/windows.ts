// A Windows machine: Lana and Nx run by Node for Windows under Wine, with MinGW's GCC 5.3 and Make. It has no sh and no git.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { HOME, Sandbox, type Files } from '../support/sandbox';
import { NX_JSON } from '../support/workspace';
import { conda } from './store';
import { onDrive, underWine, windowsNode } from './wine';

export const nativeGcc = () => `${conda('gcc-for-windows', 'm2w64-gcc m2w64-make', 'win-64')}/Library/mingw-w64/bin`;

/** This GCC is older than -ffile-prefix-map, so these specs drop that. */
const SPECS = '*self_spec:\n%<ffile-prefix-map=*\n\n';

/** The packed Lana and Nx, as npm installs them on Windows. */
function installed() {
  const folder = `${HOME}/windows`;
  const script = `mkdir -p "$0" && cd "$0" && echo '{ "private": true }' > package.json &&
    npm install --prefer-offline --no-audit --os=win32 --cpu=x64 --ignore-scripts nx@24 "$LANA_E2E_TARBALL"`;
  if (!existsSync(`${folder}/package-lock.json`)) execFileSync('sh', ['-c', script, folder], { stdio: 'pipe' });
  return `${folder}/node_modules`;
}

export class WindowsMachine extends Sandbox {
  constructor(files: Files = {}, { hasGcc = true } = {}) {
    super(files, 'my app');
    const folders = [`${this.top}/tools`, dirname(windowsNode()), ...(hasGcc ? [nativeGcc()] : [])];
    if (hasGcc) this.write({ '../old.specs': SPECS }).env.CPPFLAGS = `-specs=Z:${this.top}/old.specs`;
    this.env.WINEPATH = folders.map(onDrive).join(';');
    // Wine shows a symlink as its target, and these folders are shared with tests on Linux.
    this.env.XDG_CACHE_HOME = onDrive(`${this.top}/cache`);
  }

  node(...args: string[]) {
    return underWine(this, [windowsNode(), ...args]);
  }

  lanaCommand(...args: string[]) {
    return this.node(onDrive(`${installed()}/lana/dist/cli.js`), ...args);
  }

  override lana(...args: string[]) {
    return this.exec(this.lanaCommand(...args)).output;
  }

  override run(program: string, ...args: string[]) {
    return this.exec(underWine(this, [program, ...args])).stdout.trim();
  }

  /** Makes the folder an Nx workspace. */
  withNx() {
    this.write({ 'package.json': '{ "name": "workspace", "private": true }', 'nx.json': JSON.stringify(NX_JSON) });
    this.exec(['cp', '-al', installed(), '.']);
    const settings = { NX_DAEMON: 'false', NX_ISOLATE_PLUGINS: 'false', NX_DEFAULT_OUTPUT_STYLE: 'static' };
    Object.assign(this.env, settings, { NX_CACHE_DIRECTORY: onDrive(this.path('.nx/cache')) });
    return this;
  }

  nx(...args: string[]) {
    return this.exec(this.node('node_modules/nx/dist/bin/nx.js', ...args)).output;
  }
}
