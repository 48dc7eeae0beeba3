import { longTest } from '../support/doors';
import { CONFIG, defines, directives, prints, THREE_UNITS, under } from '../support/sources';
import { Workspace } from '../support/workspace';

const app = <T>(files: Record<string, T>) => under('app', files);
const PROJECT = {
  ...THREE_UNITS,
  'README.md': 'app',
  'src/common.cpp': defines('common', 1),
  'src/lib/many/many.cpp': directives('unit-name(lib/many)', 'kind(static)', 'sources(*.cpp)'),
  'src/lib/many/part.cpp': defines('part', 1),
  'src/lib/many/own.cpp': directives('unit-name(lib/own)', 'kind(static)'),
};
const ALL = ['lib-answer', 'lib-many', 'lib-own', 'tools-main', 'tools-user'];

test.each(process.env.LANA_LONG ? [false, true] : [true])(
  'selects just the units that a change reaches (daemon: %s)',
  (daemon) => {
    const ws = new Workspace(app(PROJECT), { daemon }).commit();
    const cases: [string, Record<string, string | null>, string[]][] = [
      ['a README', { 'README.md': 'changed', 'src/lib/many/README.md': 'new' }, []],
      ['a source', { 'src/tools/main.cpp': prints(2) }, ['tools-main']],
      ['a header', { 'include/answer.h': 'int answer();' }, ['lib-answer', 'tools-user']],
      ['a deleted header', { 'include/answer.h': null }, ['lib-answer', 'tools-user']],
      ['a shadowing header', { 'src/tools/answer.h': '' }, ['tools-user']],
      ['a header that nothing includes', { 'include/other.h': '' }, []],
      [
        "a library's directive",
        { 'src/lib/answer.cpp': directives('shared(true)', 'public-cflags(-DX)') },
        ['lib-answer', 'tools-user'],
      ],
      ['config.ini', { 'config.ini': `${CONFIG}cflags = -DX` }, ['app', ...ALL]],
      ['a new member', { 'src/lib/many/new.cpp': '' }, ['lib-many']],
      ['a deleted member', { 'src/lib/many/part.cpp': null }, ['lib-many']],
      [
        'a unit beside a glob',
        { 'src/lib/many/own.cpp': directives('unit-name(lib/own)', 'kind(shared)') },
        ['lib-own'],
      ],
      ['a new unit', { 'src/tools/new.cpp': prints(1) }, ['tools-new']],
      ['a deleted unit', { 'src/tools/main.cpp': null }, []],
      ['a deleted library', { 'src/lib/answer.cpp': null }, ['tools-user']],
      ['a common source', { 'src/common.cpp': defines('common', 2) }, ['tools-main', 'tools-user']],
      ['a deleted common source', { 'src/common.cpp': null }, ['tools-main', 'tools-user']],
    ];
    const selected = cases.map(([name, change]) => [name, ws.affectedBy(app(change))]);
    expect(selected).toEqual(cases.map(([name, , expected]) => [name, expected]));
  },
);

test('follows symlinks, macros, hooks, inputs and header-only libraries', () => {
  const ws = new Workspace(
    app({
      'config.ini': `${CONFIG}[dependencies]\nname = gen\nbuild_cmds = mkdir -p ignored; cp gen.in ignored/gen.h\ninputs = gen.in\noutputs = ignored/gen.h\n`,
      'gen.in': '',
      'real.h': '',
      'data/a.txt': '',
      'data/b.txt': '',
      'include/named.h': '',
      'src/linked.cpp': prints(1, '#include "link.h"'),
      'src/macro/macro.cpp': prints(1, `${directives('unit-name(macro)')}#include NAME`),
      'src/gen/gen.cpp': prints(1, `${directives('unit-name(gen)')}#include "../../ignored/gen.h"`),
      'src/data.cpp': prints(1, directives('inputs(../data/*.txt)')),
      'src/flags.h': directives('kind(headers)', 'public-cflags(-DX)'),
      'src/flagged.cpp': prints(1, directives('link(flags)')),
      'src/many.cpp': prints(1, [1, 2, 3, 4, 5].map((n) => `#include "h/${n}.h"\n`).join('')),
    }),
  );
  ws.sh('ln -s ../real.h app/src/link.h');
  ws.commit();
  expect(ws.affectedBy(app({ 'real.h': '//' }))).toEqual(['linked']);
  expect(ws.affectedBy(app({ 'src/macro/any.h': '' }))).toEqual(['macro']);
  expect(ws.affectedBy(app({ 'gen.in': '//' }))).toEqual(['gen']);
  expect(ws.affectedBy(app({ 'data/b.txt': null }))).toEqual(['data']);
  expect(ws.affectedBy(app({ 'src/flags.h': directives('kind(headers)') }))).toEqual(['flagged', 'flags']);
  expect(ws.affectedBy(app({ 'src/h/3.h': '' }))).toEqual(['many']);
});

longTest('follows a generator that a hook builds, and a submodule that moves', () => {
  const ws = new Workspace({
    ...app({
      'config.ini': `${CONFIG}include_dirs = dependencies, ../sdk/include\n[dependencies]\nname = level
outputs = dependencies/level.h\nbuild_cmds = lana build gen; mkdir -p dependencies; bin/gen > dependencies/level.h`,
      'src/gen.cpp': prints(1),
      'src/generated.cpp': prints('\n#include <level.h>\n'),
      'src/vendored.cpp': prints('\n#include <sdk.h>\n'),
    }),
    '../sdk/include/sdk.h': '1',
  });
  const commitIn = (folder: string) => ws.sh(`cd ${folder}; git init -q; git add -A; git commit -qm change`);
  commitIn('../sdk');
  ws.sh('git -c protocol.file.allow=always submodule add -q "$PWD/../sdk" sdk');
  ws.commit().nx('build', 'app');
  const afterAffected = () => {
    ws.commit().nx('affected', '-t', 'build', '--base=HEAD~1', '--head=HEAD');
    return [ws.run('app/bin/generated'), ws.run('app/bin/vendored')];
  };
  ws.write({ 'app/src/gen.cpp': prints(2) });
  expect(afterAffected()).toEqual(['2', '1']);
  ws.write({ 'sdk/include/sdk.h': '2' });
  commitIn('sdk');
  expect(afterAffected()).toEqual(['2', '2']);
});

test('sees a deleted library that is committed while the graph is computed', () => {
  const ws = new Workspace(app(PROJECT)).commit();
  const git = ws.sh('command -v git');
  ws.write({
    'app/src/lib/answer.cpp': null,
    'ignored/git': `#!/bin/sh\ncase "$*" in *diff-index*) ${git} commit -qam gone >&2;; esac\nexec ${git} "$@"\n`,
  }).sh('chmod +x ignored/git');
  ws.env.PATH = `${ws.path('ignored')}:${ws.env.PATH}`;

  expect(ws.json('show', 'projects', '--affected', '-t', 'build', '--files=app/src/lib/answer.cpp')).toEqual([
    'tools-user',
  ]);
  expect(ws.sh('git log -1 --format=%s')).toBe('gone');
});
