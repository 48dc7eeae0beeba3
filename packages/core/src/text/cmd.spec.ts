// The two readers here follow Microsoft's descriptions of cmd.exe and of the C runtime. The long tests use Wine's.
import fc from 'fast-check';
import { cmdCommands, cmdLine, nestedCmd, quoteForCmd } from './cmd';

const VARIABLES: Record<string, string> = { cd: 'C:\\here', OS: 'Windows & more', a: 'A' };

/** What cmd.exe hands to the one program of a line. It throws if the line has an operator. */
function throughShell(line: string): string {
  let expanded = '';
  for (let i = 0; i < line.length; i++) {
    const [all, name, part] = /^%(\w+)(:[^%]*)?%/.exec(line.slice(i)) ?? [];
    if (all && name in VARIABLES)
      [expanded, i] = [expanded + (part === ':~,' ? '' : VARIABLES[name]), i + all.length - 1];
    else expanded += line[i];
  }
  return expanded.replace(/"[^"]*"?|\^(.)|[&|<>]/g, (all, escaped) => {
    if (/^[&|<>]/.test(all)) throw new Error(`${all} is an operator in ${expanded}`);
    return escaped ?? all;
  });
}

function argumentsOf(line: string): string[] {
  const words: string[] = [];
  let [word, isOpen]: [string | undefined, boolean] = [undefined, false];
  for (let i = 0; i <= line.length; i++) {
    const slashes = /^\\+(?=")/.exec(line.slice(i))?.[0].length ?? 0;
    if (slashes)
      [word, i] = [
        (word ?? '') + '\\'.repeat(slashes >> 1) + (slashes % 2 ? '"' : ''),
        i + slashes - 1 + (slashes % 2),
      ];
    else if (line[i] === '"' && isOpen && line[i + 1] === '"') word += line[++i];
    else if (line[i] === '"') [word, isOpen] = [word ?? '', !isOpen];
    else if (i < line.length && (isOpen || line[i] !== ' ')) word = (word ?? '') + line[i];
    else if (word !== undefined) word = void words.push(word);
  }
  return words;
}

const text = fc
  .array(fc.constantFrom(...'a "\\%&|<>^()!/:=,'.split(''), '%OS%', '%a:A=b%'), { maxLength: 8 })
  .map((parts) => parts.join(''));
const SEEDED = { seed: 1, numRuns: 3000 };

test('every word reaches a program as it was, also through a batch file and through a second shell', () => {
  fc.assert(
    fc.property(fc.array(text, { maxLength: 3 }), (words) => {
      const line = cmdLine(['tools/run', ...words]);
      const expected = ['tools\\run', ...words];
      expect(argumentsOf(throughShell(line))).toEqual(expected);
      // A batch file's %* is searched for operators again, and not for variables.
      expect(argumentsOf(throughShell(throughShell(line).replaceAll('%', '\0')).replaceAll('\0', '%'))).toEqual(
        expected,
      );
      expect(argumentsOf(throughShell(throughShell(nestedCmd(line)).slice('cmd /d /s /c "'.length, -1)))).toEqual(
        expected,
      );
    }),
    SEEDED,
  );
});

test.each([
  ['run {x}', '$'],
  ['run --to={x}.txt', '--to=$.txt'],
  ['run dir\\{x}', 'dir\\$'],
  ['run "{x}"', '$'],
  ['run "a & dir\\{x} b"', 'a & dir\\$ b'],
])('a value stays text in %s', (command, expected) => {
  fc.assert(
    fc.property(text, (value) => {
      const line = command.replace('{x}', () => quoteForCmd(command, command.indexOf('{x}'), [value]));
      expect(argumentsOf(throughShell(line))).toEqual(['run', expected.replace('$', () => value)]);
    }),
    SEEDED,
  );
});

test('a word of several lines is refused', () => {
  expect(() => cmdLine(['run', 'a\nb'])).toThrow('cmd.exe cannot take a word of several lines');
});

test('the commands of some lines are found, with their paths', () => {
  const lines = '@call tools\\gen "a b" > out.txt 2>&1 && (cd sub & node "%~dp0x.js")\nrem not this\n%TOOL% a^&b';
  expect(cmdCommands(lines, { LANA_HERE: 'C:/tools', TOOL: 'py' })).toEqual([
    ['tools/gen', 'a b'],
    ['cd', 'sub'],
    ['node', 'C:/tools/x.js'],
    ['py', 'a&b'],
  ]);
});
