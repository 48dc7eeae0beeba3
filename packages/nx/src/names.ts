import { isProduct, type Project, type Role, type Rule, type Unit } from '@lana/core/model';
import type { ProjectConfiguration } from '@nx/devkit';
import { targetsBefore } from './task-graph';

/** Nx would read `*`, a leading `!` and `tag:` as patterns. */
function flat(name: string): string {
  return name.replace(/[/:]/g, '-').replace(/^!|\*/g, '_');
}

export function prefixed(prefix: string | undefined, name: string): string {
  return flat(prefix ? `${prefix}-${name}` : name);
}

export function projectName(project: Project): string {
  return flat(project.name);
}

/** For the node that has a mixed package's native targets. */
export function nativeName(name: string): string {
  return `${name}-native`;
}

export function shadersName({ settings }: Project): string {
  return prefixed(settings.name_prefix, 'shaders');
}

export function ruleName({ project, name }: Rule): string {
  return prefixed(project.settings.name_prefix, `generate/${name}`);
}

/** The one program or library of a project with no directives is that project, and shares its node. */
export function unitName(unit: Unit): string {
  const { project } = unit;
  return unit.sole ? projectName(project) : prefixed(project.settings.name_prefix, unit.name);
}

export function sharesProjectNode(unit: Unit): boolean {
  return unitName(unit) === projectName(unit.project);
}

/** `build`, unless the unit shares the project's node and `build` there has more to do. */
export function linkTarget(unit: Unit): 'build' | 'link' {
  if (!sharesProjectNode(unit)) return 'build';
  const { units, settings } = unit.project;
  return settings.shaders_dir || !isProduct(unit) || units.some((other) => other !== unit && isProduct(other))
    ? 'link'
    : 'build';
}

export function commonTarget(role: Role): string {
  return role === 'src' ? 'compile-common' : `compile-common-${role}`;
}

function nativeOf({ implicitDependencies = [] }: ProjectConfiguration): string {
  return implicitDependencies.find((name) => name.endsWith(nativeName(''))) ?? '';
}

/** Whether a target builds with Lana, so that `--optimize` and its kin mean something to it. */
export function takesFlags(nodes: Record<string, ProjectConfiguration>, project: string, target: string): boolean {
  const executorOf = (owner: string, name: string): string => nodes[owner]?.targets?.[name]?.executor ?? '';
  const reached = new Map([[`${project}\0${target}`, [project, target] as const]]);
  // Lana's no-ops stand for what they depend on. A mixed package's may have been given `^build` for that.
  for (const [owner, name] of reached.values()) {
    if (executorOf(owner, name) !== 'nx:noop' || !nodes[owner]?.tags?.includes('lana')) continue;
    for (const [other, before] of [...targetsBefore(nodes, owner, name), [nativeOf(nodes[owner]), name] as const])
      reached.set(`${other}\0${before}`, [other, before]);
  }
  return [...reached.values()].some(([owner, name]) =>
    /^lana:(?!(?:run|clean|format|uninstall|script|bench|coverage|pgo)$)/.test(executorOf(owner, name)),
  );
}
