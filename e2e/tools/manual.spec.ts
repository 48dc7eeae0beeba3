// Follows the examples in docs/, as a reader would. docs/architecture.md says how they are written.
import { readdirSync, readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { REPOSITORY, Sandbox } from '../support/sandbox';
import { Workspace } from '../support/workspace';

const EXAMPLES = readdirSync(`${REPOSITORY}/docs`)
  .filter((name) => name.endsWith('.md'))
  .flatMap((page) =>
    readFileSync(`${REPOSITORY}/docs/${page}`, 'utf8')
      .split(/^(?=<!-- example)/m)
      .map((text, index) => ({ page, number: index + 1, text })),
  )
  .filter(
    ({ text }) => text.includes('```console') && (process.env.LANA_LONG || !text.startsWith('<!-- example, long')),
  );

/** A block, and the file that the sentence before it ends in. */
const BLOCK = /(?:(Add\s[^.`]*)?`([^`\n]+)`:\n\n)?^```(\w+)\n([^]*?)^```$/gm;

test.each(EXAMPLES)('example $number of docs/$page does what it says', ({ text }) => {
  const app = text.includes('$ npx nx') ? new Workspace() : new Sandbox();
  let cwd = '.';
  for (const [, adds, file, language, body] of text.matchAll(BLOCK)) {
    if (file && language !== 'console') app.write({ [file]: (adds ? app.read(file) : '') + body });
    for (const run of language === 'console' ? body.split(/^\$ /m).slice(1) : []) {
      const [command, ...shown] = run.trimEnd().split('\n');
      const { output } = app.exec(['bash', '-ec', `${command}\npwd > '${app.top}/cwd'`], { cwd });
      cwd = relative(app.root, app.read('../cwd').trim());
      expect({ command, printed: output.split('\n') }).toEqual({ command, printed: expect.arrayContaining(shown) });
    }
  }
});
