import { postOrder, remember } from '../collections';
import { artifactOf } from '../model/outputs';
import { withUsed, type Project, type Unit } from '../model/project';
import { join } from '../paths';
import { archiveOf } from '../plan/layout';
import type { FactGroup } from '../records/facts';
import type { Session } from './session';

/** The absolute files that steps would write anew after these have been edited, by the records. */
function rewrittenAfter(session: Session, projects: Project[], edited: string[]): Set<string> {
  const readers = new Map<string, (() => string[])[]>();
  for (const project of projects) {
    const pathsIn = ({ facts }: FactGroup): string[] =>
      facts.flatMap(([path, aspect]) => (aspect === 'content' ? join(project.root, path) : []));
    const writers = new Map<FactGroup, FactGroup[]>();
    for (const [, { inputs, system, outputs }] of session.records(project).store.all())
      for (const group of [inputs, system, outputs]) remember(writers, group, () => []).push(outputs);
    for (const [group, outputs] of writers)
      for (const path of pathsIn(group)) remember(readers, path, () => []).push(() => outputs.flatMap(pathsIn));
  }
  return new Set(postOrder(edited, (path) => readers.get(path)?.flatMap((written) => written()) ?? []));
}

/** Names the records of a project and of those that it uses, as they were read or saved last. */
export function editionOf(session: Session, project: Project): string {
  return withUsed(project)
    .map((one) => session.records(one).store.edition)
    .join();
}

/**
 * Of some units and all that they need, those that an edit can reach. It is for a build that follows one of the same
 * units, where nothing has changed but the content of the `edited` files, and the records are of the same edition.
 * The other units then need not even be planned.
 */
export function affectedUnits(session: Session, project: Project, units: Unit[], edited: string[]): Unit[] {
  const projects = withUsed(project);
  // A rule's tool may have its records elsewhere.
  if (projects.some(({ rules }) => rules.some(({ tools }) => tools.length > 0))) return units;
  const rewritten = rewrittenAfter(session, projects, edited);
  const isReached = (unit: Unit): boolean =>
    [artifactOf(unit).file, archiveOf(unit)].some((path) => rewritten.has(join(unit.project.root, path)));
  return postOrder(units, ({ dependencies }) => dependencies.map(({ unit }) => unit)).filter(isReached);
}
