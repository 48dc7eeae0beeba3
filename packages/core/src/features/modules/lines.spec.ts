import { lexSource } from '../../sources/lexer';

const provides = true;

test.each([
  ['export module a.b;', { name: 'a.b', provides, imports: [] }],
  ['export  module a : p [[deprecated]] ;\nexport import :q;', { name: 'a:p', provides, imports: ['a:q'] }],
  ['// why\nmodule a;\nimport b . c;\nimport b.c;', { name: 'a', imports: ['a', 'b.c'] }],
  ['module;\n#include <x>\nint f();\nmodule a:p;\nmodule :private;', { name: 'a:p', provides, imports: [] }],
  ['import <vector>;\nimport "a.h";', { imports: ['<vector>', '"a.h"'] }],
  ['#if A\nimport a;\n#endif\nimport b;', { imports: ['a', 'b'], doubtful: ['a'] }],
  ['#ifndef U\n#define U 0\n#endif\n#if U\nimport a;\n#endif', { imports: ['a'], doubtful: ['a'] }],
  ['#ifndef U\n#define U\n#else\nimport a;\n#endif', { imports: ['a'], doubtful: ['a'] }],
  ['#if X\nint g(int) {\n#else\nint g() {\n#endif\n}\nimport a;', { imports: ['a'] }],
  ['import BACKEND;', { imports: ['BACKEND'], doubtful: ['BACKEND'] }],
  ['#define M a\nimport M;', { imports: ['M'], doubtful: ['M'] }],
  ['#ifndef A_H\n#define A_H\nimport a;\n#endif', { imports: ['a'] }],
  ['char c = \'{\';\nauto s = "{";\nimport é;', { imports: ['é'] }],
  ['/* \nimport a; */\nauto s = R"(\nimport b;\n)";', undefined],
  ['struct module {};\nmodule m;', undefined],
  ['void f() {\nimport x;\nmodule m = load();\n}', undefined],
  ['import(1);\nimport = 2;\nimport::x();', undefined],
])('%j', (text, facts) => {
  expect(lexSource(Buffer.from(text)).modules).toEqual(facts);
});
