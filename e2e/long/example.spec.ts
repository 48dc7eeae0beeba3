import { REPOSITORY, Sandbox } from '../support/sandbox';
import { allCached, Workspace } from '../support/workspace';

function copy<T extends Sandbox>(sandbox: T, example: string) {
  sandbox.sh(
    `(cd '${REPOSITORY}/examples/${example}' && git ls-files -zco --exclude-standard | tar -c --null -T -) | tar -x`,
  );
  return sandbox;
}

test('the demo project greets', () => {
  expect(copy(new Workspace(), 'hello').nx('run', 'hello:run')).toContain('Hello, Lana!');
});

test('the monorepo builds, tests and is selected across its projects', () => {
  const ws = copy(new Workspace(), 'monorepo').append('.gitignore', 'dist/\n').commit().spy();
  ws.nx('run-many', '-t', 'build', 'test');
  const report = () => JSON.parse(ws.read('report/dist/report.json'));
  const { fingerprint, words } = report();
  expect(words).toBe(7);

  ws.sh('git clean -qfdx core app report words');
  ws.calls();
  expect(allCached(ws.nx('run-many', '-t', 'build', 'test'))).toBe(true);
  expect(ws.calls().all).toEqual([]);
  for (const file of ['app/src/wordstat.cpp', 'core/src/checksum/checksum.c', 'core/src/text/words.cpp']) {
    expect(ws.exec(['clangd', `--check=${ws.path(file)}`, '--check-lines=1']).output).toMatch(
      /Compile command from CDB[^]*All checks completed, 0 errors/,
    );
  }

  const touching = (file: string) => ws.affectedBy({ [file]: `${ws.read(file)}\n` }, 'build,test');
  expect(touching('core/src/checksum/checksum.c')).toEqual([
    'app-wordstat',
    'core-lib-checksum',
    'core-lib-text',
    'core-tests-text',
    'report',
    'words',
    'words-native',
  ]);
  expect(touching('core/tests/text.cpp')).toEqual(['core-tests-text']);
  expect(touching('app/src/wordstat.cpp')).toEqual(['app-wordstat', 'report']);
  expect(touching('report/sample.txt')).toEqual(['report']);
  ws.edit('core/src/checksum/checksum.c', '2166136261u', '1u').nx('affected', '-t', 'build', 'test', '--base=HEAD');
  expect(report().fingerprint).not.toBe(fingerprint);
  ws.edit('core/src/text/words.cpp', 'push_back(word)', 'push_back(word + word)');
  expect(ws.fails(['nx', 'test', 'words'])).toContain('toto');
});

test.each(['ninja', 'make'])('exported to %s, the monorepo builds with no Node', (tool) => {
  const repo = copy(new Sandbox({}, 'a $b c'), 'monorepo');
  repo.sh('mv core "co re\\$"');
  repo.write({
    'app/config.ini': `uses = "../co re$"\ninclude_dirs = "in $c"\ncflags = -include "my $h.h" '-DTEXT="$a b"'`,
    'app/in $c/my $h.h': '#define ONE 1',
  });
  repo.write({ 'app/src/te $xt.cpp': '#include <cstdio>\nint main() { std::printf("%s %d", TEXT, ONE); }' });
  repo.exec(['lana', 'export', tool], { cwd: 'app' });
  repo.sh(`mkdir ../tools; ln -s $(which ${tool} g++ gcc as ld ar sh mkdir rm ln) ../tools`);
  repo.env.PATH = `${repo.top}/tools`;
  const build = () => repo.exec([tool], { cwd: 'app' }).output;
  const stat = () => JSON.parse(repo.exec([repo.path('app/bin/wordstat')], { input: 'a b' }).stdout);
  build();
  const before = stat();
  expect([before.words, repo.run('app/bin/te $xt')]).toEqual([2, '$a b 1']);
  expect(build()).not.toMatch(/\.cpp|link bin/);
  repo.write({ 'app/in $c/my $h.h': '#define ONE 2' }).edit('co re$/src/checksum/checksum.c', '2166136261u', '1u');
  build();
  expect([stat().fingerprint === before.fingerprint, repo.run('app/bin/te $xt')]).toEqual([false, '$a b 2']);
});

test('export overwrites no hand-written Makefile', () => {
  const app = copy(new Sandbox({ Makefile: 'mine' }), 'hello');
  expect([app.fails(['lana', 'export', 'make']), app.read('Makefile')]).toEqual([
    expect.stringContaining('Makefile: This file is not from lana export'),
    'mine',
  ]);
});

test('installed and packed programs and libraries work without the project', () => {
  const ws = copy(
    new Workspace({
      'use.cpp':
        '#include <core/text.h>\n#include <core/checksum.h>\nint main() { return core::words("a b").size() != 2 || !core_checksum("", 0); }',
    }),
    'monorepo',
  );
  ws.exec(['lana', 'install', '--prefix', '../by lana'], { cwd: 'app' });
  ws.nx('run', 'app:install', '--prefix', 'installed');
  ws.nx('run', 'app:pack');
  ws.sh('diff -r "by lana" installed; mkdir elsewhere; tar -xf app/bin/app.tar.gz -C elsewhere; rm -r app core');
  for (const prefix of ['installed', 'elsewhere/app']) {
    expect(ws.sh(`echo a b c | ${prefix}/bin/wordstat`)).toContain('"words":3');
    ws.sh(
      `g++ use.cpp $(PKG_CONFIG_PATH="$PWD/${prefix}/lib/pkgconfig" pkg-config --cflags --libs text) -o use; ./use`,
    );
  }
});
