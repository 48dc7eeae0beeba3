// The ways in which the second source of a pair would find a macro otherwise than it does alone.
import { unique } from '../collections';
import type { Footprint } from './footprint';
import { same, type Pair } from './pair';
import type { SystemMacros } from './system-macros';

/** Those that have set a macro when a source has ended. The group undoes the source's own. */
function withoutSource({ source }: Footprint, setters: string[]): string[] {
  return setters.filter((path) => path !== source.path);
}

/** A header of both is read once, as the first source has it. */
function inSharedHeader(pair: Pair, macros: string[]): string | undefined {
  const { first, second, shared } = pair;
  for (const file of shared) {
    const theirs = second.expects(file);
    const [macro] = first.expects(file).find(([, setters], i) => !same(setters, theirs[i]?.[1] ?? [])) ?? [];
    if (macro) return macro;
  }
  return macros.find((macro) =>
    pair.spelling(macro).some((file) => {
      const [one = [], other = []] = [first, second].map((print) =>
        print.ownSetters(macro, print.visits.get(file)?.end),
      );
      return shared.has(file) && !same(one, other);
    }),
  );
}

function inCondition({ first, second, exposed }: Pair): string | undefined {
  for (const file of exposed) {
    // A header without a guard sets its macros anew for each source.
    const isNew = (setter: string, setters: string[]): boolean =>
      !setters.includes(setter) && (setter !== file.path || file.guarded);
    const changed = second
      .expects(file)
      .find(([macro, setters]) => withoutSource(first, first.setters(macro)).some((setter) => isNew(setter, setters)));
    if (changed) return changed[0];
  }
  return undefined;
}

function inCode(pair: Pair): string | undefined {
  const { first, second, exposed } = pair;
  return [...first.macros.keys()].find((macro) =>
    pair.spelling(macro).some((file) => {
      const own = second.ownSetters(macro, second.visits.get(file)?.end);
      return exposed.has(file) && withoutSource(first, first.ownSetters(macro)).some((setter) => !own.includes(setter));
    }),
  );
}

/** A setting such as `_GNU_SOURCE` or `NDEBUG`. */
function inSystemHeader({ first, second }: Pair, macros: string[], system: SystemMacros): string | undefined {
  const stateAt = (print: Footprint, macro: string, time?: number): string[] =>
    withoutSource(print, print.ownSetters(macro, time));
  return macros.find((macro) =>
    [...second.system].some(([header, time]) => {
      if (!system.does(header, 'tests', macro)) return false;
      const wanted = stateAt(second, macro, time);
      // Unlike the others, this one is read anew each time.
      const earlier = macro === 'NDEBUG' ? undefined : first.system.get(header);
      if (earlier !== undefined) return !same(stateAt(first, macro, earlier), wanted);
      const [, firstTest] = [...first.system].find(([other]) => system.does(other, 'tests', macro)) ?? [];
      if (firstTest !== undefined && !same(stateAt(first, macro, firstTest), wanted)) return true;
      return stateAt(first, macro).some((setter) => !wanted.includes(setter));
    }),
  );
}

/** The name of such a macro. */
export function macroConflict(pair: Pair, system: SystemMacros): string | undefined {
  const macros = unique([...pair.first.macros.keys(), ...pair.second.macros.keys()]);
  return inSharedHeader(pair, macros) ?? inCondition(pair) ?? inCode(pair) ?? inSystemHeader(pair, macros, system);
}
