// Machines that are older, fuller or stricter than a developer's.
import { readFileSync } from 'node:fs';
import { App, longTest, NX_IF_LONG } from '../support/doors';
import { HOME, REPOSITORY, Sandbox, until } from '../support/sandbox';
import { CONFIG, prints } from '../support/sources';
import { Workspace } from '../support/workspace';

longTest('every command runs on the oldest Node that the package allows', async () => {
  const { engines } = JSON.parse(readFileSync(`${REPOSITORY}/package.json`, 'utf8'));
  const oldest = `${/\d+\.\d+/.exec(engines.node)![0]}.0`;
  const ws = new Workspace({ '../tools/package.json': '{}', '../dep/dep.h': '' });
  ws.npm('install', '--prefix', '../tools', `node@${oldest}`);
  expect(ws.sh('ln -s node_modules/.bin/node ../tools/node; hash -r; node --version')).toBe(`v${oldest}`);
  ws.sh(
    'lana init app; cd ..; tar -czf dep.tgz dep; zip -qr dep.zip dep; cd dep; git init -q; git add -A; git commit -qm 1; git clone -q --bare . ../dep.git',
  );
  const entries = ['tgz', 'zip', 'git'].map(
    (type) => `name = ${type}\nurl = file://${ws.top}/dep.${type}\nbuild_cmds = true\n`,
  );
  ws.append('app/config.ini', `\n[dependencies]\n${entries.join('')}`).write({
    'app/tests/t.cpp': prints(1),
    'app/bench/b.cpp': prints(1, '// build-directive: kind(benchmark)'),
    'app/.clang-tidy': 'Checks: "-*,misc-static-assert"',
  });
  const lines = [
    'setup',
    'build',
    'run',
    'test',
    'list',
    'graph',
    'lint tests/t',
    'format',
    'export ninja',
    'install --prefix=../../tree',
    'install --prefix=../../other',
    'uninstall --prefix=../../other',
    'options',
    'cache',
    'script',
    'bench',
    'coverage',
    'pgo tools/main',
    'completion bash',
    'pack',
    'devenv',
    'clean',
    'help',
  ];
  for (const line of lines) ws.exec(['lana', ...line.split(' ')], { cwd: 'app' });
  ws.write({
    '../old/CMakeLists.txt': 'project(old C)\nadd_executable(old old.c)',
    '../old/old.c': 'int main(void) {}',
  });
  ws.exec(['lana', 'import', 'cmake'], { cwd: '../old' });
  lines.push('import');
  const watch = ws.start(['lana', 'watch', '--run'], 'app');
  await until(() => watch.output().includes('Hello, app!'), watch.output);
  process.kill(watch.pid);
  await watch.ended;
  const tried = [...lines, 'init', 'watch'].map((line) => line.split(' ')[0]);
  expect(
    ws
      .lana('help')
      .match(/(?<=^ {2})[a-z]+/gm)!
      .filter((name) => !tried.includes(name)),
  ).toEqual([]);
  ws.nx('g', 'lana:tool', 'pack');
  ws.nx('build', 'tools-main');
  expect([ws.run('app/bin/tools/main'), ws.run('../tree/bin/main')]).toEqual(['Hello, app!', 'Hello, app!']);
});

test.each(NX_IF_LONG)('through %s, a file where a folder is needed is named', (door) => {
  for (const name of ['build', 'bin']) {
    const app = new App(door, {
      'config.ini': `${CONFIG}${name}_dir = out/${name}`,
      'src/main.cpp': prints(1),
      out: 'mine',
    });
    const output = app.buildFails();
    expect([output, app.read('app/out')]).toEqual([expect.stringMatching(/\bout\b.*Move it/), 'mine']);
    expect(output).not.toMatch(/ENOTDIR|EEXIST/);
  }
});

describe('as a user with few rights', () => {
  const lana = (app: Sandbox, ...args: string[]) => {
    app.sh(`chmod -R a+rX '${HOME}' ..; mkdir -p -m 777 ../out`);
    const user = process.getuid!() === 0 ? ['setpriv', '--reuid=nobody', '--regid=nogroup', '--clear-groups'] : [];
    const result = app.try([...user, 'env', `XDG_CACHE_HOME=${app.top}/out`, 'lana', ...args]);
    app.sh('chmod -R u+w .');
    return result;
  };
  const readOnly = (config: string) => {
    const app = new Sandbox({ 'config.ini': CONFIG + config, 'src/main.cpp': prints(7) });
    app.sh('chmod -R a-w .');
    return app;
  };

  test('sources that are read-only build into folders elsewhere', () => {
    const app = readOnly('build_dir = ../out/build\nbin_dir = ../out/bin');
    expect(lana(app, 'build')).toMatchObject({ code: 0 });
    expect([app.run('../out/bin/app'), app.has('../out/build/compile_commands.json')]).toEqual(['7', true]);
  });

  test.each([
    ['', 'build', 'build'],
    ['', 'init more', 'more'],
    ['build_dir = ../out/build\nbin_dir = ../out/bin', 'export make', 'Makefile'],
    ['build_dir = ../out/build\nbin_dir = ../out/bin', 'install --prefix tree', 'tree'],
  ])('with "%s", lana %s says which path it may not write', (config, line, path) => {
    const app = readOnly(config);
    expect(lana(app, ...line.split(' '))).toMatchObject({
      code: 1,
      output: expect.stringMatching(
        new RegExp(`Cannot .* ${app.path(path)}\\S*: permission denied\\. Check its owner`),
      ),
    });
  });
});

test('--trace writes through a symlink', () => {
  const app = new Sandbox({ 'src/main.cpp': prints(1), target: '' });
  app.sh('ln -s target link; lana build --trace link');
  expect(app.read('target')).toContain('traceEvents');
});
