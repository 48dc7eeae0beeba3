// Builds for macOS, on a stand-in. The files are read with LLVM's tools, since none can be run.
import { asMac, HAS_APPLES_TOOLS, withAppleTools } from '../machines/apple';
import { App, NX_IF_LONG, longTest } from '../support/doors';
import { Sandbox, type Files } from '../support/sandbox';
import { directives, prints } from '../support/sources';

const project = (config: string, files: Files) =>
  withAppleTools(new Sandbox({ 'config.ini': `platform = macos\n${config}`, ...files }));

const main = (above: string, expression = '1') => prints(expression, `${directives('unit-name(main)')}${above}`);

describe.each(NX_IF_LONG)('through %s', (door) => {
  test.each([
    ['by its name', '"neon.h"'],
    ['through a macro', 'NEON'],
  ])('a universal build follows a header that one architecture includes %s', (_, name) => {
    const app = withAppleTools(
      new App(door, {
        'config.ini': `project_name = app\nplatform = macos\npch = auto\ncflags = -arch arm64 -arch x86_64 -DNEON='"neon.h"'`,
        'include/neon.h': 'int before;',
        'src/main.cpp': main(`#ifdef __aarch64__\n#include ${name}\n#endif`),
      }),
    );
    app.build();
    app.change({ 'include/neon.h': 'int after;' }).build();
    expect(app.sh('llvm-nm --arch=arm64 app/bin/main')).toContain('_after');
    expect(app.sh('llvm-nm --arch=x86_64 app/bin/main')).not.toContain('_after');
  });

  test.each([
    ['a framework', 'ldflags = -Fvendor -framework Sdk', 'vendor/Sdk.framework/Sdk'],
    [
      'a framework whose folder is among the compile flags',
      'cflags = -Fvendor\nlibraries = Sdk.framework',
      'vendor/Sdk.framework/Sdk',
    ],
    ['an archive that is forced in', 'ldflags = -Wl,-force_load,vendor/sdk.a', 'vendor/sdk.a'],
    ['an object in a list of files', 'ldflags = -Wl,-filelist,list.txt', 'vendor/sdk.o'],
  ])('%s is linked again when it is replaced', (_, setting, file) => {
    const app = withAppleTools(
      new App(door, {
        'config.ini': `project_name = app\nplatform = macos\n${setting}`,
        'list.txt': 'vendor/sdk.o\n',
        'src/main.cpp': main('extern "C" int sdk();', 'sdk()'),
      }),
    );
    for (const release of ['first', 'second']) {
      app.change({ [file]: '', 'sdk.c': `int ${release};\nint sdk(void) { return ${release}; }` });
      app.sh(`cd app; rm ${file}; gcc -c sdk.c; ${file.endsWith('.o') ? `mv sdk.o ${file}` : `ar rcs ${file} sdk.o`}`);
      app.build();
      expect(app.sh('llvm-nm app/bin/main')).toContain(`_${release}`);
    }
  });
});

test("the platform alone, with Linux's compiler, gets a warning", () => {
  const app = new Sandbox({ 'config.ini': '\nplatform = macos', 'src/main.cpp': main('') });
  expect(app.lana('build')).toContain('config.ini:2: warning: g++ builds for Linux, and not for macOS.');
});

test('a file that becomes a section is followed', () => {
  const app = project('ldflags = -Wl,-sectcreate,__TEXT,__info_plist,Info.plist', {
    'Info.plist': 'first',
    'src/main.cpp': main(''),
  });
  app.lana('build');
  app.write({ 'Info.plist': 'the second list' }).lana('build');
  expect(app.bytes('bin/main').includes('the second list')).toBe(true);
});

test.each(['', 'cflags = -arch arm64 -arch x86_64'])(
  'with %j, a dylib has its versions, and only its exports relink its users',
  (flags) => {
    const app = project(flags, {
      'src/level.c': `${directives('kind(shared)', 'version(2.3.400)')}int level(void) { return 1; }`,
      'src/main.cpp': main(`${directives('link(level)')}extern "C" int level();`, 'level()'),
    });
    const relinks = (from: string, to: string) =>
      app.edit('src/level.c', from, to).lana('build').includes('Linking bin/main');
    app.lana('build');
    expect(app.sh('llvm-objdump --macho --dylibs-used bin/main')).toContain(
      '@rpath/level.2.dylib (compatibility version 2.0.0, current version 2.3.255)',
    );
    expect([
      relinks('return 1', 'static int n; return ++n'),
      relinks('int level', 'int more; int level'),
      relinks('int level', '__attribute__((weak)) int level'),
      relinks('2.3.400', '2.4'),
    ]).toEqual([false, true, true, true]);
  },
);

// Apple's linker for Linux has no plugin for this Clang's LTO.
test.each(HAS_APPLES_TOOLS ? [''] : ['', 'cflags = -flto', 'cflags = -flto=thin'])(
  'with %j, the debugger finds sources of one name in an archive',
  (flags) => {
    const app = project(`${flags}\n[unit.kit]\nkind = static\nsources = lib/**/*.c`, {
      'lib/net/util.c': 'int net(void) { return 1; }',
      'lib/text/util.c': 'int text(void) { return 2; }',
      'src/main.cpp': main(`${directives('link(kit)')}extern "C" int net(), text();`, 'net() + text()'),
    });
    app.lana('build');
    expect(app.lana('build', '--dry-run')).toContain('Nothing to do');
    expect(
      app
        .sh('dsymutil bin/main -o ../main.dSYM; llvm-dwarfdump ../main.dSYM')
        .match(/(?<=DW_AT_name\s+\(")\S+util\.c/g)
        ?.sort(),
    ).toEqual(['lib/net/util.c', 'lib/text/util.c']);
    expect(app.bytes('bin/main').includes(app.root)).toBe(false);
  },
);

test('Objective-C is compiled where a unit names it, with the flags of C or of C++', () => {
  const app = project('conlyflags = -DFROM=in_c\ncxxflags = -DFROM=in_cxx\npch = include/all.h\nunity = auto', {
    'include/all.h': '',
    'src/ui/window.m': '@class Window;\n#import "window.h"\nint FROM = SIZE;',
    'src/ui/window.h': '#define SIZE 1',
    'src/ui/view.mm': '@class View;\nnamespace {} int FROM = 1;',
    'src/octave.m': 'function y = twice(x)',
    'src/main.cpp': main(directives('sources(ui/window.m, ui/*.mm)')),
  });
  app.lana('build');
  expect(app.sh('llvm-nm bin/main')).toMatch(/_in_c\n[^]*_in_cxx/);
  expect(app.edit('src/ui/window.h', '1', '2').lana('build')).toContain('Compiling src/ui/window.m');
});

longTest('an archive of very many objects needs no response file', () => {
  const folder = `lib/${Array.from({ length: 4 }, (_, n) => String(n).repeat(240)).join('/')}`;
  const sources = Array.from({ length: 105 }, (_, n) => [`${folder}/f${n}.c`, `int f${n};`]);
  const app = project('[unit.big]\nkind = static\nsources = lib/**/*.c', Object.fromEntries(sources));
  app
    .write({ '../tools/ar': '#!/bin/sh\ncase "$*" in *@*) exit 1;; esac\nPATH=${PATH#*:} exec ar "$@"' })
    .lana('build');
  expect(app.sh('llvm-nm bin/big.a')).toContain('_f104');
});

test("Xcode 15's linker is understood", () => {
  const linker = `#!/bin/sh
case "$*" in *-c*|*-E*|*-###*|*-print*) PATH=\${PATH#*:} exec g++ "$@";; *-labsent*) echo "ld: library 'absent' not found";;
*) printf 'ld: Undefined symbols:\\n  _main, referenced from:\\n      <initial-undefines>\\n';; esac; exit 1`;
  const app = project('', {
    '../tools/g++': linker,
    'src/a.cpp': directives('link(absent)'),
    'src/b.cpp': directives('unit-name(b)'),
  });
  expect(app.fails(['lana', 'build', '-k'])).toMatch(
    /(?=[^]*Library not found: absent)(?=[^]*b is built as a program, but has no main)/,
  );
});

test("on a Mac, tools are found through xcrun, and advice names that system's packages", () => {
  const app = asMac(
    new Sandbox({
      'src/main.c': 'int   main(void){return 0;}',
      '../tools/xcrun': '#!/bin/sh\n[ "$2" = clang-format ] && echo /usr/bin/clang-format',
    }),
  );
  app.env.PATH = `${app.top}/tools:${app.env.PATH!.split(':')[1]}:${process.env.LANA_E2E_HOME}/plain`;
  app.lana('format');
  expect(app.read('src/main.c')).toContain('int main(void) {');
  expect(app.fails(['lana', 'lint'])).toContain('brew install llvm');
});

test('an Apple Clang with no modules says so, whatever its version', () => {
  const apple =
    '#!/bin/sh\ncase "$*" in *--precompile*) exit 1;; *-dM*) echo "Apple clang version 17.0.0";; esac\nexec /usr/bin/clang++-19 "$@"';
  const app = new Sandbox({
    '../tools/g++': apple,
    'src/a.cppm': 'export module a;',
    'src/main.cpp': prints(1, 'import a;'),
  });
  expect(app.fails(['lana', 'build'])).toContain('This Apple Clang has no C++20 modules.');
});
