// lana watch beside other commands. It builds the debug profile, and they use the programs of another.
import { App } from './support/doors';
import { until } from './support/sandbox';
import { CONFIG, directives, prints } from './support/sources';

/** Runs until the file `free` is there, and then shows whether the program at its own path is optimized. */
const WAITS = `${directives('unit-name(app)')}#include <cstdio>
#include <cstdlib>
#include <unistd.h>
int main(int count, char** words) {
#ifdef __OPTIMIZE__
  if (count > 1) return puts("optimized") < 0;
#else
  if (count > 1) return puts("debug") < 0;
#endif
  return system("sh wait.sh") || execl(words[0], words[0], "show", nullptr);
}`;

test.each([
  ['lana script', ['lana', 'script', 'ship', '-O']],
  ['lana run', ['lana', 'run', '-O']],
  ['nx run', ['nx', 'run', 'app:run', '-c', 'release']],
])('the program of %s stays until that has ended', async (_, command) => {
  const app = new App('nx unbatched, with no daemon', {
    'config.ini': `${CONFIG}[scripts]\nship = sh wait.sh && {app} show`,
    'wait.sh': 'touch ../started; until [ -e ../free ]; do sleep 0.05; done',
    'src/main.cpp': WAITS,
  });
  const watch = app.start(['lana', 'watch'], 'app');
  await until(() => watch.output().includes('Watching'), watch.output);
  const user = app.start(command, 'app');
  await until(
    () => app.has('started') && watch.output().includes('Waiting'),
    () => user.output() + watch.output(),
  );
  app.write({ free: '' });
  expect([(await user.ended).code, user.output()]).toEqual([0, expect.stringContaining('optimized')]);
  await until(() => app.try([app.path('app/bin/app'), 'show']).output.includes('debug'), watch.output);
});

test('saves are seen in a folder that was replaced, and one save is one build', async () => {
  const app = new App('lana', { 'config.ini': CONFIG, 'src/main.cpp': prints(1) });
  const watch = app.start(['lana', 'watch'], 'app');
  const builds = () => watch.output().split('Watching').length - 1;
  const shows = (value: number) =>
    until(
      () => app.try([app.path('app/bin/app')]).output.trim() === String(value) && /stops.\n$/.test(watch.output()),
      watch.output,
    );
  await until(builds, watch.output);
  app.sh('cd app; cp -r src new; rm -r src; mv new src');
  app.change({ 'src/main.cpp': prints(2) });
  await shows(2);
  const before = builds();
  for (const value of [3, 4]) {
    app.write({ saved: prints(value) }).sh('mv saved app/src/main.cpp');
    await shows(value);
  }
  expect(builds() - before).toBe(2);
});

test('a script may start a watcher of another profile', async () => {
  const app = new App('lana', {
    'config.ini': `${CONFIG}[scripts]\ndev = {app} && exec lana watch -O`,
    'src/main.cpp': prints(1),
  });
  const script = app.start(['lana', 'script', 'dev'], 'app');
  await until(() => /Watching|Waiting/.test(script.output()), script.output);
  expect(script.output()).not.toContain('Waiting');
});

test('two watchers of different profiles do not build over each other', async () => {
  const app = new App('lana', { 'config.ini': CONFIG, 'src/main.cpp': prints(1) });
  const first = app.start(['lana', 'watch'], 'app');
  await until(() => first.output().includes('Watching'), first.output);
  const second = app.start(['lana', 'watch', '-O'], 'app');
  await until(() => /Watching|Waiting/.test(second.output()), second.output);
  expect(second.output()).toMatch(/^Waiting for a command that uses the programs of another profile/);
  process.kill(first.pid, 'SIGINT');
  await until(() => second.output().includes('Watching'), second.output);
});
