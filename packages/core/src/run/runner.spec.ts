// The scheduler: what runs, in which order, and what a failure stops.
import { fake } from '../host/fake.fixture';
import { build, during, has, unit, wordsIn, write } from './project.fixture';

const TWO_PROGRAMS = {
  'config.ini': 'cache = false',
  'src/base.c': `${unit('kind(static)')}base`,
  'src/user.c': `${unit('link(base)')}user`,
  'src/apart.c': `${unit('kind(executable)')}apart`,
};

const sources = (count: number, text = (n: number) => `int part${n};`) =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [`src/part${n}.c`, text(n)]));

const MAIN = { 'src/main.c': 'int main() {}' };

test('a link starts after its objects and its libraries', async () => {
  write(TWO_PROGRAMS);
  const { ran, total } = await build();
  const before = (later: string) => ran.slice(0, ran.indexOf(later));
  expect(before('bin/user')).toEqual(expect.arrayContaining(['src/user.c', 'src/base.c', 'bin/base.a']));
  expect([wordsIn('bin/user'), ran.length, total]).toEqual([['user', 'base'], 6, 6]);
});

test('a second build starts nothing, and counts no step', async () => {
  write(TWO_PROGRAMS);
  await build();
  fake.started.length = fake.asked.length = 0;
  expect([(await build()).total, fake.started, fake.asked]).toEqual([0, [], []]);
});

test.each([
  ['', 2],
  ['jobs = 1', 1],
  ['jobs = 5', 5],
  ['jobs = 5\nparallel_compilation = false', 1],
])('with %j, %d steps run at once', async (config, most) => {
  write({ 'config.ini': config, ...MAIN, ...sources(8) });
  await build();
  expect(fake.mostAtOnce).toBe(most);
});

test('the largest source starts first', async () => {
  write({ ...MAIN, ...sources(4, (n) => 'int a;\n'.repeat(n === 2 ? 10_000 : 1)) });
  expect((await build({ jobs: 1 })).ran[0]).toBe('src/part2.c');
});

test('a failure starts no further step', async () => {
  write({ ...MAIN, ...sources(3, () => '#error no') });
  const { ran, outputs, skipped } = await build({ jobs: 1 });
  expect([ran.filter((one) => one !== 'src/main.c').length, outputs]).toEqual([1, ['#error no\n']]);
  expect(skipped).toContain('link project');
});

test('with keepGoing, only what needs the failed step is left out', async () => {
  write({ ...TWO_PROGRAMS, 'src/base.c': `${unit('kind(static)')}#error no` });
  const { failed, skipped } = await build({ keepGoing: true });
  expect([failed, skipped, has('bin/apart')]).toEqual([['compile base'], ['link base', 'link user'], true]);
});

test("a mistake in one unit's directives fails that unit alone", async () => {
  write({ ...TWO_PROGRAMS, 'src/user.c': `${unit('depends-units(bsae)')}user` });
  const { ran, problems } = await build({ keepGoing: true });
  expect([ran.includes('src/user.c'), has('bin/apart')]).toEqual([false, true]);
  expect(problems[0]).toMatch(/^src\/user.c:1: /);
});

test('an interrupted build keeps what it has finished, and nothing of the rest', async () => {
  write({ 'config.ini': 'cache = false', ...MAIN, 'src/large.c': 'int a;\n'.repeat(2000) });
  const stop = new AbortController();
  during('src/main.c', () => stop.abort());
  expect((await build({ jobs: 1, signal: stop.signal })).failed).toEqual([]);
  expect((await build()).ran).toEqual(['src/main.c', 'bin/project']);
});

test('a dry run names all that an edit can reach, and writes nothing', async () => {
  write(TWO_PROGRAMS);
  await build();
  write({ 'src/base.c': `${unit('kind(static)')}edited` });
  fake.started.length = 0;
  expect((await build({ dryRun: true })).reasons).toEqual({
    'src/base.c': 'src/base.c changed',
    'bin/base.a': 'build/debug/base.objects/src/base.c.o may change',
    'bin/user': 'bin/base.a may change',
  });
  expect([fake.started, wordsIn('bin/base.a')]).toEqual([[], ['base']]);
});

test('a command that is too long goes into a response file', async () => {
  write({ ...MAIN, ...sources(20) });
  fake.longestCommand = 400;
  await build();
  expect([fake.started.at(-1)!.length, wordsIn('bin/project')]).toEqual([2, expect.arrayContaining(['part19'])]);
});

test('a build waits for a live process that has the lock, and not for a dead one', async () => {
  write({ ...MAIN, 'build/.lana/locks/7.1.0.other': '', 'build/.lana/locks/8.1.0.killed': '' });
  fake.others.add(7);
  const waited: number[] = [];
  await build({ onWait: (pid) => (waited.push(pid, fake.started.length), fake.others.clear()) });
  expect([waited, has('bin/project')]).toEqual([[7, 0], true]);
});

describe('a rule', () => {
  const RULE = {
    'config.ini': '[generate.table]\neach = table.in\noutputs = table.h\ncommand = cp {in} {out}',
    'table.in': 'first',
    'src/main.c': `${unit('generated(table)')}#include "table.h"`,
  };

  test('runs before the compiles that read its files, and again after an edit', async () => {
    write(RULE);
    await build();
    write({ 'table.in': 'second' });
    expect((await build()).ran).toEqual(['build/table.generated/table.h', 'src/main.c', 'bin/main']);
    expect(wordsIn('bin/main')).toEqual(['second']);
  });

  test('that fails keeps those compiles from starting', async () => {
    write({ ...RULE, 'config.ini': RULE['config.ini'].replace('cp', 'sh') });
    expect((await build({ keepGoing: true })).ran).toEqual(['build/table.generated/table.h']);
  });
});

describe('a precompiled header', () => {
  const PCH = {
    'config.ini': 'pch = src/all.h\ncache = false',
    'src/all.h': 'shared',
    'src/main.cpp': 'int main() {}',
    'src/other.cpp': 'other',
  };

  test('is made once, before the compiles, and counted', async () => {
    write(PCH);
    const { ran, total } = await build();
    expect([ran[0], ran.length, total]).toEqual(['src/all.h', 4, 4]);
  });

  test('is not made for compiles that are current', async () => {
    write(PCH);
    await build();
    write({ 'build/.lana/pch': null });
    expect((await build()).ran).toEqual([]);
  });

  test('that fails is shown once, and no compile starts', async () => {
    write({ ...PCH, 'src/all.h': '#error no' });
    const { ran, outputs } = await build({ keepGoing: true });
    expect([ran, outputs]).toEqual([['src/all.h'], ['#error no\n']]);
  });
});

test('with link_common = needed, two links share one archive of the common objects', async () => {
  write({ ...TWO_PROGRAMS, 'config.ini': 'link_common = needed', 'src/common.c': 'common' });
  await build();
  expect(fake.started.filter((command) => command.join().includes('common.a')).map(([program]) => program)).toEqual([
    'ar',
    'gcc',
    'gcc',
  ]);
  expect(wordsIn('bin/apart')).toEqual(['apart', 'common']);
});

describe('a group', () => {
  const UNITY = { 'config.ini': 'unity = auto\ncache = false', ...MAIN, ...sources(4) };
  const compiles = (ran: string[]) => ran.filter((subject) => subject.includes('part'));

  test('does the work of its members', async () => {
    write(UNITY);
    const { ran, total } = await build({ jobs: 1 });
    expect([compiles(ran).length, total]).toEqual([1, ran.length]);
    expect(wordsIn('bin/project')).toEqual(expect.arrayContaining(['part0', 'part1', 'part2', 'part3']));
  });

  test('that fails is split, with no message', async () => {
    write({ ...UNITY, 'src/part0.c': '// refuses part3\nint part0;' });
    const { outputs, failed, ran, total } = await build({ jobs: 1 });
    expect([outputs, failed, total]).toEqual([[], [], ran.length]);
    expect(wordsIn('bin/project')).toEqual(expect.arrayContaining(['part0', 'part1', 'part2', 'part3']));
  });
});
