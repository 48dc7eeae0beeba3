// The text of the files that `config_header` and `configure` ask for.
import { LanaError, type Problem } from '../problem';
import { nearest, didYouMean } from '../text/nearest';
import type { Conditions } from './conditions';
import { declaredNames, isTrue, nameKey, spelling, type Value } from './declared';

/** A macro in lower case would clash with the program's own names. */
function macroOf(name: string): string {
  return (/[A-Z]/.test(name) ? name : name.toUpperCase()).replaceAll('-', '_');
}

function definitionOf(macro: string, value: Value): string[] {
  if (value === false) return [`/* #undef ${macro} */`];
  const text = spelling(value);
  if (/^-?(?:0[0-7]*|[1-9]\d*|0x[\da-f]+)u?l{0,2}$/i.test(text)) return [`#define ${macro} ${text}`];
  // The preprocessor cannot compare strings.
  const flag = /^[A-Za-z]\w*$/.test(text) ? [`#define ${macro}_${text.toUpperCase()} 1`] : [];
  return [`#define ${macro} "${text.replace(/["\\]|(?<=\?)\?/g, '\\$&').replaceAll('\n', '\\n')}"`, ...flag];
}

/** The header needs no guard, since a macro may be defined twice alike. */
export function configHeader(conditions: Conditions): string {
  const lines = declaredNames(conditions.vocabulary).flatMap((name) =>
    definitionOf(macroOf(name), conditions.valueOf(name) ?? false),
  );
  return ['/* Written by Lana, from the options and checks in config.ini. */', ...lines, ''].join('\n');
}

export const CMAKEDEFINE = /^(.*?#[ \t]*)cmakedefine(01)?[ \t]+(\w+)(.*)$/s;
export const VARIABLE = /@(\w+)@|\$\{(\w+)\}/g;

/** Fills a template as CMake's `configure_file` does. `builtIn` are the names that need no declaration. */
export function fillTemplate(
  file: string,
  text: string,
  conditions: Conditions,
  builtIn: Record<string, string>,
  warnings: Problem[] = [],
): string {
  const names = declaredNames(conditions.vocabulary);
  const used = new Set(text.match(/\w+/g)?.map(nameKey));
  const unused = names.filter((one) => !used.has(nameKey(one)));
  const valueOf = (name: string): Value | undefined =>
    conditions.valueOf(name) ?? (Object.hasOwn(builtIn, name) ? builtIn[name] : undefined);
  const fillLine = (line: string, index: number): string => {
    const at = { file, line: index + 1 };
    const fill = (part: string): string =>
      part.replace(VARIABLE, (all, atName?: string, bracedName?: string) => {
        const value = valueOf(atName ?? bracedName ?? '');
        if (value !== undefined || !atName) return value === undefined ? all : spelling(value);
        const hint = didYouMean(atName, names, '. Declare it under [options] in config.ini.');
        throw new LanaError(`Unknown option or check: ${atName}${hint}`, at);
      });
    const [, start = '', digit, name, rest = ''] = CMAKEDEFINE.exec(line) ?? [];
    if (!name) return fill(line);
    const value = valueOf(name);
    // Templates list far more than one build declares, and that is false. But a near miss may be a slip.
    const meant = value === undefined && nearest(name, unused, 2);
    const message = `${name} is not declared, so it is false (did you mean ${meant}?). If that is right, add ${name} = false under [options].`;
    if (meant) warnings.push({ at, warning: true, message });
    const holds = isTrue(value ?? false) && !/^(?:n|ignore|(?:.*-)?notfound)$/i.test(String(value));
    if (digit) return `${start}define ${name} ${Number(holds)}${fill(rest)}`;
    return holds ? `${start}define ${name}${fill(rest)}` : `/* #undef ${name} */`;
  };
  return text.split('\n').map(fillLine).join('\n');
}
