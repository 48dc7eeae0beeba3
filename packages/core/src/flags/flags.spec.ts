import { filesReadBy, filesWrittenBy } from '../steps/flag-files';
import { Flags, toLinker } from './flags';

const parse = (line: string, files: Record<string, string> = {}) =>
  new Flags(line.split(' '), (name) => files[name]?.split(' '));
const meanings = (line: string, files?: Record<string, string>) =>
  parse(line, files).options.map(({ reader, role, value }) => `${reader} ${role} ${value}`.trim());

test.each([
  ['-Ia', '-I a', '--include-directory=a', '--include-directory a'],
  ['-isystema', '-isystem a'],
  ['--sysroot=a', '--sysroot a'],
  ['-Wl,-La', '-Wl,-L,a', '-Wl,-L -Wl,a', '-Xlinker -L -Xlinker a', '-Wl,--library-path=a', '-Wl,-L -Xlinker a'],
  ['-Wl,-Map=a', '-Wl,-Map,a', '-Wl,--Map=a'],
  ['-Wl,-Ta', '-Wl,--script=a', '-Wl,-script,a'],
  ['-Wp,-Ia', '-Wp,-I,a', '-Xpreprocessor -I -Xpreprocessor a'],
])('%s means the same in every spelling', (first, ...others) => {
  expect(meanings(first)).toEqual([expect.stringMatching(/^\w+ (?!unknown|operand)[\w-]+ a$/)]);
  for (const other of others) expect(meanings(other)).toEqual(meanings(first));
});

test.each([
  ['-include a -include-pch b', ['compiler forced-include a', 'compiler input b']],
  ['-I=/a -I-', ['compiler include-dir =/a', 'compiler special-dir']],
  ['-Ttext=0 -T a', ['compiler plain 0', 'compiler script a']],
  ['-D -Ia', ['compiler define -Ia']],
  ['-MD a', ['compiler depfile', 'compiler operand a']],
  ['-Wp,-MD,a', ['preprocessor depfile a']],
  ['-Wall -Wa,-Ia', ['compiler plain all', 'assembler include-dir a']],
  ['-Wl,-z,defs,-z,now', ['linker no-undefined defs', 'linker plain now']],
  ['-Wl,--library=a,--lto-O2', ['linker library a', 'linker unknown']],
  ['-fprofile-use=a -fprofile-use', ['compiler profile-use a', 'compiler profile-use']],
  ['-I', ['compiler include-dir']],
])('%s', (line, expected) => expect(meanings(line)).toEqual(expected));

test('a response file is read in place, for whichever program gets it, and may name itself', () => {
  const files = { outer: '-Ia @inner @outer', inner: '-Wl,@linker', linker: '-L b' };
  expect(meanings('@outer @absent', files)).toEqual([
    'compiler include-dir a',
    'linker library-dir b',
    'compiler operand @outer',
    'compiler operand @absent',
  ]);
  expect(parse('@outer @absent', files).responseFiles).toEqual(['outer', 'inner', 'linker', 'absent']);
});

test('taking options out keeps their neighbours, also in a list or a response file', () => {
  const without = (line: string) => parse(line, { more: '-MMD -O1' }).without(({ role }) => role === 'depfile');
  expect(without('-MF a -Wp,-DX,-MMD,b,-DY @more')).toEqual(['-Wp,-DX', '-Wp,-DY', '-O1']);
  expect(without('-Wp,-DX,-DY')).toEqual(['-Wp,-DX,-DY']);
});

test('a comma in a word for the linker stays in it', () => {
  expect(new Flags(toLinker('-rpath', 'a,b')).values('run-path')).toEqual(['a,b']);
});

test('any part of the value of an unknown flag may be a file that is read', () => {
  expect(filesReadBy(parse('-fnew=k=a,b -Wl,--newer=c -mllvm -x=d -DX=e -o2'))).toEqual(
    expect.arrayContaining(['a', 'b', 'c', 'd']),
  );
  expect(filesReadBy(parse('-DX=e -Ie -std=e'))).toEqual([]);
});

test.each([
  ['-Wl,-Map=a.map', 'a.map'],
  ['-Wl,-Map=maps/', 'maps/app.map'],
  ['-Wl,-Map=%', 'bin/app.map'],
  ['-Wa,-adhln=a.lst', 'a.lst'],
  ['-fopt-info-vec=a.txt', 'a.txt'],
  ['-Wl,-Map=/dev/null', undefined],
])('%s writes %s', (line, file) => expect(filesWrittenBy(parse(line), 'bin/app')).toEqual(file ? [file] : []));
