import { fake } from '../host/fake.fixture';
import { Journal, type Codec } from './journal';

const FILE = '/tmp/journal';
const open = (tag = 'tag') => new Journal<string>(FILE, tag);
const text = () => fake.fs.readFileSync(FILE, 'utf8');

function save(values: Record<string, string | undefined>, journal = open()) {
  for (const [key, value] of Object.entries(values)) journal.set(key, value);
  fake.tick();
  journal.save();
}

test('the latest value of each key holds, whatever characters the key has', () => {
  save({ a: '1', 'b\t"\n': '2', c: '3' });
  save({ a: '4', c: undefined });
  expect(['a', 'b\t"\n', 'c', 'd'].map((key) => open().get(key))).toEqual(['4', '2', undefined, undefined]);
});

test('a save adds to the file, and many saves do not make it grow for good', () => {
  save({ a: 'first', b: 'other' });
  const before = text();
  save({ a: 'second' });
  expect([text().startsWith(before), text().slice(before.length).includes('other')]).toEqual([true, false]);
  for (let n = 0; n < 500; n++) save({ a: `value ${n}` });
  expect([open().get('a'), open().get('b'), text().length < 10_000]).toEqual(['value 499', 'other', true]);
});

test('two processes that have it open both add theirs', () => {
  save({ a: '1' });
  const [one, other] = [open(), open()];
  expect([one.get('a'), other.get('a')]).toEqual(['1', '1']);
  save({ b: '2' }, one);
  save({ c: '3' }, other);
  one.catchUp();
  expect(['b', 'c'].map((key) => one.get(key))).toEqual(['2', '3']);
});

test('a file that is cut or changed anywhere gives an earlier value or none, and can be saved to', () => {
  save({ a: 'first' });
  save({ a: 'second' });
  const whole = text();
  const found = new Set();
  for (let at = 0; at < whole.length; at++)
    for (const damaged of [whole.slice(0, at), `${whole.slice(0, at)}~${whole.slice(at + 1)}`]) {
      fake.write({ [FILE]: damaged });
      found.add(open().get('a'));
      save({ a: 'third' });
      expect(open().get('a')).toBe('third');
    }
  expect(found).toEqual(new Set([undefined, 'first']));
});

test('a file with another tag is empty', () => {
  save({ a: '1' });
  expect(open('another').get('a')).toBeUndefined();
});

test('a part that values share is stored once, and read as one object', () => {
  const codec: Codec<string[], number> = {
    pack: (value, share) => share(value),
    unpack: (line, shared) => shared(line),
  };
  const [writer, reader] = [new Journal(FILE, '', codec), new Journal(FILE, '', codec)];
  for (const key of ['a', 'b']) writer.set(key, ['shared']);
  writer.save();
  expect([text().match(/shared/g)!.length, reader.get('a'), reader.get('a') === reader.get('b')]).toEqual([
    1,
    ['shared'],
    true,
  ]);
});
