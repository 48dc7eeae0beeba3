// What a step writes beside its output is a product too: remade, restored from the cache, and cleaned.
import { App, ONE_OF_EACH } from './support/doors';
import { Sandbox } from './support/sandbox';
import { CONFIG, directives, prints } from './support/sources';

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

describe.each(ONE_OF_EACH)('through %s', (door) => {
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
