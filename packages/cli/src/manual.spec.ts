import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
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
} from '@lana/core/model';
import { chartOf } from '../../../tools/bench/chart';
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

const isForTests = (name: string) => /^test-|^timeout$/.test(name);

test.each([
  ['config', Object.keys({ ...GLOBAL_KEYS, ...UNIT_KEYS }).map((key) => `\`${key}\``)],
  ['dependencies', Object.keys(DEPENDENCY_KEYS).map((key) => `\`${key}\``)],
  ['generated', RULE_KEYS.map((key) => `\`${key}\``)],
  ['units', DIRECTIVE_NAMES.filter((name) => !isForTests(name)).map((name) => `\`${name}(`)],
  ['tests', DIRECTIVE_NAMES.filter(isForTests).map((name) => `\`${name}(`)],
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

test('every link in the manual leads to a file, and to a heading there', () => {
  const anchorsIn = (file: string) =>
    read(file)
      .match(/(?<=^#+ ).*/gm)!
      .map((title) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
  const broken = [...PAGES, 'examples/monorepo/README.md'].flatMap((page) =>
    [
      ...read(page)
        .replace(/```[^]*?```|`[^`\n]*`/g, '')
        .matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]+))?\)/g),
    ].flatMap(([link, path, anchor]) => {
      const file = path ? join(dirname(page), path) : page;
      return existsSync(join(root, file)) && (!anchor || anchorsIn(file).includes(anchor)) ? [] : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});

test("the README's chart has the figures of docs/performance.md", () => {
  expect(read('docs/benchmark.svg')).toBe(chartOf(read('docs/performance.md')));
});
