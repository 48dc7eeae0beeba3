// Options, conditions, placeholders, profiles and templates, with no compiler.
import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { Disk } from '../disk/disk';
import { root, write } from '../folder.fixture';
import { Workspace } from '../model/workspace';
import { formatProblem } from '../problem';
import { parseConfig } from './config';
import { resolveConfig } from './resolve';
import { configHeader, fillTemplate } from './template';

const DECLARED =
  '[options]\ngzip = true\nBackend = epoll\nuse-x = off\nspaced = "a b, \'c\'"\n[checks]\nHAVE_X = header(x.h)\nSIZE = sizeof(long)\n[profile.ci]\ninherits = release\n';
const KNOWN = {
  machine: () => ['gcc', 'x86_64'],
  checks: () =>
    new Map<string, string | boolean>([
      ['have_x', true],
      ['size', '8'],
    ]),
};
const resolved = (text: string, variant = {}, stage = {}) =>
  resolveConfig(
    parseConfig(Buffer.from(`platform = linux\n${text}\n${DECLARED}`), '/p/config.ini'),
    variant,
    {},
    { ...KNOWN, ...stage },
  );

test.each<[string, boolean, object?]>([
  ['linux', true],
  ['unix', true],
  ['unix', false, { overrides: { platform: 'windows' } }],
  ['!windows, gcc , x86_64', true],
  ['clang', false],
  ['! aarch64', true],
  ['GZIP', true],
  ['gzip=false', false],
  ['gzip = no', true, { overrides: { options: ['gzip=0'] } }],
  ['use_x', false],
  ['backend=epoll', true],
  ['backend=EPOLL', false],
  ['backend != poll', true],
  ['!backend=epoll', false],
  ['HAVE_X, SIZE=8', true],
  ['HAVE_X, !gzip', false],
  ['debug', true],
  ['debug', true, { profile: 'asan' }],
  ['debug', false, { profile: 'release,asan' }],
  ['release, ci', true, { profile: 'ci' }],
  ['release', true, { overrides: { debug: false, optimize: true } }],
])('[%s] is %s under %j', (condition, holds, ...[variant]) => {
  const { settings, config } = resolved(`libraries = a\nlibraries[${condition}] = b\nlibraries = c`, variant ?? {});
  expect([config.problems, settings.libraries.join('')]).toEqual([[], holds ? 'abc' : 'ac']);
});

test('every branch is taken but that of another platform, and nothing is excluded for a condition', () => {
  const text = 'libraries[HAVE_X] = a\nlibraries[!HAVE_X, clang] = b\nlibraries[windows, gzip] = c\nexclude[gzip] = d';
  expect(resolved(text, {}, { everyBranch: true }).settings).toMatchObject({ libraries: ['a', 'b'], exclude: [] });
});

test.each<[string, object]>([
  [
    'cflags = -DB={backend} -DG={gzip} -DS={SIZE} -DL={1} ${backend}',
    { cflags: ['-DB=epoll', '-DG=1', '-DS=8', '-DL={1}', '${backend}'] },
  ],
  ['cflags = -DS={spaced} "{spaced}"', { cflags: ["-DS=a b, 'c'", "a b, 'c'"] }],
  ['libraries = {spaced}', { libraries: ['a', 'b', "'c'"] }],
  ['exclude = src/{backend}/{a,b}.c', { exclude: ['src/epoll/{a,b}.c'] }],
  [
    'install_files = "a, b, share"\noptions = "gzip = no,backend=x"',
    { install_files: [{ globs: ['a', 'b'], folder: 'share' }], options: ['gzip=no', 'backend=x'] },
  ],
  ['bin_dir = bin/{backend}\nverbose = {gzip}', { bin_dir: 'bin/epoll', verbose: true }],
])('%j', (text, expected) => expect(resolved(text).settings).toMatchObject(expected));

test('a value in a shell command stays text', () => {
  const { config } = resolved('[dependencies]\nname = x\nbuild_cmds = echo {spaced} "{backend}" {other}', {
    overrides: { options: ['backend=$(a); b'] },
  });
  expect(config.dependencies[0].values.build_cmds).toEqual([`echo 'a b, '\\''c'\\''' ""'$(a); b'"" {other}`]);
});

test.each<[string, object]>([
  [
    'release,asan',
    {
      optimize: true,
      debug: false,
      profile: 'release+asan',
      cflags: ['-g', '-fsanitize=address', '-fno-omit-frame-pointer'],
    },
  ],
  ['c', { stack: ['a', 'b', 'c'], cflags: ['-A', '-B', '-C'], bin_dir: 'b', profile: 'c' }],
])('the profile %s', (profile, expected) => {
  const text =
    '[profile.a]\ncflags = -A\nbin_dir = a\n[profile.b]\ninherits = A\ncflags = -B\nbin_dir = b\n[profile.c]\ninherits = a, b\ncflags = -C';
  expect(resolved(text, { profile }).settings).toMatchObject(expected);
});

test.each([
  ['cflags[linx] = -g', '1: Unknown condition: linx (did you mean linux?)'],
  ['[profile.other]\ncflags[HAVE_Y] = -g', '2: Unknown condition: HAVE_Y (did you mean HAVE_X?)'],
  ['cflags[linux || macos] = -g', '1: expected a name, !name or name=value'],
  ['cflags[] = -g', '1: expected a name'],
  ['cflags[linux = -g', '1: Expected key = value'],
  ['cflags[gcc=12] = -g', '1: gcc has no value'],
  ['compiler[linux] = g++', '1: compiler cannot take [linux]'],
  ['uses[HAVE_X] = ../x', '1: uses is needed before any compiler is asked'],
  ['[profile.p]\noptions = gzp=false', '2: Unknown option: gzp (did you mean gzip?)'],
  ['[profile.p]\noptions = HAVE_X=false', '2: HAVE_X is a check'],
  ['options = gzip=perhaps', '1: The option gzip is true or false'],
  ['[profile.p]\ninherits = relase', '2: Unknown profile: relase (did you mean release?)'],
  ['[profile.p]\ninherits = q\n[profile.q]\ninherits = p', '4: These profiles inherit from each other: p -> q -> p'],
  ['inherits = release', '1: inherits belongs under a [profile.name]'],
  ['[options]\nasan = true', '2: asan has a meaning already'],
  ['[checks]\nA = headr(a.h)\n[global]\ncflags[A] = -g', '2: Unknown check: headr (did you mean header?)'],
  ['[checks]\nA = header({SIZE})', '2: A check can use an option, but not the check SIZE'],
  ['[checks]\nA = header()', '2: header(...) has nothing to check'],
  ['[checks]\nA = function(a b)', '2: "a b" is not a name'],
  ['[checks]\nA = flag(mavx2)', '2: flag(...) has nothing to check'],
  [
    '[unit.a]\nkind = libary\nsources = a.c',
    '2: Bad value for kind: expected one of executable, shared, static, library, module, addon, headers, test, benchmark, but found "libary" (did you mean library?)',
  ],
  ['[unit.a]\nsources = a.c\nlink[gzp] = z', '3: Unknown condition: gzp (did you mean gzip?)'],
  ['[unit.a]\nsources = a.c\nwhen = gzp', '3: Unknown condition: gzp (did you mean gzip?)'],
  ['[unit.a]\nsources = a.c\nlibraries = z', '3: warning: Unknown key: libraries (did you mean link?)'],
  ['[unit a]\nsources = a.c', '1: warning: Unknown section: [unit a] (did you mean unit.a?)'],
  ['[unit.../a]\nsources = a.c', '1: ../a leaves bin/'],
  ['[unit.a]\nkind = static', '1: No source files found for a'],
  ['[unit.tests]\neach = test/*.c', '2: No source file matches test/*.c'],
  ['[unit.tests/a]\nsources = a.c\ntimeout = soon', '3: Bad value for timeout'],
  ['[unit.tests/a]\nsources = a.c\ntest-env = A', '3: Bad value for test-env: expected NAME=value'],
  ['[unit.tests/a]\ntest-program = tools/b', '2: Dependency not found: tools/b'],
  [
    '[unit.a]\nsources = a.c\ninstall-files = a.c, ../up',
    '3: Bad value for install-files: "../up" must be a folder below the prefix',
  ],
  ['[unit.a]\nsources = a.c\nfile-cflags = b.c, -O2', '3: warning: file-cflags: no file matches b.c'],
  [
    '[unit.z]\nkind = library\nsources = a.c\n[unit.y]\nkind = static\nout = z\nsources = a.c',
    'Two units have the output bin/z.a',
  ],
  ['configure = absent.h.in', '1: File not found: absent.h.in'],
  ['configure = a.h.in', 'a.h.in:2: Unknown option or check: GZP (did you mean gzip?)'],
])('%j is reported', (text, message) => {
  write({ 'config.ini': `${text}\n${DECLARED}`, 'a.c': '', 'a.h.in': '\n@GZP@' });
  const project = new Workspace(new Disk(), {}, {}).project(root);
  const [first = { message: 'nothing' }, ...others] = [project, ...project.units].flatMap(({ problems }) => problems);
  expect([formatProblem(first, root), others.length < 2]).toEqual([expect.stringContaining(message), true]);
});

test('the header has every option and check', () => {
  expect(configHeader(resolved('').conditions).split('\n').slice(1, -1)).toEqual([
    '#define GZIP 1',
    '#define Backend "epoll"',
    '#define Backend_EPOLL 1',
    '/* #undef USE_X */',
    `#define SPACED "a b, 'c'"`,
    '#define HAVE_X 1',
    '#define SIZE 8',
  ]);
});

// The right-hand sides are what CMake's configure_file writes for the same values.
test.each([
  ['#cmakedefine HAVE_X', '#define HAVE_X'],
  ['#  cmakedefine SIZE @SIZE@ /* ${Backend} */', '#  define SIZE 8 /* epoll */'],
  ['#cmakedefine USE_X 1', '/* #undef USE_X */'],
  ['#cmakedefine UNDECLARED', '/* #undef UNDECLARED */'],
  ['#cmakedefine01 USE_X', '#define USE_X 0'],
  ['#cmakedefine01 GZIP', '#define GZIP 1'],
  ['me@example.invalid, @ SIZE @', 'me@example.invalid, @ SIZE @'],
])('the template %j', (template, filled) =>
  expect(fillTemplate('/t', template, resolved('').conditions, {})).toBe(filled),
);

test('a #cmakedefine that just misses a name is false, with a warning', () => {
  const problems = [];
  expect(fillTemplate('/t', '#cmakedefine HAVE_Z', resolved('').conditions, {}, problems)).toBe('/* #undef HAVE_Z */');
  expect(problems).toMatchObject([{ warning: true, message: expect.stringContaining('did you mean HAVE_X?') }]);
});

test('a template in another code page keeps its bytes', () => {
  write({ 'config.ini': 'configure = a.h.in' });
  writeFileSync(`${root}/a.h.in`, '"caf\xe9"', 'latin1');
  expect(new Workspace(new Disk(), {}, {}).project(root).configured[0].text.toString('hex')).toBe('22636166e922');
});

test('any lines give units or located problems', () => {
  const keys = [
    'sources',
    'each',
    'cflags',
    'kind',
    'when',
    'options',
    'inherits',
    'configure',
    'file-cflags',
    'install-files',
    'test-env',
    'test-program',
    'link',
    'out',
    'gzip',
    'A',
  ];
  const pieces = [...'[](){}=,!"\' *-.:', 'gzip', 'stem', 'a.c', 'header', 'flag', 'linux', 'library', 'a'];
  const text = fc.array(fc.constantFrom(...pieces), { maxLength: 8 }).map((parts) => parts.join(''));
  const line = fc.oneof(
    fc.constantFrom('[unit.a]', '[unit.tests]', '[options]', '[checks]', '[profile.a]', '[global]'),
    text.map((name) => `[unit.${name}]`),
    fc
      .tuple(fc.constantFrom(...keys), fc.option(text), text)
      .map(([key, condition, value]) => `${key}${condition === null ? '' : `[${condition}]`} = ${value}`),
  );
  write({ 'a.c': '' });
  const property = fc.property(fc.array(line), (lines) => {
    // The folders above are not this test's.
    fc.pre(!lines.some((one) => one.includes('..')));
    const config = parseConfig(Buffer.from([...lines, DECLARED].join('\n')), `${root}/config.ini`);
    const project = new Workspace(new Disk(), { profile: 'a' }, {}).project(root, config);
    for (const { at } of [project, ...project.units].flatMap(({ problems }) => problems))
      expect(at!.line).toBeGreaterThan(0);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
