import { createHash } from 'node:crypto';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Header } from 'tar';
import { App, ALL_IF_LONG } from '../support/doors';
import { isRunning, Sandbox, until } from '../support/sandbox';
import { CONFIG, defines, directives, prints } from '../support/sources';

const served = new Map<string, Buffer>();
const requests: string[] = [];
let base: string;

const server = createServer((request, response) => {
  const [, way, name] = /^\/(?:(redirect|cut|stall)\/)?([^?]*)/.exec(request.url!)!;
  const body = served.get(name);
  requests.push(request.url!);
  if (way === 'redirect') response.writeHead(302, { location: `/${name}` }).end();
  else if (!body) response.writeHead(404).end();
  else if (!way) response.end(body);
  else
    response
      .writeHead(200, { 'content-length': body.length })
      .write(body.subarray(0, 20), () => way === 'cut' && response.destroy());
});

beforeAll(async () => {
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  base = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
});
afterAll(() => server.close().closeAllConnections());

/** Serves an archive of `dep-1.0/`, with a header that holds `value`. */
function publish(app: Sandbox, name: string, value: number) {
  app.write({ '../dep-1.0/dep.h': `#define DEP ${value}\n`, '../dep-1.0/make.sh': '#!/bin/sh\necho made > made\n' });
  app.sh(
    `cd ..; ln -sf dep.h dep-1.0/link.h; rm -f ${name}; ${name.endsWith('.zip') ? 'zip -qry' : 'tar -caf'} ${name} dep-1.0`,
  );
  served.set(name, app.bytes(`../${name}`));
  return createHash('sha256').update(served.get(name)!).digest('hex');
}

function tarOf(...entries: ConstructorParameters<typeof Header>[0][]) {
  const blocks = entries.map((entry) => {
    const block = Buffer.alloc(512);
    new Header({ size: 0, mode: 0o644, type: 'File', ...entry }).encode(block);
    return block;
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}

const config = (lines: string, folder = 'dep') => ({
  'config.ini': `${CONFIG}include_dirs = dependencies/${folder}\n[dependencies]\nname = dep\n${lines}\n`,
});
const MAIN = { 'src/main.cpp': prints('DEP', '#include "dep.h"') };
// The server lives in this process, so the command must not block it.
const lana = (app: Sandbox, ...args: string[]) => app.start(['lana', ...args]).ended;
const printed = async (app: Sandbox) => (await lana(app, 'run')).output.trim().split('\n').at(-1);

test.each(['tar', 'tar.gz', 'tgz', 'tar.xz', 'tar.bz2', 'zip'])('fetches a .%s once, and builds it', async (type) => {
  const app = new Sandbox(MAIN);
  const checksum = publish(app, `a.${type}`, 1).toUpperCase();
  const top = type === 'zip' ? 'dep-1.0/' : '';
  app.write(
    config(
      `url = ${base}/redirect/a.${type}\nchecksum = ${checksum}\narchive = kept\nextract_to = dep\nbuild_cmds = ./${top}make.sh; echo 'a;b' >> log`,
      `dep/${top}`,
    ),
  );
  expect([await printed(app), await printed(app)]).toEqual(['1', '1']);
  expect(app.sh(`cd dependencies; cat dep/made dep/log dep/${top}link.h; ls tmp`)).toBe(
    'made\na;b\n#define DEP 1\nkept',
  );
  expect(requests.filter((url) => url === `/a.${type}`)).toHaveLength(1);
});

test('strip overrides the default, and wget stands in for curl', async () => {
  const app = new Sandbox(MAIN);
  publish(app, 's.zip', 1);
  publish(app, 's.tar', 2);
  expect(await printed(app.write(config(`url = ${base}/s.zip\nstrip = true`)))).toBe('1');
  app.sh('mkdir ../tools; ln -s $(which node wget g++ as ld) ../tools');
  app.env.PATH = app.env.PATH!.split(':').slice(0, 2).join(':');
  expect(await printed(app.write(config(`url = ${base}/s.tar\nstrip = false`, 'dep/dep-1.0')))).toBe('2');
});

test('clones at a tag, a branch or a commit, and keeps local edits', async () => {
  const app = new Sandbox(MAIN);
  const commit = (value: number) => `echo '#define DEP ${value}' > dep.h; git add -A; git commit -qm ${value}`;
  const first = app.sh(
    `git init -q ../dep.git; cd ../dep.git; ${commit(1)}; git rev-parse HEAD; ${commit(2)}; git tag v2; ${commit(3)}; git branch next; ${commit(4)}`,
  );
  const at = (ref: string) => printed(app.write(config(`url = ../dep.git\nref = ${ref}`)));
  expect([await at(''), await at('v2'), await at('next'), await at(first.slice(0, 8)), await at(first)]).toEqual([
    '4',
    '2',
    '3',
    '1',
    '1',
  ]);
  expect(app.sh('ls dependencies; git -C dependencies/dep rev-parse --is-shallow-repository')).toBe('dep\ntmp\ntrue');
  app.write({ 'dependencies/dep/dep.h': '#define DEP 9' });
  expect([await at(first), await at('nowhere'), await at('v2')]).toEqual([
    '9',
    expect.stringContaining("couldn't find remote ref nowhere"),
    '2',
  ]);
  expect(app.read('dependencies/dep.saved-1/dep.h')).toBe('#define DEP 9');
});

const zipWithDots = (app: Sandbox) => (
  app.sh('mkdir -p ../z/in; cd ../z/in; touch ../evil; zip -q ../../dots.zip ../evil'),
  app.bytes('../dots.zip')
);

test.each<[string, string, string, ((app: Sandbox) => Buffer)?]>([
  ['a 404', 'none.tar', '404'],
  ['a cut connection', 'cut/good.tar.gz', 'could not download'],
  ['a wrong checksum', `good.tar.gz\nchecksum = ${'0'.repeat(64)}`, 'wrong checksum'],
  ['a page that is no archive', 'bad', 'gives a web page', () => Buffer.from('<html>'.repeat(200))],
  ['a truncated archive', 'bad', 'cannot be unpacked', () => served.get('good.tar.gz')!.subarray(0, 150)],
  ['a truncated xz', 'bad', 'xz', (app) => (publish(app, 'x.tar.xz', 1), served.get('x.tar.xz')!.subarray(0, 150))],
  ['an entry with ..', 'bad', 'entry a/../../evil would land outside', () => tarOf({ path: 'a/../../evil' })],
  ['a zip entry with ..', 'bad', 'entry ../evil would land outside', zipWithDots],
  [
    'a symlink that leaves',
    'bad',
    'would land outside',
    () => tarOf({ path: 'top/out', type: 'SymbolicLink', linkpath: '../..' }, { path: 'top/out/evil' }),
  ],
  [
    'symlinks that leave together',
    'bad',
    'would land outside',
    () =>
      tarOf(
        { path: 'here', type: 'SymbolicLink', linkpath: '.' },
        { path: 'up', type: 'SymbolicLink', linkpath: 'here/..' },
      ),
  ],
  [
    'a hard link that leaves',
    'bad',
    'would land outside',
    () => tarOf({ path: 'evil', type: 'Link', linkpath: '../../../config.ini' }),
  ],
  ['an archive over the limit', 'bad', 'more than 16 GiB', () => tarOf({ path: 'huge', size: 2 ** 35 })],
])('%s is a clear error that loses nothing', async (_name, url, message, archive = undefined) => {
  const app = new Sandbox(MAIN);
  publish(app, 'good.tar.gz', 1);
  expect(await printed(app.write(config(`url = ${base}/good.tar.gz`)))).toBe('1');
  if (archive) served.set('bad', archive(app));
  for (let attempt = 0; attempt < 2; attempt++) {
    const { code, output } = await lana(app.write(config(`url = ${base}/${url}`)), 'build');
    expect([code, output]).toEqual([1, expect.stringMatching(/^config.ini:4: Setup of dep failed: /m)]);
    expect(output).toContain(message);
  }
  expect(app.sh('find . -name evil -o -name "*.part" -o -name "*.unpacking"; cat dependencies/dep/dep.h')).toBe(
    '#define DEP 1',
  );
  publish(app, 'better.tar', 2);
  expect(await printed(app.write(config(`url = ${base}/better.tar`)))).toBe('2');
});

test('a failing command stops the rest, and is tried again', async () => {
  const app = new Sandbox(MAIN);
  publish(app, 'f.tar', 1);
  app.write(config(`url = ${base}/f.tar\nbuild_cmds = test -e ready; touch after`));
  expect((await lana(app, 'setup')).output).toContain(
    'config.ini:4: Setup of dep failed: "test -e ready" exited with code 1',
  );
  expect(app.has('after')).toBe(false);
  expect([await printed(app.write({ ready: '' })), app.has('after')]).toEqual(['1', true]);
});

test('an interruption leaves nothing running and nothing that looks complete', async () => {
  const app = new Sandbox(MAIN);
  publish(app, 'i.tar', 1);
  const interrupt = async (ready: () => unknown) => {
    const setup = app.start(['lana', 'setup']);
    await until(ready, setup.output);
    process.kill(setup.pid, 'SIGINT');
    expect((await setup.ended).code).toBe(130);
  };
  app.write(config(`url = ${base}/stall/i.tar`));
  await interrupt(() => requests.includes('/stall/i.tar'));
  expect(app.sh('find dependencies')).toBe('dependencies\ndependencies/tmp');
  app.write(
    config(`url = ${base}/i.tar\nbuild_cmds = test -e pid || sh -c 'echo $$ > pid; exec sleep 100'; touch done`),
  );
  await interrupt(() => app.has('pid') && app.read('pid'));
  await until(() => !isRunning(Number(app.read('pid'))));
  expect([app.has('done'), await printed(app), app.has('done')]).toEqual([false, '1', true]);
});

test('shell characters in a name or a URL stay text', async () => {
  const app = new Sandbox({ 'src/main.cpp': prints(1) });
  publish(app, 'q.tar', 1);
  app.write({
    'config.ini': `[dependencies]\nname = a $(touch pwned); b\nurl = ${base}/q.tar?$(touch$IFS'pwned');[1-2]&\`touch$IFS'pwned'\``,
  });
  expect(await printed(app)).toBe('1');
  expect([app.has('dependencies/a $(touch pwned); b/dep.h'), app.sh('find .. -name pwned')]).toEqual([true, '']);
});

test("a hook can build and run one of the project's own programs", async () => {
  const app = new Sandbox({
    'config.ini': '[dependencies]\nname = gen\nbuild_cmds = lana build gen; bin/gen > src/value.inc',
    'src/gen.cpp': prints(6),
    'src/tools/main.cpp': prints('\n#include "../value.inc"\n'),
  });
  expect(await printed(app)).toBe('6');
});

test('a folder that is there already is used as it is', async () => {
  const app = new Sandbox({ ...MAIN, ...config(`url = ${base}/none.tar`), 'dependencies/dep/dep.h': '#define DEP 5' });
  expect(await printed(app)).toBe('5');
});

test.each(ALL_IF_LONG)(
  'through %s, one command fetches, generates and compiles, and follows each change',
  async (door) => {
    const app = new App(door, {
      'gen.in': '1',
      'always.in': '1',
      'include/deep.h': '#define DEEP 1',
      'src/main.cpp': prints(
        'DEP * 1000 + GEN * 100 + always() * 10 + DEEP',
        `${directives('sources(../ignored/*.cpp)')}#include "dep.h"\n#include "../ignored/gen.h"\nint always();`,
      ),
    });
    const declare = (value: number) => {
      publish(app, `${value}.tgz`, value);
      return config(`url = ${base}/${value}.tgz
name = header\ninputs = *.in, !always.in\noutputs = ignored/gen.h
build_cmds = mkdir -p ignored; printf '#include "deep.h"\\n#define GEN %s\\n' $(cat gen.in) > ignored/gen.h; echo >> ../generated
name = always\nbuild_cmds = echo "int always() { return $(cat always.in); }" > ignored/always.cpp`);
    };
    const after = async (change: Record<string, string | null>) => {
      const { code, output } = await app.change(change).startBuild().ended;
      return code === 0 ? Number(app.run('app/bin/main')) : output;
    };
    expect(await after(declare(1))).toBe(1111);
    expect(await after(declare(2))).toBe(2111);
    expect(await after({ 'gen.in': '2' })).toBe(2211);
    expect(await after({ 'always.in': '2' })).toBe(2221);
    expect(await after({ 'include/deep.h': '#define DEEP 2', 'ignored/gen.h': defines('junk', 0) })).toBe(2222);
    expect(app.read('generated')).toBe('\n\n\n');
  },
);
