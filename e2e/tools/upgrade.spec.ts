// What an earlier release left in a project, taken over by this one. That release is bundled from the git history.
import { HOME, REPOSITORY, Sandbox } from '../support/sandbox';
import { CONFIG, directives, prints, THREE_UNITS } from '../support/sources';

/** The commit that each version of the stored formats was released with. */
const RELEASES = { 1: 'b862a5b', 2: 'c64378c' };

function bundle(app: Sandbox, commit: string) {
  const git = `git -C '${REPOSITORY}'`;
  app.sh(`${git} cat-file -e ${commit} || ${git} fetch -q --unshallow
    mkdir ../old; ${git} archive ${commit} | tar -xC ../old; cd ../old
    ln -s '${REPOSITORY}/node_modules'; node tools/bundle.mjs; ln -sfn '${HOME}/node_modules'`);
  return (...args: string[]) => app.exec(['node', `${app.top}/old/dist/cli.js`, ...args]).output;
}

test.each(Object.entries(RELEASES))('format %s', (_, commit) => {
  const app = new Sandbox({
    ...THREE_UNITS,
    '../sdk/sdk.h': '#define LEVEL 1\n',
    'src/level.cpp': prints('LEVEL + EXTRA', '#include "../dependencies/sdk/sdk.h"'),
    'src/gone.cpp': directives('kind(shared)', 'version(1.2.3)'),
    'src/wrapped.cpp': prints(2, directives('post-link(printf "#!/bin/sh\\necho 3" > {out})')),
  });
  app.sh('cd ../sdk; git init -q; git add -A; git commit -qm first; git clone -q --bare . ../sdk.git');
  app.write({
    'config.ini': `${CONFIG}[dependencies]\nname = sdk\nurl = ${app.top}/sdk.git\nextract_to = sdk
build_cmds = echo '#define EXTRA 10' >> sdk.h; echo >> ../../../runs`,
  });
  const old = bundle(app, commit);
  old('build');
  old('build', '-O');
  old('install', '--prefix', '../tree');
  old('export', 'make');
  app.write({ 'dependencies/sdk/mine.txt': 'my edit', 'src/gone.cpp': null });
  app.sh('for name in copy bare rewritten; do cp -a . ../$name; done; rm -r ../bare/build');

  // Nothing is fetched or run again.
  app.lana('build');
  expect([app.run('bin/level'), app.run('bin/tools/user'), app.read('../runs')]).toEqual(['11', '42', '\n']);
  expect([app.run('bin/wrapped'), app.has('build/replaced')]).toEqual(['3', false]);
  app.edit('include/answer.h', '42', '43').lana('install', '--prefix', '../tree');
  expect([app.run('../tree/bin/user'), app.read('../tree/include/answer.h')]).toEqual([
    '43',
    app.read('include/answer.h'),
  ]);
  app.lana('export', 'make');
  app.sh('git clone -q --bare ../sdk ../moved.git');
  app.edit('config.ini', 'sdk.git', 'moved.git').lana('build');
  expect(app.read('dependencies/sdk.saved-1/mine.txt')).toBe('my edit');

  app.exec(['lana', 'clean'], { cwd: '../copy' });
  expect([app.has('../copy/build'), app.has('../copy/bin'), app.has('../copy/dependencies/sdk')]).toEqual([
    false,
    false,
    true,
  ]);

  // With no notes left, the programs are still replaced.
  app.write({ '../bare/src/tools/main.cpp': prints(5) }).exec(['lana', 'build', 'tools/main'], { cwd: '../bare' });
  app.exec(['lana', 'build', 'tools/user'], { cwd: '../bare' });
  expect(app.run('../bare/bin/tools/main')).toBe('5');

  app.sh('cd ../rewritten; rm bin/level src/level.cpp; echo "#!/bin/sh" > bin/level; lana clean');
  expect(app.sh('cd ../rewritten; find bin ! -type d')).toBe('bin/level');
});

test("a binary in the place of format 2's is kept, and so are the headers that it installed onto themselves", () => {
  const app = new Sandbox(THREE_UNITS);
  bundle(app, RELEASES[2])('install', '--prefix', '.');
  app.sh('cp /bin/true bin/tools/main; lana build; cmp build/replaced/main.1 /bin/true');
  expect(app.lana('uninstall', '--prefix', '.')).toContain('include/answer.h: warning: This lies among');
  expect(app.read('include/answer.h')).toBe(THREE_UNITS['include/answer.h']);
});
