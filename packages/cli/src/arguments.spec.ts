import { Arguments } from './arguments';

const read = (line: string) => new Arguments(line.split(' '));

test('options stand anywhere, joined or apart, and may be repeated', () => {
  const args = read('-Ia build -vk -I b main --jobs=2 -j3 --tool pack src/pack.cpp');
  expect([args.words, args.all('I'), args.last('jobs'), args.all('tool')]).toEqual([
    ['build', 'main'],
    [['a'], ['b']],
    '3',
    [['pack', 'src/pack.cpp']],
  ]);
  expect([args.has('verbose'), args.has('keep-going'), args.has('static')]).toEqual([true, true, false]);
});

test('what follows -- is left alone', () => {
  const args = read('run -- -v --unknown --');
  expect([args.words, args.rest, args.has('verbose')]).toEqual([['run'], ['-v', '--unknown', '--'], false]);
});

test.each([
  ['--optimise', 'Unknown option: --optimise (did you mean --optimize?)'],
  ['--asan', 'Unknown option: --asan (did you mean --profile asan?)'],
  ['-V', 'Unknown option: -V (did you mean -v?)'],
  ['-j -v', '-j takes <n>.'],
  ['--profile=', '--profile takes <name>.'],
  ['--tool pack', '--tool takes <name> <source>.'],
  ['--static=no', '--static takes no value.'],
])('%s is refused', (line, message) => expect(() => read(line)).toThrow(message));

test("another command's option is refused", () => {
  expect(() => read('--json').checkFor('build')).toThrow('--json is for lana list, options.');
  expect(() => read('--json').checkFor('list')).not.toThrow();
});
