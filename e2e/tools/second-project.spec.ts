import { readdirSync } from 'node:fs';
import { NX_JSON, Workspace } from '../support/workspace';

test('a second project gets a prefix and leaves the first alone', () => {
  const ws = new Workspace({ 'nx.json': JSON.stringify({ ...NX_JSON, plugins: undefined }) });
  ws.nx('g', 'lana:init');
  expect(JSON.parse(ws.read('nx.json')).plugins).toEqual(['lana']);
  expect(readdirSync(ws.root).filter((name) => !name.startsWith('.'))).toEqual([
    'node_modules',
    'nx.json',
    'package.json',
  ]);
  ws.write({ 'myapp/README.md': 'mine' }).nx('g', 'lana:init', 'myapp');
  ws.nx('g', 'lana:init', 'other', '--directory=apps/other', '--shaders');
  ws.append('myapp/src/main.cpp', '// mine\n').nx('g', 'lana:init', 'myapp');
  expect(ws.read('myapp/README.md')).toBe('mine');
  expect(ws.read('myapp/src/main.cpp')).toContain('// mine');
  expect(JSON.parse(ws.read('nx.json')).plugins).toEqual(['lana']);
  expect(ws.projects()).toEqual([
    'lib-cli',
    'myapp',
    'other',
    'other-lib-cli',
    'other-shaders',
    'other-tools-example_tool',
    'other-tools-main',
    'tools-example_tool',
    'tools-main',
  ]);
  expect(ws.nx('run', 'other:run')).toContain('Hello, other!');
  expect(ws.has('apps/other/bin/shaders/basic.vsh.spv')).toBe(true);
});
