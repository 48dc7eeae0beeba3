import { postOrder } from '../collections';
import { isProgram, type Unit } from '../model/project';
import type { Located, Problem } from '../problem';
import { didYouMean } from '../text/nearest';

/** All the names that can have put a `-l` on a unit's link line. */
function namesOf(unit: Unit): Located<string>[] {
  return postOrder([unit], (one) => one.dependencies.map((edge) => edge.unit)).flatMap(({ wanted, project }) => {
    const at = project.settings.places.libraries ?? { file: project.config.file };
    return [...wanted.link, ...project.settings.libraries.map((value) => ({ value, at }))];
  });
}

function remedyFor(name: string, units: string[]): string {
  if (name.includes(';')) return '. Separate the names with commas or spaces.';
  const bare = /^lib([^.]+)$/.exec(name)?.[1];
  if (bare) return `. The linker adds the "lib" itself, so write ${bare}.`;
  return didYouMean(name, units, '. Install it, or add its folder to lib_search_paths.');
}

/** Traces a linker's complaint to the directive behind it, for the mistakes that only a link can show. */
export function adviceOnLink(unit: Unit, output: string): Problem[] {
  const missing = [
    ...output.matchAll(/(?:cannot find|unable to find library|library not found(?: for|:)) (?:-l)?:?([^\s:]+)/g),
  ].map(([, name]) => name);
  const libraries = unit.project.units.filter((other) => !isProgram(other)).map((other) => other.name);
  const problems = namesOf(unit)
    .filter(({ value }) => missing.includes(value.replace(/^whole:|^-l/, '')))
    .map(({ value, at }) => ({ at, message: `Library not found: ${value}${remedyFor(value, libraries)}` }));
  if (/undefined (?:reference to .|symbol: )(?:main|WinMain)\b/.test(output)) {
    const remedy =
      'Give a library kind(static) or kind(shared); a source with no directives is linked into every program.';
    problems.push({ at: unit.at, message: `${unit.name} is built as a program, but has no main. ${remedy}` });
  }
  return problems;
}
