import fc from 'fast-check';
import { formatDepfile, parseDepfile } from './depfile';

test.each<[string, string[]]>([
  ['a.o: a.c b.h \\\n c.h\n', ['a.c', 'b.h', 'c.h']],
  ['a.o: \\\r\n a.c\\\r\n b.h\r\n', ['a.c', 'b.h']],
  ['a\\ b.o: a\\ b.c \\#.h $$x.h %(y).h', ['a b.c', '#.h', '$x.h', '%(y).h']],
  ['C:\\a.o: C:\\src\\a.c d:e.h', ['C:\\src\\a.c', 'd:e.h']],
  ['a.o: x\\\\\\ y.h z\\\\ w.h', ['x\\ y.h', 'z\\', 'w.h']],
  ['a.o b.o : a.c\nb.h:\n# comment', ['a.c']],
  ['', []],
  ['no rule', []],
])('%j', (text, prerequisites) => expect(parseDepfile(text).prerequisites).toEqual(prerequisites));

test('reads back what it writes', () => {
  const path = fc.string({ unit: fc.constantFrom(...'a/. #$%:()[]{}@é\\'), minLength: 1 }).map((name) => `${name}h`);
  fc.assert(
    fc.property(
      path.filter((name) => !name.includes(': ')),
      fc.array(path),
      (target, paths) => {
        const rule = { targets: [target, 'side.dwo'], prerequisites: paths };
        expect(parseDepfile(`${formatDepfile(rule)}# seal\n`)).toEqual(rule);
      },
    ),
    { seed: 1, numRuns: 2000 },
  );
});

test('any text gives a list of names', () => {
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.string({ unit: fc.constantFrom(...'a: \\\n\r$#'), size: 'large' }),
  );
  fc.assert(
    fc.property(text, (input) =>
      parseDepfile(input).prerequisites.every((name) => name !== '' && !name.includes('\n')),
    ),
    { seed: 1, numRuns: 3000 },
  );
});
