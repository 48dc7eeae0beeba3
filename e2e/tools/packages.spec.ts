// cmake-package, prefix_path, and dependencies that their own build system builds.
import { App, NX_IF_LONG } from '../support/doors';
import { LIBRARIES, showsLevel } from '../support/libraries';
import { Sandbox } from '../support/sandbox';
import { CONFIG, directives, prints, under } from '../support/sources';
import { allCached } from '../support/workspace';

/** A header-only package, as a person would write it. */
function pack(prefix: string, value: number) {
  return under(prefix, {
    'lib/cmake/Odd/OddConfig.cmake': 'include(${CMAKE_CURRENT_LIST_DIR}/targets.cmake)',
    'lib/cmake/Odd/targets.cmake': `add_library(odd::core INTERFACE IMPORTED)
set_target_properties(odd::core PROPERTIES INTERFACE_COMPILE_DEFINITIONS "VALUE=${value};TEXT=\\"a b\\""
  INTERFACE_INCLUDE_DIRECTORIES "\${CMAKE_CURRENT_LIST_DIR}/../../../include" INTERFACE_COMPILE_FEATURES cxx_std_20)`,
    'include/odd.h': 'consteval int odd() { return VALUE + sizeof(TEXT); }',
  });
}

/** Notes each call of cmake. The function that it returns counts them, and starts anew. */
function spyOnCMake(app: Sandbox) {
  app.write({ '../tools/cmake': `#!/bin/sh\necho >> '${app.top}/asked'\nexec /usr/bin/cmake "$@"\n`, '../asked': '' });
  return () => [app.read('../asked').length, app.write({ '../asked': '' })][0];
}

describe.each(NX_IF_LONG)('through %s', (door) => {
  test('CMake is asked once, and again when a file that it read changes or a better one appears', () => {
    const app = new App(door, {
      'config.ini': `${CONFIG}prefix_path = ../../first, "../../an sdk"`,
      'src/show.cpp': prints('odd()', `${directives('cmake-package(Odd: odd::core)')}#include <odd.h>`),
      ...pack('../../an sdk', 10),
    });
    const asked = spyOnCMake(app);
    if (door !== 'lana') expect([app.projects(), asked()]).toEqual([['app', 'show'], 0]);
    expect([app.values('show'), asked()]).toEqual([[14], expect.any(Number)]);
    expect([app.append('app/src/show.cpp', '\nint more;').values('show'), asked()]).toEqual([[14], 0]);
    expect(app.change(pack('../../an sdk', 20)).values('show')).toEqual([24]);
    expect(app.change(pack('../../first', 30)).values('show')).toEqual([34]);
  });

  test('a library from git is four lines and one directive, and follows its arguments, edits and the profile', () => {
    const entry = (level: number) =>
      `${CONFIG}[dependencies]\nname = level\nurl = ../../level.git\nbuild = cmake\nbuild_args = -DLEVEL=${level}`;
    const app = new App(door, {
      'config.ini': entry(1),
      'src/show.cpp': showsLevel('cmake-package(level::level)', 'FROM_PACKAGE'),
      ...under('../../level.git', LIBRARIES.cmake),
    });
    app.sh('cd ../level.git; git init -q; git add -A; git commit -qm first');
    expect(app.values('show')).toEqual([1001]);
    const again = app.build();
    expect(door === 'lana' ? again : again.match(/show:(?:compile|build).*cache/g)?.length).toEqual(
      door === 'lana' ? expect.not.stringContaining('ing ') : 2,
    );
    expect(app.change({ 'config.ini': entry(2) }).values('show')).toEqual([1002]);
    expect(app.edit('app/dependencies/level/level.c', '+ MORE', '+ MORE + 5').values('show')).toEqual([1007]);
    app.build(...(door === 'lana' ? ['--profile=release'] : ['-c', 'release']));
    expect([app.run('app/bin/show'), app.values('show')]).toEqual(['1107', [1007]]);
  });
});

test("Debian's fmt is found by its target alone, and its result is cached", () => {
  const app = new App('nx unbatched, with no daemon', {
    'config.ini': CONFIG,
    'src/show.cpp': `${directives('cmake-package(fmt::fmt)')}#include <fmt/core.h>\nint main() { fmt::print("{:#x}", 42); }`,
  });
  app.build();
  expect([app.run('app/bin/show'), allCached(app.build())]).toEqual(['0x2a', true]);
});

test('prefix_path serves pkg-config too, and the program finds the shared library there', () => {
  const app = new Sandbox({
    'config.ini': `${CONFIG}prefix_path = ../sdk`,
    'src/show.cpp': showsLevel('pkg-config(level)'),
    ...under('../sdk/include', LIBRARIES.cmake),
    '../sdk/lib/pkgconfig/level.pc':
      'prefix=${pcfiledir}/../..\nName: level\nDescription: x\nVersion: 1\nCflags: -I${prefix}/include\nLibs: -L${prefix}/lib -llevel\n',
  });
  app.sh('gcc -shared -fPIC -DLEVEL=3 ../sdk/include/level.c -o ../sdk/lib/liblevel.so');
  app.lana('build');
  expect(app.run('bin/show')).toBe('3');
});

test.each([
  ['cmake-package(Nowhere::thing)', 'show.cpp:1: CMake does not find Nowhere::thing'],
  ['cmake-package(fmt: fmt::nothing)', 'show.cpp:1: CMake finds the package, but it has no target fmt::nothing'],
  ['cmake-package(fmt 999: fmt::fmt)', 'show.cpp:1: CMake does not find fmt 999. It found only version'],
  ['cmake-package("a) execute_process(COMMAND touch hit")', 'show.cpp:1: Failed to parse directive'],
])('%s is an error', (directive, message) => {
  const app = new Sandbox({ 'config.ini': CONFIG, 'src/show.cpp': prints(1, directives(directive)) });
  expect(app.fails(['lana', 'build'])).toContain(message);
});

test('a dependency that does not build names its entry and its log, and leaves no prefix', () => {
  const app = new Sandbox({
    'config.ini': `${CONFIG}[dependencies]\nname = level\nbuild = cmake`,
    'src/show.cpp': showsLevel('link(level)'),
    ...under('dependencies/level', { ...LIBRARIES.cmake, 'level.c': 'broken' }),
  });
  const output = app.fails(['lana', 'build']);
  expect(output).toMatch(/config\.ini:\d: .*level/);
  expect([app.read(/printed is in (\S+)/.exec(output)![1]), app.sh('find dependencies -name prefix')]).toEqual([
    expect.stringContaining('broken'),
    '',
  ]);
});

test('a dependency in the repository is built again by content, through symlinks and inputs, and affected sees it', () => {
  const { 'level.c': source, 'CMakeLists.txt': lists } = LIBRARIES.cmake;
  const app = new App('lana', {
    'config.ini': `${CONFIG}[dependencies]\nname = level\nbuild = cmake\nbuild_args = -C level.cmake\ninputs = level.cmake`,
    'level.cmake': 'set(LEVEL 1 CACHE STRING "")',
    'src/show.cpp': showsLevel('cmake-package(level::level)'),
    'far.c': source.replace('+ MORE', '+ 10'),
    ...under('dependencies/level', {
      ...LIBRARIES.cmake,
      'CMakeLists.txt': `${lists}file(WRITE \${CMAKE_CURRENT_SOURCE_DIR}/made.h "")`,
    }),
  });
  app.sh('ln -sf ../../far.c app/dependencies/level/level.c');
  expect([app.values('show'), app.build()]).toEqual([[11], expect.not.stringContaining('Building')]);
  app.sh("cd app; sed 's/+ 10/+ 20/' far.c > new; touch -r far.c new; mv new far.c");
  expect(app.values('show')).toEqual([21]);
  expect(app.edit('app/level.cmake', '1', '2').values('show')).toEqual([22]);
  app.edit('.gitignore', 'dependencies/', '.lana').commit();
  expect(app.affectedBy({ 'app/dependencies/level/level.h': '' })).toContain('show');
});

test("a package's flags reach the language that they are for, and its sources are asked for", () => {
  const app = new Sandbox({
    'config.ini': `${CONFIG}prefix_path = sdk`,
    'sdk/lib/cmake/odd/oddConfig.cmake': `add_library(odd::odd INTERFACE IMPORTED)
set_target_properties(odd::odd PROPERTIES INTERFACE_SOURCES \${CMAKE_CURRENT_LIST_DIR}/more.c
  INTERFACE_COMPILE_DEFINITIONS "$<$<COMPILE_LANGUAGE:C>:VALUE=1>;$<$<COMPILE_LANGUAGE:CXX>:VALUE=20>")`,
    'sdk/lib/cmake/odd/more.c': 'int more(void) { return VALUE; }',
    'src/show.cpp': prints('VALUE + more()', `${directives('cmake-package(odd::odd)')}extern "C" int more();`),
  });
  expect(app.fails(['lana', 'build'])).toMatch(/show\.cpp:1: warning: This package wants .*more\.c compiled/);
  app.append('src/show.cpp', directives('sources(../sdk/lib/cmake/odd/more.c)'));
  expect([app.lana('build'), app.run('bin/show')]).toEqual([expect.not.stringContaining('warning'), '21']);
});

test.each(NX_IF_LONG)(
  'through %s, pkg-config is asked once, and again when a package that it requires changes',
  (door) => {
    const pc = (name: string, rest: string) => `Name: ${name}\nDescription: ${name}\nVersion: 1\n${rest}`;
    const app = new App(door, {
      'config.ini': CONFIG,
      'src/main.cpp': prints('LEVEL', directives('unit-name(app)', 'pkg-config(top)')),
      '../../pc/top.pc': pc('top', 'Requires: base'),
      '../../hidden/base.pc': pc('base', 'Cflags: -DLEVEL=1'),
    });
    // Only this script knows of the folders, and the first is not there yet.
    const path = `${app.top}/later:${app.top}/pc:${app.top}/hidden`;
    app.write({
      '../tools/pkg-config': `#!/bin/sh\necho >> '${app.top}/asked'\nPKG_CONFIG_PATH=${path} exec /usr/bin/pkg-config "$@"\n`,
    });
    expect(app.values('app')).toEqual([1]);
    app.write({ '../asked': '' }).append('app/src/main.cpp', '\nint more;');
    expect([app.values('app'), app.values('app'), app.read('../asked')]).toEqual([[1], [1], '']);
    expect(app.edit('../hidden/base.pc', '=1', '=2').values('app')).toEqual([2]);
    expect(app.write({ '../pc/base.pc': pc('base', 'Cflags: -DLEVEL=3') }).values('app')).toEqual([3]);
    if (door !== 'lana') return;
    const byPath = {
      '../later/base.pc': pc('base', `Requires: ${app.top}/far/far.pc`),
      '../far/far.pc': pc('far', 'Cflags: -DLEVEL=4'),
    };
    expect([app.write(byPath).values('app'), app.edit('../far/far.pc', '=4', '=5').values('app')]).toEqual([[4], [5]]);
    app.change({ 'pc/own.pc': pc('own', 'Requires: near'), 'pc/near.pc': pc('near', 'Cflags: -DLEVEL=6') });
    app.edit('app/src/main.cpp', '(top)', '(pc/own.pc)');
    expect([app.values('app'), app.edit('app/pc/near.pc', '=6', '=7').values('app')]).toEqual([[6], [7]]);
  },
);
