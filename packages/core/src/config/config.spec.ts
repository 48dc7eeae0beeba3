import fc from 'fast-check';
import { formatProblem } from '../problem';
import { parseConfig } from './config';
import { resolveSettings } from './settings';

const parse = (text: string | Buffer) => parseConfig(Buffer.from(text), '/p/config.ini');
const settings = (text: string, variant = {}, env = {}) => resolveSettings(parse(text), variant, env);
const problems = (text: string) => parse(text).problems.map((problem) => formatProblem(problem, '/p'));

test.each<[string, object]>([
  ['cflags = -Wl,-z,defs -DNAME="a b" -g -g', { cflags: ['-Wl,-z,defs', '-DNAME=a b', '-g', '-g'] }],
  ['cflags = -DC="#fff" -DD=a#b # note', { cflags: ['-DC=#fff', '-DD=a#b'] }],
  [
    String.raw`cflags = -DS=\"x\" '$HOME' a\ b -Iinc\sub -isystem x\y`,
    { cflags: ['-DS="x"', '$HOME', 'a b', '-Iinc/sub', '-isystem', 'x/y'] },
  ],
  ['libraries = a, b c,,"d e"\nlibraries = f', { libraries: ['a', 'b', 'c', 'd e', 'f'] }],
  ['exclude = src/{a,b}/**, x', { exclude: ['src/{a,b}/**', 'x'] }],
  ['; note\n[GLOBAL] # note\n  Verbose=ON', { verbose: true }],
  ["project_name = it's # a name", { project_name: "it's" }],
  ['src_dir = ".\\my code\\"', { src_dir: 'my code' }],
  ['name_prefix = "a\\"b"', { name_prefix: 'a"b' }],
  ['src_dir =', { src_dir: 'src' }],
  ['[tools]\nname = x\nshaders_dir = out', { shaders_dir: 'out' }],
  ['optimize = true', { debug: false, optimize: true, profile: 'release' }],
  ['optimize = true\ndebug = true', { debug: true, optimize: true }],
  ['debug = false', { debug: false, optimize: false, profile: 'default' }],
  [
    'compiler = /my tools/g++-12',
    { compiler: { words: ['/my tools/g++-12'] }, c_compiler: { words: ['/my tools/gcc-12'] } },
  ],
  ['compiler = ccache clang++ -m32', { c_compiler: { words: ['ccache', 'clang', '-m32'] } }],
  ['compiler = aarch64-linux-gnu-g++', { c_compiler: { words: ['aarch64-linux-gnu-gcc'] } }],
])('%j', (text, expected) => {
  expect(problems(text)).toEqual([]);
  expect(settings(text)).toMatchObject(expected);
});

test.each([
  ['\noptimise = true', 'config.ini:2: warning: Unknown key: optimise (did you mean optimize?)'],
  ['constructor = 1', 'config.ini:1: warning: Unknown key: constructor'],
  ['[tool]\nname = x', 'config.ini:1: warning: Unknown section: [tool] (did you mean tools?)'],
  ['[tools]\nname = x\ncompiler = g++', 'config.ini:3: warning: Unknown key: compiler (a global key'],
  ['debug = maybe', 'config.ini:1: Bad value for debug: expected true or false'],
  ['cflags = "open', 'config.ini:1: Bad value for cflags: a " is not closed'],
  ['jobs = 0', 'config.ini:1: Bad value for jobs'],
  ['just words', 'config.ini:1: Expected key = value'],
  ['[tools]\nsources = a.cpp', 'config.ini:2: This [tools] entry has no name'],
  ['[dependencies]\nname = x\nextract_to = ../up', 'config.ini:3: Bad value for extract_to'],
])('%j is reported', (text, message) => {
  expect(problems(text)).toEqual([expect.stringContaining(message)]);
});

test('a repeated header or name starts an entry, and commands split outside quotes', () => {
  const config = parse(
    '[tools]\n[tools]\nsources = a\nname = a\nname = b\n[tools]\nname = c\n[dependencies]\nname = d\nbuild_cmds = make; echo "a;b" \\; c;',
  );
  expect(config.tools.map(({ values }) => values)).toEqual([
    { name: 'a', sources: ['a'] },
    { name: 'b' },
    { name: 'c' },
  ]);
  expect(config.dependencies[0].values.build_cmds).toEqual(['make', 'echo "a;b" \\; c']);
});

test('a stray Windows-1252 byte leaves the other lines as they are', () => {
  const config = parse(Buffer.concat([Buffer.from('# caf\xe9\n', 'latin1'), Buffer.from('project_name = café')]));
  expect(resolveSettings(config, {}, {}).project_name).toBe('café');
});

test('profiles and platforms override values and append to lists', () => {
  const text =
    'cflags = -A\nbin_dir = a\n[platform.macos]\ncflags = -B\n[profile.mac]\nplatform = macos\ncflags = -C\nbin_dir = b';
  expect(settings(text, { profile: 'mac', overrides: { cflags: ['-D'] } })).toMatchObject({
    cflags: ['-A', '-B', '-C', '-D'],
    bin_dir: 'b',
  });
  expect(settings('', {}, { CXX: 'x++', CC: 'xc', AR: 'xar' })).toMatchObject({
    c_compiler: { words: ['xc'] },
    ar: { words: ['xar'] },
  });
});

test('any bytes give settings or located problems', () => {
  const pieces = fc.constantFrom(
    '[',
    ']',
    'tools',
    'dependencies',
    'headers',
    'profile.x',
    'name',
    'cflags',
    'compiler',
    'exclude',
    'build_cmds',
    '=',
    ' ',
    '"',
    "'",
    '\\',
    '#',
    ';',
    '\n',
    '\r',
    '{',
    ',',
  );
  const bytes = fc.oneof(
    fc.uint8Array({ maxLength: 300 }),
    fc.array(pieces, { size: 'large' }).map((parts) => parts.join('')),
  );
  const property = fc.property(bytes, (input) => {
    const config = parse(Buffer.from(input));
    expect(resolveSettings(config, { profile: 'x' }, {}).src_dir).toBe('src');
    for (const { at } of config.problems) expect(at!.line).toBeGreaterThan(0);
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

test.each(['"', "'", '\\"', '{', '{a', ' ', '#', ';', 'a'])('a value of a million %j is read', (piece) => {
  for (const key of ['cflags', 'libraries', 'compiler', 'src_dir', '[dependencies]\nname = x\nbuild_cmds']) {
    expect(parse(`${key} = x${piece.repeat(1e6 / piece.length)}x`).recognized).toBe(true);
  }
});
