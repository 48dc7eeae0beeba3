// How a test is started: its arguments, folder, variables and time limit; and the report of a run.
import { App, NX_IF_LONG } from '../support/doors';
import { isRunning, Sandbox } from '../support/sandbox';
import { CONFIG, directives, prints } from '../support/sources';

/** Appends how it was started to the file that LOG names, and fails if its first argument is a file that says so. */
const REPORTER = `#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n#include <unistd.h>
int main(int count, char** words) {
  FILE *log = fopen(getenv("LOG"), "a"), *data = count > 1 ? fopen(words[1], "r") : 0;
  fprintf(log, "%s %s", strrchr(getcwd(0, 0), '/'), getenv("NOTE"));
  for (int i = 1; i < count; i++) fprintf(log, "|%s", words[i]);
  fprintf(log, "\\n");
  if (data && fgetc(data) == 'F') return puts("bad <data> & \\1 \\33[31mred"), 3;
  return 0;
}`;

/** Python's parser, so that the report is known to be XML. */
const cases = (app: Sandbox, file: string) =>
  app
    .sh(
      `python3 -c 'import sys, xml.etree.ElementTree as x
for c in sorted(x.parse(sys.argv[1]).iter("testcase"), key=lambda c: c.get("name")):
  print(c.get("name"), *[p.tag + ("+data" if "<data> &" in p.text else "") for p in c if p.tag != "system-out" for p.text in [p.text or ""]])' ${file}`,
    )
    .split('\n');

describe.each(NX_IF_LONG)('through %s', (door) => {
  const tested = (app: App, ...args: string[]) =>
    door === 'lana'
      ? app.try(['lana', 'test', '-k', ...args], { cwd: 'app' })
      : app.try(['nx', 'run-many', '-t', 'test', ...args]);

  test('arguments, a folder and variables reach a test, and a change to any runs it again', () => {
    const app = new App(door, {
      'config.ini': CONFIG,
      'tests/run.c':
        directives('test-args(input.txt, "a b" "" $HOME;)', 'test-dir(data)', 'test-env(NOTE="x, y=z", OTHER=1)') +
        REPORTER,
      'tests/data/input.txt': 'OK',
    });
    app.env.LOG = `${app.top}/log`;
    const started = (...args: string[]) => {
      app.write({ '../log': '' });
      return [tested(app, ...args).code, app.read('../log').trim()];
    };
    const usual = '/data x, y=z|input.txt|a b||$HOME;';
    expect([started(), started()]).toEqual([
      [0, usual],
      [0, door === 'lana' ? usual : ''],
    ]);
    expect(started('--', '--filter=a*', 'c d')).toEqual([0, `${usual}|--filter=a*|c d`]);
    app.edit('app/tests/run.c', 'x, y=z', 'new');
    expect(started()).toEqual([0, usual.replace('x, y=z', 'new')]);
    app.change({ 'tests/data/input.txt': 'FAIL' });
    expect(started()[0]).toBe(1);
  });

  test('a report has the tests that pass, fail, run out of time and do not build', () => {
    const app = new App(door, {
      'config.ini': `${CONFIG}[unit.tests/fails]\ntest-program = app\ntest-args = bad.txt
[unit.tests/script]\ntest-program = check.sh\ntest-dir = {scratch}\n[unit.tests/slow]\ntest-program = sh\ntest-args = -c "sleep 100 & echo $! > ../../pid; wait"\ntimeout = 0.5
[unit.tests/windows]\nwhen = !gcc\ntest-program = false`,
      'src/reporter.c': REPORTER,
      'bad.txt': 'FAIL',
      'check.sh': '#!/bin/sh\ntest -z "$(ls)" && touch litter\n',
      'tests/broken.cpp': prints('absent'),
    });
    app.env.LOG = `${app.top}/log`;
    for (let run = 0; run < 2; run++) {
      const { code, output } = tested(app, `--junit=${app.top}/reports/${run}.xml`);
      expect([code, output]).toEqual([1, expect.stringContaining('tests/slow failed: it timed out after 0.5 s')]);
      expect(cases(app, `../reports/${run}.xml`)).toEqual([
        'tests/broken error',
        'tests/fails failure+data',
        'tests/script',
        'tests/slow failure',
        ...(door === 'lana' ? [] : ['tests/windows skipped']),
      ]);
    }
    expect([isRunning(Number(app.read('../pid'))), app.has('app/litter')]).toEqual([false, false]);
    app.sh('chmod -x app/check.sh');
    expect(tested(app).output).toContain('tests/script failed: it could not start');
    expect(app.fails(['lana', 'test', 'windows'], 'app')).toContain(
      'tests/windows is left out, since !gcc does not hold',
    );
  });

  test('an emulator starts tests and programs, and a test may write a file that its arguments name', () => {
    const app = new App(door, {
      'config.ini': `${CONFIG}emulator = tools/emulate --fast\n[unit.tests/writes]\ntest-program = sh\ntest-args = -c 'date +%N > $0' result.txt`,
      'tools/emulate': '#!/bin/sh\necho "emulated $1 ${2##*/}" >> $LOG; shift; exec "$@"\n',
      'src/main.cpp': prints(42),
      'tests/a.cpp': prints(1, directives('test-dir(.)')),
      'result.txt': '',
    });
    app.env.LOG = `${app.top}/log`;
    expect(tested(app)).toMatchObject({ code: 0 });
    expect(app.exec(door === 'lana' ? ['lana', 'run'] : ['nx', 'run', 'app:run'], { cwd: 'app' }).output).toMatch(
      /^42$/m,
    );
    expect(app.read('../log')).toBe('emulated --fast a\nemulated --fast app\n');
  });
});
