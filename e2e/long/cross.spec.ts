// Builds for 64-bit Arm and for Windows, and runs the programs under QEMU and Wine.
import { Sandbox } from '../support/sandbox';
import { defines, directives, prints } from '../support/sources';
import { Workspace } from '../support/workspace';

const CLANG = (name: string) => `#!/bin/sh\nexec ${name} --target=aarch64-linux-gnu "$@"\n`;
const pkgConfig = (folder: string) =>
  `#!/bin/sh\nPKG_CONFIG_LIBDIR=$(dirname "$0")/../${folder} exec /usr/bin/pkg-config "$@"\n`;
const level = (value: number) => `Name: level\nDescription: level\nVersion: 1\nCflags: -DLEVEL=${value}\n`;

test.each([
  'compiler = aarch64-linux-gnu-g++',
  'compiler = ccache aarch64-linux-gnu-g++',
  'compiler = aarch64-linux-gnu-clang++',
  'toolchain = clang\ncflags = -target aarch64-linux-gnu',
  'toolchain = clang\ncflags = --target=aarch64-unknown-linux-gnu',
])("%s uses the target's tools and packages", (setting) => {
  const app = new Sandbox({
    'config.ini': `${setting}\nstatic_link = true\npkg_config = level`,
    'src/level.c': `${directives('kind(static)')}int level(void) { return LEVEL; }`,
    'src/twice.cpp': defines(
      'twice',
      '2 * level()',
      `${directives('kind(shared)', 'link(level)')}extern "C" int level();`,
    ),
    'src/main.cpp': prints('twice()', `${directives('link(twice)')}int twice();`),
    '../tools/aarch64-linux-gnu-clang': CLANG('clang'),
    '../tools/aarch64-linux-gnu-clang++': CLANG('clang++'),
    '../tools/pkg-config': pkgConfig('host'),
    '../tools/aarch64-linux-gnu-pkg-config': pkgConfig('target'),
    '../host/level.pc': level(1),
    '../target/level.pc': level(2),
  });
  app.env.CCACHE_DIR = `${app.top}/ccache`;
  expect(app.lana('build', '-v')).toContain('aarch64-linux-gnu-ar rcs');
  expect(app.sh('qemu-aarch64 bin/main')).toBe('4');
});

test.each<[string, string, string]>([
  ['compiler = aarch64-linux-gnu-g++\nemulator = qemu-aarch64', 'aarch64', '8'],
  ['platform = windows\nemulator = wine', 'windows', '4'],
])('with %j, checks answer for the target, and its tests and programs run', (settings, condition, size) => {
  const sum = `${directives('link(level)')}#include <string>\n#include "config.h"\nint level();`;
  const files = {
    'config.ini': `project_name = app\nconfig_header = config.h\n[checks]\nSIZEOF_LONG = sizeof(long)\n[profile.cross]\n${settings}`,
    'src/lib/level.cpp': defines('level', 'LEVEL', directives('kind(shared)', `cflags[${condition}](-DLEVEL=10)`)),
    'src/main.cpp': `#include <cstdio>\n${sum}\nint main() { printf("%d", level() + SIZEOF_LONG); }`,
    'tests/sum.cpp': `${directives('test-args(10)')}${sum}\nint main(int, char** words) { return std::stoi(words[1]) != level(); }`,
  };
  const ws = new Workspace(files);
  ws.env.WINEPREFIX = `${ws.top}/wine`;
  try {
    expect(ws.lana('test', '--profile=cross')).toContain('PASS tests/sum');
    expect(ws.exec(['lana', 'run', '--profile=cross']).stdout).toBe(String(10 + Number(size)));
    expect(ws.nx('test', 'tests-sum', '-c', 'cross')).toContain('Testing tests/sum');
    expect(ws.nx('run', 'main:run', '-c', 'cross')).toContain(String(10 + Number(size)));
    expect(ws.edit('tests/sum.cpp', '(10)', '(11)').fails(['lana', 'test', '--profile=cross'])).toContain(
      'it exited with code 1',
    );
  } finally {
    // This waits for the server of that prefix to end by itself.
    if (condition === 'windows') ws.try(['wineserver', '--wait']);
  }
});

test('with no emulator, a test for another processor fails with advice, and is not read as a script', () => {
  const app = new Sandbox({ 'config.ini': 'compiler = aarch64-linux-gnu-g++', 'tests/a.cpp': prints(1) });
  const output = app.fails(['lana', 'test']);
  expect([output.includes('set emulator = qemu-aarch64'), /ELF|Syntax error/.test(output)]).toEqual([true, false]);
});
