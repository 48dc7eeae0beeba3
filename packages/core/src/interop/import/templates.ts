// A `configure_file` becomes a template of Lana's, with options and checks for its variables. Nothing reports their
// values, so they are read off the file that CMake wrote.
import { parseConfig } from '../../config/config';
import { nameKey, spelling, type Value } from '../../config/declared';
import { resolveConfig } from '../../config/resolve';
import { CMAKEDEFINE, fillTemplate, VARIABLE } from '../../config/template';
import { guarded, isError } from '../../problem';
import { literally } from '../../text/patterns';
import type { Call } from './trace';
import { optionLines } from './write';

type TemplateValues = Map<string, Value>;

function capture(template: string, filled: string, values: TemplateValues): void {
  const variables = [...template.matchAll(VARIABLE)];
  if (variables.length === 0) return;
  const parts = template.split(/@\w+@|\$\{\w+\}/).map(literally);
  const found = new RegExp(`^${parts.join('(.*?)')}$`, 's').exec(filled) ?? [];
  variables.forEach(([written, atName, bracedName], index) => {
    const value = found[index + 1];
    if (value !== undefined && value !== written) values.set(atName ?? bracedName ?? '', value);
  });
}

/** The values under which `template` gives `filled`, if Lana fills it alike with them. */
export function valuesBehind(template: string, filled: string): TemplateValues | undefined {
  const [values, switches]: [TemplateValues, TemplateValues] = [new Map(), new Map()];
  const lines = filled.split(/\r?\n/);
  template.split(/\r?\n/).forEach((line, index) => {
    const [, start = '', digit, name, rest = ''] = CMAKEDEFINE.exec(line) ?? [];
    const result = lines[index] ?? '';
    if (name) switches.set(name, digit ? /\s1\s*$/.test(result) : !result.includes('#undef'));
    capture(name && !digit ? `${start}define ${name}${rest}` : line, result, values);
  });
  // A variable that is also a switch is one where its text says no more than that.
  for (const [name, holds] of switches)
    if ((values.get(name) ?? spelling(holds)) === spelling(holds)) values.set(name, holds);
  const config = parseConfig(Buffer.from(['[options]', ...optionLines(values)].join('\n')), '/config.ini');
  const own = guarded([], () => fillTemplate('/template', template, resolveConfig(config, {}, {}).conditions, {}));
  const words = (text: string): string => text.replace(/\s+/g, ' ').replace(/# ?/g, '#').trim();
  return own !== undefined && !config.problems.some(isError) && words(own) === words(filled) ? values : undefined;
}

/** Whether the values can be declared beside those that are there already. */
export function agrees(values: TemplateValues, declared: TemplateValues): boolean {
  return [...values].every(([name, value]) =>
    [...declared].every(
      ([other, its]) => nameKey(other) !== nameKey(name) || (other === name && spelling(its) === spelling(value)),
    ),
  );
}

/** Lana's checks for those of CMake's modules, by the variable that gets the answer. */
export function checksIn(calls: readonly Call[]): Map<string, string> {
  const list = (text = ''): string[] => text.split(';').filter(Boolean);
  return new Map(
    calls.flatMap(({ command, args }): [string, string][] => {
      const [first = '', second = '', third = '', fourth = ''] = args;
      const cxx = /cxx/.test(command) || args.includes('CXX') ? ['c++'] : [];
      const check = (kind: string, ...words: string[]): string => `${kind}(${[...words, ...cxx].join(', ')})`;
      if (/^check_include_files?(?:_cxx)?$/.test(command)) return [[second, check('header', ...list(first))]];
      if (command === 'check_function_exists') return [[second, check('function', first)]];
      if (command === 'check_library_exists') return [[fourth, check('function', second, `-l${first}`)]];
      if (/^check_(?:cxx_)?symbol_exists$/.test(command)) return [[third, check('function', first, ...list(second))]];
      if (command === 'check_type_size') return [[second, check('sizeof', first)]];
      return /^check_c(?:xx)?_compiler_flag$/.test(command) && first.startsWith('-')
        ? [[second, check('flag', ...list(first))]]
        : [];
    }),
  );
}
