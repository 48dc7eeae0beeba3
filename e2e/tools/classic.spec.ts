import { App, NX_IF_LONG } from '../support/doors';
import { Sandbox } from '../support/sandbox';
import { CONFIG, defines, directives, prints, THREE_UNITS } from '../support/sources';

const shader = (above = '') => `#version 450\n${above}\nvoid main() {}\n`;

describe.each(NX_IF_LONG)('through %s', (door) => {
  test('a config.ini with every classic habit', () => {
    const app = new App(door, {
      'config.ini': `# Settings\n[global]\nproject_name = game # the name\ndebug = true\nldflags = -static\n
[shared_libs] # libraries\nname = cli\nsources = src/lib/cli.cpp # one file\n\n[dependencies]\n
[tools]\nname = main\nsources = src/main.cpp\nlibraries = cli\nname = second\noutput_dir = out\ncflags = -DSECOND=2\noptimize = true\n\nshaders_dir = bin/shaders`,
      'src/lib/cli.cpp': defines('cli', 7),
      'src/main.cpp': prints('cli()', `${directives('unit-name(replaced)')}int cli();`),
      'src/tools/second/main.cpp': prints('SECOND + part() + __OPTIMIZE__', 'int part();'),
      'src/tools/second/part.cpp': defines('part', 20),
      'src/shaders/basic.vsh': shader(),
    });
    expect(app.values('tools/main', '../out/second')).toEqual([7, 23]);
    expect(app.sh('readelf -d app/bin/tools/main')).toContain('no dynamic section');
    expect(app.sh('cd app/bin; find . -type f | sort | xargs')).toBe(
      './lib/cli.so ./shaders/basic.vsh.spv ./tools/main',
    );
  });

  test('an included file recompiles the shaders that use it', () => {
    const app = new App(door, {
      'config.ini': 'shaders_dir = assets/spv',
      'src/main.cpp': prints(1),
      'src/shaders/common.glsl': 'const float SCALE = 1.0;',
      'src/shaders/lit/a b.fsh':
        '#version 450\n#include "common.glsl"\nlayout(location = 0) out vec4 c;\nvoid main() { c = vec4(SCALE); }',
      'src/shaders/plain.comp': shader('layout(local_size_x = 1) in;'),
      '../../tools/glslc': '#!/bin/sh\necho "$3" >> ../shaded\nexec /usr/bin/glslc "$@"\n',
    });
    const rebuild = (change: Record<string, string>) => {
      app.write({ shaded: '' }).change(change).build();
      app.sh('find app/assets -name "*.spv" -print0 | xargs -0 -n1 spirv-val');
      return [
        app.read('shaded').trim(),
        app.sh('spirv-dis "app/assets/spv/lit/a b.fsh.spv" | grep "OpConstant %float"').split(' ').at(-1),
      ];
    };
    app.build();
    expect(rebuild({ 'src/shaders/common.glsl': 'const float SCALE = 2.0;' })).toEqual([
      'src/shaders/lit/a b.fsh',
      '2',
    ]);
    expect(rebuild({ 'src/shaders/lit/common.glsl': 'const float SCALE = 3.0;' })).toEqual([
      'src/shaders/lit/a b.fsh',
      '3',
    ]);
    expect(app.change({ 'src/shaders/plain.comp': shader('nonsense') }).buildFails()).toMatch(
      /src\/shaders\/plain.comp:\d: error/,
    );
  });
});

test('a project needs no sections, no directives, and not even a config.ini', () => {
  const app = new Sandbox({ 'src/main.cpp': prints('one()', 'int one();'), 'src/util/one.cpp': defines('one', 1) });
  expect(app.lana('build')).toMatch(/Build completed successfully!\n$/);
  app.write({ 'config.ini': 'project_name = named' }).lana('build');
  app.write({ 'src/main.cpp': null }).lana('build');
  expect([app.run('bin/project'), app.run('bin/named'), app.has('bin/lib/named.so')]).toEqual(['1', '1', true]);
  expect(app.write({ 'src/util': null }).fails(['lana', 'build'])).toContain(
    'config.ini:1: No source files found in src/',
  );
});

test('static programs take the libraries as archives, and programs find theirs after bin/ moves', () => {
  const app = new Sandbox({
    'src/lib/a.cpp': defines('a', 'b() + 1', `${directives('shared(true)', 'link(b.so)')}int b();`),
    'src/lib/deep/b.cpp': defines('b', 1, directives('shared(true)', 'version(1.2.3)')),
    'src/lib/other/a.cpp': defines('twin', 10, directives('shared(true)', 'unit-name(lib/other/a)')),
    'src/dynamic.cpp': prints(
      'a() + twin()',
      `${directives('depends-units(lib/a, lib/other/a)', 'static(false)', 'out(x/y/dynamic)')}int a(), twin();`,
    ),
    'src/alone.cpp': prints('a()', `${directives('link(lib/a)')}int a();`),
    'config.ini': 'static_link = yes',
  });
  app.lana('build');
  app.sh('mv bin moved; mv moved/alone .');
  expect([app.run('alone'), app.run('moved/x/y/dynamic')]).toEqual(['2', '12']);
  expect(app.sh('readelf -d moved/lib/deep/b.so; readlink moved/lib/deep/b.so.1')).toMatch(
    /soname: \[b.so.1\][^]*b.so.1.2.3$/,
  );
});

test('an output that no unit builds any more, and a comment that is nearly a directive, get a warning', () => {
  const app = new Sandbox({ 'src/main.cpp': prints(1) });
  app.lana('build');
  const output = app.write({ 'src/tool.cpp': prints(2, '// build_directive: out(x)') }).lana('build');
  expect(output).toContain('bin/project: warning: No unit builds this any more');
  expect(output).toContain('src/tool.cpp:1: warning: This comment is no directive');
  expect(app.lana('build')).not.toContain('bin/project');
});

test('files read the same however they were saved', () => {
  const config = 'project_name = café\r\nINCLUDE_DIRS = my\\headers\r\ncflags = -DTEXT=\'"€"\'\r\n';
  const source =
    `${directives('cflags(-DMORE=10)')}#include "h.h"\n#include "near.h"\n${prints('H + NEAR + MORE + (int)sizeof(TEXT)')}`.replaceAll(
      '\n',
      '\r\n',
    );
  const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le');
  const savings = [
    (text: string) => Buffer.from(`\ufeff${text}`),
    utf16,
    (text: string) => utf16(text).swap16(),
    (text: string) => Buffer.from(text.replace('€', '\x80'), 'latin1'),
  ];
  for (const save of savings) {
    const app = new Sandbox({
      'config.ini': save(config),
      'src/main.cpp': save(source),
      'my/headers/h.h': '#define H 100',
      'src/near.h': '#define NEAR 0',
    });
    expect([app.exec(['lana', 'run']).stdout, JSON.parse(app.exec(['lana', 'list', '--json']).stdout).name]).toEqual([
      '114\n',
      'café',
    ]);
    expect(app.exec(['lana', 'build', '-n']).stdout).toBe('Nothing to do.\n');
    expect(
      app
        .write({ 'src/main.cpp': save(source.replace('10', '20')), 'src/near.h': '#define NEAR 1000' })
        .exec(['lana', 'run']).stdout,
    ).toBe('1124\n');
  }
});

test.each([
  ['build_dir = src', 'holds src'],
  ['build_dir = .', 'holds'],
  ['bin_dir = ..', 'is outside the project'],
  ['bin_dir = include', 'holds include'],
  ['build_dir = away', 'is outside the project'],
  ['[profile.x]\nbin_dir = src/tools', 'lies in src'],
])('clean refuses %j', (setting, why) => {
  const app = new Sandbox({ ...THREE_UNITS, 'config.ini': `${CONFIG}${setting}`, '../outside/x.link/keep': '' });
  const before = app.sh('ln -s ../outside away; find .. | sort');
  expect(app.fails(['lana', 'clean'])).toMatch(new RegExp(`^config.ini:\\d: Refusing to clean: .* ${why}`));
  expect(app.sh('find .. | sort')).toBe(before);
});

test('mistakes name the file, the line and the remedy', () => {
  const complaint = (files: Record<string, string>) =>
    new Sandbox({ 'src/main.cpp': prints(1), ...files }).fails(['lana', 'build']);
  expect(complaint({ 'config.ini': '\ncompiler = g+++' })).toContain(
    'config.ini:2: Compiler not found: g+++. Install it',
  );
  expect(complaint({ 'src/a.cpp': '\n// build-directive: link(m' })).toContain(
    'src/a.cpp:2: Failed to parse directive',
  );
  expect(complaint({ 'src/a.cpp': directives('pkg-config(no-such-thing)') })).toContain(
    'src/a.cpp:1: pkg-config does not find no-such-thing',
  );
  expect(
    complaint({ 'src/a.cpp': prints(1, directives('link(clii)')), 'src/cli.cpp': directives('shared(true)') }),
  ).toContain('src/a.cpp:1: Library not found: clii (did you mean cli?)');
  expect(complaint({ 'src/a.cpp': directives('cflags(-O2)') })).toContain(
    'src/a.cpp:1: a is built as a program, but has no main',
  );
  expect(complaint({ 'config.ini': 'bin_dir = .', project: 'my notes' })).toContain('would overwrite a file of yours');
  const app = new Sandbox({ 'config.ini': 'shaders_dir = bin', 'src/shaders/a.vert': shader() });
  app.sh('mkdir ../tools; ln -s "$(which node)" ../tools');
  app.env.PATH = app.env.PATH!.split(':').slice(0, 2).join(':');
  expect(app.fails(['lana', 'build'])).toContain('config.ini:1: glslc not found');
});
