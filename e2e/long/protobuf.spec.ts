import { readFileSync } from 'node:fs';
import { ALL_DOORS, App } from '../support/doors';
import { REPOSITORY } from '../support/sandbox';
import { CONFIG } from '../support/sources';

const page = readFileSync(`${REPOSITORY}/docs/dependencies.md`, 'utf8');
const example = (language: string) =>
  new RegExp(`\`\`\`${language}\n([^\`]*(?:protoc|api\\.pb)[^\`]*)\`\`\``).exec(page)![1];

test.each(ALL_DOORS)("the manual's protobuf example builds through %s", (door) => {
  const app = new App(door, {
    'config.ini': CONFIG + example('ini'),
    'proto/api.proto': 'syntax = "proto3"; message Ping { int32 level = 1; }',
    'src/main.cpp': `${example('cpp')}int main() { Ping ping; ping.set_level(7); printf("%d", ping.level()); }`,
  });
  expect(app.values('main')).toEqual([7]);
});
