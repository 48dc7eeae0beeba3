// Lana deletes or replaces a file only if it made that file and nobody has changed it, or if the user named it.
import { App, NX_IF_LONG } from '../support/doors';
import { Sandbox } from '../support/sandbox';
import { CONFIG, defines, directives, prints, THREE_UNITS } from '../support/sources';
import { allCached } from '../support/workspace';

const SCRIPT = '#!/bin/sh\necho mine\n';
const PROGRAM = { 'config.ini': CONFIG, 'src/main.cpp': prints(1) };

test.each(NX_IF_LONG)('through %s, a file that takes the place of an output stays, and damage is mended', (door) => {
  const app = new App(door, PROGRAM);
  app.build();
  // Nx has the program in its cache by now.
  for (const path of ['bin/app', 'bin/app/notes', 'bin']) {
    app.change({ bin: null }).change({ [path]: SCRIPT });
    expect(app.buildFails()).toContain(`${path}: The output bin/app`);
    app.exec(['lana', 'clean'], { cwd: 'app' });
    expect(app.read(`app/${path}`)).toBe(SCRIPT);
  }
  expect(app.change({ bin: null }).values('app')).toEqual([1]);
  app.sh('truncate -s 100 app/bin/app');
  expect([app.values('app'), app.has('app/build/replaced')]).toEqual([[1], false]);
  // The same edit twice: no cache may answer the second with what it did for the first.
  for (const kept of ['app.1', 'app.2']) {
    expect(app.change({ 'bin/app': SCRIPT }).build()).toContain('bin/app: warning: This is not as Lana left it');
    expect([app.run('app/bin/app'), app.read(`app/build/replaced/${kept}`)]).toEqual(['1', SCRIPT]);
  }
});

test("what Nx or an agent has restored is Lana's", () => {
  const app = new App('nx unbatched, with no daemon', PROGRAM);
  const forget = () => app.sh('rm -rf app/bin app/build app/compile_commands.json ../xdg/lana/ledgers');
  app.build();
  forget();
  expect(app.agent()).toEqual([]);
  expect(allCached(app.build())).toBe(true);
  forget();
  app.agent();
  app.change({ 'src/main.cpp': prints(2) }).exec(['lana', 'build'], { cwd: 'app' });
  expect([app.run('app/bin/app'), app.has('app/build/replaced')]).toEqual(['2', false]);
  // An agent calls no hook, and its cache has a program for this place.
  app.change({ 'src/main.cpp': prints(1), bin: null }).change({ 'bin/app': SCRIPT });
  expect([app.tryAgent().code, app.read('app/bin/app')]).toEqual([1, SCRIPT]);
});

test('a program, a library or a symlink that Lana never made stays too', () => {
  const app = new Sandbox({
    ...THREE_UNITS,
    'src/lib/answer.cpp': defines('answer', 42, directives('kind(shared)', 'version(1.2)')),
  });
  const listing = () => app.sh('find bin ! -type d -printf "%p %l %s\\n" | sort');
  app.sh('mkdir -p bin/tools bin/lib; cp /bin/true bin/tools/main; ln -s ../../elsewhere bin/lib/answer.so');
  const before = listing();
  for (const command of ['build -k', 'build -k -n', 'export ninja']) {
    expect(app.fails(['lana', ...command.split(' ')])).toMatch(/^bin\/\S+: The output \S+ would overwrite a file of/m);
    app.sh('rm -rf build');
  }
  app.lana('clean');
  expect(listing()).toBe(before);
});

test('a binary that is copied over an output is kept, also when no note is left', () => {
  const app = new Sandbox(PROGRAM);
  app.sh('lana build; truncate -s 4000 bin/app; lana build; cp /bin/true bin/app; lana clean; cmp bin/app /bin/true');
  app.sh('lana build; cmp build/replaced/app.1 /bin/true; lana pack');
  const forget = 'rm -r build ../xdg/lana/ledgers';
  expect(app.exec(['sh', '-ec', `${forget}; lana pack`]).output).not.toContain('warning');
  app.sh(`cp /bin/false bin/app; ${forget}; lana build; cmp build/replaced/app.1 /bin/false`);
});

test.each(['make', 'ninja'])("what an exported build has written with %s is Lana's, and nothing else", (tool) => {
  const source = (value: number) => prints(value, directives('unit-name(app)', 'ldflags(-Wl,-Map=app.map)'));
  const app = new Sandbox({ 'src/main.cpp': source(1) });
  app.sh(`lana export ${tool}; cp -a . ../clone; cd ../clone; ${tool}; lana clean; ${tool}`);
  const output = app.write({ '../clone/src/main.cpp': source(2) }).exec(['lana', 'build'], { cwd: '../clone' }).output;
  expect([app.run('../clone/bin/app'), output]).toEqual(['2', expect.not.stringContaining('warning')]);
  app.sh(`${tool}; lana clean; test ! -e bin -a ! -e app.map -a ! -e build`);
  app.sh('mkdir bin; cp /bin/true bin/app; echo mine > app.map; lana clean; cmp bin/app /bin/true; test -e app.map');
});

test("outputs are still Lana's when the build folder is deleted or moved", () => {
  const app = new Sandbox({ ...PROGRAM, 'src/other.cpp': prints(0, directives('unit-name(other)')) });
  const changes = [{}, { build: null }, { 'config.ini': `${CONFIG}build_dir = out` }, { 'config.ini': CONFIG }];
  changes.forEach((change, value) => {
    const output = app.write({ ...change, 'src/main.cpp': prints(value) }).lana('build');
    expect([app.run('bin/main'), output]).toEqual([String(value), expect.not.stringContaining('warning')]);
  });
  app.write({ build: null, 'src/other.cpp': null }).lana('clean');
  expect(app.has('bin')).toBe(false);
});

test('clean leaves what has taken the place of an output, what was edited, and the folders of others', () => {
  const tool = (name: string, ...more: string[]) => prints(0, directives(`unit-name(${name})`, ...more));
  const app = new Sandbox({
    'src/a.cpp': tool('kept', 'post-link(echo made > notes.txt)', 'post-link-outputs(notes.txt)'),
    'src/b.cpp': tool('rewritten'),
    'src/c.cpp': tool('vendored'),
    'build/release': SCRIPT,
    'build/docs/api.generated/index.html': 'mine',
    'build/debug/scripts.common/run.sh': SCRIPT,
  });
  app.lana('build');
  app.sh('rm src/[bc].cpp bin/rewritten; cp /bin/true bin/vendored; echo mine >> notes.txt');
  expect(app.write({ 'bin/rewritten': SCRIPT }).lana('build')).not.toContain('No unit builds this');
  app.append('notes.txt', 'mine');
  expect(app.fails(['lana', 'build', '--profile=release'])).toContain('build/release');
  expect(app.lana('clean')).toContain('notes.txt: warning: This is not as Lana left it, so it stays.');
  expect(app.sh('find bin build notes.txt -type f | sort').split('\n')).toEqual([
    'bin/rewritten',
    'bin/vendored',
    'build/debug/scripts.common/run.sh',
    'build/docs/api.generated/index.html',
    'build/release',
    'notes.txt',
  ]);
});

test("another tool's compile_commands.json stays, and Lana's goes where clangd looks next", () => {
  const theirs = '[\n{\n  "directory": "/",\n  "command": "cc -c a.c",\n  "file": "a.c"\n}\n]';
  const app = new Sandbox({ ...PROGRAM, 'compile_commands.json': theirs });
  expect(app.lana('build')).toContain('compile_commands.json: warning: Lana did not write this');
  expect(app.read('build/compile_commands.json')).toContain('src/main.cpp');
  app.lana('clean');
  expect([app.read('compile_commands.json'), app.has('build')]).toEqual([theirs, false]);
});

test('pack and export replace only their own files', () => {
  const app = new Sandbox({ ...PROGRAM, 'bin/app.tar.gz': 'mine' });
  expect([app.fails(['lana', 'pack']), app.read('bin/app.tar.gz')]).toEqual([
    expect.stringContaining('bin/app.tar.gz: The output'),
    'mine',
  ]);
  app.write({ 'bin/app.tar.gz': null }).sh('lana pack; lana pack; lana export make; lana export make');
  expect(app.append('Makefile', 'mine:\n').fails(['lana', 'export', 'make'])).toContain('was edited after');
});

test('install replaces only what it has installed, and uninstall removes no more', () => {
  const app = new Sandbox({ ...THREE_UNITS, '../tree/bin/main': SCRIPT });
  const install = ['lana', 'install', '--prefix', '../tree'];
  expect(app.fails(['lana', 'install', '--prefix', 'src/..'])).toContain("The prefix is the project's own folder");
  expect(app.fails(install)).toContain('../tree/bin/main: Lana did not install this file');
  expect([app.sh('find ../tree -type f'), app.read('../tree/bin/main')]).toEqual(['../tree/bin/main', SCRIPT]);
  app.sh('cp /bin/true ../tree/bin/main');
  expect(app.fails(install)).toContain('../tree/bin/main: Lana did not install this file');
  // The header is then installed onto itself.
  app.sh('rm ../tree/bin/main; ln -s ../app/include ../tree/include');
  app.exec(install);
  app.sh('strip ../tree/bin/main');
  expect(app.exec(install).output).toContain('kept as main.saved-1');
  app.append('../tree/lib/pkgconfig/answer.pc', '# mine\n');
  expect(app.fails(install)).toContain('answer.pc: Lana did not install this file, or it was changed since');
  app.lana('uninstall', '--prefix', '../tree');
  expect(app.sh('cd ../tree; find -L . -type f | sort').split('\n')).toEqual([
    './bin/main.saved-1',
    './include/answer.h',
    './lib/pkgconfig/answer.pc',
  ]);
});

test('an imported project whose bin is in use builds into another folder', () => {
  const app = new Sandbox({
    'CMakeLists.txt': 'cmake_minimum_required(VERSION 3.16)\nproject(birch CXX)\nadd_executable(birch birch.cpp)\n',
    'birch.cpp': prints(7),
    'bin/birch': SCRIPT,
  });
  app.sh('lana import cmake; lana build');
  expect([app.read('bin/birch'), app.run('bin-lana/birch')]).toEqual([SCRIPT, '7']);
});

test('lana:remove leaves a script in the place of the old program', () => {
  const app = new App('nx unbatched, with no daemon', { ...THREE_UNITS, 'bin/tools/main': SCRIPT });
  app.nx('g', 'lana:remove', 'tools/main');
  expect([app.has('app/src/tools/main.cpp'), app.read('app/bin/tools/main')]).toEqual([false, SCRIPT]);
});
