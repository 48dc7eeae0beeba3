// Protobuf, Qt, Boost, Meson and Autotools, from Debian.
import { App, ONE_OF_EACH } from '../support/doors';
import { LIBRARIES, showsLevel } from '../support/libraries';
import { RULE, stepsIn, TABLES } from '../support/rules';
import { Sandbox } from '../support/sandbox';
import { CONFIG, directives, prints, under } from '../support/sources';
import { allCached, shareCache, Workspace } from '../support/workspace';

const point = (x: number) =>
  `syntax = "proto2";\npackage geo;\nmessage Point { optional int32 x = 1 [default = ${x}]; }\n`;

const PROTOS = {
  'config.ini': CONFIG,
  'proto/geo/point.proto': point(4),
  'proto/shape.proto': `syntax = "proto3";\nimport "geo/point.proto";\nimport "google/protobuf/timestamp.proto";
message Shape { geo.Point corner = 1; google.protobuf.Timestamp made = 2; }\n`,
  'src/lib/shapes.cpp': directives('kind(static)', 'sources(../../proto/shape.proto)'),
  'src/show.cpp': prints('Shape().corner().x()', `${directives('link(shapes)')}#include "shape.pb.h"`),
  'src/other.cpp': prints(1),
};

function widgets(qt: string) {
  return {
    'config.ini': CONFIG,
    'src/counter.h': `#include <QObject>
class Counter : public QObject {
  Q_OBJECT
 signals:
  void counted(int);
#ifdef WITH_SLOT
 public slots:
  void extra() {}
#endif
};`,
    'src/form.ui': `<ui version="4.0"><class>Form</class><widget class="QWidget" name="Form">
<property name="windowTitle"><string>first</string></property></widget></ui>`,
    'src/files.qrc': '<RCC><qresource prefix="/"><file>words/note.txt</file></qresource></RCC>',
    'src/words/note.txt': 'hello',
    'src/show.cpp': `${directives(qt, 'sources(form.ui, files.qrc)', 'cflags(-DWITH_SLOT)')}
#include <QApplication>
#include <QFile>
#include <QMetaObject>
#include <cstdio>
#include "counter.h"
#include "ui_form.h"
struct Local { Q_GADGET };
int main(int count, char** words) {
  QApplication application(count, words);
  QWidget window;
  Ui::Form().setupUi(&window);
  QFile note(":/words/note.txt");
  note.open(QFile::ReadOnly);
  Counter counter;
  QObject::connect(&counter, &Counter::counted, [](int n) { printf("%d ", n); });
  emit counter.counted(counter.metaObject()->methodCount() - counter.metaObject()->methodOffset());
  printf("%s %s %s", qPrintable(window.windowTitle()), note.readAll().data(), Local::staticMetaObject.className());
}
#include "show.moc"
`,
  };
}

describe.each(ONE_OF_EACH)('through %s', (door) => {
  test('a .proto is compiled with its imports, and its library is linked', () => {
    const app = new App(door, PROTOS);
    expect(app.values('show')).toEqual([4]);
    expect(app.change({ 'proto/geo/point.proto': point(5) }).values('show')).toEqual([5]);
    expect(app.change({ 'proto/geo/point.proto': 'message {' }).buildFails()).toMatch(/point\.proto:1:/);
  });

  test.each(
    door === 'lana'
      ? ['pkg-config(Qt5Widgets)', 'pkg-config(Qt6Widgets)', 'cmake-package(Qt5::Widgets)']
      : ['cmake-package(Qt6::Widgets)'],
  )('with %s, moc, uic and rcc run by themselves', (qt) => {
    const app = new App(door, widgets(qt));
    app.env.QT_QPA_PLATFORM = 'offscreen';
    const shown = () => (app.build(), app.run('app/bin/show'));
    expect(shown()).toBe('2 first hello Local');
    app.edit('app/src/form.ui', 'first', 'second').edit('app/src/counter.h', 'signals:', 'signals: void more();');
    app.change({ 'src/words/note.txt': 'bye' });
    expect(shown()).toBe('3 second bye Local');
    app.edit('app/src/show.cpp', '-DWITH_SLOT', '-DOTHER');
    expect(shown()).toBe('2 second bye Local');
  });

  test.each([
    ['meson', '-Dlevel=', 'pkg-config(level)'],
    ['autotools', 'LEVEL=', 'link(level)'],
  ] as const)('build = %s', (build, flag, directive) => {
    const entry = (level: number) =>
      `${CONFIG}cflags = -DTITLE='"My game"'\n[dependencies]\nname = level\nurl = ../../level.git\nbuild = ${build}\nbuild_args = ${flag}${level}`;
    const app = new App(door, {
      'config.ini': entry(1),
      'src/show.cpp': showsLevel(directive),
      ...under('../../level.git', LIBRARIES[build]),
    });
    app.sh('cd ../level.git; git init -q; git add -A; git commit -qm first');
    expect(app.values('show')).toEqual([1]);
    app.change({ 'config.ini': entry(2) }).build(...(door === 'lana' ? ['--profile=release'] : ['-c', 'release']));
    expect(app.run('app/bin/show')).toBe('102');
    app.exec(['lana', 'install', '--prefix=../out'], { cwd: 'app' });
    expect(app.change({ dependencies: null }).run('out/bin/show')).toBe('2');
  });
});

test('a clone with a warm cache runs nothing, and an imported .proto affects its users', async () => {
  const [ws, clone] = await shareCache(new Workspace(under('app', PROTOS)), new Workspace(under('app', PROTOS)));
  ws.commit().nx('build', 'app');
  expect([allCached(clone.nx('build', 'app')), clone.run('app/bin/show')]).toEqual([true, '4']);
  expect(ws.affectedBy({ 'app/proto/geo/point.proto': point(1) })).toEqual(
    expect.arrayContaining(['lib-shapes', 'show']),
  );
  expect(ws.affectedBy({ 'app/proto/geo/point.proto': point(1) })).not.toContain('other');
});

test('moc runs once for a header that a library, common sources and a program share', () => {
  const object = (name: string) => `#pragma once\n#include <QObject>\nclass ${name} : public QObject { Q_OBJECT };\n`;
  const app = new Sandbox({
    'config.ini': `${CONFIG}pkg_config = Qt6Core`,
    'include/engine.h': object('Engine'),
    'src/lib/engine.cpp': `${directives('kind(static)')}#include "engine.h"`,
    'src/shared.h': object('Shared'),
    'src/shared.cpp': '#include "shared.h"',
    'src/show.cpp': `${directives('link(engine)')}#include "engine.h"\n#include "shared.h"\n#include <cstdio>
int main() { printf("%s %s", Engine().metaObject()->className(), Shared().metaObject()->className()); }`,
  });
  const generated = stepsIn(app.lana('build')).filter((step) => step.startsWith('Generating'));
  expect([generated, app.run('bin/show')]).toEqual([
    ['Generating moc_engine.cpp', 'Generating moc_shared.cpp'],
    'Engine Shared',
  ]);
  app.sh('lana clean; lana export ninja; ninja');
  expect(app.run('bin/show')).toBe('Engine Shared');
});

test.each(ONE_OF_EACH)(
  'through %s, moc sees generated and forced headers, and a test takes no header from a program',
  (door) => {
    const app = new App(door, {
      'config.ini': `${CONFIG}pkg_config = Qt6Core\n[generate.flags]\ncommand = echo '#include "level.h"' > {out}\noutputs = flags.h`,
      'include/level.h': '#define LEVEL 1',
      'forced.h': '#define FORCED 1',
      'src/worker.h': `#include <QObject>\n#include "flags.h"\nclass Worker : public QObject {\n Q_OBJECT\n public slots:
#if LEVEL\n void one() {}\n#endif\n#if FORCED\n void two() {}\n#endif\n};`,
      'src/show.cpp': prints(
        'Worker::staticMetaObject.methodCount() - Worker::staticMetaObject.methodOffset()',
        `${directives('generated(flags)', 'cflags(-include forced.h)')}#include "worker.h"`,
      ),
      'tests/worker.cpp': prints(1),
    });
    expect(app.values('show')).toEqual([2]);
    expect(app.change({ 'include/level.h': '#define LEVEL 0' }).values('show')).toEqual([1]);
  },
);

test('files of one name keep their folders below a glob, and a file in two shared libraries is a warning', () => {
  const named = (name: string, more = '') => `syntax = "proto3";\n${more}\nmessage ${name} {}`;
  const app = new Sandbox({
    'config.ini': CONFIG,
    'proto/users/types.proto': named('User'),
    'proto/orders/types.proto': named('Order'),
    'src/show.cpp': prints(
      'int(User().ByteSizeLong() + Order().ByteSizeLong())',
      `${directives('sources(../proto/**/*.proto)')}#include "users/types.pb.h"\n#include "orders/types.pb.h"`,
    ),
    'more/id.proto': named('Id'),
    ...Object.fromEntries(
      ['a', 'b'].flatMap((name) => [
        [`more/${name}.proto`, named(`Of_${name}`, 'import "id.proto";')],
        [`src/lib/${name}.cpp`, directives('kind(shared)', `sources(../../more/${name}.proto)`)],
      ]),
    ),
    'src/both.cpp': prints(1, directives('link(a, b)')),
  });
  expect([app.lana('build'), app.run('bin/show')]).toEqual([
    expect.stringContaining('lib/a and lib/b each have the code of more/id.proto'),
    '0',
  ]);
});

test('a package with components', () => {
  const app = new Sandbox({
    'config.ini': CONFIG,
    'src/show.cpp': prints(
      'boost::filesystem::is_directory("/")',
      `${directives('cmake-package(Boost COMPONENTS filesystem: Boost::filesystem)')}#include <boost/filesystem.hpp>`,
    ),
  });
  app.lana('build');
  expect(app.run('bin/show')).toBe('1');
});

test.each([
  ['cmake', '-DLEVEL=7', 'cmake-package(level::level)'],
  ['meson', '-Dlevel=7', 'pkg-config(level)'],
  ['autotools', 'LEVEL=7', 'link(level)'],
] as const)(
  'a cross build runs its own tool, and builds a dependency with %s for the target',
  (build, flag, directive) => {
    const app = new Sandbox({
      ...TABLES,
      'config.ini': `${CONFIG}compiler = aarch64-linux-gnu-g++\n${RULE}[dependencies]\nname = level\nbuild = ${build}\nbuild_args = ${flag}`,
      'src/show.cpp': showsLevel(directive),
      ...under('dependencies/level', LIBRARIES[build]),
    });
    app.lana('build');
    const emulated = (program: string) => app.sh(`qemu-aarch64 -L /usr/aarch64-linux-gnu bin/${program}`);
    expect([emulated('tools/user'), emulated('show')]).toEqual(['12', '7']);
  },
);
