// Distribution: tasks run through the entry point of Nx's agents, which calls no hook, in checkouts that share a cache.
import { define } from './support/native';
import type { Files } from './support/sandbox';
import { CONFIG, directives, OPTIMIZED, prints, THREE_UNITS, under } from './support/sources';
import { shareCache, Workspace } from './support/workspace';

const checkouts = (files: Files) => shareCache(new Workspace(files), new Workspace(files, { name: 'elsewhere' }));

test('one agent compiles, another links, and nx finds it all in the cache', async () => {
  const [one, two] = await checkouts(under('app', THREE_UNITS));
  const compiles = ['lib-answer:compile', 'tools-user:compile'];
  expect(one.agent({ projects: ['tools-user'], only: compiles })).toEqual(compiles);
  expect(two.agent({ projects: ['tools-user'] })).toEqual(['lib-answer:build', 'tools-user:build']);
  expect(two.run('app/bin/tools/user')).toBe('42');
  expect(one.nx('build', 'tools-user')).toContain('for 4 out of 4 tasks');
  expect(one.run('app/bin/tools/user')).toBe('42');
});

test('what git does not show still decides, whoever made the keys before', async () => {
  const [one, two] = await checkouts({
    'config.ini': CONFIG,
    'src/main.cpp': prints('LEVEL', '#include <sdk.h>'),
  });
  // Its path sorts after one checkout's and before the other's, which must not show in a key.
  const [first] = [one, two].sort((a, b) => (a.top < b.top ? -1 : 1));
  one.env.CPATH = two.env.CPATH = `${first.top}/zdk`;
  const level = (ws: Workspace, value: number) => (first.write({ '../zdk/sdk.h': define('LEVEL', value) }), ws);
  const built = (ws: Workspace, between?: string) => [ws.agent({ between }).length, ws.run('bin/app')];
  level(one, 1).nx('build', 'app');
  expect(built(level(two, 2))).toEqual([2, '2']);
  expect(built(level(one, 3))).toEqual([2, '3']);
  expect(built(level(one, 2))).toEqual([0, '2']);
  // The keys are out of date, or gone, by the time that the tasks are hashed.
  expect(built(one, `echo '#define LEVEL 4' > ${first.top}/zdk/sdk.h`)).toEqual([2, '4']);
  expect(built(level(two, 5), 'rm -r .nx/workspace-data/lana/keys')).toEqual([2, '5']);
  expect(built(level(two, 6), 'rm -r .nx/workspace-data/lana/keys')).toEqual([2, '6']);
});

test('a profile is distributed, and a flag is refused', async () => {
  const [one, two] = await checkouts({ 'config.ini': CONFIG, 'src/main.cpp': OPTIMIZED });
  one.nx('build', 'app', '--optimize');
  expect([one.agent(), one.run('bin/app')]).toEqual([['app:build', 'app:compile'], '0']);
  one.nx('build', 'app', '-c', 'release');
  expect([two.agent({ configuration: 'release' }), two.run('bin/app')]).toEqual([[], '1']);
  const { code, output } = two.tryAgent({ overrides: { optimize: true } });
  expect([code, output]).toEqual([1, expect.stringContaining('choose it with -c')]);
  expect(two.tryAgent({ configuration: 'coverage' }).output).toContain('cannot be distributed');
});

test("an agent that was not given the setup task still has the hook's files", async () => {
  const [one, two] = await checkouts({
    'config.ini': `${CONFIG}[dependencies]\nname = level\ninputs = level.txt\noutputs = dependencies/level.h
build_cmds = mkdir -p dependencies; cp level.txt dependencies/level.h`,
    'level.txt': define('LEVEL', 1),
    'src/main.cpp': prints('LEVEL', `${directives('unit-name(main)')}#include "../dependencies/level.h"`),
  });
  const only = ['main:compile', 'main:build'];
  one.agent({ projects: ['main'] });
  two.agent({ projects: ['main'], only });
  expect(two.run('bin/main')).toBe('1');
  two.write({ 'level.txt': define('LEVEL', 2) }).agent({ projects: ['main'], only });
  expect(two.run('bin/main')).toBe('2');
});
