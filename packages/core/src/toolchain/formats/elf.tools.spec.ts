// The ELF reader, on libraries that real linkers wrote.
import { readFileSync } from 'node:fs';
import { at, sh, write } from '../../folder.fixture';
import { readDynamic, readInterface } from './elf';

function library(source: string, flags = '') {
  write({ 'lib.c': source, 'one.map': 'ONE { *; };', 'two.map': 'TWO { *; };' });
  sh(`gcc -shared -fPIC -nostdlib lib.c -o lib.so ${flags}`);
  return readFileSync(at('lib.so'));
}

const FUNCTION = 'int f(void) { return 1; }';

describe.each(['-m64', '-m32'])('%s', (width) => {
  const interfaceOf = (source: string, flags = '') => readInterface(library(source, `${width} ${flags}`));

  test.each([
    ['a new export', FUNCTION, `${FUNCTION} int g(void) { return 1; }`],
    ['a symbol that it needs', FUNCTION, 'int g(void); int f(void) { return g(); }'],
    ['a weak symbol', FUNCTION, `__attribute__((weak)) ${FUNCTION}`],
    ['a function that becomes data', FUNCTION, 'int f = 1;'],
    ["data's size", 'int a[1] = {1};', 'int a[2] = {1};'],
    ["data's alignment", 'int a = 1;', 'int a __attribute__((aligned(64))) = 1;'],
    ['data that becomes writable', 'const int a = 1;', 'int a = 1;'],
    ['a pointer that becomes writable', 'static int b; int *const a = &b;', 'static int b; int *a = &b;'],
    ['data that becomes thread-local', 'int a = 1;', '__thread int a = 1;'],
    ['protected data', 'int a = 1;', '__attribute__((visibility("protected"))) int a = 1;'],
    ['two names that become one object', 'int a = 1, b = 1;', 'int a = 1; extern int b __attribute__((alias("a")));'],
  ])('%s changes the interface', (_, before, after) => {
    expect(interfaceOf(before)).toBeDefined();
    expect(interfaceOf(after)).not.toBe(interfaceOf(before));
  });

  test.each([
    ['-Wl,-soname,a', '-Wl,-soname,b'],
    ['-Wl,--version-script=one.map', '-Wl,--version-script=two.map'],
    ['-Wl,--defsym=a=1', '-Wl,--defsym=a=2'],
  ])('%s and %s give different interfaces', (before, after) => {
    expect(interfaceOf(FUNCTION, after)).not.toBe(interfaceOf(FUNCTION, before));
  });

  test.each([
    ["a function's body", FUNCTION, 'static int g(int n) { return n * n; } int f(void) { return g(3); }'],
    ["data's value", 'int a = 1;', 'int a = 2;'],
    ['the order of definitions', `${FUNCTION} void g(void) {}`, `void g(void) {} ${FUNCTION}`],
    ['a hidden symbol', FUNCTION, `${FUNCTION} __attribute__((visibility("hidden"))) int a = 1;`],
  ])('%s leaves it as it was', (_, before, after) => {
    expect(interfaceOf(before)).toBeDefined();
    expect(interfaceOf(after)).toBe(interfaceOf(before));
  });
});

test.each(['bfd', 'gold', 'lld', 'mold'])('the names and folders in a library that %s linked', (linker) => {
  const flags = `-fuse-ld=${linker} -Wl,-soname,own.so.1,-rpath,/a:/b,--no-as-needed -l:libm.so.6`;
  expect(readDynamic(library(FUNCTION, flags))).toEqual({
    needed: ['libm.so.6'],
    soname: ['own.so.1'],
    runpath: ['/a:/b'],
  });
});

test('what is no library, or is cut short, has no interface', () => {
  const whole = library(FUNCTION);
  for (const bytes of [Buffer.from('INPUT(a.so)'), whole.subarray(0, 20), whole.subarray(0, whole.length / 2)])
    expect(readInterface(bytes)).toBeUndefined();
});
