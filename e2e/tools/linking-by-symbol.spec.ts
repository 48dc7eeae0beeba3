import { App, NX_IF_LONG } from '../support/doors';
import { Sandbox } from '../support/sandbox';
import { CONFIG, defines, directives, prints } from '../support/sources';

const NEEDED = {
  'config.ini': `${CONFIG}link_common = needed\nunity = auto\n`,
  'src/a/one.cpp': defines('one', 'two() + 1', 'int two();'),
  'src/b/one.cpp': defines('two', 20),
  'src/callback.cpp': defines('callback', 300),
  'src/broken.cpp': defines('broken', 'nowhere()', 'int nowhere();'),
  'src/lib/caller.cpp': defines('caller', 'callback()', `${directives('kind(static)')}int callback();`),
  'src/first.cpp': prints('one()', 'int one();'),
  'src/second.cpp': prints('caller()', `${directives('link(caller)')}int caller();`),
};

test.each(NX_IF_LONG)('through %s, a program gets only the common sources that it needs, as they are now', (door) => {
  const app = new App(door, NEEDED);

  expect(app.values('first', 'second')).toEqual([21, 300]);
  expect(app.sh('nm -C app/bin/first')).not.toMatch(/callback|broken/);
  app.change({ 'src/b/one.cpp': defines('two', 30), 'build/.lana/common': null });
  expect(app.values('first')).toEqual([31]);
  app.change({ 'src/b/one.cpp': null });
  expect(app.buildFails()).toContain("undefined reference to `two()'");
});

test("a test picks from the tests' common sources too, and exported files link in the same way", () => {
  const app = new Sandbox({
    ...NEEDED,
    'tests/helper.cpp': defines('helper', 'one()', 'int one();'),
    'tests/unused.cpp': defines('unused', 'broken()', 'int broken();'),
    'tests/check.cpp': 'int helper();\nint main() { return helper() != 21; }',
  });

  app.lana('test');
  expect(app.lana('test')).not.toMatch(/Linking|Archiving/);
  app.lana('export', 'make');
  app.sh('rm -r build bin && make -j2 all all-tests && bin/tests/check');

  expect(app.run('bin/second')).toBe('300');
  app.edit('config.ini', 'needed', 'all');
  expect(app.fails(['lana', 'build'])).toContain('nowhere()');
});

const FORGOTTEN = {
  'config.ini': `${CONFIG}uses = ../core\n`,
  'include/shape.h':
    'namespace geo { struct Shape { virtual ~Shape(); int area(const char*) const; }; }\nextern "C" int plain();',
  'src/lib/decoy.cpp': `${directives('kind(static)')}namespace other { int area(int) { return 0; } }`,
  'src/lib/shape.cpp': `${directives('kind(shared)')}#include "shape.h"
geo::Shape::~Shape() {}
int geo::Shape::area(const char*) const { return 4; }`,
  'src/main.cpp': prints('geo::Shape().area("")', `${directives('unit-name(main)')}#include "shape.h"`),
  '../core/config.ini': 'project_name = core\n',
  '../core/src/plain.c': `${directives('kind(static)')}int plain(void) { return 5; }`,
};

test.each(['bfd', 'gold', 'lld', 'mold'])(
  'with %s, a missing symbol names its library, though that is not built',
  (linker) => {
    const app = new Sandbox(FORGOTTEN).append('config.ini', `linker = ${linker}\n`);

    const [, directive] =
      /^src\/main.cpp:1: geo::Shape::.* is defined in lib\/shape, which main does not link. Add: (.*)$/m.exec(
        app.fails(['lana', 'build', 'main']),
      ) ?? [];

    app.append('src/main.cpp', directive).lana('build', 'main');
    expect(app.run('bin/main')).toBe('4');
  },
);

test('the advice goes to the library that refers to the symbol, in its own syntax, and names other projects', () => {
  const app = new Sandbox({
    ...FORGOTTEN,
    'middle/middle.cpp': defines('middle', 'plain()', '#include "shape.h"'),
    'src/main.cpp': prints('middle() + unknown()', `${directives('link(middle)')}int middle(), unknown();`),
  }).append('config.ini', 'cflags = -flto\n[unit.middle]\nkind = static\nsources = middle/*.cpp\n');

  const said = app.fails(['lana', 'build', '-k']);

  expect(said.match(/.* is defined in .*/g)).toEqual([
    'config.ini:4: plain is defined in core:plain, which middle does not link. Add to its section: link = core:plain',
  ]);
});

test('Nx shows the advice too', () => {
  const app = new App('nx unbatched, with no daemon', { ...FORGOTTEN, 'config.ini': CONFIG });

  expect(app.fails(['nx', 'build', 'main'])).toContain('Add: // build-directive: link(lib/shape)');
});
