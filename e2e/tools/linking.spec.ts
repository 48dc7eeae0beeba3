// Whatever a link needs reaches it, and whatever links also runs, from any folder.
import { App, NX_IF_LONG } from '../support/doors';
import { installArchive, installShared } from '../support/native';
import { Sandbox } from '../support/sandbox';
import { CONFIG, defines, directives, prints, under } from '../support/sources';

const calls = (name: string, ...lines: string[]) => prints(`${name}()`, `${directives(...lines)}int ${name}();`);

describe.each(NX_IF_LONG)('through %s', (door) => {
  test('static libraries may depend on each other', () => {
    const library = (other: string, more = '') => directives('kind(static)', `link(${other})`) + more;
    const app = new App(door, {
      'config.ini': CONFIG,
      'src/a/a.cpp': defines(
        'a',
        'b() + FROM_B',
        library('b', `${directives('unit-name(a)', 'sources(base.cpp)')}int b();`),
      ),
      'src/a/base.cpp': defines('base', 100),
      'src/b.cpp': defines(
        'b',
        'base() + c()',
        library('a, c', `${directives('public-cflags(-DFROM_B=1)')}int base(), c();`),
      ),
      'src/c.cpp': defines('c', 10, directives('kind(shared)')),
      'src/first.cpp': calls('a', 'link(a)'),
      'src/second.cpp': calls('b', 'link(b)'),
    });
    app.build(door === 'lana' ? 'second' : '--projects=second');
    expect(app.run('app/bin/second')).toBe('110');
    expect(app.change({ 'src/a/base.cpp': defines('base', 200) }).values('first', 'second')).toEqual([211, 210]);
    expect(app.edit('app/src/b.cpp', 'FROM_B=1', 'FROM_B=2').values('first')).toEqual([212]);
    expect(app.edit('app/src/b.cpp', 'static', 'shared').buildFails()).toContain('only static libraries may');
  });

  test("all that another project's static library needs reaches the link, and no flag for its own output", () => {
    const app = new App(door, {
      'config.ini': `${CONFIG}uses = ../core`,
      'src/main.cpp': prints('wrap() + PUBLIC', `${directives('link(core:wrap)')}#include <public.h>\nint wrap();`),
    }).write(
      under('core', {
        'config.ini': 'project_name = core\nldflags = -Lglobal -lglobal',
        'api/public.h': '#define PUBLIC 1000',
        'src/wrap.cpp': defines(
          'wrap',
          'own() + global() + omp_get_thread_num()',
          `${directives('kind(static)', 'cflags(-fopenmp)', 'public-cflags(-isystem api)', 'link(own)', 'ldflags(-L vendor -Wl,--version-script=absent)')}int own(), global();\nextern "C" int omp_get_thread_num();`,
        ),
      }),
    );
    installShared(app, 'core/vendor/libown.so', defines('own', 1), '-Wl,-soname,libown.so');
    installArchive(app, 'workspace/core/global', 'global', 10);
    expect(app.values('main')).toEqual([1011]);
  });

  test('prebuilt libraries with no soname, and that need each other, with bin/ on another disk', () => {
    const app = new App(door, {
      'config.ini': CONFIG,
      'src/main.cpp': calls('outer', 'link(vendor/libouter.so)'),
    });
    installShared(app, 'app/vendor/libinner.so', defines('inner', 7));
    installShared(app, 'app/vendor/libouter.so', defines('outer', 'inner()', 'int inner();'), '-Lapp/vendor -linner');
    if (door === 'lana') app.sh('mkdir ../disk; ln -s ../../disk app/bin');
    expect(app.values('main')).toEqual([7]);
  });
});

test.each(['bfd', 'gold', 'lld', 'mold'])('with %s, flags keep their order and their pairs', (linker) => {
  const app = new Sandbox({
    'config.ini': `linker = ${linker}\nldflags = -Wl,--no-as-needed -Wl,--push-state,--as-needed -Lvendor -Xlinker -Bstatic -lext -Xlinker -Bdynamic -Wl,--pop-state`,
    'src/backend.cpp': defines('backend', 10, directives('kind(shared)')),
    'src/core.cpp': defines('core', 'backend()', `${directives('kind(shared)')}int backend();`),
    'src/main.cpp': prints(
      'core() + ext() + bare()',
      `${directives('link(backend, core, vendor/bare.so)')}int core(), ext(), bare();`,
    ),
  });
  installArchive(app, 'app/vendor', 'ext', 1);
  installShared(app, 'vendor/libext.so', defines('ext', 2));
  installShared(app, 'vendor/bare.so', defines('bare', 100));
  app.lana('build');
  expect(app.run('bin/main')).toBe('111');
});

test('prebuilt archives link in any order', () => {
  const app = new Sandbox({
    'config.ini': 'lib_search_paths = vendor',
    'src/main.cpp': calls('outer', 'link(inner, outer)'),
    'outer.cpp': defines('outer', 'inner()', 'int inner();'),
  });
  installArchive(app, 'app/vendor', 'inner', 7);
  app.sh('g++ -c outer.cpp; ar rcs vendor/libouter.a outer.o; lana build');
  expect(app.run('bin/main')).toBe('7');
});

test('a prebuilt archive may call a library of the project, and one that ldflags name', () => {
  const app = new Sandbox({
    'src/main.cpp': calls('outer', 'link(libouter.a, port)', 'ldflags(-Lvendor -linner)'),
    'src/port.cpp': defines('port', 10, directives('kind(static)')),
    'outer.cpp': defines('outer', 'inner() + port()', 'int inner(), port();'),
  });
  installArchive(app, 'app/vendor', 'inner', 1);
  app.sh('g++ -c outer.cpp; ar rcs libouter.a outer.o; lana build');
  expect(app.run('bin/main')).toBe('11');
});

test('what several static libraries pass on is linked once, and leaves the linker as it was', () => {
  const shared = 'one.o -Wl,--whole-archive vendor/libtwo.a -Wl,--no-whole-archive';
  const app = new Sandbox({
    'one.cpp': defines('one', 1),
    'src/a.cpp': defines('a', 'one()', `${directives('kind(static)', `ldflags(${shared})`)}int one();`),
    'src/b.cpp': defines(
      'b',
      'two()',
      `${directives('kind(static)', `ldflags(${shared} -Wl,-Bstatic -lz)`)}int two();`,
    ),
    'src/main.cpp': prints('a() + b()', `${directives('link(a, b, one.o)')}int a(), b();`),
  });
  installArchive(app, 'app/vendor', 'two', 20);
  app.sh('g++ -c one.cpp; lana build');
  expect(app.run('bin/main')).toBe('21');
});

test('a shared library that LIBRARY_PATH leads to is loaded too', () => {
  const app = new Sandbox({ 'src/main.cpp': calls('ext', 'link(ext)') });
  installShared(app, '../sdk/libext.so', defines('ext', 7));
  app.env.LIBRARY_PATH = `${app.top}/sdk`;
  expect(app.exec(['lana', 'run']).stdout).toBe('7\n');
});

test('a prebuilt library that lacks the name it is loaded by is pointed out, and stubs are never loaded', () => {
  const app = new Sandbox({ 'src/main.cpp': calls('ext', 'ldflags(-Lvendor -Lsdk/stubs -lext)') });
  installShared(app, 'vendor/libext.so', defines('ext', 1), '-Wl,-soname,libext.so.1');
  expect(app.lana('build')).toContain('src/main.cpp:1: warning: vendor/libext.so is loaded as libext.so.1');
  expect(app.sh('readelf -d bin/main').match(/runpath: \[(.*)\]/)![1]).toBe('$ORIGIN/../vendor:$ORIGIN/../lib');
});

test('-static-pie takes in the shared libraries of the project', () => {
  const app = new Sandbox({
    'src/level.cpp': defines('level', 7, directives('kind(shared)')),
    'src/main.cpp': calls('level', 'link(level)', 'ldflags(-static-pie)'),
  });
  app.lana('build');
  app.write({ 'bin/level.so': null });
  expect([app.run('bin/main'), app.sh('readelf -h bin/main')]).toEqual(['7', expect.stringMatching(/Type: +DYN/)]);
});

describe('pkg-config', () => {
  const withPackages = (files: Record<string, string>, packages: Record<string, string>) => {
    const app = new Sandbox(files);
    app.env.PKG_CONFIG_PATH = `${app.top}/pc`;
    for (const [name, lines] of Object.entries(packages))
      app.write({
        [`../pc/${name}.pc`]: `top=${app.top}\nName: ${name}\nDescription: ${name}\nVersion: 1.5\n${lines}\n`,
      });
    return app;
  };

  test('a prefix of its own, with spaces and accents, and a quoted macro', () => {
    const app = withPackages(
      {
        'src/main.cpp': prints(
          'ext() + HEADER + sizeof TEXT',
          `${directives('pkg-config(ext >= 1.2)')}#include <ext.h>`,
        ),
      },
      { ext: 'Cflags: -I"${top}/à b" -DTEXT=\\"a\\ b\\"\nLibs: -L"${top}/à b" -lext' },
    ).write({ '../à b/ext.h': '#define HEADER 10\nint ext();' });
    installShared(app, '../à b/libext.so', defines('ext', 100), '-Wl,-soname,libext.so');
    app.lana('build');
    expect(app.run('bin/main')).toBe('114');
  });

  test('a shared library that a package needs privately is found under its own prefix', () => {
    const app = withPackages(
      { 'src/main.cpp': calls('outer', 'pkg-config(outer)') },
      { outer: 'Libs: -L${top}/o -louter\nRequires.private: inner', inner: 'Libs: -L${top}/i -linner' },
    );
    installShared(app, '../i/libinner.so', defines('inner', 7));
    installShared(app, '../o/libouter.so', defines('outer', 'inner()', 'int inner();'), '-L../i -linner');
    expect(app.exec(['lana', 'run']).stdout).toBe('7\n');
  });

  test('a package that has only an archive brings its private libraries', () => {
    const app = withPackages(
      {
        'src/main.cpp': calls('outer', 'pkg-config(outer)'),
        '../outer.cpp': defines('outer', 'inner()', 'int inner();'),
      },
      { outer: 'Libs: -L${top}/lib -louter\nLibs.private: -linner' },
    );
    installArchive(app, 'lib', 'inner', 7);
    app.sh('cd ..; g++ -c outer.cpp; ar rcs lib/libouter.a outer.o; cd app; lana build');
    expect(app.run('bin/main')).toBe('7');
  });

  test.each(['gcc', 'clang'])(
    "with %s, its flags reach their own language, and the project's -std wins",
    (toolchain) => {
      const app = withPackages(
        {
          'config.ini': `${CONFIG}toolchain = ${toolchain}\npkg_config = "new, old"\ncflags = -Werror`,
          'src/level.c': 'int level(void) { return 0; }',
          'src/main.cpp': prints('(int)__cplusplus / 100 + level()', 'extern "C" int level();'),
        },
        {
          new: 'Cflags: -std=c++14 -fno-rtti -fno-elide-constructors -Wctor-dtor-privacy -Wstrict-prototypes',
          old: 'Cflags: -std=c++11',
        },
      );
      expect(app.exec(['lana', 'run']).stdout).toBe('2014\n');
      expect(app.append('config.ini', ' -std=c++20').exec(['lana', 'run']).stdout).toBe('2020\n');
    },
  );

  test.each([
    ['absent', '', 'does not find absent. Install'],
    ['ext', 'Requires: base', 'does not find base, which ext requires'],
    ['ext>=2', '', "version '1.5'"],
  ])('%s with "%s" fails with the cause', (name, lines, message) => {
    const app = withPackages({ 'config.ini': `\npkg_config = ${name}`, 'src/main.cpp': prints(1) }, { ext: lines });
    expect(app.fails(['lana', 'build'])).toMatch(new RegExp(`^config.ini:2: .*${message}`));
  });
});
