// What a step writes beside its output is a product too: remade, restored from the cache, and cleaned.
import { App, NX_IF_LONG } from '../support/doors';
import { Sandbox, until } from '../support/sandbox';
import { CONFIG, directives, prints } from '../support/sources';

const POST_LINK = directives(
  'post-link(objcopy --only-keep-debug {out} {out}.debug && mkdir -p notes && {out} > notes/value)',
  'post-link-outputs({out}.debug, notes)',
);
const FILES = {
  'config.ini': `${CONFIG}cflags = -gsplit-dwarf -fstack-usage\nldflags = -Wl,-Map=main.map`,
  'src/main.cpp': prints(1, POST_LINK),
};
const OBJECT = 'build/debug/main.objects/src/main.cpp';
const PRODUCTS = [`${OBJECT}.dwo`, `${OBJECT}.su`, 'main.map', 'bin/main.debug', 'notes/value'];

describe.each(NX_IF_LONG)('through %s', (door) => {
  test('each comes back when it is deleted or damaged, and goes with clean', () => {
    const app = new App(door, FILES);
    app.build();
    const contents = () => PRODUCTS.map((name) => app.bytes(`app/${name}`).length > 0);
    for (const name of PRODUCTS) {
      app.change({ [name]: null }).build();
      expect(contents()).not.toContain(false);
    }
    app.change({ 'notes/value': 'damaged' }).build();
    expect(app.read('app/notes/value')).toBe('1\n');
    app.exec(door === 'lana' ? ['lana', 'clean'] : ['nx', 'clean', 'app'], { cwd: 'app' });
    expect(app.sh('cd app; find . -type f ! -name compile_commands.json | sort')).toBe('./config.ini\n./src/main.cpp');
  });

  test("a run's counts reach the build that they are to optimise, and outlast clean", () => {
    const config = (flags: string) => ({ 'config.ini': `${CONFIG}optimize = true\ncflags = ${flags}` });
    const app = new App(door, { ...config('-fprofile-generate'), 'src/main.cpp': prints(7) });
    expect(app.values('app')).toEqual([7]);
    const counts = app.sh('find app -name "*.gcda"');
    const before = app.bytes(counts);
    expect(app.change(config('-fprofile-use -Werror=missing-profile')).values('app')).toEqual([7]);
    app.exec(['lana', 'clean'], { cwd: 'app' });
    expect([app.values('app'), app.bytes(counts)]).toEqual([[7], before]);
    expect(app.write({ [counts]: null }).buildFails()).toContain('profile count data file not found');
  });

  test("post-link-outputs takes no file of the user's", () => {
    const command = directives('post-link(echo > docs/new)', 'post-link-outputs(docs)');
    const app = new App(door, { 'config.ini': CONFIG, 'src/main.cpp': prints(1, command), 'docs/manual': 'mine' });
    for (let i = 0; i < 2; i++)
      expect(app.buildFails()).toContain('main.cpp:2: The post-link commands did not write docs/manual');
    app.exec(['lana', 'clean'], { cwd: 'app' });
    expect(app.read('app/docs/manual')).toBe('mine');
  });

  test('an output turns from a file into a folder, and back', () => {
    const app = new App(door, { 'config.ini': CONFIG, 'src/main.cpp': prints(0), 'src/tools.cpp': prints(1) });
    expect(app.values('tools')).toEqual([1]);
    expect(app.change({ 'src/tools.cpp': null, 'src/tools/pack.cpp': prints(2) }).values('tools/pack')).toEqual([2]);
    expect(app.change({ 'src/tools': null, 'src/tools.cpp': prints(3) }).values('tools')).toEqual([3]);
  });
});

test("Nx's cache restores them with no tool run", () => {
  const app = new App('nx unbatched, with no daemon', FILES).spy();
  app.build();
  const before = PRODUCTS.map((name) => app.bytes(`app/${name}`));
  app.change({ build: null, bin: null, notes: null, 'main.map': null }).calls();
  app.build();
  expect([app.calls().all, PRODUCTS.map((name) => app.bytes(`app/${name}`))]).toEqual([[], before]);
});

test('a file that a running program writes beside itself during the link is not taken for an output', () => {
  const app = new Sandbox({ 'config.ini': `${CONFIG}ldflags = -Wl,-Map=app.map`, 'src/main.cpp': prints(1) });
  app.spy({ after: 'case "$*" in *"-o bin/app"*) echo saved >> bin/app.db;; esac' }).lana('build');
  app.lana('clean');
  expect(app.read('bin/app.db')).toBe('saved\n');
});

test('the map of a link that fails starts no further build under watch, and goes with clean', async () => {
  const app = new Sandbox({ 'config.ini': 'ldflags = -Wl,-Map=app.map', 'src/main.cpp': prints('f()', 'int f();') });
  const watch = app.start(['lana', 'watch']);
  const failures = () => watch.output().split('Build failed').length - 1;
  await until(failures, watch.output);
  await new Promise((resolve) => setTimeout(resolve, 1000));
  process.kill(watch.pid);
  await watch.ended;
  app.lana('clean');
  expect([failures(), app.has('app.map')]).toEqual([1, false]);
});

test('a file that only a wrapper writes beside the output is made again', () => {
  const app = new Sandbox({ 'config.ini': CONFIG, 'src/main.cpp': prints(1) });
  app
    .spy({ after: 'while [ $# -gt 1 ]; do case $1$2 in -o*/app) echo sum > $2.sum;; esac; shift; done' })
    .lana('build');
  app.write({ 'bin/app.sum': null }).lana('build');
  expect(app.read('bin/app.sum')).toBe('sum\n');
});

test('counts in a folder of their own are inputs, also with a build_dir outside the project', () => {
  const config = (flags: string) => ({ 'config.ini': `${CONFIG}build_dir = ../out\ncflags = -O2 ${flags}` });
  const app = new Sandbox({ ...config('-fprofile-generate=counts'), 'src/main.cpp': prints(7) });
  app.lana('run');
  app.write(config('-fprofile-use=counts -Werror=missing-profile')).lana('build');
  expect(app.sh('rm counts/*') + app.fails(['lana', 'build'])).toContain('profile count data file not found');
});

test("a file of the user's is not removed to make way for an output", () => {
  const app = new Sandbox({ 'src/main.cpp': prints(0), 'src/tools.cpp': prints(1), 'bin/tools/notes.txt': 'mine' });
  expect(app.fails(['lana', 'build'])).toContain('bin/tools');
  expect(app.read('bin/tools/notes.txt')).toBe('mine');
});

test.each([
  ['notes/*', 'is a glob'],
  ['../notes', "leaves the project's folder"],
  ['src', 'would replace src'],
  ['bin/other', 'an output of other'],
  ['unwritten', 'did not write unwritten'],
])('post-link-outputs(%s) is refused', (path, message) => {
  const app = new Sandbox({
    'src/main.cpp': prints(1, directives('post-link(true)', `post-link-outputs(${path})`)),
    'src/other.cpp': prints(2),
  });
  const output = app.fails(['lana', 'build']);
  expect(output).toContain(message);
  expect(output).toContain('src/main.cpp:2');
  expect(app.has('src/main.cpp')).toBe(true);
});

test('a post-link script among the dependencies counts, also with bin_dir = .', () => {
  const script = (text: string) => ({ 'dependencies/after.sh': `echo ${text} > note` });
  const app = new Sandbox({
    'config.ini': 'bin_dir = .',
    'src/main.cpp': prints(1, directives('post-link(sh dependencies/after.sh)')),
  });
  for (const text of ['one', 'two']) {
    app.write(script(text)).lana('build');
    expect(app.read('note')).toBe(`${text}\n`);
  }
});
