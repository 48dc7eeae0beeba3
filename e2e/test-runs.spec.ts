// Tests, hooks and post-link commands that do awkward things with their output and their children.
import { App, ONE_OF_EACH } from './support/doors';
import { isRunning, Sandbox, until } from './support/sandbox';
import { CONFIG, directives, prints } from './support/sources';

const c = (body: string) => `#include <stdio.h>\n#include <unistd.h>\nint main(void) { ${body} }`;
/** The child notes its id in a file, and outlives the test. */
const leaves = (file: string, first = '') =>
  `int child = fork(); if (child == 0) { ${first} sleep(1000); return 0; } fprintf(fopen("${file}", "w"), "%d", child);`;

describe.each(ONE_OF_EACH)('through %s', (door) => {
  const command = door === 'lana' ? ['lana', 'test'] : ['nx', 'run-many', '-t', 'test'];

  test('a test ends when it exits, and takes its children along', async () => {
    const app = new App(door, {
      'config.ini': CONFIG,
      'src/main.cpp': prints(1),
      'tests/child.c': c(leaves('child')),
      'tests/daemon.c': c(`${leaves('daemon', 'setsid();')} usleep(100000);`),
    });
    app.exec(command, { cwd: 'app' });
    process.kill(Number(app.read('app/daemon')));
    await until(() => !isRunning(Number(app.read('app/child'))));
  });

  test('the start and the end of a flood are shown, in the order written, also through /dev/stdout', () => {
    const app = new App(door, {
      'config.ini': CONFIG,
      'src/main.cpp': prints(1),
      'tests/flood.c': c(`puts("first"); for (int i = 0; i < 400000; i++) printf("%099d\\n", i); fflush(stdout);
        fputs("second to last\\n", stderr); fputs("last\\n", fopen("/dev/stdout", "w")); return 1;`),
    });
    const { code, output } = app.try(command, { cwd: 'app' });
    expect([code, output.match(/^(?:first|.*last|\[\d+ bytes left out\])$/gm)]).toEqual([
      1,
      ['first', expect.stringContaining('left out'), 'second to last', 'last'],
    ]);
  });

  test('a test among the sources is no part of the whole project', () => {
    const app = new App(door, {
      'config.ini': CONFIG,
      'src/main.cpp': prints(1),
      'src/check.cpp': prints(2, directives('kind(test)')),
    });
    app.exec(door === 'lana' ? ['lana', 'build'] : ['nx', 'build', 'app'], { cwd: 'app' });
    expect(app.sh('ls app/bin')).toBe('main');
    app.exec(command, { cwd: 'app' });
    expect(app.run('app/bin/check')).toBe('2');
  });
});

test('last words that pass through a child are shown', () => {
  const app = new Sandbox({
    'src/main.cpp': prints(1),
    'tests/t.c': c('fputs("last words", popen("sleep 0.05; cat", "w")); return 1;'),
  });
  expect(app.fails(['lana', 'test'])).toContain('last words');
});

test('an interruption stops a test that ignores it, and its child', async () => {
  const app = new Sandbox({
    'src/main.cpp': prints(1),
    'tests/deaf.c': `#include <signal.h>\n${c(`signal(SIGTERM, SIG_IGN); ${leaves('child')} fflush(0); sleep(1000);`)}`,
  });
  const run = app.start(['lana', 'test']);
  await until(() => app.has('child') && app.read('child'), run.output);
  process.kill(run.pid, 'SIGINT');
  expect((await run.ended).code).toBe(130);
  await until(() => !isRunning(Number(app.read('child'))));
});

test('a hook and a post-link command may write to /dev/stderr, and leave a server running', () => {
  const line = (name: string) => `echo ${name} said > /dev/stderr && { sleep 20 & echo $! > ${name}; }`;
  const app = new Sandbox({
    'config.ini': `[dependencies]\nname = hook\nbuild_cmds = sh -c '${line('hook')}'`,
    'src/main.cpp': prints(1, directives(`post-link(${line('link')})`)),
  });
  const output = app.lana('build');
  const servers = ['hook', 'link'].map((name) => Number(app.read(name)));
  const running = servers.map(isRunning);
  for (const pid of servers) process.kill(pid);
  expect([output.match(/\w+ said/g), running]).toEqual([
    ['hook said', 'link said'],
    [true, true],
  ]);
});
