// The sources that unity = auto must keep apart.
import { Sandbox } from './support/sandbox';
import { defines, under } from './support/sources';
import { UNITY } from './support/unity';

/** In each, `a() + b()` is 3, and is something else if the sources are simply joined. */
const HAZARDS: Record<string, Record<string, string>> = {
  'static overloads': {
    'a.cpp': defines('a', 'f(0)', 'static int f(int) { return 1; }'),
    'b.cpp': defines('b', 'f(0)', 'static int f(long) { return 2; }'),
  },
  'overloads in unnamed namespaces': {
    'a.cpp': defines('a', 'f(0)', 'namespace { template <class T> int f(T) { return 1; } }'),
    'b.cpp': defines('b', 'f(0)', 'namespace { int f(long) { return 2; } }'),
  },
  'an overload that no header declares': {
    'f.h': '#pragma once\ninline int f(long) { return 2; }',
    'a.cpp': defines('a', 'f(0)', '#include "f.h"\nint f(int) { return 1; }'),
    'b.cpp': defines('b', 'f(0)', '#include "f.h"'),
  },
  'an overload in a header of one': {
    'f.h': '#pragma once\nnamespace n { inline int f(int) { return 1; } }',
    'g.h': '#pragma once\nnamespace n { inline int f(long) { return 2; } }',
    'a.cpp': defines('a', 'n::f(0)', '#include "f.h"'),
    'b.cpp': defines('b', 'n::f(0)', '#include "g.h"'),
  },
  'a name in an inner namespace': {
    'a.cpp': defines('a', 'n::value', 'namespace n { const int value = 1; }'),
    'b.cpp': defines('b', 'n::get()', 'static int value = 2;\nnamespace n { int get() { return value; } }'),
  },
  'an operator': {
    'p.h': '#pragma once\nstruct P { operator int() const { return 1; } };',
    'a.cpp': defines('a', 'P() + P()', '#include "p.h"\nstatic int operator+(P, P) { return 1; }'),
    'b.cpp': defines('b', 'P() + P()', '#include "p.h"'),
  },
  'an overload that a template finds later': {
    't.h':
      '#pragma once\nstruct S {};\ninline int f(S, long) { return 1; }\ntemplate <class T> static int call(T t) { return f(t, 0); }',
    'a.cpp': defines('a', 'call(S())', '#include "t.h"'),
    'b.cpp': defines('b', 'f(S(), 0)', '#include "t.h"\nstatic int f(S, int) { return 2; }'),
  },
  'tentative definitions in C': {
    'a.c': 'static int n;\nint a(void) { return n += 1; }',
    'b.c': 'static int n;\nint b(void) { return n += 2; }',
  },
  'those behind a macro': {
    'm.h': '#pragma once\n#define COUNTER(name) static int name##_count',
    'a.c': '#include "m.h"\nCOUNTER(x);\nint a(void) { return x_count += 1; }',
    'b.c': '#include "m.h"\nCOUNTER(x);\nint b(void) { return x_count += 2; }',
  },
  'a static variable in a header': {
    's.h': '#ifndef S_H\n#define S_H\nstatic int n;\n#endif',
    'a.cpp': defines('a', 'n += 1', '#include "s.h"'),
    'b.cpp': defines('b', 'n += 2', '#include "s.h"'),
  },
  "one in a header's static function": {
    's.h': '#pragma once\nstatic inline int add(int k) { static int n; return n += k; }',
    'a.cpp': defines('a', 'add(1)', '#include "s.h"'),
    'b.cpp': defines('b', 'add(2)', '#include "s.h"'),
  },
  'a pointer to constants there': {
    's.h': '#pragma once\nstatic inline int add(int k) { static const char* p; int n = p ? 0 : k; p = ""; return n; }',
    'a.cpp': defines('a', 'add(1)', '#include "s.h"'),
    'b.cpp': defines('b', 'add(2)', '#include "s.h"'),
  },
  'a macro that declares one there': {
    's.h': '#pragma once\n#define ADD(k) static int n; return n += k\nstatic inline int add(int k) { ADD(k); }',
    'a.cpp': defines('a', 'add(1)', '#include "s.h"'),
    'b.cpp': defines('b', 'add(2)', '#include "s.h"'),
  },
  'a static variable of an awkward type': {
    's.h': '#pragma once\ntemplate <class, int> struct Box { int n; };\nstatic Box<const int, 1 << 4> box = {};',
    'a.cpp': defines('a', 'box.n += 1', '#include "s.h"'),
    'b.cpp': defines('b', 'box.n += 2', '#include "s.h"'),
  },
  'an atomic one': {
    's.h': '#pragma once\nstatic _Atomic(int) n;',
    'a.c': '#include "s.h"\nint a(void) { n += 1; return n; }',
    'b.c': '#include "s.h"\nint b(void) { n += 2; return n; }',
  },
  'a header inside an unnamed namespace': {
    's.h': '#pragma once\nint n;',
    'a.cpp': defines('a', 'n += 1', 'namespace {\n#include "s.h"\n}'),
    'b.cpp': defines('b', 'n += 2', 'namespace {\n#include "s.h"\n}'),
  },
  'an overload with a default argument': {
    'f.h': '#pragma once\ninline int f(long) { return 2; }',
    'a.cpp': defines('a', 'f(0)', '#include "f.h"\nstruct Own {};\nstatic int f(int, Own = {}) { return 1; }'),
    'b.cpp': defines('b', 'f(0)', '#include "f.h"'),
  },
  'an overload in a namespace that a header opens': {
    'f.h': '#pragma once\nnamespace n {}\nusing namespace n;\ninline int f(long) { return 2; }',
    'a.cpp': defines('a', 'f(0)', '#include "f.h"\nnamespace n { static int f(int) { return 1; } }'),
    'b.cpp': defines('b', 'f(0)', '#include "f.h"'),
  },
  'an overload before a header of both': {
    'f.h': '#pragma once\ninline int f(int) { return 1; }',
    'call.h': '#pragma once\ninline int f(long) { return 2; }\nstatic int call() { return f(0); }',
    'a.cpp': defines('a', 'call()', '#include "f.h"\n#include "call.h"'),
    'b.cpp': defines('b', 'call()', '#include "call.h"'),
  },
  'a class that only one completes': {
    'f.h':
      '#pragma once\nstruct Base {};\nstruct D;\ninline int f(void*) { return 2; }\ninline int f(Base*) { return 1; }',
    'd.h': '#pragma once\n#include "f.h"\nstruct D : Base {};',
    'a.cpp': defines('a', 'f((D*)0)', '#include "d.h"'),
    'b.cpp': defines('b', 'f((D*)0)', '#include "f.h"'),
  },
  'a macro in the code of a header of both': {
    'swap.h': '#pragma once\n#define two 1',
    'v.h': '#pragma once\nstatic int get() { return two; }',
    'two.h': '#pragma once\nenum { two = 2 };',
    'a.cpp': defines('a', 'get()', '#include "two.h"\n#include "swap.h"\n#include "v.h"'),
    'b.cpp': defines('b', 'get()', '#include "two.h"\n#include "v.h"'),
  },
  "a macro with a member's name": {
    's.h': '#pragma once\nstruct S { int one = 1, two = 2; };',
    'swap.h': '#pragma once\n#define two one',
    'a.cpp': defines('a', 'S().two', '#include "s.h"\n#include "swap.h"'),
    'b.cpp': defines('b', 'S().two', '#include "s.h"'),
  },
  'a header under #pragma pack': {
    's.h': '#pragma once\nstruct S { short s; };',
    'a.cpp': defines('a', 'alignof(S)', '#pragma pack(push, 1)\n#include "s.h"\n#pragma pack(pop)'),
    'b.cpp': defines('b', 'alignof(S)', '#include "s.h"'),
  },
  thread_local: {
    'a.cpp': defines('a', 1, 'int made;\nthread_local int idle = ++made;'),
    'b.cpp': defines('b', 'used + made', 'extern int made;\nthread_local int used = made + 2;'),
  },
  'a macro before an include': {
    'v.h': '#pragma once\n#ifndef V\n#define V 2\n#endif',
    'a.cpp': defines('a', 'V', '#define V 1\n#include "v.h"'),
    'b.cpp': defines('b', 'V', '#include "v.h"'),
  },
  'a macro that is left defined': {
    'a.cpp': defines('a', 'V', '#define V 1'),
    'b.cpp': defines('b', 'V', '#ifndef V\n#define V 2\n#endif'),
  },
  "a header's macro": {
    'v.h': '#pragma once\n#define twice(x) 1',
    'a.cpp': defines('a', 'twice(1)', '#include "v.h"'),
    'b.cpp': defines('b', 'twice(1)', 'static int (twice)(int x) { return 2 * x; }'),
  },
  'headers in another order': {
    'set.h': '#pragma once\n#define SET',
    'v.h': '#pragma once\n#ifdef SET\nconst int v = 1;\n#else\nconst int v = 2;\n#endif',
    'a.cpp': defines('a', 'v', '#include "set.h"\n#include "v.h"'),
    'b.cpp': defines('b', 'v', '#include "v.h"\n#include "set.h"'),
  },
  'two headers with one guard': {
    'x.h': '#ifndef GUARD\n#define GUARD\n#define V 1\n#endif',
    'y.h': '#ifndef GUARD\n#define GUARD\n#define V 2\n#endif',
    'a.cpp': defines('a', 'V', '#include "x.h"'),
    'b.cpp': defines('b', 'V', '#include "y.h"'),
  },
  "a setting for the system's headers": {
    'quick.h': '#pragma once\n#define NDEBUG',
    'a.cpp': defines('a', 1, '#include "quick.h"\n#include <assert.h>'),
    'b.cpp': '#include <assert.h>\nint b() { int n = 0; assert((n = 2)); return n; }',
  },
  "a macro of the system's": {
    'a.cpp': defines('a', 1, '#include <fcntl.h>'),
    'b.cpp': defines('b', 'V', '#ifdef O_RDONLY\n#define V 0\n#else\n#define V 2\n#endif'),
  },
  'the overloads of abs': {
    'a.cpp': defines('a', 1, '#include <stdlib.h>'),
    'b.cpp': defines('b', 'abs(-1.5) * 2', '#include <cstdlib>'),
  },
  'using namespace': {
    'f.h': '#pragma once\nnamespace n { inline int f(int) { return 1; } }\ninline int f(long) { return 2; }',
    'a.cpp': defines('a', 'f(0)', '#include "f.h"\nusing namespace n;'),
    'b.cpp': defines('b', 'f(0)', '#include "f.h"'),
  },
  'a using-declaration': {
    'f.h': '#pragma once\nnamespace n { inline int f(int) { return 1; } }\ninline int f(long) { return 2; }',
    'a.cpp': defines('a', 'f(0)', '#include "f.h"\nusing n::f;'),
    'b.cpp': defines('b', 'f(0)', '#include "f.h"'),
  },
  '#pragma pack': {
    'a.cpp': defines('a', 1, '#pragma pack(1)'),
    'b.cpp': defines('b', 'alignof(S)', 'struct S { short s; };'),
  },
  _Pragma: {
    'a.cpp': defines('a', 1, '_Pragma("pack(1)")'),
    'b.cpp': defines('b', 'alignof(S)', 'struct S { short s; };'),
  },
  __COUNTER__: {
    'next.h': '#pragma once\n#define NEXT __COUNTER__',
    'a.cpp': defines('a', 'NEXT + 1', '#include "next.h"'),
    'b.cpp': defines('b', 'NEXT + 2', '#include "next.h"'),
  },
};

test.each(['gcc', 'clang'])('with %s, sources that could change each other mean what they did', (toolchain) => {
  const app = new Sandbox({ 'config.ini': `${UNITY}toolchain = ${toolchain}\ndiscover = false\n` });
  const hazards = Object.entries(HAZARDS);
  const joined = hazards.map(([, files], i) => {
    const [a, b] = Object.keys(files).filter((name) => !name.endsWith('.h'));
    const main = a.replace('a', 'main');
    app.write(under(`h${i}`, { ...files, [main]: 'int a(), b();\nint main() { int n = a(); return n + b(); }' }));
    app.append('config.ini', `[unit.h${i}]\nsources = h${i}/*.c*\n`);
    const compile = `cd h${i}; cat ${a} <(echo) ${b} <(echo) ${main} > all${a.slice(1)}; g++ -w -x ${a.endsWith('c') ? 'c' : 'c++'} all.* -o ../joined; rm all.*`;
    return toolchain === 'gcc' ? (app.sh(compile), app.try([app.path('joined')]).code) : 0;
  });
  expect(hazards.filter((_, i) => joined[i] === 3).map(([name]) => name)).toEqual([]);
  // No group may even be tried that the compiler would accept.
  expect(app.lana('build', '--explain')).not.toContain('split');
  expect(hazards.filter((_, i) => app.try([app.path(`bin/h${i}`)]).code !== 3).map(([name]) => name)).toEqual([]);
});
