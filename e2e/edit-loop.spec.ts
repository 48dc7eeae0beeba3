// After an edit, Lana works out anew only what that can reach. The result must be the one that it gives from scratch.
import { App } from './support/doors';
import { define } from './support/native';
import { Sandbox, until } from './support/sandbox';
import { CONFIG, defines, directives, prints, THREE_UNITS, under } from './support/sources';

const CHAIN = {
  ...under('base', {
    'config.ini': 'project_name = base',
    'include/step.h': define('STEP', 1),
    'src/low.cpp': defines('low', 'STEP', `${directives('kind(static)')}#include "step.h"`),
  }),
  'config.ini': `${CONFIG}uses = base`,
  'src/common.cpp': defines('common', 10),
  'src/mid.cpp': defines('mid', 'low() + 100', `${directives('kind(shared)', 'depends-units(base:low)')}int low();`),
  'src/top.cpp': prints('mid() + common()', `${directives('link(mid)')}int mid(), common();`),
  'src/side.cpp': prints('common()', 'int common();'),
};

test('an edit reaches every program behind it, with or without the records', () => {
  const app = new Sandbox(CHAIN);
  const after = (file: string, from: string, to: string) => {
    app.edit(file, from, to).lana('build');
    return [app.run('bin/top'), app.run('bin/side')];
  };
  app.lana('build');
  expect(after('base/include/step.h', '1', '2')).toEqual(['112', '10']);
  expect(after('src/common.cpp', '10', '20')).toEqual(['122', '20']);
  app.sh('rm build/.lana/records-*');
  expect(after('src/mid.cpp', '100', '200')).toEqual(['222', '20']);
  app.sh('cp build/.lana/records-debug ../old');
  after('src/side.cpp', 'int common();', '#include "../base/include/step.h"\nint common();');
  after('src/side.cpp', 'common());', 'STEP);');
  app.sh('cp ../old build/.lana/records-debug');
  expect(after('base/include/step.h', '2', '3')).toEqual(['223', '3']);
  app.write({ 'bin/side': null });
  expect(after('src/mid.cpp', '200', '300')).toEqual(['323', '3']);
});

test.each(['lana', 'nx with the daemon'] as const)('through %s, an edit that changes a check changes all', (door) => {
  const app = new App(door, {
    'config.ini': `${CONFIG}include_dirs = include\ncflags[OK] = -DV=1\ncflags[!OK] = -DV=2\n[checks]\nOK = compiles(check.c)`,
    'check.c': '#include "gate.h"\nint main(void) { return GATE; }',
    'include/gate.h': define('GATE', 0),
    'src/main.cpp': prints('V'),
  });
  expect([app.values('app'), app.edit('app/include/gate.h', '0', 'shut').values('app')]).toEqual([[1], [2]]);
});

test("Nx's graph and keys are those of a fresh start", () => {
  const app = new App('nx unbatched, with no daemon', { ...THREE_UNITS, 'include/more.h': define('MORE', 1) });
  const state = () => {
    app.nx('build', 'tools-main');
    app.nx('graph', '--file=../graph.json');
    return [JSON.parse(app.read('../graph.json')).graph, app.sh('cat .nx/workspace-data/lana/keys/*')];
  };
  const changes = [
    () => app.edit('app/include/answer.h', '42', '43'),
    () => app.append('app/include/answer.h', '#include "more.h"\n'),
    () =>
      app.append('app/config.ini', 'auto_link = true') &&
      state() &&
      app.append('app/src/tools/main.cpp', '#include "answer.h"\n'),
  ];
  let before = state();
  for (const change of changes) {
    change();
    const renewed = state();
    app.write({ '.nx/workspace-data/lana': null });
    expect(renewed).not.toEqual(before);
    expect(renewed).toEqual((before = state()));
  }
});

test('a build that has waited for one of another profile leaves all programs its own', async () => {
  const app = new Sandbox({
    'config.ini': `${CONFIG}[profile.a]\ncflags = -DN=1\n[profile.b]\ncflags = -DN=2`,
    'src/saved.cpp': prints('N', directives('unit-name(saved)')),
    'src/still.cpp': prints('N', directives('unit-name(still)')),
  }).spy({ before: 'case "$*" in *-DN=2*" -c "*) touch ../held; until [ -e ../free ]; do sleep 0.05; done;; esac' });
  app.sh('lana build --profile=a; sleep 0.1; lana build --profile=a');
  const other = app.start(['lana', 'build', '--profile=b']);
  await until(() => app.has('../held'), other.output);
  const own = app.append('src/saved.cpp', '// saved\n').start(['lana', 'build', '--profile=a']);
  await until(() => own.output().includes('Waiting'), own.output);
  app.write({ '../free': '' });
  expect(await Promise.all([other.ended, own.ended])).toMatchObject([{ code: 0 }, { code: 0 }]);
  expect([app.run('bin/saved'), app.run('bin/still')]).toEqual(['1', '1']);
});

test("Nx's daemon does not see a first common source that git ignores, and it is linked all the same", () => {
  const app = new App('nx with the daemon', {
    'config.ini': CONFIG,
    'src/main.cpp': prints('level', 'int level = 1;'),
  });
  const sets = (level: number) => ({ 'src/set.gen.cpp': `extern int level;\nstatic int set = (level = ${level});` });
  expect(app.append('.gitignore', '\n*.gen.cpp\n').values('app')).toEqual([1]);
  expect([app.change(sets(2)).values('app'), app.change(sets(3)).values('app')]).toEqual([[2], [3]]);
});
