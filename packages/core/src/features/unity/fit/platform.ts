// Settles the `#if`s that ask for another system or compiler. Portable code has most of its macros and pragmas there.

/** Only a compiler defines these macros, and no flag but the target or the language changes them. */
const PLATFORM_MACRO =
  /^(?:__cplusplus|_WIN(?:32|64)|_MSC_VER|_AIX|__sun|__hpux|__(?:APPLE|MACH|CYGWIN|MSYS|MINGW(?:32|64)|ANDROID|EMSCRIPTEN|(?:Free|Net|Open)BSD|DragonFly|HAIKU|MVS|PASE|QNX|linux|clang|GNUC|BORLANDC|WATCOMC|IBMC|IBMCPP)__|__INTEL_COMPILER|__SUNPRO_CC?)$/;

/** The macros of a compiler that `holds` goes by. */
export function platformMacros(defined: readonly string[]): string[] {
  return defined.filter((name) => PLATFORM_MACRO.test(name)).sort();
}

/** Cuts at an operator, where it stands outside parentheses. */
function operands(text: string, operator: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const piece of text.split(/(\|\||&&|[()])/)) {
    depth += Number(piece === '(') - Number(piece === ')');
    if (piece === operator && depth === 0) parts.push('');
    else parts[parts.length - 1] += piece;
  }
  return parts;
}

/** Whether a condition is true where just these platform macros are `defined`; nothing if that depends on more. */
export function holds(condition: string, defined: readonly string[]): boolean | undefined {
  const text = condition.trim();
  if (text.includes('?') || text.length > 2000) return undefined;
  for (const [operator, decisive] of [
    ['||', true],
    ['&&', false],
  ] as const) {
    const parts = operands(text, operator);
    if (parts.length === 1) continue;
    const values = parts.map((part) => holds(part, defined));
    return values.includes(decisive) ? decisive : values.includes(undefined) ? undefined : !decisive;
  }
  // A macro that is not defined counts as 0.
  const [, compared = ''] = /^(\w+)\s*(?:>=?|==)\s*[1-9]\w*$/.exec(text) ?? [];
  if (PLATFORM_MACRO.test(compared) && !defined.includes(compared)) return false;
  const [, not, name] =
    /^(!?)\s*(?:defined\b\s*)?(\w+|\(\s*\w+\s*\))$/.exec(text) ?? /^(!?)\s*(\(.*\))$/s.exec(text) ?? [];
  if (name === undefined) return undefined;
  const known = name === '0' ? false : PLATFORM_MACRO.test(name) ? defined.includes(name) : undefined;
  const value = name.startsWith('(') ? (isEnclosed(name) ? holds(name.slice(1, -1), defined) : undefined) : known;
  return value === undefined ? undefined : value !== Boolean(not);
}

/** `(a) == (b)` starts and ends with a parenthesis too. */
function isEnclosed(text: string): boolean {
  let depth = 0;
  return [...text.slice(0, -1)].every((char) => (depth += Number(char === '(') - Number(char === ')')) > 0);
}
