// Refuses the command lines on which Nx would succeed without doing what was meant.
import { join, LanaError, nearest } from '@lana/core/base';
import { checkProfile, CONFIG_FILE, profileNames, splitProfiles, type Project } from '@lana/core/model';
import type { NxJsonConfiguration, TargetConfiguration } from '@nx/devkit';
import { nativeName, projectName, ruleName, shadersName, unitName } from '../../names';
import { cachedGraph } from '../../project-list';
import type { CommandLine } from './command-line';

export function nodeNames(project: Project): string[] {
  return [
    projectName(project),
    nativeName(projectName(project)),
    shadersName(project),
    ...project.units.map(unitName),
    ...project.rules.map(ruleName),
  ];
}

/** Nx builds the default when a project lacks a configuration. That suits `production`, but not `relase`. */
export function refuseTypo(workspaceRoot: string, projects: Project[], named: string[], profile: string): void {
  const known = projects.flatMap(({ config }) => profileNames(config));
  const names = splitProfiles(profile);
  const isSlip = (name: string): boolean =>
    !known.includes(name) && (names.length > 1 || nearest(name, known) !== undefined);
  const slip = names.find(isSlip);
  if (slip === undefined) return;
  // A package.json or a project.json may have given the project another name.
  const nodes = cachedGraph()?.nodes ?? {};
  const roots = named.flatMap((name) => (nodes[name] ? join(workspaceRoot, nodes[name].data.root) : []));
  const project = projects.find(
    (one) => roots.includes(one.root) || nodeNames(one).some((name) => named.includes(name)),
  );
  if (project) checkProfile(project.config, slip);
}

/** A mixed package's target may do nothing but lead to the native half, by a `dependsOn` that a default replaces. */
export function refuseCutOff(
  { targets, projects = [] }: CommandLine,
  { targetDefaults = {} }: NxJsonConfiguration,
): void {
  const replaces = (name: string): boolean =>
    ([targetDefaults[name] ?? []].flat() as TargetConfiguration[]).some(
      ({ dependsOn }) => dependsOn && !dependsOn.includes('...'),
    );
  // For `build` and `test`, the package's own target waits through `build-native`.
  const doubtful = targets.filter((name) => replaces(name) && !['build', 'test'].includes(name));
  const nodes = doubtful.length > 0 ? Object.values(cachedGraph()?.nodes ?? {}) : [];
  for (const { name, data } of nodes.filter((node) => projects.includes(node.name))) {
    const native = nodes.find((node) => node.data.root === join(data.root, CONFIG_FILE));
    const lost = doubtful.find((target) => {
      const { executor, dependsOn } = data.targets?.[target] ?? {};
      return (
        native?.data.targets?.[target] &&
        executor === 'nx:noop' &&
        !JSON.stringify(dependsOn ?? []).includes(native.name)
      );
    });
    if (lost)
      throw new LanaError(
        `targetDefaults in nx.json replaces the dependsOn of ${name}:${lost}, which then does nothing. Add "..." to it, or run ${native?.name}:${lost}.`,
      );
  }
}
