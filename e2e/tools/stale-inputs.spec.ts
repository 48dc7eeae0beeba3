// Each case changes something that a build depends on, builds again, and checks what the program prints.
// One program covers several kinds at once, a digit each, since a build through Nx takes seconds.
import { utimesSync } from 'node:fs';
import { App, MOST_DOORS } from '../support/doors';
import { define, installArchive } from '../support/native';
import { CONFIG, defines, directives, prints, THREE_UNITS } from '../support/sources';

describe.each(MOST_DOORS)('through %s', (door) => {
  test('a header that appears, goes, or is out of sight', () => {
    const source = `#include "shadowed.h"
#if __has_include("probed.h")
#define PROBED 2
#else
#define PROBED 1
#endif
#define QUOTE(name) #name
#define HEADER(name) QUOTE(name.h)
#include HEADER(computed)
#include "../up.h"
#include "link.h"
#include "../ignored/secret.h"
#include <outside.h>
#include <errno.h>
#ifndef SYSTEM
#define SYSTEM 1
#endif
extern "C" int printf(const char*, ...);
int main() { printf("%d%d%d%d%d%d%d%d%d\\n", SHADOWED, PROBED, COMPUTED, FORCED, UP, LINKED, SECRET, OUTSIDE, SYSTEM); }`;
    const app = new App(door, {
      'src/main.cpp': source,
      'include/shadowed.h': define('SHADOWED', 1),
      'include/computed.h': define('COMPUTED', 1),
      'forced.h': define('FORCED', 1),
      'up.h': define('UP', 1),
      'target.h': define('LINKED', 1),
      'ignored/secret.h': define('SECRET', 1),
      '../../outside/outside.h': define('OUTSIDE', 1),
    });
    app
      .change({ 'config.ini': `${CONFIG}cflags = -include forced.h\ninclude_dirs = ${app.top}/outside` })
      .sh('ln -s ../target.h app/src/link.h');
    const after = (change: Record<string, string | null>) => app.change(change).values('app')[0];
    expect(after({})).toBe(111111111);
    expect(after({ 'src/shadowed.h': define('SHADOWED', 2) })).toBe(211111111);
    expect(after({ 'include/probed.h': '' })).toBe(221111111);
    expect(after({ 'src/computed.h': define('COMPUTED', 2) })).toBe(222111111);
    expect(after({ 'forced.h': define('FORCED', 2) })).toBe(222211111);
    expect(after({ 'up.h': define('UP', 2) })).toBe(222221111);
    expect(after({ 'target.h': define('LINKED', 2) })).toBe(222222111);
    // The ignored header starts to include one that nothing included before, which then changes.
    expect(after({ 'ignored/secret.h': '#include "../late.h"', 'late.h': define('SECRET', 2) })).toBe(222222211);
    expect(after({ 'late.h': define('SECRET', 3) })).toBe(222222311);
    expect(after({ '../../outside/outside.h': define('OUTSIDE', 2) })).toBe(222222321);
    expect(after({ 'include/features.h': `#include_next <features.h>\n${define('SYSTEM', 2)}` })).toBe(222222322);
    expect(after({ 'include/probed.h': null })).toBe(212222322);
    expect(app.change({ 'up.h': null }).buildFails()).toContain('up.h: No such file');
    expect(after({ 'src/main.cpp': source.replace('#include "../up.h"', define('UP', 5)) })).toBe(212252322);
  });

  test('the compiler, its environment, or an outside library', () => {
    const app = new App(door, {
      'config.ini': `${CONFIG}libraries = ext`,
      'src/main.cpp': prints(
        'COMPILER * 1000 + A * 100 + B * 10 + ext()',
        '#include <a.h>\n#include <b.h>\nint ext();',
      ),
    });
    const compiler = (value: number) => ({ '../tools/g++': `#!/bin/sh\nexec /usr/bin/g++ -DCOMPILER=${value} "$@"\n` });
    for (const n of [1, 2]) {
      app.write({ [`../a${n}/a.h`]: define('A', n), [`../b${n}/b.h`]: define('B', n) });
      installArchive(app, `l${n}`, 'ext', n);
    }
    const withEnv = (env: Record<string, string>) => {
      for (const [name, folder] of Object.entries(env)) app.env[name] = `${app.top}/${folder}`;
      return app.values('app')[0];
    };
    app.write(compiler(1));
    expect(withEnv({ CPATH: 'a1', CPLUS_INCLUDE_PATH: 'b1', LIBRARY_PATH: 'l1' })).toBe(1111);
    expect(app.write(compiler(2)).values('app')).toEqual([2111]);
    expect(withEnv({ CPATH: 'a2' })).toBe(2211);
    expect(withEnv({ CPLUS_INCLUDE_PATH: 'b2' })).toBe(2221);
    expect(withEnv({ LIBRARY_PATH: 'l2' })).toBe(2222);
    installArchive(app, 'l2', 'ext', 3);
    expect(app.values('app')).toEqual([2223]);
  });

  test('flags, sources, names, time stamps and outputs', () => {
    const main = (value: number) =>
      prints(
        `FLAG * 100 + total * 10 + ${value}`,
        `${directives('sources(parts/*.cpp)')}#ifndef FLAG\n#define FLAG 1\n#endif\nint total;`,
      );
    const adds = 'extern int total;\nstatic int added = ++total;\n';
    const app = new App(door, {
      'config.ini': CONFIG,
      'src/main.cpp': main(1),
      'src/parts/a.cpp': adds,
      'src/parts/b.cpp': adds,
      'src/common.cpp': adds,
    });
    const after = (change: Record<string, string | null>) => app.change(change).values('main')[0];
    expect(after({})).toBe(131);
    expect(after({ 'config.ini': `${CONFIG}cflags = -DFLAG=2` })).toBe(231);
    expect(after({ 'config.ini': CONFIG })).toBe(131);
    expect(after({ 'src/parts/b.cpp': null })).toBe(121);
    expect(after({ 'src/common.cpp': null })).toBe(111);
    for (const value of [2, 1]) {
      app.change({ 'src/main.cpp': main(value) });
      utimesSync(app.path('app/src/main.cpp'), 1000, 1000);
      expect(after({})).toBe(110 + value);
    }
    expect(after({ 'bin/main': null })).toBe(111);
    expect(after({ 'bin/main': '#!/bin/sh\necho 9\n', 'build/debug/main.objects/src/main.cpp.o': 'junk' })).toBe(111);
    expect(app.change({ 'src/main.cpp': directives('unit-name(renamed)') + main(3) }).values('renamed')).toEqual([113]);
  });

  test('does no more than a change needs', () => {
    const parts = Object.fromEntries(
      Array.from({ length: 100 }, (_, n) => [`src/lib/parts/${n}.cpp`, defines(`part${n}`, n)]),
    );
    const app = new App(door, { ...THREE_UNITS, ...parts }).spy();
    app.edit('app/src/lib/answer.cpp', /^/, directives('sources(parts/*.cpp)')).build();
    const work = () => (app.build(), { ...app.calls(), all: undefined });
    app.calls();
    app.change({ 'src/lib/parts/7.cpp': defines('part7', 8) });
    // The library's interface is as it was, so the program is not linked again.
    expect(work()).toEqual({ compiled: ['src/lib/parts/7.cpp'], linked: ['answer.so'] });
    app.sh('touch app/src/*/*.cpp app/include/answer.h app/config.ini');
    expect(work()).toEqual({ compiled: [], linked: [] });
    app.append('app/src/tools/main.cpp', '// a comment\n');
    expect(work()).toEqual({ compiled: ['src/tools/main.cpp'], linked: [] });
    app.edit('app/src/lib/answer.cpp', 'int answer()', 'int other()');
    expect(app.buildFails()).toContain('undefined reference');
  });
});
