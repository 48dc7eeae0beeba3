// Whether a step is current, and why not.
import { fake } from '../host/fake.fixture';
import { build, during, has, rename, ROOT, unit, wordsIn, write } from '../run/project.fixture';

const CONFIG = 'include_dirs = first, second\nlib_search_paths = vendor\n';
const FILES = {
  'config.ini': `${CONFIG}cache = false`,
  'src/main.c': `${unit('link(z)')}#include <own.h>\n#include <system.h>`,
  'first/other.h': '',
  'second/own.h': 'own',
  'vendor/other.a': '',
  '/usr/include/system.h': 'system',
  '/usr/lib/libz.a': ' z',
};
const OBJECT = 'build/debug/main.objects/src/main.c.o';

beforeEach(() => write(FILES));

test.each([
  [{ 'second/own.h': 'edited' }, 'src/main.c', 'second/own.h changed', 'edited system z'],
  [{ 'first/own.h': 'hiding' }, 'src/main.c', 'first/own.h appeared', 'hiding system z'],
  [{ 'first/system.h': 'hiding' }, 'src/main.c', 'first/system.h appeared', 'own hiding z'],
  [{ '/usr/include/system.h': 'newer' }, 'src/main.c', '/usr/include/system.h changed', 'own newer z'],
  [{ '/usr/lib/libz.a': ' newer' }, 'bin/main', '/usr/lib/libz.a changed', 'own system newer'],
  [{ 'vendor/libz.a': ' hiding' }, 'bin/main', 'the command changed', 'own system hiding'],
  [{ 'config.ini': `${CONFIG}cflags = -DA` }, 'src/main.c', 'the command changed: added -DA', 'A own system z'],
  [{ '/usr/bin/gcc': '\0newer' }, 'src/main.c', 'the toolchain changed', 'own system z'],
  [{ [OBJECT]: null }, 'src/main.c', `${OBJECT} is missing`, 'own system z'],
  [{ [OBJECT]: '\0' }, 'src/main.c', `${OBJECT} was overwritten`, 'own system z'],
  [{ 'bin/main': '\0' }, 'bin/main', 'bin/main was overwritten', 'own system z'],
])('after %j, %s runs because %s', async (change, subject, reason, words) => {
  await build();
  write(change);
  const { ran, reasons } = await build();
  expect([ran[0], reasons[subject], wordsIn('bin/main').join(' ')]).toEqual([
    subject,
    expect.stringContaining(reason),
    words,
  ]);
});

test('a variable counts if the compiler reads it', async () => {
  await build();
  fake.env.EDITOR = 'ed';
  expect((await build()).ran).toEqual([]);
  fake.env.CPATH = '/opt';
  expect((await build()).reasons['src/main.c']).toBe('the environment changed: CPATH');
});

test.each([
  ['a save with the same text', { 'second/own.h': 'own' }],
  ['a header that nothing includes', { 'first/new.h': '' }],
  ['a header behind the one that was found', { '/usr/include/own.h': '' }],
  ['the loss of the records, which the depfiles make up for', { 'build/.lana/records-debug': null }],
  ['damage to the records', { 'build/.lana/records-debug': '{', 'build/.lana/files': '' }],
])('%s runs nothing', async (_, change) => {
  await build();
  write(change);
  expect((await build()).ran).toEqual([]);
});

test('a depfile is no proof for an output of other inputs', async () => {
  await build();
  write({ 'build/.lana/records-debug': null, 'second/own.h': 'edited' });
  expect((await build()).ran).toEqual(['src/main.c', 'bin/main']);
});

test('an edit that leaves the object as it was links nothing', async () => {
  await build();
  write({ 'second/own.h': 'own // why' });
  expect((await build()).ran).toEqual(['src/main.c']);
});

test('a failed compile is not taken for done', async () => {
  write({ 'second/own.h': '#error no' });
  await build();
  expect([(await build()).ran, has(OBJECT)]).toEqual([['src/main.c'], false]);
});

test.each([
  ['a header that it read', { 'second/deep.h': '#error no' }],
  ['a header that it missed', {}],
])('after a failed compile the view notices %s', async (_, files) => {
  write({ 'second/own.h': '#include <deep.h>', ...files });
  const { failed, hasMoved } = await build();
  expect([failed, hasMoved()]).toEqual([['compile main'], false]);
  write({ 'second/deep.h': 'mended' });
  expect(hasMoved()).toBe(true);
});

test('each profile keeps its objects, and they share the program', async () => {
  await build();
  await build({ variant: { profile: 'release' } });
  write({ 'bin/main': null });
  expect((await build()).ran).toEqual(['bin/main']);
});

describe('the cache of objects', () => {
  beforeEach(() => write({ 'config.ini': CONFIG }));

  test('gives an earlier object back, with its warnings', async () => {
    write({ 'second/own.h': '#warning old' });
    await build();
    write({ 'second/own.h': 'own' });
    await build();
    write({ 'second/own.h': '#warning old' });
    expect(await build()).toMatchObject({ restored: ['src/main.c'], ran: ['bin/main'], outputs: ['#warning old\n'] });
  });

  test('serves another checkout, unless a header hides one there', async () => {
    await build();
    for (const [root, more, restored] of [
      ['/work/same', {}, ['src/main.c']],
      ['/work/other', { 'first/own.h': 'hiding' }, []],
    ] as const) {
      write({ ...FILES, 'config.ini': CONFIG, ...more }, root);
      expect((await build({ root })).restored).toEqual(restored);
    }
  });

  test('keeps no object that names the time', async () => {
    write({ 'second/own.h': '__TIME__' });
    await build();
    write({ build: null });
    expect((await build()).restored).toEqual([]);
  });

  test.each([
    ['a header is saved', () => write({ 'second/own.h': 'new' })],
    ['a header comes', () => write({ 'first/own.h': 'new' })],
    ['a header goes', () => write({ 'second/own.h': null, '/usr/include/own.h': 'new' })],
    ['a folder is swapped', () => (rename('second', 'old'), rename('spare', 'second'))],
  ])('and the record are right if %s during the compile', async (_, change) => {
    write({ 'spare/own.h': 'new' });
    during('src/main.c', change);
    await build();
    expect(wordsIn('bin/main')).toEqual(['new', 'system', 'z']);
    write({ build: null });
    expect([(await build()).restored, wordsIn('bin/main')[0]]).toEqual([['src/main.c'], 'new']);
  });
});

test('a header that keeps changing ends the build', async () => {
  fake.meanwhile = () => write({ 'second/own.h': String(Date.now()) });
  expect((await build()).problems).toEqual([expect.stringContaining('second/own.h keeps changing')]);
  expect(fake.fs.existsSync(`${ROOT}/bin/main`)).toBe(false);
});
