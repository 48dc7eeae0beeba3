import { execFileSync } from 'node:child_process';
import { substitute } from '../host/processes';
import { NAMING_PLACEHOLDER } from './shell';

const VALUE = `a  'b' "c" $HOME \`d\` \\e) *`;

test.each([
  `printf %s {x}`,
  `printf %s '{x}'`,
  `printf %s "{x}"`,
  `printf %s "$(printf %s {x})"`,
  `printf %s "$(printf %s "{x}")"`,
  `printf %s "$( (printf '' ')' >&2) 2>&-; printf %s '{x}')"`,
  `printf %s "$(true){x}"`,
  'y=`printf %s {x}`; printf %s "$y"',
  'printf %s "`printf %s {x}`"',
  `: it\\'s; printf %s {x}; : it\\'s`,
  `(: # it's\n) && printf %s {x} # it's`,
])('a value stays text in %s', (command) => {
  const line = substitute(command, NAMING_PLACEHOLDER, () => VALUE);
  for (const shell of ['sh', 'bash']) expect(execFileSync(shell, ['-c', line], { encoding: 'utf8' })).toBe(VALUE);
});
