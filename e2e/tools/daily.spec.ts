import { renameSync } from 'node:fs';
import { isRunning, Sandbox, until } from '../support/sandbox';
import { CONFIG, defines, directives, prints, THREE_UNITS, under } from '../support/sources';
import { allCached, Workspace } from '../support/workspace';

test('watch follows every kind of change, restarts the program, and leaves nothing running', async () => {
  const server = (value: string) =>
    `#include <stdio.h>\n#include <unistd.h>\n#include "value.h"\n#ifndef FLAG\n#define FLAG 0\n#endif\nint extra;\nint main() { printf("value %d pid %d\\n", ${value} + FLAG + extra, getpid()); fflush(stdout); pause(); }`;
  const value = (n: number) => `#define VALUE ${n}`;
  const app = new Sandbox({
    'config.ini': CONFIG,
    'src/main.cpp': server('VALUE'),
    'include/value.h': value(1),
    '.gitignore': 'build\nbin\n*.json',
  });
  app.sh('git init -q; git add -A; git commit -qm first');
  const watch = app.start(['lana', 'watch', '--run']);
  const runs = () =>
    [...watch.output().matchAll(/value (\d+) pid (\d+)/g)].map(([, n, pid]) => ({ n: Number(n), pid: Number(pid) }));
  const shows = (n: number) => until(() => runs().at(-1)?.n === n, watch.output);
  await shows(1);
  app.write({ 'include/.value.h.swp': value(2) });
  renameSync(app.path('include/.value.h.swp'), app.path('include/value.h'));
  await shows(2);
  for (let n = 3; n <= 30; n++) app.write({ 'include/value.h': value(n) });
  await shows(30);
  app.write({ 'src/main.cpp': server('nonsense') });
  await until(() => watch.output().includes('Build failed'), watch.output);
  app.write({ 'src/main.cpp': server('VALUE + 1') });
  await shows(31);
  app.write({ 'src/new/extra.cpp': 'extern int extra;\nstatic int set = extra = 100;' });
  await shows(131);
  app.write({ 'config.ini': `${CONFIG}debug = maybe` });
  await until(() => watch.output().includes('config.ini:2: Bad value'), watch.output);
  app.write({ 'config.ini': `${CONFIG}cflags = -DFLAG=1000` });
  await shows(1131);
  app.write({ 'src/new': null });
  await shows(1031);
  app.sh('rm -r include; git checkout -q .');
  await shows(1);
  app.write({ 'include/value.h': value(7) });
  await shows(7);
  process.kill(watch.pid, 'SIGINT');
  await watch.ended;
  expect(runs().filter(({ pid }) => isRunning(pid))).toEqual([]);
});

test('the watch target builds on a save', async () => {
  const ws = new Workspace(under('app', THREE_UNITS));
  const watch = ws.start(['nx', 'run', 'tools-user:watch', '--output-style=stream-without-prefixes', '--run']);
  await until(() => /^42$/m.test(watch.output()), watch.output);
  ws.edit('app/include/answer.h', '42', '43');
  await until(() => /^43$/m.test(watch.output()), watch.output);
  process.kill(-watch.pid, 'SIGINT');
  expect((await watch.ended).output).toContain('Watching for changes');
});

test('--explain names the cause of each step, and -n runs nothing', () => {
  const app = new Sandbox(THREE_UNITS).spy();
  expect(app.lana('build', '-n')).toContain('Compiling src/tools/main.cpp: it has not been built here');
  expect(app.sh('ls')).toBe('config.ini\ninclude\nsrc');
  app.lana('build');
  const why = (change: Record<string, string | null>) => app.write(change).lana('build', '--explain');
  app.edit('include/answer.h', '42', '43');
  expect(app.lana('build', '-n')).toMatch(
    /answer.cpp: include\/answer.h changed\n[^]*Linking bin\/lib\/answer.so: .*answer.cpp.o may change/,
  );
  expect(app.run('bin/tools/user')).toBe('42');
  expect(why({})).toContain('Compiling src/lib/answer.cpp: include/answer.h changed');
  expect(why({ 'src/tools/answer.h': 'int answer();' })).toContain('user.cpp: src/tools/answer.h appeared');
  expect(why({ 'config.ini': 'cflags = -DNEW' })).toContain('main.cpp: the command changed: added -DNEW');
  expect(why({ 'bin/tools/main': null })).toContain('Linking bin/tools/main: bin/tools/main is missing');
  expect(app.append('../tools/g++', '# new\n') && why({})).toContain('main.cpp: the toolchain changed: g++');
  app.env.CPATH = '/nowhere';
  expect(why({})).toContain('main.cpp: the environment changed: CPATH');
});

test('list, graph and trace', () => {
  const app = new Sandbox(THREE_UNITS);
  expect(app.lana('list')).toContain('tools/user  executable  bin/tools/user     lib/answer\n');
  expect(JSON.parse(app.lana('list', '--json')).units[0]).toMatchObject({
    name: 'lib/answer',
    output: 'bin/lib/answer.so',
    sources: ['src/lib/answer.cpp'],
    flags: { 'c++': expect.arrayContaining(['-fPIC']) },
  });
  expect(app.lana('graph', '--dot')).toContain('  "tools/user" -> "lib/answer";\n');
  expect(app.lana('build', '--trace', 'trace.json')).toMatch(/Slowest steps:\n +\d+ ms {2}\w+/);
  const events = JSON.parse(app.read('trace.json')).traceEvents;
  expect(
    events
      .map((event: { cat: string }) => event.cat)
      .sort()
      .join(),
  ).toBe('compile,compile,compile,link,link,link');
  expect(events[0]).toMatchObject({ ph: 'X', dur: expect.any(Number) });
});

test('lint is cached and selected by unit, and .clang-tidy counts', () => {
  const ws = new Workspace(
    under('app', {
      ...THREE_UNITS,
      '.clang-tidy': "Checks: '-*,misc-unused-parameters'",
      'src/common.cpp': defines('common', 1),
      'src/tools/main.cpp': prints('p == nullptr', `${directives('link(m)')}int* p = 0;`),
    }),
  ).commit();
  ws.nx('run-many', '-t', 'lint');
  expect(allCached(ws.nx('run-many', '-t', 'lint'))).toBe(true);
  expect(ws.exec(['lana', 'lint'], { cwd: 'app' }).output).toBe('Lint passed.\n');
  expect(ws.affectedBy({ 'app/include/answer.h': '' }, 'lint')).toEqual(['lib-answer', 'tools-user']);
  const stricter = { 'app/.clang-tidy': "Checks: '-*,modernize-use-nullptr'" };
  expect(ws.affectedBy(stricter, 'lint')).toEqual(['app', 'lib-answer', 'tools-main', 'tools-user']);
  expect(ws.write(stricter).fails(['nx', 'lint', 'tools-main'])).toContain(
    'app/src/tools/main.cpp:2:10: error: use nullptr',
  );
  expect(ws.fails(['lana', 'lint'], 'app')).toContain('Lint failed: tools/main.');
});

test('format rewrites sources and headers, and --check only tells', () => {
  const ws = new Workspace(
    under('app', {
      'config.ini': CONFIG,
      'src/main.cpp': 'int  main( ){}\n',
      'include/a.h': 'int  a;\n',
      'dependencies/x.h': 'int  x;\n',
    }),
  );
  expect(ws.fails(['lana', 'format', '--check'], 'app')).toContain('src/main.cpp:1:4: error');
  ws.fails(['nx', 'run', 'app:format', '--check']);
  expect(ws.read('app/include/a.h')).toBe('int  a;\n');
  ws.nx('run', 'app:format');
  expect(ws.sh('cd app; cat src/main.cpp include/a.h dependencies/x.h; lana format --check')).toBe(
    'int main() {}\nint a;\nint  x;\nChecked 2 files.',
  );
});
