// What Nx shows of a build, and when.
import { until } from '../support/sandbox';
import { CONFIG, defines, directives, prints, under } from '../support/sources';
import { Workspace } from '../support/workspace';

const FILES = under('app', {
  'config.ini': `${CONFIG}jobs = 2`,
  'src/main.cpp': prints(1, directives('sources(slow.cpp)', 'link(warns)')),
  'src/slow.cpp': defines('slow', 1),
  'src/warns.cpp': `${directives('kind(static)')}void warns() { int idle; }`,
});
const WARNING = "app/src/warns.cpp:2:20: warning: unused variable 'idle'";

/** Its slow.cpp compiles only once the test has seen enough. */
function stalling(options = {}) {
  const ws = new Workspace(FILES, options);
  ws.env.LANG = 'C';
  delete ws.env.NX_DEFAULT_OUTPUT_STYLE;
  return ws.spy({
    before: `case "$*" in *slow.cpp*) until [ -e '${ws.top}/go' ] || [ ! -d '${ws.top}' ]; do sleep 0.1; done;; esac`,
  });
}

const count = (text: string, part: string) => text.split(part).length - 1;

test.each([true, false])(
  'a stream shows steps and warnings while a task runs, once each (batch: %s)',
  async (batch) => {
    const ws = stalling({ batch });
    const build = ws.start(['nx', 'build', 'main', '--output-style=stream']);
    await until(
      () => [WARNING, 'Compiling app/src/slow.cpp'].every((text) => build.output().includes(text)),
      build.output,
    );
    ws.write({ '../go': '' });
    const { code, output } = await build.ended;
    const once = [WARNING, 'Compiling app/src/slow.cpp', 'Linking app/bin/main'];
    expect([code, once.map((text) => count(output, text))]).toEqual([0, [1, 1, 1]]);
    expect(count(output, 'main:build')).toBeLessThan(2);
    expect(ws.nx('build', 'main', '--output-style=static')).toContain(WARNING);
  },
);

test("a task's header and its errors are printed once, with paths from the workspace's root", () => {
  const ws = new Workspace(under('app', { 'config.ini': CONFIG, 'src/main.cpp': prints('absent()', 'int absent();') }));
  const output = ws.fails(['nx', 'build', 'app']);
  const once = ['nx run app:compile', 'nx run app:build', 'Compiling app/src/main.cpp', 'Linking app/bin/app failed'];
  expect(once.map((text) => count(output, text))).toEqual([1, 1, 1, 1]);
  expect(output).toContain('ld: app/build/debug/app.objects/src/main.cpp.o');
});

test("Nx's spinner leaves an error on the screen", () => {
  const ws = new Workspace({
    'config.ini': CONFIG,
    'src/main.cpp': prints('undeclared', directives('unit-name(main)')),
  });
  delete ws.env.NX_DEFAULT_OUTPUT_STYLE;
  const { output } = ws.try(['script', '-qc', 'nx run-many -t build --tui=false', '/dev/null']);
  expect(output).toMatch(/✖ +nx run main:compile[^]*undeclared/);
});

test("Nx's terminal UI shows them too", async () => {
  const ws = stalling();
  const { type, screen } = ws.terminal('nx build main --tui; touch ../ended');
  await until(() => screen().includes('lana:compile'), screen);
  // From the task that was asked for to the running batch.
  for (const key of ['Tab', 'Up']) type(key);
  await until(() => screen().includes('unused variable') && screen().includes('Compiling app/src/slow.cpp'), screen);
  ws.write({ '../go': '' });
  await until(() => ws.has('app/bin/main'));
  await until(() => ws.has('../ended') || (type('q'), false));
  expect(ws.run('app/bin/main')).toBe('1');
});
