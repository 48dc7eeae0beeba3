// Pairs of sources that change when they are simply joined. In each, `a() + b()` is 3 if they are compiled one by one.
// `«x¦y»` stands for `x` in the hazard, and for `y` in its control: a pair that differs only so, and is harmless.

/** The files by their names. `flags` is no file, and holds the flags of both sources. */
export type Files = Record<string, string>;

/** A source's last line, or that before a line of `…`, is what its function returns. A header gets a guard. */
function pair(language: string, a: string, b: string, others: Files): Files {
  const source = (name: string, text: string) =>
    text.replace(/.*$/, (value) => `int ${name}(void) { return ${value}; }\n`);
  const headers = Object.entries(others).map(([name, text]) => [
    name,
    name.endsWith('.h') && !text.startsWith('#ifndef') ? `#pragma once\n${text}\n` : `${text}\n`,
  ]);
  const withAfter = (name: string, text: string) => {
    const [before, after = ''] = text.split('\n…\n');
    return `${source(name, before)}${after}\n`;
  };
  return { [`a.${language}`]: withAfter('a', a), [`b.${language}`]: withAfter('b', b), ...Object.fromEntries(headers) };
}

const cxx = (a: string, b: string, others: Files = {}) => pair('cpp', a, b, others);
const c = (a: string, b: string, others: Files = {}) => pair('c', a, b, others);

const H = '#include "h.h"\n';
const G = '#include "g.h"\n';
/** `f(0)` is 2, or 1 where `n::f` is seen too. */
const TWO_FS = { 'h.h': 'namespace n { inline int f(int) { return 1; } }\ninline int f(long) { return 2; }' };
const LONG_F = { 'h.h': 'inline int f(long) { return 2; }' };

/** The first source declares `n` in this way, and the second plainly. */
const ownN = (text: string, others?: Files) => c(`${text}\nn += 1`, 'static int «n¦m»;\n«n¦m» += 2', others);
/** Both count up with the `add` of this header. */
const counts = (text: string, make = cxx, others?: Files) =>
  make(`${H}add(1)`, `${H}add(2)`, { 'h.h': text, ...others });
/** The first source has this, and the second asks for the alignment of a class. */
const packs = (text: string) => cxx(`${text}\n1`, 'struct S { short s; };\nalignof(S)');

const NAMES: Record<string, Files> = {
  'static overloads': cxx('static int f(int) { return 1; }\nf(0)', 'static int «f¦g»(long) { return 2; }\n«f¦g»(0)'),
  'overloads in unnamed namespaces': cxx(
    'namespace { template <class T> int f(T) { return 1; } }\nf(0)',
    'namespace { int «f¦g»(long) { return 2; } }\n«f¦g»(0)',
  ),
  'an overload that no header declares': cxx(`${H}int «f¦g»(int) { return 1; }\n1`, `${H}f(0)`, LONG_F),
  'an overload in a header of one': cxx(`${G}1`, `${H}n::f(0)`, {
    'g.h': 'namespace «n¦m» { inline int f(int) { return 1; } }',
    'h.h': 'namespace n { inline int f(long) { return 2; } }',
  }),
  'a name in an inner namespace': cxx(
    'namespace «n¦m» { const int value = 1; }\n1',
    'static int value = 2;\nnamespace n { int get() { return value; } }\nn::get()',
  ),
  'an enumerator that a macro makes': cxx(
    '#define NAME(x) x##_id = 1,\nnamespace n { enum { NAME(«own¦other») }; }\n1',
    'static int own_id = 2;\nnamespace n { int get() { return own_id; } }\nn::get()',
  ),
  'a call by a pasted name': cxx(
    `${H}static int «do_it¦other»(int) { return 1; }\n1`,
    `${H}#define CALL(x) do_##x(0)\nCALL(it)`,
    { 'h.h': 'inline int do_it(long) { return 2; }' },
  ),
  'an operator': cxx(`${H}«static int operator+(P, P) { return 1; }¦»\n1`, `${H}P() + P()`, {
    'h.h': 'struct P { operator int() const { return 1; } };',
  }),
  'an overload that a template finds later': cxx(`${H}call(S())`, `${H}static int «f¦g»(S, int) { return 5; }\n2`, {
    'h.h':
      'struct S {};\ninline int f(S, long) { return 1; }\ntemplate <class T> static int call(T t) { return f(t, 0); }',
  }),
  'one that it finds through a conversion': cxx(`${H}call(S())`, `${H}${G}2`, {
    'h.h':
      'struct S { operator int() { return 0; } };\ninline int f(...) { return 1; }\ntemplate <class T> static int call(T t) { return f(t); }',
    'g.h': 'inline int «f¦g»(int) { return 5; }',
  }),
  'an overload with a default argument': cxx(
    `${H}struct Own {};\nstatic int «f¦g»(int, Own = {}) { return 1; }\n1`,
    `${H}f(0)`,
    LONG_F,
  ),
  "an overload for a class that the other's value converts to": cxx(
    `${H}struct Own { Own(int) {} };\nstatic int «f¦g»(Own) { return 1; }\n1`,
    `${H}f(0)`,
    { 'h.h': 'inline int f(...) { return 2; }' },
  ),
  'a default argument that a second declaration adds': cxx(`${H}int f(int, int«= 0¦») { return 1; }\n1`, `${H}f(0)`, {
    'h.h': 'int f(int, int);\ninline int f(long) { return 2; }',
  }),
  'a prototype that the second has further down': cxx(
    `${H}int f(int) { return 1; }\n1`,
    `${H}«¦int f(int);»\nf(0)«¦ + 1»\n…\nint f(int);`,
    LONG_F,
  ),
  'one that it has under an #if': cxx(
    `${H}int f(int) { return 1; }\n1`,
    `${H}«#ifdef NEVER\nint f(int);\n#endif¦int f(int);»\nf(0)«¦ + 1»`,
    LONG_F,
  ),
  'another name for the linker': cxx(`extern "C" int one() { return 1; }\nint f()« asm("one")¦»;\n1`, 'int f();\nf()', {
    'other.cpp': 'int f() { return 2; }',
  }),
  'an overload before a header of both': cxx(`${G}${H}call()«¦ - 1»`, `${H}call()`, {
    'g.h': 'inline int «f¦g»(int) { return 1; }',
    'h.h': 'inline int f(long) { return 2; }\nstatic int call() { return f(0); }',
  }),
  'overloads in headers of both, in another order': cxx(`${G}${H}call()`, `«${H}${G}¦${G}${H}»\ncall()«¦ + 1»`, {
    'g.h': 'inline int f(int) { return 1; }',
    'h.h': 'inline int f(long) { return 2; }\nstatic int call() { return f(0); }',
  }),
  "a constant that only the second has before a header's code": cxx(
    `${H}n::get()`,
    `«${G}${H}¦${H}${G}»\nn::get()«¦ + 1»`,
    {
      'g.h': 'namespace n { const int value = 2; }',
      'h.h': 'const int value = 1;\nnamespace n { static int get() { return value; } }',
    },
  ),
  'a class that only one completes': cxx(`${H}«${G}¦»\n1`, `${H}f(make())`, {
    'h.h':
      'struct Base {};\nstruct D;\ninline D* make() { return 0; }\ninline int f(void*) { return 2; }\ninline int f(Base*) { return 1; }',
    'g.h': 'struct D : Base {};',
  }),
  'a specialization in a header of one': cxx(`${H}${G}1`, `${H}size(0)`, {
    'h.h':
      'template <class T> struct Size { enum { n = 2 }; };\ntemplate <class T> static int size(T) { return Size<T>::n; }',
    'g.h': 'struct Own;\ntemplate <> struct Size<«int¦Own»> { enum { n = 1 }; };',
  }),
  'that of a member': cxx(
    `${H}struct Own {};\ntemplate <> inline int Box<«int¦Own»>::get() { return 1; }\n1`,
    `${H}Box<int>().get()`,
    {
      'h.h': 'template <class T> struct Box { int get() { return 2; } };',
    },
  ),
  'that of a variable': cxx(`${H}struct Own {};\ntemplate <> constexpr int size<«int¦Own»> = 1;\n1`, `${H}sizeOf(0)`, {
    'h.h': 'template <class T> constexpr int size = 2;\ntemplate <class T> static int sizeOf(T) { return size<T>; }',
  }),
};

const USINGS: Record<string, Files> = {
  'using namespace for a namespace inside': cxx(
    `${H}namespace out { using namespace in; }\n1`,
    `${H}namespace out { «¦using namespace in; »int get() { return value; } using namespace in; }\nout::get()«¦ + 1»`,
    { 'h.h': 'const int value = 2;\nnamespace out { namespace in { const int value = 1; } }' },
  ),
  'a using-declaration of both, after more overloads in one': cxx(`${G}${H}1`, `${H}f(0)`, {
    'g.h': 'namespace n { inline int «f¦g»(int) { return 1; } }',
    'h.h': 'namespace n { inline int f(long) { return 2; } }\nusing n::f;',
  }),
  'one that the second has before an overload of both': cxx(
    `${H}${G}using n::f;\nf(0)`,
    `${H}«#include "use.h"\n${G}¦${G}#include "use.h"\n»\nf(0)«¦ + 1»`,
    {
      'g.h': 'namespace n { inline int f(int) { return 1; } }',
      'h.h': 'namespace n { inline int f(long) { return 2; } }',
      'use.h': 'using n::f;',
    },
  ),
  'a namespace that a second block makes inline': cxx(
    `${H}${G}namespace v1 { static int «f¦g»(int) { return 1; } }\n1`,
    `${H}f(0)`,
    {
      ...LONG_F,
      'g.h': 'inline namespace v1 {}',
    },
  ),
  'a namespace alias further down': cxx(
    `${H}namespace app { namespace m = one; }\n1`,
    `${H}namespace app { «¦namespace m = one; »int get() { return m::value; } namespace m = one; }\napp::get()«¦ + 1»`,
    {
      'h.h': 'namespace one { const int value = 1; }\nnamespace m { const int value = 2; }',
    },
  ),
  'a namespace that hides another': cxx(
    `${H}${G}1`,
    `${H}namespace app { int get() { return util::f(0); } }\napp::get()`,
    {
      'h.h': 'namespace util { inline int f(long) { return 2; } }',
      'g.h': 'namespace app { namespace «util¦tools» { inline int f(long) { return 1; } } }',
    },
  ),
  'using namespace in one': cxx(`${H}«using namespace n;¦»\n1`, `${H}f(0)`, TWO_FS),
  'using namespace further down': cxx(
    `${H}using namespace n;\nf(0)`,
    `${H}«¦using namespace n;»\nf(0)«¦ + 1»\n…\nusing namespace n;`,
    TWO_FS,
  ),
  'using namespace under an #if': cxx(
    `${H}using namespace n;\nf(0)`,
    `${H}«#ifdef NEVER\nusing namespace n;\n#endif¦using namespace n;»\nf(0)«¦ + 1»`,
    TWO_FS,
  ),
  "using namespace before the second's own header": cxx(
    `${H}using namespace n;\nf(0)`,
    `${H}${G}using namespace n;\ncall()`,
    {
      ...TWO_FS,
      'g.h': 'static int call() { return «f(0)¦2»; }',
    },
  ),
  'using namespace in headers of both, in another order': cxx(
    `${H}#include "open.h"\n${G}call()`,
    `${H}«${G}#include "open.h"\n¦#include "open.h"\n${G}»\ncall()«¦ + 1»`,
    { ...TWO_FS, 'open.h': 'using namespace n;', 'g.h': 'static int call() { return f(0); }' },
  ),
  'an operator that using namespace brings in further down': cxx(
    `${H}using namespace n;\nP() + P()`,
    `${H}«¦using namespace n;»\nP() + P()«¦ + 1»\n…\nusing namespace n;`,
    {
      'h.h':
        'struct P { operator int() const { return 1; } };\nnamespace n { inline int operator+(P, P) { return 1; } }',
    },
  ),
  'a using-declaration in one': cxx(`${H}«using n::f;¦»\n1`, `${H}f(0)`, TWO_FS),
  'one further down': cxx(`${H}using n::f;\nf(0)`, `${H}«¦using n::f;»\nf(0)«¦ + 1»\n…\nusing n::f;`, TWO_FS),
  'one in a list': cxx(`${H}namespace n { int g; }\nusing «n::f, ¦»n::g;\n1`, `${H}f(0)`, TWO_FS),
  'an alias further down': cxx(
    'namespace n { using Unit = char; }\n1',
    'using Unit = short;\nnamespace n { «¦using Unit = char; »int size() { return sizeof(Unit); } using Unit = char; }\nn::size()«¦ + 1»',
  ),
  'an overload in a namespace that a header opens': cxx(
    `${H}namespace n { static int «f¦g»(int) { return 1; } }\n1`,
    `${H}f(0)`,
    {
      'h.h': 'namespace n {}\nusing namespace n;\ninline int f(long) { return 2; }',
    },
  ),
  'one in a namespace with an alias': cxx(`${H}namespace n { static int «f¦g»(int) { return 1; } }\n1`, `${H}m::f(0)`, {
    'h.h': 'namespace n { inline int f(long) { return 2; } }\nnamespace m = n;',
  }),
  'a member of a class that an alias names': cxx(
    `${H}namespace n { const int «step¦other» = 1; }\n1`,
    `${H}const int step = 2;\nint Short::get() { return step; }\nShort().get()`,
    { 'h.h': 'namespace n { struct Long { int get(); }; }\ntypedef n::Long Short;' },
  ),
};

const DECLARATIONS: Record<string, Files> = {
  'a variable that only a block of the second declares': c(
    'static int n = 1;\nn',
    'static int get(void) { extern int «n¦m»; return «n¦m»; }\nget()',
    {
      'other.c': 'int n = 2, m = 2;',
    },
  ),
  'a variable with the name of a tag': ownN('static struct n { int x; } s;\nstatic int n;'),
  'one after a function on the same line': ownN('static int f(void), n;'),
  'one with an attribute in the middle': ownN('static int __attribute__((unused)) n __attribute__((aligned(8)));'),
  'one after digraphs': ownN('static int f(void) «<%¦{» return 0; «%>¦}»\nstatic int n;'),
  'one of a type that an expression gives': ownN('static __typeof__(1 < 2) n;'),
  'one whose name has an escape': c('static int «\\u00e4¦n»;\n«\\u00e4¦n» += 1', 'static int ä;\nä += 2'),
  'tentative definitions': ownN('static int n;'),
  'a variable after an old-style function': ownN('static int id(«x) int x;¦int x)» { return x; }\nstatic int n;'),
  'an implicit int': ownN('static «¦int »n;'),
  'a name in parentheses': ownN('static int «(n)¦n»;'),
  'one after a type of the same form': ownN('typedef int T;\nstatic T «(n)¦n»;'),
  'a declarator after a comparison': ownN('enum { one = 1 };\nstatic int less = one < 2, n;'),
  'one between two comparisons': ownN('enum { one = 1 };\nstatic int less = one «<¦+» 2, n, more = one > 2;'),
  'one after a compound literal': ownN('static int *p = (int[]){0}, n;'),
  ...Object.fromEntries(
    'operator template namespace using class concept requires catch throw typename'.split(' ').flatMap((word) => [
      [
        `a C variable named ${word}`,
        c(`static int ${word};\n${word} += 1`, `static int «${word}¦m»;\n«${word}¦m» += 2`),
      ],
      [`a C type named ${word}`, ownN(`typedef int ${word};\n${word} static n;`)],
    ]),
  ),
  'a variable behind a macro': ownN('#define COUNTER(name) static int name\nCOUNTER(n);'),
  "one behind a macro's argument that is a macro": c(
    `${H}static int JOIN(PART, 1);\nn1 += 1`,
    'static int «n1¦m»;\n«n1¦m» += 2',
    { 'h.h': '#define PASTE(x, y) x##y\n#define JOIN(x, y) PASTE(x, y)\n#define PART n' },
  ),
  'one behind a macro of the flags': ownN('static int NAME;', { flags: '-DNAME=n' }),
  'one behind a macro of a forced include': ownN('static int NAME;', {
    'h.h': '#define NAME n',
    flags: '-include h.h',
  }),
  'one that a later macro would rename': ownN('static int n;\n#define n other\n#undef n'),
  'one that an #if may rename': ownN('«#ifdef NEVER\n#define n other\n#endif¦»\nstatic int n;'),
  'one behind either of two macros': ownN(
    '«#ifdef NEVER\n#define DECLARE static long int other\n#else\n#define DECLARE static int n\n#endif¦#define DECLARE static int n»\nDECLARE;',
  ),
  'one behind the macro for an option that is off': ownN(
    '#if USE_OTHER\n#define NAME() other\n#else\n#define NAME() n\n#endif\nstatic int NAME();',
  ),
  'one behind that for an option that is on': c(
    '#if USE_N\n#define NAME() n\n#else\n#define NAME() other\n#endif\nstatic int NAME();\nNAME() += 1',
    'static int n;\nn += 2',
    { flags: '«-DUSE_N¦»' },
  ),
  'one whose type an #if chooses': ownN(
    '#ifdef NEVER\n#define TYPE short\n#else\n#define TYPE int\n#endif\nstatic TYPE n;',
  ),
  'one in the second branch of an #if that opens a brace': ownN(
    '«#ifdef NEVER\nvoid f(int x) {\n#else¦»\nstatic int n;\nvoid f(void) {\n«#endif¦»\n}',
  ),
  'one in a header that is read twice': ownN(H, {
    'h.h': '«#define NAME other\n#include "list.inc"\n#undef NAME¦»\n#define NAME n\n#include "list.inc"',
    'list.inc': 'static int NAME;',
  }),
  'a header that another source has read with other macros': c(`${G}${H}n «+=¦+» 1`, `${G}${H}n «+=¦+» 2`, {
    'other.c': `#define OWN extern\n${H}`,
    'g.h': '#define OWN static«¦ const»',
    'h.h': 'OWN int n;',
  }),
};

const STATE: Record<string, Files> = {
  'a constant with a mutable member': counts(
    'struct Box { «mutable ¦»int n; };\nconstexpr Box box = {};\n#define add(k) (box.n «+=¦+» k)',
  ),
  'a constant reference to a temporary': counts('static «int&&¦const int&» n = 0;\n#define add(k) (n «+=¦+» k)'),
  'a static function that a macro defines': counts(
    '#define ADDER(name) static int name(int k) { «static ¦»int n = 0; return n += k; }\nADDER(add)',
    c,
  ),
  "a static variable in a constant's lambda": counts(
    '«const auto add = [](int k) { static int n; return n += k; };¦inline int add(int k) { return k; }»',
  ),
  'one in a static operator': counts(
    'struct P {};\nstatic int operator+(P, int k) { «static ¦»int n = 0; return n += k; }\n#define add(k) (P() + k)',
  ),
  'a static variable in a header': counts('static «¦const »int n = 0;\n#define add(k) (n «+=¦+» k)'),
  'one that a flag makes static': counts('OWN «¦const »int n;\n#define add(k) (n «+=¦+» k)', c, {
    flags: '-DOWN=static',
  }),
  'one that an #if makes static': counts(
    '#ifdef NEVER\n#define OWN extern __attribute__((unused))\n#else\n#define OWN static\n#endif\nOWN «¦const »int n;\n#define add(k) (n «+=¦+» k)',
    c,
  ),
  'one that an #if would make constant': counts(
    'static\n«#ifdef NEVER\nconst\n#endif¦const»\nint n;\n#define add(k) (n «+=¦+» k)',
    c,
  ),
  'one in a forced include': cxx('add(1)', 'add(2)', {
    'forced.inc': 'static «¦const »int n = 0;\n#define add(k) (n «+=¦+» k)',
    flags: '-include forced.inc',
  }),
  'one of an awkward type': counts(
    'template <class, int> struct Box { int n; };\nstatic «¦const »Box<const int, 1 << 4> box = {};\n#define add(k) (box.n «+=¦+» k)',
  ),
  'an atomic one': counts('static «¦const »_Atomic(int) n;\n#define add(k) (n «+=¦+» k)', c),
  'one that looks like a function': counts(
    'const int x = 0, y = 0;\n«static int n(x * y);¦const int n = 0;»\n#define add(k) (n «+=¦+» k)',
  ),
  'an anonymous union': counts('«static union { int n; };¦const int n = 0;»\n#define add(k) (n «+=¦+» k)'),
  'a variable template': counts('template <class> static «¦const »int n = 0;\n#define add(k) (n<int> «+=¦+» k)'),
  'a constant that points to a compound literal': counts(
    'static int *const p = «(int[]){0}¦0»;\n#define add(k) («*p += ¦»k)',
    c,
  ),
  'a constant that is read from a variable': cxx(
    `${H}int level = 1;\nstatic int raised = ++level;\nseen`,
    `${H}seen«¦ + 1»`,
    {
      'h.h': 'extern int level;\nconst int one = 1;\nstatic const int seen = «level¦one»;',
    },
  ),
  "a function's static variable": counts('static inline int add(int k) { «static ¦»int n = 0; return n += k; }'),
  'its static constant': counts(
    'static inline int add(int k) { static const int first = «k¦0»; return first«¦ + k»; }',
  ),
  'its pointer to constants': counts(
    'static inline int add(int k) { «static ¦»const char* p = 0; int n = p ? 0 : k; p = ""; return n; }',
  ),
  'one that a macro declares there': counts(
    '#define ADD(k) «static ¦»int n = 0; return n += k\nstatic inline int add(int k) { ADD(k); }',
  ),
  'one that a flag declares there': counts('static inline int add(int k) { KEPT int n = 0; return n += k; }', c, {
    flags: '-DKEPT=«static¦auto»',
  }),
  'one in a function that was declared static before': counts(
    'static int add(int);\nint add(int k) { «static ¦»int n = 0; return n += k; }',
    c,
  ),
  'one in a static template': counts('template <class T> static T add(T k) { «static ¦»T n = 0; return n += k; }'),
  "one in a template that gets a static function's lambda": counts(
    'template <class F> int sum(F, int k) { static int n; return n += k; }\nstatic int add(int k) { return «sum([] {}, k)¦k»; }',
  ),
  'a header inside an unnamed namespace': cxx(`${G}n «+=¦+» 1`, `${G}n «+=¦+» 2`, {
    'g.h': `«#define OPEN namespace {\n#define CLOSE }\nOPEN\n${H}CLOSE¦${H}»`,
    'h.h': '«¦const »int n = 0;',
  }),
  'a header that only the second wraps in extern "C"': cxx(
    `«${H}¦extern "C" {\n${H}}\n»\n1`,
    `extern "C" {\n${H}}\ntwo()`,
    {
      'h.h': 'int two(void);',
      'other.cpp': 'extern "C" int two() { return 2; }\nint rival() asm("_Z3twov");\nint rival() { return 0; }',
    },
  ),
  'one that only the first wraps, by way of another': cxx(`«extern "C" {\n${G}}\n¦${G}»\n1`, `${H}two()`, {
    'g.h': H,
    'h.h': 'int two(void);',
    'other.cpp': 'int two() { return 2; }\nint rival() asm("two");\nint rival() { return 0; }',
  }),
  thread_local: cxx(
    'int made;\n«thread_local¦» int idle = «++made¦0»;\n1',
    'extern int made;\n«thread_local¦» int used = made + 2;\nused + made',
  ),
};

const IS_SET = '\n#define V 1\n#else\n#define V 2\n#endif\nV';

const MACROS: Record<string, Files> = {
  'a macro in the code of a header of both': cxx(`${G}#include "swap.h"\n${H}get()«¦ - 1»`, `${G}${H}get()`, {
    'g.h': 'enum { two = 2 };',
    'swap.h': '#define «two¦other» 1',
    'h.h': 'static int get() { return two; }',
  }),
  "a macro with a member's name": cxx(`${H}${G}1`, `${H}S().two`, {
    'h.h': 'struct S { int one = 1, two = 2; };',
    'g.h': '#define «two¦other» one',
  }),
  'a macro before an include': cxx(`«#define V 1¦»\n${H}V«¦ - 1»`, `${H}V`, {
    'h.h': '#ifndef V\n#define V 2\n#endif\n#pragma once',
  }),
  "a header's macro": cxx(`${H}1`, 'static int (twice)(int x) { return 2 * x; }\ntwice(1)', {
    'h.h': '#define «twice¦other»(x) 1',
  }),
  'one that the second includes after its code': cxx(`#include "two.h"\n${H}1`, `#include "two.h"\n${G}get()`, {
    'two.h': 'const int two = 2;',
    'g.h': `static int get() { return two; }\n${H}`,
    'h.h': '#define «two¦other» 1',
  }),
  'headers in another order': cxx(`${G}${H}v«¦ - 1»`, `${H}${G}v`, {
    'g.h': '#define «SET¦OTHER»',
    'h.h': '#ifdef SET\nconst int v = 1;\n#else\nconst int v = 2;\n#endif',
  }),
  'two headers with one guard': cxx(`${G}1`, `${H}#ifndef TWO${IS_SET}`, {
    'g.h': '#ifndef «GUARD¦OTHER»\n#define «GUARD¦OTHER»\n#endif',
    'h.h': '#ifndef GUARD\n#define GUARD\n#define TWO\n#endif',
  }),
  'an #if by way of another macro': cxx(`${H}${G}1`, `${H}#if AT_LEAST(2)${IS_SET}`, {
    'h.h': '#define AT_LEAST(n) (CURRENT >= n)\n#define CURRENT DEPTH',
    'g.h': '#define «DEPTH¦OTHER» 3',
  }),
  'one by way of a flag': cxx(`${G}1`, `#if CURRENT${IS_SET}`, {
    'g.h': '#define «DEPTH¦OTHER» 3',
    flags: '-DCURRENT=DEPTH',
  }),
  'one by a pasted name': cxx(`${G}1`, `#define HAS(x) «HAS_##x¦0»\n#if HAS(DEPTH)${IS_SET}`, {
    'g.h': '#define HAS_DEPTH 1',
  }),
  "a flag's macro that a header undefines": cxx(`${G}1`, `#ifndef SET${IS_SET}`, {
    'g.h': '#undef «SET¦OTHER»',
    flags: '-DSET',
  }),
  'a macro that a header puts back': cxx(`${H}${G}1`, `${H}#if DEPTH == 1${IS_SET}`, {
    'h.h': '#define DEPTH 1\n«#pragma push_macro("DEPTH")¦»\n#undef DEPTH\n#define DEPTH 2',
    'g.h': '«#pragma pop_macro("DEPTH")¦»',
  }),
  'a header under #pragma pack': cxx(
    `#pragma pack(push, 1)\n«${H}#pragma pack(pop)\n¦#pragma pack(pop)\n${H}»\n1`,
    `${H}alignof(S)`,
    {
      'h.h': 'struct S { short s; };',
    },
  ),
  '#pragma pack': packs('#pragma pack(«1¦push, 1)\n#pragma pack(pop»)'),
  '#pragma pack between a push and a pop of warnings': packs(
    '#pragma GCC diagnostic push\n«#pragma pack(1)¦»\n#pragma GCC diagnostic pop',
  ),
  _Pragma: packs('«_Pragma("pack(1)")¦»'),
  '_Pragma by a macro, in a function': packs(
    '#define DO(x) _Pragma(#x)\nvoid f() { DO(«pack(1)¦GCC diagnostic push) DO(GCC diagnostic pop») }',
  ),
  __COUNTER__: cxx(`${H}NEXT + 1`, `${H}NEXT + 2`, { 'h.h': '#define NEXT «__COUNTER__¦0»' }),
  '__COUNTER__ by a flag': cxx('NEXT + 1', 'NEXT + 2', { flags: '-DNEXT=«__COUNTER__¦0»' }),
  '__COUNTER__ in an #if': cxx('#if «__COUNTER__¦0»\n#endif\n1', `#if «__COUNTER__¦0»${IS_SET}`),
};

const either = (never: string, taken: string) => `#ifdef NEVER\n${never}\n#else\n${taken}\n#endif`;

const BRANCHES: Record<string, Files> = {
  'a name that an #if chooses': ownN(`static int\n«${either('other = 0', 'n')}¦n»\n;`),
  'a type that an #if would make constant': counts(
    `static\n«${either('const int', 'int')}¦const int»\nn = 0;\n#define add(k) (n «+=¦+» k)`,
    c,
  ),
  'the same in a function': counts(
    `static int add(int k) {\nstatic\n«${either('const int', 'int')}¦const int»\nn = 0;\nreturn n «+=¦+» k; }`,
    c,
  ),
  'a namespace that an #if leaves out': cxx(
    '«#ifdef NEVER¦»\nnamespace old {\n«#endif¦»\nstatic int f(int) { return 1; }\n«#ifdef NEVER¦»\n}\n«#endif¦»\n1',
    'static int f(long) { return 2; }\nf(0)',
  ),
  'a constant in a branch that opens a brace': cxx(
    `namespace n {\n«${either('void f(int) {', 'const int value = 1;\nvoid f() {')}¦void f() {»\n} }\n1`,
    'const int value = 2;\nnamespace n { int get() { return value; } }\nn::get()',
  ),
  'a pragma in such a branch': packs(
    `#define PACK _Pragma("pack(1)")\n«${either('void f(int) {', 'PACK void f() {')}¦void f() {»\n}`,
  ),
  'a pop under an #if': packs('#pragma pack(push, 1)\n«#ifdef NEVER¦»\n#pragma pack(pop)\n«#endif¦»'),
  'a push under an #if': packs(
    '«#ifdef NEVER¦»\n#pragma pack(push)\n«#endif¦»\n#pragma pack(1)\n«#ifdef NEVER¦»\n#pragma pack(pop)\n«#endif¦»',
  ),
  'a pop that sets a value': packs('#pragma pack(push, 1)\n#pragma pack(pop«, 1¦»)'),
  'a header that defines more when it is read again': c(`${G}1`, `#ifdef LATE${IS_SET}`, {
    'g.h': '#include "again.inc"\n#define USE_LATE\n«#include "again.inc"¦»',
    'again.inc': '#ifdef USE_LATE\n#define LATE\n#endif',
  }),
};

const MUTABLE = 'struct Cell { «mutable¦» int n; };\n';
/** Alone, the first source's `mine` is 1 and the second's is 2. */
const numbered = (text: string) =>
  cxx(`${H}mine`, `${H}mine«¦ + 1»`, { 'h.h': `inline int made, MADE;\n${text}`, flags: '-std=c++17' });

const CONSTANTS: Record<string, Files> = {
  'a constant that a constructor makes of a number': numbered(
    '«struct Id { int n; Id(int) : n(++made) {} operator int() const { return n; } };¦typedef int Id;»\nconst Id mine = 1;',
  ),
  'the same by way of an alias': numbered(
    'struct Own { int n; Own(int) : n(++made) {} operator int() const { return n; } };\nusing Id = «Own¦int»;\nconst Id mine = 1;',
  ),
  'one that it makes of nothing': numbered(
    'struct Id { int n« = ++made¦»; };\nconst Id id = {};\n#define mine (id.n«¦ + 1»)',
  ),
  'one that reads a variable in capitals': numbered('const int mine = «++MADE¦1»;'),
  "one with a member's mutable member": counts(
    `${MUTABLE}struct Box { Cell cell; };\nconstexpr Box box{{0}};\n#define add(k) (box.cell.n «+=¦+» k)`,
  ),
  'one in a function, with a mutable member': counts(
    'struct Cell { mutable int n; };\nstatic int add(int k) { «static¦» constexpr Cell cell{0}; return cell.n += k; }',
  ),
  'one with a mutable pointer': counts(
    'struct Cell { «mutable¦» const char* at; };\nconstexpr char text[] = "abcd";\nconstexpr Cell cell{text};\n#define add(k) ((cell.at «+=¦+» k) - text)',
  ),
  'one that holds a temporary': counts(
    'struct Cell { int«&&¦» n; };\nconst Cell cell = {0};\n#define add(k) (cell.n «+=¦+» k)',
  ),
  'one with a compound literal inside': counts(
    'struct Cell { int* n; };\nstatic const struct Cell cell = {«(int[]){0}¦0»};\n#define add(k) («*cell.n +=¦» k)',
    c,
  ),
  "one whose lambda's type goes to a template": counts(
    'constexpr auto tag = «[] {}¦0»;\ntemplate <class T> int sum(T, int k) { «static¦» int n = 0; return n += k; }\n#define add(k) sum(tag, k)',
  ),
};

const RARE_FORMS: Record<string, Files> = {
  digraphs: counts('static int* const n = «(int[])<%0%>¦0»;\n#define add(k) («*n +=¦» k)', c),
  trigraphs: c('void f(void) {\n«??=¦#»define SET\n}\n1', `#ifdef SET${IS_SET}`, { flags: '-trigraphs' }),
  'an assembler name in a function': c(
    'int one(void) { return 1; }\nvoid f(void) { extern int «two(void) __asm__("one")¦one(void)»; }\n1',
    'int two(void);\ntwo()',
    { 'other.c': 'int two(void) { return 2; }' },
  ),
  'a directive for the assembler': c(
    'void f(void) { __asm__ volatile("«.set two, one¦nop»"); }\nint one(void) { return 1; }\n1',
    'int two(void);\ntwo()',
    { 'other.c': 'int two(void) { return 2; }' },
  ),
  'a namespace that only the first makes inline': cxx(
    'inline namespace «n¦m» {}\n1',
    `${H}namespace n { int f(int) { return 1; } }\nf(0)`,
    LONG_F,
  ),
  'extern template': cxx(`${H}«extern¦» template int two<int>();\n1`, `${H}two<int>()`, {
    'h.h': 'template <class T> int two() { return 2; }',
    'other.cpp': 'template <class T> int two();\n«template <> int two<int>() { return 0; }¦»',
  }),
  'a cast from a class that the second does not name': cxx(
    `${H}struct Both «: Front, Back¦» {} both;\nBoth* shared = &both;\n1`,
    `${H}2 + ((char*)(Back*)shared - (char*)shared)`,
    { 'h.h': 'struct Front { int f; };\nstruct Back { int b; };\nstruct Both;\nextern Both* shared;' },
  ),
};

/** These need no header of the system's. */
export const HAZARDS: Record<string, Files> = {
  ...NAMES,
  ...USINGS,
  ...DECLARATIONS,
  ...STATE,
  ...MACROS,
  ...BRANCHES,
  ...CONSTANTS,
  ...RARE_FORMS,
};

/** These are written for glibc and libstdc++. */
export const SYSTEM_HAZARDS: Record<string, Files> = {
  "a setting for the system's headers": c(
    `${H}#include <assert.h>\n1`,
    '#include <assert.h>\nstatic int n;\n(assert((n = 2)), n)',
    {
      'h.h': '#define «NDEBUG¦OTHER»',
    },
  ),
  "a macro of the system's": c('#include <«fcntl¦errno».h>\n1', `#ifdef O_RDONLY${IS_SET}`),
  "one that the second's headers define only under an #if": c(
    '#include <«endian¦errno».h>\n1',
    `#include <stdlib.h>\n#ifdef __LITTLE_ENDIAN${IS_SET}`,
    { flags: '-std=c11' },
  ),
  'the overloads of abs': cxx('#include <«stdlib¦errno».h>\n1', '#include <cstdlib>\nabs(-1.5) * 2'),
  'those of a rarer function': cxx('#include <«math¦errno».h>\n1', '#include <cmath>\nsizeof(nearbyint(1.f)) / 4'),
  'those of a function in parentheses': cxx(
    '#include <«math¦errno».h>\n1',
    '#include <cmath>\nsizeof(((log1p))(1.f)) / 4',
  ),
  'a static function with a name that is kept for the system': c(
    'int own = 1;\nstatic int* «__errno_location¦place»(void) { return &own; }\n*«__errno_location¦place»()',
    '#include <errno.h>\nextern int own;\n2 + (&errno == &own)',
  ),
  'one that the compiler calls in the place of another': c(
    'int calls;\nstatic int «puts¦say»(const char* text) { return ++calls; }\n«puts¦say»("")',
    'extern int calls;\nint printf(const char*, ...);\n(printf("two\\n"), calls + 1)',
  ),
  'a function that a header renames': c(
    '#include <«libgen¦errno».h>\n1',
    '#include <string.h>\nstatic char path[] = "x/";\n2 + *basename(path)',
    { flags: '-D_GNU_SOURCE' },
  ),
  'a function that a header makes generic': c(
    '#include <«tgmath¦errno».h>\n1',
    '#include <math.h>\nsizeof(cbrt(1.f)) / 4',
  ),
  "an own function with the name of one of the system's": cxx(
    '#include <«strings¦errno».h>\n1',
    'static int ffs(long) { return 2; }\nffs(0)',
  ),
};

function choose(files: Files, side: '$1' | '$2'): Files {
  return Object.fromEntries(
    Object.entries(files).map(([name, text]) => [name, text.replace(/«([^¦]*)¦([^»]*)»/g, side)]),
  );
}

export const hazardOf = (files: Files) => choose(files, '$1');
export const controlOf = (files: Files) => choose(files, '$2');
