// What an import writes must be read back as what it meant.
import fc from 'fast-check';
import picomatch from 'picomatch';
import { parseConfig } from '../../config/config';
import { parseFlags } from '../../flags/text';
import { asGlobs } from './globs';
import { optionLines, quoteWord } from './write';

test.each([
  ['a.c b.c c.c', '', 'src/*.c'],
  ['a.c b.c', '', 'src/a.c src/b.c'],
  ['a.c b.c c.c d.c', 'a_test.c b_test.c', 'src/*.c !src/*_test.c'],
  ['a_test.c b_test.c c_test.c main.c', 'a.c b.c c.c', 'src/*_test.c src/main.c'],
])('%s beside %j', (wanted, others, globs) => {
  const all = `${wanted} ${others}`.split(' ');
  expect(
    asGlobs(
      wanted.split(' ').map((name) => `src/${name}`),
      () => all,
    ).join(' '),
  ).toBe(globs);
});

test('globs select just the files that they stand for', () => {
  const name = fc
    .array(fc.constantFrom('a', 'b', 'test', '_', '-', '.'), { minLength: 1, maxLength: 4 })
    .map((parts) => `x${parts.join('')}.c`);
  const folder = fc.uniqueArray(fc.tuple(name, fc.boolean()), { selector: ([one]) => one, maxLength: 40, size: 'max' });
  const property = fc.property(folder, (entries) => {
    const [all, wanted] = [entries, entries.filter(([, taken]) => taken)].map((list) => list.map(([one]) => one));
    const globs = asGlobs(wanted, () => all);
    const hit = (file: string, negated: boolean) =>
      globs.some((glob) => glob.startsWith('!') === negated && picomatch.isMatch(file, glob.replace('!', '')));
    expect(all.filter((file) => hit(file, false) && !hit(file, true))).toEqual(wanted);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('any text in a macro or an option comes back whole', () => {
  const text = fc.array(fc.constantFrom(...'a "\'\\#;,$()=é', 'true', '-O')).map((parts) => parts.join(''));
  const property = fc.property(text, (value) => {
    expect(parseFlags(quoteWord(`-DA=${value}`))).toEqual([`-DA=${value}`]);
    const config = parseConfig(
      Buffer.from(`cflags = ${quoteWord(`-DA=${value}`)}\n[options]\n${optionLines(new Map([['a', value]]))}`),
      '/config.ini',
    );
    expect([config.layers.get('global')!.values.cflags, config.vocabulary.options.get('a')!.value]).toEqual([
      [`-DA=${value}`],
      value,
    ]);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
