import { Sandbox } from '../support/sandbox';
import { CONFIG, defines, directives, prints, THREE_UNITS } from '../support/sources';

const TEXT = String.raw`a "b" ;c $x $<y> \ #[z`;

/** A bit of everything that a CMakeLists.txt must carry over. */
const EVERYTHING = {
  'config.ini': `${CONFIG}uses = ../core
config_header = config.h
link_common = needed
cflags = -include forced.h -DTWICE=1 -UTWICE -DTWICE=2
[options]
size = 7
[generate.table]
command = {tools/mktable} > {dir}/table.h
command = echo 'int made() { return 8; }' > {dir}/made.cpp
outputs = table.h, made.cpp
`,
  'forced.h': '#ifndef __ASSEMBLER__\n#define FORCED 9\n#endif\n',
  'src/tools/mktable.c': '#include <stdio.h>\nint main(void) { puts("#define TABLE 6"); }',
  'src/common.cpp': defines('common', 1),
  'src/broken.cpp': defines('broken', 'nowhere()', 'int nowhere();'),
  'src/lib/ping.cpp': `${directives('kind(static)', 'link(pong)')}int pong(int);\nint ping(int n) { return n ? pong(n - 1) : 2; }\nint ping2() { return 0; }`,
  'src/lib/pong.cpp': `${directives('kind(static)', 'link(ping)')}int ping(int);\nint pong(int n) { return ping(n); }`,
  'src/lib/both.cpp': defines(
    'both',
    'fast()',
    `${directives('kind(library)', 'version(1.2.3)', 'sources(both/*)', 'file-cflags(both/fast.c, -DFAST=3)')}extern "C" int fast();`,
  ),
  'src/lib/both/fast.c': 'int fast(void) { return FAST; }',
  'src/lib/both/empty.S': '.section .note.GNU-stack,"",%progbits\n',
  'src/lib/self.cpp': `${directives('kind(static)')}extern int registered;\nstatic int run = registered = 5;`,
  'src/plugin.cpp': `${directives('kind(module)')}extern "C" int plugged() { return 4; }`,
  'src/main.cpp': `${directives(
    'unit-name(tools/main)',
    'link(ping, both, whole:self, core:json, dl)',
    'depends-units(plugin)',
    'generated(table)',
    'pkg-config(zlib)',
    `cflags('-DTEXT=R"(${TEXT})"' '-DWORDS="a b"')`,
    'post-link(cp {out} {out}.copy)',
  )}#include <dlfcn.h>
#include <stdio.h>
#include <zlib.h>
#include "config.h"
#include "table.h"
#include "json.h"
int common(), ping(int), both(), made(), registered;
int main() {
  int plugged = ((int (*)())dlsym(dlopen("plugin.so", RTLD_NOW), "plugged"))();
  printf("%d%d%d%d%d%d%d%d%d ", common(), ping(3), both(), plugged, registered, TABLE, SIZE, made(), FORCED);
  printf("%d %d %d %s %s\\n", TWICE, json(), zlibVersion()[0] - '0', WORDS, TEXT);
}`,
  'src/general.cpp': prints('both()', `${directives('link(both)', 'static(true)')}int both();`),
  'tests/asserts.cpp': `${directives('test-args(data.txt)', 'test-env(A="b c")', 'test-prints(^\\d+ b c)')}#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
int main(int, char** words) { int ran = 0; assert(ran = !!fopen(words[1], "r")); if (ran) printf("12 %s", getenv("A")); }`,
  'data.txt': '',
  '../core/config.ini': 'project_name = core\n',
  '../core/include/json.h': 'int json();',
  '../core/src/json.cpp': defines('json', 10, directives('kind(shared)')),
};

test.each([
  ['Unix Makefiles', 'out/bin'],
  ['Ninja Multi-Config', 'out/Release/bin'],
])(
  'an exported CMakeLists.txt builds and tests the project with %s, in another folder and without Lana',
  (generator, bin) => {
    const app = new Sandbox(EVERYTHING);
    app.lana('export', 'cmake');
    app.sh('lana clean && mkdir "../new place" && cp -r . "../new place/app" && mv ../core "../new place"');
    const there = (script: string) => app.sh(`cd "../new place/app"; ${script}`);

    there(`cmake -B out -G "${generator}" && cmake --build out -j2 --config Release`);

    expect(there(`${bin}/tools/main.copy`)).toBe(`123456789 2 10 1 a b ${TEXT}`);
    expect(there(`${bin}/general; ls ${bin}/lib/both*; ls -d bin || true`).replaceAll(`${bin}/lib/`, '')).toBe(
      '3\nboth.a\nboth.so\nboth.so.1\nboth.so.1.2.3',
    );
    expect(there('ctest --test-dir out -C Release')).toContain('100% tests passed, 0 tests failed out of 1');
    expect(there('cmake --build out --config Release')).not.toMatch(/Building|Linking/);
    expect(
      there(`sed -i s/6/0/ src/tools/mktable.c; cmake --build out --config Release >/dev/null; ${bin}/tools/main`),
    ).toMatch(/^123450789/);
  },
);

test("CMake's own model has the folders, the macros and the standard, which is where an IDE looks", () => {
  const app = new Sandbox(THREE_UNITS).append('config.ini', 'cflags = -std=gnu++20 -DLEVEL=3\n');
  app.lana('export', 'cmake');

  app.write({ 'out/.cmake/api/v1/query/codemodel-v2': '' }).sh('cmake -B out');

  expect(JSON.parse(app.sh('cat out/.cmake/api/v1/reply/target-tools-user-*')).compileGroups).toMatchObject([
    {
      defines: [{ define: 'LEVEL=3' }],
      includes: [{ path: app.path('include') }],
      languageStandard: { standard: '20' },
    },
  ]);
});

test('what CMake cannot be told is refused', () => {
  const app = new Sandbox({ 'src/a.cppm': 'export module a;', 'src/main.cpp': 'import a;\nint main() {}' });

  expect(app.fails(['lana', 'export', 'cmake'])).toContain('cannot describe C++20 modules');
});

test("VS Code's task builds what its debug configuration starts, and its pattern reads the errors", () => {
  const app = new Sandbox({ ...THREE_UNITS, 'tests/args.cpp': prints(1, directives('test-args(a "b c")')) });
  app.lana('export', 'vscode', '-s', '--toolchain', 'clang');
  const read = (name: string) =>
    JSON.parse(
      app
        .read(`.vscode/${name}.json`)
        .replace(/^\/\/.*/, '')
        .replaceAll('${workspaceFolder}', app.root),
    );
  const [{ tasks }, { configurations }] = [read('tasks'), read('launch')];
  const launch = configurations.find(({ name }) => name === 'tools/user');
  const { command, args, problemMatcher } = tasks.find(({ label }) => label === launch.preLaunchTask);

  app.exec([command, ...args]);

  expect(app.sh(`readelf -d -p .comment '${launch.program}'`)).toMatch(
    /no dynamic section[^]*clang|clang[^]*no dynamic section/,
  );
  const directory = launch.setupCommands[0].text;
  const session = app.exec(['gdb', '-q', '-nx', '-i=mi', launch.program], {
    cwd: '..',
    input: `${directory}\nlist main\nrun\n`,
  });
  expect(session.stdout).toMatch(/int main\(\) \{ printf[^]*\b42\b/);
  expect(configurations.map(({ name, args }) => [name, args])).toEqual([
    ['tools/main', []],
    ['tests/args', ['a', 'b c']],
    ['tools/user', []],
  ]);
  app.write({ 'include/answer.h': '\nint answer() oops;' });
  const [, file, line, , severity] = new RegExp(problemMatcher[0].pattern.regexp, 'm').exec(
    app.fails([command, ...args]),
  )!;
  expect([file, line, severity]).toEqual(['include/answer.h', '2', 'error']);
});

test.each([
  ['cmake', 'CMakeLists.txt'],
  ['vscode', '.vscode/launch.json'],
])('export %s replaces its own file, and none that was written or edited by hand', (format, file) => {
  const app = new Sandbox({ ...THREE_UNITS, [file]: 'mine' });

  expect(app.fails(['lana', 'export', format])).toContain(`${file}: This file is not from lana export`);
  expect(app.exec(['lana', 'export', format, '-n']).stdout).toContain('tools');
  expect([app.read(file), app.has('.vscode/tasks.json')]).toEqual(['mine', false]);
  app.write({ [file]: null }).lana('export', format);
  app.write({ 'src/extra.cpp': prints(1), [file]: app.read(file).replaceAll('\n', '\r\n') }).lana('export', format);
  expect(app.read(file)).toContain('extra');
  expect(app.append(file, '\n').fails(['lana', 'export', format])).toContain('was edited after lana export');
});

test("CTest gives the verdicts that Lana gives, whatever a test's words and patterns hold", () => {
  const test = (name: string, ...lines: string[]) => `[unit.tests/${name}]\ntest-program = all\n${lines.join('\n')}\n`;
  const app = new Sandbox({
    'config.ini': [
      CONFIG,
      test(
        'words',
        `test-args = 'a;b' COMMAND ''`,
        'test-env = "A=[", B=c',
        String.raw`test-prints = ^<a;b><COMMAND><>\[ c`,
      ),
      test('classes', 'test-args = v1.2', String.raw`test-prints = (?:<v[\d.]+?>)\S`),
      test('never', 'test-args = error', String.raw`test-never-prints = err[\w]+`),
      test('counted', 'test-args = 123', 'test-never-prints = [0-9]{3}'),
      '[unit.tests/path]\ntest-program = sh\ndepends-units = all\ntest-env = APP=bin/all\ntest-args = -c "$APP"\n',
      '[unit.tests/beside]\ntest-program = sh\ndepends-units = all\ntest-args = -c "ls bin/all.conf"\n',
    ].join(''),
    'bin/all.conf': 'mine',
    'src/all.c': `${directives('kind(executable)')}#include <stdio.h>
#include <stdlib.h>
int main(int count, char** words) {
  for (int i = 1; i < count; i++) printf("<%s>", words[i]);
  printf("%s %s", getenv("A") ?: "-", getenv("B") ?: "-");
}`,
  });
  expect(
    app
      .fails(['lana', 'test'])
      .match(/(?<=^PASS tests\/)\w+/gm)
      ?.sort(),
  ).toEqual(['beside', 'classes', 'path', 'words']);

  expect(app.lana('export', 'cmake')).toMatch(/^config.ini:\d+: warning: .*tests\/counted is disabled/m);
  app.sh('lana clean && cmake -B out -G Ninja && cmake --build out');

  const { output } = app.try(['ctest', '--test-dir', 'out']);
  expect(output.match(/(?<=tests\/)\w+(?= \.+ +Passed)/g)?.sort()).toEqual(['beside', 'classes', 'path', 'words']);
  expect(output).toMatch(/tests\/never \.+\*+Failed/);
});

test("CMake's commands and tests take what post-link makes of CMake's program, while Lana's older files are there", () => {
  const commands = [
    'size() { wc -c "$1" bin/app; }; size {out}',
    'gzip -kf "./{out}"; cp {out} {out}-copy; cp "{out}" bin/app.twin',
    '$PWD/{out} > "{out}".a; "$(pwd)/{out}" > {out}_b; for e in c d; do "${PWD}"/{out} > {out}.$e; done',
  ];
  const made = ['.gz', '-copy', '.twin', '.a', '_b', '.c', '.d'].map((suffix) => `bin/app${suffix}`);
  const app = new Sandbox({
    'config.ini': `${CONFIG}[unit.tests/new]\ntest-program = zgrep\ndepends-units = app\ntest-args = -c SECOND ${made.join(' ')}\ntest-never-prints = :0`,
    'src/app.c': `${directives(...commands.map((line) => `post-link(${line})`))}int puts(const char*);\nint main() { puts("FIRST"); }`,
  });
  app.lana('build');
  const before = app.sh('cksum bin/app*');

  expect(app.edit('src/app.c', 'FIRST', 'SECOND').lana('export', 'cmake')).not.toContain('warning');
  app.sh('cmake -B out -G Ninja && cmake --build out');

  expect(app.try(['ctest', '--test-dir', 'out']).output).toMatch(/tests\/new \.+ +Passed/);
  expect(app.sh('cksum bin/app*')).toBe(before);
  expect(app.edit('src/app.c', '$PWD/{out}', '../app/{out}').lana('export', 'cmake')).toMatch(
    /^src\/app.c(?::\d+)?: warning: .*\.\.\/app\/\{out\} is not CMake's file/m,
  );
});
