// `lana:remove` and `lana:rename`.
import { Disk } from '@lana/core';
import { asProblem, dirname, escapes, formatProblem, host, isError, join, LanaError, relative } from '@lana/core/base';
import { removeUnit, renameUnit, type Changes } from '@lana/core/commands';
import { ownershipOf } from '@lana/core/keys';
import { artifactOf, hasOutput, requireUnit, type Project, type Unit } from '@lana/core/model';
import { logger, type Tree } from '@nx/devkit';
import { prefixed, projectName, sharesProjectNode, unitName } from '../names';
import { realRoot } from '../workspace';
import { takenNames } from './init';
import { mendNxReferences, placesNaming } from './nx-references';
import { chooseProject, existingProjects, type ProjectChoice } from './workspace-projects';

interface UnitChoice extends ProjectChoice {
  /** The unit's name in its project, or in Nx. */
  unit: string;
}

function chooseUnit(projects: Project[], workspaceRoot: string, choice: UnitChoice): Unit {
  const [only, other] = projects.flatMap(({ units }) =>
    units.filter((unit) => [unitName(unit), unit.name].includes(choice.unit)),
  );
  if (only && !other && !choice.project) return only;
  const project = chooseProject(projects, workspaceRoot, choice);
  return project.units.find((unit) => unitName(unit) === choice.unit) ?? requireUnit(project, choice.unit);
}

/** A script that still loads the old output would otherwise go on working, with code that is out of date. */
async function retireOutput(tree: Tree, unit: Unit): Promise<void> {
  if (!hasOutput(unit) || unit.problems.some(isError)) return;
  const { path, file, links } = artifactOf(unit);
  const folder = relative(realRoot(tree.root), unit.project.root);
  const ownership = ownershipOf(unit.project, host.env, () => unit.project);
  for (const old of [file, ...links].filter((one) => ownership.standing(one) === 'own'))
    if (!escapes(join(folder, old))) tree.delete(join(folder, old));
  for (const place of await placesNaming(tree, path)) logger.warn(`${place}: warning: This still names ${path}.`);
}

async function edit(
  tree: Tree,
  choice: UnitChoice,
  work: (unit: Unit, projects: Project[]) => Changes | Promise<Changes>,
): Promise<void> {
  const workspaceRoot = realRoot(tree.root);
  const projects = await existingProjects(tree);
  try {
    const changes = await work(chooseUnit(projects, workspaceRoot, choice), projects);
    for (const [file, bytes] of changes.edited()) tree.write(relative(workspaceRoot, file), bytes);
    for (const file of changes.removed) tree.delete(relative(workspaceRoot, file));
    for (const { message, ...at } of changes.notes)
      if (!changes.removed.has(at.file)) logger.warn(formatProblem({ at, message, warning: true }, workspaceRoot));
  } catch (error) {
    throw new LanaError(formatProblem(asProblem(error), workspaceRoot));
  }
}

export function remove(tree: Tree, choice: UnitChoice): Promise<void> {
  return edit(tree, choice, async (unit, projects) => {
    const changes = removeUnit(new Disk(), unit, projects);
    if (!sharesProjectNode(unit)) await mendNxReferences(tree, unitName(unit), undefined);
    await retireOutput(tree, unit);
    return changes;
  });
}

export function rename(tree: Tree, choice: UnitChoice & { name: string }): Promise<void> {
  return edit(tree, choice, async (unit, projects) => {
    const { project } = unit;
    // From `json` to `yaml`, a unit stays in lib/.
    const isShort = !choice.name.includes('/') && choice.unit !== unit.name;
    const name = isShort ? join(dirname(unit.name), choice.name) : choice.name;
    const changes = renameUnit(new Disk(), unit, name, projects);
    const node = prefixed(project.settings.name_prefix, name);
    if (![unitName(unit), projectName(project)].includes(node) && (await takenNames(tree)).has(node))
      throw new LanaError(`A project named ${node} exists already. Choose another name.`);
    if (!sharesProjectNode(unit)) await mendNxReferences(tree, unitName(unit), node);
    if (unit.out === join(project.settings.bin_dir, unit.name)) await retireOutput(tree, unit);
    return changes;
  });
}
