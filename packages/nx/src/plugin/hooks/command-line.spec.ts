import type { ProjectGraph } from '@nx/devkit';
import { readCommandLine } from './command-line';
import { flagsFor } from './flag-scope';

const read = (line: string, env = {}) => readCommandLine(['node', 'nx', ...line.split(' ')], {}, env);

test.each([
  ['build app', { targets: ['build'], projects: ['app'], configuration: undefined }],
  ['build -c release app', { targets: ['build'], projects: ['app'], configuration: 'release' }],
  ['build --project=app --prod', { projects: ['app'], configuration: 'production' }],
  ['build', { targets: ['build'], projects: undefined }],
  ['run app:build:release', { targets: ['build'], projects: ['app'], configuration: 'release' }],
  ['app:test', { targets: ['test'], projects: ['app'] }],
  ['run-many -t build test -p a,b --exclude c', { targets: ['build', 'test'], projects: ['a', 'b'], excluded: ['c'] }],
  ['affected --targets=build --base main', { targets: ['build'], projects: ['*'] }],
  ['run app:run -- -c other', { configuration: undefined }],
  ['build app --parallel 3', { jobs: 3, projects: ['app'] }],
  ['build app --parallel=false', { jobs: 1 }],
])('nx %s', (line, expected) => expect(read(line)).toMatchObject(expected));

test.each([
  ['build app', {}],
  ['build --optimize app', { optimize: true }],
  ['build app --optimize false --no-debug --static=true', { optimize: false, debug: false, static: true }],
  ['build app --compiler clang++', { compiler: 'clang++' }],
  ['build app -- --compiler=clang++', { compiler: 'clang++' }],
])('the flags of nx %s', (line, flags) => expect([read(line).flags, read(line).projects]).toEqual([flags, ['app']]));

describe('--optimize', () => {
  const graph = (dependsOn: unknown[] = ['^build']) =>
    ({
      nodes: {
        app: {
          name: 'app',
          data: { tags: ['lana'], targets: { build: { executor: 'lana:link-exe' }, run: { executor: 'lana:run' } } },
        },
        web: {
          name: 'web',
          data: { tags: ['js'], targets: { build: { executor: 'nx:run-commands', dependsOn }, serve: {} } },
        },
      },
    }) as unknown as ProjectGraph;
  const scope = (line: string, nodes = graph()) => flagsFor(read(`${line} --optimize`), ['app'], {}, () => nodes);
  const [plain, optimized] = [{}, { optimize: true }];

  test.each(['build app', 'run-many -t build', 'run-many -t build -p a*', 'run-many -t build -p tag:lana'])(
    'is for the native build in nx %s',
    (line) => expect(scope(line)).toEqual([optimized]),
  );

  test.each(['build web', 'run-many -t serve', 'run-many -t build --exclude app', 'run app:run'])(
    'is for something else in nx %s',
    (line) => expect(scope(line)).toEqual([plain]),
  );

  test('may be for either where only Nx can tell', () => {
    for (const line of ['build', 'run-many -t build -p !web']) expect(scope(line)).toEqual([plain, optimized]);
    expect(scope('build web', graph([{ target: 'build', params: 'forward' }]))).toEqual([plain, optimized]);
  });
});
