// Options, checks, conditions, configured headers and stacked profiles.
import { App, NX_IF_LONG, longTest } from '../support/doors';
import { define, installArchive } from '../support/native';
import { Sandbox, until } from '../support/sandbox';
import { CONFIG, defines, directives, OPTIMIZED, prints, under } from '../support/sources';
import { allCached, shareCache, Workspace } from '../support/workspace';

const orZero = (...names: string[]) => names.map((name) => `#ifndef ${name}\n#define ${name} 0\n#endif\n`).join('');
const answers = (app: Sandbox, ...args: string[]) =>
  JSON.parse(app.exec(['lana', 'options', '--json', ...args]).stdout).checks;
const SANITIZED =
  '#ifdef __SANITIZE_ADDRESS__\n#define ASAN 10\n#else\n#define ASAN 0\n#endif\n#ifdef __OPTIMIZE__\n#define FAST 1\n#else\n#define FAST 0\n#endif\n';

describe.each(NX_IF_LONG)('through %s', (door) => {
  const profile = (name: string) => (door === 'lana' ? ['--profile', name] : ['-c', name]);

  test('an option chooses sources, flags and libraries, also in a used project', () => {
    const app = new App(door, {
      'config.ini': `${CONFIG}uses = ../core\n[options]\nbackend = epoll\nlevel = 1\n[profile.small]\noptions = backend = poll, extra=off`,
      '../core/config.ini': 'project_name = core\ncflags[extra] = -DEXTRA=100\n[options]\nextra = true',
      '../core/src/core.cpp': defines('core', 'EXTRA', directives('kind(static)') + orZero('EXTRA')),
      'src/epoll.cpp': defines('backend', 10, directives('kind(static)')),
      'src/poll.cpp': defines('backend', 20, directives('kind(static)')),
      'src/main.cpp': prints(
        'LEVEL + backend() + core()',
        `${directives('cflags(-DLEVEL={level})', 'link[backend=epoll](epoll)', 'link[backend!=epoll, unix](poll)', 'link(core:core)')}int backend(), core();`,
      ),
    });
    const built = (...args: string[]) => (app.build(...args), app.run('app/bin/main'));
    expect([
      built(),
      built('-D', 'level=2', '--define', 'extra=no'),
      built(...profile('small')),
      built('--define=backend=poll'),
      built(),
    ]).toEqual(['111', '12', '21', '121', '111']);
    const { command, cwd } = { lana: { command: ['lana', 'build'], cwd: 'app' } }[door] ?? {
      command: ['nx', 'build', 'main'],
      cwd: '.',
    };
    expect(app.fails([...command, '-D', 'levle=2'], cwd)).toContain('Unknown option: levle (did you mean level?)');
    expect(app.fails([...command, '-D', 'extra=flase'], cwd)).toContain('The option extra is true or false');
  });

  test('installing a header or a library changes the answer, and removing it does', () => {
    const app = new App(door, {
      'config.ini': `${CONFIG}config_header = config.h\ninclude_dirs = ../ignored\nlib_search_paths = ../ignored\nlibraries[HAVE_EXT] = ext
[checks]\nHAVE_SDK_H = header(sdk.h)\nHAVE_EXT = compiles(checks/ext.cpp, -lext)`,
      'checks/ext.cpp': 'int ext();\nint main() { return ext(); }',
      'src/main.cpp': prints('HAVE_SDK_H + 10 * HAVE_EXT', `#include <config.h>\n${orZero('HAVE_SDK_H', 'HAVE_EXT')}`),
    });
    expect([app.values('app'), app.values('app')]).toEqual([[0], [0]]);
    expect(app.write({ 'ignored/sdk.h': '#include <inner.h>' }).values('app')).toEqual([0]);
    expect(app.write({ 'ignored/inner.h': '' }).values('app')).toEqual([1]);
    installArchive(app, 'workspace/ignored', 'ext', 1);
    expect(app.values('app')).toEqual([11]);
    expect(app.change({ 'checks/ext.cpp': 'int absent();\nint main() { return absent(); }' }).values('app')).toEqual([
      1,
    ]);
    expect(app.write({ ignored: null }).values('app')).toEqual([0]);
  });

  test('a template is filled, and goes when config.ini no longer names it', () => {
    const app = new App(door, {
      'config.ini': `${CONFIG}config_header = config.h\nconfigure = include/app/version.h.in, src/number.cpp.in\n[options]\nMAJOR = 3\nLOUD = on\nQUIET = off`,
      'include/app/version.h.in':
        '#define VERSION @MAJOR@\n#cmakedefine01 LOUD\n#  cmakedefine QUIET\n#cmakedefine UNHEARD_OF 1\n',
      'src/number.cpp.in': 'int number() { return ${MAJOR} * 100; }',
      'src/main.cpp': prints(
        'number() + VERSION * 10 + LOUD + QUIET + UNHEARD_OF',
        `${directives('sources(number.cpp.in)')}#include <app/version.h>\n${orZero('QUIET', 'UNHEARD_OF')}int number();`,
      ),
    });
    expect(app.values('main')).toEqual([331]);
    expect(app.edit('app/include/app/version.h.in', '@MAJOR@', '5').values('main')).toEqual([351]);
    app.build('-D', 'major=4', ...profile('release'));
    expect(app.run('app/bin/main')).toBe('451');
    expect(app.edit('app/config.ini', 'include/app/version.h.in, ', '').buildFails()).toContain(
      'app/version.h: No such file',
    );
  });

  test('profiles stack and inherit, and a used project follows', () => {
    const app = new App(door, {
      'config.ini': `${CONFIG}uses = ../core\n[profile.ci]\ninherits = release, asan\ncflags = -include ci.h`,
      'ci.h': define('CI', 100),
      '../core/config.ini': 'project_name = core',
      '../core/src/core.cpp': defines(
        'core',
        'CI + ASAN + FAST',
        directives('kind(shared)') + SANITIZED + orZero('CI'),
      ),
      'src/main.cpp': prints(
        'core() * 1000 + CI + ASAN + FAST',
        `${directives('link(core:core)')}${SANITIZED}${orZero('CI')}int core();`,
      ),
    });
    app.env.ASAN_OPTIONS = 'detect_leaks=0';
    const built = (name: string) => (app.build(...profile(name)), app.run('app/bin/main'));
    expect(['ci', 'release,asan', 'asan', 'asan,release', 'debug'].map(built)).toEqual([
      '111111',
      '11011',
      '10010',
      '11011',
      '0',
    ]);
    expect(
      app.fails(
        door === 'lana' ? ['lana', 'build', '--profile=release,asna'] : ['nx', 'build', 'main', '-c', 'release,asna'],
        'app',
      ),
    ).toContain('did you mean asan?');
  });

  test('a flag under a profile or a compiler counts, though the plain commands stay', () => {
    const source = (value: number) => ({
      'src/main.cpp': prints(
        'A + B',
        directives(`cflags[release](-DA=${value})`, 'cflags[clang](-DB=10)', 'cflags[gcc, !aarch64](-DB=20)') +
          orZero('A'),
      ),
    });
    const app = new App(door, { 'config.ini': CONFIG, ...source(1) });
    const built = (...args: string[]) => (app.build(...args), app.run('app/bin/main'));
    expect([built(), built(...profile('release'))]).toEqual(['20', '21']);
    app.change(source(2)).write({ '../tools/c++': '#!/bin/sh\nexec clang++ "$@"\n' });
    expect(built(...profile('release'))).toBe('22');
    app.env.CXX = 'c++';
    expect(built()).toBe('10');
  });
});

const CHECKS = `[options]
posix = unistd
[checks]
HAVE_UNISTD_H = header({posix}.h)
HAVE_NOTHING_H = header(nothing.h)
HAVE_OPTIONAL = header(optional)
HAVE_STRDUP = function(strdup, string.h)
HAVE_ERRNO = function(errno, errno.h)
HAVE_FORK = function(fork)
HAVE_NOTHING = function(nothing, string.h)
HAVE_CBRT = function(cbrt, math.h, -lm)
HAVE_BARE_CBRT = function(cbrt, math.h)
HAVE_AVX2 = flag(-mavx2)
HAVE_NO_SHADOW = flag(-Wno-shadow)
HAVE_NO_NOTHING = flag(-Wno-nothing-at-all)
HAVE_RTTI = flag(-fno-rtti)
HAVE_HARDENING = flag(-Werror=format-security)
HAVE_GC = flag(-Wl,--gc-sections)
HAVE_NO_LINKER_FLAG = flag(-Wl,--nothing-at-all)
HAVE_ATOMICS = compiles(checks/atomics.c)
SIZEOF_LONG = sizeof(long)
SIZEOF_PAIR = sizeof(std::pair<char, short>, utility)
SIZEOF_NOTHING = sizeof(struct nothing)
`;
const ATOMICS = {
  'checks/atomics.c': '#include <stdatomic.h>\nint main(void) { atomic_int n = 0; int unused; return n; }',
};
const ON_LINUX = {
  HAVE_UNISTD_H: true,
  HAVE_NOTHING_H: false,
  HAVE_OPTIONAL: true,
  HAVE_STRDUP: true,
  HAVE_ERRNO: true,
  HAVE_FORK: true,
  HAVE_NOTHING: false,
  HAVE_CBRT: true,
  HAVE_BARE_CBRT: false,
  HAVE_AVX2: process.arch === 'x64',
  HAVE_NO_SHADOW: true,
  HAVE_NO_NOTHING: false,
  HAVE_RTTI: true,
  HAVE_HARDENING: true,
  HAVE_GC: true,
  HAVE_NO_LINKER_FLAG: false,
  HAVE_ATOMICS: true,
  SIZEOF_LONG: '8',
  SIZEOF_PAIR: '4',
  SIZEOF_NOTHING: false,
};

test.each([
  ['toolchain = gcc', ON_LINUX],
  ['toolchain = clang', ON_LINUX],
  ['platform = windows', { ...ON_LINUX, HAVE_AVX2: true, HAVE_FORK: false, HAVE_BARE_CBRT: true, SIZEOF_LONG: '4' }],
])("with %s, every kind of check answers, whatever the project's own flags and libraries", (setting, expected) => {
  const app = new Sandbox({
    'config.ini': `${setting}\ncflags = -Werror -flto\nlibraries = own\nldflags = -Wl,-Map=app.map\n${CHECKS}`,
    'src/own.c': directives('kind(static)'),
    ...ATOMICS,
  });
  expect(answers(app)).toEqual(expected);
  expect(app.sh('ls')).toBe('checks\nconfig.ini\nsrc');
});

test('a compiler that can compile nothing is an error, and no row of false answers', () => {
  const app = new Sandbox({
    'config.ini': 'cflags = -bogus\n[checks]\nA = header(stdio.h)',
    'src/main.cpp': prints(1),
  });
  expect(app.fails(['lana', 'options'])).toMatch(/config.ini:3: No check can be answered[^]*-bogus/);
});

test('checks run side by side and once, and an option recompiles only what reads it', () => {
  const app = new Sandbox({
    'config.ini':
      'jobs = 2\nconfig_header = config.h\n[options]\nbackend = epoll\n[checks]\nA = header(vector)\nB = header(string)',
    'src/main.cpp': prints('BACKEND_EPOLL + other()', `#include "config.h"\n${orZero('BACKEND_EPOLL')}int other();`),
    'src/other.cpp': defines('other', 10),
  });
  // Each check waits until the other has started.
  app.spy({
    before:
      'case "$*" in *lana-checks-*) touch ../started.$$; for n in $(seq 300); do [ $(ls ../started.* | wc -l) = 2 ] && break; sleep .1; done; [ $n != 300 ] || exit 1;; esac',
  });
  app.lana('build');
  expect([app.run('bin/project'), answers(app)]).toEqual(['11', { A: true, B: true }]);
  app.calls();
  expect(app.lana('build', '-n', '-Dbackend=poll')).toMatch(/main.cpp: \S+config.h may change/);
  expect(app.lana('build', '-Dbackend=poll', '--explain')).toMatch(/main.cpp: \S+config.h changed/);
  expect([app.run('bin/project'), app.calls().all.length]).toEqual(['10', 2]);
  expect(app.lana('options', '-Dbackend=poll')).toMatch(
    /backend +poll +option, by default epoll\nA +true +header\(vector\)/,
  );
});

test('a check sees what setup has written, and lana watch sees a header arrive', async () => {
  const app = new Sandbox({
    'config.ini': `include_dirs = dependencies, ../sdk\ncflags[A] = -DA=1\ncflags[B] = -DB=10\n[checks]\nA = header(a.h)\nB = header(b.h)
[dependencies]\nname = a\ninputs = config.ini\nbuild_cmds = mkdir -p dependencies; touch dependencies/a.h`,
    'src/main.cpp': prints('A + B', orZero('A', 'B')),
    '../sdk/other.h': '',
  });
  const watch = app.start(['lana', 'watch', '--run']);
  await until(() => /^1$/m.test(watch.output()) && watch.output().includes('Watching'), watch.output);
  app.write({ '../sdk/b.h': '' });
  await until(() => /^11$/m.test(watch.output()), watch.output);
  process.kill(watch.pid, 'SIGINT');
  await watch.ended;
});

describe('under Nx', () => {
  const FILES = under('app', {
    'config.ini': `${CONFIG}discover = false\nconfigure = version.h.in\n[options]\nextras = false\n[checks]\nFAST = compiles(checks/fast.c, -Ichecks/more)
[unit.main]\nsources = main.cpp\ninclude-dirs[FAST] = fast\ninclude-dirs[!FAST] = slow\nlink[FAST] = quick\nsources[!FAST] = slow/speed.cpp
[unit.quick]\nkind = static\nsources = fast/speed.cpp\n[unit.extra]\nwhen = extras\nsources = extra.cpp`,
    'checks/fast.c': '#include "fast.h"\n#include <more.h>',
    'checks/more/more.h': '',
    'checks/fast.h': '',
    'version.h.in': '#include "base.h"\n#define VERSION @extras@',
    'include/base.h': define('BASE', 100),
    'main.cpp': prints('BASE + VERSION + speed()', '#include "speed.h"\n#include "version.h"'),
    'extra.cpp': prints(5),
    'fast/speed.h': 'int speed();',
    'slow/speed.h': 'int speed();',
    'fast/speed.cpp': defines('speed', 20),
    'slow/speed.cpp': defines('speed', 10),
  });

  test('the graph runs nothing, and affected takes every branch', () => {
    const ws = new Workspace(FILES);
    ws.write({ '../tools/gcc': '#!/bin/sh\ntouch "$0.ran"\n' }).spy().commit();
    expect(ws.projects()).toEqual(['app', 'extra', 'main', 'quick']);
    const selects = (name: string) => ws.affectedBy({ [`app/${name}`]: `${ws.read(`app/${name}`)}\n\n` }).join();
    expect(
      ['slow/speed.h', 'fast/speed.cpp', 'version.h.in', 'include/base.h', 'checks/more/more.h'].map(selects),
    ).toEqual(['main', 'main,quick', 'main', 'main', 'extra,main,quick']);
    expect([ws.calls().all, ws.has('../tools/gcc.ran'), ws.has('app/build')]).toEqual([[], false, false]);
  });

  longTest('checkouts and agents share the cache, and a unit is built only when its condition holds', async () => {
    const [one, two] = await shareCache(new Workspace(FILES), new Workspace(FILES, { name: 'elsewhere' }));
    one.nx('build', 'app');
    expect([one.run('app/bin/main'), one.has('app/bin/extra')]).toEqual(['120', false]);
    expect([two.agent({ projects: ['main'] }), two.run('app/bin/main')]).toEqual([[], '120']);
    two.write({ 'app/checks/fast.h': '#error' }).agent({ projects: ['main'] });
    expect(two.run('app/bin/main')).toBe('110');
    one.nx('build', 'app', '-D', 'extras');
    expect([one.run('app/bin/main'), one.run('app/bin/extra')]).toEqual(['121', '5']);
    expect([allCached(one.nx('build', 'main')), one.run('app/bin/main')]).toEqual([true, '120']);
  });

  longTest('a library that only a placeholder leads to is refused, and never linked stale', () => {
    const ws = new Workspace({
      'config.ini': `${CONFIG}[options]\nwhich = one\n[profile.other]\nbin_dir = bin`,
      'src/one.cpp': defines('which', 1, directives('kind(static)')),
      'src/two.cpp': defines('which', 2, directives('kind(static)')),
      'src/main.cpp': prints('which()', `${directives('link({which})')}int which();`),
    });
    ws.nx('build', 'app');
    expect(ws.fails(['nx', 'build', 'main', '-Dwhich=two'])).toContain('Write -D which=two');
    expect(ws.fails(['nx', 'build', 'main', '-D', 'which=two'])).toContain(
      'main.cpp:1: With these options main needs two',
    );
    ws.append('config.ini', '\noptions = which=two').nx('build', 'main', '-c', 'other');
    expect(ws.run('bin/main')).toBe('2');
  });

  test('two users that differ on a profile leave the used project as it is, and say so', () => {
    const user = (name: string, optimize: boolean) =>
      under(name, {
        'config.ini': `project_name = ${name}\nuses = ../core\n[profile.ci]\noptimize = ${optimize}`,
        [`src/${name}-main.cpp`]: prints('core()', `${directives('link(core:core)')}int core();`),
      });
    const core = defines(
      'core',
      'OPTIMIZED',
      directives('kind(static)') + OPTIMIZED.slice(0, OPTIMIZED.indexOf('extern')),
    );
    const ws = new Workspace({
      ...user('a', true),
      ...user('b', false),
      'core/config.ini': 'project_name = core',
      'core/src/core.cpp': core,
    });
    expect(ws.nx('build', 'a', '-c', 'ci')).toContain('differ on the profile ci');
    expect(ws.run('a/bin/a-main')).toBe('0');
  });
});

test("a used project's setup gets the options of its user's profile", () => {
  const app = new Sandbox({
    'config.ini': 'uses = ../core\n[profile.two]\noptions = level=2',
    'src/main.cpp': prints('LEVEL', '#include "../../core/level.h"'),
    '../core/config.ini':
      '[options]\nlevel = 1\n[dependencies]\nname = level\nbuild_cmds = echo "#define LEVEL {level}" > level.h',
  });
  app.lana('build', '--profile=two');
  expect(app.run('bin/project')).toBe('2');
});
