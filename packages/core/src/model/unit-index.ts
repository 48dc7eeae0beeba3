import { groupBy, remember } from '../collections';
import { basename, relative } from '../paths';
import { LanaError } from '../problem';
import { didYouMean } from '../text/nearest';
import { isLibrary, type Project, type Unit } from './project';

const LIBRARY_SUFFIX = /\.(?:so|a|dylib|dll|node)$/;

const indexes = new WeakMap<Project, Map<string, Unit[]>[]>();

/** The units by full name, then by the names that need not be unique: the last part, the Nx form, the output. */
function indexOf(project: Project): Map<string, Unit[]>[] {
  return remember(indexes, project, () => {
    const short = new Map<string, Unit[]>();
    for (const unit of project.units) {
      const out = relative(project.settings.bin_dir, unit.out).replace(LIBRARY_SUFFIX, '');
      const prefixed = project.settings.lib_prefix && isLibrary(unit) ? [`lib${basename(out)}`] : [];
      const aliases = [basename(unit.name), unit.name.replaceAll('/', '-'), out, basename(out), ...prefixed];
      for (const alias of new Set(aliases)) remember(short, alias, () => []).push(unit);
    }
    return [groupBy(project.units, ({ name }) => name), short];
  });
}

/** The unit that `name` means: `lib/cli`, `cli` and `cli.so` are all `lib/cli`, unless that is ambiguous. */
export function findUnit(project: Project, name: string, fits: (unit: Unit) => boolean = () => true): Unit | undefined {
  for (const spelling of new Set([name, name.replace(LIBRARY_SUFFIX, '')])) {
    for (const [tier, index] of indexOf(project).entries()) {
      const library = (unit: Unit): boolean => ['shared', 'static', 'module'].includes(unit.kind);
      const matches = (index.get(spelling) ?? []).filter((unit) => fits(unit) && (spelling === name || library(unit)));
      if (tier > 0 && matches.length > 1) {
        const names = matches.slice(0, 5).map((unit) => unit.name);
        throw new LanaError(`${name} is ambiguous: write ${names.join(' or ')}`);
      }
      if (matches[0]) return matches[0];
    }
  }
  return undefined;
}

const hintsGiven = new WeakMap<Project, number>();
/** Each hint searches every name, which would be quadratic in a project where thousands are wrong. */
const MOST_HINTS = 100;

export function suggestUnit(project: Project, name: string): string {
  const given = hintsGiven.get(project) ?? 0;
  hintsGiven.set(project, given + 1);
  const names = given < MOST_HINTS ? project.units.map((unit) => unit.name) : [];
  return didYouMean(name.replace(LIBRARY_SUFFIX, ''), names, ' (lana list shows the units)');
}

/** `findUnit`, for a name from the command line. */
export function requireUnit(project: Project, name: string, fits?: (unit: Unit) => boolean): Unit {
  const unit = (fits && findUnit(project, name, fits)) ?? findUnit(project, name);
  const [own, when] = (!unit && [...project.absent].find(([one]) => one === name || basename(one) === name)) || [];
  if (when) throw new LanaError(`${own} is left out, since ${when.value} does not hold.`, when.at);
  if (!unit) throw new LanaError(`Unit not found: ${name}${suggestUnit(project, name)}`);
  return unit;
}
