import { REPOSITORY, Sandbox } from './support/sandbox';
import { allCached, NX_JSON, Workspace } from './support/workspace';

const BARE = { 'nx.json': JSON.stringify({ ...NX_JSON, plugins: undefined }) };

test('a new project builds, runs, comes from the cache and is selected by its header', () => {
  const ws = new Workspace(BARE).spy();
  delete ws.env.NX_ISOLATE_PLUGINS;
  ws.nx('g', 'lana:init', 'myapp');
  ws.nx('build', 'tools-main');
  expect(ws.run('myapp/bin/tools/main')).toBe('Hello, myapp!');
  expect(ws.nx('run', 'tools-example_tool:run', '--', 'one', '--debug', 'two words')).toContain(
    'got 3 argument(s)\n  one\n  --debug\n  two words',
  );
  expect(allCached(ws.nx('build', 'tools-example_tool'))).toBe(true);

  ws.write({ 'myapp/bin': null, 'myapp/build': null, 'myapp/compile_commands.json': null }).calls();
  ws.nx('build', 'myapp');
  ws.exec(['lana', 'build'], { cwd: 'myapp' });
  expect(ws.calls().all).toEqual([]);
  expect(ws.run('myapp/bin/tools/example_tool', 'x')).toContain('got 1');

  ws.commit().append('myapp/include/cli.h', '// changed\n');
  const output = ws.nx('affected', '-t', 'build', '--base=HEAD');
  expect(output).toMatch(/lib-cli:build[^]*tools-example_tool:build/);
  expect(output).not.toContain('tools-main');
});

test('lana init and lana run work in an empty folder, without loading Nx', () => {
  const folder = new Sandbox({
    'spy.js': `process.on('exit', () => console.error('nx modules:', Object.keys(require.cache).filter((p) => /node_modules.@?nx/.test(p)).length));`,
  });
  folder.lana('init', 'myapp');
  folder.env.NODE_OPTIONS = `--require ${folder.path('spy.js')}`;
  const { stdout, output } = folder.exec(['lana', 'run'], { cwd: 'myapp/src/lib' });
  expect(stdout).toBe('Hello, myapp!\n');
  expect(output).toContain('nx modules: 0');
  expect(folder.fails(['lana', 'init', 'myapp'])).toContain('already holds a project');
  expect(folder.fails(['lana', 'init', 'a"b'])).toContain('cannot be a name');
});

test('installs from a git URL', () => {
  const ws = new Workspace(BARE);
  ws.sh(`rm node_modules; mkdir ../lana; (cd '${REPOSITORY}' && git ls-files -zco --exclude-standard | tar -c --null --ignore-failed-read -T -) | tar -xC ../lana
    cd ../lana; git init -q; git add -A; git commit -qm lana`);
  ws.npm('install', '-D', 'nx@24', `git+file://${ws.top}/lana`);
  ws.exec(['node_modules/.bin/nx', 'g', 'lana:init', 'myapp']);
  ws.exec(['node_modules/.bin/nx', 'build', 'tools-main']);
  expect(ws.run('myapp/bin/tools/main')).toBe('Hello, myapp!');
});
