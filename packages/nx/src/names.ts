import type { ProjectConfiguration } from '@nx/devkit';
import { isProduct, type Project, type Role, type Unit } from '@lana/core';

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

export function shadersName({ settings }: Project): string {
  return prefixed(settings.name_prefix, 'shaders');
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

/** Whether a target builds with Lana, so that `--optimize` and its kin mean something to it. */
export function takesFlags({ tags, targets }: Pick<ProjectConfiguration, 'tags' | 'targets'>, target: string): boolean {
  const executor = targets?.[target]?.executor ?? '';
  if (executor === 'nx:noop') return target === 'build' && tags?.includes('lana') === true;
  return (
    executor.startsWith('lana:') && !['lana:run', 'lana:clean', 'lana:format', 'lana:uninstall'].includes(executor)
  );
}
