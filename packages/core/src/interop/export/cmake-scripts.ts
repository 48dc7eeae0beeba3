// The scripts that an exported CMakeLists.txt runs, in the host's shell. Each gets the folder of the outputs as its
// first argument, and a test's gets the program as its second.
import { host } from '../../host';
import { cmd, sh, type Shell } from '../../host/shells';
import { cmdText } from '../../text/cmd';
import { shellLine, shellQuote } from '../../text/shell';

interface ScriptForm {
  ending: string;
  /** The words that stand before the script. */
  runner: string[];
  text(line: string): string;
  /** A path below the folder of the outputs. */
  output(below: string): string;
  /** The line that starts a test's program. */
  test(env: readonly string[], args: readonly string[]): string;
}

const FORMS: Record<Shell['name'], ScriptForm> = {
  sh: {
    ending: '.sh',
    runner: ['sh'],
    text: (line) => `LANA_OUT=$1\n${line}\n`,
    output: (below) => `"$LANA_OUT"${shellQuote(below)}`,
    test: (env, args) =>
      `${env.map((setting) => `export ${shellLine([setting])}; `).join('')}exec "$2" ${sh.line(args)}`,
  },
  cmd: {
    ending: '.cmd',
    runner: [],
    text: (line) =>
      `@echo off\nsetlocal\nset "LANA_OUT=%~f1"\nset "LANA_PROGRAM=%~f2"\n${cmd.forMake.recipe(cmd.nested(line))}\n`,
    output: (below) => `"%LANA_OUT%${cmd.path(below)}"`,
    test: (env, args) =>
      [
        ...env.map((setting) => `set ${cmdText(setting)}&& `),
        '"%LANA_PROGRAM%"',
        ...args.map((word) => ` ${cmd.word(word)}`),
      ].join(''),
  },
};

export function scriptForm(): ScriptForm {
  return FORMS[host.shell.name];
}
