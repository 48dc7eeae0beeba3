import { COMPILER } from './support/sandbox';
import { directives, THREE_UNITS, under } from './support/sources';
import { allCached, IS_NX_23, shareCache, Workspace } from './support/workspace';

function checkout(name: string, files = THREE_UNITS) {
  const ws = new Workspace(under('app', files), { name });
  // The same bytes in every checkout, so that it is the same compiler.
  ws.write({
    '../tools/g++': `#!/bin/sh\nprintf "%s\\n" "$*" >> "$(dirname "$0")/../calls"\nexec ${COMPILER} "$@"\n`,
    '../calls': '',
  });
  return ws;
}

const nx = (ws: Workspace, ...args: string[]) => ({ output: ws.nx(...args), ...ws.calls() });

test('a second checkout compiles nothing, unless its compiler is another', async () => {
  const [first, second, third] = await shareCache(checkout('first'), checkout('second one'), checkout('third'));
  nx(first, 'build', 'app');
  const { output, compiled, linked } = nx(second, 'build', 'tools-user');
  expect([allCached(output), compiled, linked, second.run('app/bin/tools/user')]).toEqual([true, [], [], '42']);
  expect(nx(third.append('../tools/g++', '# another\n'), 'build', 'app').compiled).toHaveLength(3);
});

test('compile and link run in checkouts that share only the cache', async () => {
  const [first, second, last] = await shareCache(checkout('compiles'), checkout('library'), checkout('program'));
  expect(nx(first, 'run-many', '-t', 'compile')).toMatchObject({ linked: [] });
  expect(nx(second, 'build', 'lib-answer')).toMatchObject({ compiled: [], linked: ['answer.so'] });
  expect(nx(last, 'build', 'tools-user')).toMatchObject({ compiled: [], linked: ['user'] });
  expect(last.run('app/bin/tools/user')).toBe('42');
});

test('a versioned library is linked anew, since Nx 24 takes no symlink from a remote cache', async () => {
  const files = {
    ...THREE_UNITS,
    'src/lib/answer.cpp': directives('version(2.1)') + THREE_UNITS['src/lib/answer.cpp'],
  };
  const [first, second] = await shareCache(checkout('first', files), checkout('second', files));
  nx(first, 'build', 'tools-user');
  expect(nx(second, 'build', 'tools-user')).toMatchObject({ compiled: [], linked: IS_NX_23 ? [] : ['answer.so.2.1'] });
  expect(second.run('app/bin/tools/user')).toBe('42');
});
