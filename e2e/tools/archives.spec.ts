// Every archive that GNU tar or zip writes comes out as it went in.
import { Sandbox } from '../support/sandbox';
import { prints } from '../support/sources';

const LONG = `${'folder-'.repeat(12)}/${'name-'.repeat(25)}`;
const PLAIN = `mkdir -p top/empty; cd top; echo one > one; printf '#!/bin/sh' > run; chmod +x run; ln -s one link; ln one twin; : > none`;
/** Long and accented names, a hard link to a symlink, and files with one hole, with many, and with nothing else. */
const HARD = `${PLAIN}; mkdir ${LONG.split('/')[0]}; echo two > ${LONG}; ln -s ${LONG} long-link; echo three > 'é 漢'; echo four > 'a\\b'; ln -P link link-twin
  truncate -s 1M hole void; echo end >> hole; for n in $(seq 60); do echo $n | dd of=holes bs=8k seek=$((n * 2)) conv=notrunc status=none; done`;

function unpacked(make: string, pack: string) {
  const app = new Sandbox({ 'src/main.cpp': prints(1) });
  app.write({ 'config.ini': `[dependencies]\nname = dep\nstrip = true\nurl = file://${app.top}/archive` });
  app.sh(`cd ..; (${make}); ${pack}; [ -f archive ] || mv archive.zip archive`);
  return app;
}

const KINDS = [
  ...['gnu', 'oldgnu', 'posix'].map((format) => [HARD, `tar --sparse --format=${format} -cf archive top`]),
  ...['0.0', '0.1'].map((version) => [HARD, `tar --format=posix --sparse-version=${version} -cf archive top`]),
  ...['v7', 'ustar'].map((format) => [PLAIN, `tar --format=${format} -cf archive top`]),
  ...['gzip', 'bzip2', 'xz', 'lzma', 'zstd', 'lzip', 'lzop', 'compress'].map((by) => [
    PLAIN,
    `tar --${by} -cf archive top`,
  ]),
  [HARD, 'tar --label=volume --owner=big:3000000 --mtime=1960-01-01 -cf archive ./top'],
  [HARD, 'tar --listed-incremental=list -cf archive top'],
  [HARD, 'tar --format=posix --pax-option=comment=global -cf archive top top/one'],
  [PLAIN, 'tar -cf archive top; echo newer > top/none; tar -rf archive top/none'],
  [PLAIN, 'tar -cf whole top; (head -c 1000 whole | gzip; tail -c +1001 whole | gzip) > archive'],
  ...['', '-0', '-fz', '-Z bzip2'].map((option) => [HARD, `zip -qry ${option} archive.zip top`]),
  // zip cannot write a symlink to a pipe.
  [`${PLAIN}; rm link`, 'zip -qr - top | cat > archive'],
];

test.each(KINDS.map(([make, pack]) => [pack, make]))('%s', (pack, make) => {
  const app = unpacked(make, pack);
  app.lana('setup');
  expect(app.sh('diff -r --no-dereference ../top dependencies/dep; find dependencies/dep -type f -executable')).toBe(
    'dependencies/dep/run',
  );
});

test('names that are not UTF-8 stay apart', () => {
  const app = unpacked("mkdir top; echo 1 > top/$'caf\\xe8'; echo 2 > top/$'caf\\xe9'", 'tar -cf archive top');
  app.lana('setup');
  expect([app.read('dependencies/dep/cafè'), app.read('dependencies/dep/café')]).toEqual(['1\n', '2\n']);
});

test.each([
  ['zip -qr -P word archive.zip top', 'needs a password'],
  ['zip -qr0 archive.zip top; sed -i "s/#!.bin.sh/#!.bin.sx/" archive.zip', 'top/run is damaged'],
  ['tar -cf whole top; head -c 1500 whole > archive', 'cut short'],
  [
    'tar -czf archive top; printf XXXX | dd of=archive bs=1 seek=$(($(stat -c %s archive) - 8)) conv=notrunc',
    'incorrect data check',
  ],
])('%s is refused', (pack, message) => {
  const app = unpacked(PLAIN, pack);
  expect([app.fails(['lana', 'setup']), app.has('dependencies/dep')]).toEqual([
    expect.stringContaining(message),
    false,
  ]);
});
