// Files and folders that move while a step runs, as in a checkout. No record, cached object or entry of Nx's may then
// claim a state that the tool did not read: neither the new one, nor the old one when that comes back.
import { App, type Door } from '../support/doors';
import { define, installArchive, makeSysroot } from '../support/native';
import { Sandbox, until, type Files } from '../support/sandbox';
import { CONFIG, defines, directives, prints } from '../support/sources';

interface Move {
  config?: string;
  /** What the source has above its `main`, which prints N. That is 1 before the move, and 2 after it. */
  above?: string;
  files: Files;
  prepare?: string;
  forth: string;
  back: string;
}

const VERSIONS = { 'v1/inc/n.h': define('N', 1), 'v2/inc/n.h': define('N', 2) };
const PROBE = '#if __has_include(<extra/flag.h>)\n#define N 1\n#else\n#define N 2\n#endif';
const SHADOWED = { 'first/n.h': define('N', 1), 'second/n.h': define('N', 2) };
const SWAP = { prepare: 'mv v1 sdk', forth: 'mv sdk v1; mv v2 sdk', back: 'mv sdk v2; mv v1 sdk' };

const MOVES: Record<string, Move> = {
  'a folder is swapped': { config: 'include_dirs = sdk/inc', files: VERSIONS, ...SWAP },
  'a folder is swapped, and then written to': {
    config: 'include_dirs = sdk/inc',
    files: VERSIONS,
    ...SWAP,
    forth: `${SWAP.forth}; touch sdk/$$`,
    back: `${SWAP.back}; touch sdk/$$`,
  },
  "a folder's symlink moves": {
    config: 'cflags = -isystem sdk/inc',
    files: VERSIONS,
    prepare: 'ln -s v1 sdk',
    forth: 'ln -sfn v2 sdk',
    back: 'ln -sfn v1 sdk',
  },
  "a symlink behind a header's symlink moves": {
    config: 'include_dirs = first',
    files: VERSIONS,
    prepare: 'mkdir first links; ln -s ../v1 links/sdk; ln -s ../links/sdk/inc/n.h first/n.h',
    forth: 'ln -sfn ../v2 links/sdk',
    back: 'ln -sfn ../v1 links/sdk',
  },
  'a header that hides another goes': {
    config: 'include_dirs = first, second',
    files: SHADOWED,
    forth: 'mv first/n.h away',
    back: 'mv away first/n.h',
  },
  'the same under ccache': {
    config: 'include_dirs = first, second\nlauncher = ccache',
    files: SHADOWED,
    forth: 'mv first/n.h away',
    back: 'mv away first/n.h',
  },
  'a folder comes, with a header that hides another': {
    config: 'include_dirs = sdk/inc, v1/inc',
    files: VERSIONS,
    forth: 'mv v2 sdk',
    back: 'mv sdk v2',
  },
  'a header that is only probed for goes with its folder': {
    config: 'include_dirs = first',
    above: PROBE,
    files: { 'first/extra/flag.h': '' },
    forth: 'mv first/extra away',
    back: 'mv away first/extra',
  },
  'a header that is only probed for comes': {
    config: 'include_dirs = first',
    above: PROBE.replace('#if ', '#if !'),
    files: { 'first/extra/other.h': '', away: '' },
    forth: 'mv away first/extra/flag.h',
    back: 'mv first/extra/flag.h away',
  },
  // Lana takes -MMD out of the command, and for that puts the file's words in its place.
  'a response file changes': {
    config: 'cflags = @flags -MMD',
    above: '',
    files: { flags: '-DN=1' },
    forth: 'echo -DN=2 > flags',
    back: 'echo -DN=1 > flags',
  },
  "a folder among the system's is swapped": {
    config: 'cflags = --sysroot=../../sysroot',
    above: '#include <sdk/inc/n.h>',
    files: VERSIONS,
    prepare: 'mkdir -p $SYSTEM; mv v1 $SYSTEM/sdk; mv v2 $SYSTEM',
    forth: `cd $SYSTEM; ${SWAP.forth}`,
    back: `cd $SYSTEM; ${SWAP.back}`,
  },
};

/** Shell lines for the spy, which run the script `name` once: in the first call that matches `pattern`. */
const once = (name: string, pattern = '*src/main.cpp*') =>
  `case "$*" in ${pattern}) if mv ../../${name} ../../taken 2> /dev/null; then sh -e ../../taken; fi;; esac`;

function setUp(door: Door, { config, above = '#include <n.h>', files, prepare = '' }: Move) {
  const app = new App(door, { 'config.ini': `${CONFIG}${config}`, 'src/main.cpp': prints('N', above), ...files });
  app.spy({ before: once('before'), after: once('after') });
  Object.assign(app.env, {
    SYSTEM: `${makeSysroot(app)}/usr/local/include`,
    CCACHE_DIR: `${app.top}/ccache`,
    CCACHE_SLOPPINESS: 'include_file_ctime,include_file_mtime',
  });
  app.sh(`cd app; ${prepare}`);
  return app;
}

/** What the program prints after a build, and after one that starts from the caches alone. */
function printed(app: App) {
  const [first] = app.values('app');
  app.sh('rm -rf app/build app/bin');
  return [first, ...app.values('app')];
}

function expectBothStates(door: Door, move: Move, moment: string) {
  const app = setUp(door, move).write({ [`../${moment}`]: move.forth });
  app.try(door === 'lana' ? ['lana', 'build'] : ['nx', 'build', 'app'], { cwd: 'app' });
  expect([app.has(`../${moment}`), printed(app)]).toEqual([false, [2, 2]]);
  app.sh(`cd app; ${move.back}`);
  expect(printed(app)).toEqual([1, 1]);
}

describe.each(Object.entries(MOVES))('%s', (name, move) => {
  // A cache in front of the compiler files what it reads under the state that Lana saw before.
  const moments = process.env.LANA_LONG ? ['before', 'after'] : /ccache/.test(name) ? ['before'] : ['after'];
  test.each(moments)('just %s the compiler reads', (moment) => expectBothStates('lana', move, moment));
});

test.each(Object.entries(MOVES).filter(([name]) => !/ccache/.test(name)))(
  '%s, and that is undone before the compiler ends',
  (_, move) => {
    const app = setUp('lana', move).write({ '../before': move.forth, '../after': move.back });
    app.try(['lana', 'build'], { cwd: 'app' });
    expect([app.has('../after'), printed(app)]).toEqual([false, [1, 1]]);
  },
);

const THROUGH_NX = process.env.LANA_LONG ? /./ : /^a folder is swapped$/;

test.each(Object.keys(MOVES).filter((name) => THROUGH_NX.test(name)))('through Nx, %s', (name) =>
  expectBothStates('nx with the daemon', MOVES[name], 'before'),
);

// Nx hashes a task before it starts, and by then a task before it may have moved things.
test.each(['a header that is only probed for comes', "a folder among the system's is swapped"])(
  'between the keys and a compile, %s',
  (name) => {
    const { forth, back } = MOVES[name];
    const app = setUp('nx unbatched, with no daemon', MOVES[name]);
    const move = `require('child_process').execSync(${JSON.stringify(forth)}, { cwd: '${app.root}/app' })`;
    const isExecutor = "process.env.NX_TASK_TARGET_TARGET === 'compile'";
    app.write({ '../move.js': `if (${isExecutor}) ${move};` }).env.NODE_OPTIONS = `--require ${app.top}/move.js`;
    expect(app.buildFails()).toContain('changed during the build');
    delete app.env.NODE_OPTIONS;
    app.sh(`cd app; ${back}`);
    expect(app.values('app')).toEqual([1]);
  },
);

test('a folder of libraries is swapped during a link', () => {
  const app = new App('lana', {
    'config.ini': `${CONFIG}lib_search_paths = sdk`,
    'src/main.cpp': prints('n()', `${directives('unit-name(app)', 'link(n)')}int n();`),
  });
  installArchive(app, 'workspace/app/sdk', 'n', 1);
  installArchive(app, 'workspace/app/v2', 'n', 2);
  app.spy({ before: once('before', '*main.cpp.o\\ *-ln*'), after: once('after', '*main.cpp.o\\ *-ln*') });
  app.write({ '../before': SWAP.forth, '../after': SWAP.back });
  expect([app.values('app'), app.has('../after')]).toEqual([[1], false]);
});

test("a compiler whose symlink moves leaves no object under the other compiler's name", () => {
  const compiler = (n: number) => `#!/bin/sh\nexec /usr/bin/g++ -DN=${n} "$@"\n`;
  const app = new App('lana', {
    'config.ini': `${CONFIG}compiler = sdk/c++\nlauncher = ./launch`,
    launch: `#!/bin/sh\n${once('before')}\nexec "$@"\n`,
    'v1/c++': compiler(1),
    'v2/c++': compiler(2),
    'src/main.cpp': prints('N'),
  });
  app.write({ '../before': 'ln -sfn v2 sdk' }).sh('ln -s v1 app/sdk');
  expect(app.values('app')).toEqual([2]);
  app.sh('ln -sfn v1 app/sdk');
  expect(printed(app)).toEqual([1, 1]);
});

test('a precompiled header is not used for later sources once one of its headers has changed', () => {
  const app = new App('lana', {
    'config.ini': `${CONFIG}pch = src/all.h\njobs = 1`,
    'src/all.h': define('N', 1),
    'src/main.cpp': prints('N + a() + b()', 'int a(), b();'),
    'src/a.cpp': defines('a', '10 * N'),
    'src/b.cpp': defines('b', '100 * N'),
  });
  app.spy({ after: once('after', '*"-c src/"*') }).write({ '../after': 'echo "#define N 2" > src/all.h' });
  app.build();
  expect(printed(app)).toEqual([222, 222]);
});

test('a file that comes beside the headers costs no second compile', () => {
  const app = setUp('lana', { ...MOVES['a header that hides another goes'], above: '#include <n.h>\n#include <new>' });
  app.write({ '../after': 'touch first/.n.h.swp src/notes.txt' }).build();
  expect([app.has('../after'), app.calls().compiled]).toEqual([false, ['src/main.cpp']]);
});

test('Ctrl-C ends a build that is still being planned', async () => {
  const app = new Sandbox({ 'src/main.cpp': prints(1) });
  app.spy({ before: 'echo $$ > ../pid; while [ -e ../calls ]; do sleep 0.1; done' });
  const build = app.start(['lana', 'build']);
  let ended = false;
  void build.ended.then(() => (ended = true));
  await until(() => app.has('../pid'), build.output);
  // Only Lana gets it, so the compiler that it is waiting for never answers.
  process.kill(build.pid, 'SIGINT');
  await until(() => ended);
  expect(app.has('bin')).toBe(false);
});
