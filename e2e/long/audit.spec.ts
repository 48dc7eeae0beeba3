// Lana's records against what the tools really touch. `npm run test:long` audits every other test's projects too.
import fc from 'fast-check';
import { anyState } from '../random/state';
import { Trial } from '../random/trial';
import { audit } from '../support/audit';
import { Sandbox } from '../support/sandbox';
import { CONFIG, defines, directives, prints, THREE_UNITS } from '../support/sources';

describe.each(['gcc', 'clang'] as const)('with %s', (toolchain) => {
  test('a new project, with the standard library', () => {
    const folder = new Sandbox();
    folder.lana('init', 'myapp');
    expect(audit(folder, 'myapp', '--toolchain', toolchain)).toEqual({ steps: 6, uncovered: [] });
  });

  test.each(['bfd', 'gold', 'lld', 'mold'] as const)('a project with every kind of input, linked by %s', (linker) => {
    const [state] = fc.sample(fc.noBias(anyState), { seed: linker.length + toolchain.length, numRuns: 1 });
    for (const program of state.programs) program.broken = false;
    state.libraries[0].links = true;
    const externals = {
      outside: { form: linker === 'bfd' ? 'shared' : 'thin', value: 1 },
      env: { form: 'script', value: 2 },
    } as const;
    const { ws } = new Trial({
      ...state,
      toolchain,
      linker,
      externals,
      switches: { ...state.switches, ccache: false },
    });
    const { steps, uncovered } = audit(ws, 'app');
    expect([steps >= 6, uncovered]).toEqual([true, []]);
  });
});

test("a program's link looks for the libraries of its libraries", () => {
  const app = new Sandbox(THREE_UNITS);
  app.write({
    'src/lib/answer.cpp': defines(
      'answer',
      '*zlibVersion()',
      `${directives('shared(true)', 'link(z)')}#include <zlib.h>`,
    ),
  });
  expect(audit(app, '.')).toEqual({ steps: 6, uncovered: [] });
});

test('it notices a file that only a wrapper reads', () => {
  const app = new Sandbox({ 'config.ini': CONFIG, 'src/main.cpp': prints(1), secret: '' });
  app.spy({ before: 'read line < secret; [ -e absent ]' });
  expect(audit(app, '.').uncovered).toEqual([`g++ looked for ${app.path('absent')}`, `g++ read ${app.path('secret')}`]);
});
