import { longTest } from '../support/doors';
import { CONFIG, defines, directives, prints, THREE_UNITS, under } from '../support/sources';
import { NX_JSON, Workspace } from '../support/workspace';

test('the graph has a node a unit, with edges and tags, and needs no compiler', () => {
  const ws = new Workspace({
    ...under('app', { ...THREE_UNITS, 'config.ini': `${CONFIG}[dependencies]\nname = hook\nbuild_cmds = touch ran\n` }),
    'web/config.ini': '[server]\nport = 80\n',
    'web/src/main.cpp': prints(1),
    'flask/config.ini': 'debug = true\nnot a key\n',
    'app/dependencies/x/config.ini': CONFIG,
    'app/dependencies/x/src/main.cpp': prints(1),
    '.gitignore': 'node_modules\n.nx\n',
  });
  ws.sh('mkdir -p ../tools; ln -s "$(which node)" ../tools/node');
  ws.env.PATH = ws.env.PATH!.split(':').slice(0, 2).join(':');
  expect(ws.projects()).toEqual(['app', 'lib-answer', 'tools-main', 'tools-user']);
  ws.nx('graph', '--file=graph.json');
  const { nodes, dependencies } = JSON.parse(ws.read('graph.json')).graph;
  expect(dependencies['tools-user']).toEqual([{ source: 'tools-user', target: 'lib-answer', type: 'implicit' }]);
  expect(nodes['lib-answer'].data).toMatchObject({
    tags: ['lana', 'lana:app'],
    targets: { build: { executor: 'lana:link-shared' } },
  });
  expect(ws.has('app/ran')).toBe(false);
});

test.each([true, false])('each unit gets its own result when one is broken (batch: %s)', (batch) => {
  const ws = new Workspace(
    under('app', { ...THREE_UNITS, 'src/tools/typo.cpp': prints(1, `\n${directives('depends-units(lib/answr)')}`) }),
    { batch },
  );
  ws.append('app/src/lib/answer.cpp', 'int broken = nonsense;\n');
  const output = ws.fails(['nx', 'run-many', '-t', 'build']);
  expect(output).toContain('app/src/tools/typo.cpp:2: Dependency not found: lib/answr (did you mean lib/answer?)');
  expect(output.match(/^app\/src\/lib\/answer.cpp:4:14: error/gm)).toHaveLength(1);
  expect(
    output
      .split('Failed tasks:')[1]
      .match(/[\w-]+:(?:compile|build)/g)!
      .sort(),
  ).toEqual(['lib-answer:compile', 'tools-typo:compile']);
  expect(ws.run('app/bin/tools/main')).toBe('1');
  expect(ws.has('app/bin/tools/user')).toBe(false);
});

test('cycles, clashes and a bad config.ini fail their own builds and leave the graph whole', () => {
  const ws = new Workspace({
    ...under('a', {
      'config.ini': 'cflags = -DA',
      'src/tools/main.cpp': prints(1, directives('link(m)')),
      'src/fine.cpp': prints(2),
    }),
    ...under('b', { 'config.ini': 'cflags = -DB', 'src/tools/main.cpp': prints(1, directives('link(m)')) }),
    ...under('c', { 'config.ini': '\ndebug = maybe', 'src/main.cpp': prints(1) }),
    ...under('d', {
      'config.ini': 'cflags = -DD',
      'src/x.cpp': directives('shared(true)', 'link(y)'),
      'src/y.cpp': directives('shared(true)', 'link(x)'),
    }),
  });
  ws.write(under('e', { 'config.ini': 'ldflags = @flags', flags: '"open', 'src/main.cpp': prints(1) }));
  ws.write({
    'a/src/typo.cpp': prints(1, '// build-directive: unit-name(tools/meant'),
    'a/src/pattern.cpp': prints(3, directives('unit-name(!*)')),
    'web/project.json': JSON.stringify({ name: 'web', implicitDependencies: ['tools-meant'] }),
  });
  ws.sh('truncate -s 300M e/src/huge.cpp');
  const output = ws.fails(['nx', 'run-many', '-t', 'build']);
  expect(output).toContain('e/src/huge.cpp: This file is over 256 MiB');
  expect(output).toContain('named tools-main: a/src/tools/main.cpp:1 and b/src/tools/main.cpp:1. Set name_prefix');
  expect(output).toContain('c/config.ini:2: Bad value for debug');
  expect(output).toContain('d/src/y.cpp:2: Dependency cycle: x -> y -> x');
  expect(output).toContain('a/src/typo.cpp:1: Failed to parse directive');
  expect([ws.run('a/bin/fine'), ws.run('a/bin/!*')]).toEqual(['2', '3']);
  expect(ws.has('a/bin/tools/main')).toBe(false);
});

longTest('projects with no directives are one node each, also at the root', () => {
  const ws = new Workspace({
    'config.ini': 'project_name = top',
    'src/main.cpp': prints('one()', 'int one();'),
    'src/one.cpp': defines('one', 1),
    ...under('solo', { 'config.ini': 'optimize = true', 'src/main.cpp': prints(2) }),
    ...under('tiny', {
      'config.ini': 'project_name = tiny',
      'src/three.cpp': defines('three', 3),
      'tests/three.cpp': 'int three();\nint main() { return three() - 3; }',
    }),
    ...under('core', {
      'config.ini': 'project_name = core',
      'src/core.cpp': defines('four', 4, directives('kind(static)')),
      'src/cli.cpp': prints('four()', `${directives('link(core)')}int four();`),
    }),
  });
  expect(ws.projects()).toEqual(['cli', 'core', 'solo', 'tests-three', 'tiny', 'top']);
  ws.nx('run-many', '-t', 'build', 'test');
  expect(['bin/top', 'solo/bin/project', 'core/bin/cli'].map((program) => ws.run(program))).toEqual(['1', '2', '4']);
  expect(ws.has('tiny/bin/lib/tiny.so')).toBe(true);
  expect(ws.commit().affectedBy({ 'solo/src/main.cpp': prints(5) })).toEqual(['solo']);
});

longTest('-c and the overrides reach all that a unit depends on', () => {
  const answer =
    '#if defined __clang__\n#define ANSWER 4\n#elif defined OWN\n#define ANSWER 3\n#elif defined __OPTIMIZE__\n#define ANSWER 2\n#else\n#define ANSWER 1\n#endif\nint answer();\n';
  const ws = new Workspace(
    under('app', {
      ...THREE_UNITS,
      'include/answer.h': answer,
      'config.ini': `${CONFIG}[profile.own]\ncflags = -DOWN\nbin_dir = bin/own\n`,
    }),
  ).spy();
  const value = (...args: string[]) => (ws.nx('build', 'tools-user', ...args), ws.run('app/bin/tools/user'));
  expect([value(), value('-c', 'release')]).toEqual(['1', '2']);
  ws.calls();
  expect([value(), value('-c', 'debug'), value('-c', 'release')]).toEqual(['1', '1', '2']);
  expect(ws.calls().compiled).toEqual([]);
  expect([value('--optimize'), value('--compiler=clang++'), value('--static')]).toEqual(['2', '4', '1']);
  expect(ws.sh('readelf -d app/bin/tools/user')).toContain('no dynamic section');
  expect(ws.fails(['nx', 'build', 'tools-user', '-c', 'relase'])).toContain('(did you mean release?)');
  ws.nx('build', 'tools-user', '-c', 'own');
  ws.write({ 'app/bin': null, 'app/build': null }).calls();
  ws.nx('run', 'tools-user:build:own');
  expect([ws.run('app/bin/own/tools/user'), ws.calls().all]).toEqual(['3', []]);
});

test('run passes input and failure through, and clean leaves what is not its own', () => {
  const echo =
    '#include <stdio.h>\nint main(int, char** argv) { int n = 0; scanf("%d", &n); printf("got %d %s\\n", n, argv[1]); return n; }';
  const ws = new Workspace(under('app', { ...THREE_UNITS, 'src/tools/main.cpp': echo, 'bin/mine.sh': 'mine' }));
  const { code, output } = ws.try(['nx', 'run', 'app:run', '--', '--profile=x'], { input: '7' });
  expect([code, output]).toEqual([1, expect.stringContaining('got 7 --profile=x')]);
  expect(ws.exec(['nx', 'run', 'tools-user:run', '--with', 'gdb -batch -ex run --args']).output).toMatch(
    /42[^]*exited normally/,
  );
  ws.write({ 'app/src/tools/user.cpp': null });
  expect(ws.nx('clean', 'app', '--dry-run')).toContain('Would remove bin/tools/user');
  expect(ws.has('app/bin/tools/user')).toBe(true);
  ws.nx('clean', 'app');
  expect(ws.sh('cd app; find bin; ls')).toBe('bin\nbin/mine.sh\nbin\nconfig.ini\ninclude\nsrc');
});

test('the executors work when written by hand', () => {
  const targets = {
    objects: {
      executor: 'lana:compile',
      options: { sources: ['{projectRoot}/one/*.cpp'], cflags: ['-DONE=1'], output: 'out/objects' },
    },
    archive: {
      executor: 'lana:archive',
      dependsOn: ['objects'],
      options: { objects: ['out/objects'], output: 'out/one.a' },
    },
    shared: { executor: 'lana:link-shared', options: { sources: ['hand/two.cpp'], output: 'out/lib/two.so' } },
    build: {
      executor: 'lana:link-exe',
      dependsOn: ['archive', 'shared'],
      options: { sources: ['hand/main.cpp'], libraries: ['out/one.a', 'out/lib/two.so', 'm'], output: 'out/main' },
    },
  };
  const ws = new Workspace(
    under('hand', {
      'project.json': JSON.stringify({ name: 'hand', targets }),
      'one/one.cpp': defines('one', 'ONE'),
      'two.cpp': defines('two', 2),
      'main.cpp': prints('one() + two()', 'int one(), two();'),
    }),
  );
  ws.nx('build', 'hand');
  expect(ws.run('out/main')).toBe('3');
  ws.write({ 'hand/main.cpp': 'nonsense' });
  expect(ws.fails(['nx', 'build', 'hand'])).toContain('hand/main.cpp:1:1: error');
});

test("a monorepo's own target defaults and named inputs do not undo Lana's", () => {
  const nxJson = {
    ...NX_JSON,
    namedInputs: { default: ['{projectRoot}/**/*'], production: ['default', '!{projectRoot}/**/*.spec.ts'] },
    targetDefaults: { build: { cache: true, dependsOn: ['^build'], inputs: ['production', '^production'] } },
  };
  const web = {
    name: 'web',
    implicitDependencies: ['tools-user'],
    targets: { build: { command: 'app/bin/tools/user' } },
  };
  const ws = new Workspace({
    ...under('app', THREE_UNITS),
    'nx.json': JSON.stringify(nxJson),
    'web/project.json': JSON.stringify(web),
  });
  expect(ws.fails(['nx', 'build', 'app'])).toContain("replaces this target's inputs or dependsOn. Run: nx g lana:init");
  ws.nx('g', 'lana:init');
  expect(ws.nx('build', 'web')).toMatch(/^42$/m);
  ws.edit('app/include/answer.h', '42', '43').nx('build', 'app');
  expect(ws.nx('build', 'web')).toMatch(/^43$/m);
  expect(ws.commit().affectedBy({ 'app/src/lib/answer.cpp': directives('shared(true)') })).toEqual([
    'lib-answer',
    'tools-user',
    'web',
  ]);
});
