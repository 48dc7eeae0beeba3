// lana:rename and lana:remove. packages/core has the tests of their spellings.
import { CONFIG, directives, prints, THREE_UNITS, under } from './support/sources';
import { Workspace } from './support/workspace';

const project = (name: string) => ({
  name: 'web',
  implicitDependencies: [name],
  targets: { build: { command: 'true', dependsOn: [`${name}:build`, { projects: [name], target: 'build' }] } },
});

test('comments stay, the old output goes, and a script that names it is reported', () => {
  const written = (first: string, only: string) =>
    `{\n  // why\n  "implicitDependencies": ["tools-main"${first}], /* more */\n  "targets": { "build": { "dependsOn": [${only}"^build"] } },\n}`;
  const naming = (name: string) => written(`, "${name}"`, `{ "projects": "${name}", "target": "build" }, `);
  const ws = new Workspace({
    ...under('app', THREE_UNITS),
    'web/project.json': naming('tools-user'),
    'web/start.ts': "\nspawn('../app/bin/tools/user');\nspawn('../app/bin/tools/users');",
  });
  ws.nx('build', 'app');
  expect(ws.nx('g', 'lana:rename', 'tools-user', 'client').match(/web.*still names.*/g)).toEqual([
    expect.stringContaining('web/start.ts:2: warning: This still names bin/tools/user.'),
  ]);
  expect([ws.read('web/project.json'), ws.has('app/bin/tools/user')]).toEqual([naming('tools-client'), false]);
  ws.nx('g', 'lana:remove', 'tools-client');
  expect(ws.read('web/project.json')).toBe(written('', ''));
});

test('after a rename or a removal, the workspace still builds', () => {
  const ws = new Workspace({
    ...under('app', { ...THREE_UNITS, 'config.ini': CONFIG }),
    'other/config.ini': 'project_name = other\nuses = ../app',
    'other/src/far.cpp': prints('answer()', `${directives('link(app:lib/answer)')}int answer();`),
    'web/project.json': JSON.stringify(project('lib-answer')),
  });
  ws.nx('g', 'lana:rename', 'lib-answer', 'reply');
  ws.nx('run-many', '-t', 'build');
  expect(['app/bin/tools/user', 'other/bin/far'].map((program) => ws.run(program))).toEqual(['42', '42']);
  expect([ws.has('app/bin/lib/reply.so'), JSON.parse(ws.read('web/project.json'))]).toEqual([
    true,
    project('lib-reply'),
  ]);
  expect(ws.fails(['nx', 'g', 'lana:rename', 'lib/reply', 'web'])).toContain('A project named web exists already');
  expect(ws.fails(['nx', 'g', 'lana:remove', 'replyy', '--project=app'])).toContain('did you mean lib/reply?');

  ws.edit('other/src/far.cpp', ', answer()', ', 1')
    .edit('app/src/tools/user.cpp', /#include.*|answer\(\)/g, '')
    .edit('app/src/tools/user.cpp', ', )', ', 2)');
  ws.nx('g', 'lana:remove', 'lib/reply');
  ws.nx('run-many', '-t', 'build');
  expect(['app/bin/tools/user', 'other/bin/far'].map((program) => ws.run(program))).toEqual(['2', '1']);
  expect([ws.projects(), ws.has('app/src/lib'), ws.has('app/include/answer.h')]).toEqual([
    ['app', 'far', 'other', 'tools-main', 'tools-user', 'web'],
    false,
    true,
  ]);
});

test("a rule still runs its tool when the tool's new name is short, an option's or a placeholder's", () => {
  const rules = `[options]\nbackend = echo
[generate.listed]\ntools = embed\ncommand = {embed} > {out}\noutputs = listed.h
[generate.named]\ncommand = {tools/embed} > {out}; true {a:b}\noutputs = named.h\n`;
  for (const name of ['tools/backend', 'out']) {
    const ws = new Workspace(
      under('app', {
        'config.ini': CONFIG + rules,
        'src/tools/embed.cpp': prints(21),
        'src/show.cpp': prints(
          '\n#include "listed.h"\n+\n#include "named.h"\n',
          directives('generated(listed, named)'),
        ),
      }),
    );
    ws.nx('g', 'lana:rename', 'tools/embed', name);
    ws.exec(['lana', 'build'], { cwd: 'app' });
    expect(ws.run('app/bin/show')).toBe('42');
  }
});
