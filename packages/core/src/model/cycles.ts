import { postOrder } from '../collections';
import type { Unit } from './project';

const LONGEST_SPELLED = 40;

/**
 * Reports each cycle on the unit that closes it and drops that edge, so that all later stages see no cycle. The
 * other members depend on that unit, and so fail with it.
 */
export function breakCycles(units: Unit[]): void {
  postOrder(
    units,
    (unit) => unit.dependencies.map((dependency) => dependency.unit),
    (path, target) => {
      const unit = path.at(-1) ?? target;
      const tail = path.slice(-LONGEST_SPELLED);
      const start = tail.indexOf(target);
      const members =
        start >= 0 ? tail.slice(start).map((one) => one.name) : [target.name, '...', ...tail.map((one) => one.name)];
      const at = unit.dependencies.find((dependency) => dependency.unit === target)?.at;
      unit.dependencies = unit.dependencies.filter((dependency) => dependency.unit !== target);
      unit.problems.push({
        at,
        message: `Dependency cycle: ${[...members, target.name].join(' -> ')}. Remove one of these dependencies.`,
      });
    },
  );
}
