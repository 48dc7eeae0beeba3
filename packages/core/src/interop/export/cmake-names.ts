// The names of the targets in an exported CMakeLists.txt.

import { remember, unique } from '../../collections';
import { artifactOf, linkedFileOf } from '../../model/outputs';
import { isLibrary, type Project, type Unit } from '../../model/project';
import type { Task } from '../../plan/task';
import { fileIn } from '../../steps/step';
import { call } from './cmake-text';

/** CMake and its generators keep these names for themselves. */
export const RESERVED =
  /^(?:all|clean|depend|help|install|preinstall|package\w*|test|\w+_cache|ALL_BUILD|ZERO_CHECK|RUN_TESTS|debug|optimized|general)$/i;

export class CMakeNames {
  /** The targets by the absolute files that Lana would write for them. */
  readonly byFile = new Map<string, string>();
  private readonly names = new Map<object, string>();
  private readonly taken = new Set<string>();

  /** `tasks` are all that are exported. */
  constructor(
    private readonly project: Project,
    tasks: Task[],
  ) {
    for (const {
      kind,
      unit,
      steps: [own, archive],
    } of tasks) {
      if (kind !== 'link' || !unit || !own) continue;
      for (const path of [own.output, artifactOf(unit).path, ...(unit.kind === 'shared' ? [linkedFileOf(unit)] : [])])
        this.byFile.set(fileIn(own, path), this.targetOf(unit));
      if (archive)
        this.byFile.set(fileIn(archive, archive.output), this.nameOf(archive, unit.project, `${unit.name}.a`));
    }
  }

  has(key: object): boolean {
    return this.names.has(key);
  }

  /** The name for `key`, which is `wanted` as far as CMake allows and no other has it. */
  nameOf(key: object, owner: Project, wanted: string): string {
    return remember(this.names, key, () => {
      let name = (owner === this.project ? wanted : `${owner.name}-${wanted}`)
        .replace(/[^\w.+]/g, '-')
        .replace(/^\W/, '_$&');
      while (this.taken.has(name.toLowerCase()) || RESERVED.test(name)) name += '_';
      this.taken.add(name.toLowerCase());
      return name;
    });
  }

  targetOf(unit: Unit): string {
    return this.nameOf(unit, unit.project, unit.name);
  }

  /** The call that makes a target wait for those that its task needs, other than by linking them. */
  waits(target: string, task: Task): string[] {
    const needs = task.needs().filter(({ kind, steps }) => kind !== 'compile' && steps.length > 0);
    const others = needs.filter(
      ({ kind, unit }) => task.kind !== 'link' || kind !== 'link' || (unit && !isLibrary(unit)),
    );
    const names = others.map((one) => (one.unit ? this.targetOf(one.unit) : this.generatorOf(one)));
    return call('add_dependencies', [target], unique(names));
  }

  generatorOf(task: Task): string {
    return this.nameOf(task, task.project, task.kind === 'shaders' ? task.name : `generate-${task.name}`);
  }
}
