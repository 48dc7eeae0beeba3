// Builds for 64-bit Arm, and runs the programs under QEMU.
import { Sandbox } from '../support/sandbox';
import { defines, directives, prints } from '../support/sources';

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
