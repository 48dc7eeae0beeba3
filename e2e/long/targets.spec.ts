// Any target from this machine, with zig.
import { serve } from '../support/native';
import { conda, made } from '../machines/store';
import { underWine, windowsNode, wine } from '../machines/wine';
import { exportsValue } from '../support/addons';
import { Sandbox } from '../support/sandbox';
import { directives, prints } from '../support/sources';
import { allCached, shareCache, Workspace } from '../support/workspace';

const zig = () => conda('zig', 'zig=0.15');

/** zig compiles the runtime of each target on first use, which takes minutes. */
function withZig<T extends Sandbox>(sandbox: T, { onPath = true } = {}): T {
  sandbox.env.ZIG_GLOBAL_CACHE_DIR = made('zig-cache', '');
  if (onPath) sandbox.env.PATH += `:${zig()}/bin`;
  sandbox.patience = 900_000;
  return sandbox;
}

const FILES = {
  'include/value.h': '#define VALUE 40',
  'src/lib/inner.c': `${directives('kind(static)')}#include "value.h"\nint inner(void) { return VALUE; }`,
  'src/lib/outer.c': `${directives('kind(shared)', 'version(1.2)', 'link(whole:inner)')}int inner(void);\nint outer(void) { return inner() + 2; }`,
  'src/main.c': `${directives('link(outer, m)')}#include <stdio.h>\n#include "config.h"\nint outer(void);
#ifdef NDEBUG\n#error\n#endif\nint main(void) { printf("%d %d", outer(), LONG); }`,
};

const config = (target: string) =>
  `toolchain = zig\n${target && `target = ${target}`}\nconfig_header = config.h\n[checks]\nLONG = sizeof(long)`;

jest.setTimeout(1_800_000);

test.each([
  ['', [], '8'],
  ['x86_64-linux-gnu.2.17', [], '8'],
  ['aarch64-linux-musl', ['--static', '--with=qemu-aarch64'], '8'],
  ['x86_64-windows-gnu', [], '4'],
])('a program for %j runs, and follows a header that hides another', (target, flags, long) => {
  const app = withZig(new Sandbox({ ...FILES, 'config.ini': config(target) }));
  if (target.includes('windows')) underWine(app.append('config.ini', '\n[global]\nemulator = wine'), []);
  const run = (...more: string[]) => app.exec(['lana', 'run', ...flags, ...more]).stdout;
  expect(run()).toBe(`42 ${long}`);
  expect(app.lana('build', '--dry-run', ...flags.slice(0, 1))).toContain('Nothing to do');
  app.write({ 'src/lib/value.h': '#define VALUE 50' });
  expect([run(), run('-O')]).toEqual([`52 ${long}`, `52 ${long}`]);
  if (target.endsWith('2.17')) expect(app.sh('objdump -T bin/main')).not.toMatch(/GLIBC_2\.(?:1[89]|[23]\d)/);
});

test('aarch64-macos gives Mach-O files, and the platform follows from it', () => {
  const app = withZig(new Sandbox({ ...FILES, 'config.ini': config('aarch64-macos'), 'src/calc.c': exportsValue(1) }));
  app.lana('build');
  expect(app.sh('llvm-objdump --macho --dylibs-used bin/main')).toContain(
    '@rpath/outer.1.dylib (compatibility version 1.0.0, current version 1.2.0)',
  );
  expect(app.sh('llvm-readobj -h bin/calc.node')).toContain('Mach-O arm64');
  expect(app.edit('src/lib/outer.c', '+ 2', '+ 3').lana('build')).not.toContain('Linking bin/main');
});

test('an addon in C++ for Windows, with a resource script, loads', () => {
  const app = withZig(
    new Sandbox({
      'config.ini': 'toolchain = zig\ntarget = x86_64-windows-gnu',
      'src/calc.rc': '1 RCDATA { "in the resources" }',
      'src/calc.cpp': exportsValue('std::stoi("42")', '#include <string>', 'sources(calc.rc)'),
    }),
  );
  app.lana('build');
  expect([
    wine(app, windowsNode(), '-p', "require('./bin/calc.node').value").stdout,
    app.bytes('bin/calc.node').includes('in the resources'),
  ]).toEqual(['42\n', true]);
});

test('target works for Clang and for GCC', () => {
  for (const toolchain of ['clang', 'gcc']) {
    const app = new Sandbox({
      'config.ini': `toolchain = ${toolchain}\ntarget = aarch64-linux-gnu\nemulator = qemu-aarch64`,
      'src/main.cpp': prints('ARM', '#ifdef __aarch64__\n#define ARM 1\n#endif'),
    });
    expect(app.exec(['lana', 'run']).stdout).toBe('1\n');
  }
});

test("with a fetched compiler, machines whose own compilers differ share every entry of Nx's cache", async () => {
  // conda-forge's zig loads LLVM from its prefix, where the one from zig's makers is a single file.
  const script = `mkdir -p zig/lib; cp -L ${zig()}/bin/zig zig; cp -r ${zig()}/lib/zig/. zig/lib; tar -cf zig.tar zig; rm -r zig; sha256sum zig.tar | cut -c-64 > sum`;
  const archive = made('zig-archive', script);
  const machines = [new Workspace({}, { name: 'one' }), new Workspace({}, { name: 'another place' })] as const;
  const { port } = await serve(machines[0], (free) => [
    'node',
    `${__dirname}/../support/file-server.cjs`,
    archive,
    String(free),
  ]);
  const settings = `project_name = app\ncompiler = dependencies/zig/zig c++\n${config('x86_64-linux-musl').replace('toolchain = zig', 'static_link = true')}
[dependencies]\nname = zig\nurl[host=windows] = http://127.0.0.1:${port}/absent/zig.zip\nurl[host=linux] = http://127.0.0.1:${port}/plain/zig.tar
checksum[host=linux] = ${machines[0].sh(`cat ${archive}/sum`)}\nchecksum[host=windows] = ${'0'.repeat(64)}`;
  for (const machine of await shareCache(...machines))
    withZig(machine.write({ ...FILES, 'config.ini': settings, 'tests/a.c': 'int main(void) { return 0; }' }), {
      onPath: false,
    }).env.LD_LIBRARY_PATH = `${zig()}/lib`;
  // Nx takes no symlink from a remote cache.
  for (const machine of machines) machine.edit('src/lib/outer.c', /.*version.*\n/, '');
  const broken = '#!/bin/sh\nexit 1\n';
  machines[1].write(
    Object.fromEntries(
      ['g++', 'gcc', 'cc', 'clang', 'ld', 'as', 'ar', 'objcopy'].map((name) => [`../tools/${name}`, broken]),
    ),
  );
  machines[0].nx('run-many', '-t', 'build,test');
  const output = machines[1].nx('run-many', '-t', 'build,test');
  // Only the task that fetches the compiler runs on each machine.
  expect(output.match(/^> nx run \S+(?!.*cache)(?=\s*$)/gm)).toEqual(['> nx run app:setup']);
  expect([allCached(output), machines[1].run('bin/main')]).toEqual([false, '42 8']);
});
