// Somebody without Lana uses an installed tree, after the project's folder is gone.
import { App, NX_IF_LONG } from '../support/doors';
import { installArchive, installShared } from '../support/native';
import { Sandbox } from '../support/sandbox';
import { defines, directives, prints } from '../support/sources';

function installed(app: Sandbox) {
  app.sh('umask 077; lana install --prefix ../first; mv ../first "../the tree"; rm -r ./*');
  app.env.PKG_CONFIG_PATH = `${app.top}/the tree/lib/pkgconfig:${app.top}/pc`;
  /** Builds a program with the flags, which a shell expands, and runs it. */
  return (source: string, flags: string, compiler = 'g++') =>
    app.write({ 'use.cpp': source }).sh(`eval "${compiler} use.cpp ${flags} -o use"; ./use`);
}

const calls = (name: string) => prints(`${name}()`, `int ${name}();`);

test('libraries link by pkg-config and by -l, with all that they need, and keep their plain names', () => {
  const app = new Sandbox({
    'config.ini': 'lib_search_paths = vendor',
    '../pc/dep.pc': 'Name: dep\nDescription: dep\nVersion: 1.5\nCflags: -DDEP=1000\n',
    'include/shared.h': 'int shared();',
    'api/api.h': 'int front();',
    'src/shared.cpp': defines('shared', 'so()', `${directives('kind(shared)', 'version(2.1)', 'link(so)')}int so();`),
    'src/front/front.cpp': defines(
      'front',
      '*new int(back() + ar() + flagged())',
      `${directives('unit-name(front)', 'kind(static)', 'sources(base.cpp)', 'link(back, ar)', 'ldflags(-Lmore -lflagged)', 'public-cflags(-Iapi)', 'pkg-config(dep>=1.2)')}int back(), ar(), flagged();`,
    ),
    'src/front/base.cpp': defines('base', 1),
    'src/back.cpp': defines('back', 'base()', `${directives('kind(static)', 'link(front)')}int base();`),
    'src/main.cpp': prints('shared()', `${directives('link(shared)')}int shared();`),
  });
  app.env.PKG_CONFIG_PATH = `${app.top}/pc`;
  installArchive(app, 'app/vendor', 'ar', 10);
  installArchive(app, 'app/more', 'flagged', 100);
  installShared(app, 'vendor/libdeep.so', defines('deep', 7), '-Wl,-soname,libdeep.so');
  installShared(
    app,
    'vendor/libso.so.1.2',
    defines('so', 'deep()', 'int deep();'),
    '-Wl,-soname,libso.so.1 -Lvendor -ldeep',
  );
  app.sh('cd vendor; ln -s libso.so.1.2 libso.so.1; ln -s libso.so.1 libso.so');
  const use = installed(app);

  expect(app.run('../the tree/bin/main')).toBe('7');
  expect(use(prints('shared()', '#include <shared.h>'), '$(pkg-config --cflags --libs shared)')).toBe('7');
  for (const option of ['-lshared', '-l:shared.so'])
    expect(use(calls('shared'), `-L'../the tree/lib' ${option} -Wl,-rpath,'../the tree/lib'`)).toBe('7');
  // A C compiler adds no C++ library.
  expect(use(prints('front() + DEP', '#include <api.h>'), '$(pkg-config --cflags --libs front)', 'gcc')).toBe('1111');
  expect(use(calls('back'), '$(pkg-config --libs back)')).toBe('1');
  expect(app.edit('../pc/dep.pc', '1.5', '1.1').fails(['pkg-config', '--libs', 'front'])).toContain('1.2');
  const closed = "! -type l \\( ! -perm -o=r -o \\( -type d -o -path '*/bin/*' \\) ! -perm -o=x \\)";
  expect(app.sh(`find '../the tree' ${closed}`)).toBe('');
});

test('an archive that is linked whole stays so', () => {
  const app = new Sandbox({
    'src/plugin.cpp': `${directives('kind(static)')}extern int count;\nstatic int added = ++count;`,
    'src/host.cpp': defines('host', 'count', `${directives('kind(static)', 'link(whole:plugin)')}int count;`),
  });
  expect(installed(app)(calls('host'), '$(pkg-config --libs host)')).toBe('1');
});

test("a library does not take the name of the system's that it wraps", () => {
  const source = defines(
    'root',
    'cbrt(x)',
    `${directives('kind(static)', 'link(m)')}extern "C" double cbrt(double);\nvolatile double x = 8;`,
  );
  expect(installed(new Sandbox({ 'src/m.cpp': source }))(calls('root'), '$(pkg-config --libs m)', 'gcc')).toBe('2');
});

test('nor the name of a package that it wraps', () => {
  const source = defines(
    'version',
    '*zlibVersion()',
    `${directives('unit-name(zlib)', 'out(z)', 'kind(static)', 'pkg-config(zlib)')}#include <zlib.h>`,
  );
  expect(installed(new Sandbox({ 'src/z.cpp': source }))(calls('version'), '$(pkg-config --libs zlib)')).toBe(
    String('1'.charCodeAt(0)),
  );
});

test('scripts, forced includes, archives that need each other, and a package under its own prefix', () => {
  const lines = [
    'kind(static)',
    'link(liba.a, libb.a)',
    'ldflags(-Wl,-T,extra.ld)',
    'public-cflags(-include src/config.h)',
    'pkg-config(ext)',
  ];
  const app = new Sandbox({
    'src/config.h': '#define FORCED 1000\n',
    'extra.ld': 'SECTIONS { .level : { level = .; LONG(100) } } INSERT AFTER .rodata;',
    'a1.cpp': defines('a1', 'b()', 'int b();'),
    'a2.cpp': defines('a2', 1),
    'b.cpp': defines('b', 'a2()', 'int a2();'),
    'src/all.cpp': defines(
      'all',
      'a1() + ext() + level',
      `${directives(...lines)}int a1(), ext();\nextern const int level;`,
    ),
  });
  installShared(app, '../sdk/libext.so', defines('ext', 10));
  app.write({ '../pc/ext.pc': `Name: ext\nDescription: ext\nVersion: 1\nLibs: -L${app.top}/sdk -lext\n` });
  app.env.PKG_CONFIG_PATH = `${app.top}/pc`;
  app.sh('g++ -c a1.cpp a2.cpp b.cpp; ar rcs liba.a a1.o a2.o; ar rcs libb.a b.o');
  expect(installed(app)(prints('all() + FORCED', 'int all();'), '$(pkg-config --cflags --libs all)')).toBe('1111');
});

test('from a folder that holds sources too, only the headers are installed', () => {
  const app = new Sandbox({
    'config.ini': 'src_dir = .',
    'calc.h': `${directives('kind(static)', 'sources(calc.cpp)', 'public-include-dirs(.)')}#include "detail/calc.inl"`,
    'detail/calc.inl': 'int calc();',
    'calc.cpp': defines('calc', 7),
    'tests/helper.h': '',
    LICENSE: '',
  });
  app.lana('install', '--prefix', '../out');
  expect(app.sh('cd ../out/include; find . -type f | sort')).toBe('./calc.h\n./detail/calc.inl');
});

const OFFERED = {
  'config.ini': `project_name = Calc\ndiscover = false\nlib_prefix = true\nconfig_header = config.h\nconfigure = include/calc/version.h.in
install_files = LICENSE, share/doc/calc\n[options]\nversion = 2.3.1\nBASE = 100
[unit.lib/calc]\nkind = library\nversion = {version}\nsources = calc.cpp\nlink = inner\ninterface-cflags = -DQUOTED='"a; $b>"' -std=c++20
install-files = data/**/*.txt, !data/private.txt, share/calc
[unit.lib/inner]\nkind = static\nsources = inner.cpp\npkg-config = zlib\ninstall = false
[unit.lib/words]\nkind = headers\npublic-include-dirs = words\npublic-cflags = -DWORDS=1000
[unit.lib/unused]\nkind = static\nsources = inner.cpp\ninstall = false
[unit.tools/calc]\nsources = main.cpp\nlink = calc\n[unit.bench]\nsources = main.cpp\nlink = calc\ninstall = false`,
  'include/calc/version.h.in': '#define BASE @BASE@',
  'include/calc/calc.h': '#include "version.h"\nint calc();',
  'words/words.h': '',
  'calc.cpp': defines('calc', '*new int(inner())', 'int inner();'),
  'inner.cpp': defines('inner', "zlibVersion()[0] - '0'", '#include <zlib.h>'),
  'main.cpp': prints('calc()', 'int calc();'),
  'data/a/b.txt': '',
  'data/private.txt': '',
  LICENSE: '',
};

test('CMake finds an installed tree that has moved, and links each form of a library', () => {
  const app = new Sandbox(OFFERED);
  const use = installed(app);
  const source = prints(
    'calc() + BASE + WORDS + sizeof QUOTED * 10',
    '#include <calc/calc.h>\n#include <words.h>\nconsteval void needs20() {}',
  );
  const lists = (
    version: string,
  ) => `cmake_minimum_required(VERSION 3.16)\nproject(use CXX)\nfind_package(calc ${version} REQUIRED)
foreach(form calc calc_static)\n  add_executable(\${form} use.cpp)\n  target_link_libraries(\${form} Calc::\${form} Calc::words)\nendforeach()`;
  app.write({ 'CMakeLists.txt': lists('2.1'), 'use.cpp': source });
  app.sh(`cmake -B b -DCMAKE_PREFIX_PATH='${app.top}/the tree' && cmake --build b -j2`);
  expect([app.run('b/calc'), app.run('b/calc_static'), app.sh('readelf -d b/calc* | grep -c libcalc.so.2')]).toEqual([
    '1171',
    '1171',
    '1',
  ]);
  expect(app.write({ 'CMakeLists.txt': lists('3') }).fails(['cmake', 'b'])).toContain('version: 2.3.1');
  expect(use(calls('calc'), '-static $(pkg-config --static --libs calc)', 'gcc')).toBe('1');
});

test.each(NX_IF_LONG)(
  'through %s, DESTDIR stages what is to be installed, and uninstall takes just that away',
  (door) => {
    const app = new App(door, OFFERED);
    const run = (command: string) =>
      app.exec(
        door === 'lana' ? ['lana', command, '--prefix', '/opt/calc'] : ['nx', command, 'Calc', '--prefix=/opt/calc'],
        { cwd: 'app' },
      ).output;
    const listed = () =>
      app
        .sh(
          'cd ../stage/opt/calc; find . -mindepth 1 ! -type d -printf "%P\\n" -o -empty -printf "%P/\\n" | LC_ALL=C sort',
        )
        .split('\n');
    app.env.DESTDIR = '../../stage';
    app.sh('mkdir -p ../stage/opt/calc/bin');
    run('install');
    expect(listed()).toEqual([
      'bin/calc',
      ...['calc/calc.h', 'calc/version.h', 'words.h'].map((name) => `include/${name}`),
      ...[
        'cmake/Calc/calc-config-version.cmake',
        'cmake/Calc/calc-config.cmake',
        'libcalc.a',
        'libcalc.so',
        'libcalc.so.2',
        'libcalc.so.2.3.1',
        'libinner.a',
        'pkgconfig/calc.pc',
        'pkgconfig/words.pc',
      ].map((name) => `lib/${name}`),
      ...['calc/a/b.txt', 'doc/calc/LICENSE', 'lana/Calc.json'].map((name) => `share/${name}`),
    ]);
    expect(app.run('../stage/opt/calc/bin/calc')).toBe('1');
    app
      .write({ '../stage/opt/calc/lib/other.so': '', '../stage/opt/calc/include/words.h': 'edited' })
      .exec(['lana', 'clean'], { cwd: 'app' });
    expect(run('uninstall')).toContain('words.h: warning: This was changed');
    expect(listed()).toEqual(['bin/', 'include/words.h', 'lib/other.so']);
  },
);

test('the archive of a library brings those of the libraries below it, and what they need', () => {
  const app = new Sandbox({
    'src/base.cpp': defines(
      'base',
      'cbrt(x)',
      `${directives('kind(library)', 'pkg-config(zlib)')}#include <math.h>\n#include <zlib.h>\nvolatile double x = 8 + !zlibVersion();`,
    ),
    'src/top.cpp': defines('top', 'base()', `${directives('kind(library)', 'link(base)')}int base();`),
  });
  expect(installed(app)(calls('top'), '-static $(pkg-config --static --libs top)')).toBe('2');
});

test('a library that two projects have installed stays until both are uninstalled', () => {
  const user = (name: string) => ({
    [`${name}/config.ini`]: `project_name = ${name}\nuses = ../core`,
    [`${name}/src/${name}.cpp`]: prints('core()', `${directives('link(core:core)')}int core();`),
  });
  const app = new Sandbox({
    ...user('a'),
    ...user('b'),
    'core/config.ini': 'project_name = core',
    'core/src/core.cpp': defines('core', 7, directives('kind(shared)')),
  });
  const run = (command: string, cwd: string) => app.exec(['lana', command, '--prefix', '../out'], { cwd });
  for (const [command, cwd] of [
    ['install', 'a'],
    ['install', 'b'],
    ['uninstall', 'a'],
  ])
    run(command, cwd);
  expect([app.run('out/bin/b'), app.has('out/bin/a')]).toEqual(['7', false]);
  run('uninstall', 'b');
  expect(app.sh('find out ! -type d')).toBe('');
  expect(app.fails(['lana', 'uninstall', '--prefix', '../out'], 'b')).toContain('Nothing says what b has installed');
});
