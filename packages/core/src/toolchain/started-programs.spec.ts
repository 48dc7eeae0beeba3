import { Disk } from '../disk/disk';
import { names, root, write } from '../folder.fixture';
import { startedBy } from './started-programs';

function started(line: string) {
  const { files, names: programs } = startedBy(new Disk(), [line], root, { TOOL: 'from-env' });
  return [...programs.sort(), ...names(files).map((name) => `./${name}`)].join(' ');
}

test.each([
  ['a x | b && c; d || (e)', 'a b c d e'],
  ['A=1 a >b <c 2>&1 # d', 'a'],
  [`echo "$(a)" \`b\` '$(c)' "d; e"`, 'a b'],
  ['if a; then b; fi; for x in y; do c; done', 'a b c'],
  ['env A=1 timeout 5 a', 'a env timeout'],
  [`sh -ec 'a; b'`, 'a b sh'],
  ['$TOOL; T=own; $T; ${UNSET:-fallback}', 'fallback from-env own'],
  ['cd sub && ./gen', './sub/gen'],
  [`"my tools/gen" x`, './my tools/gen'],
])('%s starts %s', (line, expected) => expect(started(line)).toBe(expected));

test.each([
  'bash -o pipefail bin/a',
  'bash -euo pipefail bin/a',
  'sh < bin/a',
  'PATH=bin:$PATH a',
  'export PATH="$PWD/bin:$PATH"; a',
])('%s starts the script', (line) => expect(started(line).split(' ')).toContain('./bin/a'));

test.each([
  'cd "$(dirname "$0")"\n./b',
  '"$(dirname "$0")/b"',
  'D=`dirname $0`; "$D"/b',
  '. "${0%/*}/b"',
  'D="$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)"\n"$D/b"',
])('a script finds its neighbour by %s', (text) => {
  write({ 'my bin/a': text, 'my bin/b': '' });
  expect(started('sh "my bin/a"')).toBe('sh ./my bin/a ./my bin/b');
});

test('it follows interpreters to their scripts, and shell scripts to what they start', () => {
  write({ 'a.sh': '. ./b\n./a.sh', b: 'python3 -u c.py', 'c.py': 'import os', d: '#!/usr/bin/env perl\nprint' });
  expect(started('sh a.sh; ./d')).toBe('perl python3 sh ./a.sh ./b ./c.py ./d');
});
