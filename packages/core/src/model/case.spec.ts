import { fake } from '../host/fake.fixture';
import { open, unit, write } from '../run/project.fixture';

function problems() {
  write({ 'src/server.c': unit('unit-name(Demo)'), 'src/client.c': unit('unit-name(demo)') });
  return open().project.units.flatMap((one) => one.problems.map(({ message }) => message));
}

test('names that differ only in case are an error where the disk ignores case, and only there', () => {
  expect(problems()).toEqual([]);
  fake.fs.linkSync('/work/app/src/server.c', '/work/app/src/SERVER.C');
  write({ 'config.ini': 'exclude = src/SERVER.C' });
  expect(problems()).toEqual(
    Array(2).fill('Demo and demo differ only in case, which this disk ignores. Change one with unit-name(...).'),
  );
});
