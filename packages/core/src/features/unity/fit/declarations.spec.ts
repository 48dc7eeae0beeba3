import fc from 'fast-check';
import { MacroHistory } from './macro-history';
import { outlineOf } from './outline';
import { holds } from './platform';
import { readingOf } from './reading';

/** Nothing if Lana gives up. */
function read(text: string) {
  const outline = outlineOf(text, ['__linux__']);
  const macros = new MacroHistory([]);
  outline.directives.forEach((one, time) => {
    if ('sets' in one) macros.add(one.sets, { ...one, number: time, time, certain: !one.condition });
  });
  const { declarations, opaque } = readingOf(outline, (name, time) => macros.definitions(name, time), false, true);
  return opaque ? undefined : declarations;
}

const names = (text: string) =>
  read(text)
    ?.filter(({ qualified }) => !qualified)
    .map(({ kind, scope, name, local }) => `${local ? 'local ' : ''}${kind} ${[...scope, name].join('::')}`)
    .join(', ');

test.each([
  ['static int a, *b = 0, c[3] = {1, 2};', 'local variable a, local variable b, local variable c'],
  ['namespace a::b { namespace { void f() { int inner; } } int g(int); }', 'local function a::b::f, function a::b::g'],
  ['extern "C" { static void (*handler)(int); }', 'local variable handler'],
  ['std::map<int, std::pair<int, int>> table;', 'variable table'],
  ['struct S final : Base<1, 2> { int member; } object;', 'type S, variable object'],
  ['typedef struct { int x; } A, *B;', 'alias A, alias B'],
  ['enum E { one = f(1, 2), two }; enum class F : int { three };', 'type E, variable one, variable two, type F'],
  ['struct S *find(void); struct T;', 'function find, type T'],
  ['template <class T, bool = (1 > 2)> T pick(T) { return {}; }', 'function pick'],
  ['template <> struct std::hash<int> {};', 'type hash'],
  ['A::A() : x{1}, y(2) {} A::~A() {} int A::count = 0; static int after;', 'local variable after'],
  ['bool operator()(A a) {} static bool operator<(A, A) {}', 'function operator(), local function operator<'],
  ['[[nodiscard]] static __attribute__((cold)) auto f() noexcept(true) -> int {}', 'local function f'],
  [
    'const int limit = 1; using std::string; using Id = int; using namespace a::b;',
    'local variable limit, alias string, alias Id, directive b',
  ],
  ['TEST(Suite, Name) { int x; } static int y;', 'call TEST, local variable y'],
  ['#define LOCAL static\n#define MAKE(n) LOCAL int n##_count\nMAKE(a);', 'local variable a_count'],
  ['#ifdef _WIN32\nint a;\n#elif defined(__linux__)\nint b;\n#else\nint c;\n#endif', 'variable b'],
  ['#if A\nvoid f(int) {\n#else\nvoid f() {\n#endif\n}\nint b;', undefined],
  ['#if A\nextern "C" {\n#endif\nint b;\n#if A\n}\n#endif', 'variable b'],
  [
    'void f() {\n#if A\nstatic int a = 1;\n#endif\n}\nenum { b,\n#if A\nc\n#endif\n};',
    'function f, variable b, variable c',
  ],
  ['#define A B\n#define B A\nA x;', undefined],
  ['int a; }', undefined],
  ['#if A\n#define API extern [[cold]]\n#else\n#define API extern\n#endif\nAPI int f();', 'function f'],
  ['#if A\n#define N 1\n#else\n#define N 2\n#endif\nint a[N], b = N;', 'variable a, variable b'],
  ['template <class T> requires A<T> && (!b::B<T>) T f(T) requires C<T> {}', 'function f'],
  ['template <class T> concept C = requires(T t) { t.f(); };', 'alias C'],
  ['auto f = [](int a) { return a; }; std::pair<int, int> p = make<int, int>(1, 2);', 'variable f, variable p'],
  ['::a::B c::D::f() const & noexcept {} A::operator int() const {} A::A() = default;', ''],
  ['REGISTER(x);', undefined],
  ['UNKNOWN int f();', undefined],
  ['int f() UNKNOWN;', undefined],
  ['class UNKNOWN A {};', undefined],
  ['auto [a, b] = f();', undefined],
  ['using enum E;', undefined],
  ['register int a asm("r12");', undefined],
  ['void f() { static int a __attribute__((section("table"))); }', undefined],
  ['#pragma unheard_of', undefined],
  ['struct S {\n#include "members.h"\n};', undefined],
])('%s', (text, expected) => expect(names(text)).toBe(expected));

test.each([
  ['void f(const std::string& name, int n = 3);', 'void f(const string &, int count) {}', true],
  ['void f(void);', 'void f() {}', true],
  ['void f(char* words[]);', 'void f(char** argv) {}', true],
  ['void f(unsigned);', 'void f(unsigned long) {}', false],
  ['void f(const A);', 'void f(const B) {}', false],
])('%s and %s are one function: %s', (a, b, same) => {
  expect(String(read(a)![0].signature) === String(read(b)![0].signature)).toBe(same);
});

test.each([
  ['int a = 1; const char* const b[] = {"x"}; extern Thing c; constexpr Thing d(1); Thing* e = nullptr;', undefined],
  ['std::string a("x");', 'value'],
  ['int a = b;', 'value'],
  ['int a = f();', 'effects'],
  ['Registrar a;', 'effects'],
  ['Registrar a(name, &f);', 'effects'],
  ['bool A::done = [] { return true; }();', 'effects'],
  ['std::ofstream log("x");', 'effects'],
  ['Registrar a(sizeof(int), [](int) {});', 'effects'],
  ['TEST(Suite, Name) {}', 'effects'],
])('at the start, %s computes: %s', (text, expected) => {
  expect(read(text)!.find(({ startup }) => startup)?.startup).toBe(expected);
});

test.each([
  ['defined(_WIN32) && X > 1', false],
  ['!defined _WIN32 || X', true],
  ['!(defined(__APPLE__) || defined(__linux__))', false],
  ['defined(__linux__) && X', undefined],
  ['(_WIN32) == (__APPLE__)', undefined],
  ['_MSC_VER >= 1900', false],
  ['_MSC_VER >= 0', undefined],
  ['_WIN32 && A ? 0 : 1', undefined],
])('#if %s is %s', (condition, expected) => expect(holds(condition, ['__linux__'])).toBe(expected));

test('no run of tokens makes it throw or hang', () => {
  const token = fc.constantFrom(
    ...'a M { } ( ) < > [ ] ; , :: : = * ## " template operator namespace struct enum using static'.split(' '),
    ...['\n#if a\n', '\n#else\n', '\n#endif\n', '\n#define M(a, ...) ', '\n'],
  );
  const ends = (tokens: string[]) => (read(tokens.join(' ')) ?? []).every(({ name }) => name.length > 0);
  fc.assert(fc.property(fc.array(token, { maxLength: 25, size: 'max' }), ends), { seed: 1, numRuns: 5000 });
});
