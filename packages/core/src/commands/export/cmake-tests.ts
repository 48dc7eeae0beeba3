// A test unit as a test of CTest's.
import { artifactOf } from '../../model/outputs';
import { SCRATCH, type Unit } from '../../model/project';
import { join } from '../../paths';
import { BUILD_FOLDER, call, quoted, type Places } from './cmake-text';

const CLASSES: Record<string, string> = { d: '[0-9]', s: '[ \t\r\n]', w: '[A-Za-z0-9_]', n: '\n', t: '\t', '/': '/' };

/** CMake's regular expressions have no classes such as `\d`. */
function pattern(source: string): string {
  return quoted(source.replace(/\\(.)/g, (all, letter: string) => CLASSES[letter] ?? all));
}

/** `targetOf` gives the name of a unit's target. */
export function cmakeTest(unit: Unit, places: Places, targetOf: (unit: Unit) => string): string[] {
  const { project, name, test } = unit;
  if (!test) return [];
  const { root, units } = project;
  const { program, args, env, dir, timeout, fails, prints, neverPrints } = test;
  const own = program ? program.unit : unit;
  const command = own
    ? targetOf(own)
    : quoted(program?.script ? places.of(join(root, program.script)) : (program?.value ?? ''));
  const from = join(root, dir?.value ?? '.');
  const folder = dir?.value === SCRATCH ? `${BUILD_FOLDER}/scratch/${name}` : places.ofAny(from);
  const products = units.map((one) => join(root, artifactOf(one).path));
  const moved = (word: string): string =>
    products.includes(join(from, word || '.')) ? places.ofOutput(join(from, word)) : word;
  const properties = [
    ...(env.length > 0 ? [`ENVIRONMENT "${env.map((one) => quoted(one).replace(/^"|"$/g, '')).join(';')}"`] : []),
    ...(timeout ? [`TIMEOUT ${timeout}`] : []),
    ...(fails ? ['WILL_FAIL ON'] : []),
    ...(prints ? [`PASS_REGULAR_EXPRESSION ${pattern(prints)}`] : []),
    ...(neverPrints ? [`FAIL_REGULAR_EXPRESSION ${pattern(neverPrints)}`] : []),
  ];
  return [
    ...call('file', ['MAKE_DIRECTORY'], dir?.value === SCRATCH ? [quoted(folder)] : []),
    ...call(
      'add_test',
      ['NAME', quoted(name), 'WORKING_DIRECTORY', quoted(folder), 'COMMAND'],
      [command, ...args.map(moved).map(quoted)],
    ),
    ...call('set_tests_properties', [quoted(name), 'PROPERTIES'], properties),
  ];
}
