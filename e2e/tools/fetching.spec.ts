// Git as build scripts expect to find it, servers that are busy, and secrets that stay secret.
import { installShared, serve } from '../support/native';
import { Sandbox } from '../support/sandbox';
import { CONFIG, directives, prints } from '../support/sources';
import { Workspace } from '../support/workspace';

const commit = (value: number) => `echo ${value} > value; git add -A; git commit -qm ${value}`;
const setUp = (app: Sandbox, lines: string) =>
  app
    .write({ 'src/main.cpp': prints(1), 'config.ini': `[dependencies]\nname = dep\nextract_to = dep\n${lines}` })
    .try(['lana', 'setup', '-v']);

/** Serves `../served`. `/busy/…` fails twice first, and `/private/…` wants the password `sesame`. */
async function server(app: Sandbox) {
  const { port } = await serve(app, (free) => [
    'node',
    `${__dirname}/../support/file-server.cjs`,
    `${app.top}/served`,
    String(free),
  ]);
  app.env.no_proxy = '127.0.0.1';
  return `127.0.0.1:${port}`;
}

test('a script finds its tag, its branch, and the history that describes a commit', () => {
  const app = new Sandbox();
  const second = app.sh(
    `git init -q -b main ../dep.git; cd ../dep.git; ${commit(1)}; git tag -a v1 -m v1; ${commit(2)}; git tag light; git rev-parse HEAD; ${commit(3)}`,
  );
  // Lana may itself be run by one of git's hooks.
  app.env.GIT_DIR = `${app.top}/elsewhere`;
  const asked = (ref: string) => {
    const { output } = setUp(
      app,
      `url = ../dep.git\nref = ${ref}\nbuild_cmds = git describe; git branch --show-current`,
    );
    return output.match(/^(?:v1(?:-\d)?|main)/gm) ?? output;
  };
  expect([asked('v1'), asked('main'), asked(second), asked('light')]).toEqual([
    ['v1'],
    ['v1-2', 'main'],
    ['v1-1'],
    ['v1-1'],
  ]);
});

test.each([2, 0])('a submodule is fetched at the commit that it is pinned to (protocol %d)', (version) => {
  const app = new Sandbox();
  app.sh(`git init -q ../sub.git; cd ../sub.git; ${commit(1)}; git init -q ../dep.git; cd ../dep.git
    git -c protocol.file.allow=always submodule add -q ../sub.git sub; ${commit(0)}; cd ../sub.git; ${commit(2)}; ${commit(3)}`);
  Object.assign(app.env, {
    GIT_CONFIG_COUNT: '1',
    GIT_CONFIG_KEY_0: 'protocol.version',
    GIT_CONFIG_VALUE_0: String(version),
  });
  expect(setUp(app, `url = file://${app.top}/dep.git`)).toMatchObject({ code: 0 });
  expect(app.read('dependencies/dep/sub/value')).toBe('1\n');
});

test('ssh is told not to ask', () => {
  const app = new Sandbox({
    '../tools/ssh':
      '#!/bin/sh\ncase "$*" in *BatchMode=yes*) echo "Permission denied" >&2; exit 255;; esac\necho "would ask" >&2\n',
  });
  expect(setUp(app, 'url = git@example.invalid:team/dep').output).toMatch(/could not clone .*Permission denied/);
});

describe.each(['dep.tar', 'dep.git'])('%s', (name) => {
  const publish = (app: Sandbox) =>
    app.sh(`git init -q ../dep; cd ../dep; ${commit(1)}; mkdir ../served; git clone -q --bare . ../served/dep.git
      git -C ../served/dep.git update-server-info; tar -cf ../served/dep.tar value`);

  test('a busy server is asked again', async () => {
    const app = new Sandbox();
    publish(app);
    expect(setUp(app, `url = http://${await server(app)}/busy/${name}`)).toMatchObject({ code: 0 });
    expect(app.read('dependencies/dep/value')).toBe('1\n');
  });

  test('a password or token is in no message and no file', async () => {
    const app = new Sandbox();
    publish(app);
    const host = await server(app);
    const results = [
      `url = http://me:sesame@${host}/private/${name}`,
      `url = http://me:sesame@${host}/absent/${name}`,
      `url = http://sesame@${host}/private/${name}`,
      `url = http://${host}/absent/dep.tar?a=1&token=sesame`,
      `url = http://me:sesame@${host}/private/dep.tar\nchecksum = ${'0'.repeat(64)}`,
      `url = http://${host}/absent/dep.tar?sesame`,
      `url = http://127.0.0.1:open/sesame@${host}/absent/dep.tar`,
      `url http://me:sesame@${host}/${name}`,
      `build_cmds = false http://me:sesame@${host}/`,
    ].map((lines) => setUp(app, lines));
    expect(results.map(({ code }) => code)).toEqual([0, 1, 1, 1, 1, 1, 1, 1, 1]);
    expect(results.map(({ output }) => output).join('')).not.toContain('sesame');
    expect([app.read('dependencies/dep/value'), app.sh('grep -rl sesame .')]).toEqual(['1\n', './config.ini']);
  });
});

test('through Nx: a busy server, a password, a package under its own prefix, and an installed tree', async () => {
  const ws = new Workspace();
  ws.sh(`mkdir ../dep ../served; cd ../dep; echo '#define VALUE 40' > value.h; tar -cJf ../served/dep.tar.xz value.h`);
  installShared(ws, '../sdk/libext.so', 'int ext() { return 2; }');
  const host = await server(ws);
  const fetch = (name: string, url: string) => `[dependencies]\nname = ${name}\nextract_to = ${name}\nurl = ${url}\n`;
  ws.env.PKG_CONFIG_PATH = `${ws.top}/sdk:${ws.top}/tree/lib/pkgconfig`;
  ws.write({
    '../sdk/ext.pc': `Name: ext\nDescription: ext\nVersion: 1\nLibs: -L${ws.top}/sdk -lext\n`,
    'config.ini': `${CONFIG}${fetch('a', `http://${host}/busy/dep.tar.xz`)}${fetch('b', `http://me:sesame@${host}/private/dep.tar.xz`)}`,
    'src/sum.cpp': `${directives('kind(static)', 'pkg-config(ext)')}#include "../dependencies/b/value.h"
int ext();\nint sum() { return VALUE + ext(); }`,
    '../use.cpp': prints('sum()', 'int sum();'),
  });
  expect(ws.nx('install', 'app', '--prefix=../tree')).not.toContain('sesame');
  expect([ws.has('dependencies/a/value.h'), ws.sh('grep -rl sesame .')]).toEqual([true, './config.ini']);
  expect(ws.sh('cd ..; g++ use.cpp $(pkg-config --libs sum) -o use; ./use')).toBe('42');
});
