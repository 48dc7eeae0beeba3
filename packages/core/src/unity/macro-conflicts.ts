// The ways in which the second source of a pair would find a macro otherwise than it does alone.
import { unique } from '../collections';
import type { Footprint } from './footprint';
import type { OwnFile } from './own-files';
import { same, type Pair } from './pair';
import type { SystemMacros } from './system-macros';

/** Those that have set a macro when a source has ended. The group undoes the source's own. */
function withoutSource({ source }: Footprint, setters: string[]): string[] {
  return setters.filter((path) => path !== source.path);
}

/** A header of both is read once, as the first source has it. */
function inSharedHeader({ first, second, shared }: Pair): string | undefined {
  const file = [...shared].find((one) => first.setting(one) !== second.setting(one));
  if (!file) return undefined;
  const [one = [], other = []] = [first, second].map((print) => print.setting(file).split('\n').filter(Boolean));
  const differing = one.find((line) => !other.includes(line)) ?? other.find((line) => !one.includes(line)) ?? one[0];
  return differing?.split(' ')[0];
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
  const isLeft = (macro: string, file: OwnFile): boolean => {
    const own = second.ownSetters(macro, second.visits.get(file)?.end);
    return withoutSource(first, first.ownSetters(macro)).some((setter) => !own.includes(setter));
  };
  for (const file of exposed)
    for (const word of file.words) if (first.macros.has(word) && isLeft(word, file)) return word;
  return undefined;
}

/** A setting such as `_GNU_SOURCE` or `NDEBUG`. */
function inSystemHeader({ first, second }: Pair, system: SystemMacros): string | undefined {
  const macros = unique(
    [...first.macros.keys(), ...second.macros.keys()].filter(system.filter(second.system.keys(), 'tests')),
  );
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
  return inSharedHeader(pair) ?? inCondition(pair) ?? inCode(pair) ?? inSystemHeader(pair, system);
}
