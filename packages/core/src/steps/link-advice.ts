import { postOrder } from '../collections';
import { isLibrary, isProgram, type Unit } from '../model/project';
import type { Located, Problem } from '../problem';
import { isSource } from '../sources/languages';
import { didYouMean } from '../text/nearest';

/** As GNU's, LLVM's and Apple's linkers say it, then Apple's since Xcode 15 and zig's, then Microsoft's in any language. */
const NOT_FOUND =
  /(?:cannot find|unable to find library|library not found(?: for|:)) (?:-l)?:?([^\s:]+)|library '([^']+)'(?: not found| using strategy)|(?:LNK1(?:104|181)|could not open).*?([\w.+-]+)\.lib\b/g;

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
  const missing = [...output.matchAll(NOT_FOUND)].map((match) => match.slice(1).join(''));
  const libraries = unit.project.units.filter(isLibrary).map((other) => other.name);
  const problems: Problem[] = namesOf(unit)
    .filter(({ value }) => missing.includes(value.replace(/^whole:|^-l/, '')))
    .map(({ value, at }) => ({ at, message: `Library not found: ${value}${remedyFor(value, libraries)}` }));
  const leftOut =
    /undefined (?:reference|symbol)|LNK20(?:01|19)/i.test(output) && isProgram(unit) ? unit.project.units : [];
  const used = new Set(leftOut.flatMap(({ sources }) => sources));
  for (const { name, at, excluded } of leftOut) {
    const files = excluded.filter((file) => isSource(file) && !used.has(file));
    const message = `${name} excludes ${files.slice(0, 3).join(', ')}, which no program then gets. One that needs such a file must name it in its sources.`;
    if (files.length > 0) problems.push({ at, message, warning: true });
  }
  if (
    /undefined (?:reference to .|symbol: _?)(?:main|WinMain)\b|^ +"?_main"?, referenced from|LNK1561|subsystem must be defined/m.test(
      output,
    )
  ) {
    const remedy =
      'Give a library kind(static) or kind(shared); a source with no directives is linked into every program.';
    problems.push({ at: unit.at, message: `${unit.name} is built as a program, but has no main. ${remedy}` });
  }
  return problems;
}
