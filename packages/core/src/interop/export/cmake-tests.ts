// A test unit as a test of CTest's.
import { host } from '../../host';
import { SCRATCH, type TestSettings, type Unit } from '../../model/project';
import { join } from '../../paths';
import type { Problem } from '../../problem';
import type { CustomCommands } from './cmake-commands';
import type { CMakeNames } from './cmake-names';
import type { ExportPlaces } from './cmake-places';
import { scriptForm } from './cmake-scripts';
import { BUILD_FOLDER, call, OUTPUT_FOLDER, quoted } from './cmake-text';

const CLASSES: Record<string, string> = { d: '0-9', s: ' \t\r\n\f\v', w: 'A-Za-z0-9_', n: '\n', r: '\r', t: '\t' };
const TOKEN = /\[(?:\\.|[^\]\\])*\]|\\.|\(\?.?|[*+?]\?|\{\d[\d,]*\}|./gs;

function inBrackets(token: string): string | undefined {
  const escapes = token.match(/(?<=\\)./gs) ?? [];
  if (/^\[\^?\]$/.test(token) || escapes.some((char) => !CLASSES[char] && /[\w\]\\^-]/.test(char))) return undefined;
  return token.replace(/\\(.)/gs, (_, char: string) => CLASSES[char] ?? char);
}

function translated(token: string): string | undefined {
  if (token.startsWith('[')) return inBrackets(token);
  if (/^\\\w/.test(token)) {
    const letter = token.charAt(1);
    if (/[DSW]/.test(letter)) return `[^${CLASSES[letter.toLowerCase()]}]`;
    return CLASSES[letter] && `[${CLASSES[letter]}]`;
  }
  // Only whether it matches counts, so a lazy repeat may be a greedy one.
  if (token === '(?:' || /^[*+?]\?$/.test(token)) return token.charAt(0);
  return /^(?:\(\?|\{\d)/.test(token) ? undefined : token;
}

/** A regular expression in CMake's dialect, which has no `\d`, `\b` or `{n}`. Nothing if it cannot be said there. */
function cmakePattern(source: string): string | undefined {
  const tokens = source.match(TOKEN)?.map(translated) ?? [];
  return tokens.includes(undefined) ? undefined : tokens.join('');
}

export class CTests {
  constructor(
    private readonly places: ExportPlaces,
    private readonly names: CMakeNames,
    private readonly commands: CustomCommands,
    private readonly warnings: Problem[],
  ) {}

  /** No lines for a unit that is no test. */
  of(unit: Unit): string[] {
    const { project, name, test, at } = unit;
    if (!test) return [];
    const { dir, timeout, fails, prints, neverPrints } = test;
    const isScratch = dir?.value === SCRATCH;
    const from = join(project.root, dir?.value ?? '.');
    const folder = quoted(isScratch ? `${BUILD_FOLDER}/scratch/${name}` : this.places.ofAny(from));
    const [wanted, unwanted] = [prints, neverPrints].map((source) =>
      source === undefined ? '' : cmakePattern(source),
    );
    const isLost = wanted === undefined || unwanted === undefined;
    const message = `CMake cannot read this test's pattern, so ${name} is disabled there.`;
    if (isLost) this.warnings.push({ at, warning: true, message });
    const properties = [
      ...(isLost ? ['DISABLED ON'] : []),
      ...(timeout ? [`TIMEOUT ${timeout}`] : []),
      ...(fails ? ['WILL_FAIL ON'] : []),
      ...(wanted ? [`PASS_REGULAR_EXPRESSION ${quoted(wanted)}`] : []),
      ...(unwanted ? [`FAIL_REGULAR_EXPRESSION ${quoted(unwanted)}`] : []),
    ];
    const { before, command } = this.commandOf(unit, test, from);
    return [
      ...before,
      ...call('file', ['MAKE_DIRECTORY'], isScratch ? [folder] : []),
      ...call('add_test', ['NAME', quoted(name), 'WORKING_DIRECTORY', folder, 'COMMAND'], command),
      ...call('set_tests_properties', [quoted(name), 'PROPERTIES'], properties),
    ];
  }

  /** An IDE can debug a test only if that starts its program directly. Words that CMake might misread go into a script. */
  private commandOf(
    unit: Unit,
    { program, args, env }: TestSettings,
    from: string,
  ): { before: string[]; command: string[] } {
    const { places, names } = this;
    const own = program ? program.unit : unit;
    const other = program?.script ? places.of(join(unit.project.root, program.script)) : (program?.value ?? '');
    const line = args.map(host.shell.word).join(' ');
    const isPlain = (word: string): boolean => /^[\w./+=:,-]+$/.test(word) && !/^[A-Z_]+$/.test(word);
    if (env.length === 0 && args.every(isPlain) && places.inCommand(line, from) === line)
      return { before: [], command: [own ? names.targetOf(own) : quoted(other), ...args] };
    const { file, writing } = this.commands.script(scriptForm().test(env, args), from);
    const path = own ? `"$<TARGET_FILE:${names.targetOf(own)}>"` : quoted(other);
    return { before: [writing], command: [...scriptForm().runner, file, quoted(OUTPUT_FOLDER), path] };
  }
}
