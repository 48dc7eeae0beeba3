// Code bases that were not written for Lana. Their sources come from packages when the test runs.
import { Sandbox } from '../support/sandbox';
import { directives, under } from '../support/sources';
import { NX_JSON, Workspace } from '../support/workspace';

function fromNpm(spec: string, folder: string, files: Record<string, string>) {
  const app = new Sandbox(files);
  app.sh(
    `tar -xzf ${app.npm('pack', '--silent', spec)} --strip-components=${folder.split('/').length} ${folder}; rm *.tgz`,
  );
  return app;
}

const sourceCount = (app: Sandbox, unit: string) =>
  JSON.parse(app.lana('list', '--json')).units.find(({ name }) => name === unit).sources.length;

test("the README's three Nx commands build GoogleTest as a shared library, and its samples pass", () => {
  const helpers = { 1: 'sample1.cc', 2: 'sample2.cc', 4: 'sample4.cc', 5: 'sample1.cc' };
  const samples = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
  const entry = (n: number) =>
    `name = sample${n}\nsources = samples/sample${n}_unittest.cc ${helpers[n] ? `samples/${helpers[n]}` : ''}\nlibraries = gtest_main\n`;
  const ws = new Workspace({
    'nx.json': JSON.stringify({ ...NX_JSON, plugins: [] }),
    ...under('gtest', {
      'config.ini': `project_name = googletest\ninclude_dirs = .\ncflags = -g0
exclude = src/gtest-all.cc, samples/sample?.cc\n[tools]\n${samples.map(entry).join('')}`,
      'src/gtest.lana.h': directives(
        'unit-name(lib/gtest)',
        'shared(true)',
        'sources(*.cc, !gtest_main.cc)',
        'link(pthread)',
      ),
      'src/gtest_main.lana.h': directives(
        'unit-name(lib/gtest_main)',
        'kind(static)',
        'sources(gtest_main.cc)',
        'link(gtest)',
      ),
    }),
  });
  const affected = () => ws.commit().nx('affected', '-t', 'build', '--base=HEAD~1', '--head=HEAD');
  ws.spy().commit().sh('cp -r /usr/src/googletest/googletest/{src,include,samples} gtest');
  ws.nx('g', 'lana:init', 'myapp');
  ws.edit('myapp/config.ini', /^/, 'uses = ../gtest\n').write({
    'myapp/src/main.cpp': `${directives('unit-name(tools/main)', 'depends-units(googletest:lib/gtest_main)')}#include <gtest/gtest.h>
TEST(Sum, Holds) { EXPECT_EQ(1 + 1, 2); }`,
  });
  ws.nx('build', 'tools-main');
  expect(ws.run('myapp/bin/tools/main')).toContain('[  PASSED  ] 1 test.');

  affected();
  expect(ws.sh('readelf -d gtest/bin/tools/sample1')).toContain('[gtest.so]');
  for (const n of samples) expect(ws.run(`gtest/bin/tools/sample${n}`)).toMatch(/PASSED.* [1-9]\d* tests?\./);

  ws.edit('gtest/src/gtest_main.cc', 'Running main()', 'Edited main()').calls();
  affected();
  expect(ws.calls().compiled).toEqual(['src/gtest_main.cc']);
  for (const program of ['myapp/bin/tools/main', 'gtest/bin/tools/sample1'])
    expect(ws.run(program)).toContain('Edited main()');
});

test('LevelDB (C++) builds with one directive file, and its tests pass', () => {
  const app = fromNpm('leveldown@5.6.0', 'package/deps/leveldb/leveldb-1.20', {
    'config.ini': `project_name = leveldb\nsrc_dir = .\ninclude_dirs = .\ncflags = -DLEVELDB_PLATFORM_POSIX -DOS_LINUX -std=c++11 -g0\nlibraries = leveldb, pthread`,
    'leveldb.lana.h': directives(
      'unit-name(leveldb)',
      'kind(static)',
      'sources(**/*.cc, !**/*_test.cc, !db/db_bench.cc, !db/leveldbutil.cc)',
    ),
  });
  const tests = ['db/c_test', 'db/log_test', 'db/write_batch_test', 'util/coding_test'];
  app.lana('build', ...tests);
  app.env.TEST_TMPDIR = app.top;
  expect(sourceCount(app, 'leveldb')).toBeGreaterThanOrEqual(30);
  for (const name of tests) expect(app.exec([app.path(`bin/${name}`)]).output).toMatch(/PASS(?:ED \d+ tests)?\n$/);
});

test('libsodium (C) builds from a config.ini alone, and its tests pass', () => {
  const tests = ['auth', 'hash', 'secretbox', 'scalarmult'];
  const entries = tests.map(
    (name) => `name = ${name}\nsources = test/default/${name}.c\nlibraries = sodium\ninclude_dirs = test/quirks`,
  );
  const app = fromNpm('sodium-native@2.4.9', 'package/libsodium', {
    'config.ini': `include_dirs = src/libsodium/include, src/libsodium/include/sodium\ncflags = -DCONFIGURED=1 -w -g0
[dependencies]\nname = version\ninputs = builds/msvc/version.h\noutputs = src/libsodium/include/sodium/version.h
build_cmds = cp builds/msvc/version.h src/libsodium/include/sodium/
[shared_libs]\nname = sodium\nsources = src/**/*.c\n[tools]\n${entries.join('\n')}`,
  });
  app.lana('build');
  expect(sourceCount(app, 'lib/sodium')).toBeGreaterThanOrEqual(30);
  for (const name of tests) {
    app.exec([app.path(`bin/tools/${name}`)], { cwd: 'test/default' });
    expect(app.read(`test/default/${name}.res`)).toBe(app.read(`test/default/${name}.exp`));
  }
});
