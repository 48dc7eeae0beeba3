import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { root, write } from '../folder.fixture';
import { formatResponseFile, parseResponseFile } from './response-file';

test('a response file is split as GCC splits it', () => {
  const piece = fc.constantFrom('a', 'b', '\\a', '\\ ', '\\"', '"a b"', "'a b'", '"a\\"b"', `"'"`, '""', '\\\\');
  const word = fc.array(piece, { maxLength: 4 }).map((pieces) => `-Wl,x${pieces.join('')}`);
  const text = fc
    .sample(fc.tuple(word, fc.constantFrom(' ', '\n', '\t ', '\r\n')), { seed: 1, numRuns: 200 })
    .flat()
    .join('');
  // The linker that GCC starts only prints its arguments. A wrapper gets them as words, and not in a file again.
  write({
    flags: text,
    show: '#!/bin/sh\nfor word; do case $word in @*) cat "${word#@}";; *) echo "$word";; esac; done',
  });
  const shown = execFileSync('gcc', ['-wrapper', './show', '@flags'], { cwd: root, encoding: 'utf8' });
  const seen = shown.match(/^x.*/gm)!.map((line) => `-Wl,${line.replace(/\\(.)/g, '$1')}`);
  expect(parseResponseFile(text)).toEqual(seen);
  expect(parseResponseFile(formatResponseFile(seen))).toEqual(seen);
});
