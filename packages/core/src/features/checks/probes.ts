// The small programs that answer checks. None is run, so they work for any target.
import type { Check } from '../../config/declared';
import { Flags } from '../../flags/flags';
import { languageOf, type Language } from '../../sources/languages';

export interface Probe {
  language: Language;
  /** The program, or the user's file that holds it. */
  source: { text: string } | { file: string };
  flags: string[];
  links: boolean;
}

const MAIN = 'int main(void) { return 0; }\n';
const SIZE_DIGITS = 10;
export const SIZE_NOTE = new RegExp(`sizeof=(\\d{${SIZE_DIGITS}})`);

function includes(headers: string[]): string {
  return headers.map((header) => `#include <${header}>\n`).join('');
}

/** With headers the function must be declared, or be a macro. Without, it only has to link. */
function functionText({ subject, headers }: Check): string {
  if (headers.length === 0)
    return `#ifdef __cplusplus\nextern "C"\n#endif\nchar ${subject}(void);\nint main(void) { return ${subject}(); }\n`;
  const [open, close] = subject.includes(':') ? ['', ''] : [`#ifndef ${subject}\n`, '#endif\n'];
  return `${includes(headers)}int main(int count, char** words) {\n${open}  return ((int*)(&${subject}))[count];\n${close}  return 0;\n}\n`;
}

/** The size is spelt out in the object's data. */
function sizeText({ subject, headers }: Check): string {
  const usual = ['stddef.h', 'stdint.h', 'sys/types.h'].map(
    (name) => `#if __has_include(<${name}>)\n#include <${name}>\n#endif\n`,
  );
  const digits = Array.from(
    { length: SIZE_DIGITS },
    (_, n) => `(char)('0' + sizeof(${subject}) / ${10 ** (SIZE_DIGITS - 1 - n)} % 10)`,
  );
  return `${usual.join('')}${includes(headers)}char size_note[] = {'s', 'i', 'z', 'e', 'o', 'f', '=', ${digits.join(', ')}, 0};\n`;
}

function flagProbe({ flags }: Check): Omit<Probe, 'language'> {
  // GCC takes any -Wno-x in silence, so the warning itself is tried.
  const tried = flags.map((flag) => flag.replace(/^-Wno-(?!error$)/, '-W'));
  const links = new Flags(flags).options.some(
    ({ reader, role, links, steers }) =>
      reader === 'linker' || ['library', 'linker', 'static'].includes(role) || (links && !steers),
  );
  // Some warnings are refused without those that Lana always turns on.
  const strict = [
    '-Wall',
    '-Wextra',
    '-Werror',
    ...(flags.some((flag) => /^-(?:Wl|z)/.test(flag)) ? ['-Wl,--fatal-warnings'] : []),
  ];
  return { source: { text: MAIN }, flags: [...strict, ...tried], links };
}

/** The probes of a check, of which one must succeed. `hasMain` is for the file of a `compiles`. */
export function probesOf(check: Check, hasMain: boolean): Probe[] {
  const { kind, subject, headers, flags } = check;
  const looksCxx = check.cxx || /::|</.test(subject) || headers.some((header) => !header.endsWith('.h'));
  const language = looksCxx ? 'c++' : 'c';
  // A header or a flag that only C++ takes is there all the same. But C++ declares more functions and types than C sees.
  const either: Language[] = looksCxx ? ['c++'] : ['c', 'c++'];
  if (kind === 'flag') return either.map((one) => ({ ...flagProbe(check), language: one }));
  if (kind === 'header')
    return either.map((one) => ({ language: one, source: { text: includes(headers) + MAIN }, flags, links: false }));
  if (kind === 'sizeof') return [{ language, source: { text: sizeText(check) }, flags, links: false }];
  if (kind === 'function')
    return [{ language, source: { text: functionText(check) }, flags: ['-fno-builtin', ...flags], links: true }];
  const own = check.cxx ? 'c++' : (languageOf(subject) ?? 'c');
  const strict = own === 'c' ? ['-Werror=implicit-function-declaration'] : [];
  return [{ language: own, source: { file: subject }, flags: [...strict, ...flags], links: hasMain }];
}
