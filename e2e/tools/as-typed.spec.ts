// Units and values as people really write them.
import { App, ONE_OF_EACH } from '../support/doors';
import { installArchive } from '../support/native';
import { Sandbox } from '../support/sandbox';
import { CONFIG, defines, directives, prints } from '../support/sources';

test.each(ONE_OF_EACH)('through %s, a source that a unit leaves out is no common source', (door) => {
  const lines = [
    'unit-name(io)',
    'kind(shared)',
    'sources(*.cpp, !port_*.cpp, !tool.cpp)',
    'sources[linux](port_lin*.cpp)',
    'sources[windows](win/*)',
  ];
  const app = new App(door, {
    'config.ini': CONFIG,
    'src/io/io.cpp': defines('io', 'port()', `${directives(...lines)}int port();`),
    'src/io/port_linux.cpp': defines('port', 1),
    'src/io/port_other.cpp': '#error excluded',
    'src/io/win/a.cpp': '#error for Windows\nint main() {}',
    'src/io/tool.cpp': 'extern "C" {\nint printf(const char*, ...);\nint main() { printf("2"); }\n}',
    'src/main.cpp': prints('io()', `${directives('link(io)', 'ldflags(-Wl,--no-allow-shlib-undefined)')}int io();`),
  });
  expect(app.values('main', 'io/tool')).toEqual([1, 2]);
  expect(app.sh('nm -DC --defined-only app/bin/io.so')).toContain('port()');
});

test('a program that needs an excluded source is told why it lacks it', () => {
  const app = new Sandbox({
    'src/a.cpp': directives('kind(static)', 'sources(!helper.cpp)'),
    'src/helper.cpp': defines('helper', 1),
    'src/main.cpp': prints('helper()', 'int helper();'),
  });
  expect(app.fails(['lana', 'build'])).toContain('src/a.cpp:1: warning: a excludes src/helper.cpp');
});

test('a value that stands in quotes as a whole means what it does without', () => {
  const app = new Sandbox({
    'config.ini': `compiler = "g++ -DC=100"\ncflags = "-DA=1 -DB=10"\ncxxflags = '-include forced.h'\ninclude_dirs = "a, b"
lib_search_paths = "x y"\nlibraries = "m, ext"\nexclude = "src/bad.cpp, src/worse*"`,
    'a/forced.h': '',
    'b/b.h': '',
    'y/README': '',
    'c, d/c.h': '',
    'src/bad.cpp': '#error',
    'src/worse.cpp': '#error',
    'parts/p.cpp': defines('p', 0),
    'parts/q.cpp': defines('q', 0),
    'src/main.cpp': prints(
      'A + B + C + ext() + p() + q()',
      `${directives('sources("../parts/p.cpp, ../parts/q*.cpp")', 'include-dirs("../c, d")')}#include <b.h>\n#include <c.h>\nint ext(), p(), q();`,
    ),
  });
  installArchive(app, 'app/x', 'ext', 1000);
  expect(app.exec(['lana', 'run']).stdout).toBe('1111\n');
});

test.each([
  ['libraries = libm', /config.ini:2: Library not found: libm\. .* write m\./],
  ['libraries = m;pthread', /config.ini:2: .*Separate the names/],
  ['libraries = m ; for sqrt', /config.ini:2: warning: ; starts a comment only/],
  ['cflags = $(pkg-config --cflags zlib)', /config.ini:2: warning: No command is run/],
  ['include_dirs = ~/sdk', /config.ini:2: warning: No variable and no ~/],
  ['cflags = –O2', /config.ini:2: warning: .*typographic dash/],
  ['[dependencies]\nname = a\noutputs = gen/*.h', /config.ini:4: .*gen\/\*\.h is a glob/],
])('%s gets a message that names the cause', (line, message) => {
  expect(new Sandbox({ 'config.ini': `\n${line}`, 'src/main.cpp': prints(1) }).try(['lana', 'build']).output).toMatch(
    message,
  );
});

test('bytes that are not UTF-8 are pointed out in a value, and not in a comment', () => {
  const legacy = (text: string) => Buffer.from(text, 'latin1');
  const app = new Sandbox({
    'config.ini': legacy(
      '# \xcd\xee\ndebug = true # \xcd\xee\nproject_name = \xcd\xee\ncflags = -Wl,-rpath,${ORIGIN} -DA="$(b) ; c"',
    ),
    'src/main.cpp': legacy(prints(1, `// \xe9\n${directives('out(caf\xe9)')}`)),
  });
  expect(app.lana('list').match(/^.*warning: .*?:/gm)).toEqual(
    ['config.ini:3', 'src/main.cpp:2'].map(
      (at) => `${at}: warning: This line is not UTF-8, so it is read as Windows-1252:`,
    ),
  );
});

test('a fresh clone is listed and planned before setup has written its sources', () => {
  const app = new Sandbox({
    'config.ini':
      '[dependencies]\nname = gen\ninputs = p.in\noutputs = dependencies/gen\nbuild_cmds = mkdir -p dependencies/gen; cp p.in dependencies/gen/p.cpp',
    'p.in': defines('p', 7),
    'src/parts.h': directives('kind(static)', 'sources(../dependencies/gen/*.cpp)'),
    'src/main.cpp': prints('p()', `${directives('sources(../dependencies/gen/p.cpp)')}int p();`),
  });
  expect([app.lana('graph'), app.try(['lana', 'build', '-n']).code]).toEqual(['main\nparts\n', 0]);
  expect(app.exec(['lana', 'run', 'main']).stdout).toBe('7\n');
  // What is lost from a folder among the outputs is written again.
  expect(app.write({ 'dependencies/gen/p.cpp': null }).exec(['lana', 'run', 'main']).stdout).toBe('7\n');
  expect(app.edit('src/main.cpp', 'gen/p.cpp', 'gen/q.cpp').fails(['lana', 'list'])).toContain(
    'src/main.cpp:1: File not found',
  );
});
