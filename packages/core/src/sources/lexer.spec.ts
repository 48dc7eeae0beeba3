import fc from 'fast-check';
import { parseConfig } from '../config/config';
import { resolveConfig } from '../config/resolve';
import { parseDirectives } from './directives';
import { lexSource } from './lexer';

const LINUX = resolveConfig(parseConfig(Buffer.from('platform = linux'), '/config.ini'), {}, {}).conditions;
const lex = (text: string) => lexSource(Buffer.from(text));

test.each<[string, string[]]>([
  ['#include "a.h"\n  #  include<b/c.h>\n%:include <d>', ['"a.h', '<b/c.h', '<d']],
  ['#if 0\n#include "a.h"\n#else\n#include_next <a.h>\n#endif', ['"a.h', '+a.h']],
  ['#if __has_include(<a>) && __has_include ( "b" )', ['<a', '"b']],
  ['/* #include "a.h" */ #include /* x */ "b.h" // #include "c.h"', ['"b.h']],
  ['#inc\\\r\nlude "a.h"\r#include <it\'s//b.h>\n#embed "c.bin"', ['"a.h', "<it's//b.h", '"c.bin']],
  ['// continued \\\n#include "a.h"', []],
  ['auto s = R"x(\n#include "a.h"\n)"\n)x";\n#include "b.h"', ['"b.h']],
  ['char q = \'"\'; auto s = "/*"; int n = 1\'000; /*\n#include "a.h"*/\n#error don\'t\n#include "b.h"', ['"b.h']],
])('includes of %j', (text, includes) => {
  expect(lex(text)).toEqual(expect.objectContaining({ includes }));
  expect(lex(text).computed).toBeUndefined();
});

test('an include through a macro is flagged, with the names that it may stand for', () => {
  expect(lex('#define H "a.h"\n#define TEXT "hello"\n#include H')).toMatchObject({
    computed: 'include',
    literals: ['"a.h'],
  });
  expect(lex('#if __has_include(H)').computed).toBe('probe');
});

test.each<[string, string[] | undefined]>([
  ['// x\n#include <a>\n#include "b"\n#define X\n#include <c>', ['<a', '"b']],
  ['#pragma once\n#include <a>', ['<a']],
  ['#ifndef A_H\n#define A_H\n#include <a>', ['<a']],
  ['#ifndef NDEBUG\n#define NDEBUG\n#include <a>', undefined],
  ['#if X\n#include <a>', undefined],
])('leading includes of %j', (text, leading) => expect(lex(text).leading).toEqual(leading));

test.each([
  ['int main() {}', true],
  ['int\nmain(int argc, char* argv[])\n{', true],
  ['auto main() -> int {', true],
  ['int main() try {', true],
  ['main(argc, argv) int argc; char** argv; {', true],
  ["void f() {\n#if A\nif (a) {\n#else\nif (b) {\n#endif\n} char c = '{'; }\nint main() {}", true],
  ['#if 0\nint main() {}\n#else\nint main(void) {}\n#endif', true],
  ['int main();', false],
  ['int main(); int f() {}', false],
  ['// int main() {}\nauto s = "int main() {}";', false],
  ['namespace app { int main() {} }', false],
  ['int App::main() {} int domain() {}', false],
  ['#if 0\nint main() {}\n#endif', false],
  ['#define RUN int main() {}', false],
])('%j defines main: %s', (text, expected) => expect(lex(text).main ?? false).toBe(expected));

function directivesOf(text: string) {
  const problems = [];
  const parsed = parseDirectives('/f', lex(text).directives, LINUX, problems);
  const values = Object.entries(parsed).map(([name, item]) => [
    name,
    Array.isArray(item) ? item.map(({ value }) => value) : item.value,
  ]);
  return { values: Object.fromEntries(values), problems: problems.map(({ at, message }) => `${at.line}: ${message}`) };
}

test.each<[string, object]>([
  ['#include <a>\n//build-directive:unit-name ( tools\\my tool )', { 'unit-name': 'tools/my tool' }],
  [
    '// build-directive: cflags(-DF(x)=(x) "-DP=)", -g) // why\n// build-directive: cflags(-O1)',
    { cflags: ['-DF(x)=(x)', '-DP=)', '-g', '-O1'] },
  ],
  ['// build-directive: link()\n// build-directive: out()', { link: [] }],
  ['// build-directive: sources("a b.c", !"c d.c", *.{c,h})', { sources: ['a b.c', '!c d.c', '*.{c,h}'] }],
  ['// build-directive: link[linux](a)\n// build-directive: link[windows](b)', { link: ['a'] }],
  [
    '/*\n// build-directive: link(a)\n*/ auto s = "// build-directive: link(b)", r = R"(\n// build-directive: link(c)\n)";',
    {},
  ],
])('directives of %j', (text, values) => expect(directivesOf(text)).toEqual({ values, problems: [] }));

test.each(
  [
    ['a \\\nb /*\n*/\n// build-directive: link(a', '4: Failed to parse directive: link( has no closing ")"'],
    ['// build-directive: shared', '1: Failed to parse directive: expected name(value)'],
    ['// build-directive: shared(maybe)', '1: Failed to parse directive: expected true or false'],
    ['// build-directive: link(a) link(b)', 'Write one directive a line'],
    ['// build-directive: link[win](a)', 'Unknown condition: win'],
    ['// build-directive: depends-unit(a)', '1: Unknown directive: depends-unit (did you mean depends-units?)'],
    [`// build-directive: link(${'a '.repeat(40_000)})`, 'over 64 KiB'],
  ].map(([text, message]) => [message, text]),
)('reports %j', (message, text) => expect(directivesOf(text).problems).toEqual([expect.stringContaining(message)]));

test('any bytes give facts, and directives or located problems', () => {
  const pieces = fc.constantFrom(
    '// build-directive: ',
    'link',
    'kind',
    'cflags',
    '(',
    ')',
    '[',
    ']',
    '"',
    "'",
    'R"',
    '/*',
    '*/',
    '\\',
    '\n',
    '#include ',
    '<',
    '>',
    '#if 0',
    '#endif',
    'main',
    '{',
    '}',
    '__has_include(',
    'a',
  );
  const bytes = fc.oneof(
    fc.uint8Array({ maxLength: 300 }),
    fc.array(pieces, { size: 'large' }).map((parts) => parts.join('')),
  );
  const property = fc.property(bytes, (input) => {
    const problems = [];
    const facts = lexSource(Buffer.from(input));
    parseDirectives('/f', facts.directives, LINUX, problems);
    for (const include of facts.includes) expect(include).toMatch(/^["<+][^\n]/);
    for (const { at } of problems) expect(at.line).toBeGreaterThan(0);
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

test.each([
  'int x = 1;\n',
  '"',
  '\\"',
  '/*',
  'R"(',
  "1'",
  '1',
  ' ',
  '\n',
  '\\\n',
  'main(',
  '#if __has_include(',
  'include <',
  '#define a\n',
])('a 10 MB source of %j is read', (piece) => {
  expect(lex(`#include "first.h"\n${piece.repeat(1e7 / piece.length)}`).includes).toEqual(['"first.h']);
});
