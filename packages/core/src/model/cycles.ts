import { groupBy, postOrder } from '../collections';
import { dependenciesOf, dependOn } from './links';
import type { Unit } from './project';

const LONGEST_SPELLED = 40;

/** An archive is made from its own objects alone, and headers from nothing, so neither waits for what it links. */
function mayCycle({ kind }: Unit): boolean {
  return kind === 'static' || kind === 'headers';
}

/** The sets of static and header libraries that all reach each other, by Kosaraju's algorithm. */
function findGroups(units: Unit[]): Unit[][] {
  const next = (unit: Unit): Unit[] => dependenciesOf(unit).filter(mayCycle);
  let cyclic = false;
  const order = postOrder(units.filter(mayCycle), next, () => (cyclic = true));
  if (!cyclic) return [];
  const edges = groupBy(
    order.flatMap((from) => next(from).map((to) => ({ from, to }))),
    ({ to }) => to,
  );
  const placed = new Set<Unit>();
  const previous = (unit: Unit): Unit[] =>
    (edges.get(unit) ?? []).map(({ from }) => from).filter((one) => !placed.has(one));
  return order.reverse().flatMap((unit) => {
    const group = placed.has(unit) ? [] : postOrder([unit], previous);
    for (const member of group) placed.add(member);
    return group.length > 1 ? [group] : [];
  });
}

/**
 * Lets static libraries depend on each other, though no two tasks may. The members of such a group lose their edges to
 * each other. Each gets what any of them depends on, and whatever depends on one depends on all.
 */
export function groupArchives(units: Unit[]): void {
  for (const group of findGroups(units)) {
    const edges = group.flatMap((member) => member.dependencies);
    const outward = edges.filter(({ unit }) => !group.includes(unit));
    const inward = edges.filter(({ unit }) => group.includes(unit));
    for (const member of group) {
      member.peers = group.filter((other) => other !== member);
      member.dependencies = [];
      for (const { unit, at, whole, archive } of outward) dependOn(member, unit, at, whole, archive);
    }
    for (const user of units.filter(({ dependencies }) => dependencies.some(({ unit }) => group.includes(unit))))
      for (const { unit, at, whole } of inward) dependOn(user, unit, at, whole);
  }
}

/**
 * Reports each other cycle on the unit that closes it and drops that edge, so that all later stages see no cycle. The
 * other members depend on that unit, and so fail with it.
 */
export function breakCycles(units: Unit[]): void {
  postOrder(units, dependenciesOf, (path, target) => {
    const unit = path.at(-1) ?? target;
    const tail = path.slice(-LONGEST_SPELLED);
    const start = tail.indexOf(target);
    const members =
      start >= 0 ? tail.slice(start).map((one) => one.name) : [target.name, '...', ...tail.map((one) => one.name)];
    const at = unit.dependencies.find((dependency) => dependency.unit === target)?.at;
    unit.dependencies = unit.dependencies.filter((dependency) => dependency.unit !== target);
    unit.problems.push({
      at,
      message: `Dependency cycle: ${[...members, target.name].join(' -> ')}. Remove one of these dependencies: only static libraries may depend on each other.`,
    });
  });
}
