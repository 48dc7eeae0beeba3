import { App, ALL_IF_LONG, longTest } from '../support/doors';
import { Sandbox } from '../support/sandbox';
import { CONFIG, defines, directives, prints, THREE_UNITS, under } from '../support/sources';
import { allCached, IS_NX_23, Workspace } from '../support/workspace';

const ODD = 'é $x #%(a)[b]{c,d}@';

describe.each(ALL_IF_LONG)('through %s', (door) => {
  test('odd characters in files, folders and the workspace stay text', () => {
    const app = new App(
      door,
      {
        'config.ini': `${CONFIG}src_dir = -src\ninclude_dirs = "-${ODD}"`,
        [`-${ODD}/${ODD}.h`]: '#define ODD 1',
        [`-src/${ODD}/-lib ${ODD}.cpp`]: directives('shared(true)', 'sources(a/*, b/*, @a.cc, @a.cpp)'),
        [`-src/${ODD}/a/util.cpp`]: defines('a', 'ODD', `#include "${ODD}.h"`),
        [`-src/${ODD}/b/util.cpp`]: defines('b', 10),
        [`-src/${ODD}/@a.cc`]: defines('c', 100),
        [`-src/${ODD}/@a.cpp`]: defines('d', 1000),
        [`-src/-${ODD}.cpp`]: prints(
          'a() + b() + c() + d()',
          `${directives(`link("-lib ${ODD}")`)}int a(), b(), c(), d();`,
        ),
      },
      `work ${ODD}`,
    ).spy();
    expect(app.values(`-${ODD}`)).toEqual([1111]);
    expect(app.change({ [`-${ODD}/${ODD}.h`]: '#define ODD 2' }).values(`-${ODD}`)).toEqual([1112]);
    if (door === 'lana') {
      app.exec(['lana', 'build', '--static'], { cwd: 'app' });
      expect(app.run(`app/bin/-${ODD}`)).toBe('1112');
      return;
    }
    app.change({ bin: null, build: null }).calls();
    expect([app.values(`-${ODD}`), app.calls().all]).toEqual([[1112], []]);
    const affected = app.commit().affectedBy({ [`app/-${ODD}/${ODD}.h`]: '' });
    expect(affected).toEqual([`-${ODD}`, ...(IS_NX_23 ? ['app'] : []), `${ODD}--lib ${ODD}`]);
  });
});

longTest("odd characters in a project's own folder", () => {
  const ws = new Workspace(under(ODD, THREE_UNITS)).spy();
  ws.nx('build', 'app');
  ws.edit(`${ODD}/include/answer.h`, '42', '43').nx('build', 'app');
  ws.write({ [`${ODD}/bin`]: null, [`${ODD}/build`]: null }).calls();
  ws.nx('build', 'app');
  expect([ws.run(`${ODD}/bin/tools/user`), ws.calls().all]).toEqual(['43', []]);
});

longTest('more objects than a command line holds', () => {
  const deep = Array(14).fill('d'.repeat(250)).join('/');
  const count = 640;
  const sources = Object.fromEntries(
    Array.from({ length: count }, (_, n) => [
      `src/${deep}/${n}.s`,
      `.section .note.GNU-stack\n.data\n.globl v${n}\nv${n}: .long ${n}\n`,
    ]),
  );
  const app = new Sandbox({
    ...sources,
    'src/all.cpp': directives('kind(static)', 'sources(**/*.s)'),
    'src/main.cpp': prints(`v${count - 1}`, `${directives('sources(**/*.s)')}extern "C" int v${count - 1};`),
  });
  expect(count * deep.length).toBeGreaterThan(Number(app.sh('getconf ARG_MAX')));
  app.lana('build');
  expect([app.run('bin/main'), app.sh('ar t bin/all.a | wc -l')]).toEqual([String(count - 1), String(count + 1)]);
});

test('two checkouts of one commit have the same hashes and the same bytes', () => {
  const files = under('app', {
    ...THREE_UNITS,
    'src/tools/main.cpp': prints('(int)sizeof(__FILE__)', '#include <vector>'),
    'src/lib/s.cpp': directives('kind(static)'),
  });
  const [one, two] = ['one', 'a much longer name'].map((name) => new Workspace(files, { name }));
  for (const ws of [one, two]) ws.nx('build', 'app');
  const sums = (ws: Workspace) => ws.sh('cd app; find bin build/debug -type f | sort | xargs sha256sum');
  expect(sums(one)).toContain('bin/lib/answer.so');
  expect(sums(two)).toBe(sums(one));
  const hashes = (ws: Workspace) => ws.sh('ls .nx/cache/terminalOutputs').split('\n');
  expect(hashes(one).length).toBeGreaterThan(7);
  expect(hashes(two)).toEqual(hashes(one));
  expect(allCached(two.nx('build', 'tools-user'))).toBe(true);
});
