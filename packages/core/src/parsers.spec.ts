// Damages good input for each of Lana's own parsers. A parser may refuse what it gets, but only with a LanaError.
// LANA_FUZZ is the number of inputs for each, and LANA_SEED chooses them.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import * as fc from 'fast-check';
import { parseConfig } from './config/config';
import { addDirective } from './config/directives';
import { Flags } from './flags/flags';
import { parseResponseFile } from './flags/response-file';
import { TOOLCHAIN } from './folder.fixture';
import { emptyProject } from './model/examine';
import { scriptOf } from './model/scripts';
import { guarded } from './problem';
import { parseDirectives } from './sources/directives';
import { lexSource } from './sources/lexer';
import { simpleCommands } from './text/shell-commands';
import { parseFlags } from './flags/text';
import { parseDepfile, parseLinkerDepfile } from './toolchain/depfile';
import { readDynamic, readInterface } from './toolchain/formats/elf';
import { linkagesIn } from './features/unity/symbols';

const CONFIG = `project_name = "a b" # comment
cflags[gzip, !windows] = -DA='"x"' -I{backend} @more
link_common = needed
cache_size = 2 GB
install_files = data/*.png, share
[options]
gzip = true
backend = epoll
[checks]
HAVE_X = function(x, a.h, -Wl,-z,defs)
[profile.fast]
inherits = release, asan
options = gzip=false
[unit.lib/z]
sources[backend=epoll] = *.{c,h}, !"a b.c"
file-cflags = a.c, -O2
test-env = A="b c", D=e
test-prints = ^a(b|c)$
cmake-package = Boost 1.74 COMPONENTS a: Boost::a
[generate.t]
command = x {in} > {out}
[scripts]
go[debug] = echo "{backend}" {tools/main}; true
[dependencies]
name = a
url = https://u:p@example.invalid/a.tar?x=1
build_cmds = make; make "a;b"
[tools]
name = t
[headers]
a.h = pkg-config:a >= 1
`;

const SOURCE = `// build-directive: unit-name(tools/a)
// build-directive: link[linux, !gzip](m, "a b", whole:x)
// build-directive: cflags(-DX="(y)" -I{backend}) // why
// build-directive: post-link(strip '{out}')
/* a */ module;
#if A && __has_include(<b.h>)
#include "a.h" \\
#endif
export module a.b:c;
import <vector>;
asm(".incbin \\"x\\"");
const char* s = R"x(")x"; int n = 1'000;
extern "C" int main(void) { return '"'; }
`;

const { conditions } = emptyProject('/p', parseConfig(Buffer.from(CONFIG), '/p/config.ini'), {}, {});

function binaries() {
  const folder = mkdtempSync(`${tmpdir()}/lana-`);
  writeFileSync(`${folder}/a.c`, 'int puts(const char*); int data = 1; int f(void) { return puts(""); }');
  writeFileSync(`${folder}/a.map`, 'V1 { global: *; };');
  const shared =
    '$CC -shared a.o -o a.so -Wl,-soname=a.so,-rpath=/x,--version-script=a.map,-z,noseparate-code,-z,max-page-size=16';
  execFileSync('sh', ['-ec', `CC=${TOOLCHAIN}; $CC -fPIC -c a.c; ar rcs a.a a.o; ${shared}`], { cwd: folder });
  const files = ['a.o', 'a.a', 'a.so'].map((name) => readFileSync(`${folder}/${name}`, 'latin1'));
  rmSync(folder, { recursive: true });
  return files;
}

const PARSERS: Record<string, [samples: string[], parse: (bytes: Buffer, text: string) => unknown]> = {
  'config.ini': [
    [CONFIG],
    (bytes) => {
      const project = emptyProject('/p', parseConfig(bytes, '/p/config.ini'), { profile: 'fast' }, {});
      const { units, scripts } = project.config;
      for (const line of [...units.values()].flatMap(({ lines }) => lines))
        guarded([], () => line.name === 'each' || addDirective({}, line, project.conditions));
      for (const name of scripts.keys()) guarded([], () => scriptOf(project, name));
    },
  ],
  directives: [[SOURCE], (bytes) => parseDirectives('/p/a.cpp', lexSource(bytes).directives, conditions, [])],
  conditions: [['gzip, !windows, backend != "a b", HAVE_X=1, fast, arm64'], (_, text) => conditions.test(text)],
  flags: [
    [`-I a -DX='"y"' -Wl,-z,defs,-Map=a\\ b -Xlinker -T x @a -s A=1 --sysroot=/ -fdump-tree=a.txt -Wp,-MD,x`],
    (_, text) => [
      simpleCommands(text),
      new Flags(parseResponseFile(text), () => ['@a', '@b']),
      new Flags(parseFlags(text)),
    ],
  ],
  depfiles: [
    ['a\\ b.o c$$.o: a.c \\\n  C:\\x\\#.h \\\r\n\n\na.c:\n'],
    (_, text) => [parseDepfile(text), parseLinkerDepfile(text)],
  ],
  // Only Linux's own compiler writes these.
  ...(process.platform === 'linux' && {
    ELF: [binaries(), (bytes) => [readDynamic(bytes), readInterface(bytes), linkagesIn(bytes)]],
  }),
};

const PIECES = [
  ...'"\'\\()[]{}<>,;:=!#$@*/-. \t\r\n\0\xff\xfe\x7f\x01',
  '__proto__',
  'constructor',
  'toString',
  '\xff\xff\xff\xff',
];
const edits = fc.array(
  fc.record({
    at: fc.noBias(fc.nat()),
    how: fc.constantFrom('insert', 'overwrite', 'overwrite', 'delete', 'repeat', 'word'),
    piece: fc.oneof(
      fc.constantFrom(...PIECES),
      fc.nat(255).map((code) => String.fromCharCode(code)),
    ),
    count: fc.integer({ min: 1, max: 40 }),
  }),
  { minLength: 1, maxLength: 12, size: 'max' },
);

function damaged(text: string, { at, how, piece, count }) {
  const [before, after] = [text.slice(0, at % (text.length + 1)), text.slice(at % (text.length + 1))];
  if (how === 'word') return before.replace(/\w{0,20}$/, '') + piece + after.replace(/^\w*/, '');
  if (how === 'repeat') return before + after.slice(0, count).repeat(count) + after;
  if (how === 'delete') return before + after.slice(count);
  return before + piece + after.slice(how === 'insert' ? 0 : piece.length);
}

test.each(Object.keys(PARSERS))('the parser of %s survives damaged input', (name) => {
  const [samples, parse] = PARSERS[name];
  const survives = fc.property(fc.constantFrom(...samples), edits, (sample, changes) => {
    const text = changes.reduce(damaged, sample);
    expect(() => guarded([], () => parse(Buffer.from(text, 'latin1'), text))).not.toThrow();
  });
  fc.assert(survives, { seed: Number(process.env.LANA_SEED ?? 1), numRuns: Number(process.env.LANA_FUZZ ?? 500) });
});

test('a check with half a million commas is read', () => {
  const { vocabulary } = parseConfig(Buffer.from(`[checks]\nA = header(a.h${','.repeat(500_000)}b.h)`), '/config.ini');

  expect(vocabulary.checks.get('a')?.headers).toEqual(['a.h', 'b.h']);
});
