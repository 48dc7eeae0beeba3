// The ways in which the second source of a pair would find a macro, or a name of the system's, otherwise than alone.
import { unique } from '../../../collections';
import type { Footprint } from './footprint';
import { same, type Pair } from './pair';
import { covers } from './system-files';

/** Whether a cause that the first source leaves is not among the second's `own`. A source's macros end with it. */
function adds({ source }: Footprint, left: string[], own: () => string[]): boolean {
  const others = left.filter((cause) => cause !== source.path);
  const known = others.length > 0 ? own() : [];
  return others.some((cause) => !known.some((one) => covers(one, cause)));
}

/** A header of both is read once, as the first source has it. */
function inSharedHeader(pair: Pair): string | undefined {
  for (const [one, other] of pair.common().filter(([{ file }]) => pair.shared.has(file))) {
    if (one.trail === other.trail) continue;
    const [a, b] = [pair.first.setting(one), pair.second.setting(other)];
    if (same(a, b)) continue;
    return (a.find((line) => !b.includes(line)) ?? b.find((line) => !a.includes(line)) ?? a[0])?.split(' ')[0];
  }
  return undefined;
}

function inCondition({ first, second, exposed }: Pair): string | undefined {
  for (const { file, asks } of exposed) {
    // A header without a guard sets its macros anew for each source.
    const itself = file.guarded ? [] : [file.path];
    const changed = asks.find(([macro, time]) =>
      adds(first, first.setters(macro), () => [...itself, ...second.setters(macro, time)]),
    );
    if (changed) return changed[0];
  }
  return undefined;
}

function inCode({ first, second, exposed }: Pair): string | undefined {
  for (const visit of exposed)
    for (const [name, usage, time] of second.openNames(visit, first))
      if (adds(first, first.meanings(name, usage), () => second.meanings(name, usage, time))) return name;
  return undefined;
}

/** A macro such as `_GNU_SOURCE` or `NDEBUG` with which a system header would be read otherwise than alone. */
function inSystemHeader({ first, second }: Pair): string | undefined {
  const { system } = first;
  const [earlier, later] = [first.inclusions, second.inclusions];
  const macros = [...first.macros.settings.keys(), ...second.macros.settings.keys()];
  const stateAt = ({ macros, source }: Footprint, macro: string, time?: number): string[] =>
    macros.setters(macro, time).filter((path) => path !== source.path);
  const isSet = (macro: string): boolean => stateAt(first, macro).length + stateAt(second, macro).length > 0;
  return unique(macros.filter((macro) => system.knows(macro) && isSet(macro))).find((macro) =>
    later.some(({ header, time }, index) => {
      // Unlike other headers, the one that asks for `NDEBUG` is read anew each time.
      const isOnce = macro !== 'NDEBUG';
      if (!system.heeds(header, macro) || (isOnce && later.findIndex((one) => one.header === header) < index))
        return false;
      const wanted = stateAt(second, macro, time);
      const read = isOnce ? earlier.find((one) => one.header === header) : undefined;
      if (read) return !same(stateAt(first, macro, read.time), wanted);
      const firstTest = earlier.find((one) => system.heeds(one.header, macro));
      if (firstTest && !same(stateAt(first, macro, firstTest.time), wanted)) return true;
      return stateAt(first, macro).some((setter) => !wanted.includes(setter));
    }),
  );
}

/** The name of a macro or function that the second source would find otherwise than alone. */
export function macroConflict(pair: Pair): string | undefined {
  return inSharedHeader(pair) ?? inCondition(pair) ?? inCode(pair) ?? inSystemHeader(pair);
}
