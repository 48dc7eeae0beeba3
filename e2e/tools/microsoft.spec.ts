// Microsoft's command line and runtime, on a stand-in. The long tests also run the programs, under Wine.
import { withMicrosoftsTools } from '../machines/microsoft';
import { windowsNode, wine } from '../machines/wine';
import { exportsValue } from '../support/addons';
import { App, longTest, NX_IF_LONG } from '../support/doors';
import { Sandbox, type Files } from '../support/sandbox';
import { defines, directives, prints } from '../support/sources';
import { allCached } from '../support/workspace';

const COMPILERS = [
  'compiler = clang-cl',
  'toolchain = msvc',
  'compiler = clang++-19\ntarget = x86_64-pc-windows-msvc\nlinker = lld',
];

const project = (config: string, files: Files) => withMicrosoftsTools(new Sandbox({ 'config.ini': config, ...files }));

/** Each number that a test compiles in is one that no other bytes of a program spell. */
function holds(app: Sandbox, file: string, value: number) {
  return app.bytes(file).includes(Buffer.from(new Int32Array([value]).buffer));
}

/** Checks what a program prints, where there is Wine. */
function expectRun(app: Sandbox, file: string, printed: number | string) {
  if (process.env.LANA_LONG) expect(wine(app, file).stdout.trim()).toBe(String(printed));
}

const steps = (output: string) => [...output.matchAll(/^\[\d+\/\d+\] (\w+ [^\s:]+)/gm)].map(([, step]) => step).sort();

const SHAPE = 'struct Shape { virtual int sides(); static int count(); };';

describe.each(COMPILERS)('with %j', (compiler) => {
  test('portable flags build a program, an archive and a DLL that marks no exports, and a body relinks only the DLL', () => {
    const app = project(
      `${compiler}\ncflags = -DBASE=1000 -Iextra -std=c++20 -Wall -Werror -g\nlibraries = m, pthread`,
      {
        'extra/shape.h': SHAPE,
        'src/shape.cpp': `${directives('kind(shared)')}#include "shape.h"\nint Shape::sides() { return 3; }\nint Shape::count() { return BASE; }`,
        'src/one.c': `${directives('kind(static)')}int one(void) { return 1; }`,
        'src/main.cpp': prints(
          'Shape().sides() + Shape::count() + one()',
          `${directives('link(shape, one)')}#include "shape.h"\nextern "C" int one();\nstatic_assert(__cplusplus >= 202002L);`,
        ),
      },
    );
    expect(app.lana('build')).not.toMatch(/warning|^main\.cpp$/m);
    expect(['main.exe', 'main.pdb', 'shape.dll', 'shape.lib'].filter((file) => !app.has(`bin/${file}`))).toEqual([]);
    expectRun(app, 'bin/main.exe', 1004);
    expect(steps(app.edit('src/shape.cpp', 'return 3', 'return 4').lana('build'))).toEqual([
      'Compiling src/shape.cpp',
      'Linking bin/shape.dll',
    ]);
    expectRun(app, 'bin/main.exe', 1005);
    expect(steps(app.append('src/shape.cpp', '\nint more() { return 0; }').lana('build'))).toContain(
      'Linking bin/main.exe',
    );
    expect(app.append('src/one.c', '\nint unused(int never) { return 0; }').fails(['lana', 'build'])).toContain(
      'never',
    );
  });

  test('a header counts wherever these compilers find it, also beside a file further up', () => {
    const app = project(`${compiler}\ninclude_dirs = include`, {
      'include/outer.h': '#include "value.h"',
      'include/elsewhere.h': '',
      'src/value.h': '#define VALUE 0x51515101',
      'src/main.cpp': prints('VALUE', `${directives('unit-name(main)')}#include "outer.h"`),
    });
    for (const [value, change] of [
      [0x51515101, {}],
      [0x51515102, { 'src/value.h': '#define VALUE 0x51515102' }],
      [0x51515103, { 'include/value.h': '#define VALUE 0x51515103' }],
    ] as const) {
      app.write(change).lana('build');
      expect(holds(app, 'bin/main.exe', value)).toBe(true);
    }
  });
});

test.each(['cl', 'clang-cl'])('the project of lana init builds unchanged with %s', (compiler) => {
  const app = withMicrosoftsTools(new Sandbox());
  app.lana('init', 'myapp');
  app.sh('mv myapp/* .');
  expect(app.lana('build', '--compiler', compiler)).not.toContain('warning');
  app.sh('cp bin/lib/cli.dll bin/tools');
  expectRun(app, 'bin/tools/example_tool.exe', 'example_tool got 0 argument(s)');
});

test("a program gets Windows's usual libraries, and a variable of C with no value is exported", () => {
  const app = project('compiler = clang-cl\nconlyflags = -Xclang -fcommon', {
    'src/a.c': `${directives('kind(shared)')}int counter;`,
    'src/main.c': `${directives('link(a)')}__declspec(dllimport) int counter, IsCharUpperA(char);\nint main(void) { return IsCharUpperA('a') + counter; }`,
  });
  app.lana('build');
  expect(app.sh('llvm-readobj --coff-imports bin/main.exe')).toMatch(/counter[^]*user32\.dll/);
});

test('a developer prompt for another processor is refused, where one is needed', () => {
  const app = project('toolchain = msvc', { 'src/calc.c': exportsValue(1) });
  app.env.VSCMD_ARG_TGT_ARCH = 'x86';
  expect(app.fails(['lana', 'build'])).toContain('This developer prompt builds for x86');
  app.write({ 'src/calc.c': 'int main(void) {}', 'config.ini': 'toolchain = msvc\ntarget = aarch64-pc-windows-msvc' });
  expect(app.fails(['lana', 'build'])).toContain('builds for x86, and arm64 is needed');
});

test("a program finds the sanitizer's DLL beside the compiler", () => {
  const app = project('toolchain = msvc\nemulator = sh -c "echo $PATH"', {
    'src/main.c': 'int main(void) {}',
    '../tools/clang_rt.asan_dynamic-x86_64.dll': '',
  });
  app.env.PATH = `/bin:${app.env.PATH}`;
  expect(app.exec(['lana', 'run']).stdout.split(':')[0]).toBe(`${app.top}/tools`);
});

test('a forced header is looked for beside the source first', () => {
  const app = project('compiler = clang-cl\ncflags = /FIv.h', {
    'include/v.h': '#define V 0x55555501',
    'src/main.cpp': prints('V'),
  });
  app.lana('build');
  app.write({ 'src/v.h': '#define V 0x55555502' }).lana('build');
  expect(holds(app, 'bin/project.exe', 0x55555502)).toBe(true);
});

test("a generator for this machine gets none of Microsoft's flags", () => {
  const app = project(
    'compiler = clang-cl\ncflags = /W3 /permissive-\n[generate.v]\ncommand = {tools/gen} > {out}\noutputs = v.inc',
    {
      'src/tools/gen.cpp': prints(0x56565601),
      'src/main.cpp': prints('\n#include "v.inc"\n', directives('generated(v)')),
    },
  );
  app.lana('build', 'main');
  expect(holds(app, 'bin/main.exe', 0x56565601)).toBe(true);
});

test('a library that marks its exports has only those', () => {
  const app = project('compiler = clang-cl', {
    'src/a.c': `${directives('kind(shared)')}__declspec(dllexport) void shown(void) {}\nvoid hidden(void) {}`,
  });
  app.lana('build');
  expect(app.sh('llvm-readobj --coff-exports bin/a.dll').match(/(?<=Name: )\w+/g)).toEqual(['shown']);
});

test.each([
  ['a pragma', '#pragma comment(lib, "sdk")', ''],
  ['a directive', directives('link(sdk.lib)'), ''],
  ["Microsoft's flags", '', 'ldflags[msvc] = /LIBPATH:vendor sdk.lib'],
])('a prebuilt library that %s names is followed', (_, line, setting) => {
  const app = project(`compiler = clang-cl\n${setting || 'lib_search_paths = vendor'}`, {
    'src/main.cpp': prints('sdk()', `${directives('unit-name(main)')}${line}\nint sdk();`),
  });
  for (const value of [0x52525201, 0x52525202]) {
    app
      .write({ '../sdk.cpp': defines('sdk', value) })
      .sh('mkdir -p vendor; clang-cl /c ../sdk.cpp /Fo../; llvm-lib /out:vendor/sdk.lib ../sdk.obj');
    app.lana('build');
    expect(holds(app, 'bin/main.exe', value)).toBe(true);
  }
});

test.each(COMPILERS.slice(0, 2))("with %j, conditions and checks hold, and Microsoft's own flags work", (compiler) => {
  const config = `${compiler}\ncflags[msvc, x86_64] = /DOWN=1 /I own -MT\ncflags[!msvc] = -fbroken\nconfig_header = config.h
[checks]\nLONG = sizeof(long)\nSTDIO = header(stdio.h)\nNO_HEADER = header(none.h)\nPUTS = function(puts)\nNO_FUNCTION = function(none)\nNO_FLAG = flag(-fbroken)\nW4 = flag(/W4)\nNO_LINK_FLAG = flag(-Wl,--nope)`;
  const asserts =
    '#if LONG != 4 || !STDIO || !PUTS || !OWN || defined NO_HEADER || defined NO_FUNCTION || defined NO_FLAG || !W4 || defined NO_LINK_FLAG\n#error\n#endif';
  const app = project(config, {
    'own/own.h': '',
    'src/main.cpp': prints(1, `#include "config.h"\n#include <own.h>\n${asserts}`),
  });
  expect(app.lana('build')).toContain('Linking bin/project.exe');
});

test('what these compilers lack is said in one line', () => {
  const app = project('toolchain = msvc\nunity = auto', {
    'src/main.cpp': prints(1, directives('unit-name(main)', 'link(absent)')),
  });
  const said = (...args: string[]) => app.fails(['lana', ...args]);
  expect(said('build')).toMatch(
    /config\.ini:2: warning: unity = auto has no effect with Microsoft's tools[^]*main\.cpp:2: Library not found: absent/,
  );
  expect(said('build', '--profile=tsan')).toContain('cl has no -fsanitize=thread.');
  expect(said('pgo')).toContain("lana pgo does not work with Microsoft's tools.");
  expect(said('export', 'ninja')).toContain('Ninja and Make get no exported file');
  expect(app.write({ 'src/a.cppm': 'export module a;' }).fails(['lana', 'build'])).toContain(
    'a.cppm: C++20 modules are not built',
  );
});

const FOR_WINDOWS = ['compiler = clang-cl', 'platform = windows'];

const READS_RESOURCE = `extern "C" { void* FindResourceA(void*, const char*, const char*); int* LoadResource(void*, void*); }
#pragma comment(lib, "kernel32")
static int resource(long long id) { return *LoadResource(0, FindResourceA(0, (const char*)id, (const char*)10)); }`;

test.each(FOR_WINDOWS)(
  'with %j, a named resource script is compiled, with its headers, macros and files',
  (compiler) => {
    const app = project(`${compiler}\ncflags = -DTEXT='"a & $(b)"'`, {
      'src/ids.h': '#define FIRST 0x53535301L',
      'src/data/LICENSE': 'TTT1',
      'src/app.rc': '#include "ids.h"\n1 RCDATA { FIRST }\n2 RCDATA "data/LICENSE"\n3 RCDATA { TEXT }\n',
      'src/unnamed.rc': 'not a script',
      'src/main.cpp': prints('resource(1) - resource(2)', `${directives('sources(app.rc)')}${READS_RESOURCE}`),
    });
    app.lana('build');
    expect([holds(app, 'bin/main.exe', 0x53535301), app.bytes('bin/main.exe').includes('a & $(b)')]).toEqual([
      true,
      true,
    ]);
    app.edit('src/ids.h', '01L', '02L').lana('build');
    expect(holds(app, 'bin/main.exe', 0x53535302)).toBe(true);
    app.write({ 'src/data/LICENSE': 'TTT2' }).lana('build');
    expect(app.bytes('bin/main.exe').includes('TTT2')).toBe(true);
    app.edit('config.ini', '& $(b)', '& $(c)').lana('build');
    expect(app.bytes('bin/main.exe').includes('a & $(c)')).toBe(true);
    expectRun(app, 'bin/main.exe', 0x53535302 - 0x32545454);
  },
);

test.each(FOR_WINDOWS)(
  'with %j, a resource script may be in UTF-16, or in the code pages that it names',
  (compiler) => {
    const app = project(compiler, { 'src/main.cpp': prints(1, directives('sources(app.rc)')) });
    const script = (one: string, two: string) =>
      `#pragma code_page(1252)\nSTRINGTABLE { 1 "${one}" }\n#pragma code_page(1251)\nSTRINGTABLE { 2 "${two}" }\n`;
    for (const bytes of [
      Buffer.from(script('\xa9 \x80', '\xc4\xe0'), 'latin1'),
      Buffer.from(`\ufeff${script('© €', 'Да')}`, 'utf16le'),
    ]) {
      app.write({ 'src/app.rc': bytes }).lana('build');
      expect(['© €', 'Да'].map((text) => app.bytes('bin/main.exe').includes(text, 0, 'utf16le'))).toEqual([true, true]);
    }
  },
);

describe.each(FOR_WINDOWS)('with %j', (compiler) => {
  test.each(NX_IF_LONG)(
    'through %s, an addon imports from no named program and no C++ runtime, and has its DLLs beside it',
    (door) => {
      const throws = compiler.includes('clang')
        ? 'int twice(int n) { return 2 * n; }'
        : 'int twice(int n) { try { throw n; } catch (int m) { return 2 * m; } }';
      const app = withMicrosoftsTools(
        new App(door, {
          'config.ini': `project_name = app\n${compiler}`,
          'src/lib/level.c': `${directives('kind(shared)')}int level(void) { return 0x14141401; }`,
          'src/calc.cpp': exportsValue('twice(level())', `extern "C" int level();\n${throws}`, 'link(level)'),
        }),
      );
      for (const value of [0x14141401, 0x14141402]) {
        app.build();
        expect(holds(app, 'app/bin/level.dll', value)).toBe(true);
        const imported = app.sh('llvm-readobj --coff-imports app/bin/calc.node').match(/(?<=Name: )\S+/g);
        expect(imported!.filter((name) => !/^(?:kernel32|msvcrt)/i.test(name))).toEqual(['level.dll']);
        if (process.env.LANA_LONG) {
          app.exec(['cp', windowsNode(), '../electron.exe']);
          expect(Number(wine(app, '../electron.exe', '-p', "require('./app/bin/calc.node').value").stdout)).toBe(
            2 * value,
          );
        }
        app.change({ 'src/lib/level.c': app.read('app/src/lib/level.c').replace('01;', '02;') });
      }
    },
  );
});

test('under Nx, every output comes back from the cache, and an archive that changes is linked again', () => {
  const app = withMicrosoftsTools(
    new App('nx with the daemon', {
      'config.ini': 'project_name = app\ncompiler = clang-cl',
      'src/both.cpp': defines('both', 1, directives('kind(library)')),
      'src/inner.cpp': defines('inner', 0x54545401, directives('kind(static)')),
      'src/main.cpp': prints('both() + inner()', `${directives('link(both, inner)')}int both(), inner();`),
    }),
  );
  app.build();
  const built = app.sh('ls app/bin');
  expect(allCached(app.change({ bin: null, build: null }).build())).toBe(true);
  expect(app.sh('ls app/bin')).toBe(built);
  app.edit('app/src/inner.cpp', String(0x54545401), String(0x54545402)).build();
  expect(holds(app, 'app/bin/main.exe', 0x54545402)).toBe(true);
  expect(
    app.change({ 'config.ini': 'project_name = app' }).fails(['nx', 'build', 'app', '--compiler=clang-cl']),
  ).toContain('needs platform = windows in config.ini');
});

longTest.each(['release', 'relwithdebinfo'])('tests pass in the profile %s', (profile) => {
  const app = project('compiler = clang-cl\nemulator = wine', {
    'src/lib/level.cpp': defines('level', 7, directives('kind(shared)')),
    'tests/level.cpp': `${directives('link(level)')}int level();\nint main() { return level() != 7; }`,
  });
  wine(app, 'cmd', '/c', 'exit');
  expect(app.lana('test', '--profile', profile)).toContain('PASS tests/level');
});

longTest('an installed tree and an exported CMakeLists.txt both serve CMake', () => {
  const app = project('project_name = kit\ncompiler = clang-cl', {
    'src/lib/level.cpp': defines('level', 7, directives('kind(shared)')),
    'src/main.cpp': prints('level()', `${directives('link(level)')}int level();`),
    '../user/main.cpp': prints('level()', 'int level();'),
    '../user/CMakeLists.txt':
      'cmake_minimum_required(VERSION 3.21)\nproject(user CXX)\nfind_package(kit REQUIRED)\nadd_executable(user main.cpp)\ntarget_link_libraries(user kit::level)',
  });
  app.lana('install', '--prefix', '../tree');
  app.lana('export', 'cmake');
  const settings = [
    'SYSTEM_NAME=Windows',
    'BUILD_TYPE=Release',
    'MSVC_RUNTIME_LIBRARY=MultiThreaded',
    'TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY',
    'CXX_STANDARD_LIBRARIES=',
    'EXE_LINKER_FLAGS=/manifest:no',
    'SHARED_LINKER_FLAGS=/manifest:no',
    'LINKER=lld-link',
    'AR=/usr/bin/llvm-lib',
    'RC_COMPILER=llvm-rc',
    'MT=true',
  ];
  const cmake = (source: string, more: string) =>
    `cmake -G Ninja -S ${source} -B ${source}/out ${settings.map((one) => `-DCMAKE_${one}`).join(' ')} ${more}; cmake --build ${source}/out`;
  app.sh(
    `${cmake('../user', `-DCMAKE_CXX_COMPILER=clang-cl -DCMAKE_PREFIX_PATH=${app.top}/tree`)}; cp ../user/out/user.exe ../tree/bin`,
  );
  expectRun(app, '../tree/bin/user.exe', 7);
  app.sh(`${cmake('.', '')}; cp out/bin/lib/level.dll out/bin`);
  expectRun(app, 'out/bin/main.exe', 7);
});
