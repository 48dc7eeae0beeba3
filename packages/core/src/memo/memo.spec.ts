import { Disk } from '../disk/disk';
import { variablesFrom } from '../disk/variables';
import { fake } from '../host/fake.fixture';
import { readDeclarations, readSource } from '../sources/read';
import { Memo } from './memo';

const SOURCE = '// build-directive: kind(static)\n#include "a.h"\nint one;';
const view = () => new Disk(undefined, fake.env);
const memo = (question = 'question') => new Memo<string>('/tmp/memo', question);
const follows = (disk: Disk) => Object.assign(disk, { followsIncludes: true });

function keep(look: (disk: Disk) => unknown, parts?: Map<string, string[]>) {
  const disk = view();
  look(disk);
  memo().keep(disk, 'answer', parts);
}

function outcome() {
  const found = memo().recall(view());
  return !found ? 'lost' : found.edited.size > 0 ? 'edited' : 'holds';
}

beforeEach(() => fake.write({ '/p/a.c': SOURCE, '/p/b.c': '' }));

describe.each<[string, (disk: Disk) => unknown, string[]]>([
  ['bytes', (disk) => disk.hash('/p/a.c'), ['lost', 'lost', 'lost', 'lost']],
  ['size', (disk) => disk.stat('/p/a.c'), ['lost', 'lost', 'lost', 'lost']],
  ['version', (disk) => disk.versionOf('/p/a.c'), ['edited', 'edited', 'edited', 'lost']],
  ['declarations', (disk) => readDeclarations(disk, '/p/a.c'), ['holds', 'holds', 'lost', 'lost']],
  ['includes', (disk) => readSource(disk, '/p/a.c'), ['holds', 'lost', 'lost', 'lost']],
  ['includes, which it follows', (disk) => readSource(follows(disk), '/p/a.c'), ['holds', 'edited', 'lost', 'lost']],
  ['includes and bytes', (disk) => [readSource(disk, '/p/a.c'), disk.read('/p/a.c')], ['lost', 'lost', 'lost', 'lost']],
  ['folder', (disk) => disk.list('/p'), ['holds', 'holds', 'holds', 'lost']],
])("an answer that rests on a source's %s", (_, look, [body, include, directive, deletion]) => {
  test.each([
    ['a change elsewhere', { '/p/b.c': 'int b;' }, 'holds'],
    ['an edit of its code', { '/p/a.c': SOURCE.replace('one', 'two') }, body],
    ['another include', { '/p/a.c': SOURCE.replace('a.h', 'b.h') }, include],
    ['another directive', { '/p/a.c': SOURCE.replace('static', 'shared') }, directive],
    ['its deletion', { '/p/a.c': null }, deletion],
  ])('after %s', (_what, change, expected) => {
    keep(look);
    fake.write(change);
    expect(outcome()).toBe(expected);
  });
});

test('a file that comes where one was looked for counts, also with its folder', () => {
  keep((disk) => disk.holds('/p/new/a.h'));
  fake.write({ '/p/new/a.h': '' });
  expect(outcome()).toBe('lost');
});

test('a source that becomes a symlink to the same text counts', () => {
  keep((disk) => readSource(disk, '/p/a.c'));
  fake.write({ '/q/a.c': SOURCE, '/p/a.c': null });
  fake.fs.symlinkSync('/q/a.c', '/p/a.c');
  expect(outcome()).toBe('lost');
});

test('a file that is saved twice within one tick of the clock counts', () => {
  fake.fs.writeFileSync('/p/a.c', 'one');
  keep((disk) => disk.hash('/p/a.c'));
  expect(outcome()).toBe('holds');
  fake.fs.writeFileSync('/p/a.c', 'two');
  expect(outcome()).toBe('lost');
});

test.each<[string, (disk: Disk) => unknown, string[]]>([
  ['one variable', ({ env }) => env.CC, ['CC']],
  ['those with a prefix', ({ env }) => variablesFrom(env, 'PKG_'), ['PKG_A']],
  ['a copy of all', ({ env }) => ({ ...env }), ['CC', 'PKG_A', 'EDITOR']],
])('an answer that has read %s rests on no others', (_, look, expected) => {
  const losing = ['CC', 'PKG_A', 'EDITOR', 'OLDPWD'].filter((name) => {
    keep(look);
    fake.env[name] = 'secret';
    return outcome() === 'lost';
  });
  keep(look);
  expect([losing, fake.fs.readFileSync('/tmp/memo', 'utf8').includes('secret')]).toEqual([expected, false]);
});

test('another question, or a view that is not sufficient, has no answer', () => {
  keep((disk) => (disk.sufficient = false));
  expect(outcome()).toBe('lost');
  keep(() => undefined);
  expect([outcome(), memo('another').recall(view())]).toEqual(['holds', undefined]);
});

describe('an answer inside another', () => {
  const inner = (disk: Disk, work: () => unknown = () => undefined) =>
    new Memo<string>('/tmp/inner', '').get(disk, (own) => (work(), `${own.stat('/p/a.c')?.size} ${own.env.CC}`));

  test('is worked out once, and passes on what it rests on, whether worked out or recalled', () => {
    const work = jest.fn();
    for (const change of [() => fake.write({ '/p/a.c': `${SOURCE}\n` }), () => (fake.env.CC = 'cc')]) {
      for (let n = 0; n < 2; n++) keep((disk) => [readDeclarations(disk, '/p/a.c'), inner(disk, work)]);
      change();
      expect(outcome()).toBe('lost');
    }
    expect(work).toHaveBeenCalledTimes(2);
  });

  test('is not kept, nor is the outer one, if a file is saved while it is worked out', () => {
    keep((disk) => inner(disk, () => fake.write({ '/p/a.c': 'saved' })));
    expect([outcome(), fake.fs.existsSync('/tmp/inner')]).toEqual(['lost', false]);
  });
});

describe('an answer of parts', () => {
  const FILES = ['/p/a.c', '/p/b.c'];
  beforeEach(() =>
    keep(
      (disk) => FILES.map((path) => disk.versionOf(path)),
      new Map([
        ['a', ['/p/a.c']],
        ['both', FILES],
      ]),
    ),
  );

  test('names those that an edit reaches, also after it has been added to', () => {
    fake.write({ '/p/b.c': 'edited', '/p/c.c': '' });
    const [disk, kept] = [view(), memo()];
    const found = kept.recall(disk)!;
    expect(kept.partsAt(found.edited)).toEqual(['both']);
    disk.versionOf('/p/c.c');
    kept.keep(disk, 'renewed', new Map([['a', ['/p/c.c']]]), found);
    expect(memo().recall(view())).toMatchObject({ answer: 'renewed', edited: new Set() });
    fake.write({ '/p/c.c': 'edited' });
    const later = memo();
    expect(later.partsAt(later.recall(view())!.edited)).toEqual(['a']);
  });

  test('takes no addition that was made for another entry', () => {
    fake.write({ '/p/b.c': 'edited' });
    const [disk, late] = [view(), memo()];
    const found = late.recall(disk)!;
    keep((other) => other.hash('/p/a.c'));
    late.keep(disk, 'late', undefined, found);
    expect(memo().recall(view())!.answer).toBe('answer');
  });

  test('trusts all but the suspects, until it is confirmed', () => {
    fake.write({ '/p/b.c': 'edited' });
    expect(memo().recall(view(), ['/p/b.c'])!.confirm()).toBe(true);
    fake.write({ '/p/a.c': 'edited' });
    const found = memo().recall(view(), ['/p/b.c'])!;
    expect([[...found.edited], found.confirm()]).toEqual([['/p/b.c'], false]);
  });
});
