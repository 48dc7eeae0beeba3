import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { directives, THREE_UNITS, under } from './support/sources';
import { allCached, Workspace } from './support/workspace';

/** Nx's protocol for a self-hosted cache: PUT and GET of an archive under a task's hash. */
const entries = new Map<string, Buffer>();
const server = createServer(async (request, response) => {
  if (request.method === 'PUT') entries.set(request.url!, await buffer(request));
  const entry = entries.get(request.url!);
  response
    .writeHead(entry ? 200 : 404, { 'content-type': 'application/octet-stream' })
    .end(request.method === 'GET' ? entry : undefined);
});

beforeAll(() => new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve)));
beforeEach(() => entries.clear());
afterAll(() => server.close().closeAllConnections());

function checkout(name: string, files = THREE_UNITS) {
  const ws = new Workspace(under('app', files), { name });
  // The same bytes in every checkout, so that it is the same compiler.
  ws.write({
    '../tools/g++': '#!/bin/sh\nprintf "%s\\n" "$*" >> "$(dirname "$0")/../calls"\nexec /usr/bin/g++ "$@"\n',
    '../calls': '',
  });
  ws.env.NX_SELF_HOSTED_REMOTE_CACHE_SERVER = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return ws;
}

async function nx(ws: Workspace, ...args: string[]) {
  const { code, output } = await ws.start(['nx', ...args]).ended;
  expect(code === 0 || output).toBe(true);
  return { output, ...ws.calls() };
}

test('a second checkout compiles nothing, unless its compiler is another', async () => {
  await nx(checkout('first'), 'build', 'app');
  const second = checkout('second one');
  const { output, compiled, linked } = await nx(second, 'build', 'tools-user');
  expect([allCached(output), compiled, linked, second.run('app/bin/tools/user')]).toEqual([true, [], [], '42']);
  expect((await nx(checkout('third').append('../tools/g++', '# another\n'), 'build', 'app')).compiled).toHaveLength(3);
});

test('compile and link run in checkouts that share only the cache', async () => {
  expect(await nx(checkout('compiles'), 'run-many', '-t', 'compile')).toMatchObject({ linked: [] });
  expect(await nx(checkout('links the library'), 'build', 'lib-answer')).toMatchObject({
    compiled: [],
    linked: ['answer.so'],
  });
  const last = checkout('links the program');
  expect(await nx(last, 'build', 'tools-user')).toMatchObject({ compiled: [], linked: ['user'] });
  expect(last.run('app/bin/tools/user')).toBe('42');
});

test('a versioned library is linked anew, since Nx takes no symlink from a remote cache', async () => {
  const files = {
    ...THREE_UNITS,
    'src/lib/answer.cpp': directives('version(2.1)') + THREE_UNITS['src/lib/answer.cpp'],
  };
  await nx(checkout('first', files), 'build', 'tools-user');
  const second = checkout('second', files);
  expect(await nx(second, 'build', 'tools-user')).toMatchObject({ compiled: [], linked: ['answer.so.2.1'] });
  expect(second.run('app/bin/tools/user')).toBe('42');
});
