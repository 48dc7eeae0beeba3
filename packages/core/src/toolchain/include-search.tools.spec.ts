// Lana's search for headers, beside the compilers' own.
import { resolve } from 'node:path';
import fc from 'fast-check';
import { Disk } from '../disk/disk';
import { Flags } from '../flags/flags';
import { at, names, root, sh, write } from '../folder.fixture';
import { Scanner } from '../sources/scanner';
import { searchPath } from '../sources/search-path';
import { IncludeSearch } from './include-search';
import { SystemHeaders } from './system-headers';

function search(line: string) {
  const disk = new Disk();
  const scanner = new Scanner(disk, searchPath(disk, root, new Flags(line.split(' '))));
  return new IncludeSearch(disk, scanner, new SystemHeaders(disk, []));
}

const predicted = (line: string) => search(line).predict([at('main.c')]);

test.each(['gcc', 'clang'])('in random trees it foresees what %s reads, and where a new header would win', (cc) => {
  const [folders, headers] = [
    ['.', 'a', 'b', 'c', 'a/sub'],
    ['x.h', 'y.h', 'sub/x.h'],
  ];
  const line = fc
    .tuple(fc.constantFrom(...headers), fc.constantFrom('include "%"', 'include <%>', 'include_next <%>'))
    .map(([name, form]) => {
      const [word, operand] = form.replace('%', name).split(' ');
      return `#if __has_${word}(${operand})\n#${word} ${operand}\n#endif\n`;
    });
  const places = [...new Set(folders.flatMap((folder) => headers.map((name) => resolve('/', folder, name).slice(1))))];
  const tree = fc.record({
    files: fc.dictionary(fc.constantFrom(...places), fc.array(line, { maxLength: 2 }), { minKeys: 4 }),
    main: fc.array(line, { minLength: 2, maxLength: 3 }),
    flags: fc.array(
      fc.tuple(fc.constantFrom('-I', '-iquote', '-isystem', '-idirafter'), fc.constantFrom(...folders, 'to-a')),
    ),
    added: fc.constantFrom(...places),
  });
  const real = (paths: readonly string[]) => names(paths.map((path) => path.replace('/to-a/', '/a/')));
  let wins = 0;
  for (const { files, main, flags, added } of fc.sample(tree, { seed: 1, numRuns: 60 })) {
    sh('rm -rf ./*; mkdir -p a/sub b c last; ln -s a to-a');
    const guarded = (name: string, lines: string[]) =>
      `#ifndef G${places.indexOf(name)}\n#define G${places.indexOf(name)}\n${lines.join('')}#endif\n`;
    write(Object.fromEntries(Object.entries(files).map(([name, lines]) => [name, guarded(name, lines)])));
    write({ 'main.c': main.join('') });
    // GCC fails if #include_next has no folder left.
    const options = [...flags.flat(), '-idirafter last'].join(' ');
    const reads = () =>
      sh(`${cc} -w -ffreestanding -M ${options} main.c`)
        .match(/\S+\.h\b/g)
        ?.map((name) => resolve(root, name)) ?? [];
    const before = reads();
    const prediction = predicted(options);
    const { own, unforeseen } = search(options).explain([at('main.c')], before);
    expect([real(prediction.files), unforeseen]).toEqual([expect.arrayContaining(real(before)), []]);
    if (added in files) continue;
    write({ [added]: '' });
    if (!real(reads()).includes(added)) continue;
    wins++;
    expect(real(prediction.missing)).toContain(added);
    expect(real(own.probed)).toContain(added);
  }
  expect(wins).toBeGreaterThan(3);
});

test('it follows every branch, and stops at the first folder that has the header', () => {
  write({ 'main.c': '#if 0\n#include <x.h>\n#endif', 'b/x.h': '', 'c/x.h': '' });
  const { files, missing, sure } = predicted('-Ia -Ib -Ic');
  expect([names(files), names(missing), sure]).toEqual([['b/x.h', 'main.c'], ['a/x.h'], true]);
});

test('a folder that is also a system folder may lose its early place', () => {
  write({ 'main.c': '#include "x.h"', 'a/x.h': '', 'b/x.h': '' });
  sh('ln -s a to-a');
  for (const flags of ['-iquote a -Ib -isystem a', '-Ito-a -Ib -isystem a']) {
    expect(sh(`gcc -M ${flags} main.c`)).toContain('b/x.h');
    expect(names(predicted(flags).files)).toContain('b/x.h');
  }
});

test('it is not sure of a header that a macro names', () => {
  write({ 'main.c': '#include NAME(x)', 'far/x.h': '' });
  expect(predicted('-Ia').sure).toBe(false);
  const { own, unforeseen } = search('-Ia').explain([at('main.c')], [at('far/x.h')]);
  expect([names(unforeseen), names(own.probed)]).toEqual([['far/x.h'], expect.arrayContaining(['a/far/x.h'])]);
});

test('a header that is reported by where its symlink leads also counts by the name that found it', () => {
  write({ 'main.c': '#include <x.h>', 'v1/x.h': '' });
  sh('ln -s v1 current');
  const { own, unforeseen } = search('-isystem current').explain([at('main.c')], [at('v1/x.h')]);
  expect([names(own.read), unforeseen]).toEqual([expect.arrayContaining(['current/x.h', 'v1/x.h']), []]);
});

test('so does one that a macro names, and what that includes', () => {
  write({ 'main.c': '#include NAME(x)', 'v1/x.h': '#include "y.h"', 'v1/y.h': '' });
  sh('ln -s v1 current');
  const { own } = search('-isystem current').explain([at('main.c')], [at('v1/x.h'), at('v1/y.h')]);
  expect(names(own.read)).toEqual(expect.arrayContaining(['current/x.h', 'current/y.h']));
});

test('files that no compiler reports: those of the assembler, and precompiled headers', () => {
  write({ 'main.c': '#include "x.h"\nasm(".incbin \\"data\\"");', 'x.h': '', 'x.h.gch': '', 'more/data': '' });
  expect(names(predicted('-Wa,-Imore').files)).toEqual(['main.c', 'more/data', 'x.h', 'x.h.gch']);
});
