import { groupBy, unique } from '../collections';
import type { Prediction } from '../toolchain/search';
import type { Toolchain } from '../toolchain/toolchain';
import type { Step } from './step';

/** At least all that the steps will read, apart from what other steps build. */
export function predict(toolchain: Toolchain, steps: readonly Step[]): Prediction {
  const named = steps.flatMap((step) => step.inputs.map((path) => step.at(path)));
  const optional = unique(steps.flatMap((step) => step.optionalInputs(toolchain)));
  const isThere = (path: string): boolean => toolchain.disk.holds(path);
  // Sources with the same search path reach much the same headers, so they are followed together.
  const found = [...groupBy(steps, (step) => step.search(toolchain))].flatMap(
    ([search, group]) => search?.predict(group.flatMap((step) => step.sources())) ?? [],
  );
  const provided = new Set(steps.flatMap((step) => step.provided()));
  const isGiven = (path: string): boolean => !provided.has(path);
  return {
    files: unique([...named, ...optional.filter(isThere), ...found.flatMap(({ files }) => files)]).filter(isGiven),
    missing: [...optional.filter((path) => !isThere(path)), ...found.flatMap(({ missing }) => missing)].filter(isGiven),
    folders: found.flatMap(({ folders }) => folders),
    system: unique(found.flatMap(({ system }) => system)),
    sure: found.every(({ sure }) => sure),
  };
}
