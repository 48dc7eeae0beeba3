// What an earlier release left in a project, taken over by this one. That release is bundled from the git history.
import { HOME, REPOSITORY, Sandbox } from './support/sandbox';
import { CONFIG, directives, prints, THREE_UNITS } from './support/sources';

/** The commit that each version of the stored formats was released with. */
const RELEASES = { 1: 'b862a5b' };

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
  });
  app.sh('cd ../sdk; git init -q; git add -A; git commit -qm first; git clone -q --bare . ../sdk.git');
  app.write({
    'config.ini': `${CONFIG}[dependencies]\nname = sdk\nurl = ${app.top}/sdk.git\nextract_to = sdk
build_cmds = echo '#define EXTRA 10' >> sdk.h; echo >> ../../../runs`,
  });
  const old = bundle(app, commit);
  old('build');
  old('build', '-O');
  app.write({ 'dependencies/sdk/mine.txt': 'my edit', 'src/gone.cpp': null }).sh('cp -a . ../copy');

  // Nothing is fetched or run again.
  app.lana('build');
  expect([app.run('bin/level'), app.run('bin/tools/user'), app.read('../runs')]).toEqual(['11', '42', '\n']);
  app.sh('git clone -q --bare ../sdk ../moved.git');
  app.edit('config.ini', 'sdk.git', 'moved.git').lana('build');
  expect(app.read('dependencies/sdk.saved-1/mine.txt')).toBe('my edit');

  app.exec(['lana', 'clean'], { cwd: '../copy' });
  expect([app.has('../copy/build'), app.has('../copy/bin'), app.has('../copy/dependencies/sdk')]).toEqual([
    false,
    false,
    true,
  ]);
});
