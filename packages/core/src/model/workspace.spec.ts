// Reading and planning, on real folders and with no compiler.
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { postOrder } from '../collections';
import { Disk } from '../disk/disk';
import { Flags } from '../flags/flags';
import { root, write } from '../folder.fixture';
import { Planner } from '../plan/planner';
import { formatProblem } from '../problem';
import { Scanner } from '../sources/scanner';
import { searchPath } from '../sources/search-path';
import { Toolchain } from '../toolchain/toolchain';
import { Workspace } from './workspace';

const unit = (...directives: string[]) => directives.map((directive) => `// build-directive: ${directive}\n`).join('');

function read(files: Record<string, string>) {
  write(files);
  const disk = new Disk();
  const project = new Workspace(disk, {}, {}).project(root);
  const planner = new Planner(new Toolchain(disk, {}, {}), [project]);
  const named = (name: string) => project.units.find((one) => one.name === name)!;
  return {
    disk,
    project,
    planner,
    problems: [project, ...project.units].flatMap((owner) =>
      owner.problems.map((problem) => formatProblem(problem, root)),
    ),
    link: (name: string) => planner.link(named(name)).steps[0].command.join(' '),
    compile: (name: string) => planner.compile(named(name)).steps.map((step) => step.command.join(' ')),
  };
}

test.each<[Record<string, string>, string]>([
  [
    { 'src/a.cpp': unit('depends-units(lib/clj)'), 'src/lib/cli.cpp': unit('shared(true)') },
    'src/a.cpp:1: Dependency not found: lib/clj (did you mean lib/cli?)',
  ],
  [{ 'src/a.cpp': unit('link(gone.so)') }, 'src/a.cpp:1: Dependency not found: gone.so'],
  [{ 'src/a.cpp': unit('link(core:x)') }, 'no project is named core'],
  [
    { 'src/a.cpp': unit('link(x)'), 'src/1/x.cpp': unit('shared(1)'), 'src/2/x.cpp': unit('shared(1)') },
    'x is ambiguous: write 1/x or 2/x',
  ],
  [{ 'src/a.cpp': unit('depends-units(a)') }, 'src/a.cpp:1: Dependency cycle: a -> a'],
  [
    { 'src/a.cpp': unit('unit-name(x)'), 'src/b.cpp': unit('unit-name(x)') },
    'Two units have the name x: src/a.cpp:1 and src/b.cpp:1',
  ],
  [
    { 'src/a.cpp': unit('out(b)'), 'src/b.cpp': 'int main() {}' },
    'Two units have the output bin/b: src/a.cpp:1 and src/b.cpp:1',
  ],
  [{ 'src/a.cpp': unit('out(b/a)'), 'src/b.cpp': 'int main() {}' }, 'The output bin/b is also the folder of bin/b/a'],
  [{ 'src/a.cpp': unit('out(x/../../src/a.cpp)') }, 'src/a.cpp:1: out(../src/a.cpp) leaves bin/'],
  [{ 'src/a.cpp': unit('sources(b.cpp)') }, 'src/a.cpp:1: File not found: b.cpp'],
  [{ 'src/a.cpp': unit('kind(headers)') }, 'kind(headers) belongs in a header'],
  [{ 'config.ini': '[tools]\nname = x' }, 'config.ini:2: No source files found for tools/x'],
  [{ 'config.ini': 'uses = nowhere' }, 'config.ini:1: uses: nowhere holds no config.ini'],
  [{ 'config.ini': '#'.repeat(2 ** 20 + 1) }, 'config.ini:1: This file is over 1 MiB'],
])('case %#', (files, message) => expect(read(files).problems[0]).toContain(message));

test('flags come in order, and a standard reaches its own language alone', () => {
  const { compile } = read({
    'config.ini': 'cflags = -std=c99 -A\ncxxflags = -B\ninclude_dirs = x\noptimize = true\ndebug = true',
    'include/.keep': '',
    'src/a.cpp': unit('cflags(-C)', 'sources(b.c, c.S)', 'include-dirs(own)'),
    'src/b.c': '',
    'src/c.S': '',
  });
  expect(compile('a').map((command) => command.replace(/ -o .*/, ''))).toEqual([
    'g++ -O3 -g -Wall -Wextra -std=c++17 -Isrc/own -Ix -A -B -C -Iinclude -c src/a.cpp',
    'gcc -O3 -g -Wall -Wextra -Isrc/own -Ix -std=c99 -A -C -Iinclude -c src/b.c',
    'gcc -O3 -g -Wall -Wextra -Isrc/own -Ix -A -C -Iinclude -c src/c.S',
  ]);
});

test('macOS gets .dylib, @rpath and -force_load', () => {
  const { link } = read({
    'config.ini': 'platform = macos\ntoolchain = clang',
    'src/lib/x.cpp': unit('shared(true)', 'version(1.2)'),
    'src/lib/y.cpp': unit('kind(static)'),
    'src/tools/a.cpp': unit('link(x, whole:y)', 'ldflags[macos](-framework Cocoa)'),
  });
  expect(link('lib/x')).toContain(
    'clang++ -dynamiclib -Wl,-install_name,@rpath/x.1.dylib -Wl,-current_version,1.2.0,-compatibility_version,1.0.0 -o bin/lib/x.1.2.dylib',
  );
  expect(link('lib/y')).toContain('ar rcs bin/lib/y.a');
  expect(link('tools/a')).toMatch(
    /\.o bin\/lib\/x.1.2.dylib -Wl,-force_load,bin\/lib\/y.a -framework Cocoa -Wl,-rpath,@loader_path\/..\/lib$/,
  );
});

test.each(['static', 'shared'])('a chain of 5,000 %s libraries is read and planned', (kind) => {
  const chain = Array.from({ length: 5000 }, (_, n) => [
    `src/l${n}.cpp`,
    unit(`kind(${kind})`, n < 4999 ? `link(l${n + 1})` : 'public-cflags(-DEND)'),
  ]);
  const { planner, project, problems, compile, link } = read({
    ...Object.fromEntries(chain),
    'src/main.cpp': unit('link(l0)'),
  });
  expect([problems, postOrder(planner.whole(project), (task) => task.needs()).length]).toEqual([[], 10_002]);
  expect(compile('main')[0]).toContain('-DEND');
  expect(link('main')).toMatch(/ bin\/l0\.\w+ bin\/l1\..* bin\/l4999\./);
});

test('symlink loops and include cycles end', () => {
  mkdirSync(join(root, 'src/sub'), { recursive: true });
  for (const [target, name] of [
    ['.', 'self'],
    ['..', 'sub/up'],
    ['../..', 'sub/top'],
    ['loop.h', 'loop.h'],
    ['sub', 'alias'],
  ])
    symlinkSync(target, join(root, 'src', name));
  const { project, disk } = read({
    'src/a.cpp': `${unit('sources(**/*.cpp)')}#include "a.h"\n#include "loop.h"`,
    'src/sub/b.cpp': '',
    'src/a.h': '#include "self/a.h"\n#include "sub/up/a.h"\n#include "sub/../a.h"',
  });
  expect([project.units[0].sources, project.common.src]).toEqual([['src/a.cpp', 'src/sub/b.cpp'], []]);
  const { files, missing } = new Scanner(disk, searchPath(disk, root, new Flags([]))).reach([`${root}/src/a.cpp`]);
  expect([files.has(`${root}/src/a.h`), missing.has(`${root}/src/loop.h`)]).toEqual([true, true]);
});
