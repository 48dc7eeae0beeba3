// Which headers are precompiled for which sources.
import { groupBy } from '../../collections';
import { relative } from '../../paths';
import type { Context } from '../../plan/context';
import type { Task } from '../../plan/task';
import type { CompileStep } from '../../steps/compile';
import { fileIn, type Need } from '../../steps/step';
import type { Driver } from '../../toolchain/driver';
import type { Toolchain } from '../../toolchain/toolchain';
import { leadingHeaders } from './leading-headers';
import { precompileStep } from './step';

/** Precompiling costs about as much as three plain compiles of the same headers. */
const FEWEST_USERS = 4;
const MOST_PER_FLAG_SET = 8;
/** Under `unity = auto`, about this many sources make one compile, and so one user. */
const GROUP_SIZE = 12;

/** For `pch = <header>`. */
export function namedHeader(toolchain: Toolchain, driver: Driver, header: string): Need {
  const includes = (folder: string): string[] => [`"${relative(fileIn(driver, folder), fileIn(driver, header))}"`];
  return { step: precompileStep(toolchain, driver, header, includes), optional: false };
}

/** The set of headers that saves the most: grown one header at a time, by the one that keeps the most users. */
function bestHeaderSet(wants: ReadonlySet<string>[]): string[] {
  let users = wants;
  let best = { headers: [] as string[], saving: 0 };
  for (const chosen: string[] = []; ;) {
    const counts = groupBy(
      users.flatMap((headers) => [...headers].filter((header) => !chosen.includes(header))),
      (header) => header,
    );
    const [next] = [...counts].sort(([a, x], [b, y]) => y.length - x.length || (a < b ? -1 : 1))[0] ?? [];
    if (next === undefined) return best.headers;
    chosen.push(next);
    users = users.filter((headers) => headers.has(next));
    const saving = (users.length - FEWEST_USERS + 1) * chosen.length;
    if (saving > best.saving) best = { headers: chosen.toSorted(), saving };
  }
}

/**
 * A source gets a precompiled header only if it starts by including every header in it. So it sees no declaration
 * that it would not have seen, and its object does not depend on the choice.
 */
function choose(
  { toolchain }: Context,
  driver: Driver,
  steps: CompileStep[],
  voters: Set<CompileStep>,
): [object: string, Need][] {
  if (driver.parsed.has('forced-include', 'hidden-include', 'special-dir')) return [];
  const { scanner } = toolchain.plainIncludeSearch(driver.project, driver.flags);
  const wants = new Map(
    steps.map((step) => [step, new Set(leadingHeaders(toolchain.disk, scanner, fileIn(step, step.subject)))]),
  );
  const chosen: [object: string, Need][] = [];
  for (let round = 0; round < MOST_PER_FLAG_SET; round++) {
    const headers = bestHeaderSet([...wants].flatMap(([step, wanted]) => (voters.has(step) ? [wanted] : [])));
    if (headers.length === 0) break;
    const includes = headers.map((header) => `<${header}>`);
    const subject = includes.join(' ');
    const step = precompileStep(toolchain, driver, subject, () => includes);
    for (const [user, wanted] of wants) {
      if (!headers.every((header) => wanted.has(header))) continue;
      chosen.push([user.output, { step, optional: true }]);
      wants.delete(user);
    }
  }
  return chosen;
}

/** For `pch = auto`: the precompiled header of each of a project's compile steps that gets one, by its object. */
export function automaticHeaders(context: Context, tasks: Task<CompileStep>[]): Map<string, Need> {
  const voters = new Set(
    tasks.flatMap(({ steps, mayGroup }) => steps.filter((_, i) => !mayGroup || i % GROUP_SIZE === 0)),
  );
  const eligible = tasks.flatMap(({ steps }) => steps).filter((step) => step.pch === 'auto' && !step.stubFile);
  const groups = [...groupBy(eligible, (step) => step.driver.parsed).values()];
  return new Map(groups.flatMap((group) => (group[0] ? choose(context, group[0].driver, group, voters) : [])));
}
