// Other versions of Nx, from npm. The long tests run more on the oldest.
import { longTest } from '../support/doors';
import { define } from '../support/native';
import { CONFIG, OPTIMIZED, prints, THREE_UNITS, under } from '../support/sources';
import { allCached, NX_JSON, Workspace } from '../support/workspace';

longTest('on Nx 23 builds are cached, selected and never stale', () => {
  const ws = new Workspace({
    ...under('app', {
      ...THREE_UNITS,
      'src/tools/main.cpp': OPTIMIZED,
      'src/tools/sdk.cpp': prints('LEVEL', '#include <sdk.h>'),
      'src/common.cpp': '',
      'tests/passes.cpp': prints(1),
    }),
    'nx.json': JSON.stringify({
      ...NX_JSON,
      targetDefaults: {
        'lana:compile': { configurations: { fast: { profile: 'release' } } },
        'lana:link-exe': { configurations: { fast: { profile: 'release' } } },
      },
    }),
    '../sdk/sdk.h': define('LEVEL', 1),
  }).install('nx@23');
  ws.env.CPATH = `${ws.top}/sdk`;
  const built = (name: string, ...flags: string[]) => (
    ws.nx('build', `tools-${name}`, ...flags),
    ws.run(`app/bin/tools/${name}`)
  );
  ws.nx('g', 'lana:addon', 'calc', '--skipInstall');
  ws.nx('run-many', '-t', 'build', 'test');
  ws.commit().sh('git clean -qfdx app');
  expect(allCached(ws.append('app/config.ini', '# a comment\n').nx('build', 'app'))).toBe(true);
  expect(['user', 'sdk'].map((name) => ws.run(`app/bin/tools/${name}`))).toEqual(['42', '1']);
  ws.commit().write({ '../sdk/sdk.h': define('LEVEL', 2) });
  expect([built('sdk'), built('main', '-c', 'fast'), built('main')]).toEqual(['2', '1', '0']);

  expect(ws.affectedBy({ 'app/src/tools/main.cpp': prints(2) })).toEqual(['app', 'tools-main']);
  expect(ws.affectedBy({ 'app/include/answer.h': '' })).toEqual(['app', 'lib-answer', 'tools-user']);
  expect(ws.affectedBy({ 'app/config.ini': `${CONFIG}cflags = -O1` }, 'test')).toEqual(['tests-passes']);
  expect(ws.affectedBy({ 'app/src/common.cpp': 'int more;' })).toContain('tools-main');
  ws.edit('packages/calc/src/addon.cpp', 'a + b', 'a - b');
  expect(ws.fails(['nx', 'affected', '-t', 'test', '--base=HEAD'])).toContain('-1 !== 5');
});

test.each(['22', '23.2'])('Nx %s gets one message', (version) => {
  const ws = new Workspace(under('app', THREE_UNITS)).install(`nx@${version}`);
  const said = (output: string) =>
    output.match(/needs Nx 23.3 or later, up to Nx 24, and this workspace has Nx 2\d/g)?.length;
  expect(said(ws.fails(['nx', 'build', 'app']))).toBe(1);
  ws.write({ 'nx.json': JSON.stringify({ ...NX_JSON, plugins: [] }) });
  expect([said(ws.fails(['nx', 'g', 'lana:init'])), JSON.parse(ws.read('nx.json')).plugins]).toEqual([1, []]);
});
