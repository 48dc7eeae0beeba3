import { readFileSync, writeFileSync } from 'node:fs';
import { relative } from 'node:path';
import { Disk } from '../../disk/disk';
import { at, root, write } from '../../folder.fixture';
import { Workspace } from '../../model/workspace';
import { removeUnit } from './remove';
import { renameUnit } from './rename';

const unit = (...directives: string[]) => directives.map((directive) => `// build-directive: ${directive}\n`).join('');
const JSON_LIB = { 'config.ini': 'project_name = app\n', 'src/lib/json.cpp': unit('kind(library)') };

/** Renames a unit, or with no new name removes it. */
function edit(files: Record<string, string>, old: string, name?: string) {
  write(files);
  const disk = new Disk();
  const project = new Workspace(disk, {}, {}).project(root);
  const chosen = project.units.find((one) => one.name === old)!;
  const changes = name ? renameUnit(disk, chosen, name, [project]) : removeUnit(disk, chosen, [project]);
  for (const [file, bytes] of changes.edited()) writeFileSync(file, bytes);
  return {
    read: (file: string) => readFileSync(at(file), 'utf8'),
    removed: [...changes.removed].map((file) => relative(root, file)).sort(),
    notes: changes.notes.map(({ file, message }) => `${relative(root, file)}: ${message}`),
  };
}

test.each([
  ['link(json)', 'link(yaml)', undefined],
  ['link(m, lib/json, z)', 'link(m, lib/yaml, z)', 'link(m, z)'],
  ['link(m whole:json.a) // why', 'link(m whole:yaml.a) // why', 'link(m) // why'],
  [
    'Depends_Units[windows]( "app:lib/json", jsonc )',
    'Depends_Units[windows]( "app:lib/yaml", jsonc )',
    'Depends_Units[windows]( jsonc )',
  ],
  ['link("json, m")', 'link("yaml, m")', 'link("m")'],
  ['link(m, \\\n  json, z)', 'link(m, \\\n  yaml, z)', 'link(m, \\\n  z)'],
  ['link(other:json, -ljson)', 'link(other:json, -ljson)', 'link(other:json, -ljson)'],
  ['link(yaml)', 'link(-lyaml)', 'link(yaml)'],
  ['cflags(-Djson)', 'cflags(-Djson)', 'cflags(-Djson)'],
])('%j', (written, renamed, removed = 'unit-name(user)') => {
  const files = { ...JSON_LIB, 'src/user.cpp': `${unit(written)}int json;\n` };
  expect(edit(files, 'lib/json', 'lib/yaml').read('src/user.cpp')).toBe(`${unit(renamed)}int json;\n`);
  expect(edit(files, 'lib/json').read('src/user.cpp')).toBe(`${unit(removed)}int json;\n`);
});

test.each([
  ["[scripts]\na = {print} | awk '{print}'", 'tools/show', "[scripts]\na = {show} | awk '{print}'"],
  ["[scripts]\na = '{print} now'", 'tools/show', "[scripts]\na = '{show} now'"],
  ["[scripts]\na = sh -c '{tools/print}' {tools/print}", 'show', "[scripts]\na = sh -c '{app:show}' {show}"],
  [
    '[options]\nprint = 1\n[scripts]\na = {tools/print} {print}',
    'tools/show',
    '[options]\nprint = 1\n[scripts]\na = {tools/show} {print}',
  ],
  [
    '[options]\nshow = 1\n[scripts]\na = {print} {show}',
    'tools/show',
    '[options]\nshow = 1\n[scripts]\na = {app:show} {show}',
  ],
  [
    "[generate.a]\ntools = print\ncommand = {print}\n[generate.b]\ncommand = awk '{print}'",
    'tools/show',
    "[generate.a]\ntools = show\ncommand = {show}\n[generate.b]\ncommand = awk '{print}'",
  ],
])('in a command, only the braces that name the unit change: %j to %s', (before, name, after) => {
  const files = { 'config.ini': `project_name = app\n${before}`, 'src/tools/print.cpp': unit('kind(executable)') };
  expect(edit(files, 'tools/print', name).read('config.ini')).toBe(`project_name = app\n${after}`);
});

test('braces that name no unit stay when a library takes their name, and a command with the old path is reported', () => {
  const config =
    'project_name = app\n[scripts]\na = echo {yaml}\nb = bin/tools/gen\n[generate.a]\ncommand = ./bin/tools/gen\n';
  const files = { ...JSON_LIB, 'config.ini': config, 'src/tools/gen.cpp': unit('kind(executable)') };
  expect(edit(files, 'lib/json', 'lib/yaml').read('config.ini')).toBe(config);
  expect(edit(files, 'tools/gen', 'maker').notes).toEqual(Array(2).fill('config.ini: This still names bin/tools/gen.'));
});

test('braces in a script that the new name takes over are reported', () => {
  const files = { 'config.ini': '[scripts]\na = awk "{print}"', 'src/tools/gen.cpp': unit('kind(executable)') };
  expect(edit(files, 'tools/gen', 'tools/print').notes).toEqual(['config.ini: {print} now stands for tools/print.']);
});

test('a short name is written out where the new one is ambiguous, and a library that links its namesake keeps that', () => {
  const { read } = edit(
    {
      ...JSON_LIB,
      'src/lib/json.cpp': unit('unit-name(lib/json)', 'kind(static)', 'link(json)'),
      'src/old/yaml.cpp': unit('kind(static)'),
      'src/user.cpp': unit('link(json, yaml)'),
    },
    'lib/json',
    'lib/yaml',
  );
  expect([read('src/user.cpp'), read('src/lib/json.cpp')]).toEqual([
    unit('link(lib/yaml, old/yaml)'),
    unit('unit-name(lib/yaml)', 'kind(static)', 'link(json)'),
  ]);
});

test.each<[string, (text: string) => Buffer]>([
  ['UTF-8 with a mark and CRLF', (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
  ['Windows-1252', (text) => Buffer.from(text, 'latin1')],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['big-endian UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
])('a file in %s stays so', (_, encode) => {
  write(JSON_LIB);
  writeFileSync(at('src/lib/json.cpp'), encode(`${unit('kind(static) // für')}int é;`));
  writeFileSync(at('config.ini'), encode('libraries[unix] = json # é\n'));
  edit({}, 'lib/json', 'lib/yaml');
  expect([readFileSync(at('src/lib/json.cpp')), readFileSync(at('config.ini'))]).toEqual([
    encode(`${unit('unit-name(lib/yaml)', 'kind(static) // für')}int é;`),
    encode('libraries[unix] = yaml # é\n'),
  ]);
});

test('a section or an entry keeps its sources and its kind under another name, or goes whole', () => {
  const config = (first: string, entry: string, section: string) =>
    `${first}[shared_libs]\n${entry}name = b\n\n${section}[profile.x]\n`;
  const [first, entry, section] = ['libraries = a\n', 'name = a\ncflags = -O1\n', '[unit.tests/t]\nlink = a\n\n'];
  const files = {
    'config.ini': config(first, entry, section),
    'src/lib/a/a.c': '',
    'src/lib/b/b.c': '',
    'src/tests/t/t.c': '',
  };
  expect(edit(files, 'lib/a', 'lib/c').read('config.ini')).toBe(
    config('libraries = c\n', 'name = c\nsources = src/lib/a\ncflags = -O1\n', '[unit.tests/t]\nlink = c\n\n'),
  );
  expect(edit(files, 'tests/t', 'check').read('config.ini')).toBe(
    config(first, entry, '[unit.check]\nsources = src/tests/t\nkind = test\nlink = a\n\n'),
  );
  expect(edit(files, 'lib/a').read('config.ini')).toBe(config('', '', '[unit.tests/t]\n\n'));
  const { read, removed } = edit(files, 'tests/t');
  expect([read('config.ini'), removed]).toEqual([config(first, entry, ''), ['src/tests/t/t.c']]);
  expect(() => edit(files, 'lib/a', 'tools/a')).toThrow("This entry's name starts with lib/");
});

test("only what is the unit's alone is deleted, and what still needs it is named", () => {
  const { removed, notes } = edit(
    {
      ...JSON_LIB,
      'src/lib/json.cpp': `${unit('kind(static)', 'sources(part*.c, ../../dependencies/x.c)')}#include "json.h"`,
      ...Object.fromEntries(['part_shared.c', 'part_windows.c'].map((name) => [`src/lib/${name}`, ''])),
      'src/lib/part.c': '#include "part.h"',
      'src/lib/part.h': '',
      'include/json.h': '',
      'dependencies/x.c': '',
      'src/user.cpp': `${unit('sources(lib/part_shared.c)', 'post-link(cp bin/lib/json.a .)')}#include <json.h>`,
      'src/windows.cpp': unit('when(windows)', 'sources(lib/part_windows.c)'),
    },
    'lib/json',
  );
  expect([removed, notes]).toEqual([
    ['src/lib/json.cpp', 'src/lib/part.c'],
    [
      'src/user.cpp: This still names bin/lib/json.a.',
      'src/lib/part.h: No file includes this any more. Delete it if nobody needs it.',
      'src/user.cpp: This still includes json.h.',
    ],
  ]);
});

test('what cannot be mended is refused', () => {
  const files = {
    'config.ini': '[unit.tests]\neach = test/*.c\n[unit.tests/runs]\ntest-program = tool',
    'src/tool.c': unit('kind(executable)'),
    'test/a.c': '',
    'test/b.c': '',
  };
  expect(() => edit(files, 'tool')).toThrow('This test runs tool');
  expect(() => edit(files, 'tests/a', 'tests/c')).toThrow('Rename test/a.c');
  expect(() => edit(files, 'tool', 'tests/a')).toThrow('has a unit named tests/a already');
  expect(() => edit(files, 'tool', '../a')).toThrow('cannot be a name');
  const { read, removed } = edit(files, 'tests/a');
  expect([read('config.ini'), removed]).toEqual([files['config.ini'], ['test/a.c']]);
});

const GENERATED_LIB = {
  ...JSON_LIB,
  'src/lib/json.cpp': `${unit('kind(library)')}#include "json.h"`,
  'include/json.h': '#pragma once\n\nint json_version();\n',
};

test('a header goes with its unit only while it is as the generator wrote it', () => {
  expect(edit(GENERATED_LIB, 'lib/json').removed).toEqual(['include/json.h', 'src/lib/json.cpp']);
  const edited = { ...GENERATED_LIB, 'include/json.h': `${GENERATED_LIB['include/json.h']}int parse();\n` };
  expect(edit(edited, 'lib/json').removed).toEqual(['src/lib/json.cpp']);
});

test.each(['', 'sources(../include/geo/point.h)'])('removing a test with %j keeps the header that it tests', (line) => {
  const files = {
    ...JSON_LIB,
    'include/geo/point.h': 'struct point { int x, y; };',
    'tests/point.c': `${line && unit(line)}#include <geo/point.h>\nint main(void) {}`,
  };
  expect(edit(files, 'tests/point').removed).toEqual(['tests/point.c']);
});

test.each([
  { 'src/table.inc': '#include "json.h"' },
  { 'config.ini': 'project_name = app\ncflags = -include include/json.h' },
  { 'src/user.cpp': unit('cflags(-includejson.h)') },
])('a header stays that is needed by %j', (more) => {
  expect(edit({ ...GENERATED_LIB, ...more } as Record<string, string>, 'lib/json').removed).toEqual([
    'src/lib/json.cpp',
  ]);
});

test('a source that another includes is not deleted', () => {
  const files = { ...JSON_LIB, 'tests/inside.cpp': '#include "../src/lib/json.cpp"\nint main() {}' };
  expect(() => edit(files, 'lib/json')).toThrow('This includes json.cpp');
});
