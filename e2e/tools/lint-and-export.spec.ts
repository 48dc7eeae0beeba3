import { App, NX_IF_LONG } from '../support/doors';
import { installArchive } from '../support/native';
import { Sandbox } from '../support/sandbox';
import { CONFIG, directives, prints } from '../support/sources';

const finding = (name: string) => `inline int *${name}() { return 0; }\n`;

test.each(NX_IF_LONG)("through %s, lint sees the project's own headers, and copes with GCC's flags", (door) => {
  const flags =
    '-std=c++23 -Werror -Wlogical-op -fconcepts-diagnostics-depth=2 -fipa-pta -fsanitize=null,bounds-strict -flto=auto -mno-fp-ret-in-387 -m80387 -mfpmath=both';
  const app = new App(door, {
    '.clang-tidy': 'Checks: "-*,modernize-use-nullptr"',
    'config.ini': `${CONFIG}cflags = ${flags}\ninclude_dirs = dependencies/x, vendor\nexclude = vendor`,
    'dependencies/x/fetched.h': finding('fetched'),
    'vendor/vendored.h': finding('vendored'),
    'include/c++/own.h': '',
    'src/near.h': 'template <class T> concept Any = true;\n#include <quadmath.h>',
    'src/sub/main.cpp': prints(
      1,
      '#include <fetched.h>\n#include <vendored.h>\n#include <c++/own.h>\n#include "../near.h"',
    ),
  });
  const command = door === 'lana' ? ['lana', 'lint'] : ['nx', 'run-many', '-t', 'lint'];
  const found = () => [...new Set(app.fails(command, 'app').match(/\w+\.h(?=:1:\d+: error: use nullptr)/g))].sort();
  app.exec(command, { cwd: 'app' });
  app.edit('app/config.ini', 'exclude = vendor', '');
  expect(found()).toEqual(['vendored.h']);
  app.change({ 'include/c++/own.h': finding('own'), 'src/near.h': finding('near') });
  expect(found()).toEqual(['near.h', 'own.h', 'vendored.h']);
  app.append('app/.clang-tidy', '\nHeaderFilterRegex: fetched');
  expect(found()).toEqual(['fetched.h']);
});

test.each(['ninja', 'make'])('a file for %s tracks what Lana would', (tool) => {
  const shader = (line: string) =>
    `#version 450\n${line}\nlayout(location = 0) out vec4 c;\nvoid main() { c = vec4(LEVEL); }\n`;
  const app = new Sandbox({
    'config.ini':
      'shaders_dir = bin/shaders\ncflags = @flags -gsplit-dwarf\nldflags = -L../libs -lext -Wl,-Map=main.map',
    flags: '-DFLAG=1',
    data: '1',
    'after.sh': 'echo 1 > bin/note',
    'src/shaders/a.frag': shader('#define LEVEL 0.0'),
    'src/main.cpp': prints(
      "FLAG * 1000 + (data[0] - '0') * 100 + ext() * 10 + COMPILER",
      `${directives('post-link(sh after.sh)', 'post-link-outputs(bin/note)')}asm(".data\\ndata: .incbin \\"data\\"\\n.text");\nextern "C" char data[];\nint ext();`,
    ),
  });
  const compiler = (value: number) => ({ '../tools/g++': `#!/bin/sh\nexec /usr/bin/g++ -DCOMPILER=${value} "$@"\n` });
  installArchive(app, 'libs', 'ext', 1);
  app.write(compiler(1)).lana('export', tool);
  const after = (change: Record<string, string | null>) => (app.write(change).sh(tool), app.run('bin/main'));
  expect(after({})).toBe('1111');
  expect(app.sh(tool)).toMatch(/no work to do|Nothing to be done/);
  expect(after({ flags: '-DFLAG=2' })).toBe('2111');
  expect(after({ data: '2' })).toBe('2211');
  installArchive(app, 'libs', 'ext', 2);
  expect(after({})).toBe('2221');
  expect(after(compiler(2))).toBe('2222');
  after({ 'after.sh': 'echo 2 > bin/note' });
  for (const file of ['main.map', 'bin/note', 'build/debug/main.objects/src/main.cpp.dwo']) {
    after({ [file]: null });
    expect([app.has(file), app.read('bin/note')]).toEqual([true, '2\n']);
  }
  for (const change of [
    { 'src/shaders/a.frag': shader('#include "level.glsl"'), 'src/shaders/level.glsl': '#define LEVEL 1.0\n' },
    { 'src/shaders/level.glsl': '#define LEVEL 2.0\n' },
    { 'src/shaders/a.frag': shader('#define LEVEL 3.0'), 'src/shaders/level.glsl': null },
  ]) {
    after(change);
    app.sh('glslc src/shaders/a.frag -o fresh.spv; cmp fresh.spv bin/shaders/a.frag.spv');
  }
  expect(app.fails([tool, 'misspelt'])).toContain('misspelt');
});

test.each(['ninja', 'make', 'cmake', 'vscode'])('export %s --dry-run shows the text and changes no file', (format) => {
  const app = new Sandbox({
    'config.ini': `${CONFIG}pch = include/all.h\nconfigure = include/size.h.in\n[options]\nsize = 1\n`,
    'include/all.h': '#include <cstdio>\n',
    'include/size.h.in': '#define SIZE @size@\n',
    'src/main.cpp': prints('SIZE', `${directives('unit-name(main)')}#include "size.h"`),
    ...(format !== 'cmake' && { 'src/shape.cppm': 'export module shape;', 'src/use.cpp': 'import shape;' }),
  });
  const files = () => app.sh('find . -type f -exec cksum {} + | sort');
  const fresh = files();

  const shown = app.exec(['lana', 'export', format, '--dry-run']).stdout;
  expect(files()).toBe(fresh);
  const written = [...app.lana('export', format).matchAll(/^Wrote (.*)/gm)].map(([, file]) => app.read(file));
  expect(shown).toBe(written.join(''));

  const exported = files();
  app.lana('export', format, '--dry-run', '-Dsize=2');
  expect(files()).toBe(exported);
});
