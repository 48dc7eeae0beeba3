// What a task's key depends on, and the check of a key against what the task then did.
import { fake } from '../host/fake.fixture';
import { Predictor } from '../run/predictor';
import { build, open, ROOT, unit, write } from '../run/project.fixture';
import { checkKeys } from './check-key';
import { keyOf, type Key } from './key';

const FILES = {
  'config.ini': 'include_dirs = first, second',
  'src/main.c': `${unit('link(z)')}#include <own.h>\n#include <system.h>\n#if 0\n#include <unused.h>\n#endif`,
  'src/apart.c': unit('kind(executable)'),
  'second/own.h': 'own',
  'second/unused.h': '',
  '/usr/include/system.h': '#include <deep.h>',
  '/usr/include/deep.h': '',
  '/usr/lib/libz.a': 'z',
};

function keysIn(root = ROOT): Record<'compile' | 'link', Key> {
  const { session, project } = open({}, root);
  const main = project.units.find(({ name }) => name === 'main')!;
  const predictor = new Predictor(session);
  const [compile, link] = [session.planner.compile(main), session.planner.link(main)].map((task) =>
    keyOf(session, root, [{ task, predict: () => predictor.predict(task) }]),
  );
  return { compile, link };
}

beforeEach(() => write(FILES));

test('a key names the files in every branch, by their paths in the workspace', () => {
  expect(Object.keys(keysIn().compile.files)).toEqual(['second/own.h', 'second/unused.h', 'src/main.c']);
});

test.each([
  [{ 'second/own.h': 'edited' }, ['compile']],
  [{ 'first/own.h': 'own' }, ['compile']],
  [{ 'first/deep.h': '' }, ['compile']],
  [{ '/usr/include/deep.h': 'newer' }, ['compile']],
  [{ '/usr/lib/libz.a': 'newer' }, ['link']],
  [{ '/usr/bin/ld': '\0newer' }, ['link']],
  [{ '/usr/bin/gcc': '\0newer' }, ['compile', 'link']],
  [{ 'config.ini': `${FILES['config.ini']}\nldflags = -s` }, ['link']],
  [{ 'config.ini': `${FILES['config.ini']}\n# why` }, []],
  [{ 'src/apart.c': `${unit('kind(executable)')}edited`, 'first/new.h': '' }, []],
])('%j changes the keys %j', (change, changed) => {
  const before = keysIn();
  write(change);
  const differing = Object.entries(keysIn()).filter(
    ([kind, key]) => JSON.stringify(key) !== JSON.stringify(before[kind]),
  );
  expect(differing.map(([kind]) => kind)).toEqual(changed);
});

test('another checkout has the same keys, built or not', async () => {
  write(FILES, '/elsewhere/copy');
  await build();
  expect(keysIn('/elsewhere/copy')).toEqual(keysIn());
});

test.each([
  [{}, undefined],
  [{ 'second/own.h': 'edited' }, 'second/own.h'],
  [{ 'first/own.h': 'hiding' }, 'first/own.h'],
  [{ '/usr/include/deep.h': 'newer' }, '/usr/include/deep.h'],
])('after %j between a key and its task, the check names %s', async (change, named) => {
  fake.tick();
  const [since, { compile }] = [Date.now(), keysIn()];
  write(change);
  await build();
  const { session, project } = open();
  const { steps } = session.planner.compile(project.units.find(({ name }) => name === 'main')!);
  const check = () =>
    checkKeys({ bench: session, records: session.records(project), workspaceRoot: ROOT, since }, steps, [compile]);
  if (named) expect(check).toThrow(`${named} changed during the build`);
  else expect(check).not.toThrow();
});
