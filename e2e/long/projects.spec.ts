// Projects that nobody here wrote, from Debian's source packages. Their own builds say which tests must pass.
import { readFileSync } from 'node:fs';
import { REPOSITORY } from '../support/sandbox';
import { Workspace } from '../support/workspace';

/** A workspace with the package in `app/`, and a second copy in `../own` for its own build. */
function fromDebian(name: string) {
  const ws = new Workspace();
  ws.patience = 3_000_000;
  // Debug information would double the time.
  Object.assign(ws.env, { CFLAGS: '-g0', CXXFLAGS: '-g0', PYTHONDONTWRITEBYTECODE: '1' });
  ws.sh(`mkdir -p ../apt/{lists/partial,cache}; cd ../apt; . /etc/os-release
    apt-get indextargets --no-release-info --format 'deb-src $(REPO_URI) $(RELEASE) main' | grep " $VERSION_CODENAME " | sort -u > sources.list
    apt="apt-get -qq -o Dir::Etc::SourceList=$PWD/sources.list -o Dir::Etc::SourceParts=- -o Dir::State::Lists=$PWD/lists -o Dir::Cache=$PWD/cache"
    $apt update; $apt source ${name}; cp -a */debian/.. ../own; mv "$(dirname */debian)" ../workspace/app`);
  return ws.commit();
}

function ported(name: string, port: string) {
  return fromDebian(name).write({ 'app/config.ini': readFileSync(`${REPOSITORY}/examples/ports/${port}.ini`) });
}

const lana = (ws: Workspace, ...args: string[]) => ws.exec(['lana', ...args], { cwd: 'app' }).output;

function buildOwn(ws: Workspace, defines: string[], ...targets: string[]) {
  ws.sh(
    `cmake -S ../own -B ../built -G Ninja -DCMAKE_BUILD_TYPE=None ${defines.join(' ')}; ninja -C ../built ${targets.join(' ')}`,
  );
}

/** The names of the tests that passed, by a JUnit report. */
function passed(ws: Workspace, report: string): string[] {
  const cases = ws.read(report).split('<testcase ').slice(1);
  return cases
    .flatMap((text) => (/<(?:failure|error|skipped)/.test(text) ? [] : /name="(?:tests\/)?(.*?)"/.exec(text)![1]))
    .sort();
}

/** Builds through Nx what `lana` has built, after the outputs are gone and one source has changed. */
function throughNx(ws: Workspace, source: string) {
  ws.write({ 'app/bin': null }).append(`app/${source}`, '\n');
  expect(ws.nx('run-many', '-t', 'build')).toContain(`Compiling app/${source}`);
}

/** Has the next build compile everything anew, in groups. */
function withUnity(ws: Workspace) {
  return ws.write({ 'app/build': null, 'app/config.ini': `unity = auto\ncache = false\n${ws.read('app/config.ini')}` });
}

const GROUP = /Compiling \S+, \S+, /;

function expectOnlyConfig(ws: Workspace) {
  expect(ws.sh('git status --porcelain')).toBe('?? app/config.ini');
}

test('Lua is ported', () => {
  const ws = ported('lua5.4', 'lua');
  const sum = () =>
    ws.sh(
      `cd app; echo 'print(string.format("%d", 2^10 + #"abc"))' | bin/tools/luac -o ../../x -; bin/tools/lua ../../x`,
    );
  ws.nx('run-many', '-t', 'build', 'test');
  expect(sum()).toBe('1027');
  lana(ws, 'clean');
  expect(lana(ws, 'test', '-v')).toMatch(/^Lua 5\.4\.\d+ /m);
  lana(ws, 'install', '--prefix', '../../tree');
  expectOnlyConfig(ws);
  ws.write({
    '../embed.c':
      '#include <lauxlib.h>\nint main(void) { lua_State* L = luaL_newstate(); luaL_dostring(L, "return 6 * 7"); return lua_tointeger(L, -1) != 42; }',
  });
  ws.sh('cd ..; gcc embed.c $(PKG_CONFIG_PATH=tree/lib/pkgconfig pkg-config --cflags --libs lua) -o embed; ./embed');
  expect(sum()).toBe('1027');
});

test('libuv is ported', () => {
  const ws = ported('libuv1', 'libuv');
  ws.env.UV_RUN_AS_ROOT = '1';
  // Its tests listen on every address and call outside hosts, so they get a network of their own with loopback alone.
  const alone = (command: string, cwd: string) =>
    ws.try(
      ['unshare', '--map-root-user', '--net', 'sh', '-c', `PATH=$PATH:/usr/sbin; ip link set lo up && ${command}`],
      { cwd },
    ).output;
  const ok = (output: string) => [...output.matchAll(/^ok \d+ - (\w+)$/gm)].map(([, name]) => name);
  buildOwn(ws, [], 'uv_run_tests');
  const expected = ok(alone('../built/uv_run_tests', '../own'));
  expect(expected.length).toBeGreaterThan(300);
  lana(ws, 'build', 'tests/uv');
  expectOnlyConfig(ws);
  const ours = ok(alone('lana test -v', 'app'));
  // Some measure time, and get a second try.
  const again = (name: string) => alone(`lana test -- ${name}`, 'app').includes('PASS tests/uv');
  expect(expected.filter((name) => !ours.includes(name) && !again(name))).toEqual([]);
  throughNx(ws, 'src/timer.c');
  expect(alone('nx test tests-uv -- timer', '.')).toContain('Successfully ran target test');
  lana(
    ws,
    'build',
    '--config',
    ws.write({ '../windows.ini': `platform = windows\n${ws.read('app/config.ini')}` }).path('../windows.ini'),
  );
  expect(ws.sh('x86_64-w64-mingw32-objdump -p app/bin/lib/libuv.dll')).toContain('uv_run');
});

test('yaml-cpp is ported', () => {
  const ws = ported('yaml-cpp', 'yaml-cpp');
  const count = (output: string) => Number(/\[ {2}PASSED {2}\] (\d+) tests/.exec(output)?.[1]);
  buildOwn(ws, [], 'yaml-cpp-tests');
  const expected = count(ws.sh('../built/test/yaml-cpp-tests'));
  expect([expected > 900, count(lana(ws, 'test', '-v'))]).toEqual([true, expected]);
  expectOnlyConfig(ws);
  throughNx(ws, 'src/null.cpp');
  expect(ws.nx('test', 'tests-all')).toContain('Testing tests/all');
  expect(ws.sh(`echo '{a: [1, 2]}' | app/bin/util/parse`)).toBe('{a: [1, 2]}');
  const grouped = lana(withUnity(ws), 'test', '-v');
  expect([GROUP.test(grouped), count(grouped)]).toEqual([true, expected]);
});

test.each<[string, string, string[], string, Record<string, string>]>([
  ['Ninja', 'ninja-build', [], 'src/version.cc', { NinjaTest: 'ninja_test' }],
  ['fmt', 'fmtlib', [], 'src/os.cc', {}],
  ['GoogleTest', 'googletest', ['-Dgtest_build_tests=ON'], 'googletest/src/gtest_main.cc', {}],
])('%s is imported', (_, name, defines, source, renamed) => {
  const ws = fromDebian(name);
  buildOwn(ws, defines);
  ws.try(['ctest', '--output-junit', `${ws.top}/own.xml`], { cwd: '../built' });
  const expected = passed(ws, '../own.xml').map((test) => renamed[test] ?? test);
  expect(expected.length).toBeGreaterThan(0);
  ws.nx('g', 'lana:import', 'app', ...defines.map((define) => `--define=${define.slice(2)}`));
  const generated = ws.read('app/config.ini');
  ws.write({ 'app/config.ini': null, '../built': null });
  lana(ws, 'import', 'cmake', ...defines);
  expectOnlyConfig(ws);
  expect([ws.read('app/config.ini'), /(?:^|[\s=,'"]|-[IL])\/\w/m.exec(generated)]).toEqual([generated, null]);

  ws.write({ '../tools/cmake': '#!/bin/sh\nexit 1\n', '../tools/ctest': '#!/bin/sh\nexit 1\n' });
  lana(ws, 'build');
  ws.try(['lana', 'test', '-k', '--junit', '../../lana.xml'], { cwd: 'app' });
  expect(passed(ws, '../lana.xml')).toEqual(expect.arrayContaining(expected));
  throughNx(ws, source);
  ws.try(['nx', 'run-many', '-t', 'test', '--junit=../nx.xml']);
  expect(passed(ws, '../nx.xml')).toEqual(expect.arrayContaining(expected));
  // The others have few sources to a unit.
  if (name === 'ninja-build') expect(lana(withUnity(ws), 'test')).toMatch(GROUP);
});
