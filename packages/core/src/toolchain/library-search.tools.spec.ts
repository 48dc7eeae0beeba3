// Lana's search for a link's inputs, beside the linkers' own.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Disk } from '../disk/disk';
import { Flags } from '../flags/flags';
import { at, names, root, sh, write } from '../folder.fixture';
import { PLATFORMS } from '../platforms';
import { parseLinkerDepfile } from './depfile';
import { LibrarySearch } from './library-search';
import { NO_LINKER, type Linker } from './description';

function search(line: string, linker: Partial<Linker> = {}, platform: 'linux' | 'windows' = 'linux') {
  const flags = [new Flags(line.split(' ')), new Flags([])];
  return new LibrarySearch(new Disk(), {
    cwd: root,
    platform: PLATFORMS[platform],
    linker: { ...NO_LINKER, ...linker },
    flags,
    runPath: [],
  });
}

const empty = (...files: string[]) => write(Object.fromEntries(files.map((name) => [name, ''])));

test.each(['bfd', 'gold', 'lld', 'mold'])('it finds all that %s says it read', (linker) => {
  write({
    'main.c': 'int a(void), b(void), c(void); int main(void) { return a() + b() + c(); }',
    'a.c': 'int a(void) { return 0; }',
    'b.c': 'int b(void) { return 0; }',
    'c.c': 'int c(void) { return 0; }',
    'one/libscript.so': '/* -lnone */ GROUP(-lb AS_NEEDED("libc2.so"))',
    'exports.map': '{ local: *; };',
  });
  sh(
    `mkdir 'two$#'; gcc -fPIC -c *.c; ar rcsT one/libthin.a a.o; ar rcs 'two$#/libb.a' b.o; gcc -shared c.o -o one/libc2.so`,
  );
  const line = 'main.o -Lone -Ltwo$# -lthin -lscript -Wl,--version-script=exports.map';
  sh(`gcc -fuse-ld=${linker} '${line.replaceAll(' ', "' '")}' -Wl,--dependency-file=report`);
  const reported = parseLinkerDepfile(readFileSync(at('report'), 'utf8')).map((spellings) => spellings.at(-1)!);
  const found = names(search(line).found());
  expect(found).toEqual(
    ['a.o', 'exports.map', 'main.o', 'one/libc2.so', 'one/libscript.so', 'one/libthin.a', 'two$#/libb.a'].sort(),
  );
  const read = names(reported.map((name) => resolve(root, name)));
  expect(read).toContain('two$#/libb.a');
  expect(found).toEqual(expect.arrayContaining(read));
});

test('every place where a library could appear counts', () => {
  empty('b/libx.a');
  const { files, missing } = search('-La -lx', { folders: [at('b')] }).predict();
  expect([names(files), names(missing)]).toEqual([['b/libx.a'], ['a/libx.a', 'a/libx.so', 'b/libx.so']]);
});

test('an archive beside a shared library counts only where the link can be static', () => {
  empty('a/libx.a', 'a/libx.so');
  expect(names(search('-La -lx').found())).toEqual(['a/libx.so']);
  for (const flag of ['-static', '-Wl,-Bstatic'])
    expect(names(search(`-La ${flag} -lx`).found())).toEqual(['a/libx.a', 'a/libx.so']);
});

test('exact names, the sysroot, and the names of Windows', () => {
  empty('sys/a/x.lib', 'sys/b/x.bin', 'a/x.bin');
  expect(names(search('-L=/a -L$SYSROOT/b -l:x.bin -lx', { sysroot: at('sys') }, 'windows').found())).toEqual([
    'sys/a/x.lib',
    'sys/b/x.bin',
  ]);
});

test("a script's includes and folders, even in a loop", () => {
  write({ 'a.ld': 'SEARCH_DIR("more") INCLUDE b.ld', 'more/b.ld': 'INCLUDE a.ld\nINPUT(-lx, y.o)' });
  empty('more/libx.a', 'y.o');
  expect(names(search('-T a.ld').found())).toEqual(['a.ld', 'more/b.ld', 'more/libx.a', 'y.o']);
});

test('the libraries that a library needs', () => {
  write({ 'a.c': '' });
  sh(`mkdir near far; for name in near/libn far/libf; do gcc -shared a.c -o $name.so; done
    gcc -shared a.c -o liba.so -Lnear -Lfar -Wl,--no-as-needed -ln -lf '-Wl,-rpath,$ORIGIN/near'`);
  expect(names(search('liba.so').found())).toEqual(['liba.so', 'near/libn.so']);
  expect(names(search('liba.so -Wl,-rpath-link,far').found())).toEqual(['far/libf.so', 'liba.so', 'near/libn.so']);
});

test('a file that was read and not foreseen is told apart, and its rivals count', () => {
  empty('a/libx.a', 'elsewhere/liby.a');
  const { own, unforeseen } = search('-La -lx').explain([], [at('a/libx.a'), at('elsewhere/liby.a')]);
  expect(names(unforeseen)).toEqual(['elsewhere/liby.a']);
  expect(names(own.probed)).toEqual(['a/libx.a', 'a/libx.so', 'a/liby.a', 'a/liby.so']);
});
