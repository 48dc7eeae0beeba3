import { Disk } from '../../disk/disk';
import { root, TOOLCHAIN, write } from '../../folder.fixture';
import { Workspace } from '../../model/workspace';
import type { Step } from '../../steps/step';
import { groupTasks } from './grouping';
import { Session } from '../../run/session';

/** The length of each array that `action` searches or copies, and 1 for each look into a map or a set. */
function workOf(action: () => void): number {
  let work = 0;
  const counted: [object, string[]][] = [
    [Array.prototype, 'filter some every find findIndex indexOf includes slice map flatMap reduce join'.split(' ')],
    [Map.prototype, ['get', 'has']],
    [Set.prototype, ['has', 'add']],
  ];
  const undo = counted.flatMap(([prototype, names]) =>
    names.map((name) => {
      const original = Reflect.get(prototype, name);
      Reflect.set(prototype, name, function (this: { length?: number }, ...args: unknown[]) {
        const result = original.apply(this, args);
        work += (name === 'slice' ? result : this).length ?? 1;
        return result;
      });
      return () => Reflect.set(prototype, name, original);
    }),
  );
  try {
    action();
  } finally {
    for (const restore of undo) restore();
  }
  return work;
}

function workFor(count: number, source: (i: number) => string, flags?: (i: number) => string) {
  const numbers = Array.from({ length: count }, (_, i) => i);
  const path = (i: number) => `${count}/s${String(i).padStart(4, '0')}.cpp`;
  const config = numbers.map((i) => (flags ? `file-cflags = ${path(i)}, ${flags(i)}\n` : ''));
  write({
    'config.ini': `toolchain = ${TOOLCHAIN}\nunity = auto\ncache = false\ndiscover = false\n[unit.app]\nsources = ${count}/*.cpp\n${config.join('')}`,
    ...Object.fromEntries(numbers.map((i) => [path(i), `#include "all.h"\n${source(i)}\nint f${i}() { return 1; }`])),
    [`${count}/all.h`]: '#pragma once\nint shared(int);',
  });
  const disk = new Disk(undefined, { PATH: process.env.PATH, XDG_CACHE_HOME: `${root}/cache` });
  const project = new Workspace(disk, {}, disk.env).project(root);
  const session = new Session(disk, () => [project]);
  const task = session.planner.compile(project.units[0]);
  let steps: Step[] = [];
  const work = workOf(() => (steps = groupTasks(session, [task], 1).get(task)!.steps));
  return { work, grouped: steps.flatMap(({ members = [] }) => members).length };
}

test.each<[string, boolean, (i: number) => string, ((i: number) => string)?]>([
  ['no clash', true, () => ''],
  ['one name everywhere', false, () => 'static int helper;'],
  ['many names', true, (i) => `static int helper${i >> 2};`],
  ['two sources that fit, far apart', true, (i) => (i % 59 ? 'static int helper;' : `int v${i} = shared(1);`)],
  ['flags of its own for each source', false, () => '', (i) => `-DN=${i}`],
])('with %s, eight times the sources take about eight times the work', (_, groups, source, flags = undefined) => {
  // Both numbers fill their groups, whose size is part of the work.
  const [few, many] = [workFor(116, source, flags), workFor(928, source, flags)];
  expect(many.grouped > 0).toBe(groups);
  expect(many.work / few.work).toBeGreaterThan(4);
  expect(many.work / few.work).toBeLessThan(10);
});
