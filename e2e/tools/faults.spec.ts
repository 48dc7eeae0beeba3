import { App, ALL_IF_LONG } from '../support/doors';
import { makeSysroot } from '../support/native';
import { COMPILER, isRunning, Sandbox, until } from '../support/sandbox';
import { CONFIG, defines, prints } from '../support/sources';

const FILES = {
  'config.ini': CONFIG,
  'src/main.cpp': prints('quick() + slow()', 'int quick(), slow();'),
  'src/quick.cpp': defines('quick', 1),
  'src/slow.cpp': defines('slow', 10),
};

/** Shell lines for the spy that act on the compile of slow.cpp, while a file named `armed` exists. `$out` is its object. */
const onSlow = (lines: string) =>
  `case "$*" in *"-c src/slow.cpp"*) if [ -e ../armed ]; then out=$(echo "$*" | sed 's/.* -o \\([^ ]*\\).*/\\1/'); ${lines}; fi;; esac`;

describe.each(ALL_IF_LONG)('through %s', (door) => {
  test.each(['SIGINT', 'SIGKILL'])('%s in mid-compile keeps finished work and no half of any', async (signal) => {
    const app = new App(door, FILES)
      .spy({ before: onSlow('echo half > $out; sleep 100 & echo $! > ../pid; wait') })
      .write({ armed: '' });
    const build = app.startBuild();
    const receipts = ['main', 'quick'].map((name) => `find app/build -name ${name}.cpp.d`).join('; ');
    await until(() => app.has('pid') && app.read('pid') && app.sh(receipts).split('\n').length === 2, build.output);
    const compiler = Number(app.read('pid'));
    // Ctrl-C reaches the whole group, and a kill of the group leaves Lana no last word.
    process.kill(-build.pid, signal);
    expect((await build.ended).code).not.toBe(0);
    if (signal === 'SIGKILL' && isRunning(compiler)) process.kill(compiler);
    await until(() => !isRunning(compiler));
    app.write({ armed: null }).calls();
    expect(app.values('app')).toEqual([11]);
    expect(app.calls().compiled).toEqual(['src/slow.cpp']);
  });

  test('a compiler that is killed, or finds the disk full, fails that build alone', () => {
    const app = new App(door, FILES).spy({ before: onSlow('echo half > $out; . ../armed') });
    expect(app.write({ armed: 'kill -SEGV $$' }).buildFails()).toContain('g++ was killed by SIGSEGV');
    expect(
      app.write({ armed: `ln -sf /dev/full $out.full; exec ${COMPILER} -S src/slow.cpp -o $out.full` }).buildFails(),
    ).toContain('No space left on device');
    expect(app.write({ armed: null }).values('app')).toEqual([11]);
  });

  test('a save while the compiler runs is not mistaken for what came before', () => {
    const save = (value: number) => `echo '${defines('slow', value).trim()}' > src/slow.cpp`;
    const app = new App(door, FILES).spy({ before: onSlow(save(20)), after: onSlow('. ../armed; rm ../armed') });
    // Undone before the compiler has ended.
    expect(
      app.write({ armed: `printf '\\n%s\\n' '${defines('slow', 10).trim()}' > src/slow.cpp` }).values('app'),
    ).toEqual([11]);
    // Undone after the build has.
    app.change({ 'src/slow.cpp': defines('slow', 30) }).write({ armed: ':' });
    if (door === 'lana') expect(app.values('app')).toEqual([21]);
    else expect(app.buildFails()).toContain('app/src/slow.cpp changed during the build');
    expect(app.change({ 'src/slow.cpp': defines('slow', 30) }).values('app')).toEqual([31]);
  });

  test('two builds at once, then damaged records', async () => {
    const app = new App(door, FILES).spy({ before: onSlow('sleep 1') }).write({ armed: '' });
    const results = await Promise.all([app.startBuild().ended, app.start(['lana', 'build'], 'app').ended]);
    expect(results).toMatchObject([{ code: 0 }, { code: 0 }]);
    expect(app.calls().compiled).toEqual(['src/main.cpp', 'src/quick.cpp', 'src/slow.cpp']);
    app.sh(
      `for f in app/build/.lana/{files,records-debug} $(find app/build -name '*.d') $(find .nx/workspace-data/lana -type f); do truncate -s 40 "$f"; done`,
    );
    expect(
      app
        .write({ armed: null })
        .change({ 'src/quick.cpp': defines('quick', 2) })
        .values('app'),
    ).toEqual([12]);
  });
});

test('a disk with no room for records or receipts gives an error, and the next build recovers', () => {
  const app = new App('lana', FILES);
  const full = `const fs = require('fs'), write = fs.writeFileSync;
    fs.writeFileSync = (path, text) => { write(path, ''); if (text) write('/dev/full', text); };`;
  app.write({ 'full.js': full }).env.NODE_OPTIONS = `--require ${app.path('full.js')}`;
  expect(app.buildFails()).toMatch(/Cannot write \S+\/app\/\S+: no space left on device\. Make room/);
  delete app.env.NODE_OPTIONS;
  expect(app.values('app')).toEqual([11]);
  expect(app.sh('find app -name "*.tmp"')).toBe('');
});

test('a response file that is saved during two attempts in a row is still an input', () => {
  const app = new App('lana', {
    'config.ini': `${CONFIG}cflags = @flags`,
    flags: '-DN=1',
    'src/slow.cpp': prints('N'),
  });
  const next = 'n=$(cut -c5 flags); echo -DN=$((n + 1)) > flags; [ $n = 1 ] || rm ../armed';
  app.spy({ after: onSlow(next) }).write({ armed: '' });
  expect(app.values('app')).toEqual([3]);
  expect(app.change({ flags: '-DN=4' }).values('app')).toEqual([4]);
});

test('a system header that is replaced while the compiler runs is not mistaken for the new one', () => {
  const app = new App('lana', { 'src/slow.cpp': prints('N', '#include <outer.h>') });
  const folder = `${makeSysroot(app)}/usr/local/include`;
  app.change({ 'config.ini': `${CONFIG}cflags = --sysroot=${app.top}/sysroot` });
  app.sh(`mkdir -p ${folder}; echo '#include <inner.h>' > ${folder}/outer.h; echo '#define N 1' > ${folder}/inner.h`);
  app.spy({ after: onSlow(`sleep 0.1; echo '#define N 2' > ${folder}/inner.h; rm ../armed`) }).write({ armed: '' });
  expect(app.values('app')).toEqual([2]);
});

test("damage to the cache of Lana's own code does no harm", () => {
  const app = new Sandbox({ 'src/main.cpp': prints(1) });
  app.env.XDG_CACHE_HOME = `${app.top}/cache`;
  for (let run = 0; run < 4; run++) app.lana('build');
  app.sh('dd if=/dev/zero of=$(echo ../cache/lana/code/cli-*) bs=4096 seek=2 count=30 conv=notrunc');
  app.write({ 'src/main.cpp': prints(2) }).lana('build');
  expect(app.run('bin/project')).toBe('2');
});
