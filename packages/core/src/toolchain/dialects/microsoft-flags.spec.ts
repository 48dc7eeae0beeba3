import { Flags } from '../../flags/flags';
import { readCompileFlags, readLinkFlags, spellCompileFlags, spellLinkFlags } from './microsoft-flags';

const USUAL = ['/EHsc', '/utf-8', '/Zc:__cplusplus'];

function spelt(flags: string, isClang: boolean) {
  const words = spellCompileFlags(new Flags(readCompileFlags(flags.split(' '))).options, { language: 'c++', isClang });
  return words.filter((word) => !USUAL.includes(word)).join(' ');
}

test.each([
  ['-DA=1 -U B -Ione -isystem sys -iquote two', '/Ione /Itwo /external:Isys /external:W0 /DA=1 /UB'],
  ['-O0 -g -O3', '/O2 /Z7'],
  ['-g -g0 -Os', '/O1'],
  ['-std=c++17 -std=gnu++2a', '/std:c++20'],
  ['-std=c++11', '/std:c++14'],
  ['-std=c++23', '/std:c++latest'],
  ['-Wall -Wextra -Werror', '/W4 /WX'],
  ['-Wall -Wextra /W1 -Werror -Wno-error', '/W1'],
  ['-fPIC -pthread -fvisibility=hidden -fno-rtti -MMD', '/GR-'],
  ['-include all.h -fsanitize=address -fno-omit-frame-pointer', '/FIall.h /fsanitize=address'],
  ['-O0 /O2 /Zi /std:c++20 /I a\\b /DX /FIx.h -MD -wd4996', '/O2 /Z7 /std:c++20 /Ia/b /DX /FIx.h /MD /wd4996'],
  ['-I /Data/include', '/I/Data/include'],
])('%s is %s', (flags, expected) => expect([spelt(flags, false), spelt(flags, true)]).toEqual([expected, expected]));

test.each([
  ['-Wshadow -pedantic', '', '-Wshadow /clang:-pedantic'],
  ['-mavx2 -flto', '/arch:AVX2 /GL', '-mavx2 -flto'],
  ['-fwrapv', '-fwrapv', '/clang:-fwrapv'],
])('%s is %j for cl and %j for clang-cl', (flags, forCl, forClang) =>
  expect([spelt(flags, false), spelt(flags, true)]).toEqual([forCl, forClang]),
);

test('exceptions are on unless a flag says otherwise', () => {
  const words = (...flags: string[]) =>
    spellCompileFlags(new Flags(flags).options, { language: 'c++', isClang: false }).filter((word) =>
      /EH|EXCEPTIONS/.test(word),
    );
  expect([words(), words('-fno-exceptions'), words('/EHa')]).toEqual([['/EHsc'], ['/D_HAS_EXCEPTIONS=0'], ['/EHa']]);
});

test.each([
  [[], ['/std:c17']],
  [['-std=c99'], ['/std:c11']],
  [['-std=c89'], []],
  [['/std:clatest'], ['/std:clatest']],
])('C with %j gets %j', (flags, expected) => {
  const words = spellCompileFlags(new Flags(flags).options, { language: 'c', isClang: false });
  expect(words.filter((word) => word.startsWith('/std'))).toEqual(expected);
});

test('-mwindows makes a program with no console', () =>
  expect(spellLinkFlags(new Flags(['-mwindows']).options, true, [])).toEqual([[], ['/SUBSYSTEM:WINDOWS']]));

test("a link's flags go to the linker, and those that name files are known", () => {
  const flags = new Flags(
    readLinkFlags(
      '-shared -Lone /LIBPATH:two -lz -lm user32.lib /abs/x.lib /DEF:a.def /SUBSYSTEM:WINDOWS,6.0 -pthread'.split(' '),
    ),
  );
  expect(spellLinkFlags(flags.options, false, ['m'])).toEqual([
    ['/LD'],
    ['/LIBPATH:one', '/LIBPATH:two', 'z.lib', 'user32.lib', '/abs/x.lib', '/DEF:a.def', '/SUBSYSTEM:WINDOWS,6.0'],
  ]);
  expect([flags.values('library-dir'), flags.values('input', 'operand')]).toEqual([
    ['one', 'two'],
    ['/abs/x.lib', 'a.def'],
  ]);
});
