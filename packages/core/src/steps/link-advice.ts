import { isProgram, type Unit } from '../model/project';
import type { Problem } from '../problem';
import { didYouMean } from '../text/nearest';

/** Traces a linker's complaint to the directive behind it, for the mistakes that only a link can show. */
export function adviceOnLink(unit: Unit, output: string): Problem[] {
  const missing = [
    ...output.matchAll(/(?:cannot find|unable to find library|library not found(?: for|:)) (?:-l)?:?([^\s:]+)/g),
  ].map(([, name]) => name);
  const libraries = unit.project.units.filter((other) => !isProgram(other)).map((other) => other.name);
  const problems = unit.wanted.link
    .filter(({ value }) => missing.includes(value))
    .map(({ value, at }) => ({
      at,
      message: `Library not found: ${value}${didYouMean(value, libraries, '. Install it, or add its folder to lib_search_paths.')}`,
    }));
  if (/undefined (?:reference to .|symbol: )(?:main|WinMain)\b/.test(output)) {
    const remedy =
      'Give a library kind(static) or kind(shared); a source with no directives is linked into every program.';
    problems.push({ at: unit.at, message: `${unit.name} is built as a program, but has no main. ${remedy}` });
  }
  return problems;
}
