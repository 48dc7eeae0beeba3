// lana import cmake, on projects made for the purpose. CMake's own build of each says what the programs must print.
import { Sandbox } from '../support/sandbox';
import { defines, prints, under } from '../support/sources';
import { NX_JSON, Workspace } from '../support/workspace';

const HEAD = 'cmake_minimum_required(VERSION 3.20)\nproject(shop VERSION 1.2.3 LANGUAGES C CXX)\n';
const c = (name: string, value: string | number, above = '') => `${above}\nint ${name}(void) { return ${value}; }\n`;
const NO_CMAKE = { '../tools/cmake': '#!/bin/sh\nexit 1\n' };

const SHOP = {
  'CMakeLists.txt': `${HEAD}set(CMAKE_CXX_STANDARD 14)
include(CheckIncludeFile)\ninclude(CheckSymbolExists)\ninclude(CheckTypeSize)\ninclude(CTest)
option(SHOP_TAX "" OFF)
check_include_file(unistd.h HAVE_UNISTD_H)\ncheck_include_file(nothing.h HAVE_NOTHING_H)\ncheck_type_size(int SIZEOF_INT)
set(CMAKE_REQUIRED_DEFINITIONS -D_GNU_SOURCE)\ncheck_symbol_exists(strchrnul string.h HAVE_STRCHRNUL)
configure_file(config.h.in gen/shop/config.h)
file(WRITE \${CMAKE_BINARY_DIR}/gen/written.h "#define WRITTEN 3\\n")
file(WRITE \${CMAKE_SOURCE_DIR}/litter.txt "")
add_compile_definitions("GREETING=\\"a b, 'c'\\"" EVERYWHERE)
find_package(ZLIB REQUIRED)

file(GLOB core core/*.c)\nlist(FILTER core EXCLUDE REGEX "_win")
add_library(core SHARED \${core})\nadd_library(core_static STATIC \${core})
set_target_properties(core PROPERTIES VERSION 1.2.3 SOVERSION 1)
foreach(form core core_static)
  target_include_directories(\${form} PUBLIC api \${CMAKE_BINARY_DIR}/gen)
  target_link_libraries(\${form} PRIVATE ZLIB::ZLIB)
endforeach()
set_source_files_properties(core/b.c PROPERTIES COMPILE_DEFINITIONS B=20)
add_library(units INTERFACE)\ntarget_compile_definitions(units INTERFACE DOZEN=12)
add_library(registered OBJECT "odd name/registered.cpp")
add_library(plugin MODULE core/a.c)

add_executable(mktable mktable.cpp)
add_custom_command(OUTPUT table.cpp COMMAND mktable \${CMAKE_SOURCE_DIR}/table.txt > table.cpp DEPENDS table.txt)
add_executable(till till.cpp table.cpp)
target_link_libraries(till core units registered)\nadd_dependencies(till plugin)
install(TARGETS till core)\ninstall(FILES api/core.h DESTINATION include)\ninstall(DIRECTORY docs/ DESTINATION share/shop FILES_MATCHING PATTERN *.txt)
add_custom_target(manual COMMAND true)
add_subdirectory(test)`,
  'test/CMakeLists.txt': `foreach(name one two three)
  add_executable(\${name}_test \${name}_test.c)\n  target_link_libraries(\${name}_test core_static)\n  add_test(NAME \${name} COMMAND \${name}_test)
endforeach()
add_executable(driver driver.c)
add_test(NAME reads COMMAND driver \${CMAKE_SOURCE_DIR}/table.txt)
add_test(NAME "reads here" COMMAND driver driver.c WORKING_DIRECTORY \${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(reads "reads here" PROPERTIES ENVIRONMENT "MODE=a b" TIMEOUT 30)
add_test(NAME refuses COMMAND driver absent)\nset_tests_properties(refuses PROPERTIES WILL_FAIL ON)
add_test(NAME again COMMAND \${CMAKE_COMMAND} --version)`,
  'config.h.in':
    '#cmakedefine HAVE_UNISTD_H\n#cmakedefine HAVE_NOTHING_H 1\n#cmakedefine01 HAVE_STRCHRNUL\n#cmakedefine01 SHOP_TAX\n#define SIZEOF_INT @SIZEOF_INT@\n#define VERSION "@PROJECT_VERSION@"\n',
  'api/core.h': '#include <shop/config.h>\n#ifdef __cplusplus\nextern "C"\n#endif\nint core(void);',
  'core/a.c': c('a', 100),
  'core/b.c': c('b', 'B'),
  'core/core.c': c('core', "a() + b() + zlibVersion()[0] - '0'", '#include <zlib.h>\nint a(void), b(void);'),
  'core/core_win.c': '#error',
  'odd name/registered.cpp': 'extern int count;\nstatic int added = ++count;',
  'mktable.cpp':
    '#include <stdio.h>\nint main(int, char** words) { printf("int table() { return %c; }", fgetc(fopen(words[1], "r"))); }',
  'table.txt': '7',
  'till.cpp': `#include <stdio.h>\n#include <core.h>\n#include "written.h"\nint count, table();
#if !defined HAVE_UNISTD_H || defined HAVE_NOTHING_H || !defined EVERYWHERE\n#error\n#endif
int main() { printf("%d %d %d %d %d %d %d %d %s %s %ld", core(), table(), count, DOZEN, WRITTEN, SIZEOF_INT, HAVE_STRCHRNUL, SHOP_TAX, VERSION, GREETING, __cplusplus); }`,
  ...Object.fromEntries(
    ['one', 'two', 'three'].map((name) => [
      `test/${name}_test.c`,
      '#include <core.h>\nint main(void) { return core() != 121; }',
    ]),
  ),
  'test/driver.c':
    '#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\nint main(int n, char** words) { return n != 2 || !fopen(words[1], "r") || strcmp(getenv("MODE"), "a b"); }',
  'docs/guide/start.txt': '',
  'docs/secret.key': '',
};

test('an imported project builds, tests and installs as under CMake, which it then does without', () => {
  const ws = new Workspace(under('app', SHOP)).commit();
  const lana = (...args: string[]) => ws.exec(['lana', ...args], { cwd: 'app' }).output;
  const expected = ws.sh(
    'cp -r app ../own; (cmake -S ../own -B ../built -DSHOP_TAX=ON && make -j2 -C ../built till) >&2; ../built/till',
  );
  const report = lana('import', 'cmake', '-DSHOP_TAX=ON');
  const config = ws.read('app/config.ini');
  expect(ws.sh('git status --porcelain')).toBe('?? app/cmake-generated/\n?? app/config.ini');
  for (const lost of [
    'The tests that run CMake: again',
    'The custom targets manual',
    'How CMake makes written.h',
    'The check for HAVE_STRCHRNUL',
  ])
    expect([report, config]).toEqual([expect.stringContaining(lost), expect.stringContaining(lost)]);
  for (const line of ['HAVE_UNISTD_H = header(unistd.h)', 'kind = library', 'each = test/*_test.c'])
    expect(config.split('\n')).toContain(line);
  expect([config.match(/EVERYWHERE/g), /[\s=]\//.test(config)]).toEqual([['EVERYWHERE'], false]);

  ws.write(NO_CMAKE).nx('build', 'till');
  expect([ws.run('app/bin/till'), ws.has('app/bin/lib/libplugin.so')]).toEqual([expected, true]);
  expect(lana('test')).toContain('6 tests passed.');
  ws.write({ 'app/table.txt': '8' });
  lana('install', '--prefix', '../../tree', '-DSHOP_TAX=false');
  expect(ws.run('../tree/bin/till')).toBe(expected.replace(' 7 ', ' 8 ').replace(' 1 1.2.3', ' 0 1.2.3'));
  expect(ws.sh('cd ../tree; find bin include share/shop -type f | sort')).toBe(
    'bin/till\ninclude/core.h\ninclude/shop/config.h\nshare/shop/guide/start.txt',
  );
});

test('FetchContent, a folder beside the project, and a build type', () => {
  const app = new Sandbox({
    'CMakeLists.txt': `${HEAD}include(FetchContent)\nFetchContent_Declare(dep GIT_REPOSITORY \${CMAKE_SOURCE_DIR}/../dep.git GIT_TAG v1)
FetchContent_MakeAvailable(dep)\nadd_subdirectory(../near near)\nadd_executable(main build/main.cpp)\ntarget_link_libraries(main dep near)
target_compile_options(main PRIVATE -Werror)`,
    'build/main.cpp': prints(
      'dep() + near() + FAST',
      '#include <dep.h>\nint near();\nint f(int unused) { return 0; }\n#if defined NDEBUG && defined __OPTIMIZE__\n#define FAST 100\n#endif',
    ),
    '../dep.git/CMakeLists.txt': 'add_library(dep dep.cpp)\ntarget_include_directories(dep PUBLIC include)',
    '../dep.git/dep.cpp': defines('dep', 1),
    '../dep.git/include/dep.h': 'int dep();',
    '../near/CMakeLists.txt': 'add_library(near near.cpp)',
    '../near/near.cpp': defines('near', 10),
  });
  app.sh('cd ../dep.git; git init -q; git add -A; git commit -qm first; git tag v1');
  app.lana('import', 'cmake', '-D', 'CMAKE_BUILD_TYPE=Release');
  app.write(NO_CMAKE).lana('build');
  expect([app.run('bin/main'), app.sh('ls build')]).toEqual(['111', 'main.cpp']);
});

test('the generator registers the plugin, and gives way to names that are taken', () => {
  const ws = new Workspace({
    'nx.json': JSON.stringify({ ...NX_JSON, plugins: [] }),
    'web/project.json': '{ "name": "main" }',
    'app/CMakeLists.txt': `${HEAD}add_executable(main main.cpp)\ntarget_compile_definitions(main PRIVATE "N=\${A}+\${B}")`,
    'app/main.cpp': prints('N'),
  });
  ws.exec(['nx', 'g', 'lana:import', '--define=A=40', '-D', 'B=2'], { cwd: 'app' });
  ws.write(NO_CMAKE).nx('build', 'shop-main');
  expect(ws.run('app/bin/main')).toBe('42');
  expect(ws.fails(['nx', 'g', 'lana:import', 'app'])).toContain('app/config.ini: An import would write this file');
});

test.each<[Record<string, string>, string]>([
  [{}, 'There is no CMakeLists.txt'],
  [{ 'CMakeLists.txt': HEAD, 'config.ini': 'mine' }, 'config.ini: An import would write this file'],
  [{ 'CMakeLists.txt': 'project(x NONE)\n\nmessage(FATAL_ERROR "Set FOO")' }, 'CMakeLists.txt:3 (message):\n  Set FOO'],
  [{ 'CMakeLists.txt': 'project(x NONE)' }, 'no program and no library'],
  [{ 'CMakeLists.txt': HEAD, '../tools/cmake': '#!/bin/sh\necho cmake version 3.10.2\n' }, 'needs CMake 3.21 or later'],
])('%j is refused, and nothing changes', (files, message) => {
  const app = new Sandbox(files);
  const state = () => app.sh('find . -type f | xargs -r md5sum');
  const before = state();
  expect([app.fails(['lana', 'import', 'cmake']), state()]).toEqual([expect.stringContaining(message), before]);
});

const exits = (condition: string, above = '') =>
  `${above}\nint main(int n, char** words) { return !(${condition}); }\n`;
const check = (name: string, ...more: string[]) =>
  `add_executable(${name} ${more.join(' ')})\nadd_test(NAME ${name} COMMAND ${name})\n`;

// CTest says which of each project's tests pass.
test.each<[string, Record<string, string>]>([
  [
    'headers of one name',
    {
      'CMakeLists.txt': `add_subdirectory(a)\nadd_subdirectory(b)
add_library(hidden h.c)\ntarget_include_directories(hidden PUBLIC ia)\nadd_library(front h.c)\ntarget_link_libraries(front PRIVATE hidden)
add_library(shown h.c)\ntarget_include_directories(shown PUBLIC ic)\n${check('k', 'k.c')}target_link_libraries(k front shown)`,
      ...Object.fromEntries(
        ['a', 'b'].flatMap((name, n) => [
          [
            `${name}/CMakeLists.txt`,
            `configure_file(config.h.in config.h)\n${check(name, 'm.c')}target_include_directories(${name} PRIVATE \${CMAKE_CURRENT_BINARY_DIR})`,
          ],
          [`${name}/config.h.in`, `#define N ${n}`],
          [`${name}/m.c`, exits(`N == ${n}`, '#include <config.h>')],
        ]),
      ),
      'h.c': c('h', 0),
      'ia/util.h': '#define N 0',
      'ic/util.h': '#define N 1',
      'k.c': exits('N', '#include <util.h>'),
    },
  ],
  [
    'libraries of objects alone, and a unity build',
    {
      'CMakeLists.txt': `add_library(o OBJECT o.c)\ntarget_compile_definitions(o PRIVATE N=1)\nset_target_properties(o PROPERTIES POSITION_INDEPENDENT_CODE ON)
add_library(sh SHARED $<TARGET_OBJECTS:o>)\nadd_library(st STATIC $<TARGET_OBJECTS:o>)
${check('one', 'm.c')}target_link_libraries(one sh)\n${check('two', 'm.c p.c')}target_link_libraries(two st)\nset_target_properties(two PROPERTIES UNITY_BUILD ON)`,
      'o.c': c('o', 'N'),
      'p.c': c('p', 0),
      'm.c': exits('o()', 'int o(void);'),
    },
  ],
  [
    'scripts, data and expected output',
    {
      'CMakeLists.txt': `add_subdirectory(src)\nset(WORD yes)\nconfigure_file(in.txt.in in.txt)\n${check('opens', 'opens.c')}
add_test(NAME given COMMAND grep yes \${CMAKE_BINARY_DIR}/in.txt)
add_test(NAME finds COMMAND sh \${CMAKE_SOURCE_DIR}/finds.sh)\nadd_test(NAME line COMMAND sh -c "$<TARGET_FILE:tool> --flag")
add_test(NAME says COMMAND sh -c "echo 'Fail 0.'; exit 1")\nset_tests_properties(says PROPERTIES PASS_REGULAR_EXPRESSION "Fail 0\\\\.")
add_test(NAME admits COMMAND echo FAILED)\nset_tests_properties(admits PROPERTIES FAIL_REGULAR_EXPRESSION FAILED)`,
      'src/CMakeLists.txt': `add_custom_command(OUTPUT s.c COMMAND sh -c "echo 'int a = 1; int b = 2;' > s.c" VERBATIM)
add_custom_command(OUTPUT r.c COMMAND cat \${CMAKE_CURRENT_SOURCE_DIR}/*.txt.c >r.c)\nadd_executable(tool s.c r.c)`,
      'src/main.txt.c': exits('a + b == 3', 'extern int a, b;'),
      'in.txt.in': '@WORD@',
      'opens.c': exits(`fgetc(fopen("in.txt", "r")) == 'y'`, '#include <stdio.h>'),
      'finds.sh': 'exec src/tool',
    },
  ],
])('%s', (_, files) => {
  const app = new Sandbox({
    ...files,
    'CMakeLists.txt': `cmake_minimum_required(VERSION 3.20)\nproject(p C)\nenable_testing()\n${files['CMakeLists.txt']}`,
  });
  const own = app.sh('(cmake -B ../built && make -j2 -C ../built) >&2; ctest --test-dir ../built || true');
  const expected = own.match(/(?<=Test +#\d+: )\w+(?= \.+ +Passed)/g)!.sort();
  app.lana('import', 'cmake');
  app.write({ ...NO_CMAKE, '../built': null });
  const { output } = app.try(['lana', 'test', '-k']);
  expect([output.match(/(?<=^PASS tests\/)\w+/gm)?.sort(), expected.length > 1]).toEqual([expected, true]);
});

test('a program with a smoke test stays a program, and a test may link an archive of the system', () => {
  const app = new Sandbox({
    'CMakeLists.txt': `cmake_minimum_required(VERSION 3.21)
project(shop CXX)
enable_testing()
find_package(GTest REQUIRED)
add_executable(till till.cpp)
add_test(NAME smoke COMMAND till)
add_executable(unit_tests unit.cpp)
target_link_libraries(unit_tests GTest::gtest_main)
add_test(NAME unit COMMAND unit_tests)`,
    'till.cpp': 'extern "C" int puts(const char*);\nint main() { puts("open"); }',
    'unit.cpp': 'int unused;',
  });

  expect(app.lana('import', 'cmake')).not.toContain('To mend by hand');

  expect(app.exec(['lana', 'run']).stdout).toBe('open\n');
  expect(
    app
      .lana('test')
      .match(/(?<=^PASS ).*/gm)
      ?.sort(),
  ).toEqual(['tests/smoke', 'tests/unit_tests']);
});
