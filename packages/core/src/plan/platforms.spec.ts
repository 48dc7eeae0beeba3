// The commands that are planned for machines that the tests do not run on.
import { Disk } from '../disk/disk';
import { at, root, write } from '../folder.fixture';
import { Workspace } from '../model/workspace';
import { pkgConfigVariables, targetOf } from '../toolchain/target';
import { Toolchain } from '../toolchain/toolchain';
import { Planner } from './planner';

const unit = (...directives: string[]) => directives.map((directive) => `// build-directive: ${directive}\n`).join('');

function plan(files: Record<string, string>, env: NodeJS.ProcessEnv = {}) {
  write(files);
  const disk = new Disk();
  const project = new Workspace(disk, {}, env).project(root);
  const toolchain = new Toolchain(disk, env);
  const planner = new Planner(toolchain, [project]);
  const named = (name: string) => project.units.find((one) => one.name === name)!;
  return { disk, project, toolchain, planner, named, link: (name: string) => planner.link(named(name)).steps[0] };
}

describe('macOS', () => {
  test('-arch, -isysroot, -F and -framework reach the steps that take them', () => {
    const both = '-arch arm64 -arch x86_64 -isysroot /sdk -mmacosx-version-min=12 -F /frameworks';
    const { planner, named, link } = plan({
      'config.ini': `platform = macos\ncflags = ${both} -framework Metal`,
      'src/ui.cpp': unit('kind(static)', 'link(-framework Cocoa)', 'ldflags(-framework IOKit)'),
      'src/main.cpp': unit('link(ui, AppKit.framework)'),
    });
    const [compile, linked] = [planner.compile(named('main')).steps[0], link('main')].map(({ command }) =>
      command.join(' '),
    );
    expect([compile, linked]).toEqual([expect.stringContaining(both), expect.stringContaining(both)]);
    expect(compile).not.toContain('-framework');
    expect(linked.match(/(?<= -framework )\w+/g)!.sort()).toEqual(['AppKit', 'Cocoa', 'IOKit', 'Metal']);
  });

  test('no option is one that only the GNU linkers have', () => {
    const { link } = plan({
      'config.ini': 'platform = macos\nlib_search_paths = vendor',
      'vendor/libx.a': '',
      'vendor/liby.a': '',
      'src/a.cpp': unit('kind(static)', 'link(b)'),
      'src/b.cpp': unit('kind(static)', 'link(a)'),
      'src/main.cpp': unit('link(a, libx.a, whole:y, libz.dylib)'),
    });
    const line = link('main').command.join(' ');
    expect(line).toContain(' vendor/libx.a -Wl,-force_load,vendor/liby.a -lz ');
    expect(line).not.toMatch(/-l:|-group|whole-archive|ORIGIN/);
  });
});

describe('a cross build', () => {
  test.each([
    ['compiler = riscv64-linux-gnu-g++-12', 'riscv64-linux-gnu-ar'],
    ['compiler = ccache riscv64-linux-gnu-clang++', 'riscv64-linux-gnu-ar'],
    ['compiler = sdk/arm-none-eabi-g++', 'sdk/arm-none-eabi-ar'],
    ['compiler = clang++ -target riscv64-unknown-linux-gnu', 'riscv64-linux-gnu-ar'],
    ['compiler = clang++\ncflags = --target=wasm32-wasi', 'llvm-ar'],
    ['compiler = musl-g++', 'ar'],
    ['compiler = riscv64-linux-gnu-g++\nar = mine', 'mine'],
  ])('with %s archives with %s', (config, archiver) => {
    const tools = { 'tools/riscv64-linux-gnu-ar': '#!', 'tools/llvm-ar': '#!', 'sdk/arm-none-eabi-ar': '#!' };
    const { link } = plan({ ...tools, 'config.ini': config, 'src/a.c': unit('kind(static)') }, { PATH: at('tools') });
    expect(link('a').command[0]).toBe(archiver);
  });

  test("keeps this machine's pkg-config to the target's packages, unless the user has", () => {
    const variables = (config: string, env = {}) => {
      const { disk, project } = plan({ 'config.ini': config, 'root/usr/lib/pkgconfig/a.pc': '' });
      return pkgConfigVariables(disk, targetOf(disk, project), env);
    };
    expect(variables('compiler = g++')).toEqual({});
    expect(variables('compiler = riscv64-linux-gnu-g++').PKG_CONFIG_LIBDIR).toMatch(
      /^\/usr\/lib\/riscv64-linux-gnu\/pkgconfig:/,
    );
    expect(variables('cflags = --sysroot root')).toEqual({
      PKG_CONFIG_SYSROOT_DIR: at('root'),
      PKG_CONFIG_LIBDIR: at('root/usr/lib/pkgconfig'),
    });
    expect(variables('cflags = --sysroot root', { PKG_CONFIG_LIBDIR: '' })).toEqual({});
  });
});
