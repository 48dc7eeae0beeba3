// Units under [unit.name], and the kinds and directives that real projects need.
import { App, NX_IF_LONG, longTest } from '../support/doors';
import { installShared } from '../support/native';
import { Sandbox } from '../support/sandbox';
import { CONFIG, defines, directives, prints, under } from '../support/sources';
import { Workspace } from '../support/workspace';

const exits = (condition: string, above: string) => `${above}\nint main(void) { return !(${condition}); }\n`;

const ZIP = {
  'config.ini': `${CONFIG}discover = false
lib_prefix = true

[options]
gzip = true

[unit.lib/z]
kind = library
sources = *.c, !gz*.c
sources[gzip] = gz*.c
public_include_dirs = .
public-cflags[gzip] = -DWITH_GZIP

[unit.Zip]
sources = programs/zip.cpp
link = z

[unit.zip-static]
sources = programs/zip.cpp
link = z.a

[unit.tests]
kind = test
each = test/*_test.c
link = z
cflags = -DSTEM='"{stem}"'
`,
  'z.h':
    '#ifdef WITH_GZIP\nint gz(void);\n#define LEVEL (gz() + deflate())\n#else\n#define LEVEL deflate()\n#endif\nint deflate(void);',
  'deflate.c': 'int deflate(void) { return 1; }',
  'gzlib.c': 'int gz(void) { return 10; }',
  'programs/zip.cpp': prints('LEVEL', 'extern "C" {\n#include <z.h>\n}'),
  'test/a_test.c': exits("deflate() == 1 && STEM[0] == 'a'", '#include <z.h>'),
  'test/b_test.c': exits("STEM[0] == 'b'", ''),
  'test/helper.c': '#error this is no test',
  'src/stray.cpp': '#error nothing names this\nint main() {}',
};

describe.each(NX_IF_LONG)('through %s', (door) => {
  test('a library in both forms, its programs, and a test for each file', () => {
    const app = new App(door, ZIP);
    expect(app.values('Zip', 'zip-static')).toEqual([11, 11]);
    expect(app.sh('cd app/bin; ls lib; readelf -d Zip zip-static | grep -c libz.so')).toBe('libz.a\nlibz.so\n1');
    const tested =
      door === 'lana' ? app.exec(['lana', 'test'], { cwd: 'app' }).output : app.nx('run-many', '-t', 'test');
    expect(tested.match(/(?<=Testing tests\/)\w+/g)!.sort()).toEqual(['a_test', 'b_test']);
    app.build('-D', 'gzip=false');
    expect([app.run('app/bin/Zip'), app.run('app/bin/zip-static')]).toEqual(['1', '1']);
    expect(app.change({ 'gzlib.c': 'int gz(void) { return 20; }' }).values('Zip', 'zip-static')).toEqual([21, 21]);
    app.exec(['lana', 'clean'], { cwd: 'app' });
    expect([app.has('app/bin'), app.has('app/build')]).toEqual([false, false]);
  });

  test('a module is built before its host, keeps its extension, and is not linked', () => {
    const load = `#include <dlfcn.h>\nint load() { return ((int (*)())dlsym(dlopen("greet.plugin", RTLD_NOW), "greet"))(); }`;
    const plugin = (value: number) => ({
      'src/greet.c': `${directives('kind(module)', 'out(plugins/greet.plugin)', 'public-cflags(-Dload=)')}extern int base;\nint greet(void) { return base + ${value}; }`,
    });
    const app = new App(door, {
      'config.ini': `${CONFIG}lib_prefix = true`,
      'src/host.cpp': prints(
        'load()',
        `${directives('depends-units(greet)', 'ldflags(-rdynamic)')}int base = 10;\n${load}`,
      ),
      ...plugin(1),
    });
    const host = () => {
      app.exec(door === 'lana' ? ['lana', 'build', 'host'] : ['nx', 'build', 'host'], { cwd: 'app' });
      return app.run('app/bin/host');
    };
    expect([host(), app.sh('readelf -d app/bin/host')]).toEqual(['11', expect.not.stringContaining('greet')]);
    app.change(plugin(2));
    expect(host()).toBe('12');
  });

  test('the flags of the environment count, below those of the project', () => {
    const app = new App(door, {
      'config.ini': `${CONFIG}cflags = -UOWN -DOWN=1000`,
      'include/which.h': '#define WHICH 10000',
      '../sdk/which.h': '#define WHICH 0',
      'src/c.c': '#ifdef CXX\n#error\n#endif\nint c(void) { return C + BOTH; }',
      'src/main.cpp': prints(
        'c() + CXX + OWN + WHICH + (int)(long)&linked',
        '#include <which.h>\nextern "C" int c();\nextern char linked;',
      ),
    });
    const set = (n: number) =>
      Object.assign(app.env, {
        CPPFLAGS: `-DBOTH=${n} -DOWN=0 -I../sdk -fno-pie`,
        CFLAGS: '-DC=10',
        CXXFLAGS: '-DCXX=100',
        LDFLAGS: `-no-pie -Wl,--defsym=linked=${n * 100000}`,
      });
    for (const n of [1, 2, 1]) expect((set(n), app.values('app'))).toEqual([n * 100000 + 11110 + n]);
    app.env.CFLAGS = '-DC="1';
    expect(app.buildFails()).toContain('Bad value for CFLAGS in the environment');
  });
});

longTest('under Nx each is a project, and editing one section is a miss for that unit alone', () => {
  const ws = new Workspace(under('app', ZIP));
  expect(ws.projects()).toEqual(['Zip', 'app', 'lib-z', 'tests-a_test', 'tests-b_test', 'zip-static']);
  ws.commit().nx('run-many', '-t', 'build');
  ws.edit('app/config.ini', '[unit.Zip]\n', '# A comment moves the lines below it.\n[unit.Zip]\ncflags = -DMORE\n');
  expect(ws.agent()).toEqual(['Zip:compile']);
  ws.commit();
  expect(ws.affectedBy({ 'app/test/b_test.c': 'int main(void) { return 0; }' })).toEqual(['tests-b_test']);
  expect(ws.affectedBy({ 'app/gzlib.c': null })).toEqual([
    'Zip',
    'lib-z',
    'tests-a_test',
    'tests-b_test',
    'zip-static',
  ]);
});

test.each([
  ['', '-O2', '1'],
  ['debug = true', '-O2', '0'],
  ['optimize = true', '-O0', '1'],
])("with '%s', CXXFLAGS=%s gives optimisation %s", (config, flag, optimized) => {
  const app = new Sandbox({
    'config.ini': config,
    'src/main.cpp': prints('N', '#ifdef __OPTIMIZE__\n#define N 1\n#else\n#define N 0\n#endif'),
  });
  app.env.CXXFLAGS = flag;
  app.lana('build');
  expect(app.run('bin/project')).toBe(optimized);
});

test('flags for C, for one file, for dependents alone, and a package for dependents too', () => {
  const flag = (name: string) => `#ifndef ${name}\n#define ${name} 0\n#endif\n`;
  const macros = ['C', 'FILE_', 'OUTSIDE', 'EXT'].map(flag).join('');
  const sum = 'C + FILE_ + OUTSIDE + EXT';
  const app = new Sandbox({
    'src/lib.cpp': defines(
      'lib',
      sum,
      directives(
        'kind(shared)',
        'sources(*.c)',
        'conlyflags(-DC=1)',
        'file-cflags(b*.c, -DFILE_=10 -fopenmp)',
        'interface-cflags(-DOUTSIDE=100)',
        'public-pkg-config(ext)',
      ) + macros,
    ),
    'src/a.c': `${macros}int a(void) { return ${sum}; }`,
    'src/b.c': `${macros}int omp_in_parallel(void);\nint b(void) { return ${sum} + omp_in_parallel(); }`,
    'src/main.cpp': `${directives('link(lib)')}${macros}extern "C" int printf(const char*, ...), a(), b();\nint lib(), ext();
int main() { printf("%d %d %d %d %d", lib(), a(), b(), ${sum}, ext()); }`,
  });
  installShared(app, '../sdk/libext.so', defines('ext', 7));
  app.write({
    '../sdk/ext.pc': `Name: ext\nDescription: ext\nVersion: 1\nCflags: -DEXT=1000\nLibs: -L${app.top}/sdk -lext\n`,
  });
  app.env.PKG_CONFIG_PATH = `${app.top}/sdk`;
  app.lana('build');
  expect(app.run('bin/main')).toBe('1000 1001 1011 1100 7');
});

test.each(['ninja', 'make'])(
  'an exported %s file builds modules, both forms of a library, and configured headers',
  (tool) => {
    const app = new Sandbox({
      ...ZIP,
      'config.ini': `config_header = config.h\n${ZIP['config.ini']}depends-units = plug\n[unit.tests/plug]\nkind = module\nsources = deflate.c`,
      'programs/zip.cpp': prints('LEVEL + 100 * GZIP', '#include "config.h"\nextern "C" {\n#include <z.h>\n}'),
    });
    app.lana('export', tool);
    app.sh(`${tool} all all-tests`);
    expect([app.run('bin/Zip'), app.run('bin/zip-static'), app.has('bin/tests/plug.so')]).toEqual(['111', '111', true]);
  },
);
