import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  DEPENDENCY_KEYS,
  DIRECTIVE_NAMES,
  emptyProject,
  GLOBAL_KEYS,
  lexSource,
  parseConfig,
  parseDirectives,
  RULE_KEYS,
  UNIT_KEYS,
} from '@lana/core';
import { OPTION_LIST } from './arguments';
import { COMMANDS } from './commands';

const root = join(__dirname, '../../..');
const read = (file: string) => readFileSync(join(root, file), 'utf8');
const PAGES = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

test.each([
  ['config', Object.keys({ ...GLOBAL_KEYS, ...UNIT_KEYS }).map((key) => `\`${key}\``)],
  ['dependencies', Object.keys(DEPENDENCY_KEYS).map((key) => `\`${key}\``)],
  ['generated', RULE_KEYS.map((key) => `\`${key}\``)],
  ['units', DIRECTIVE_NAMES.map((name) => `\`${name}(`)],
  ['command', [...COMMANDS.keys()].map((name) => `\`lana ${name}`)],
  ['command', OPTION_LIST.map(([name, { shortOnly }]) => (shortOnly ? `\`-${name} ` : `--${name}`))],
])('docs/%s.md has every name', (page, names) => {
  expect(names.filter((name) => !read(`docs/${page}.md`).includes(name))).toEqual([]);
});

test("the manual's config.ini and directive examples are read without a problem", () => {
  const examples = PAGES.flatMap((page) =>
    [...read(page).matchAll(/```(ini|cpp)\n([^]*?)```/g)].map(([, kind, text]) => ({ page, kind, text })),
  );
  const problems = [];
  const declared = parseConfig(Buffer.from('[options]\ngzip = true'), '/config.ini');
  const { conditions } = emptyProject('/', declared, {}, {});
  for (const { page, kind, text } of examples) {
    if (kind === 'ini') problems.push(...parseConfig(Buffer.from(text), page).problems);
    else parseDirectives(page, lexSource(Buffer.from(text)).directives, conditions, problems);
  }
  expect([examples.length > 5, problems]).toEqual([true, []]);
});
