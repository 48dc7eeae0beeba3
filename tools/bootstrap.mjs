// Installs what `npm run demo`, `npm test` or `npm run bench` lacks, then bundles Lana.
// Plain JavaScript with no packages: it runs before any is installed.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, rmSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Debian packages by purpose, each with the program that shows it is there; an empty one asks dpkg. */
const demo = { 'g++': 'g++' };
const peers = { 'ninja-build': 'ninja', ccache: 'ccache', googletest: '', git: 'git' };
/** @type {Record<string, Record<string, string>>} */
const PACKAGES = {
  demo,
  bench: {
    ...demo,
    ...peers,
    cmake: 'cmake',
    'dpkg-dev': 'dpkg-source',
    'libgmock-dev': '',
    'pkg-config': 'pkg-config',
  },
  test: {
    ...demo,
    ...peers,
    clang: 'clang++',
    clangd: 'clangd',
    'clang-tidy': 'clang-tidy',
    'clang-format': 'clang-format',
    'g++-mingw-w64-x86-64': 'x86_64-w64-mingw32-g++',
    glslc: 'glslc',
    'spirv-tools': 'spirv-val',
    'pkg-config': 'pkg-config',
    'zlib1g-dev': '',
    'libgtest-dev': '',
    curl: 'curl',
    wget: 'wget',
    'xz-utils': 'xz',
    bzip2: 'bzip2',
    zstd: 'zstd',
    lzip: 'lzip',
    lzop: 'lzop',
    ncompress: 'compress',
    zip: 'zip',
    unzip: 'unzip',
    make: 'make',
    gdb: 'gdb',
    strace: 'strace',
    sccache: 'sccache',
    mold: 'mold',
    lld: 'ld.lld',
    distcc: 'distccd',
    procps: 'ps',
    tmux: 'tmux',
    zsh: 'zsh',
    fish: 'fish',
    bsdutils: 'script',
    cmake: 'cmake',
    python3: 'python3',
    'clang-19': 'clang++-19',
    'libc++-19-dev': '',
    'libc++abi-19-dev': '',
    flex: 'flex',
    bison: 'bison',
    'libfmt-dev': '',
    'libbenchmark-dev': '',
    gcovr: 'gcovr',
    lcov: 'genhtml',
    llvm: 'llvm-profdata',
    'libclang-rt-dev': '',
  },
  long: {
    emscripten: 'em++',
    'g++-aarch64-linux-gnu': 'aarch64-linux-gnu-g++',
    'qemu-user': 'qemu-aarch64',
    'protobuf-compiler': 'protoc',
    'libprotobuf-dev': '',
    'qt6-base-dev': '',
    'qt6-qpa-plugins': '',
    'qtbase5-dev': '',
    'libboost-filesystem-dev': '',
    meson: 'meson',
    automake: 'automake',
    wine: 'wine',
    wine64: '',
    'dpkg-dev': 'dpkg-source',
    'libgmock-dev': '',
    iproute2: '',
  },
};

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
installSystemPackages(PACKAGES[process.argv[2] ?? ''] ?? {});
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
