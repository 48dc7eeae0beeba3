import { Sandbox } from '../support/sandbox';
import { CONFIG, defines, directives, prints, THREE_UNITS } from '../support/sources';

const TELLS = `#ifdef __OPTIMIZE__\n#define O 1\n#else\n#define O 0\n#endif\n#ifdef __clang__\n#define C 10\n#else\n#define C 0\n#endif\n#ifndef X\n#define X 0\n#endif\n${prints('O + C + X')}`;

test.each([
  [[], '', 0],
  [['-O'], '', 1],
  [['--optimize'], 'debug = true', 1],
  [['-d'], 'optimize = true', 0],
  [['--debug'], 'optimize = true', 0],
  [['-c', 'clang++'], 'compiler = g++', 10],
  [['--compiler=clang++'], '', 10],
  [['--toolchain', 'clang'], 'compiler = g++', 10],
  [[], 'toolchain = clang', 10],
  [['--profile', 'mine'], '[profile.mine]\ncflags = -DX=100', 100],
  [['--config', 'other.ini'], 'cflags = -DX=100', 201],
  [['-d', '--config', 'other.ini'], '', 200],
])('lana run %j with %j prints %d', (flags, config, value) => {
  const app = new Sandbox({
    'src/main.cpp': TELLS,
    'config.ini': CONFIG + config,
    'other.ini': 'cflags = -DX=200\noptimize = on',
  });
  expect(app.exec(['lana', 'run', ...flags]).stdout).toBe(`${value}\n`);
});

test('the command line beats config.ini, which beats the environment', () => {
  const app = new Sandbox({ 'src/main.cpp': TELLS });
  app.env.CXX = 'clang++';
  const value = (...flags: string[]) => app.exec(['lana', 'run', ...flags]).stdout.trim();
  expect([value(), app.write({ 'config.ini': 'compiler = g++' }) && value(), value('-c', 'clang++')]).toEqual([
    '10',
    '0',
    '10',
  ]);
});

test('-o, -I, -L, -l, -s, --shared-lib and --tool', () => {
  const app = new Sandbox({
    'src/main.cpp': prints('H + ext()', '#include <h.h>\nint ext();'),
    'extra/h.h': '#define H 1',
    'extra/ext.cpp': defines('ext', 2),
    'extra/t.cpp': prints('ext()', 'int ext();'),
  });
  app.sh('cd extra; g++ -c ext.cpp; ar rcs libext.a ext.o');
  for (const [name, option] of [
    ['short', '-s'],
    ['long', '--static'],
  ]) {
    app.exec(['lana', 'build', name === 'short' ? '-o' : '--output', name, '-I', '.', '-L.', '-l', 'ext', option], {
      cwd: 'extra',
    });
    expect([app.run(`bin/${name}`), app.sh(`readelf -d bin/${name}`)]).toEqual([
      '3',
      expect.stringContaining('no dynamic section'),
    ]);
  }
  app.lana('build', '--shared-lib', 'e', 'extra/ext.cpp', '--tool', 't', 'extra/t.cpp', '-l', 'e', 'tools/t');
  expect([app.run('bin/tools/t'), app.has('bin/lib/e.so')]).toEqual(['2', true]);
});

test('-j, -p and parallel_compilation decide how much runs at once', () => {
  const files = Object.fromEntries([1, 2, 3].map((n) => [`src/${n}.cpp`, prints(n)]));
  const app = new Sandbox({ ...files, 'config.ini': 'parallel_compilation = false\njobs = 3' });
  const rows = (...flags: string[]) => {
    app.write({ build: null }).lana('build', '--trace', 'trace.json', ...flags);
    return new Set(JSON.parse(app.read('trace.json')).traceEvents.map((event: { tid: number }) => event.tid)).size;
  };
  expect([rows(), rows('-p'), rows('--parallel'), rows('-j', '2'), rows('-j1')]).toEqual([1, 3, 3, 2, 1]);
});

test('-k builds what does not depend on a failure', () => {
  const app = new Sandbox({ ...THREE_UNITS, 'src/lib/answer.cpp': `${directives('shared(true)')}nonsense` });
  app.fails(['lana', 'build', '-j1']);
  expect(app.has('bin/tools/main')).toBe(false);
  const output = app.fails(['lana', 'build', '-j1', '-k'], 'src/tools');
  expect(output).toMatch(/^\.\.\/lib\/answer.cpp:2:1: error[^]*Build failed: lib\/answer. Not built: tools\/user.\n$/m);
  expect(app.run('bin/tools/main')).toBe('1');
});

test('-v shows the units, the order and the commands', () => {
  const output = new Sandbox(THREE_UNITS).lana('build', '-v', 'user');
  expect(output).toContain('Found unit lib/answer (shared) in src/lib/answer.cpp');
  expect(output).toContain('Build order: lib/answer -> tools/user\n');
  expect(output).toContain('g++ -g -O0 -Wall -Wextra -std=c++17 -fPIC -Iinclude -c src/lib/answer.cpp');
});

test('run gives the program its arguments and input, and returns its exit code', () => {
  const app = new Sandbox({
    'src/main.cpp': '#include <stdio.h>\nint main(int, char** argv) { puts(argv[1]); return getchar(); }',
  });
  expect(app.try(['lana', 'run', '--', '-v x'], { input: 'A' })).toMatchObject({ code: 65, stdout: '-v x\n' });
  expect(app.lana('run', '--with', 'gdb -batch -ex "break main" -ex run --args', '--', 'y')).toMatch(
    /Breakpoint 1, main .* at src\/main.cpp:2/,
  );
});

test.each([
  [['biuld'], 'Unknown command: biuld (did you mean build?)'],
  [['build', '--optimise'], 'Unknown option: --optimise (did you mean --optimize?)'],
  [['build', '-K'], 'Unknown option: -K (did you mean -k?)'],
  [['build', '--release'], 'did you mean --profile release?'],
  [['build', '-c', 'release'], 'write --profile release'],
  [['build', '-j', 'many'], 'Bad value for --jobs'],
  [['build', '--tool', 'x'], '--tool takes <name> <source>'],
  [['build', '--json'], '--json is for lana list'],
  [['build', '--profile', 'relase'], 'Unknown profile: relase (did you mean release?)'],
  [['build', 'tools/usr'], 'Unit not found: tools/usr (did you mean tools/user?)'],
  [['run', 'answer'], 'lib/answer is a library'],
  [['run', 'main', 'x'], 'Unexpected "x". Usage: lana run [unit] [-- args]'],
])('lana %j says what is wrong', (args, message) => {
  expect(new Sandbox(THREE_UNITS).fails(['lana', ...args])).toContain(message);
});

test('help and version need no project', () => {
  const folder = new Sandbox();
  for (const word of ['help', '-h', '--help']) expect(folder.lana(word)).toContain('--shared-lib <name> <source>');
  expect(folder.lana('--version')).toMatch(/^lana \d+\.\d+\.\d+\n$/);
  expect(folder.fails(['lana', 'build'])).toContain('No project here');
});

test('a terminal gets one coloured progress line, and a pipe or NO_COLOR gets no colour', () => {
  const app = new Sandbox(THREE_UNITS);
  const inTerminal = (env: string) =>
    app.write({ build: null }).sh(`${env} TERM=xterm script -qec "lana build" /dev/null`);
  expect(inTerminal('').split('\n')).toEqual([
    expect.stringContaining('\r\x1b[K\x1b[32mBuild completed successfully!'),
  ]);
  expect(inTerminal('NO_COLOR=1')).not.toContain('\x1b[32m');
  const piped = app.write({ build: null }).exec(['lana', 'build']).stdout;
  expect([piped.split('\n').length, piped.includes('\x1b')]).toEqual([8, false]);
});

test.each(['bash', 'sh', 'zsh', 'fish'])('devenv for %s puts the programs on the path, and can be undone', (shell) => {
  const app = new Sandbox({ ...THREE_UNITS, 'config.ini': 'devenv_lib_paths = vendor' }, "it's $here");
  app.lana('build');
  const enter = shell === 'fish' ? 'lana devenv --shell fish | source' : `eval "$(lana devenv --shell ${shell})"`;
  const script = `printenv PATH; ${enter}; ${enter}; user; printenv LD_LIBRARY_PATH; lana_deactivate; printenv LD_LIBRARY_PATH; printenv PATH`;
  const [before, ...rest] = app.exec([shell, '-c', script]).stdout.trim().split('\n');
  expect(rest).toEqual(['42', `${app.root}/bin/lib:${app.root}/vendor`, before]);
  expect(app.lana('devenv', '--info')).toContain(`  ${app.root}/bin/tools\n`);
});
