import { readFileSync } from 'node:fs';
import { sync as glob } from 'fast-glob';
import { groupBy } from './collections';

test('no two types share a name, so that a name leads to one place', () => {
  const cwd = `${__dirname}/../..`;
  const declared = glob(['*/src/**/*.ts', '!**/*.{spec,fixture}.ts'], { cwd }).flatMap((file) =>
    [
      ...readFileSync(`${cwd}/${file}`, 'utf8').matchAll(/^(?:export )?(?:abstract )?(?:interface|type|class) (\w+)/gm),
    ].map(([, name]) => ({ name, file })),
  );
  expect(declared.length).toBeGreaterThan(100);
  expect([...groupBy(declared, ({ name }) => name).values()].filter(({ length }) => length > 1)).toEqual([]);
});
