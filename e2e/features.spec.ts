// Each main feature once, through Nx. The tests in tools/ go into each of them.
import { CONFIG, defines, directives, prints } from './support/sources';
import { Workspace } from './support/workspace';

const FILES = {
  'config.ini': `${CONFIG}unity = auto
pch = auto
config_header = config.h
[options]
LEVEL = 3
[checks]
HAVE_STDIO_H = header(stdio.h)
[generate.tables]
each = data/*.in
command = cp {in} {out}
outputs = {stem}.h
[dependencies]
name = hook
inputs = hook.in
outputs = ignored/hook.h
build_cmds = mkdir -p ignored && cp hook.in ignored/hook.h
[scripts]
show = {tool}`,
  'data/table.in': '#define TABLE 20',
  'hook.in': '#define HOOK 100',
  'include/sum.h': 'int sum();',
  'src/lib/sum.cpp': defines(
    'sum',
    'one() + two()',
    `${directives('kind(shared)', 'sources(parts)')}int one(), two();`,
  ),
  'src/lib/parts/one.cpp': defines('one', 1000),
  'src/lib/parts/two.cpp': defines('two', 2000),
  'src/tool.cpp': prints(
    'sum() + HOOK + TABLE + LEVEL * HAVE_STDIO_H',
    directives('link(sum)', 'generated(tables)') +
      ['sum.h', 'config.h', 'table.h', '../ignored/hook.h'].map((name) => `#include "${name}"`).join('\n'),
  ),
  'tests/adds.cpp': `${directives('link(sum)')}#include "sum.h"\nint main() { return sum() != 3000; }`,
};

test('a library, a rule, a hook, options, checks, groups and a test are built, restored and kept current', () => {
  const ws = new Workspace(FILES);
  const all = () => ws.nx('run-many', '-t', 'build', 'test');
  all();
  expect(ws.run('bin/tool')).toBe('3123');
  ws.sh('rm -r bin build');
  // Setup is the one task that is never cached.
  expect([all(), ws.run('bin/tool')]).toEqual([expect.stringContaining('for 10 out of 11 tasks'), '3123']);
  ws.edit('data/table.in', '20', '40').edit('hook.in', '100', '500');
  ws.nx('build', 'tool', '-D', 'LEVEL=7');
  expect(ws.run('bin/tool')).toBe('3547');
  ws.edit('src/lib/parts/two.cpp', '2000', '1');
  expect(ws.fails(['nx', 'test', 'tests-adds'])).toContain('it exited with code 1');
});

test('a project runs its script, is installed and is cleaned', () => {
  const ws = new Workspace(FILES);
  expect(ws.nx('run', 'app:show')).toContain('3123');
  ws.nx('install', 'app', '--prefix=../tree');
  ws.nx('clean', 'app');
  expect([ws.run('../tree/bin/tool'), ws.has('bin'), ws.has('build')]).toEqual(['3123', false, false]);
});
