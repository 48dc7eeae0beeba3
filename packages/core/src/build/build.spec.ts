// What a build takes from the one before it, and what it does when files change under it.
import { fake } from '../host/fake.fixture';
import { withNeeds } from '../plan/task';
import { build, during, open, ROOT, unit, wordsIn, write } from '../run/project.fixture';
import { Disk } from '../disk/disk';
import { Build } from './build';
import { StoredPlan } from './stored-plan';

const program = (text: string, ...directives: string[]) => `${unit('kind(executable)', ...directives)}${text}`;

const programs = (count: number) =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [`src/p${n}.c`, program(`p${n}`)]));

const FILES = {
  'config.ini': 'cache = false',
  'src/base.h': 'header',
  'src/base.c': `${unit('kind(static)')}#include "base.h"`,
  'src/user.c': program('user', 'link(base)'),
  ...programs(3),
};

/** A build, with the project's files that it read, apart from Lana's own, and the programs that it asked or started. */
async function counted(options?: Parameters<typeof build>[0]) {
  const [reads, looks] = [jest.spyOn(fake.fs, 'readFileSync'), jest.spyOn(fake.fs, 'lstatSync')];
  fake.started.length = fake.asked.length = 0;
  let looksBeforeStart = 0;
  const result = await build({ ...options, onCommand: () => (looksBeforeStart ||= looks.mock.calls.length) });
  const paths = reads.mock.calls.map(([path]) => String(path));
  for (const spy of [reads, looks]) spy.mockRestore();
  const read = [...new Set(paths.filter((path) => path.startsWith(`${ROOT}/src/`)))].map((path) =>
    path.slice(ROOT.length + 1),
  );
  return { ...result, read, reads: paths.length, looksBeforeStart, processes: fake.started.length + fake.asked.length };
}

const NOTHING = { plans: 0, tasks: [], read: [], processes: 0 };

beforeEach(() => write(FILES));

describe('a build with nothing to do plans nothing, reads no source and starts no process', () => {
  test('right after the first', async () => {
    await build();
    expect(await counted()).toMatchObject(NOTHING);
  });

  test('after an edit has been built', async () => {
    await build();
    write({ 'src/base.h': 'edited' });
    await build();
    expect(await counted()).toMatchObject(NOTHING);
  });

  test('with another value of a variable that nothing reads', async () => {
    write({ 'src/p0.c': program('p0', 'post-link(cp {out} copy)') });
    await build();
    fake.env.EDITOR = 'ed';
    expect(await counted()).toMatchObject(NOTHING);
    fake.env.CFLAGS = '-DNEW';
    expect([(await build()).plans, wordsIn('bin/p1')]).toEqual([1, ['NEW', 'p1']]);
  });

  test('and still shows the warnings', async () => {
    write({ 'src/p0.c': `// build-directives: kind(static)\n${program('p0')}` });
    const { problems } = await build();
    expect(problems).toEqual([expect.stringContaining('src/p0.c:1: warning:')]);
    expect(await counted()).toMatchObject({ ...NOTHING, problems });
  });

  test('with a rule, configured files, a precompiled header and groups', async () => {
    write({
      'config.ini':
        'unity = auto\npch = src/base.h\nconfig_header = config.h\n[generate.t]\neach = t.in\noutputs = t.h\ncommand = cp {in} {out}',
      't.in': 'table',
      'src/p0.c': program('#include "t.h"\n#include "config.h"', 'generated(t)'),
      'src/one.cpp': 'int one;',
      'src/two.cpp': 'int two;',
    });
    expect((await build()).failed).toEqual([]);
    expect(await counted()).toMatchObject(NOTHING);
  });
});

describe('pkg-config', () => {
  beforeEach(async () => {
    write({ 'src/p0.c': program('p0', 'pkg-config(level)'), '/usr/lib/pkgconfig/level.pc': '-DLEVEL=1' });
    await build();
  });

  test('is not asked by a build with nothing to do, nor for a new plan', async () => {
    expect(await counted()).toMatchObject(NOTHING);
    write({ 'src/new.c': program('new') });
    expect([(await counted()).plans, fake.asked]).toEqual([1, []]);
  });

  test.each([
    ['its file is edited', { '/usr/lib/pkgconfig/level.pc': '-DLEVEL=2' }, {}],
    ['a variable leads to another file', { '/opt/level.pc': '-DLEVEL=2' }, { PKG_CONFIG_PATH: '/opt' }],
  ])('is asked again after %s', async (_, files, env) => {
    write(files);
    Object.assign(fake.env, env);
    await build();
    expect(wordsIn('bin/p0')).toEqual(['LEVEL=2', 'p0']);
  });
});

describe('an edit', () => {
  test.each([
    ['code', 'edited', ['user', 'edited']],
    ['includes', '#include "more.h"', ['user', 'more']],
  ])("of a header's %s is followed through the stored plan", async (_, text, words) => {
    write({ 'src/more.h': 'more' });
    await build();
    write({ 'src/base.h': text });
    const { plans, tasks, read } = await counted();
    expect([plans, tasks, wordsIn('bin/user')]).toEqual([0, ['compile base', 'link base', 'link user'], words]);
    expect(read.filter((path) => !/base|more/.test(path))).toEqual([]);
    write({ 'src/more.h': 'later' });
    expect((await build()).ran.length > 0).toBe(text.includes('more'));
  });

  test('reads as many files in a large project as in a small one', async () => {
    const counts = [];
    for (const count of [3, 60]) {
      write(programs(count));
      await build();
      write({ 'src/p1.c': program(`edit${count}`) });
      counts.push(await counted());
    }
    expect(counts[1]).toMatchObject({ reads: counts[0].reads, processes: 2, tasks: ['compile p1', 'link p1'] });
  });

  test('of a directive is planned anew', async () => {
    await build();
    write({ 'src/p1.c': program('p1', 'cflags(-DNEW)') });
    expect([(await build()).plans, wordsIn('bin/p1')]).toEqual([1, ['NEW', 'p1']]);
  });

  test('that fails is tried again until it is mended, with what was left undone', async () => {
    await build();
    write({ 'src/base.h': '#error no', 'src/p2.c': program('edited') });
    for (let n = 0; n < 2; n++) expect(await build({ jobs: 1 })).toMatchObject({ plans: 0, failed: ['compile base'] });
    write({ 'src/base.h': 'mended' });
    expect([(await build()).plans, wordsIn('bin/user'), wordsIn('bin/p2')]).toEqual([
      0,
      ['user', 'mended'],
      ['edited'],
    ]);
  });

  test('is built from a new plan if the stored one is lost', async () => {
    await build();
    const folder = `${ROOT}/build/.lana/builds`;
    const plan = fake.fs.readdirSync(folder).find((name) => name.endsWith('.plan'));
    write({ [`${folder}/${plan}`]: null, 'src/p1.c': program('edited') });
    expect([(await build()).plans, wordsIn('bin/p1')]).toEqual([1, ['edited']]);
  });

  test("reaches a unit that reads another's output and does not wait for it", async () => {
    write({
      'config.ini': 'cache = false\ninclude_dirs = .',
      'src/p0.c': program('first', 'post-link(cp {out} made.h)', 'post-link-outputs(made.h)'),
    });
    await build();
    write({ 'src/p1.c': program('#include <made.h>') });
    await build();
    write({ 'src/p0.c': fake.fs.readFileSync(`${ROOT}/src/p0.c`, 'utf8').replace('first', 'second') });
    for (let n = 0; n < 2; n++) await build();
    expect(wordsIn('bin/p1')).toEqual(['second']);
  });
});

test('a stored plan has the same steps as the one that it was made from', () => {
  write({
    'config.ini':
      'uses = other\npch = src/base.h\nlink_common = needed\ncflags = -flto\n[generate.t]\neach = t.in\noutputs = t.h\ncommand = cp {in} {out}',
    'other/config.ini': 'project_name = other',
    'other/src/far.cpp': unit('kind(shared)', 'version(1.2)'),
    't.in': '',
    'src/common.c': '',
    'src/p0.c': program('', 'generated(t)', 'depends-units(other:far)', 'post-link(cp {out} copy)'),
    'tests/check.cpp': 'int main() {}',
  });
  const { project, session } = open();
  const tasks = withNeeds([
    ...session.planner.whole(project),
    session.planner.test(project.units.at(-2)!),
    session.planner.lint(project),
  ]);
  new StoredPlan('/tmp/plan', 'one').save(new Map(tasks.map((task) => [task, task.needs()])));
  const { order } = new StoredPlan('/tmp/plan', 'one').load([...tasks.keys()], new Disk())!;
  const asData = (value: unknown) =>
    JSON.parse(
      JSON.stringify(value, (name, one) => {
        if (typeof one === 'function') throw new Error(`${name} is a function.`);
        if (name === 'parsed') return one.options;
        return name === 'project' ? [one.root, { ...one.settings, platform: one.settings.platform.title }] : one;
      }),
    );
  expect([...order].map(([task, needs]) => [asData(task.steps), needs.map(({ name }) => name).sort()])).toEqual(
    tasks.map((task) => [
      asData(task.steps),
      task
        .needs()
        .map(({ name }) => name)
        .sort(),
    ]),
  );
  expect(new Set(tasks.flatMap(({ steps }) => steps.map(({ kind }) => kind))).size).toBe(6);
});

test.each([
  ['a response file', { 'config.ini': 'cflags = @flags -MMD', flags: '-DOLD' }, { flags: '-DNEW' }],
  ['a directive', {}, { 'src/p0.c': program('p0', 'cflags(-DNEW)') }],
])('if %s changes during its compile, the build plans anew and ends right', async (_, before, change) => {
  write(before);
  during('src/p0.c', () => write(change));
  expect([(await build()).plans, wordsIn('bin/p0')]).toEqual([2, ['NEW', 'p0']]);
  expect(await counted()).toMatchObject(NOTHING);
});

describe('a build that watches', () => {
  let builder: Build;
  beforeEach(() => (builder = new Build(new AbortController().signal, true)));

  test('starts the compiler after as few looks in a large project as in a small one', async () => {
    const counts = [];
    for (const count of [3, 60]) {
      write(programs(count));
      await build({ builder });
      write({ 'src/p1.c': program(`edit${count}`) });
      counts.push((await counted({ builder, suspects: [`${ROOT}/src/p1.c`] })).looksBeforeStart);
    }
    expect([counts[1], wordsIn('bin/p1')]).toEqual([counts[0], ['edit60']]);
  });

  test('is not misled by an event that was lost', async () => {
    write({ 'config.ini': 'cflags = @flags -MMD', flags: '-DOLD' });
    await build({ builder });
    write({ 'src/p1.c': program('edited'), flags: '-DNEW' });
    await build({ builder, suspects: [`${ROOT}/src/p1.c`] });
    expect([wordsIn('bin/p1'), wordsIn('bin/p2')]).toEqual([
      ['NEW', 'edited'],
      ['NEW', 'p2'],
    ]);
  });

  test('knows what to watch after an error that ends the build', async () => {
    write({ src: null });
    const { problems, hasMoved } = await build({ builder });
    expect([problems, hasMoved()]).toEqual([[expect.stringContaining('No source files')], false]);
    write(programs(1));
    expect(hasMoved()).toBe(true);
  });

  test.each([
    ['another profile', 'release', {}, [7]],
    ['other flags from the environment', undefined, { CFLAGS: '-DOTHER' }, [7]],
    ['the same profile', 'debug', {}, []],
    ['a profile with its own bin_dir', 'apart', {}, []],
  ])('and finds the programs of %s in use, waits only if it would replace them', async (_, profile, env, expected) => {
    write({ 'config.ini': '[profile.apart]\nbin_dir = other' });
    Object.assign(fake.env, env);
    fake.others.add(7);
    fake.env.BUILD_LANA_RUN = 'other';
    await build({ variant: { profile }, usedBy: 7 });
    fake.env.BUILD_LANA_RUN = fake.env.CFLAGS = undefined;
    const waited: number[] = [];
    const onWait = (pid: number) => (waited.push(pid), fake.others.clear());
    // Only a watcher waits: a user who asks for a build means it.
    await build({ onWait });
    expect(waited).toEqual([]);
    await build({ builder, onWait });
    expect(waited).toEqual(expected);
  });
});

describe('a file that the plan is made from, and that a rule writes', () => {
  const rule = (output: string) => `[generate.g]\neach = g.in\noutputs = ${output}\ncommand = cp {in} {out}`;

  test.each([
    ['a package', 'level.pc', '', 'pkg-config(level)', '-DLEVEL=', ''],
    ['a response file', 'flags', '', 'cflags(@build/g.generated/flags -MMD)', '-DLEVEL=', ''],
    [
      'a template',
      'level.h.in',
      'configure = build/g.generated/level.h.in\n',
      'cflags(-g)',
      'LEVEL=',
      '#include <level.h>',
    ],
  ])('takes effect in the same build, as %s', async (_, output, config, directive, start, text) => {
    fake.env.PKG_CONFIG_PATH = `${ROOT}/build/g.generated`;
    write({ 'config.ini': rule(output), 'g.in': `${start}1` });
    await build();
    write({ 'config.ini': config + rule(output), 'src/p0.c': program(text, 'generated(g)', directive) });
    for (const level of [1, 2, 3]) {
      write({ 'g.in': `${start}${level}` });
      expect([(await build()).problems, wordsIn('bin/p0')]).toEqual([[], [`LEVEL=${level}`]]);
    }
    expect(await counted()).toMatchObject(NOTHING);
  });
});

test('with -march=native, another processor makes a new plan', async () => {
  write({ 'config.ini': 'cflags = -march=native' });
  await build();
  expect((await build()).plans).toBe(0);
  fake.processor = () => 'another';
  expect((await build()).plans).toBe(1);
});

test('nothing is left where a used project has been', async () => {
  write({
    'config.ini': 'uses = ../core',
    '/work/core/config.ini': 'project_name = core',
    '/work/core/src/a.c': unit('kind(static)'),
  });
  await build();
  write({ 'config.ini': '', '/work/core': null });
  expect([(await build()).problems, fake.fs.existsSync('/work/core')]).toEqual([[], false]);
});

test('no other build can come between two rounds', async () => {
  during('src/p0.c', () => write({ 'src/p0.c': program('saved') }));
  const { rmSync } = fake.fs;
  const left: number[] = [];
  fake.fs.rmSync = (path, options) => {
    rmSync(path, options);
    if (String(path).includes('/locks/')) left.push(fake.fs.readdirSync(`${ROOT}/build/.lana/locks`).length);
  };
  expect([(await build()).plans, left.indexOf(0)]).toEqual([2, left.length - 1]);
});
