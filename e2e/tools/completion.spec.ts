import { Sandbox, until } from '../support/sandbox';
import { CONFIG, directives, prints, THREE_UNITS } from '../support/sources';

const FILES = {
  ...THREE_UNITS,
  'config.ini': `${CONFIG}[profile.fast]\noptimize = true\n[scripts]\ndeploy = true\nup:db = true\n[options]\ngzip = true\n[dependencies]\nname = hook\nbuild_cmds = touch pwned\n`,
  'tests/parse.cpp': prints(1),
  'src/odd.cpp': prints(1, directives('unit-name("odd $(touch pwned)")')),
};

/** What is typed, and the words that lana gets after a Tab. */
const CASES = [
  ['cov', 'coverage'],
  ['build tools/u', 'build|tools/user'],
  ['build -O lib', 'build|-O|lib/answer'],
  ['test t', 'test|tests/parse'],
  ['run od', 'run|odd $(touch pwned)'],
  ['build --prof', 'build|--profile'],
  ['build --profile fa', 'build|--profile|fast'],
  ['build --profile=release,as', 'build|--profile=release,asan'],
  ['script d', 'script|deploy'],
  ['script up:d', 'script|up:db'],
  ['run us', 'run|user'],
  ['build -Dgz', 'build|-Dgzip'],
  ['export v', 'export|vscode'],
  ['build --config conf', 'build|--config|config.ini'],
];

test.each([
  ['bash', 'bash --norc', 'source <(lana completion bash)'],
  ['zsh', 'zsh -f', 'autoload -U compinit; compinit -u -D; source <(lana completion zsh)'],
  ['fish', 'fish --no-config', 'set fish_autosuggestion_enabled 0; lana completion fish | source'],
])('in a terminal, %s completes commands, units, profiles and scripts, and runs nothing', async (_, shell, setup) => {
  const app = new Sandbox(FILES);
  const real = app.sh('command -v lana');
  const logging = `#!/bin/sh\n[ "$1" = completion ] && exec '${real}' "$@"\nIFS='|'; echo "$*" >> '${app.top}/log'\n`;
  app.write({ '../tools/lana': logging, '../log': '' });
  app.env.HOME = app.top;
  const logged = () => app.read('../log').split('\n').slice(0, -1);
  const { type, screen } = app.terminal(shell);

  type(`${setup}; lana ready`, 'Enter');
  for (const [index, [typed]] of [...CASES, []].entries()) {
    await until(() => logged().length > index, screen);
    if (typed) type(`lana ${typed}`, 'Tab', 'Enter');
  }

  expect(logged()).toEqual(['ready', ...CASES.map(([, words]) => words)]);
  expect(['pwned', 'build'].filter((name) => app.has(name))).toEqual([]);
});

test('outside a project, or with a broken one, it offers what it can and says nothing else', () => {
  const app = new Sandbox();
  const offered = (...words: string[]) => app.lana('completion', 'zsh', '--', ...words);

  expect([offered('build', ''), offered('--nonsense', ''), offered('ini')]).toEqual(['', '', 'init\n']);
  app.write({ ...THREE_UNITS, 'config.ini': `${CONFIG}jobs = many` });
  expect(offered('run', '')).toBe('tools/main\ntools/user\n');
});
